"""What all commands share: pairing, output files, exit codes, terminals."""

import gzip
import io
import itertools
import os
import re
import signal
import subprocess
import sys
import threading
import tracemalloc
from pathlib import Path

import pytest
from command import GLOBINS, HEMOGLOBIN, PAIR, UNIT, fasta, objects, run
from samples import ROOT, globins

from seqlattice.cli import align as align_command
from seqlattice.cli import terminal
from seqlattice.cli.main import main, parsers

COMMAND = [sys.executable, "-m", "seqlattice"]
NAMES = [record.id for record in globins()]


def names(*words):
    return [tuple(each["names"]) for each in objects("align", *words)]


def test_pairing(tmp_path):
    left, right = fasta(tmp_path / "l", z="AC", a="AG"), fasta(tmp_path / "r", m="CC", n="GG")
    assert names(left) == [("z", "a")]
    assert names(left, right) == [("z", "m"), ("a", "n")]
    assert names(left, "--all-pairs", right) == list(itertools.product("za", "mn"))
    assert names(HEMOGLOBIN, GLOBINS) == [("HBB_HUMAN", name) for name in NAMES]
    assert names(GLOBINS, HEMOGLOBIN) == [(name, "HBB_HUMAN") for name in NAMES]
    assert names(GLOBINS, "--all-pairs") == list(itertools.combinations(NAMES, 2))


@pytest.mark.parametrize("parts", [(1, 2, 3, 4), (0, 1, 2, 3)])
def test_shards_cover_every_pair_once(parts):
    shards = [names(GLOBINS, "--all-pairs", "--shard", f"{part}/4") for part in parts]
    assert sorted(itertools.chain(*shards)) == sorted(itertools.combinations(NAMES, 2))
    assert sorted(map(len, shards)) == [5, 5, 5, 6]


def test_standard_input_and_its_one_note(monkeypatch):
    packed = gzip.compress(b">a\nMKV*\n>b\nMKV*\n")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(packed)))
    done = run("align", "-", "-f", "fasta")
    assert (done.status, done.out) == (0, ">a\nMKV\n>b\nMKV\n")
    assert done.err.count("\n") == 1 and "closing *" in done.err


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ([], 2, "usage"),
        (["aling"], 2, "invalid choice"),
        (["align"], 2, "give sequence files"),
        (["align", GLOBINS], 1, "more than two records; add --all-pairs"),
        (["align", HEMOGLOBIN], 1, "only one record"),
        (["align", "absent.fa"], 1, "absent.fa: No such file"),
        (["align", *PAIR, GLOBINS], 2, "one or two files"),
        (["align", "-", "-"], 2, "only once"),
        (["align", *PAIR, "-s", "BLOSUM26"], 1, "did you mean BLOSUM"),
        (["align", *PAIR, "-s", "PAM30", "-s", "PAM70"], 2, "one scheme"),
        (["align", *PAIR, "-s", "PAM30:9,1", "--gap", "linear:2"], 2, "given twice"),
        (["align", *PAIR, "--gap", "affine:11"], 2, "affine:OPEN,EXTEND"),
        (["align", *PAIR, "--gap", "linear:-1"], 2, "negative"),
        (["align", *PAIR, "--end-gap", "left=free"], 2, "a_start"),
        (["align", *PAIR, "--match", "1"], 2, "go together"),
        (["align", *PAIR, "--prefer", "nicest"], 2, "smoothest"),
        (["align", *PAIR, "--within", "3"], 2, "needs --prefer"),
        (["align", *PAIR, "--count", "-f", "fasta"], 2, "no place for --count"),
        (["align", *PAIR, "--shard", "3/2"], 2, "I/N"),
        (["align", *PAIR, "-t", "0"], 2, "at least 1"),
        (["align", *PAIR, "-o", "absent/out.txt"], 1, "absent/out.txt: No such file"),
        (["align", *PAIR, "--plot", "map.txt"], 2, ".png"),
        (["align", GLOBINS, "--all-pairs", "--plot", "map.png"], 2, "one pair"),
        (["winner", *PAIR, "--weights", "1,2"], 1, "weight"),
        (["winner", *PAIR, "--rule", "minimax,sum"], 1, "minimax cannot be the first"),
        (["winner", *PAIR, "-s", "hong-tewfik", "-s", "PAM30"], 2, "whole panel"),
    ],
)
def test_mistakes(words, status, message):
    done = run(*words)
    assert (done.status, done.out) == (status, "") and message in done.err


def test_dna_with_protein_gets_a_note(tmp_path):
    done = run("align", fasta(tmp_path / "gene.fa", gene="ACGT" * 10), HEMOGLOBIN)
    assert done.status == 0 and "'gene' looks like nucleotide, but 'HBB_HUMAN' looks like protein" in done.err


@pytest.mark.posix
def test_errors_hold_no_control_codes(tmp_path):
    path = fasta(tmp_path / "in\x1b[2J.fa", **{"a\x1b]0;x\x07": "MKU", "b": "MK"})
    done = run("align", path, "-s", "BLOSUM62")
    assert done.status == 1 and done.err.rstrip().isprintable() and "--unknown X" in done.err


def test_output_file_follows_its_extension(tmp_path):
    assert run("align", *PAIR, "-o", tmp_path / "out.aln.gz") == (0, "", "")
    assert gzip.decompress((tmp_path / "out.aln.gz").read_bytes()).startswith(b"CLUSTAL")
    assert os.listdir(tmp_path) == ["out.aln.gz"]


@pytest.mark.posix
def test_an_input_is_never_overwritten(tmp_path):
    pair, matrix = fasta(tmp_path / "pair.fa", a="AC", b="AC"), tmp_path / "matrix"
    matrix.write_text("A C\n1 0\n0 1\n")
    (tmp_path / "soft.png").symlink_to(pair)
    os.link(pair, tmp_path / "hard")
    for flag, name in ("-o", "pair.fa"), ("-o", "hard"), ("-o", "matrix"), ("--plot", "soft.png"):
        done = run("align", pair, "-s", f"{matrix}:1,1", flag, tmp_path / name)
        assert done.status == 2 and "is an input" in done.err
    assert (pair.read_text(), matrix.read_text()) == (">a\nAC\n>b\nAC\n", "A C\n1 0\n0 1\n")


@pytest.mark.parametrize("command", ["align", "winner"])
@pytest.mark.parametrize("bad", ["AC1", "AC,G"], ids=["bad letter", "bad file"])
@pytest.mark.parametrize("kind", ["tsv", "sam"])
def test_results_before_a_bad_record_are_kept(tmp_path, command, bad, kind):
    many = fasta(tmp_path / "many.fa", one="ACG", two="ACT", broken=bad, last="ACG")
    first = fasta(tmp_path / "first.fa", first="ACGT")
    streamed = run(command, first, many, "-f", kind)
    assert streamed.status == 1 and "broken" in streamed.err
    assert re.findall(r"\b(one|two|last)\t", streamed.out) == ["one", "two"]

    target = tmp_path / f"out.{kind}"
    target.write_text("old")
    done = run(command, first, many, "-o", target)
    assert (done.status, target.read_text()) == (1, "old") and f"{target}.partial" in done.err
    assert Path(f"{target}.partial").read_text() == streamed.out


def test_failure_before_any_result_leaves_no_file(tmp_path):
    pair = fasta(tmp_path / "pair.fa", a="MK1", b="MK")
    for kind in "html", "emboss", "sam", "tsv":
        assert run("align", pair, "-f", kind, "-o", tmp_path / "out").status == 1
    assert os.listdir(tmp_path) == ["pair.fa"]


def test_files_of_unequal_length(tmp_path):
    done = run("align", fasta(tmp_path / "two.fa", x="MK", y="MV"), GLOBINS, "-f", "json")
    assert (done.status, done.out.count("\n")) == (1, 2) and "'HBA_HUMAN' has no partner" in done.err


def test_many_records_stream_in_flat_memory(tmp_path):
    def peak(count):
        many = fasta(tmp_path / "many.fa", **{f"r{n}": "ACGT" * 150 for n in range(count)})
        tracemalloc.start()
        try:
            assert (
                main(["align", str(many), str(many), *UNIT, "-t", "1", "-f", "fasta", "-o", os.devnull]) == 0
            )
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    peak(2)
    assert peak(800) < 1.5 * peak(150)


ENDLESS = [*COMMAND, "align", *PAIR, "--within", "500", "--list", "all"]


@pytest.mark.parametrize(
    ("stop", "status", "message"), [("close", 141, b""), ("^C", 130, b"seqlattice: interrupted\n")]
)
@pytest.mark.posix
def test_closed_pipe_and_interrupt(stop, status, message):
    def listen():
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a test run in the background would ignore it

    with subprocess.Popen(
        ENDLESS, stdout=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=listen
    ) as process:
        process.stdout.readline()
        if stop == "close":
            process.stdout.close()
        else:
            process.send_signal(signal.SIGINT)
            process.stdout.read()
        assert (process.stderr.read(), process.wait()) == (message, status)


def on_terminal(monkeypatch, stream, *words):
    screen, device = os.openpty()
    with open(device, "w") as file, monkeypatch.context() as patch:
        patch.setattr(sys, stream, file)
        assert main(words) == 0
        print(flush=True, file=file)
        shown = os.read(screen, 1 << 16).decode(errors="replace")
    os.close(screen)
    return shown


@pytest.mark.posix
def test_colour_only_on_a_terminal_and_without_no_color(monkeypatch, tmp_path):
    pair = str(fasta(tmp_path / "pair.fa", a="MKV", b="MKV"))
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    assert "\x1b[" in on_terminal(monkeypatch, "stdout", "align", pair)
    assert "\x1b" not in run("align", pair).out
    assert "\x1b[" in run("align", pair, "--color", "always").out
    monkeypatch.setenv("NO_COLOR", "1")
    assert "\x1b" not in on_terminal(monkeypatch, "stdout", "align", pair)


@pytest.mark.posix
def test_progress_on_a_terminal_for_one_long_pair(monkeypatch):
    """The pair is made to last until the bar has been drawn."""
    drawn, draw, solve = threading.Event(), terminal.Meter._draw, align_command.align_many

    def slow(*args, **options):
        drawn.clear()
        assert drawn.wait(60)
        return solve(*args, **options)

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(terminal, "SILENT_SECONDS", 0)
    monkeypatch.setattr(terminal.Meter, "_draw", lambda meter: (draw(meter), meter.total and drawn.set()))
    monkeypatch.setattr(align_command, "align_many", slow)
    assert "aligning" in on_terminal(monkeypatch, "stderr", "align", *PAIR, "-o", os.devnull)


def test_sequences_on_the_command_line(tmp_path):
    assert run("align", "-a", "CAA AG", "-b", "CAAG", "-f", "fasta") == (0, ">a\nCAAAG\n>b\nC-AAG\n", "")
    path = fasta(tmp_path / "one.fa", one="CAAG")
    assert run("align", "-a", "CAAAG", path, "-f", "fasta").out == ">a\nCAAAG\n>one\nC-AAG\n"
    assert run("align", "-b", "CAAAG", path, "-f", "fasta").out == ">one\nC-AAG\n>b\nCAAAG\n"
    assert run("distance", "-a", "kitten", "-b", "sitting", "-f", "tsv").out.endswith("\t3\n")
    assert "takes the sequence itself" in run("align", "-a", path, "-b", "ACGT").err
    assert run("align", "-a", "ACGT").status == run("align", "-a", "AC", "-b", "AC", path).status == 2


@pytest.mark.parametrize(
    ("words", "note"),
    [
        (["--match", "1", "--mismatch", "3", "--gap", "linear:1"], "for a penalty give --mismatch -3"),
        (["-s", "BLOSUM62"], "looks like nucleotides, but the scheme is for proteins"),
    ],
)
@pytest.mark.parametrize("command", ["align", "winner", "search", "msa"])
def test_a_likely_slip_gets_one_note(tmp_path, command, words, note):
    many = fasta(tmp_path / "many.fa", one="ACGTTGCAAC", two="ACGTGCAAC", three="ACGTTGCAC")
    mode = ["--mode", "global"] * (command == "search")  # which has a note of its own without one
    done = run(command, fasta(tmp_path / "one.fa", first="ACGTTGCATC"), many, *words, *mode)
    assert done.status == 0 and done.err.count("\n") == 1 and note in done.err


@pytest.mark.parametrize("command", ["align", "winner", "sweep", "search", "msa"])
@pytest.mark.parametrize("given", ["protein", "nucleotide"])
def test_tsv_names_the_type_and_the_scheme(tmp_path, command, given):
    pair = fasta(tmp_path / "a.fa", a="GCCGAT"), fasta(tmp_path / "b.fa", b="GCGAT")
    heading, line, *_ = run(command, *pair, "--type", given, "-f", "tsv").out.splitlines()
    row = dict(zip(heading.split("\t"), line.split("\t"), strict=True))
    assert row["type"] == given and ("NUC.4.4" in row["scheme"]) == (given == "nucleotide")


def test_search_keeps_its_hits_when_a_late_target_is_bad(tmp_path):
    for bad in "MK1", "MK,V":
        many = fasta(tmp_path / "many.fa", one="MKV", two="MKL", broken=bad, last="MKV")
        done = run("search", "-a", "MKVL", many, "-f", "tsv")
        assert done.status == 1 and "broken" in done.err
        assert re.findall(r"\b(one|two|last)\t", done.out) == ["one", "two"]


def test_every_option_is_in_the_manual():
    manual = (ROOT / "docs" / "cli.md").read_text()
    for name, parser in parsers()[1].items():
        assert f"## {name}\n" in manual
        flags = {each.option_strings[-1] for each in parser._actions if each.option_strings} - {"--help"}
        assert [flag for flag in flags if f"`{flag}" not in manual] == []
