"""The everyday jobs for nucleotides, on the files in examples."""

import csv
import io

import pytest
from command import objects, run
from samples import ROOT

READS, PLASMID, VIRUSES, MITOCHONDRIA = (
    ROOT / "examples" / name for name in ("reads.fq", "plasmid.fa", "viruses.fa", "mitochondria.fa")
)
MAPPING = READS, PLASMID, "--mode", "infix", "--strand", "both", "--circular"


def lines(text):
    return [line.split("\t") for line in text.splitlines() if line[0] not in "@#"]


@pytest.mark.parametrize("command", ["align", "winner", "search"])
def test_reads_against_a_plasmid(command):
    done = run(command, *MAPPING, "--min-identity", "90", "-f", "tsv")
    rows = list(csv.DictReader(io.StringIO(done.out), delimiter="\t"))
    assert [(row["strand"], row["core_b_start"]) for row in rows] == list(
        zip("++--++", ["101", "621", "661", "1421", "1451", "2334"], strict=True)
    )
    assert (rows[0]["core_identity"], rows[0]["identity"], rows[-1]["core_b_end"]) == ("1", "0.05", "2453")
    assert done.err == "seqlattice: 1 of 7 alignments fell short of the thresholds and were left out\n"
    done = run(command, *MAPPING, "--min-score", "300", "-f", "sam")
    assert [line[1] for line in lines(done.out)] == ["0", "0", "16", "16", "0", "0", "2048", "4"]
    assert "1 of 7" in done.err and "unmapped" in done.err


@pytest.mark.parametrize("command", ["align", "winner", "search"])
def test_one_note_names_the_other_strand_unless_one_was_asked_for(command):
    words = command, READS, PLASMID, "--mode", "infix", "--circular", "-f", "tsv"
    assert run(*words).err.count("--strand both") == 1
    assert run(*words, "--strand", "+").err == ""


def test_the_differences_between_two_genomes():
    found = [
        (int(line[1]), len(line[3]), len(line[4])) for line in lines(run("align", VIRUSES, "-f", "vcf").out)
    ]
    assert [position for position, *sizes in found if sizes == [1, 1]] == [241, 1059, 1844, 2711]
    assert [(ref, alt) for _, ref, alt in found if ref != alt] == [(7, 1), (1, 4)]


def test_circles_that_start_at_different_places():
    (found,) = objects("align", MITOCHONDRIA, "--circular")
    assert abs(found["rotation"] - 577) < 10 and found["rotation_proven"] and found["identity"] > 0.9
    assert "proven best" in run("align", MITOCHONDRIA, "--circular").out


def test_a_degenerate_primer_on_the_other_strand():
    options = "--mode", "infix", "--iupac", "--strand", "both", "--circular"
    (found,) = objects("align", "-a", "ATGGCYTGGACNTGRGCTAG", PLASMID, *options)
    assert (found["score"], found["strand"], found["span"][1]) == (100, "-", [1000, 1020])
    assert objects("distance", "-a", "ACRTGYNA", "-b", "ACGTGCAA", "--iupac")[0]["distance"] == 0


def test_ties_are_counted_and_listed_on_the_best_strand():
    found = objects(
        "align", "-a", "GGCAAAGTCC", "-b", "GGACTTGCC", "--strand", "both", "--count", "--list", "all"
    )
    assert {(each["rows"][1], each["strand"], each["count"]) for each in found} == {
        (row, "-", 3) for row in ("GGC-AAGTCC", "GGCA-AGTCC", "GGCAA-GTCC")
    }


def test_tracks_stand_under_the_core():
    text = run("align", "-a", "CAAG", "-b", "TTTTTTCAAAGTTTT", "--mode", "infix", "--margins").out
    ((row, margins),) = [
        (x, y)
        for x, y in zip(text.splitlines(), text.splitlines()[1:], strict=False)
        if y.startswith("margin ")
    ]
    assert len(margins.split()[1]) == len(row.split()[2]) == 4
