"""Words and numbers never become residues, and lines without headers are not joined blindly."""

import pytest

from seqlattice.base.errors import InputError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ROWS = [("one", "MKVLATG"), ("two", "MKILA-G")]
#: Each format, with places for text before and after the letters of each row.
FRAMES = {
    "fasta": ">one\n{0}MKVLATG{1}\n>two\n{0}MKILA-G{1}\n",
    "pir": ">P1;one\nx\n{0}MKVLATG{1}\n*\n>P1;two\nx\n{0}MKILA-G{1}\n*\n",
    "clustal": "CLUSTAL W\n\none {0}MKVLATG{1}\ntwo {0}MKILA-G{1}\n",
    "stockholm": "# STOCKHOLM 1.0\none {0}MKVLATG{1}\ntwo {0}MKILA-G{1}\n//\n",
    "phylip": "2 7\none       {0}MKVLATG{1}\ntwo       {0}MKILA-G{1}\n",
    "msf": " MSF: 7 Type: P Check: 0 ..\n Name: one Len: 7 Check: 0 Weight: 1\n"
    " Name: two Len: 7 Check: 0 Weight: 1\n//\n\none {0}MKVLATG{1}\ntwo {0}MKILA-G{1}\n",
    "nexus": "#NEXUS\nbegin data; dimensions ntax=2 nchar=7; format datatype=protein; matrix\n"
    "one {0}MKVLATG{1}\ntwo {0}MKILA-G{1}\n;end;",
    "mega": "#MEGA\n#one {0}MKVLATG{1}\n#two {0}MKILA-G{1}\n",
    "csv": "name,sequence\none,{0}MKVLATG{1}\ntwo,{0}MKILA-G{1}\n",
}


@pytest.mark.parametrize("kind", FRAMES)
@pytest.mark.parametrize("around", [("", ""), ("", " 7"), ("1 ", " 7"), ("", "   (7)"), ("", "\t1-7")])
def test_numbers_around_a_row_are_skipped(load, kind, around):
    assert load(FRAMES[kind].format(*around), aligned=True) == ROWS


@pytest.mark.parametrize("kind", FRAMES)
@pytest.mark.parametrize(
    "around",
    [
        ("", " human"),
        ("", " HUMAN"),
        ("", " 7 aa"),
        ("", " Yeast"),
        ("", " 7 partial"),
        ("", " <- active site"),
        ("sapiens ", ""),
        ("", "\nThis is the end"),
        ("", "\nEND OF FILE"),
        ("", "\nLength=7"),
    ],
)
def test_words_around_a_row_never_become_letters(load, recwarn, kind, around):
    text = FRAMES[kind].format(*around)
    if kind == "csv" and around[1].startswith("\n"):  # rows without a sequence
        assert load(text, aligned=True) == ROWS
        assert "no sequence" in str(recwarn.pop().message)
    else:
        with pytest.raises(InputError, match=r"input.txt, line \d+"):
            load(text, aligned=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (">a\nMKVLATG\nEnd\n", "line 3: record 'a' has the text 'End'"),
        (">a\nMKVLATG\nhuman\n", "the text 'human'"),
        (">a\nacgtacgtac\nsequence\n", "the text 'sequence'"),
        (">a\nACGTACGTACGT\nEND\n", "the text 'END'"),
        (">a\nacgtacgtac yeast\n", "the text"),
        (">a\nACGTACGTAC\n10 nt\n", "the text '10 nt'"),
        (">a\nHemoglobin\nMKVLATGMKVLATG\n", "line 2: .*the text 'Hemoglobin'"),
        (">a\nHomo sapiens\nMKVLATG\n", "the text 'Homo sapiens'"),
        (">a\nMet Lys Val\n", "the text"),
        (">a\nMET LYS VAL\n", "the text"),
        (">hit\nLength=146\n\n Score = 301 bits\n", "line 2"),
        ("CLUSTAL\n\na MKVLATG YEAST\nb MKILATG WHEAT\n", "found 'a MKVLATG YEAST'"),
        ("CLUSTAL\n\na ACGTACGT cat\nb ACGTACGT cat\n", "only a name and its letters"),
        ("CLUSTAL\n\na ACGT\nb ACGA\n\nScore 1234\n", "found 'Score 1234'"),
        ("2 8\none       ACGTTA12\ntwo       ACGCTA12\n", "2 rows of 8 columns"),
        ("LOCUS x DNA\nORIGIN\n 1 acgtacgtac gt\n sent from my phone\n//\n", "has the text"),
        (">a\nMKVLATGWHE HUMAN\n", "the text"),
        (">a\nmkvlatg\nhuman\n", "the text 'human'"),
        (">a\tMKVLATG\n>b\tMKILAG\n", "line 1: .*its sequence in its header"),
        ("CLUSTAL\n\na MKVLATG\nb MKILATG\n\nCreated Tuesday\n", "found 'Created Tuesday'"),
        ("CLUSTAL\n\na ACGTAC6\nb ACGTAC6\n", "found 'a ACGTAC6'"),
        ("2 5\none ACGTTA human\ntwo ACGCTA mouse\n", "2 rows of 5 columns"),
        ("Forbidden\n", "expected FASTA"),
        ("NOT FOUND\n", "expected FASTA"),
        ("HBA MKVLATG\nHBB MKILAG\n", "line 1: expected FASTA"),
        ("human\nMKVLATG\nyeast\nMKILAG\n", "line 3: expected FASTA"),
        ("MOUSE\nMKVLATG\n", "line 1: expected FASTA"),
        ("ACGTAC\tACGTTC\nGGCATC\tGGCTTC\n", "line 1: expected FASTA"),
        ("#one\nACGT\n#two\nACGA\n", "line 4: a second sequence"),
    ],
)
def test_text_is_refused(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


@pytest.mark.parametrize(
    "lines",
    [
        "MKVLATGAAC MKVLATGAAC MK",
        "ATG GCC RTT TA",
        "M K V L",
        "1 mkvlatgaac mk\n13 aa",
        "ACGTACGTAC acgtacgtac ACG",
        "MKVLATGAAC" * 6 + "\nKasd",
        "ACGTACGTAC" * 6 + "\nacgr",
        "ACGTAC\nacgt",
        "GGGGGGGGGG LLK",
        "AAAAAAAAA\nWK",
        "ACGURACGUA" * 6 + "\nacgu",
        "1 vcaevfttls vtkrsgasil\n21 qagcug",
        "1MKVLA\nTGWHE10\n=====",
        "5'-ACGTAC-3'",
    ],
)
def test_residues_in_any_usual_layout_are_kept(load, lines):
    assert load(f">a\n{lines}\n") == [("a", "".join(filter(str.isalpha, lines)))]


@pytest.mark.parametrize(("lines", "expected"), [("MKV LATG G", "MKVLATGG"), ("MKVL\natg", "MKVLatg")])
def test_doubtful_residues_get_a_note(load, lines, expected):
    with pytest.warns(UserWarning, match="line .: took .* for residues"):
        assert load(f">a\n{lines}\n") == [("a", expected)]


def test_annotation_in_the_form_of_rows_is_skipped(load):
    clustal = "CLUSTAL\n\n  1   5\nConservation: 9 9 6\na ACGTA\nb ACG-A\ncons ***.*\nConsensus_ss: hhh\n"
    assert load(clustal, aligned=True) == [("a", "ACGTA"), ("b", "ACG-A")]
    assert load(">P1;a\nsome protein\nMKV*\nC;Species: Homo sapiens\n") == [("a", "MKV")]


LONG = "MKVLATGWHE" * 6


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("MKVLATG\nMKILAG\nMRVLSTGW\n", ["MKVLATG", "MKILAG", "MRVLSTGW"]),
        ("acgt\n\nACGTT\n", ["acgt", "ACGTT"]),
        ("1. MKVL\n2. MKIL\n3. MRV\n", ["MKVL", "MKIL", "MRV"]),
        (f"{LONG}\n{LONG}\nMK\n\n{LONG}\nWW\n", [LONG * 2 + "MK", LONG + "WW"]),
    ],
)
def test_ragged_lines_are_separate_records(load, content, expected):
    with pytest.warns(UserWarning, match=f"as {len(expected)} sequences"):
        assert load(content) == [(f"sequence{n}", text) for n, text in enumerate(expected, 1)]


def test_lines_are_joined_silently_only_where_programs_wrap(load):
    assert load(f"{LONG}\n{LONG}\nMK\n") == [("input", LONG * 2 + "MK")]
    assert load("1 acgtacgtac\n11 acgtacgtac gt\n23 a\n") == [("input", "acgtacgtac" * 2 + "gta")]
    for content in "MKVL\nAAG", "MKVL\nAAGW":
        with pytest.warns(UserWarning, match="read its 2 lines as one sequence"):
            assert load(content) == [("input", content.replace("\n", ""))]


def test_a_word_above_a_bare_sequence_is_its_title(load):
    with pytest.warns(UserWarning, match="line 1: skipped 'Sequence'"):
        assert load(f"Sequence\n{LONG}\nMK\n") == [("input", LONG + "MK")]
