"""The kernel by rows, on every back end and lane width, against trying every length of every gap."""

import random

import numpy as np
import oracle
import pytest
import samples
from samples import MODES

import seqlattice as sl
from seqlattice.dp import _rows
from seqlattice.engine import Problem, _kernels

KINDS = sl.Affine, sl.Restricted, sl.Limited, sl.Limited


def gap_costs(gap, length):
    """The cost of each length from 0 on, in a plan's `GapCost`."""
    lengths = np.arange(length + 1.0)
    costs = np.min([opening + lengths * extension for opening, extension in gap.pieces], axis=0)
    costs[(gap.limit or length) + 1 :] = np.inf
    return costs


def prefixes(pairs, along, down, local):
    """The best prefixes that do not end in an insertion, and those that do not end in a deletion."""
    no_insert, no_delete = np.full((2, len(along), len(down)), -np.inf)
    for i, j in np.ndindex(no_insert.shape):
        pair = (
            max(no_insert[i - 1, j - 1], no_delete[i - 1, j - 1]) + pairs[i - 1, j - 1]
            if i and j
            else -np.inf
        )
        pair = max(pair, 0) if local or i + j == 0 else pair
        no_insert[i, j] = (no_delete[:i, j] - down[j][i:0:-1]).max(initial=pair)
        no_delete[i, j] = (no_insert[i, :j] - along[i][j:0:-1]).max(initial=pair)
    return no_insert, no_delete


def best_with_each_step(before, after, costs):
    """Along one line of the lattice, the best alignment with a gap over each step."""
    places = np.arange(len(before))
    gaps = before[:, None] + after - costs[abs(places - places[:, None])]
    return [gaps[: step + 1, step + 1 :].max() for step in places[:-1]]


def expected(problem, alignment):
    """The scores, the slack and the alignment's margins."""
    table, (inner, a_start, a_end, b_start, b_end), local = problem.plan.scores[:3]
    pairs = table[np.ix_(list(problem.a), list(problem.b))]
    m, n = pairs.shape
    along = [gap_costs(gap, n) for gap in (a_start, *[inner] * (m - 1), a_end)]
    down = [gap_costs(gap, m) for gap in (b_start, *[inner] * (n - 1), b_end)]
    before = np.array(prefixes(pairs, along, down, local))
    after = np.array(prefixes(pairs[::-1, ::-1], along[::-1], down[::-1], local))[:, ::-1, ::-1]
    forward, backward = before.max(axis=0), after.max(axis=0)
    optimum = forward.max() if local else forward[m, n]

    paired = forward[:-1, :-1] + pairs + backward[1:, 1:]
    inserted = np.array([*map(best_with_each_step, before[0], after[0], along)])
    deleted = np.array([*map(best_with_each_step, before[1].T, after[1].T, down)]).T
    through = np.full((m + 1, n + 1), 0.0 if local else -np.inf)
    for (di, dj), best in ((1, 1), paired), ((1, 0), deleted), ((0, 1), inserted):
        for cells in through[di:, dj:], through[: m + 1 - di, : n + 1 - dj]:
            np.maximum(cells, best, out=cells)

    rivals = []
    placed = oracle.Placed(alignment.rows, tuple(alignment.coordinates[:, 0].tolist()))
    for (i, j), move in zip(placed.cells()[1:], oracle.moves(placed.rows), strict=True):
        if move == "d":
            left_out = max(forward[:i].max(), backward[i:].max()) if local else -np.inf
            rivals.append(max(*np.delete(paired[i - 1], j - 1), deleted[i - 1].max(), left_out))
        else:
            rivals.append((paired[i - 1] if move == "v" else paired[:, j - 1]).max())
    return forward.tolist(), (optimum - through).tolist(), [optimum - rival for rival in rivals]


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("size", [1, 300, 10**9], ids=["16 bits", "32 bits", "64 bits"])
def test_tables_margins_and_paths_around_every_lane_boundary(mode, size, monkeypatch):
    rng = random.Random(f"{mode} {size}")
    for length in 1, 3, 4, 7, 8, 15, 16, 31, 32, 33, 65:
        scheme = samples.scheme(rng, "ACGT", KINDS, size)
        if length > 30 and isinstance(scheme.gap, sl.Limited):  # windows of several rounds
            gap = sl.Limited(scheme.gap.open, scheme.gap.extend, rng.choice([3, 5, 17]))
            scheme = sl.Scheme(scheme.matrix, gap, end_gap=scheme.end_gap)
        b = samples.sequence(rng, length, "ACGT")
        a = samples.relative(rng, b[: length // 4] + b[length * 3 // 4 :], "ACGT")
        try:
            first = next(sl.Lattice(a, b, scheme, mode=mode).alignments())
        except sl.NoAlignmentError:
            continue
        right = expected(Problem(a, b, scheme, mode), first)
        try:
            for backend in _kernels.backends():
                _kernels.use_backend(backend)
                monkeypatch.setattr(_rows, "STRIPS", (rng.randint(0, 5), rng.randint(0, 3)))
                lattice, alignment = sl.Lattice(a, b, scheme, mode=mode), sl.align(a, b, scheme, mode=mode)
                assert alignment == first, (a, b, scheme, backend)
                found = lattice.scores.tolist(), lattice.slack.tolist(), alignment.margins().tolist()
                assert found == right, (a, b, scheme, backend)
        finally:
            _kernels.use_backend("")


def test_no_lane_overflows(backend):
    """Two passes together straddle the top of 16 bits. Each pair's rival shifts by one and loses a match."""
    for match in range(280, 720, 20):
        scheme = sl.Scheme(sl.Matrix.uniform(match, -match), sl.Affine(9, 2))
        assert sl.align("A" * 32, "A" * 32, scheme).margins().tolist() == [match + 22] * 32
        slack = sl.Lattice("A" * 32, "A" * 32, scheme).slack
        assert slack[0].tolist() == [0, *(18 + shift * (match + 4) for shift in range(1, 33))]
