"""Strands and circles, against aligning each strand with each rotation."""

import pickle
import random
import warnings

import numpy as np
import pytest
import samples
from Bio.Seq import Seq

import seqlattice as sl
from seqlattice.dp.optimum import optimal_path, optimum
from seqlattice.engine import Problem
from seqlattice.pairwise import rotation
from seqlattice.pairwise.alignment import parts_of

pytestmark = pytest.mark.filterwarnings("ignore:the other strand")

REFERENCE = "ATGGCTAGCAAGGTTCCGATTACGGCATTGACCTGA"
MINUS_READ, READ_OVER_THE_ORIGIN = "CAATGCCGTAATCGGAACCTTGCT", "GCATTGACCTGAATGGCTAGCAAG"


def other_strand(text):
    return str(Seq(text).reverse_complement())


def in_order(read, reference, mode):
    return (read, reference) if mode == "infix" else (reference, read)


def by_trying_all(read, reference, scheme, mode, circular):
    """The best score of each strand."""
    turns = range(max(len(reference), 1)) if circular else [0]
    rotations = [reference[at:] + reference[:at] for at in turns]
    return [
        max(optimum(Problem(*in_order(text, each, mode), scheme, mode)) for each in rotations)
        for text in (read, other_strand(read))
    ]


def random_scheme(rng):
    kinds = sl.Linear, sl.Affine, sl.Constant, sl.Restricted
    if rng.random() < 0.3:
        return sl.Scheme("NUC.4.4")
    if rng.random() < 0.5:
        return sl.Scheme(sl.Matrix.uniform(rng.randint(0, 3), -rng.randint(0, 4)), samples.gap(rng, kinds))
    return sl.Scheme(samples.scheme(rng, "ACGT").matrix, samples.gap(rng, kinds))


def check_positions(found, read, reference, mode):
    """The rows are what the strand and the span say, and `map_position` pairs what they pair."""
    (read_span, span), rows = in_order(*found.span, mode), in_order(*found.core().rows, mode)
    part = read[slice(*read_span)]
    assert rows[0].replace("-", "") == (other_strand(part) if found.strand == "-" else part)
    assert rows[1].replace("-", "") == (reference * 2)[slice(*span)]
    assert span[1] - span[0] <= len(reference) and span[0] <= len(reference)
    of_read = iter(list(range(*read_span))[:: -1 if found.strand == "-" else 1])
    of_reference = (at % len(reference) for at in range(*span))
    columns = [
        (None if x == "-" else next(of_read), None if y == "-" else next(of_reference))
        for x, y in zip(*rows, strict=True)
    ]
    to_read, to_reference = in_order("a", "b", mode)
    forth, back = dict(columns), {j: i for i, j in columns}
    assert found.map_position(np.arange(len(read)), to_reference).tolist() == [
        forth.get(i) for i in range(len(read))
    ]
    assert [found.map_position(j, to_read) for j in range(len(reference))] == [
        back.get(j) for j in range(len(reference))
    ]


def test_the_values_of_two_small_jobs():
    found = sl.align(MINUS_READ, REFERENCE, mode="infix", strand="both")
    assert (found.score, found.strand, found.span, found.rotation) == (120, "-", ((0, 24), (6, 30)), None)
    assert (found.sequences, found.core().identity) == ((MINUS_READ, REFERENCE), 1)
    found = sl.align(READ_OVER_THE_ORIGIN, REFERENCE, mode="infix", circular=True)
    assert (found.score, found.strand, found.span) == (120, "+", ((0, 24), (24, 48)))


@pytest.mark.parametrize(
    ("mode", "circular"),
    [
        (mode, circular)
        for mode in samples.MODES
        for circular in (False, True)
        if not (circular and mode == "overlap")
    ],
)
def test_small_pairs_against_every_strand_and_rotation(mode, circular):
    rng = random.Random(17)
    for _ in range(60):
        scheme, reference = random_scheme(rng), samples.sequence(rng, rng.randint(0, 14), "ACGT")
        read = samples.relative(rng, (reference * 3)[rng.randint(0, 9) :][: rng.randint(0, 30)], "ACGT", 0.15)
        read = other_strand(read) if rng.random() < 0.5 else read
        pair, scores = in_order(read, reference, mode), by_trying_all(read, reference, scheme, mode, circular)
        for strand, best in ("+", scores[0]), ("-", scores[1]), ("both", max(scores)):
            found = sl.align(*pair, scheme, mode=mode, strand=strand, circular=circular)
            assert found.score == best == sl.rescore(found.rows, scheme, mode=mode) and found.rotation_proven
            assert found.strand == ("+-"[scores[1] > scores[0]] if strand == "both" else strand)
            assert sl.score(*pair, scheme, mode=mode, strand=strand, circular=circular) == best
            check_positions(found, read, reference, mode)
        assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("mode", samples.MODES)
def test_seeds_change_no_alignment(mode):
    """References with repeats, inverted ones too, and reads on both sides of what the seeds can prove."""
    rng = random.Random(3)
    for _ in range(150):
        scheme = rng.choice(
            [sl.Scheme("NUC.4.4"), sl.Scheme(sl.Matrix.iupac(1, -3), sl.Linear(2)), random_scheme(rng)]
        )
        letters = "ACGT" * 20 + "NR" if "N" in (scheme.matrix.letters or "N") else "ACGT"
        unit = samples.sequence(rng, rng.randint(20, 150), letters)
        pieces = [unit, other_strand(unit), unit[:7] * 9, samples.sequence(rng, 200, letters)]
        reference = "".join(
            samples.relative(rng, each, letters, 0.02, 0) for each in rng.choices(pieces, k=5)
        )
        start = rng.randrange(len(reference)) * (mode != "global")
        read = reference[start : start + rng.randint(30, 200)] if mode != "global" else reference
        read = samples.relative(rng, read, letters, rng.choice([0, 0.02, 0.08]), rng.choice([0, 0.01]))
        read = other_strand(read) if rng.random() < 0.5 else read
        full = [
            optimal_path(Problem(*in_order(text, reference, mode), scheme, mode))
            for text in (read, other_strand(read))
        ]
        found = sl.align(*in_order(read, reference, mode), scheme, mode=mode, strand="both")
        assert parts_of(found)[1:] == max(full, key=lambda each: each[0])


@pytest.mark.parametrize("mode", ["infix", "local", "global"])
@pytest.mark.parametrize("length", [60, 200, 410])
def test_seeded_and_overlong_reads_on_a_circle(mode, length):
    rng = random.Random(length)
    for _ in range(4):
        reference = samples.sequence(rng, 200, "ACGT")
        read = samples.relative(rng, (reference * 4)[rng.randint(150, 200) :][:length], "ACGT", 0.02, 0.005)
        found = sl.align(
            *in_order(other_strand(read), reference, mode), mode=mode, strand="both", circular=True
        )
        assert found.score == max(by_trying_all(read, reference, None, mode, True))
        check_positions(found, other_strand(read), reference, mode)
        assert tuple(found.to_biopython()) == found.rows


def test_a_limit_on_gaps_holds_on_a_circle():
    scheme = sl.Scheme("NUC.4.4", sl.Limited(1, 1, 2))
    read = READ_OVER_THE_ORIGIN[:10] + READ_OVER_THE_ORIGIN[14:]
    found = sl.align(read, REFERENCE, scheme, mode="infix", circular=True)
    assert found.score == by_trying_all(read, REFERENCE, scheme, "infix", True)[0]


def test_long_circles_get_a_rotation_that_says_it_is_not_proven(monkeypatch):
    monkeypatch.setattr(rotation, "MAX_CELLS_FOR_A_PROOF", 1000)
    reference = samples.sequence(random.Random(1), 500, "ACGT")
    read = other_strand(reference[321:] + reference[:321])
    found = sl.align(reference, read, strand="both", circular=True)
    assert (found.rotation, found.strand, found.identity, found.rotation_proven) == (321, "-", 1, False)
    assert "not proven" in str(found)
    with pytest.warns(UserWarning, match="not proven"):
        assert sl.score(reference, read, strand="both", circular=True) == found.score


def test_complements_keep_case_codes_and_rna():
    codes = "ACGTRYSWKMBDHVNacgtry"
    assert sl.align("ACGT", codes, "NUC.4.4", strand="-").rows[1].replace("-", "") == other_strand(codes)
    assert sl.align("ACGU", "aaCGUU", strand="-").rows[1] == "AACGuu"


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sl.align("MKVLE", "MKLE", strand="both"), "these are proteins"),
        (lambda: sl.score("MKVLE", "MKLE", samples.UNIT, strand="-"), "these are proteins"),
        (lambda: sl.winner("MKVLE", "MKLE", strand="both"), "these are proteins"),
        (lambda: sl.search("MKVLE", ["MKLE"], strand="both"), "proteins"),
        (lambda: sl.score_matrix(["MKVHA", "MKDA"], strand="both"), "proteins"),
        (lambda: sl.align("ACGT", "ACG", "BLOSUM62", strand="-"), "the scheme is for proteins"),
        (lambda: sl.align("ACGT", "AC1", samples.UNIT, strand="-"), "'1' at position 3"),
        (lambda: sl.align_many([], strand="reverse"), "strand must be"),
        (lambda: sl.align("ACGT", "ACG", circular="no"), "True or False"),
        (lambda: sl.align("ACGT", "ACG", mode="overlap", circular=True), 'mode="infix"'),
        (lambda: sl.align("ACGT", "ACG", sl.Scheme("NUC.4.4", end_gap="free"), circular=True), "no ends"),
        (lambda: sl.align("ACGT", "ACG").map_position(4), "outside a"),
        (lambda: sl.align("ACGT", "ACG").map_position([0.5]), "whole numbers"),
        (lambda: sl.align("ACGT", "ACG").map_position(0, "c"), "to must be"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(sl.InputError, match=message):
        call()


@pytest.mark.parametrize("circular", [False, True])
@pytest.mark.parametrize("strand", ["+", "-", "both"])
def test_the_batch_calls_and_winners_agree_with_align(strand, circular):
    options = {"mode": "infix", "strand": strand, "circular": circular}
    reads, references = [MINUS_READ, READ_OVER_THE_ORIGIN], [REFERENCE, REFERENCE[5:], "ACGTTGCA"]
    pairs = [(read, reference) for read in reads for reference in references]
    single = [sl.align(*pair, **options) for pair in pairs]
    assert list(sl.align_many(pairs, **options)) == single
    assert sl.score_matrix(reads, references, **options).ravel().tolist() == [each.score for each in single]
    hits = sl.search(reads[1], references, **options)
    expected = sorted(single[3:], key=lambda each: -each.score)
    assert [(x.score, x.strand, x.span) for x in hits] == [(x.score, x.strand, x.span) for x in expected]
    for pair, found in zip(pairs, sl.winner_many(pairs, **options), strict=True):
        assert found == sl.winner(*pair, **options)
        assert found.optima == tuple(sl.score(*pair, scheme, **options) for scheme in found.schemes)
        assert found.scores == tuple(sl.rescore(found.rows, scheme, mode="infix") for scheme in found.schemes)
        assert found.alignment.score == sl.score(*pair, found.alignment.scheme, **options)


@pytest.mark.parametrize("rule", ["sum", "vote", "minimax", "priority", "posterior"])
def test_every_rule_finds_a_read_of_the_other_strand_over_the_origin(rule):
    read = other_strand(READ_OVER_THE_ORIGIN)
    found = sl.winner(read, REFERENCE, rule=rule, mode="infix", strand="both", circular=True)
    assert (found.alignment.strand, found.alignment.span[1], found.losses) == ("-", (24, 48), (0, 0, 0))


def test_criteria_choose_on_the_best_strand():
    found = sl.align("GGCAAAGTCC", other_strand("GGCAAGTCC"), strand="both", prefer="gaps-right")
    assert (found.strand, found.rows[1]) == ("-", "GGCAA-GTCC")


@pytest.mark.parametrize(
    "call",
    [
        sl.align,
        sl.score,
        sl.winner,
        lambda a, b, mode: sl.search(a, [b, b], mode=mode),
        lambda a, b, mode: list(sl.align_many([(a, b)] * 3, mode=mode)),
        lambda a, b, mode: list(sl.winner_many([(a, b)] * 3, mode=mode)),
    ],
)
def test_one_note_if_the_other_strand_plainly_fits_better(call):
    rng = random.Random(2)
    reference = samples.sequence(rng, 2000, "ACGT")
    read = samples.relative(rng, reference[500:650], "ACGT", 0.03, 0.005)
    cases = {
        read: 0,
        other_strand(read): 1,
        other_strand(reference[:20]): 1,
        samples.sequence(rng, 150, "ACGT"): 0,
    }
    for text, expected in cases.items():
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always")
            call(text, reference, mode="infix")
        assert ['strand="both"' in str(note.message) for note in notes] == [True] * expected


def test_ambiguity_codes_match_if_they_share_a_base():
    assert sl.distance("ACRTGYNA", "ACGTGCAA", sl.Costs.iupac()) == 0
    assert sl.distance("acRugYNA", "ACCTGCAA", sl.Costs.iupac(2, 3)) == 2
    scheme = sl.Scheme(sl.Matrix.iupac(1, -1), sl.Linear(2))
    found = sl.align("TGCYGTRATNGG", REFERENCE, scheme, mode="infix", strand="both")
    assert (found.score, found.strand, found.span[1]) == (12, "-", (15, 27))


def test_text_shows_the_core_at_its_true_positions():
    text = str(
        sl.align(other_strand(READ_OVER_THE_ORIGIN), REFERENCE, mode="infix", strand="both", circular=True)
    )
    assert f"a 24 {READ_OVER_THE_ORIGIN} 1\n" in text and text.endswith(f"b 25 {READ_OVER_THE_ORIGIN} 12")
    assert "24/24 (100.0%)" in text and "1-24 of a, 25-12 of b" in text
