import json
from fractions import Fraction

import pytest

import seqlattice as sl
from seqlattice.cli.main import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "three.fa").write_text(">z\nabc\n>a\nacb\n>m\ncba\n")
    (tmp_path / "aligned.fa").write_text(">z\nABC\n>a\nACB\n>m\nCBA\n")
    (tmp_path / "reference.fa").write_text(">z\nA-BC\n>a\nACB-\n>m\n-CBA\n")
    (tmp_path / "costs.txt").write_text("  a b c -\na 0 7 7 9\nb 7 0 7 9\nc 7 7 0 9\n- 9 9 9 0\n")

    def run(command, status=0):
        try:
            code = main(command.split())
        except SystemExit as stop:
            code = stop.code
        captured = capsys.readouterr()
        assert code == status, captured.err
        return captured

    return run


def objects(captured):
    return [json.loads(line) for line in captured.out.splitlines()]


@pytest.mark.parametrize("costs", ["7,9", "costs.txt"])
def test_msa(run, costs):
    (found,) = objects(run(f"msa three.fa --costs {costs} --objective per-pair -f json"))
    assert (found["names"], found["rows"]) == (["z", "a", "m"], ["a-bc", "acb-", "-cba"])
    assert (Fraction(found["cost"]), found["optimal"], found["guarantee"]) == (Fraction(61, 4), True, 1)


def test_msa_says_when_a_limit_stops_the_proof(run):
    captured = run("msa three.fa -c 7,9 --method exact --memory-limit 0.1K -f fasta")
    assert "before optimality was proven" in captured.err
    assert captured.out.count(">") == 3


def test_gap_options_adjust_the_default_for_families(run):
    assert (
        "NUC.4.4, gap cost 3 + n * 2, at the ends n * 1"
        in run("msa three.fa --gap 3,2 --type nucleotide").out
    )


def test_distance(run):
    found = objects(run("distance three.fa --all-pairs --normalized -c 2,1 --open 1/2 -f json"))
    costs, texts = sl.Costs.uniform(2, 1, open=0.5), {"z": "abc", "a": "acb", "m": "cba"}
    assert len(found) == 3
    for row in found:
        assert row["distance"] == float(sl.distance(texts[row["a"]], texts[row["b"]], costs, normalized=True))


def test_score(run):
    found = objects(run("score aligned.fa -c 7,9 --reference reference.fa -f json"))
    assert [(row["objective"], row["cost"]) for row in found] == [
        ("sp", 49),
        ("per-column", 49 / 3),
        ("per-pair", 49 / 3),
        ("pooled", 49 / 9),
    ]
    for row, optimum in zip(found, [49, 68 / 5, 61 / 4, 61 / 12], strict=True):
        assert 0 < row["lower_bound"] <= optimum
        assert row["excess_at_most"] == pytest.approx(row["cost"] - row["lower_bound"])
        assert (row["q"], row["tc"]) == (3 / 6, 2 / 4)


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("msa three.fa -c 1,x", 2, "MISMATCH,INDEL"),
        ("msa three.fa -c unit -s BLOSUM62", 2, "not both"),
        ("msa three.fa --open 3", 2, "go with --costs"),
        ("msa three.fa --memory-limit lots", 2, "500M"),
        ("msa three.fa --time-limit=-1", 2, "seconds"),
        ("msa three.fa -c missing.txt", 1, "missing.txt"),
        ("msa three.fa -c costs.txt -o costs.txt", 2, "overwritten"),
        ("msa three.fa -c unit --method table --memory-limit 10", 1, "64 entries"),
        ("distance three.fa --all-pairs --method approximate", 2, "--normalized"),
        ("distance three.fa --all-pairs --gap 3,1", 2, "go with a scheme"),
    ],
)
def test_mistakes(run, command, status, message):
    assert message in run(command, status).err


def test_what_follows_an_alignment(run, tmp_path):
    (tmp_path / "given.fa").write_text(">x\nMKV-LE\n>=y\nMKI-LD\n>z\nMRICL-\n")
    after = "--trim --min-confidence 0 --max-gaps 50% --consensus --identities same.tsv --tree tree.nwk"
    done = run(f"msa given.fa --keep {after} -f fasta")
    assert done.out.split()[1::2] == ["MKVLE", "MKILD", "MRIL-", "MKILD"] and ">consensus" in done.out
    assert done.err == "seqlattice: trimming kept 5 of 6 columns\n"
    assert (tmp_path / "same.tsv").read_text().splitlines()[:2] == ["name\tx\t'=y\tz", "x\t1.0\t0.6\t0.5"]
    assert (tmp_path / "tree.nwk").read_text() == "(x:0.325000,'=y':0.075000,z:0.175000);\n"
    (found,) = objects(run(f"msa given.fa --keep {after} --confidence -f json"))
    assert (found["kept_columns"], found["consensus"], len(found["confidence"])) == (
        [0, 1, 2, 4, 5],
        "MKILD",
        5,
    )


@pytest.mark.parametrize(
    "words",
    [
        "--keep --method star",
        "--max-gaps 0.5",
        "--confidence -f fasta",
        "--tree aligned.fa",
        "--trim --max-gaps 200",
    ],
)
def test_options_that_do_not_go_together(run, words):
    assert not run(f"msa aligned.fa {words}", 2).out
