import gzip
from fractions import Fraction
from pathlib import Path

import pytest
from Bio.Align import substitution_matrices

from seqlattice.base.errors import InputError, LimitError
from seqlattice.scoring.table_file import read_table

BIOPYTHON = Path(substitution_matrices.__file__).parent / "data"
CLEAN = "   A    C    G\nA  2   -1.5  0\nC -1.5  3   -1\nG  0   -1    4\n"
HALF = Fraction(-3, 2)
FORMS = {
    "clean": CLEAN,
    "comments": "# one\n\n" + CLEAN.replace("0\n", "0  # two\n", 1) + "# three",
    "title": "My scores, version 2\n" + CLEAN,
    "tabs": "\tA\tC\tG\nA\t2\t-1.5\t0\nC\t-1.5\t3\t-1\nG\t0\t-1\t4",
    "commas": ",A,C,G\nA,2,-1.5,0\nC,-1.5,3,-1\nG,0,-1,4\n,,,\n",
    "commas and blanks": "A, C, G\nA, 2, -1.5, 0\nC, -1.5, 3, -1\nG, 0, -1, 4\n",
    "empty column": ",A,,C,G\nA,2,,-1.5,0\nC,-1.5,,3,-1\nG,0,,-1,4\n",
    "pasted from a page": "```\n" + CLEAN.replace(" ", "\u00a0") + "```\n",
    "corner": "aa,A,C,G\nA,2,-1.5,0\nC,-1.5,3,-1\nG,0,-1,4\n",
    "quoted": '"","A","C","G"\n"A",2,"-1,5",0\n"C","-1,5",3,-1\n"G",0,-1,4\n',
    "semicolons": "sep=;\n;A;C;G\nA;2;-1,5;0\nC;-1,5;3;-1\nG;0;-1;4\n",
    "decimal commas": CLEAN.replace(".", ",").replace("4", "4,0"),
    "lower triangle": "A C G\nA 2\nC -1.5 3\nG 0 -1 4\n",
    "bare lower triangle": "A C G\n2\n-1.5 3\n0 -1 4\n",
    "padded lower triangle": ",A,C,G\nA,2,,\nC,-1.5,3,\nG,0,-1,4\n",
    "upper triangle": "A C G\nA 2 -1.5 0\nC 3 -1\nG 4\n",
    "letters below": "A 2\nC -1.5 3\nG 0 -1 4\n  A C G\n",
    "letters beside": "A 2 -1.5 0\nC -1.5 3 -1\nG 0 -1 4\n",
    "no labels": "A C G\n2 -1.5 0\n-1.5 3 -1\n0 -1 4\n",
    "rows in another order": "A C G\nG 0 -1 4\nA 2 -1.5 0\nC -1.5 3 -1\n",
    "lower case": CLEAN.lower(),
    "fractions": CLEAN.replace("1.5", "3/2"),
    "typeset minus": CLEAN.replace("-", "\u2212"),
    "carriage returns": CLEAN.replace("\n", "\r"),
}


def table(tmp_path, content):
    path = tmp_path / "table.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path)


@pytest.mark.parametrize(
    "content",
    [
        *FORMS.values(),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-8-sig"),
        gzip.compress(CLEAN.encode(), mtime=0),
    ],
    ids=[*FORMS, "utf-16", "byte-order mark", "gzip"],
)
def test_every_form_gives_the_clean_table(tmp_path, content):
    assert table(tmp_path, content) == ("ACG", [[2, HALF, 0], [HALF, 3, -1], [0, -1, 4]])


@pytest.mark.parametrize("name", sorted(set(substitution_matrices.load()) - {"SCHNEIDER"}))
def test_agrees_with_biopython(name):
    letters, rows = read_table(BIOPYTHON / name)
    expected = substitution_matrices.load(name)
    assert letters == expected.alphabet
    assert [[float(score) for score in row] for row in rows] == expected.tolist()


def test_codon_matrix_is_refused_with_the_reason():
    with pytest.raises(InputError, match="codon matrix"):
        read_table(BIOPYTHON / "SCHNEIDER")


@pytest.mark.parametrize("gap", ["-", "gap"])
def test_asymmetric_costs_with_a_gap(tmp_path, gap):
    assert table(tmp_path, f"a {gap}\na 0 2\n{gap} 3 0\n") == ("A-", [[0, 2], [3, 0]])


def test_digits_as_letters(tmp_path):
    assert table(tmp_path, "0 1\n0 5 -1\n1 -2 5\n") == ("01", [[5, -1], [-2, 5]])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: the file holds no table"),
        ("A C\n", "line 1: letters, but no rows"),
        (CLEAN.replace("3   -1", "3"), "line 3: the row of 'C' has 2 numbers, not 3"),
        (CLEAN.replace("3", "x"), "line 3: 'x' is not a number"),
        (CLEAN.replace("3", "nan"), "line 3: 'nan' is not a number"),
        (CLEAN.replace("3", "1e999999999"), "line 3: '1e999999999' is not a number"),
        (CLEAN.replace("3", "1/0"), "line 3: '1/0' is not a number"),
        (CLEAN.replace("3", "1,000"), "line 3: '1,000' has a comma"),
        (",A,C,G\nA,2,,0\nC,1,3,-1\nG,0,-1,4\n", "line 2: the row of 'A' has 2 numbers, not 3"),
        (CLEAN.replace("\nG", "\nT"), "line 4: the row label 'T'"),
        (CLEAN.replace("\nG", "\nC"), "line 4: a second row for 'C'"),
        (CLEAN[: CLEAN.index("\nG")], "line 3: the table ends without a row for 'G'"),
        ("A a\n1 0\n0 1\n", "line 1: the letter 'A' stands twice"),
        ("1 0\n0 1\n", "line 1: numbers, but no line of letters"),
        (">name\nACGT\n", "line 1: not a table"),
    ],
)
def test_bad_table_names_file_and_line(tmp_path, content, message):
    with pytest.raises(InputError, match=f"table.txt, {message}"):
        table(tmp_path, content)


def test_huge_table_is_refused(tmp_path):
    with pytest.raises(LimitError, match="2,000,000 characters"):
        table(tmp_path, gzip.compress(b"1 " * 2_000_000))
