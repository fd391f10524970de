"""Five laws that a family's alignment keeps, at sizes on both sides of the thresholds in the code.

1. Unknown is not different.  2. Absent is not different.  3. Company does no harm.
4. Copies change nothing but weights.  5. The strand is never silently wrong.
"""

import random
import warnings

import numpy as np
import pytest
from Bio.Seq import reverse_complement
from simulate import evolve

import seqlattice as sl

LETTERS = {"nucleotide": "ACGT", "protein": "ACDEFGHIKLMNPQRSTVWY"}
UNKNOWN = {"nucleotide": "N", "protein": "X"}

#: Sequences and their length: all pairs, sampled pairs, seeds, a million cells, and genomes.
SHAPES = [(3, 300), (30, 300), (34, 300), (260, 200), (4, 1100), (4, 5200)]
every_shape = pytest.mark.parametrize(("size", "length"), SHAPES)
both_types = pytest.mark.parametrize("kind", LETTERS)


def random_text(rng, length, kind="nucleotide"):
    return "".join(rng.choices(LETTERS[kind], k=length))


def changed(rng, text, share, kind="nucleotide"):
    return "".join(rng.choice(LETTERS[kind]) if rng.random() < share else letter for letter in text)


def columns(row):
    return [column for column, letter in enumerate(row) if letter != "-"]


def aligned(sequences, **options):
    found = sl.msa(sequences, **options)
    assert [row.replace("-", "") for row in found.rows[-len(sequences) :]] == list(sequences)
    return found


def relatives(seed, size, length, kind):
    """Their true alignment has a few gaps."""
    return evolve(seed, size, length, 0.1 if kind == "nucleotide" else 0.3, kind=kind, indel_rate=0.02)


@every_shape
@both_types
def test_masking_adds_no_gap(size, length, kind):
    rng, sequences = random.Random(size), relatives(1, size, length, kind).sequences
    masked = list(sequences)
    for row in range(1, size):
        count = rng.randint(5, length // 3)
        start = rng.choice([0, len(masked[row]) - count, *rng.sample(range(len(masked[row]) - count), 4)])
        masked[row] = masked[row][:start] + UNKNOWN[kind] * count + masked[row][start + count :]
    found = aligned(masked)
    assert len(found) <= len(aligned(sequences, method="posterior")) + 2
    assert found.identities().min() > 0.6


def test_two_copies_with_different_masks_have_no_gap():
    text = random_text(random.Random(0), 6000)
    masked = [text[:2100] + "N" * 280 + text[2380:], text[:600] + "N" * 1500 + text[2100:]]
    found = aligned(masked, method="posterior")
    assert found.rows == tuple(masked) == aligned(masked).rows
    assert found.consensus() == text
    assert found.confidence().min() > 0.99


@pytest.mark.parametrize("seed", range(8))
@both_types
def test_residues_that_face_a_mask_or_lie_between_two_stay_in_place(seed, kind):
    rng, unknown = random.Random(seed), UNKNOWN[kind]
    root = random_text(rng, 900, kind)
    first, second, third = (changed(rng, root, 0.1, kind) for _ in range(3))
    masked = (
        unknown * 200 + first[200:],
        second[:100] + unknown * 200 + second[300:],
        unknown * 65 + third[65:67] + unknown * 328 + third[395:],
    )
    assert aligned(masked[:2]).rows == masked[:2]
    assert aligned(masked).rows == masked


@every_shape
@both_types
def test_cutting_off_ends_moves_no_other_residue(size, length, kind):
    rng = random.Random(size)
    root = random_text(rng, length, kind)
    whole = [changed(rng, root, 0.03, kind) for _ in range(size)]
    starts = [0, *(rng.randrange(length - 60) for _ in whole[1:])]
    ends = [length, *(rng.randint(start + 60, length) for start in starts[1:])]
    found = aligned([text[start:end] for text, start, end in zip(whole, starts, ends, strict=True)])
    assert list(map(columns, found.rows)) == [list(range(*span)) for span in zip(starts, ends, strict=True)]


@pytest.mark.parametrize("count", [2, 6, 25, 40, 300])
@pytest.mark.parametrize(("kind", "length", "step"), [("nucleotide", 150, 105), ("protein", 150, 110)])
def test_sequences_that_only_overlap_form_a_chain(kind, length, step, count):
    rng = random.Random(count)
    text = random_text(rng, step * (count - 1) + length, kind)
    found = aligned([changed(rng, text[step * z : step * z + length], 0.01, kind) for z in range(count)])
    assert (len(found), found.method) == (len(text), "posterior")
    assert [columns(row)[0] for row in found.rows] == list(range(0, step * count, step))
    assert count > 6 or np.median(found.confidence()) > 0.9


@pytest.mark.parametrize("size", [1, 20])
def test_proteins_that_share_one_domain_are_aligned_by_it(size):
    rng = random.Random(size)
    before, domain, after = (random_text(rng, length, "protein") for length in (400, 90, 400))
    first, second = (
        before + changed(rng, domain, 0.25, "protein"),
        changed(rng, domain, 0.25, "protein") + after,
    )
    rows = aligned([changed(rng, text, 0.1, "protein") for text in [first] * size + [second] * size]).rows
    assert columns(rows[0])[410:480] == columns(rows[-1])[10:80]


@pytest.mark.parametrize("copies", [10, 30, 150])
@pytest.mark.parametrize("added", [False, True], ids=["together", "add_to"])
def test_amplicons_do_not_part_their_genes(copies, added):
    rng = random.Random(copies)
    gene = random_text(rng, 1500)
    genes = [gene, changed(rng, gene, 0.13)]
    amplicons = [changed(rng, each[500:750], 0.013) for each in genes for _ in range(copies)]
    found = aligned(genes, add_to=amplicons) if added else aligned(genes + amplicons)
    assert len(found) == 1500


@pytest.mark.parametrize("crowd", [20, 60, 300])
def test_single_domains_do_not_part_whole_proteins_with_two_copies(crowd):
    rng = random.Random(crowd)
    domain, linker = random_text(rng, 70, "protein"), random_text(rng, 40, "protein")
    root = changed(rng, domain, 0.3, "protein") + linker + changed(rng, domain, 0.3, "protein")
    whole = [changed(rng, root, 0.35, "protein") for _ in range(4)]
    singles = [
        changed(rng, rng.choice([each[:70], each[110:]]), 0.15, "protein") for each in whole * (crowd // 4)
    ]
    rows = aligned(whole + singles).rows[:4]
    assert sl.compare(rows, whole).q > 0.95


@both_types
def test_an_insertion_that_one_member_of_each_group_has_is_aligned(kind):
    rng = random.Random(3)
    root, insertion = random_text(rng, 300, kind), random_text(rng, 50, kind)
    groups = []
    for parent in (changed(rng, root, 0.15, kind) for _ in range(2)):
        members = [changed(rng, parent, 0.03, kind) for _ in range(60)]
        groups.append([f"{each[:150]}{'-' * 50}{each[150:]}" for each in members[1:]])
        groups[-1].append(members[0][:150] + changed(rng, insertion, 0.05, kind) + members[0][150:])
    assert len(sl.merge(groups)) == 350


@pytest.mark.parametrize("size", [2, 7, 40])
@pytest.mark.parametrize("step", [1, -1])
def test_a_domain_beyond_a_long_insertion_is_aligned_though_the_others_have_tails(size, step):
    """Pairing the insertion with the domain and the tails would need no long gap."""
    rng = random.Random(size)
    for _ in range(4):
        first, second = (random_text(rng, length, "protein") for length in (110, 65))
        copies = [[changed(rng, each, 0.25, "protein") for each in (first, second)] for _ in range(size)]
        family = [random_text(rng, 250, "protein").join(copies[0])]
        family += ["".join(each) + random_text(rng, 280, "protein") for each in copies[1:]]
        rows = [row[::step] for row in aligned([each[::step] for each in family], method="posterior").rows]
        assert columns(rows[0])[375:410] == columns(rows[1])[125:160]


@every_shape
@both_types
def test_strangers_and_fragments_do_no_harm(size, length, kind):
    rng, family = random.Random(size), relatives(2, size, length, kind)
    strangers = [random_text(rng, count, kind) for count in (length // 2, length, 2 * length, 2 * length)]
    fragments = [changed(rng, text[40:110], 0.02, kind) for text in rng.choices(family.sequences, k=size + 5)]
    alone = sl.compare(aligned(family.sequences, method="posterior"), family.rows).q
    assert (
        sl.compare(aligned([*family.sequences, *strangers, *fragments]).rows[:size], family.rows).q
        > alone - 0.01
    )


def test_distant_relatives_find_each_other_among_many_strangers():
    rng = random.Random(1)
    root = random_text(rng, 90, "protein")
    family = [changed(rng, root, 0.36, "protein") for _ in range(4)]
    strangers = [random_text(rng, rng.randint(40, 120), "protein") for _ in range(700)]
    assert sl.compare(aligned(family + strangers).rows[:4], family).q > 0.9


@every_shape
def test_copies_change_no_row(size, length):
    sequences = relatives(3, size, length, "nucleotide").sequences
    alone = aligned(sequences, method="posterior").rows
    assert aligned([*sequences, *[sequences[1]] * 300], method="posterior").rows == (
        *alone,
        *[alone[1]] * 300,
    )


@every_shape
def test_a_turned_member_brings_a_note_or_is_turned_back(size, length):
    rng, sequences = random.Random(size), relatives(4, size, length, "nucleotide").sequences
    strands = ["+", "-", *rng.choices("+-", k=size - 2)]
    mixed = [
        text if sign == "+" else reverse_complement(text)
        for text, sign in zip(sequences, strands, strict=True)
    ]
    with pytest.warns(UserWarning, match='same strand.*strand="both"'):
        assert aligned(mixed).method == "posterior"
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = sl.msa(mixed, strand="both", method="posterior")
        assert found.rows == sl.msa(sequences, method="posterior").rows
    assert list(found.strands) == strands


@pytest.mark.parametrize("count", [12, 300])
def test_overlapping_reads_of_both_strands_are_turned_along_their_chain(count):
    rng = random.Random(count)
    text = random_text(rng, 100 * count + 100)
    strands = ["+", *rng.choices("+-", k=count - 1)]
    reads = [text[100 * z : 100 * z + 200] for z in range(count)]
    mixed = [
        read if sign == "+" else reverse_complement(read) for read, sign in zip(reads, strands, strict=True)
    ]
    found = sl.msa(mixed, strand="both")
    assert (found.consensus(min_coverage=1), list(found.strands)) == (text, strands)


@pytest.mark.parametrize("options", [{}, {"method": "refine"}, {"costs": sl.Costs.uniform()}], ids=str)
def test_every_method_notices_the_strand_of_a_distant_relative(options):
    sequences = list(evolve(5, 5, 400, 0.45, kind="nucleotide").sequences)
    sequences[3] = reverse_complement(sequences[3])
    with pytest.warns(UserWarning, match="'seq4' fits"):
        sl.msa(sequences, **options, time_limit=5)
    assert sl.msa(sequences, **options, strand="both", time_limit=5).strands == ("+", "+", "+", "-", "+")


def test_unknown_ends_run_straight_through_the_unknown_letters_of_others():
    text = random_text(random.Random(1), 80)
    rows = aligned(["T" + "N" * 9 + text, "N" * 6 + text[:-1], "N" * 14 + text[:-2]]).rows
    assert not any("-" in row.strip("-") for row in rows)
