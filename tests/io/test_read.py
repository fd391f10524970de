import bz2
import gzip
import io
import lzma
import os
import re
import threading

import Bio
import pytest
from Bio import AlignIO, SeqIO
from Bio.Align import MultipleSeqAlignment
from Bio.Seq import Seq
from Bio.SeqRecord import SeqRecord

from seqlattice.base.errors import InputError, LimitError
from seqlattice.io import read as reader
from seqlattice.io.read import read, read_each

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

RECORDS = [("z", "MKVLAAGIVALLLAAGCSSS"), ("a", "MKVLGAGIVALLAAGCSS"), ("m", "MKWV")]
FASTA = "".join(f">{name} some protein\n{text[:10]}\n{text[10:]}\n" for name, text in RECORDS)
ROWS = [("z", "ACGT-ACGTA" * 13), ("a", "AC-TTACGTA" * 13), ("m", "ACGTTACG--" * 13)]
SWISS = """ID   TEST_HUMAN              Reviewed;          12 AA.
AC   P00001;
DE   RecName: Full=Test;
OS   Homo sapiens.
SQ   SEQUENCE   12 AA;  1234 MW;  0123456789ABCDEF CRC64;
     MKVLAAGIVA LL
//
"""
MSF = """PileUp

 MSF: 12  Type: P  Check: 0 ..

 Name: x  Len: 12  Check: 0  Weight: 1.00
 Name: y  Len: 12  Check: 0  Weight: 1.00

//

   1        10
x  MKVL..GIVA
y  ~~VLAAGIVA

x  LL
y  L~
"""
NEXUS = """#NEXUS
[written by hand; it's [nested] too]
begin data;
  dimensions ntax=2 nchar=12;
  format datatype=protein gap=- matchchar=. interleave;
  matrix
  x MKVL--GIVA
  y --..AA....

  x LL
  y .-
  ;
end;
"""
MEGA = """#MEGA
!Title two proteins;
!Format DataType=Protein
   NSeqs=2 NSites=12 Identical=. Indel=-;

#x MKVL--GIVA
#y --..AA....

#x LL
#y .-
"""
TWO_ROWS = [("x", "MKVL--GIVALL"), ("y", "--VLAAGIVAL-")]
CSV = "name,sequence,length\n" + "".join(f"{name},{text},{len(text)}\n" for name, text in RECORDS)


def biopython_records(rows):
    return [SeqRecord(Seq(text), name, name, "", annotations={"molecule_type": "DNA"}) for name, text in rows]


def written(kind, rows):
    handle = io.StringIO()
    if kind in ("genbank", "embl", "fastq", "pir"):
        records = biopython_records(rows)
        for record in records:
            record.letter_annotations["phred_quality"] = [31] * len(record)  # "@", as a title starts
        SeqIO.write(records, handle, kind)
    else:
        AlignIO.write(MultipleSeqAlignment(biopython_records(rows)), handle, kind)
    return handle.getvalue()


SAVED = {
    "clean": str.encode,
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "blank lines": lambda text: ("\n\n" + text.replace("\n", "\n\n")).encode(),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "trailing blanks": lambda text: text.replace("\n", "  \n").encode(),
    "comments": lambda text: ("# one\n; two\n" + text).encode(),
    "title": lambda text: ("Données du 3 mai\n\n" + text).encode("cp1252"),
    "no final newline": lambda text: text.rstrip().encode(),
    "gzip": lambda text: gzip.compress(text.encode(), mtime=0),
    "gzip in two members": lambda text: gzip.compress(text[:9].encode()) + gzip.compress(text[9:].encode()),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz of utf-16": lambda text: lzma.compress(text.encode("utf-16")),
}
PLAIN = [(name, row.replace("-", "")) for name, row in ROWS]
ALIGNED = ["clustal", "stockholm", "phylip", "phylip-sequential", "phylip-relaxed"]
SAMPLES = {
    "fasta": (FASTA, RECORDS, False),
    "swiss": (SWISS * 2, [("P00001", "MKVLAAGIVALL")] * 2, False),
    "msf": (MSF, TWO_ROWS, True),
    "nexus": (NEXUS, TWO_ROWS, True),
    "mega": (MEGA, TWO_ROWS, True),
    "a3m": (">q\nMKVLATG\n>h\nMKVqeLA-G\n", [("q", "MKV--LATG"), ("h", "MKVqeLA-G")], True),
    "csv": (CSV, RECORDS, False),
    "tsv": (CSV.replace(",", "\t"), RECORDS, False),
    **{kind: (written(kind, PLAIN), PLAIN, False) for kind in ["genbank", "embl", "fastq"]},
    **{kind: (written(kind, ROWS), ROWS, True) for kind in ALIGNED},
}


@pytest.mark.parametrize("save", SAVED)
@pytest.mark.parametrize("kind", SAMPLES)
def test_every_format_however_saved(load, kind, save):
    text, expected, aligned = SAMPLES[kind]
    assert load(SAVED[save](text), "wrong.xz", aligned=aligned) == expected


@pytest.mark.parametrize("kind", ["clustal", "stockholm", "phylip", "msf", "nexus"])
def test_repeated_names_stay_separate(load, kind):
    text, rows, _ = SAMPLES[kind]
    first, second = rows[0][0], rows[1][0]
    text = re.sub(rf"(\n *|Name: ){second} ", rf"\1{first} ", text)
    assert load(text, aligned=True) == [rows[0], (first, rows[1][1]), *rows[2:]]


@pytest.mark.parametrize("kind", [*ALIGNED, "msf", "nexus", "mega"])
def test_several_alignments_in_one_file(load, kind):
    text, rows, _ = SAMPLES[kind]
    assert load(text + text, aligned=True) == rows * 2


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (">a\nAC\n>a\nGT\n>\n>b\n", [("a", "AC"), ("a", "GT"), ("sequence3", ""), ("b", "")]),
        (">a\nORIGIN\n        1 acgtacgtac gt\n       13 aa 14\n//\n", [("a", "acgtacgtacgtaa")]),
        ("        1 acgtacgtac gt\n", [("input", "acgtacgtacgt")]),
        ("CLUSTAL\n\na ACGT AC 6\nb ACGA AC 6\n  ***  **\n", [("a", "ACGTAC"), ("b", "ACGAAC")]),
        ("acg tacgta c", [("input", "acgtacgtac")]),
        (" > a b\n;note\nMK\u00a0V\n#note\nL*A\n", [("a", "MKVL*A")]),
        (">a\nAC\n\ufeff>b\nGT\n", [("a", "AC"), ("b", "GT")]),
        (">caf\u00e9\nAC\n".encode("cp1252"), [("caf\u00e9", "AC")]),
        (">P1;a\nsome protein\nMKV*\n", [("a", "MKV")]),
        ("@a\n\n+\n\n@b\nAC\n+\n@@\n@c\n\n+\n\n", [("a", ""), ("b", "AC"), ("c", "")]),
        ("2 4\nSalmo gairACGT\nH. SapiensAC GA\n", [("Salmo gair", "ACGT"), ("H. Sapiens", "ACGA")]),
        (
            "2 4\nEscherichia_1\nACGT\nEscherichia_2\nAC\nGA\n",
            [("Escherichia_1", "ACGT"), ("Escherichia_2", "ACGA")],
        ),
    ],
)
def test_forms(load, content, expected):
    assert load(content) == expected


def test_dropping_gets_one_note_for_each_kind(load):
    with pytest.warns(UserWarning) as notes:
        assert load(">a\nMK-V*\n>b\nM..K*--\n") == [("a", "MKV"), ("b", "MK")]
    assert [("gaps" in str(note.message), "*" in str(note.message)) for note in notes] == [
        (True, False),
        (False, True),
    ]


def test_a_title_that_could_be_a_sequence_gets_a_note(load):
    with pytest.warns(UserWarning, match="line 1: skipped 'GATTACA'"):
        assert load("GATTACA\n>a\nAC\n") == [("a", "AC")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no sequence"),
        ("ACGT\n//\nGGCC\n//\n", "line 3: a second sequence"),
        ("CLUSTAL W\n", "ends too early"),
        ("3\x1f130\nz ACGT", "promises 3 sequences"),
        (">P1;cut short\n", "damaged or cut short" if Bio.__version__ == "1.84" else "holds no sequence"),
        ("Dear colleague, here it is\n", "line 1: expected FASTA"),
        ("ACGT" * 15 + "\n>b\nAC\n", "line 1: a sequence stands before the first header"),
        (">a\nAC\nGT>b\nAC\n", "line 3: record 'a' has '>'"),
        (">a\nAC\u200bGT\n", r"line 2: record 'a' has .*U\+200B"),
        (">a\n0101\n", "line 2: record 'a' holds numbers"),
        ("@a\nACGT\n+\nII\n", "cannot read this FASTQ record"),
        ("@HD\tVN:1.6\n", "SAM"),
        ("<!DOCTYPE html>\n", "HTML"),
        (b"PK\x03\x04...", "zip archive"),
        (b">a\nAC\n\0\0\0", "line 3: a zero byte"),
        (gzip.compress(FASTA.encode(), mtime=0)[:-12], "cut short"),
        (SAMPLES["genbank"][0][:-40], "declares 104 letters but holds"),
        (SAMPLES["embl"][0][:-90], "line \\d+: .*(cut short|EMBL)"),
        ("LOCUS       a  10 bp  DNA\nCONTIG      join(b:1..10)\n//\n", "holds no sequence"),
        (SAMPLES["stockholm"][0][:-3], "closing //"),
        (SAMPLES["phylip"][0].replace("130", "131"), "3 rows of 131 columns"),
        ("999999999 4\na ACGT\n", "promises 999999999 sequences"),
        (SAMPLES["clustal"][0].rstrip()[:-5], "line 1: cannot read this Clustal"),
        (MSF[:-6], "line 3: cannot read this MSF"),
    ],
)
def test_bad_files_name_the_cause(load, content, message):
    with pytest.raises(InputError, match=f"input.txt.*{message}"):
        load(content)


def test_missing_file_and_folder(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        read(tmp_path / "absent")
    with pytest.raises(InputError, match="directory"):
        read(tmp_path)
    with pytest.raises(InputError, match="a path or an open file, not list"):
        read([tmp_path])


def test_rows_of_unequal_length_are_no_alignment(load):
    with pytest.raises(InputError, match="'z' has 20 columns and 'a' has 18"):
        load(FASTA, aligned=True)


def test_compressed_pipe():
    source, sink = os.pipe()

    def drip():
        with open(sink, "wb", buffering=0) as pipe:
            for byte in gzip.compress(FASTA.encode(), mtime=0):
                pipe.write(bytes([byte]))

    threading.Thread(target=drip).start()
    with open(source, "rb") as pipe:
        assert [(record.id, record.seq) for record in read(pipe)] == RECORDS


def test_stream_gives_the_records_before_a_bad_one():
    records = read_each(io.StringIO(">a\nAC\n>b\nA,C\n"), print)
    assert next(records).seq == "AC"
    with pytest.raises(InputError, match="line 4"):
        next(records)


@pytest.mark.parametrize("filler", [b"A", b"\n", b"A\n"])
def test_one_record_is_limited_but_a_stream_is_not(monkeypatch, filler):
    monkeypatch.setattr(reader, "MAX_RECORD_CHARACTERS", 200_000)
    with pytest.raises(LimitError, match="200,000 characters"):
        read(io.BytesIO(gzip.compress(b">a\n" + filler * 300_000)))
    assert sum(1 for _ in read_each(io.BytesIO((b">a\n" + b"A" * 1000 + b"\n") * 500), print)) == 500


def test_records_held_at_once_are_limited(monkeypatch, load):
    monkeypatch.setattr(reader, "MAX_HELD_RECORDS", 2)
    with pytest.raises(LimitError, match="more than the 2 records"):
        load(FASTA)
