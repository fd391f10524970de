"""The sums over all alignments: against enumeration, across back ends and kinds of number, and at length."""

import itertools
import random

import numpy as np
import oracle
import posterior_oracle as exact
import pytest
import samples
from samples import AMINO_ACIDS, MODES
from small_cases import GAPS, LETTERS, cases, uniform

import seqlattice as sl
from seqlattice.dp import CERTAIN
from seqlattice.dp._posterior import Sums
from seqlattice.dp.odds import Model, built_in_model, scheme_odds
from seqlattice.dp.posterior import Posterior

TOLERANCE = 1e-5


def sums_for(a, b, alphabet, *odds, **options):
    members = [(each, alphabet.encode(a, "a"), alphabet.encode(b, "b"), 1 / len(odds)) for each in odds]
    return Sums(members, lambda: sl.NoAlignmentError("none"), **options)


def model_sums(a, b, model, mode="global", **options):
    odds = [model.odds(mode, each) for each in model.components]
    return sums_for(a, b, model.alphabet, *odds, by_evidence=True, **options)


def scheme_sums(a, b, scheme, mode="global", **options):
    return sums_for(a, b, *scheme_odds(scheme, mode, (a, b), "nucleotide"), **options)


def random_model(rng):
    """Asymmetric in everything, so that no swap of a with b or of the two directions goes unseen."""

    def numbers(rows, spread):
        return [[rng.uniform(-spread, spread) for _ in "ACGT"] for _ in range(rows)]

    def component():
        return {
            "pairs": numbers(4, 2),
            "sites": numbers(6, 0.5),
            "gaps": [[rng.uniform(0, 2), rng.uniform(0.3, 1)], [rng.uniform(1, 3), rng.uniform(0.1, 0.2)]],
            "end_gap": [rng.uniform(-1, 1), rng.uniform(0, 0.1)],
            "both_overhang": rng.uniform(0, 3),
        }

    components = [component() for _ in range(rng.randint(1, 2))]
    return Model({**built_in_model("nucleotide").stored, "components": components})


def assert_exact(sums, weighted, m, n):
    assert np.abs(sums.dense() - exact.chances(weighted, m, n)).max() < TOLERANCE
    assert np.exp(sums.log_totals()).mean() == pytest.approx(float(exact.total(weighted)), rel=TOLERANCE)


@pytest.mark.parametrize("mode", MODES)
def test_a_model_against_enumeration(mode):
    rng = random.Random(mode)
    models = [built_in_model("protein"), built_in_model("nucleotide"), *(random_model(rng) for _ in range(6))]
    shapes = [(1, 1), (1, 4), (4, 1), (5, 5), (2, 15), (17, 2), (2, 33), (3, 6)]
    for model, (m, n) in [*zip(models, shapes, strict=True), (models[0], (5, 5)), (models[1], (4, 5))]:
        a, b = (samples.sequence(rng, length, model.stored["letters"]) for length in (m, n))
        weighted = exact.under_model(a, b, model.stored, mode)
        for wide in (False, True):
            assert_exact(model_sums(a, b, model, mode, wide=wide), weighted, m, n)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("kind", GAPS)
def test_a_scheme_against_enumeration(kind, mode):
    checked = 0
    for a, b, scheme, scoring in cases(kind, mode, 30, longest=4):
        scores = [float(scoring.pair(x, y)) for x, y in itertools.product(LETTERS, repeat=2)]
        if not (a and b):
            continue
        if max(scores) <= 0 or sum(scores) >= 0:
            with pytest.raises(sl.InputError, match="cannot be turned into probabilities"):
                scheme_sums(a, b, scheme, mode)
            continue
        weighted = exact.under_scoring(a, b, scoring, exact.karlin_altschul_lambda(scores, [1 / 9] * 9))
        if not exact.total(weighted):
            with pytest.raises(sl.NoAlignmentError):
                scheme_sums(a, b, scheme, mode).dense()
            continue
        for wide in (False, True):
            assert_exact(scheme_sums(a, b, scheme, mode, wide=wide), weighted, len(a), len(b))
        checked += 1
    assert checked


def by_logarithms(a, b, pair, gap, free_ends):
    """Chances under an affine gap in nats, by Gotoh's three tables in double logarithms."""

    def forward(a, b):
        """For each cell, the log of the weight of all that ends there."""
        m, n = len(a), len(b)
        paired, down, right = np.full((3, m + 1, n + 1), -np.inf)
        paired[0, 0] = 0
        for diagonal in range(1, m + n + 1):
            i = np.arange(max(0, diagonal - n), min(m, diagonal) + 1)
            j = diagonal - i
            charged_row, charged_column = (~((x % size == 0) & free_ends) for x, size in ((i, m), (j, n)))
            opened = np.logaddexp(paired[i - 1, j], right[i - 1, j]) - gap[0] * charged_column
            down[i, j] = np.where(i, np.logaddexp(opened, down[i - 1, j]) - gap[1] * charged_column, -np.inf)
            opened = np.logaddexp(paired[i, j - 1], down[i, j - 1]) - gap[0] * charged_row
            right[i, j] = np.where(j, np.logaddexp(opened, right[i, j - 1]) - gap[1] * charged_row, -np.inf)
            before = np.logaddexp.reduce([table[i - 1, j - 1] for table in (paired, down, right)])
            paired[i, j] = np.where(i * j, before + pair(a[i - 1], b[j - 1]), -np.inf)
        return np.logaddexp.reduce([paired, down, right])

    a, b = (np.frombuffer(text.encode(), np.uint8) for text in (a, b))
    before, after = forward(a, b), forward(a[::-1], b[::-1])[::-1, ::-1]
    return np.exp(before[:-1, :-1] + pair(a[:, None], b) + after[1:, 1:] - before[-1, -1]), before[-1, -1]


def hard_pairs():
    """Pairs whose weights leave the range of a float, within a row or from row to row."""
    rng = random.Random(1)
    x, y, z = (samples.sequence(rng, length, "ACGT") for length in (170, 120, 90))
    return {
        "identical": (x + y, x + y),
        "related": (x, samples.relative(rng, x, "ACGT")),
        "unrelated": (x, y),
        "unequal": (x[100:120], x + y + z),
        "unequal the other way": (x + y + z, x[100:120]),
        "swapped halves": (x + y, y + x),
        "a long insertion": (z + x + y, z + y),
        "two copies": (y, y + z + y),
        "one letter": ("A" * 150, "A" * 100),
        "nothing in common": ("A" * 150, "C" * 100),
    }


@pytest.mark.parametrize(("name", "mode"), list(zip(hard_pairs(), itertools.cycle(["global", "overlap"]))))
def test_long_pairs_against_logarithms(name, mode):
    a, b = hard_pairs()[name]
    nats = exact.karlin_altschul_lambda([2, -3], [0.25, 0.75])
    expected, log_total = by_logarithms(
        a, b, lambda x, y: np.where(x == y, 2, -3) * nats, (5 * nats, 2 * nats), mode == "overlap"
    )
    for gap in (sl.Affine(5, 2), sl.Restricted(5, 2, max(len(a), len(b)) - 1)):
        sums = scheme_sums(a, b, uniform(2, -3, gap), mode)
        assert np.abs(sums.dense() - expected).max() < 1e-4
        assert sums.log_totals() == pytest.approx([log_total], abs=1e-3)


@pytest.mark.parametrize("name", hard_pairs())
@pytest.mark.parametrize("mode", MODES)
def test_plain_floats_are_used_only_where_they_are_right(name, mode):
    a, b = hard_pairs()[name]
    model = built_in_model("nucleotide")
    chances = model_sums(a, b, model, mode).dense()
    assert np.abs(chances - model_sums(a, b, model, mode, wide=True).dense()).max() < TOLERANCE
    assert np.abs(chances - model_sums(b, a, model, mode).dense().T).max() < 1e-4 or mode == "infix"
    assert max(chances.sum(axis=0).max(), chances.sum(axis=1).max()) < 1 + 1e-4


def everything(sums):
    partners = np.zeros(len(sums.dense()), np.int32)
    arrays = [sums.dense(), *sums.sparse(600), *sums.chances_of(partners), sums.best_partners()]
    return [array.tobytes() for array in arrays], sums.log_totals()


@pytest.mark.parametrize("mode", MODES)
def test_every_backend_and_block_size_gives_the_same_bits(mode, every_backend):
    rng = random.Random(mode)
    model, scheme = built_in_model("protein"), sl.Scheme("BLOSUM62")
    for length, wide in itertools.product((1, 14, 15, 31, 70, 254, 255, 530), (False, True)):
        b = samples.sequence(rng, length)
        a = samples.relative(rng, b, change=rng.choice([0.05, 0.7]))[:60]
        for make, weights in ((model_sums, model), (scheme_sums, scheme)):
            first, *others = (
                everything(make(a, b, weights, mode, wide=wide, block=block))
                for block, _ in zip(itertools.cycle([0, 1, 7]), every_backend())
            )
            assert all(other == first for other in others)


def wholes(chances):
    return (chances * np.float32(CERTAIN) + np.float32(0.5)).astype(np.int64)


def test_the_sparse_form_holds_the_likely_pairs():
    rng = random.Random(2)
    for length, least in ((5, 1), (40, 1), (130, 655), (130, CERTAIN // 2)):
        a = samples.sequence(rng, length)
        sums = model_sums(a, samples.relative(rng, a, change=0.6), built_in_model("protein"))
        dense, (starts, columns, chances) = wholes(sums.dense()), sums.sparse(least)
        found = np.zeros_like(dense)
        rows = np.repeat(np.arange(length), np.diff(starts))
        found[rows, columns] = chances
        assert (np.diff(rows * 1000 + columns) > 0).all()
        assert chances.min() >= least > dense[found == 0].max(initial=0) - 1
        assert np.abs(found - dense)[found > 0].max() <= 1


@pytest.mark.parametrize("mode", ["global", "overlap", "infix"])
def test_the_path_has_the_greatest_sum_of_chances(mode):
    rng = random.Random(mode)
    for length in (1, 2, 5, 17, 60, 280):
        a = samples.sequence(rng, length)
        b = samples.relative(rng, a, change=0.75, indel=0.05)
        posterior = Posterior((a, b), mode=mode, sequence_type="protein")
        chances, best = posterior.probabilities().astype(float), np.zeros(len(b) + 1)
        for row in chances:
            best[1:] = np.maximum.accumulate(np.maximum(best[1:], best[:-1] + row))
        rows = posterior.path().rows(a, b)
        assert [row.replace("-", "") for row in rows] == [a, b]
        found = sum(chances[pair] for pair in exact.pairs_of(oracle.Placed(rows)))
        assert found == pytest.approx(best[-1], abs=length / CERTAIN)


def test_a_panel_is_the_weighted_mean_of_its_members():
    a, b = (str(record.seq) for record in samples.globins()[:2])
    panel = [sl.Scheme("BLOSUM62"), sl.Scheme("PAM250", sl.Restricted(10, 2, 5)), sl.Scheme("BLOSUM45")]
    alone = [Posterior((a, b), schemes=[scheme]).probabilities() for scheme in panel]
    together = Posterior((a, b), schemes=panel, weights=[3, 1, 0]).probabilities()
    assert np.abs(together - (3 * alone[0] + alone[1]) / 4).max() < 1e-6


def test_the_unit_of_a_scheme_does_not_matter():
    a, b = "ACGTTGCAAGT", "ACGTGCATAGT"
    plain, tenths, huge = (
        Posterior(
            (a, b), schemes=[uniform(2 * unit, -3 * unit, sl.Affine(5 * unit, 2 * unit))]
        ).probabilities()
        for unit in (1, 0.5, 10**6)
    )
    assert max(np.abs(plain - tenths).max(), np.abs(plain - huge).max()) < TOLERANCE


def test_an_ambiguous_letter_has_the_mean_odds_of_its_meanings():
    model = built_in_model("protein")
    odds, code = np.exp(model.odds().scores.pairs), model.alphabet.letters.index
    shares = np.array([model.background[letter] for letter in "DN"])
    for other in map(code, AMINO_ACIDS):
        assert odds[code("B"), other] == pytest.approx(
            shares @ odds[[code("D"), code("N")], other] / shares.sum()
        )
