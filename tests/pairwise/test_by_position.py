"""Profiles, arrays and gap costs by position, against every alignment and against Biopython."""

import pickle
import random
import tracemalloc
from math import exp, inf

import numpy as np
import oracle
import pytest
from Bio import Align
from position_cases import LETTERS, SOURCES, best_by_recurrence, random_case
from posterior_oracle import pairs_of
from samples import AMINO_ACIDS, MODES, relative, sequence
from small_cases import placed

import seqlattice as sl
from seqlattice.dp import _rows

every_kind = pytest.mark.parametrize(("source", "mode"), [(s, m) for s in SOURCES for m in MODES])
AFFINE = ("by position", "affine")


def small_cases(source, mode, count, shortest=0, **options):
    rng, longest = random.Random(f"{source} {mode}"), 3 if mode == "local" else 4
    for _ in range(count):
        lengths = rng.randint(shortest, longest), rng.randint(shortest, longest)
        case = random_case(rng, source, *lengths, **{"gaps": AFFINE} if rng.random() < 0.5 else {}, **options)
        if scored := case.scored(mode):
            yield case, scored, max(score for score, _ in scored)
        else:
            with pytest.raises(sl.NoAlignmentError):
                sl.align(case.a, case.b, case.scheme, mode=mode)


def is_trimmed(case, each):
    """Whether a local alignment scores more than any of its parts."""
    columns = case.columns(each, "local")
    parts = [(x, y) for x in range(len(columns) + 1) for y in range(x, len(columns) + 1)]
    return all(sum(columns[x:y]) < sum(columns) for x, y in parts if y - x < len(columns))


@every_kind
def test_the_alignment_is_the_first_optimum_by_the_tie_rule(source, mode):
    for case, scored, best in small_cases(source, mode, 120):
        found = sl.align(case.a, case.b, case.scheme, mode=mode)
        assert found.score == sl.score(case.a, case.b, case.scheme, mode=mode) == best
        assert sl.rescore(found, case.scheme, mode=mode) == best
        assert list(found.column_scores()) == case.columns(placed(found), mode)
        optima = [
            each for score, each in scored if score == best and (mode != "local" or is_trimmed(case, each))
        ]
        assert found.rows == optima[0].rows
        assert not best or placed(found) == optima[0]


@every_kind
def test_counts_listings_and_criteria(source, mode):
    for case, scored, best in small_cases(source, mode, 40, 1):
        lattice = sl.Lattice(case.a, case.b, case.scheme, mode=mode)
        if mode == "local":
            scored = [(score, each) for score, each in scored if score > 0 and is_trimmed(case, each)]
        for within in (0, 3) if scored else ():
            near = {each for score, each in scored if score >= best - within}
            assert lattice.count(within) == len(near)
            assert {placed(each) for each in lattice.alignments(within)} == near
            smoothest = sl.align(case.a, case.b, case.scheme, mode=mode, prefer="smoothest", within=within)
            steps = [abs(np.diff(case.columns(each, mode))).sum() for each in near]
            assert smoothest.measures()["smoothest"] == min(steps)


@every_kind
def test_slack_and_margins(source, mode):
    for case, scored, best in small_cases(source, mode, 40, 1):
        slack = np.full((len(case.a) + 1, len(case.b) + 1), inf)
        for score, each in scored:
            for cell in each.cells():
                slack[cell] = min(slack[cell], best - score)
        assert np.array_equal(sl.Lattice(case.a, case.b, case.scheme, mode=mode).slack, slack)

        found, rivals = (
            sl.align(case.a, case.b, case.scheme, mode=mode),
            [(s, pairs_of(x)) for s, x in scored],
        )
        expected = []
        for move, (i, j) in zip(oracle.moves(found.rows), placed(found).cells(), strict=False):
            lacks = {
                "d": lambda pairs, i=i, j=j: (i, j) not in pairs,
                "v": lambda pairs, i=i: any(x == i for x, _ in pairs),
                "h": lambda pairs, j=j: any(y == j for _, y in pairs),
            }[move]
            expected.append(min((best - score for score, pairs in rivals if lacks(pairs)), default=inf))
        assert found.margins().tolist() == expected


@every_kind
def test_longer_pairs_on_every_back_end(source, mode, every_backend, monkeypatch):
    rng = random.Random(f"{source} {mode}")
    for n, size in (15, 1), (16, 1000), (31, 1), (32, 1), (33, 300), (64, 1), (70, 50_000):
        options = {"gaps": AFFINE} if n != 31 else {}
        case = random_case(rng, source, rng.randint(10, 50), n, size=size, **options)
        best, results = best_by_recurrence(case, mode), set()
        for _ in every_backend() if best > -inf else ():
            found = sl.align(case.a, case.b, case.scheme, mode=mode)
            assert found.score == best == sum(case.columns(placed(found), mode))
            problem = found._problem
            assert problem.plan.solve_by("any", problem.a, problem.b, True, 3)[1][1] == found._path
            monkeypatch.setattr(_rows, "STRIPS", (4, 2))
            results.add((found.rows, found.margins().tobytes()))
        assert len(results) == (best > -inf)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("source", ["matrix", "profile"])
def test_a_scan_gives_the_scores_of_single_pairs(source, mode, backend):
    rng = random.Random(f"{source} {mode}")
    for size in 1, 1, 1, 1, 1, 1, 40, 20_000:
        case = random_case(rng, source, rng.randint(1, 70), 1, AFFINE, size=size, forbidding=False)
        targets = [sequence(rng, rng.randint(30, 60), LETTERS) for _ in range(70)] + ["", case.a]
        expected = [sl.score(case.a, target, case.scheme, mode=mode) for target in targets]
        assert sl.score_matrix([case.a], targets, case.scheme, mode=mode, threads=1).tolist() == [expected]


def own_scale(scores):
    """The lambda of Karlin and Altschul for equally likely scores; None if there is none."""
    scores = scores[scores > -inf]
    if not scores.size or scores.max() <= 0 or scores.mean() >= 0:
        return None
    low, high = 0, 50
    for _ in range(60):
        low, high = (
            ((low + high) / 2, high)
            if np.exp((low + high) / 2 * scores).mean() < 1
            else (low, (low + high) / 2)
        )
    return high


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("source", ["profile", "array"])
def test_probabilities(source, mode, every_backend):
    rng, tried = random.Random(f"{source} {mode}"), 0
    for _ in range(40):
        case = random_case(rng, source, rng.randint(1, 4), rng.randint(1, 4 - (mode == "local")), AFFINE)
        if (nats := own_scale(case.scheme.matrix.scores)) is None:
            with pytest.raises(sl.InputError, match="cannot be turned into probabilities"):
                sl.posterior(case.a, case.b, case.scheme, mode=mode)
            continue
        expected, total = np.zeros(case.pairs.shape), float(mode == "local")
        for score, each in case.scored(mode):
            moves = oracle.moves(each.rows)
            if mode != "local" or moves[:1] == moves[-1:] == "d":
                total += exp(nats * score)
                for pair in pairs_of(each):
                    expected[pair] += exp(nats * score)
        found = [sl.posterior(case.a, case.b, case.scheme, mode=mode) for _ in every_backend()]
        assert np.allclose(found[0], expected / total, atol=2e-5)
        assert all(np.array_equal(found[0], each) for each in found)
        tried += 1
    assert tried > 15


@pytest.mark.parametrize("mode", MODES)
def test_probabilities_of_long_pairs_mirror_when_both_are_reversed(mode, every_backend):
    """The forward and the backward sums change places, and so do the lanes."""
    rng = np.random.default_rng(1)
    scores = rng.normal(-1, 1, (90, 75)) + 3 * np.eye(90, 75, -7)
    opening, extension = rng.integers(1, 5, 91), rng.integers(1, 4, 91) / 4

    def chances(way):
        gaps = sl.Gaps(
            sl.ByPosition(opening[::way], extension[::way]), sl.ByPosition(2, extension[:90][::way])
        )
        scheme = sl.Scheme(sl.PairScores(scores[::way, ::way]), gaps)
        return sl.posterior("A" * 90, "C" * 75, scheme, mode=mode)[::way, ::way]

    found = [chances(1) for _ in every_backend()]
    assert all(np.array_equal(found[0], each) for each in found)
    assert np.allclose(found[0], chances(-1), atol=1e-4)
    assert np.median(np.diagonal(found[0], -7)) > 0.9


@pytest.mark.parametrize("source", SOURCES)
def test_local_hits_are_those_of_waterman_and_eggert(source):
    rng = random.Random(source)
    for _ in range(25):
        case = random_case(rng, source, rng.randint(1, 45), rng.randint(1, 45))
        pairs = case.pairs.copy()
        for hit in sl.local_hits(case.a, case.b, case.scheme, evalue=None, top=6):
            masked = sl.Scheme(sl.PairScores(pairs), case.scheme.gap)
            expected = sl.align(case.a, case.b, masked, mode="local")
            assert (hit.score, placed(hit)) == (expected.score, placed(expected))
            assert hit.score == best_by_recurrence(case._replace(pairs=pairs), "local")
            pairs[tuple(zip(*pairs_of(placed(hit)), strict=True))] = -inf


@pytest.mark.parametrize("mode", MODES)
def test_winners_of_a_matrix_a_profile_and_an_array(mode):
    rng = random.Random(mode)
    for _ in range(25):
        m, n = rng.randint(1, 3), rng.randint(1, 3)
        pair = sequence(rng, m, LETTERS), sequence(rng, n, LETTERS)
        kinds = ("by position", "affine", "restricted")
        cases = [random_case(rng, source, m, n, kinds, pair=pair) for source in rng.sample(SOURCES, 3)]
        scored = [{each: score for score, each in case.scored(mode)} for case in cases]
        optima = [max(each.values()) for each in scored]
        allowed = set(scored[0]) & set(scored[1]) & set(scored[2])
        losses = {
            tuple(best - own[each] for best, own in zip(optima, scored, strict=True)) for each in allowed
        }
        panel = [case.scheme for case in cases]
        assert sum(sl.winner(*pair, panel, mode=mode).losses) == min(map(sum, losses))
        assert sl.winner(*pair, panel, mode=mode, rule="priority").losses == min(losses)
        found = sl.winner(*pair, panel, mode=mode, rule="minimax").losses
        assert (max(found), sum(found)) == min((max(each), sum(each)) for each in losses)
        front = [x for x in losses if not any(y != x and all(np.less_equal(y, x)) for y in losses)]
        assert [each.losses for each in sl.pareto(*pair, panel, mode=mode)] == sorted(front)


@pytest.mark.parametrize("mode", ["global", "local"])
def test_unequal_insertions_and_deletions_score_as_in_biopython(mode):
    rng = random.Random(mode)
    peer = Align.PairwiseAligner(scoring="blastp", mode=mode)
    names = ("insertion", "deletion") if hasattr(type(peer), "open_insertion_score") else ("target", "query")
    for name, opening, extension in zip(names, (-4, -13), (-2, -1), strict=True):
        spelled = "{}_" + name + "_score" if name in ("insertion", "deletion") else name + "_{}_gap_score"
        setattr(peer, spelled.format("open"), opening)
        setattr(peer, spelled.format("extend"), extension)
    scheme = sl.Scheme("BLOSUM62", sl.Gaps(insertion=sl.Affine(2, 2), deletion=sl.Affine(12, 1)))
    for length in 5, 40, 300, 1200:
        a = sequence(rng, length)
        b = relative(rng, a, indel=0.08)
        assert (
            sl.score(a, b, scheme, mode=mode)
            == sl.Aligner.from_biopython(peer).score(a, b)
            == peer.score(a, b)
        )


@pytest.mark.parametrize("mode", MODES)
def test_a_profile_or_an_array_of_a_matrixs_rows_gives_its_results(mode, backend):
    rng, matrix = random.Random(mode), sl.Matrix.load("BLOSUM62")
    for length in 20, 300, 900:
        a = sequence(rng, length)
        b = relative(rng, a, change=0.5)
        rows = matrix.scores[[matrix.letters.index(x) for x in a]]
        array = sl.Scheme(sl.PairScores(rows[:, [matrix.letters.index(y) for y in b]]), "11,1")
        expected = sl.align(a, b, "BLOSUM62:11,1", mode=mode)
        for found in (
            sl.align(sl.Profile(matrix.letters, rows, "11,1"), b, mode=mode),
            sl.align(a, b, array, mode=mode),
        ):
            assert (found.score, found.rows, found.span) == (expected.score, expected.rows, expected.span)
            assert np.array_equal(found.margins(), expected.margins())
            assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.parametrize("dtype", ["i1", "u1", ">i2", "u4", "i8", "f2", "f4", ">f8", "g", "?", "O"])
def test_arrays_of_any_type_and_strides(dtype):
    scores = np.random.default_rng(0).integers(0, 2, (12, 18))
    expected = sl.align("A" * 6, "C" * 9, sl.Scheme(sl.PairScores(scores[::-2, ::2].tolist()), sl.Linear(1)))
    for array in scores.astype(dtype)[::-2, ::2], np.asfortranarray(scores.astype(dtype)[::-2, ::2]):
        found = sl.align("A" * 6, "C" * 9, sl.Scheme(sl.PairScores(array), sl.Linear(1)))
        assert (found.score, found.rows) == (expected.score, expected.rows)


def test_an_array_is_rounded_and_copied_in_four_bytes():
    array = np.array([[0.12349, -0.0025, 2.5]])
    scores = sl.PairScores(array)
    array[:] = 0
    assert scores.scores.tolist() == [[0.123, -0.002, 2.5]]
    large = np.zeros((2000, 2000), np.float32)
    tracemalloc.start()
    sl.score("A" * 2000, "A" * 2000, sl.Scheme(sl.PairScores(large.T), sl.Linear(1)))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5.5 * large.size


def test_an_array_scores_tokens():
    scheme = sl.Scheme(sl.PairScores([[0.9, -1], [-1, -1], [-1, 0.7]]), sl.Linear(0.25))
    found = sl.align(["big", "old", "dog"], ["large", "hound"], scheme)
    assert (found.rows[1], found.score, sl.rescore(found, scheme)) == (("large", None, "hound"), 1.35, 1.35)


def test_the_other_strand_of_b_meets_costs_by_position():
    cut = sl.Gaps(sl.Affine(12, 4), sl.ByPosition([12] * 7 + [0] + [12] * 6, 4))
    found = sl.align(
        "GGCTCAAAAAGTCC", "TTGGACTTTTGAGCCTT", sl.Scheme("NUC.4.4", cut), mode="infix", strand="both"
    )
    assert (found.strand, found.core().rows[1], found.span) == ("-", "GGCTCAA-AAGTCC", ((0, 14), (2, 15)))


ARRAY = sl.Scheme(sl.PairScores(np.eye(4) * 3 - 1), sl.Linear(1))
PROFILE = sl.Profile("ACGT", np.eye(4) * 3 - 2, sl.Linear(2))
UNEQUAL = sl.Scheme("NUC.4.4", sl.Gaps("linear:1", "limited:3,1,2"))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sl.PairScores([1, 2]), r"shape \(len\(a\), len\(b\)\)"),
        (lambda: sl.PairScores([[1, 2], [3]]), "rows of one length"),
        (lambda: sl.PairScores([["1"]]), "real numbers"),
        (lambda: sl.PairScores([[1j]]), "real numbers"),
        (lambda: sl.PairScores([[0, np.nan]]), r"\[0, 1\] is nan"),
        (lambda: sl.PairScores([[-inf], [inf]]), r"\[1, 0\] is inf"),
        (lambda: sl.PairScores([[5.0]], 9), "fewer decimals"),
        (lambda: sl.PairScores([[-(2**40)]]), "passes the limit"),
        (lambda: sl.PairScores([[0.0]], 10), "at most 9"),
        (lambda: sl.PairScores([[0.0]], -1), "whole number"),
        (lambda: sl.PairScores(np.broadcast_to(0.0, (10**5, 10**5))), "pass the limit"),
        (lambda: sl.Scheme(sl.PairScores([[1]])), "no default gap cost"),
        (lambda: sl.Scheme(np.eye(2), sl.Linear(1)), "PairScores"),
        (lambda: sl.score("ACG", "ACGT", ARRAY), r"\(4, 4\), but .* \(3, 4\)"),
        (lambda: sl.score(list("ACG"), list("ACGT"), ARRAY), r"\(3, 4\)"),
        (lambda: sl.rescore(["AC", "AC"], ARRAY), "pass their Alignment"),
        (lambda: sl.ByPosition([1, -1], 1), "must not be negative"),
        (lambda: sl.ByPosition(-1, [1, 1]), "must not be negative"),
        (lambda: sl.ByPosition([1, np.nan], 1), "finite"),
        (lambda: sl.ByPosition([1, 2], [1, 2, 3]), "one length"),
        (lambda: sl.ByPosition([1 / 3], 1), "round them"),
        (lambda: sl.ByPosition([1, 2], 1).cost(1), "depends on its position"),
        (
            lambda: sl.score("ACG", "AC", sl.Scheme("NUC.4.4", sl.ByPosition([1, 2, 3], 1))),
            r"len\(a\) \+ 1 = 4",
        ),
        (lambda: sl.Profile("AC", [[1, 2, 3]], "1,1"), r"\(positions, 2\)"),
        (lambda: sl.Profile("AC", [[1, np.nan]], "1,1"), "finite"),
        (lambda: sl.Profile("AC", [[1, 1 / 3]], "1,1"), "round them"),
        (lambda: sl.Profile("AC", [[1, 2]], sl.ByPosition([1, 1, 1], 1)), "3 entries"),
        (lambda: sl.align("ACGT", PROFILE), "stands for a"),
        (lambda: sl.score_matrix([PROFILE]), "stands for a"),
        (lambda: sl.align("ACG", "ACGT", PROFILE), "4 positions, but a has 3"),
        (lambda: sl.align("ACGT", "ACGT", ARRAY, strand="both"), "other strand"),
        (lambda: sl.align(PROFILE, "ACGT", circular=True), "a circle needs a matrix"),
        (lambda: sl.winner("ACGT", "ACGT", [ARRAY, "NUC.4.4"], rule="vote"), "rule 'vote' needs a matrix"),
        (lambda: sl.sweep("ACGT", "ACGT", [ARRAY, "NUC.4.4"], space="slack"), "the full space serves it"),
        (lambda: sl.Costs.from_scheme(UNEQUAL), "a table of costs needs"),
        (lambda: sl.posterior("ACGT", "ACGT", UNEQUAL), "restricted and limited gaps"),
        (lambda: sl.significance("ACGT", "ACGT", ARRAY), "shuffling"),
        (lambda: sl.search("ACGT", ["ACGT"], ARRAY), "make a Profile"),
        (lambda: sl.local_hits("ACGT", "ACGT", ARRAY), "no E-values"),
    ],
)
def test_what_cannot_be_served_says_why(call, message):
    with pytest.raises(sl.SeqlatticeError, match=message):
        call()


def test_a_profile_is_its_consensus_under_another_scheme():
    profile = sl.Profile(AMINO_ACIDS, np.eye(20)[:6] * 9 - 2, "5,1")
    with pytest.warns(sl.Note, match="only the profile's consensus counts"):
        assert sl.score(profile, "ACDEFG", "BLOSUM62") == sl.score("ACDEFG", "ACDEFG", "BLOSUM62")
    assert sl.winner(profile, "ACDEFG", [profile, "BLOSUM62"]).scores == (42, 36)
    assert sl.winner(profile, "ACDEFG").scores == (42,)
