"""`seqlattice find`."""

import random

import pytest
from Bio.Seq import reverse_complement
from command import fasta, objects, run
from samples import relative, sequence

import seqlattice as sl
from seqlattice.cli import find

PRIMER = "GACCCCAAAATCAGCGAAAT"


def test_the_table_shows_a_site_in_the_direction_of_its_pattern():
    site = "GACCCAAAATCAGCGAAGT"
    rows = objects("find", "-a", PRIMER, "-b", f"TT{site}TTTT{reverse_complement(site)}AA", "-k", "2")
    assert [(row["start"], row["end"], row["strand"], row["site"]) for row in rows] == [
        (3, 21, "+", site),
        (26, 44, "-", site),
    ]
    assert [row["differences"] for row in rows] == ["..-...............G.", ".....-............G."]
    assert rows[0]["edited_positions"] == [3, 19]


@pytest.mark.parametrize("width", [60, 10**6])
def test_a_long_record_is_read_in_pieces_and_no_site_is_lost(width, tmp_path, monkeypatch):
    pysam = pytest.importorskip("pysam")
    rng = random.Random(width)
    text = "".join(
        relative(rng, PRIMER, "ACGT", 0.05, 0.01) + sequence(rng, rng.randrange(30), "ACGT")
        for _ in range(9000)
    )
    (file := tmp_path / "genome.fa").write_text(
        ">chr\n"
        + "\n".join(text[at : at + width] for at in range(0, len(text), width))
        + f"\n>next\n{PRIMER}\n"
    )
    monkeypatch.setattr(find, "_PIECE", 1000)
    monkeypatch.setattr(find, "_CONTEXT", 100)
    monkeypatch.setattr("seqlattice.io.read.MAX_RECORD_CHARACTERS", 250_000)
    (sheet := tmp_path / "primers.csv").write_text(f"name,sequence\nmy primer,{PRIMER}\n")
    expected = [
        f"chr\t{x.span[1][0]}\t{x.span[1][1]}\tmy_primer\t{-x.score}\t{x.strand}"
        for x in sl.find(PRIMER, text, 2, strand="both")
    ]
    assert run("find", sheet, file, "-k", "2", "-f", "bed").out.splitlines() == [
        *expected,
        "next\t0\t20\tmy_primer\t0\t+",
    ]
    assert run("find", sheet, file, "-k", "2", "-o", tmp_path / "x.sam").status == 0
    with pysam.AlignmentFile(tmp_path / "x.sam") as sam:
        assert sam.lengths == (len(text), 20)
        assert [line.reference_start for line in sam][:-1] == [int(line.split()[1]) for line in expected]


def test_proteins_words_and_circles(tmp_path):
    assert [row["start"] for row in objects("find", "-a", "HEAGW", "-b", "PPHEAGWPPHEAWPP", "-k", "1")] == [
        3,
        10,
    ]
    (row,) = objects("find", "--text", "words", "-a", "the cat sat", "-b", "and the dog sat down", "-k", "1")
    assert (row["start"], row["differences"], row["site"]) == (2, ". dog .", "the dog sat")
    (row,) = objects(
        "find", "-a", PRIMER, fasta(tmp_path / "c.fa", c=PRIMER[5:] + "TTTTT" + PRIMER[:5]), "--circular"
    )
    assert (row["start"], row["end"]) == (21, 40)


def test_refusals_and_notes():
    assert "match everywhere" in run("find", "-a", "ACGT", "-b", PRIMER, "-k", "4").err
    assert "match everywhere" in run("find", "-a", "NNNNAC", "-b", PRIMER, "-k", "2", "--iupac").err
    done = run("find", "-a", "GACCCCRAAATC", "-b", PRIMER, "-f", "tsv")
    assert "--iupac" in done.err and done.out.startswith("text\tstart") and done.out.count("\n") == 1


def test_distance_takes_a_cut_off_and_a_mode():
    words = "distance", "-a", "itten", "-b", "a sitting", "--max-distance", "1"
    assert [objects(*words, "--mode", mode)[0]["distance"] for mode in ("global", "infix")] == [None, 1]
