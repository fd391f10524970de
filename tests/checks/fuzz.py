"""Fuzzes parsers and kernels with atheris: any input must give a sound result or one of our own errors.

python tests/checks/fuzz.py TARGET [libFuzzer options], where TARGET is one of the functions in SEEDS
"""

import io
import random
import sys
import tempfile
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["seqlattice"]):
    import seqlattice as sl
    import seqlattice.io.a3m
    import seqlattice.io.detect
    from seqlattice.engine import Problem
    from seqlattice.scoring.gaps import parse_gap
    from seqlattice.scoring.scheme import as_scheme
    from seqlattice.scoring.table_file import read_table

sys.path.extend(str(Path(__file__).parents[1] / folder) for folder in ("", "io", "scoring"))
from test_more_formats import BENT, STRETCHER, TRACE
from test_phylogenetic_formats import MEGA_FORMS, NEXUS_FORMS, PHYLIP_FORMS
from test_read import SAMPLES
from test_spreadsheets import FORMS as SPREADSHEETS
from test_table_file import FORMS


def sequences(data, scratch):
    records = sl.read(io.BytesIO(data))
    assert records
    for record in records:
        assert record.id and all(33 <= code < 127 and code != ord("-") for code in bytes(record.seq))


def alignments(data, scratch):
    rows = [str(record.seq) for record in sl.read(io.BytesIO(data), aligned=True)]
    assert len(set(map(len, rows))) == 1
    assert [row.replace("-", "") for row in rows] == [record.seq for record in sl.read(io.BytesIO(data))]


def traces(data, scratch):
    sequences(b"ABIF\0" + data, scratch)


def tables(data, scratch):
    letters, rows = read_table(io.BytesIO(data))
    assert len(set(letters)) == len(letters) == len(rows) > 0
    assert all(len(row) == len(letters) for row in rows)
    sl.Matrix(letters, rows)


def schemes(data, scratch):
    kind, text = data[:1], data[1:].decode(errors="replace")
    scheme = sl.Scheme("BLOSUM62", parse_gap(text)) if kind == b"g" else as_scheme(f"PAM{text}")
    alignment = sl.align("HEAGAWGHEE", "PAWHEAE", scheme)
    assert sl.rescore(alignment.rows, scheme) == alignment.score


def models(data, scratch):
    (scratch / "model.json").write_bytes(data)
    model = sl.SpaceModel.load(scratch / "model.json")
    for space in "uniform", "adaptive", "slack":
        sl.sweep("HEAGAWGHEEMKV" * 4, "HEAGWGHEDMKV" * 4, "hong-tewfik", space=space, model=model)


def related(rng, count):
    """Texts that descend from one, which may be a tandem repeat. Lengths straddle lanes and tiles."""
    letters = rng.choice(["AC", "ACGT", "ACGT" * 8 + "NR", "ACDEFGHIKLMNPQRSTVWY"])
    length = max(rng.choice([1, 16, 32, 64, 128, 300]) + rng.randint(-2, 2), 0)
    root = (rng.choices(letters, k=rng.choice([1, 3, length + 1])) * length)[:length]
    texts = []
    for _ in range(count):
        text = root.copy()
        for _ in range(rng.choice([0, 1, 4, 30])):
            at = rng.randint(0, len(text))
            text[at : at + rng.choice([0, 1, 1, 40])] = rng.choices(letters, k=rng.choice([0, 1, 1, 9]))
        texts.append("".join(text))
    return texts


def pairs(data, scratch):
    """The data is only a seed: the kernels are not instrumented, so they cannot guide the search."""
    rng = random.Random(data)
    a, b = related(rng, 2)
    size, cap = rng.choice([1, 1, 50, 10**5]), rng.randint(1, 40)
    opening, extension = rng.randint(0, 12) * size, rng.randint(0, 3) * size
    gap = rng.choice([sl.Affine, sl.Affine, sl.Restricted, sl.Limited])
    gap = gap(opening, extension) if gap is sl.Affine else gap(opening, extension, cap)
    scheme = sl.Scheme(sl.Matrix.uniform(rng.randint(0, 5) * size, -rng.randint(1, 6) * size), gap)
    mode = rng.choice(["global", "local", "overlap", "infix"])
    found = sl.align(a, b, scheme, mode=mode)
    assert sl.rescore(found.rows, scheme, mode=mode) == found.score
    assert sl.score_matrix([a], [b] * 40, scheme, mode=mode, threads=1)[0, 0] == found.score
    assert (found.margins() >= 0).all()
    assert sl.distance(a, b) == sl.distance(list(a), list(b)) == sl.distance_matrix([a, b], threads=1)[0, 1]
    assert (sl.posterior(a, b, mode=mode).sum(axis=1) < 1.001).all()
    assert len(sl.winner(a, b, rule="posterior", mode=mode).confidence()) <= len(a) + len(b)
    hits = sl.local_hits(a, b, scheme, min_score=1, top=4)
    assert max([0, *(hit.score for hit in hits)]) == sl.score(a, b, scheme, mode="local")
    if not isinstance(gap, sl.Limited):
        problem = Problem(a, b, scheme, mode)
        answers = [
            problem.plan.solve_by(way, problem.a, problem.b, True)[1]
            for way in ("table", "bound", "wavefronts")
        ]
        assert answers[0] == answers[1] == answers[2]
        assert min(sl.winner(a, b, [scheme, "BLOSUM62"], rule="vote", mode=mode).losses) >= 0
    assert sl.align(a, b, scheme, mode=mode, strand="both", circular=True).score >= found.score


def families(data, scratch):
    rng = random.Random(data)
    texts = related(rng, rng.choice([1, 2, 3, 8, 34]))
    found = sl.msa(texts, method="posterior", threads=rng.randint(1, 2))
    assert [row.replace("-", "") for row in found.rows] == texts
    assert len(found.confidence()) == len(found.consensus()) == len(found) and found.tree()
    added = sl.msa(related(rng, 2), add_to=found.rows)
    assert [row.replace("-", "") for row in added.rows[: len(texts)]] == texts


SEEDS = {
    pairs: ["0"],
    families: ["0"],
    sequences: [
        *(text[:1500] for text, _, _ in SAMPLES.values()),
        *(text for text, _ in BENT),
        *SPREADSHEETS.values(),
        *[">P1;a\nb\nMKV*\n", "1 acgt\n", "MKVLATG\nMKILAG\nMRVLSTGW\n", "a\tMKVLATG\n"],
    ],
    alignments: [
        *(text for text, _, aligned in SAMPLES.values() if aligned),
        *(text for forms in (NEXUS_FORMS, MEGA_FORMS, PHYLIP_FORMS) for text in forms.values()),
        STRETCHER,
    ],
    traces: [TRACE[5:]],
    tables: FORMS.values(),
    schemes: ["gaffine:11,1", "glinear:0.5", "grestricted:3,1,2", "glimited:3,1,4", "s250:11,1/2"],
    models: [path.read_text() for path in Path(sl.__file__).parent.rglob("*.json")],
}


def main():
    target = {function.__name__: function for function in SEEDS}[sys.argv[1]]
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        corpus = Path(folder, "corpus")
        corpus.mkdir()
        for index, seed in enumerate(SEEDS[target]):
            (corpus / str(index)).write_bytes(seed if isinstance(seed, bytes) else seed.encode())

        def one_input(data):
            try:
                target(data, Path(folder))
            except sl.SeqlatticeError as error:
                assert str(error).isprintable(), repr(str(error))

        atheris.Setup(
            [sys.argv[0], "-max_total_time=60", "-timeout=20", *sys.argv[2:], str(corpus)], one_input
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main()
