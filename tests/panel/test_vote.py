import itertools
import random
from fractions import Fraction

import oracle
import pytest
import samples

import seqlattice as sl

STEPS = ("vote", "sum", "minimax", "priority")
ORDERS = [order for order in itertools.permutations(STEPS) if order[0] in ("vote", "sum")]
AFFINE_GAPS = (sl.Linear, sl.Affine, sl.Constant)
SIZES = pytest.mark.parametrize("size", [1, 40, 10**8], ids=["16 bits", "sums past 16 bits", "64 bits"])


def beats(x, y, weights, steps):
    wx, wy = ([w * loss for w, loss in zip(weights, v, strict=True)] for v in (x, y))
    votes = sum((p > q) - (p < q) for p, q in zip(x, y, strict=True))
    keys = {
        "vote": votes,
        "sum": sum(wx) - sum(wy),
        "minimax": max(wx) - max(wy),
        "priority": (x > y) - (x < y),
    }
    return next((keys[step] < 0 for step in steps if keys[step]), False)


def opens(scoring):
    """Whether a gap of the longest length in these tests costs less than as many gaps of one."""
    places = itertools.product("ab", [1], [(False, False), (True, False), (False, True)])
    return any(100 * (cost := scoring.gap_cost(r, k, *ends))(1) != cost(100) for r, k, ends in places)


def fwa(a, b, schemes, weights, steps, mode):
    """The paper's algorithm as it is written: losing scores, folded backwards in the order h, v, d."""
    m, n = len(a), len(b)
    scorings = [samples.for_oracle(scheme, mode) for scheme in schemes]
    moves = {"h": (0, 1), "v": (1, 0), "d": (1, 1)}

    def column(scoring, i, j, before, move):
        if move == "d":
            return scoring.pair(a[i], b[j])
        place = ("a", 1, i == 0, i == m) if move == "h" else ("b", 1, j == 0, j == n)
        cost = scoring.gap_cost(*place)
        return cost(1) - cost(2) if before == move else -cost(1)

    kind = (lambda move: move) if any(map(opens, scorings)) else (lambda move: "d")
    best = {(0, 0, "d"): [0] * len(schemes)}
    edges = {}
    for node in itertools.product(range(m + 1), range(n + 1), "hvd"):
        for move, (down, across) in moves.items():
            after = (node[0] + down, node[1] + across, kind(move))
            if node in best and after[0] <= m and after[1] <= n:
                reached = [f + column(s, *node, move) for f, s in zip(best[node], scorings, strict=True)]
                edges.setdefault(node, []).append((move, after, reached))
                best[after] = list(map(max, reached, best.get(after, reached)))

    ends = [node for node in best if node[:2] == (m, n)]
    optima = [max(column) for column in zip(*(best[node] for node in ends), strict=True)]
    chosen = {node: ([o - f for o, f in zip(optima, best[node], strict=True)], "") for node in ends}
    for node in reversed(edges):
        for move, after, reached in edges[node]:
            losses = [v + f - r for v, f, r in zip(chosen[after][0], best[after], reached, strict=True)]
            if node not in chosen or beats(losses, chosen[node][0], weights, steps):
                chosen[node] = losses, move + chosen[after][1]
    return chosen[0, 0, "d"]


def by_definition(a, b, schemes, weights, steps, mode):
    """The manual's definition, by whole gaps: the losses, the first cell and the moves of the winner.

    A candidate is the rest of an alignment. It is held as the length of the gap with which it starts, if
    that goes on from the node, its scores after that gap, and its moves.
    """
    m, n, local = len(a), len(b), mode == "local"
    scorings = [samples.for_oracle(scheme, mode) for scheme in schemes]
    stateless = not any(map(opens, scorings))
    cells = list(itertools.product(range(m + 1), range(n + 1)))
    zeros = [0] * len(schemes)

    def gap(scoring, i, j, move):
        return scoring.gap_cost(*(("a", 1, i == 0, i == m) if move == "h" else ("b", 1, j == 0, j == n)))

    def through(z, i, j, move, ahead):
        """The best score up to the end of a gap that enters cell (i, j) and has `ahead` more columns."""
        cost = gap(scorings[z], i, j, move)
        starts = (
            [(i, j - k) for k in range(1, j + 1)] if move == "h" else [(i - k, j) for k in range(1, i + 1)]
        )
        return max((best[z][cell] - cost(k + ahead) for k, cell in enumerate(starts, 1)), default=-oracle.inf)

    def reach(z, i, j, move, ahead=0):
        if move != "d":
            return through(z, i, j, move, ahead)
        return best[z][i - 1, j - 1] + scorings[z].pair(a[i - 1], b[j - 1]) if i and j else -oracle.inf

    best = [{(0, 0): 0} for _ in schemes]
    for (i, j), z in itertools.product(cells[1:], range(len(schemes))):
        best[z][i, j] = max(*(reach(z, i, j, move) for move in "hvd"), 0 if local else -oracle.inf)
    optima = [max(own.values()) if local else own[m, n] for own in best]

    def fold(candidates):
        leader = candidates[0]
        for rival in candidates[1:]:
            leader = rival if beats(rival[0], leader[0], weights, steps) else leader
        return leader

    def after_pair(i, j):
        _, scores, moves = chosen[i + 1, j + 1, "d"]
        return [
            s + scoring.pair(a[i], b[j]) for s, scoring in zip(scores, scorings, strict=True)
        ], "d" + moves

    chosen = {}
    for (i, j), kind in itertools.product(cells[::-1], "hvd"):
        if ((kind != "v" and not j) or (kind != "h" and not i)) and (i, j, kind) != (0, 0, "d"):
            continue
        rests = [(0, zeros, "")] if local or (i, j) == (m, n) else []
        for move, after in ("h", (i, j + 1)), ("v", (i + 1, j)):
            if after[0] <= m and after[1] <= n:
                ahead, scores, moves = chosen[*after, move]
                if move == kind and not stateless:
                    rests.append((ahead + 1, scores, move + moves))
                else:
                    costs = [gap(scoring, i, j, move)(ahead + 1) for scoring in scorings]
                    rests.append((0, [s - cost for s, cost in zip(scores, costs, strict=True)], move + moves))
        if i < m and j < n:
            rests.append((0, *after_pair(i, j)))

        def losses(ahead, scores, i=i, j=j, kind=kind):
            is_cell = stateless or (i, j) == (0, 0)
            before = [best[z][i, j] if is_cell else reach(z, i, j, kind, ahead) for z in range(len(schemes))]
            return [top - f - s for top, f, s in zip(optima, before, scores, strict=True)]

        chosen[i, j, kind] = fold([(losses(*rest[:2]), rest) for rest in rests])[1]

    def whole(start, scores, moves):
        return [top - s for top, s in zip(optima, scores, strict=True)], start, moves

    if not local:
        return whole((0, 0), *chosen[0, 0, "d"][1:])
    empty = whole((0, 0), zeros, "")
    rows = [
        fold([empty, *(whole((i, j), *after_pair(i, j)) for j in range(n)[::-1])]) for i in range(m)[::-1]
    ]
    return fold([empty, *rows])


def votes(size, trials, gaps, modes, longest=18):
    """Random panels, and pairs on both sides of the lanes' boundaries. Every fifth has the usual rule."""
    rng = random.Random(size)
    for trial in range(trials):
        is_usual = trial % 5 == 1
        kinds = (sl.Linear,) if trial % 5 == 0 else gaps
        schemes = [
            samples.scheme(rng, "ACG", kinds, size)
            for _ in range(rng.randint(*(3, 4) if is_usual else (1, 5)))
        ]
        weights = [1] + [1 if is_usual else rng.choice([1, 1, 1, 0, 2, Fraction(1, 2)]) for _ in schemes[1:]]
        lengths = rng.sample([rng.choice([1, 2, 7, 8, 9, 15, 16, 17, 32, 33]), rng.randint(1, longest)], 2)
        a, b = (samples.sequence(rng, length, "ACG") for length in lengths)
        yield a, b, schemes, weights, STEPS if is_usual else rng.choice(ORDERS), rng.choice(modes)


@SIZES
def test_votes_follow_the_paper_on_every_back_end(size, every_backend):
    for a, b, schemes, weights, steps, mode in votes(size, 45, AFFINE_GAPS, ["global", "overlap", "infix"]):
        losses, moves = fwa(a, b, schemes, weights, steps, mode)
        for _ in every_backend():
            found = sl.winner(a, b, schemes, rule=steps, weights=weights, mode=mode)
            assert (list(found.losses), oracle.moves(found.rows)) == (losses, moves), (a, b, steps, mode)


@SIZES
def test_local_votes_and_restricted_gaps_follow_the_manual_on_every_back_end(size, every_backend):
    gaps = (*AFFINE_GAPS, sl.Restricted, sl.Restricted)
    for a, b, schemes, weights, steps, mode in votes(size, 40, gaps, [*samples.MODES, "local", "local"], 8):
        expected = by_definition(a, b, schemes, weights, steps, mode)
        for _ in every_backend():
            found = sl.winner(a, b, schemes, rule=steps, weights=weights, mode=mode)
            start = tuple(found.alignment.coordinates[:, 0])
            assert (list(found.losses), start, oracle.moves(found.rows)) == expected, (a, b, steps, mode)


def test_a_cap_that_no_gap_reaches_changes_no_vote():
    a, b = samples.globins()[0:5:4]
    matrices = ("BLOSUM62", "PAM250", "BLOSUM45", "PAM120")
    capped, plain = (
        [sl.Scheme(m, gap) for m in matrices] for gap in (sl.Restricted(7, 1, 160), sl.Affine(7, 1))
    )
    for mode in samples.MODES:
        assert (
            sl.winner(a, b, capped, rule="vote", mode=mode).rows
            == sl.winner(a, b, plain, rule="vote", mode=mode).rows
        )


@pytest.mark.parametrize("mode", samples.MODES)
def test_a_lone_voter_loses_nothing(mode):
    rng = random.Random(mode)
    for _ in range(40):
        scheme = samples.scheme(rng, kinds=(sl.Affine, sl.Restricted))
        a, b = (samples.sequence(rng, rng.randint(0, 90), "ACG") for _ in "ab")
        found = sl.winner(a, b, [scheme], rule="vote", mode=mode)
        assert found.scores == found.optima == (sl.score(a, b, scheme, mode=mode),)


def test_votes_on_real_proteins_are_the_same_on_every_back_end(every_backend):
    a, *others = samples.globins()
    for b, panel in zip(others, itertools.cycle([None, "hong-tewfik"])):
        assert len({sl.winner(a, b, panel, rule="vote") for _ in every_backend()}) == 1


def test_a_vote_too_large_is_refused_with_the_way_out():
    with pytest.raises(sl.LimitError, match=r'GB.*rule="sum"'):
        sl.winner("ACGT" * 10_000, "AGT" * 10_000, rule="vote")
