"""Reads, unknown letters and qualities in a family, and the calls that add to or merge alignments."""

import io
import json
import random

import numpy as np
import pytest
from Bio import Phylo
from Bio.Seq import Seq, reverse_complement
from Bio.SeqRecord import SeqRecord
from simulate import accuracy, evolve

import seqlattice as sl
from seqlattice.cli.main import main
from seqlattice.multiple import auto
from seqlattice.multiple.posterior import similarity
from seqlattice.multiple.posterior.polish import are_noisy_reads

from_rows = sl.MultipleAlignment.from_rows


def random_text(rng, length, letters="ACGT"):
    return "".join(rng.choices(letters, k=length))


def noisy(rng, template, rate):
    """A read with wrong, missing and extra bases in equal parts."""
    kinds = [1 - rate, rate / 3, rate / 3, rate / 3]
    outcomes = (
        [base, "", rng.choice("ACGT".replace(base, "")), base + rng.choice("ACGT")] for base in template
    )
    return "".join(rng.choices(each, kinds)[0] for each in outcomes)


def read(text, qualities, name="read"):
    return SeqRecord(Seq(text), name, letter_annotations={"phred_quality": qualities})


def projected(rows):
    return tuple(
        map("".join, zip(*(each for each in zip(*rows, strict=True) if set(each) != {"-"}), strict=True))
    )


@pytest.mark.parametrize(("count", "rate"), [(10, 0.05), (20, 0.1), (40, 0.15)])
def test_the_consensus_of_noisy_reads_is_their_template(count, rate, monkeypatch):
    monkeypatch.setattr(auto, "minimize", None)  # no proof is tried
    rng = random.Random(count)
    template = random_text(rng, 600)
    found = sl.msa([noisy(rng, template, rate) for _ in range(count)])
    assert sl.distance(found.consensus().replace("-", ""), template) <= 1


@pytest.mark.parametrize("start", [0, 2500, 5000])
def test_reads_are_told_from_genes_wherever_they_overlap(start):
    rng = random.Random(start)
    genome = random_text(rng, 6000)
    codes = bytes.maketrans(b"ACGT", bytes(range(4)))
    for _ in range(20):
        fragment = "".join(rng.choice("ACGT") if rng.random() < 0.05 else x for x in genome[start:][:400])
        reads = noisy(rng, genome, 0.15), noisy(rng, genome[start:], 0.15)
        assert not are_noisy_reads(*(text.encode().translate(codes) for text in (genome, fragment)))
        assert are_noisy_reads(*(text.encode().translate(codes) for text in reads))


def test_auto_does_not_compare_all_pairs_of_thousands(monkeypatch):
    monkeypatch.setattr(auto, "PairOptima", None)
    rng, letters = random.Random(0), "ACDEFGHIKLMNPQRSTVWY"
    protein = random_text(rng, 200, letters)
    variants = [protein[:at] + letter + protein[at + 1 :] for at in range(5, 195, 6) for letter in letters]
    assert sl.msa(variants).rows == tuple(variants)


def test_genomes_among_amplicons_are_not_scored_against_each_other(monkeypatch):
    plan_scores = similarity.plan_scores

    def checked(plan, queries, targets, threads):
        assert min(max(map(len, side)) for side in (queries, targets or queries)) < 10_000
        return plan_scores(plan, queries, targets, threads)

    monkeypatch.setattr(similarity, "plan_scores", checked)
    rng = random.Random(0)
    genome = random_text(rng, 12_000)
    genomes = [genome[:at] + "N" * 50 + genome[at + 50 :] for at in (100, 4000, 9000)]
    amplicons = [genome[at : at + 200] for at in range(0, 12_000, 1500)]
    rows = sl.msa([*genomes, *amplicons, random_text(rng, 200)]).rows
    assert projected(rows[:-1]) == (
        *genomes,
        *(("-" * 1500 * number + each).ljust(12_000, "-") for number, each in enumerate(amplicons)),
    )


def test_unknown_letters_are_no_differences():
    given = from_rows(["ACGTTGCAAGCTTGACCTGA", "ACGTTGCAAGNNNNNNNNNN"])
    assert given.identities().tolist() == [[1, 1], [1, 1]]
    assert "*" * 20 in str(given)
    assert len(given.trim(0.9, 0)[0]) == 20
    assert from_rows(["ACGT", "NNNN"]).consensus() == "ACGT"
    assert from_rows(["MKWF", "XXXF", "XXXF"]).consensus() == "MKWF"
    assert from_rows(["MNWF", "MNWF", "MKWF"]).consensus() == "MNWF"  # asparagine
    assert from_rows(["ANGT", "ANGT"]).consensus() == "ANGT"


def test_halves_of_a_gene_stand_with_it_in_the_tree():
    genes = dict(zip("ab", evolve(0, 2, 400, 0.2, kind="nucleotide", indel_rate=0).rows, strict=True))
    rows = dict(genes)
    for name, gene in genes.items():
        rows |= {f"{name}1": gene[:200] + "-" * 200, f"{name}2": "N" * 200 + gene[200:]}
    tree = Phylo.read(io.StringIO(from_rows(rows).tree()), "newick")
    tree.root_with_outgroup("b")
    assert {leaf.name for leaf in tree.common_ancestor("a", "a1", "a2").get_terminals()} == {"a", "a1", "a2"}
    with pytest.warns(UserWarning, match="4 pairs of rows share no column"):
        from_rows(rows).identities()
    with pytest.warns(UserWarning, match="two rows share no column, even through others"):
        assert from_rows(["AC--", "--GT"]).tree() == "(seq1:0.500000,seq2:0.500000);\n"


def test_overhangs_vote_only_without_a_least_coverage():
    given = from_rows(["ACGTACG---", "--GT-CGTTN", "---T-CG---"])
    assert given.consensus() == "--GT-CG---"
    assert [given.consensus(min_coverage=least) for least in (1, 2, 4)] == [
        "ACGT-CGTTN",
        "--GT-CG---",
        "-" * 10,
    ]
    with pytest.raises(sl.InputError, match="min_coverage"):
        given.consensus(min_coverage=0)


def test_a_consensus_weighs_qualities_also_when_turned_trimmed_or_added_to():
    tail = random_text(random.Random(0), 40)
    poor, good = (
        read("GATTACAGGCTT" + tail, [40] * 6 + [2] + [40] * 45),
        read("GATTACTGGCTT" + tail, [30] * 52),
    )
    assert sl.msa([poor, good]).consensus() == good.seq
    assert sl.msa([good, poor.reverse_complement(id=True)], strand="both").consensus() == good.seq
    assert sl.msa([good], add_to=sl.msa([poor])).consensus() == good.seq
    longer = read("CCCC" + str(poor.seq), [40] * 10 + [2] + [40] * 45)
    assert sl.msa([longer, good]).trim(max_gaps=0)[0].consensus() == good.seq
    extra = read("GATTACCTGGCTT" + tail, [2] * 53)
    assert sl.msa([extra, good]).consensus().replace("-", "") == good.seq


def test_copies_count_in_the_confidence():
    rng, letters = random.Random(1), "ACDEFGHIKLMNPQRSTVWY"
    protein = random_text(rng, 120, letters)
    trimmed, _ = sl.msa([protein] * 19 + [random_text(rng, 120, letters)]).trim(0.5, 0.8)
    assert trimmed.rows[0] == protein


@pytest.mark.parametrize("copies", [1, 30])
def test_residues_that_were_left_apart_have_low_confidence(copies):
    rng = random.Random(2)
    a, b = evolve(2, 2, 900, 0.1, kind="nucleotide", indel_rate=0).rows

    def variant(row):
        at = rng.choice([at for at, letter in enumerate(row) if letter != "-"])
        return row[:at] + rng.choice("ACGT") + row[at + 1 :]

    rows = [a + "-" * 500, b[:400] + "-" * 500 + b[400:]] * copies + [a[:200] + "-" * 1200] * 400
    confidence = from_rows(list(map(variant, rows))).confidence()
    assert np.median(confidence[:400]) > 0.9 > 0.3 > np.percentile(confidence[400:], 95)


def test_a_row_that_trimming_empties_is_named():
    with pytest.warns(UserWarning, match="no residue of 'short'"):
        trimmed, _ = from_rows({"x": "MKVL--", "y": "MKIL--", "short": "----WW"}).trim(max_gaps=0.5)
    assert trimmed.rows[2] == "----"


def test_keeping_the_length_leaves_out_insertions_and_counts_them():
    given = ("MKWCHYW-CF-", "MRWCHYWACF-")
    with pytest.warns(UserWarning, match="5 inserted residues of 'new'"):
        found = sl.msa({"new": "GGGMKWCHPPYWCF", "part": "CHYWC"}, add_to=given, keep_length=True)
    assert found.rows == (*given, "MKWCHYW-CF-", "---CHYW-C--")
    with pytest.raises(sl.InputError, match="needs add_to"):
        sl.msa(["MKV"], keep_length=True)


@pytest.mark.parametrize(("size", "parts"), [(9, 3), (60, 2), (60, 60)])
def test_merged_alignments_keep_their_columns(size, parts):
    family = evolve(3, size, 100, 1)
    step = size // parts
    given = [projected(family.rows[first : first + step]) for first in range(0, size, step)]
    found = sl.merge(given)
    assert [projected(found.rows[first : first + step]) for first in range(0, size, step)] == given
    assert accuracy(found.rows, family) > 0.95
    assert found.names == tuple(f"seq{number}" for number in range(1, size + 1))


def test_merging_keeps_empty_columns_and_turns_whole_alignments():
    assert sl.merge([["MKW-CHYW"], ["KWCH-YW", "-------"]]).rows == ("MKW-CH-YW", "-KW-CH-YW", "-" * 9)
    rows = evolve(4, 6, 200, 0.1, kind="nucleotide", indel_rate=0.3).rows
    first, second = projected(rows[:3]), projected(rows[3:])
    turned = [reverse_complement(row) for row in second]
    with pytest.warns(UserWarning, match="same strand"):
        sl.merge([first, turned])
    found = sl.merge([first, turned], strand="both")
    assert (found.rows, found.strands) == (sl.merge([first, second]).rows, tuple("+++---"))


@pytest.mark.parametrize(
    ("alignments", "message"),
    [
        ([], "no alignments"),
        ([["MKV"], []], "alignment 2 has no rows"),
        ([["MKV"], ["MK", "M"]], "alignment 2.*has 1 columns"),
        (["MKV", "MKL"], "alignment 1.*not one str"),
        (from_rows(["MKV"]), "list of alignments"),
    ],
)
def test_what_cannot_be_merged_is_refused(alignments, message):
    with pytest.raises(sl.InputError, match=message):
        sl.merge(alignments)


@pytest.mark.parametrize(
    ("sequences", "strand", "message"),
    [(["MKVLE"], "both", "proteins"), (["ACGT"], "-", "strand must be"), ([[1, 2]], "both", "other strand")],
)
def test_a_strand_that_makes_no_sense_is_refused(sequences, strand, message):
    with pytest.raises(sl.InputError, match=message):
        sl.msa(sequences, strand=strand)


def test_a_posterior_alignment_leads_with_identity_and_trust():
    found = sl.msa(["MKWCHYWCFA", "MRWCHYWCFA"], method="posterior")
    for text in str(found), found.format("html"):
        assert "90.0% of the paired residues" in text and "10 columns (100.0%)" in text
        assert "proven" not in text


def test_the_command_has_each_of_these(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text = random_text(random.Random(5), 90)
    (tmp_path / "a.fa").write_text(f">a\n{text[:60]}\n")
    (tmp_path / "b.fa").write_text(f">b\n{reverse_complement(text[20:])}\n")

    def run(words):
        status, printed = main(["msa", *words.split()]), capsys.readouterr()
        return status, printed.out, printed.err

    assert "--strand both" in run("a.fa b.fa")[2]
    assert run("a.fa b.fa --strand +")[2] == ""
    for how in "a.fa b.fa", "a.fa b.fa --merge", "b.fa --add-to a.fa":
        _, out, err = run(f"{how} --strand both --consensus --min-coverage 2 -f json")
        assert json.loads(out)["strands"] == ["+", "-"] and "reverse-complemented 'b'" in err
        assert json.loads(out)["consensus"] == "-" * 20 + text[20:60] + "-" * 30
    _, out, err = run("b.fa --add-to a.fa --strand both --keep-length -f tsv")
    line = dict(zip(*(each.split("\t") for each in out.splitlines()), strict=True))
    assert (line["columns"], line["strands"]) == ("60", "+;-") and "30 inserted residues" in err
    for wrong in "--keep-length", "--min-coverage 2", "--merge --method exact", "--keep --strand both":
        assert run(f"a.fa {wrong}")[0] == 2
