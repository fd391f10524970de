"""A2M and A3M, traces and qualities, bent flat files, and the alignments of EMBOSS."""

import gzip
import io
import shutil
import struct
import subprocess

import pytest
from Bio import Align, SeqIO
from samples import ROOT
from test_read import PLAIN, written

import seqlattice as sl
from seqlattice.io import read as reader

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def rows_of(content, **options):
    source = io.StringIO(content) if isinstance(content, str) else io.BytesIO(content)
    return [str(record.seq) for record in sl.read(source, aligned=True, **options)]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (["MKVLATG", "MKVqeLA-G"], ["MKV--LATG", "MKVqeLA-G"]),
        (["MKV", "aaM-Vk", "cMwKVkrr"], ["--M-KV---", "aaM--Vk--", "c-MwKVkrr"]),
        (["MK..V", "MKqeV", "MwKV"], ["M-K--V", "M-KqeV", "MwK--V"]),
        (["MKV*", "MKqV*"], ["MK-V-", "MKqV-"]),
        (["acGT", "ACGT"], ["acGT", "ACGT"]),
    ],
)
def test_a3m_insertions_get_columns(rows, expected, recwarn):
    assert rows_of("".join(f">x\n{row}\n" for row in rows)) == expected
    assert len(recwarn) == ("*" in rows[0])


def test_a2m_agrees_with_biopython():
    text = ">q\nMKV..LATG.\n>h\nMKVqeLA-G.\n>i\n-KVq.LATGw\n"
    assert [row.upper() for row in rows_of(text)] == list(Align.read(io.StringIO(text), "a2m"))


def test_a3m_as_hh_suite_and_mmseqs2_write_it(load):
    assert rows_of(b"#3\t1\n>101\nMKV\n>h\t7\t0.5\nMqK-\n\0>101\nMKV\n\0") == ["M-KV", "MqK-", "M-KV"]
    with pytest.warns(UserWarning, match="line 2: skipped '>ss_pred"):
        assert rows_of("#A3M#\n>ss_pred x\nCHH\n>ss_conf\n987\n>q\nMKV\n>h\nMqKV\n") == ["M-KV", "MqKV"]
    with pytest.warns(UserWarning, match="dropped the gaps"):
        assert load(">q\nMKV\n>h\nMqK-\n") == [("q", "MKV"), ("h", "MqK")]


def test_rows_that_are_a3m_and_aligned_fasta_alike(load):
    text = ">a\nMaKV\n>b\nMKcV\n"
    assert load(text, "x.a3m", aligned=True) == [("a", "MaK-V"), ("b", "M-KcV")]
    with pytest.warns(UserWarning, match="read as aligned FASTA"):
        assert load(text, aligned=True) == [("a", "MaKV"), ("b", "MKcV")]


@pytest.mark.parametrize("rows", [("mkv", "mk"), ("MKV", "MqK")])
def test_other_ragged_rows_are_no_a3m(rows):
    with pytest.raises(sl.InputError, match="not an alignment"):
        rows_of(">a\n{}\n>b\n{}l\n>c\nw\n".format(*rows))


def test_a3m_that_would_be_too_wide_is_refused(monkeypatch):
    monkeypatch.setattr(reader, "MAX_HELD_CHARACTERS", 1000)
    with pytest.raises(sl.LimitError, match="would take 2,121 characters"):
        rows_of(">a\nM\n" * 20 + ">b\nM" + "k" * 100)


def trace(**tags):
    """An ABIF file: a header, the data of each tag, and a directory of 28 bytes for each."""
    data, directory = bytearray(128), b""
    for key, value in tags.items():
        kind, value = (18, bytes([len(value)]) + value) if key == "SMPL1" else (2, value)
        place = value.ljust(4, b"\0") if len(value) <= 4 else struct.pack(">I", len(data))
        entry = key[:4].encode(), int(key[4:]), kind, 1, len(value), len(value), place, 0
        directory += struct.pack(">4sIHHII4sI", *entry)
        data += value
    root = b"tdir", 1, 1023, 28, len(tags), len(directory), len(data)
    data[:30] = struct.pack(">4sH4sIHHIII", b"ABIF", 101, *root)
    return bytes(data + directory)


TRACE = trace(PBAS2=b"NACGTTAC", PCON2=bytes([2, 10, 13, 40, 61, 0, 30, 9]), SMPL1=b"clone 7")


@pytest.mark.parametrize("save", [bytes, gzip.compress])
def test_abi_trace(save):
    (record,) = sl.read(io.BytesIO(save(TRACE)))
    assert (record.id, record.seq) == ("clone 7", "NACGTTAC")
    assert record.letter_annotations == {"phred_quality": [2, 10, 13, 40, 61, 0, 30, 9]}


def test_a_trace_without_a_sample_name_or_qualities(load):
    assert load(trace(PBAS2=b"ACGTAC"), "A01.ab1") == [("A01", "ACGTAC")]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (trace(DATA1=b"12345"), "no base calls"),
        (TRACE[:-40], "damaged or cut short"),
        (TRACE[:16] + struct.pack(">HI", 0, 2**32 - 1) + TRACE[22:], "directory is damaged"),
    ],
    ids=["fragments", "cut", "endless"],
)
def test_bad_traces_name_the_cause(load, content, message):
    with pytest.raises(sl.InputError, match=f"input.txt: cannot read this ABI trace: .*{message}"):
        load(content)


def test_fastq_keeps_qualities_and_descriptions():
    text = "@r1 lane 1\nACGT\nAC\n+\n!I@5\n~+\n@r2\n\n+\n\n"
    for ours, theirs in zip(sl.read(io.StringIO(text)), SeqIO.parse(io.StringIO(text), "fastq"), strict=True):
        assert (ours.description, ours.letter_annotations) == (theirs.description, theirs.letter_annotations)
    with pytest.raises(sl.InputError, match=r"line 4: .*outside ! to ~"):
        sl.read(io.StringIO("@a\nACG\n+\nI I\n"))


def test_qualities_are_dropped_with_their_gaps():
    with pytest.warns(UserWarning, match="dropped"):
        (record,) = sl.read(io.StringIO('@a\nA-C.G*\n+\n!"#$%&\n'))
    assert (record.seq, record.letter_annotations["phred_quality"]) == ("ACG", [0, 2, 4])


def test_stockholm_keeps_descriptions():
    text = "# STOCKHOLM 1.0\n#=GS a DE some\n#=GS a DE protein\na MKV\nb MKI\n//\n"
    assert [record.description for record in sl.read(io.StringIO(text))] == ["a some protein", "b"]


BODY = "ORIGIN\n        1 acgtacgtac gt\n//\n"
BENT = [
    ("LOCUS my plasmid 12 bp DNA circular\nORIGIN\n1 acgtacgtac gt\n//\n", "my plasmid"),
    (f"LOCUS       a 500 bp insert   12 bp ds-DNA     circular     01-JAN-2020\n{BODY}", "a 500 bp insert"),
    (f"LOCUS       NODE_1_length_12_cov_3.512 bp   DNA linear\n{BODY}", "NODE_1_length_12_cov_3.5"),
    (f"LOCUS\tpX\t12bp\tDNA\n{BODY}", "pX"),
    (f"LOCUS pX DNA circular\n{BODY}", "pX"),
    (f"LOCUS                12 bp    DNA\n{BODY}", "sequence1"),
    (f"LOCUS pX 12 DNA\n{BODY}", "pX"),
    (f"LOCUS pX 0 bp DNA\n{BODY}", "pX"),
    (f"LOCUS\n{BODY}", "sequence1"),
    (f"LOCUS       pX   12 BP DNA SYN 2020/1/1\nACCESSION   .\nVERSION     .\n{BODY}", "pX"),
    (f'LOCUS       pX   12 bp\nACCESSION   <unknown id>\nVERSION\nFEATURES\n  odd 1..\n  /a="\n{BODY}', "pX"),
    (
        f"LOCUS pX 12 bp\nACCESSION X1\nVERSION X1.2 GI:7\nCOMMENT     a\n            ORIGIN of it\n{BODY}",
        "X1.2",
    ),
    ("    LOCUS pX 12 bp\n    ORIGIN\n    1acgtacgtacgt\n", "pX"),
    ("ID   my plasmid; circular; DNA; 12 BP.\nSQ\n  acgtacgtac gt 12\n//\n", "my plasmid"),
    ("ID   pX\nSQ   Sequence 12 BP;\n     acgtacgtac gt        12\n//\n", "pX"),
    ("ID X1; SV 2; linear; 12 BP.\nAC X1;\nSQ Sequence\nacgtacgtac gt\n//\n", "X1.2"),
    ("ID   XXX; XXX; linear; XXX; XXX; XXX; 12 BP.\nAC   XXX;\nSQ\n     acgtacgtacgt\n//\n", "XXX"),
    ("ID   pX    standard; DNA; FUN; 12 BP.\nAC   U1;\nSV   U1.3\nSQ\n     acgtacgtacgt\n//\n", "U1.3"),
]


@pytest.mark.parametrize(("content", "name"), BENT)
def test_bent_headers(load, content, name):
    assert load(content) == [(name, "ACGTACGTACGT")]


def test_a_length_with_a_separator(load):
    assert load(f"LOCUS pX 1,200 bp DNA\nORIGIN\n1 {'acgt' * 300}\n//\n") == [("pX", "ACGT" * 300)]


@pytest.mark.parametrize("kind", ["genbank", "embl"])
def test_flat_files_agree_with_biopython(kind):
    records = list(SeqIO.parse(io.StringIO(written(kind, PLAIN)), kind))
    for record in records:
        record.id, record.description = f"{record.id}1.2", "a description that fills more than one line " * 3
    text = "".join(record.format(kind) for record in records)
    for ours, theirs in zip(sl.read(io.StringIO(text)), SeqIO.parse(io.StringIO(text), kind), strict=True):
        assert (ours.id, ours.description, ours.seq) == (theirs.id, theirs.description, theirs.seq)


STRETCHER = """#=======================================
#
# Aligned_sequences: 2
# 1: HBB_HUMAN
# 2: x
# Length: 14
#=======================================

               10
HBB_HU VHLTPEEKSA
       : :.  :
     x V-LSEGEWQL

HBB_HU ----

     x GYQG
     10
#---------------------------------------
"""


def test_emboss_markx():
    assert rows_of(STRETCHER) == ["VHLTPEEKSA----", "V-LSEGEWQLGYQG"]
    assert rows_of(STRETCHER * 2) == rows_of(STRETCHER) * 2
    with pytest.raises(sl.InputError, match="'x' has 10 columns instead of 14"):
        rows_of(STRETCHER.partition("     x GYQG")[0])


@pytest.mark.parametrize("gap", [49, 50, 51, 150])
def test_emboss_with_long_gaps_at_the_ends(gap):
    pair = {"seq12": "W" * gap + "HEAGAWGHEE" + "W" * gap, "a_name_that_is_cut_at_13": "HEAGAWGHEE"}
    a, b = (SeqIO.read(io.StringIO(f">{name}\n{text}"), "fasta") for name, text in pair.items())
    for found in sl.align(a, b), sl.align(b, a):
        assert tuple(rows_of(found.format("emboss"))) == found.rows


@pytest.mark.skipif(not shutil.which("needle"), reason="EMBOSS is not installed")
@pytest.mark.parametrize(
    "command",
    [
        "needle -aformat srspair",
        "needle -aformat pair",
        "needle -aformat srs",
        "water -aformat markx10",
        "stretcher -aformat markx0",
        "stretcher -aformat markx2",
        "matcher -aformat markx0",
        "matcher -aformat markx1",
        "matcher -aformat markx3",
    ],
)
def test_what_emboss_prints(tmp_path, command):
    long = tmp_path / "long.fa"
    long.write_text(">1\n" + "P" * 120 + str(sl.read(ROOT / "examples" / "myoglobin.fa")[0].seq) + "\n")
    *program, form = command.split()

    def printed(form):
        words = [*program, form, ROOT / "examples" / "hemoglobin.fa", long, "-auto", "-stdout"]
        return subprocess.run(words, capture_output=True, text=True, check=True).stdout

    expected = [
        (row.id, row.seq.replace("-", "")) for row in SeqIO.parse(io.StringIO(printed("fasta")), "fasta")
    ]
    with pytest.warns(UserWarning, match="dropped the gaps"):
        assert [(row.id, row.seq) for row in sl.read(io.StringIO(printed(form)))] == expected


def test_traces_that_were_joined_are_all_read():
    other = trace(PBAS2=b"GGATCCAA", SMPL1=b"clone 8")
    assert [(each.id, each.seq) for each in sl.read(io.BytesIO(TRACE + other))] == [
        ("clone 7", "NACGTTAC"),
        ("clone 8", "GGATCCAA"),
    ]
