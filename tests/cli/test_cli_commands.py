"""Each command gives what the library gives."""

import csv
import io
import math
import re
from decimal import Decimal
from itertools import combinations

import pytest
from command import GLOBINS, HEMOGLOBIN, MYOGLOBIN, PAIR, UNIT, fasta, objects, run
from samples import globins

import seqlattice as sl
from seqlattice.cli import search
from seqlattice.io.tables import json_lines
from seqlattice.io.write import FORMATS

A, B = (sl.read(path)[0] for path in PAIR)


@pytest.mark.parametrize(
    ("flags", "scheme", "options"),
    [
        ("", None, {}),
        ("-s pam250:9,2 --mode local", "PAM250:9,2", {"mode": "local"}),
        ("-s BLOSUM50 --gap restricted:3,1,2", sl.Scheme("BLOSUM50", sl.Restricted(3, 1, 2)), {}),
        ("--gap limited:3,0.5,2", sl.Scheme("BLOSUM62", sl.Limited(3, 0.5, 2), unknown="X"), {}),
        (
            "-s BLOSUM62 --end-gap linear:1 --end-gap a_end=free",
            sl.Scheme("BLOSUM62", end_gap=sl.EndGaps("linear:1", "free", "linear:1", "linear:1")),
            {},
        ),
        (
            "--prefer conserved,shortest --prefer gaps-right --within 4 --power 3 --threshold -1",
            None,
            {"prefer": ["conserved", "shortest", "gaps-right"], "within": 4, "power": 3, "threshold": -1},
        ),
    ],
)
def test_align(flags, scheme, options):
    assert run("align", *PAIR, *flags.split(), "-f", "json") == (
        0,
        sl.align(A, B, scheme, **options).format("json"),
        "",
    )


def test_count_and_list(tmp_path):
    pair = fasta(tmp_path / "pair.fa", a="CAAAG", b="CAAG")
    listed = objects("align", pair, *UNIT, "--list", "all", "--count")
    assert [(each["rows"][1], each["count"]) for each in listed] == [("C-AAG", 3), ("CA-AG", 3), ("CAA-G", 3)]
    near = objects("align", pair, *UNIT, "--list", "4", "--within", "2")
    assert [each["score"] for each in near] == [3, 3, 3, 1]
    ties = fasta(tmp_path / "ties.fa", a="A" * 70, b="A" * 35)
    assert "count     112186277816662845432\n" in run("align", ties, *UNIT, "--count").out


def test_a_count_of_thousands_of_digits_is_written_whole():
    huge = math.comb(20000, 10000)
    assert Decimal(re.search(r"\d+", next(json_lines([{"count": huge}])))[0]) == huge


def test_an_infinite_margin_is_null_in_json(tmp_path):
    (found,) = objects("align", fasta(tmp_path / "pair.fa", a="", b="AC"), "--margins")
    assert found["margins"] == [None, None]


def test_margins_and_measures():
    (found,) = objects("align", *PAIR, "--margins", "--measures", "--power", "3")
    alignment = sl.align(A, B)
    assert (found["margins"], found["measures"]) == (list(alignment.margins()), alignment.measures(3))
    shown = "".join(re.findall(r"^margin +(\S+)$", run("align", *PAIR, "--margins").out, re.MULTILINE))
    assert shown == "".join("*" if margin > 9 else str(int(margin)) for margin in found["margins"])


@pytest.mark.parametrize(
    ("flags", "schemes", "options"),
    [
        ("", None, {}),
        ("-s hong-tewfik --rule minimax", "hong-tewfik", {"rule": "minimax"}),
        (
            "-s hong-tewfik --rule sum,vote --mode overlap",
            "hong-tewfik",
            {"rule": ["sum", "vote"], "mode": "overlap"},
        ),
        (
            "-s PAM30:4,1 -s PAM250 --gap 9,2 --weights 1,2.5",
            ["PAM30:4,1", "PAM250:9,2"],
            {"weights": [1, 2.5]},
        ),
    ],
)
def test_winner(flags, schemes, options):
    expected = sl.winner(A, B, schemes, **options)
    (found,) = objects("winner", *PAIR, *flags.split())
    for key in "rows", "scores", "optima", "losses":
        assert tuple(found[key]) == getattr(expected, key)
    assert found["alignment"]["score"] == expected.alignment.score


def test_winner_text_has_the_table():
    winner = sl.winner(A, B, "hong-tewfik")
    lines = run("winner", *PAIR, "-s", "hong-tewfik").out.split("\n\n")[1].splitlines()
    assert lines[0].split() == ["matrix", "gap", "cost", "score", "optimum", "loss"]
    figures = [tuple(map(int, line.split()[-3:])) for line in lines[1:]]
    assert figures == list(zip(winner.scores, winner.optima, winner.losses, strict=True))


def test_winner_tsv_has_columns_for_each_scheme():
    (row,) = csv.DictReader(
        io.StringIO(run("winner", *PAIR, "-s", "hong-tewfik", "-f", "tsv").out), delimiter="\t"
    )
    assert tuple(int(row[f"loss_{n}"]) for n in (1, 2, 3, 4)) == sl.winner(A, B, "hong-tewfik").losses


def test_pareto():
    front = objects("winner", *PAIR, "-s", "hong-tewfik", "--pareto")
    assert [tuple(each["losses"]) for each in front] == [w.losses for w in sl.pareto(A, B, "hong-tewfik")]


@pytest.mark.parametrize("held", [0, 10**6], ids=["read anew", "held"])
def test_search(monkeypatch, held):
    monkeypatch.setattr(search, "_HELD_LETTERS", held)
    monkeypatch.setattr(search, "_BATCH_LETTERS", 10_000)
    done = run("search", GLOBINS, GLOBINS, "--top", "3", "--mode", "local", "-f", "tsv")
    found = [
        (row["a"], row["b"], int(row["score"]))
        for row in csv.DictReader(io.StringIO(done.out), delimiter="\t")
    ]
    hits = [hit for query in globins() for hit in sl.search(query, globins(), top=3, mode="local")]
    assert found == [(*hit.names, hit.score) for hit in hits]


def test_search_as_text():
    lines = run("search", HEMOGLOBIN, GLOBINS, "--top", "all").out.splitlines()
    assert len(lines) == 8 and lines[2].split()[:3] == ["HBB_HUMAN", "2", "HBB_HORSE"]


def test_search_says_where_an_infix_lies(tmp_path):
    query, target = fasta(tmp_path / "q", q="ACG"), fasta(tmp_path / "t", t="TTACGTT")
    assert run("search", query, target, "--mode", "infix").out.split()[-2:] == ["1-3", "3-5"]


def test_scheduler_gives_the_same_output():
    distributed = pytest.importorskip("distributed")
    settings = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, **settings) as cluster:
        for words in ["align", HEMOGLOBIN], ["winner", HEMOGLOBIN], ["search", "--evalue", "1", HEMOGLOBIN]:
            before = cluster.scheduler.transition_counter
            remote = run(*words, GLOBINS, "--scheduler", cluster.scheduler_address)
            assert remote[:2] == (0, run(*words, GLOBINS).out)
            assert cluster.scheduler.transition_counter > before


@pytest.mark.parametrize("kind", ["text", "tsv"])
def test_a_printed_matrix_reads_back(tmp_path, kind):
    assert run("matrices", "gonnet", "-f", kind, "-o", tmp_path / "matrix").status == 0
    assert sl.Matrix.load(tmp_path / "matrix") == sl.Matrix.load("GONNET")


def test_matrices_and_info():
    listed = {each["name"]: each for each in objects("matrices")}
    assert (listed["BLOSUM62"]["default_gap"], listed["NUC.4.4"]["type"]) == ("11 + n * 1", "nucleotide")
    (info,) = objects("info")
    assert (info["backend"], info["version"]) == (sl.backend(), sl.__version__)
    assert run("--version").out == f"seqlattice {sl.__version__}\n"


def test_sweep_marks_the_most_significant_scheme():
    (found,) = objects("sweep", *PAIR, "-s", "hong-tewfik", "--shuffles", "64", "--seed", "5")
    expected = sl.sweep(A, B, "hong-tewfik").alignments
    z = [sl.significance(A, B, each.scheme, shuffles=64, seed=5).z for each in expected]
    assert [tuple(each["rows"]) for each in found["alignments"]] == [each.rows for each in expected]
    assert ([each["z"] for each in found["significance"]], found["best"]) == (z, z.index(max(z)))
    table = run("sweep", *PAIR, "-s", "hong-tewfik", "--shuffles", "64", "--seed", "5").out.splitlines()[-4:]
    assert [line.endswith("best") for line in table] == [value == max(z) for value in z]


def test_a_local_sweep_has_local_alignments_and_significance():
    (found,) = objects("sweep", *PAIR, "-s", "hong-tewfik", "--mode", "local", "--shuffles", "20")
    expected = [each.score for each in sl.sweep(A, B, "hong-tewfik", mode="local").alignments]
    assert [each["score"] for each in found["alignments"]] == expected
    assert [each["score"] for each in found["significance"]] == expected
    assert "needs --space full" in run("sweep", *PAIR, "--mode", "local", "--space", "slack").err


def test_a_trained_model_serves_a_sweep(tmp_path):
    panel, model = ["-s", "BLOSUM45", "-s", "PAM250"], tmp_path / "model.json"
    without = run("sweep", *PAIR, *panel, "--space", "uniform")
    assert without.status == 1 and "train-space" in without.err
    assert run("train-space", GLOBINS, "--all-pairs", *panel, "-o", model).status == 0
    assert sl.SpaceModel.load(model) == sl.SpaceModel.train(combinations(globins(), 2), panel[1::2])
    done = run("sweep", *PAIR, *panel, "--space", "uniform", "--model", model, "--shuffles", "0")
    assert done.status == 0 and "not proven" in done.out


@pytest.mark.parametrize("kind", FORMATS)
@pytest.mark.parametrize("command", ["align", "winner", "sweep", "search"])
def test_every_command_writes_every_format(command, kind, tmp_path):
    pair = fasta(tmp_path / "a.fa", first="GGCAAAAGTCCTGA"), fasta(tmp_path / "b.fa", second="GGCAAAGTCGTGA")
    done = run(command, *pair, "-f", kind, *["--mode", "global"] * (command == "search"))
    assert (done.status, done.err) == (0, "") and "first" in done.out and "second" in done.out


def test_prefer_names_its_value_and_its_price():
    text = run("align", *PAIR, "--prefer", "longest", "--within", "9").out
    a, b = sl.read(HEMOGLOBIN) + sl.read(MYOGLOBIN)
    found, best = sl.align(a, b, prefer="longest", within=9), sl.score(a, b)
    assert f"longest = {len(found)} (the greatest), among those within 9" in text
    assert found.score < best and f"given up   {best - found.score} of the optimum {best}" in text


def test_a_front_starts_with_its_table():
    words = "winner", "-a", "HEAGAWGHEE", "-b", "PAWHEAE", "-s", "BLOSUM62", "-s", "BLOSUM50:4,1", "--pareto"
    lines = run(*words).out.splitlines()
    assert [line.split()[:5] for line in lines[1:3]] == [list("10999"), list("28088")]
    assert lines[0].startswith("winner  loss, BLOSUM62:11,1") and "winner    2 of 2" in lines
