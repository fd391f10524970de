"""A search between proteins and DNA."""

import random
import shutil
import subprocess
from concurrent.futures import ProcessPoolExecutor

import pytest
from Bio.Seq import reverse_complement
from command import run
from samples import gene_of, globins, sequence

import seqlattice as sl

PROTEIN = str(globins()[4].seq)
LENGTH = 3 * len(PROTEIN)


@pytest.fixture(scope="module")
def genome():
    """Two copies side by side, of which the first lies across two windows, and one on the minus strand."""
    rng = random.Random(0)
    first, second, third = (gene_of(rng, PROTEIN) for _ in range(3))
    flanks = [sequence(rng, size, "ACGT") for size in (5900, 100, 30_001, 700)]
    return "".join([flanks[0], first, flanks[1], second, flanks[2], reverse_complement(third), flanks[3]])


def places(text):
    return sorted(tuple(map(int, line.split("\t")[6:10])) for line in text.splitlines())


def test_every_copy_is_found_whichever_is_the_query(genome):
    starts = [5900, 6000 + LENGTH, 36_001 + 2 * LENGTH]
    expected = [
        ((0, len(PROTEIN)), (at, at + LENGTH), strand) for at, strand in zip(starts, "++-", strict=True)
    ]
    hits = sl.search(PROTEIN, ["ACGT" * 100, genome, ""], translate=True, evalue=1e-5)
    assert sorted((*hit.span, hit.strand) for hit in hits) == expected and hits.heuristic
    assert all(hit.score == sl.score(PROTEIN, PROTEIN) and hit.evalue < 1e-60 for hit in hits)
    assert hits.format("a3m").count(PROTEIN[:50]) == 4
    others = sl.search(genome, ["MKWEFL", PROTEIN], translate=True, evalue=1e-5)
    assert sorted((*hit.span[::-1], hit.strand) for hit in others) == expected
    by_gene = sl.search(genome[5901 : 5900 + LENGTH], [genome], translate=True, evalue=1e-5)
    assert sorted(hit.strand for hit in by_gene) == ["+", "+", "-"] and max(x.identity for x in by_gene) == 1
    assert len(sl.search(PROTEIN, [genome], translate=True, evalue=1e-5, strand="+")) == 2
    with ProcessPoolExecutor(1) as pool:
        assert (
            sl.search(PROTEIN, ["ACGT" * 100, genome, ""], translate=True, evalue=1e-5, executor=pool) == hits
        )


def test_other_modes_rank_whole_targets_by_score(genome):
    targets = [genome[:300], genome[5800:6400], genome[5900:6100]]
    hits = sl.search(PROTEIN, targets, translate=True, mode="infix", top=2)
    assert [hit.sequences[1] for hit in hits] == targets[1:]


def test_chance_gives_no_more_hits_than_the_evalue_says():
    rng = random.Random(1)
    targets = [sequence(rng, 10_000, "ACGT") for _ in range(5)]
    queries = ["".join(rng.sample(PROTEIN, len(PROTEIN))) for _ in range(30)]
    assert 20 <= sum(len(sl.search(query, targets, translate=True, evalue=5)) for query in queries) <= 150


@pytest.mark.skipif(not shutil.which("tblastn"), reason="needs BLAST")
@pytest.mark.parametrize(("program", "files"), [("tblastn", "pg"), ("blastx", "gp")])
def test_the_coordinates_are_those_of_blast(genome, tmp_path, program, files):
    (tmp_path / "p").write_text(f">p\n{PROTEIN}\n"), (tmp_path / "g").write_text(f">g\n{genome}\n")
    query, target = (tmp_path / name for name in files)
    words = [program, "-query", query, "-subject", target, "-outfmt", "6", "-evalue", "1e-5", "-seg", "no"]
    theirs = subprocess.run(words, capture_output=True, text=True, check=True).stdout
    ours = run("search", query, target, "--translate", "--evalue", "1e-5", "-f", "blast6").out
    assert places(ours) == places(theirs) != []
