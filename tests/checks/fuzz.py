"""Fuzzes the parsers with atheris: any input must give a sound result or one of our own errors.

python tests/checks/fuzz.py sequences|alignments|traces|tables|schemes|models [libFuzzer options]
"""

import io
import sys
import tempfile
import warnings
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["seqlattice"]):
    import seqlattice as sl
    import seqlattice.io.a3m
    import seqlattice.io.detect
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


SEEDS = {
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
            [sys.argv[0], "-max_total_time=60", "-timeout=5", *sys.argv[2:], str(corpus)], one_input
        )
        atheris.Fuzz()


if __name__ == "__main__":
    main()
