"""The sum over all alignments with its gradient, for the fit of the embeddings' scores. See dp/odds.py."""

import numba
import numpy as np


@numba.njit(inline="always")
def _edge(at_a_end, at_b_end, ends):
    """The weight of starting or ending at a pair: in a corner, after one overhang, or anywhere."""
    return ends[2] + (ends[0] if at_a_end and at_b_end else ends[1] if at_a_end or at_b_end else 0.0)


@numba.njit(cache=True, fastmath={"contract", "reassoc"})
def log_total(odds, a_sites, b_sites, extend, ends, partners):
    """The log of the weight of all alignments that have the pairs in `partners`, and its gradient with
    respect to the log of each of the other arguments.

    `odds` is (m, n). The sites are (length + 1, 2): the weight of opening each of the two gap pieces there.
    """
    m, n = odds.shape
    a_free, b_free = np.ones(m + 1), np.ones(n + 1)
    first_i, first_j, last_i, last_j = m, n, 0, 0
    for i in range(m):
        if partners[i] >= 0:
            a_free[i + 1] = b_free[partners[i] + 1] = 0
            first_i, first_j = min(first_i, i + 1), min(first_j, partners[i] + 1)
            last_i, last_j = i + 1, partners[i] + 1
    cells = np.zeros((m + 1, n + 1, 5))  # a pair; a deletion and an insertion under each piece
    total, scales = 0.0, np.ones(m + 2)  # each row of cells has been multiplied by its scale
    for i in range(1, m + 1):
        for j in range(1, n + 1):
            here, before = cells[i, j], cells[i - 1, j - 1]
            may_start = i <= first_i and j <= first_j
            entering = before[0] + (scales[i - 1] * _edge(i == 1, j == 1, ends) if may_start else 0.0)
            for p in range(2):
                entering += before[1 + p] * b_sites[j - 1, p] + before[3 + p] * a_sites[i - 1, p]
                here[1 + p] = (cells[i - 1, j, 0] + cells[i - 1, j, 1 + p]) * extend[p] * a_free[i]
                here[3 + p] = (cells[i, j - 1, 0] + cells[i, j - 1, 3 + p]) * extend[p] * b_free[j]
            if a_free[i] * b_free[j] or partners[i - 1] == j - 1:
                here[0] = entering * odds[i - 1, j - 1]
            if i >= last_i and j >= last_j:
                total += here[0] * _edge(i == m, j == n, ends)
        scales[i] = scales[i + 1] = scales[i - 1]
        if cells[i, :, 0].sum() > 1e100 and scales[i] > 1e-290:
            cells[i] *= 1e-60
            total, scales[i], scales[i + 1] = total * 1e-60, scales[i] * 1e-60, scales[i] * 1e-60

    pairs, of_a, of_b = np.zeros((m, n), np.float32), np.zeros((m + 1, 2)), np.zeros((n + 1, 2))
    of_extend, of_ends = np.zeros(2), np.zeros(3)
    if not 1e-290 < total < 1e290:
        return np.nan, pairs, of_a, of_b, of_extend, of_ends
    below, row = np.zeros((n + 2, 5)), np.zeros((n + 2, 5))  # the backward sums, with the cell's own factor
    for i in range(m, 0, -1):
        below *= scales[i + 1] / scales[i]
        for j in range(n, 0, -1):
            here, diagonal = cells[i, j], below[j + 1, 0]
            ending = scales[m] / scales[i] / total if i >= last_i and j >= last_j else 0.0
            onward = diagonal + ending * _edge(i == m, j == n, ends)
            for p in range(2):
                onward += below[j, 1 + p] + row[j + 1, 3 + p]
                down, right = diagonal * b_sites[j, p], diagonal * a_sites[i, p]
                of_b[j, p] += here[1 + p] * down
                of_a[i, p] += here[3 + p] * right
                down, right = down + below[j, 1 + p], right + row[j + 1, 3 + p]
                of_extend[p] += here[1 + p] * down + here[3 + p] * right
                row[j, 1 + p], row[j, 3 + p] = down * extend[p] * a_free[i], right * extend[p] * b_free[j]
            row[j, 0] = onward * odds[i - 1, j - 1] if here[0] else 0.0
            pairs[i - 1, j - 1] = here[0] * onward
            starting = row[j, 0] * scales[i] if i <= first_i and j <= first_j else 0.0
            of_ends[2] += starting + ending * here[0]
            if i == 1 or j == 1:
                of_ends[0 if i == j else 1] += starting
            if i == m or j == n:
                of_ends[0 if i == m and j == n else 1] += ending * here[0]
        below, row = row, below
    return np.log(total) - np.log(scales[m]), pairs, of_a, of_b, of_extend, of_ends * ends
