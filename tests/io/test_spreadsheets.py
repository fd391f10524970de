"""Sequences in CSV and TSV."""

import csv
import io

import pytest

from seqlattice.base.errors import InputError
from seqlattice.io.read import read, read_each

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

RECORDS = [("one", "MKVLATG"), ("two", "MKILAG")]
LONG = "MKVLATGWHE" * 6
FORMS = {
    "plain": "name,sequence\none,MKVLATG\ntwo,MKILAG\n",
    "semicolons": "sep=;\nName;Masse;Séquence\none;1,5;MKVLATG\ntwo;2,5;MKILAG\n",
    "quoted": '"name","sequence"\n"one","MKVLATG"\n"two","MKILAG"\n',
    "padded": "name , sequence,,\n one , MKVLATG ,,\n,,,\ntwo, MKILAG,,\n,,,\n",
    "titles": "Protein sequences,,\nSequences, May 2020\n,,\nNAME,SEQUENCE,\none,MKVLATG,\ntwo,MKILAG,\n",
    "sequence first": "seq\tid\nMKVLATG\tone\nMKILAG\ttwo\n",
    "pandas": ",label,aa_seq\n0,one,MKVLATG\n1,two,MKILAG\n",
    "R": '"name" "sequence"\n"1" "one" "MKVLATG"\n"2" "two" "MKILAG"\n',
    "UniProt": "Entry\tEntry Name\tProtein names\tLength\tSequence\none\tA_HUMAN\ta, b\t7\tMKVLATG\n"
    "two\tB_HUMAN\t5' c\t6\tMKILAG\n",
    "other headings with 'sequence'": "Sequence ID,sequenceLength,Sequence type,Protein Sequence (aa)\n"
    "one,7,PRT,MKVLATG\ntwo,6,PRT,MKILAG\n",
    "a vague heading": "protein,peptide\none,MKVLATG\ntwo,MKILAG\n",
    "lines within a cell": 'name,sequence\none,"MKVL\nATG"\ntwo,"MKIL\nAG"\n',
    "names as in FASTA": "name,sequence\n>one,MKVLATG\n>two,MKILAG\n",
    "joined files": "#name\tsequence\none\tMKVLATG\n# a comment\n#name\tsequence\ntwo\tMKILAG\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(load, form):
    assert load(FORMS[form]) == RECORDS


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("sequence\nMKVL\nMKIL\n", [("sequence1", "MKVL"), ("sequence2", "MKIL")]),
        ("name,sequence\nseq1,mkvl\nseq2,mkil\n", [("seq1", "mkvl"), ("seq2", "mkil")]),
        ("name,peptide\nseq1,MKV\nALPHA,MKqI\n", [("seq1", "MKV"), ("ALPHA", "MKqI")]),
        ("id,sequence\n7,MKVL\n,MKIL\n", [("7", "MKVL"), ("sequence2", "MKIL")]),
        ('gene,sequence\n"a, ""b""",MKVL\n', [('a, "b"', "MKVL")]),
        ("Oligo name,Sequence (5'-3')\nF,5'-ACG TTA C-3'\nR,acgtt\n", [("F", "ACGTTAC"), ("R", "acgtt")]),
        (f"name,sequence\na,{LONG * 3000}\n", [("a", LONG * 3000)]),
        ("Sequences, May\n>a, b\nMKV\n", [("a,", "MKV")]),
        ("name,sequence\n>a\nMKV\n", [("a", "MKV")]),
    ],
    ids=range(9),
)
def test_names_and_cells(load, content, expected):
    limit = csv.field_size_limit()
    assert load(content) == expected
    assert csv.field_size_limit() == limit


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("one\tMKVLATG\ntwo\tMKILAG\n", RECORDS),
        ("seq_a,MKVLATG\nseq_b,MKILAG\n", [("seq_a", "MKVLATG"), ("seq_b", "MKILAG")]),
        (f"Gen;Folge\nALPHA;{LONG}\nGAMMA;{LONG}\n", [("ALPHA", LONG), ("GAMMA", LONG)]),
    ],
)
def test_a_column_without_a_known_heading_gets_a_note(load, content, expected):
    with pytest.warns(UserWarning, match="taken from column 2"):
        assert load(content) == expected


@pytest.mark.parametrize("nothing", ["", "NA", "#N/A", "-", "pending"])
def test_a_row_without_a_sequence_gets_a_note(load, nothing):
    with pytest.warns(UserWarning, match="line 3: skipped this row"):
        assert load(f"name,sequence\none,MKVLATG\nx,{nothing}\ntwo,MKILAG\nTotal: 3\n") == RECORDS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("id,heavy_seq,light_seq\na,MKV,MKI\n", r"line 1: several columns .*'heavy_seq', 'light_seq'"),
        ("name,sequence\na,MKV\nb,ordered\n", "line 3: expected a sequence in column 2, found 'ordered'"),
        ("name,sequence\na,see the lab book\n", "line 2: expected a sequence in column 2"),
        ("name,sequence\n", "holds no sequence"),
        ("name,sequence,notes\none,MKV,a,b\n", "line 2: the row has more cells"),
        ("name,sequence\na,MKV\nb,#NAME?\n", "found '#NAME"),
        ("name,note,sequence\na,,MKV\nb,x,ALPHA,MKI\n", "line 3: the row has more cells"),
        ('name,sequence,note\na,MKV,\nb,MKI,"x\nc,MRV,\n', "line 3: .*check its quotes"),
        ("name,city\na,PARIS\nb,MILAN\n", "line 1: expected FASTA"),
        ("step,sequence\nwash,1\ndry,2\n", "line 1: expected FASTA"),
    ],
)
def test_bad_tables_name_the_cause(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


def test_a_short_cell_in_another_case_gets_a_note(load):
    with pytest.warns(UserWarning, match="line 3: took 'mkilag' for residues"):
        assert load("name,sequence\none,MKV\ntwo,mkilag\n") == [("one", "MKV"), ("two", "mkilag")]


def test_descriptions_are_kept():
    (record,) = read(io.StringIO("description,id,sequence\nsome protein,a,MKV\n"))
    assert (record.id, record.description) == ("a", "a some protein")


def test_a_long_table_is_read_as_it_is_needed():
    source = io.StringIO("name,sequence\n" + f"a,{LONG}\n" * 5000 + "b,not known\n")
    records = read_each(source, print)
    assert next(records).seq == LONG
    assert source.tell() < len(source.getvalue()) / 2
    with pytest.raises(InputError, match="line 5002"):
        list(records)
