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
import numpy as np
from Bio.Seq import Seq

with atheris.instrument_imports(include=["seqlattice"]):
    import seqlattice as sl
    import seqlattice.io.a3m
    import seqlattice.io.detect
    import seqlattice.io.embeddings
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


def positions(data, scratch):
    """An array that holds a matrix's scores must give that matrix's alignment."""
    rng = random.Random(data)
    (a, b), mode = related(rng, 2), rng.choice(["global", "local", "overlap", "infix"])
    opening, size = [rng.randint(0, 12) for _ in range(len(a) + 1)], rng.choice([1, 10**4])
    gap = rng.choice([sl.Restricted(3, 1, 5), sl.Gaps(sl.ByPosition(opening, 1), sl.ByPosition(2, opening))])
    array = np.array([[3 * size if x == y else -2 for y in b] for x in a]).reshape(len(a), len(b))
    by_matrix = sl.align(a, b, sl.Scheme(sl.Matrix.uniform(3 * size, -2), gap), mode=mode)
    by_array = sl.align(a, b, sl.Scheme(sl.PairScores(array), gap), mode=mode)
    assert (by_array.rows, by_array.score) == (by_matrix.rows, by_matrix.score)
    profile = sl.Profile.from_alignment(sl.msa([a, b], method="posterior"))
    assert sl.score_matrix([profile], [b] * 40, mode=mode)[0, 0] == sl.align(profile, b, mode=mode).score
    vectors = np.random.default_rng(rng.randrange(99)).normal(size=(len(a) + len(b), 320))
    model = rng.choice(["esm2-8m", None])
    x, y = sl.Embedded("W" + a[1:], vectors[: len(a)], model), sl.Embedded(b, vectors[len(a) :], model)
    assert sl.align(x, y, mode=mode).score == sl.score(x, y, mode=mode)
    assert (sl.posterior(x, y, mode=mode).sum(axis=1) < 1.001).all()


def sites(data, scratch):
    rng = random.Random(data)
    pattern, *copies = related(rng, rng.choice([2, 9]))
    text, most = "".join(copies), rng.randint(0, len(pattern) // 3)
    fewest = -sl.score(pattern, text, sl.Scheme(sl.Matrix.uniform(0, -1), sl.Linear(1)), mode="infix")
    assert sl.distance(pattern, text, mode="infix") == fewest
    found = sl.find(pattern, text, most)
    assert min((-site.score for site in found), default=most + 1) == min(fewest, most + 1)
    assert all(sl.distance(pattern, text[slice(*site.span[1])]) == -site.score for site in found)
    assert sl.distance(pattern, text, max_distance=most) in (None, sl.distance(pattern, text))
    assert all(site.rows for site in sl.find(pattern, text, most, strand="both", circular=True, iupac=True))


def reads(data, scratch):
    rng = random.Random(data)
    texts = related(rng, 8)
    references = ["".join(texts[:3]), texts[3]]
    given = [*texts, texts[0] + "N" * 30 + texts[1], texts[2][::-1] + texts[0], "".join(texts)]
    for found in filter(None, sl.map_reads(references, given, circular=rng.random() < 0.5, threads=1)):
        assert sl.rescore(found.rows, found.scheme, mode="local") == found.score
        assert found.format("sam") and found.format("vcf")


def genes(data, scratch):
    rng = random.Random(data)
    texts = related(rng, rng.choice([2, 5]))
    family = sl.msa(texts, translate=rng.choice([1, 2]), threads=1)
    assert [row.replace("-", "") for row in family.rows] == texts and len(family) % 3 == 0
    mode = rng.choice(["global", "local", "overlap", "infix"])
    protein = "W" + str(Seq(texts[0][: len(texts[0]) // 3 * 3]).translate()).replace("*", "L")
    for first in protein, texts[0]:
        found = sl.align(first, texts[1], mode=mode, translate=True)
        assert len(found.rows[0]) == len(found.rows[1]) and str(found) and found.format("json")
    sl.search(protein, texts, translate=True, threads=1)


def stored_embeddings(data, scratch):
    (scratch / "proteins.npz").write_bytes(b"PK\3\4" + data)
    proteins = sl.read(scratch / "proteins.npz")
    assert sl.align(proteins[0], proteins[-1]).score == sl.score(proteins[0], proteins[-1])


def stored_example():
    vectors = np.random.default_rng(0).normal(size=(9, 320))
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "proteins.npz")
        sl.save_embedded([sl.Embedded("MKWCHYWEF", vectors, "esm2-8m")] * 2, file)
        return file.read_bytes()


SEEDS = {
    **dict.fromkeys([pairs, families, positions, sites, reads, genes], ("0",)),
    stored_embeddings: [stored_example()[4:]],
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
