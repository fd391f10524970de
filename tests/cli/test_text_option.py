"""`--text`, and how alignments of tokens are shown."""

import gzip
import json

import pytest
from command import objects, run

import seqlattice as sl


@pytest.fixture
def file(tmp_path):
    def write(content, name="lines.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.mark.parametrize(
    ("content", "chars", "words"),
    [
        ("room 101\nroom 237\n", 3, 1),
        ("Polish\r\npolish", 1, 1),
        ("\ufeffe-mail\nemail\n", 1, 1),
        (">a b\n#a  b \n", 3, 1),
        ("a\u00a0b\ufeff\na b\n", 2, 1),
        ("\none two\n", 7, 2),
        ("caf\u00e9\ncafe\n".encode("utf-16"), 1, 1),
        (gzip.compress(b"a b\na c\n", mtime=0), 1, 1),
    ],
)
def test_lines_are_read_as_they_stand(file, content, chars, words):
    for unit, expected in {"chars": chars, "words": words}.items():
        (row,) = objects("distance", file(content), "--text", unit)
        assert (row["a"], row["b"], row["distance"]) == ("lines:1", "lines:2", expected)


def test_two_files_stay_in_step_over_an_empty_line(file):
    said, heard = file("a b c\nd e\nf\n", "said.txt"), file("a c\n\nf\n", "heard.txt")
    assert [row["distance"] for row in objects("distance", said, heard, "--text", "words")] == [1, 2, 0]
    found = objects("align", said, heard, "--text", "words", "--threads", 2)
    assert [row["rows"][1] for row in found] == [["a", None, "c"], [None, None], ["f"]]
    assert len(objects("distance", said, "--all-pairs", "--text", "words", "--normalized")) == 3


def test_typed_text_and_options_for_scores():
    typed = "-a", "to be or not", "-b", "to not", "--text", "words"
    assert objects("distance", *typed, "--costs", "1,2", "--open", 3)[0]["distance"] == 7
    assert objects("align", *typed)[0]["score"] == -2
    assert objects("align", *typed, "--gap", "constant:1")[0]["score"] == 3
    assert objects("align", *typed, "--match", 1, "--mismatch", -1, "--gap", "linear:1")[0]["score"] == 0
    assert run("align", *typed, "-f", "tsv").out.splitlines()[1].split("\t")[9:11] == ["1=2D1=", "token"]


def test_words_stand_in_columns():
    shown = run(
        "align", "-a", "the quick brown fox", "-b", "the slow fox ran", "--text", "words", "--margins"
    )
    assert "edits     3 substituted, 0 deleted, 0 inserted" in shown.out
    assert str(sl.align(["the", "quick", "brown", "fox"], ["a", "quick", "fox"])).endswith(
        "a 1 the quick brown fox 4\n"
        "    ... |||||       |||\n"
        "b 1 a   quick ----- fox 3"
    )  # fmt: skip


def test_a_family_of_lines(file):
    path = file("in the beginning\nin beginning\nat the beginning\n")
    (found,) = objects("msa", path, "--text", "words")
    assert (found["rows"][1], found["cost"], found["optimal"]) == (["in", None, "beginning"], 4, True)
    assert "lines:2 1 in --- beginning 2\n" in run("msa", path, "--text", "words").out
    assert "beginning</span>" in run("msa", path, "--text", "words", "-f", "html").out


def rows_shown(a, b, **options):
    return sl.align(a, b).format("text", **options).split("\n\n", 1)[1].splitlines()


def test_a_gap_never_looks_like_an_item():
    found = sl.align(sl.Tokens("e-mail"), sl.Tokens("email"))
    assert "gaps      shown as _" in str(found) and str(found).endswith("b 1 e_mail 5")
    assert rows_shown(["--", "_", "x-y"], ["x-y"])[2] == "b 1 ~~ ~ x-y 1"


def test_any_item_can_be_told_from_any_other():
    assert rows_shown([1, "1", (2, 3)], [1, 1, (2, 3)])[0] == "a 1 1 '1' (2, 3) 3"
    assert rows_shown(["", "a b", "\x1b[2J"], ["x"] * 3)[0] == r"a 1 '' 'a b' \x1b[2J 3"
    assert rows_shown(["\u65e5\u672c", "x"], ["abc", "x"])[1:] == ["    .... |", "b 1 abc  x 2"]


def test_lines_break_between_words():
    words = ["aaaa", "bbbb", "c" * 12, "d"]
    assert rows_shown(words, words, width=9)[::4] == ["a 1 aaaa bbbb 2", "a 3 cccccccccccc 3", "a 4 d 4"]
    assert len(rows_shown(words, words, width=0)) == 3


def test_items_stay_text_in_html_and_only_gaps_are_null_in_json():
    found = sl.align(["<script>", float("inf"), b"x", (1, None)], ["<script>"])
    assert "&lt;script&gt;" in found.format("html") and "<script>" not in found._repr_html_()
    rows = json.loads(found.format("json"))["rows"]
    assert rows == [["<script>", "inf", "b'x'", "(1, None)"], ["<script>", None, None, None]]


@pytest.mark.parametrize(
    "name", ["fasta", "clustal", "stockholm", "phylip", "nexus", "a3m", "emboss", "sam", "vcf"]
)
def test_formats_of_letters_refuse_tokens(name):
    for found in sl.align(["a"], ["a"]), sl.msa([["a"], ["a"]]):
        with pytest.raises(sl.InputError, match="not tokens"):
            found.format(name)


@pytest.mark.parametrize(
    "words",
    [
        ("align", "-f", "fasta"),
        ("align", "--strand", "both"),
        ("align", "--count"),
        ("align", "-s", "BLOSUM62"),
        ("distance", "--iupac"),
        ("msa", "--type", "protein"),
    ],
)
def test_options_for_sequences_are_refused_before_reading(words):
    done = run(*words, "missing.txt", "--text", "words")
    assert done.status == 2 and "--text" in done.err.splitlines()[0]


def test_an_empty_file_is_an_error(file):
    assert "has no lines" in run("distance", file(""), "--text", "chars").err


@pytest.mark.parametrize("lines", ["{}\n", ">a\n{}\n"])
def test_without_the_option_a_number_in_text_is_never_dropped_silently(file, lines):
    def read(text):
        done = run("distance", file(lines.format(text)), "-b", "MKVLA", "--type", "protein")
        return done.status, "--text" in done.err

    assert read("room 101") == read("ROOM 237") == (1, True)
    assert read("gate 12") == read("12 angels") == (0, True)
    assert read("1 MKVLA") == read("MKVLA 5") == read("61 MKVLA 65") == read("61 gattacagat") == (0, False)
