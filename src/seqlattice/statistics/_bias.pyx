# cython: cpow=True
"""How much of a hit's score is owed to the composition of its surroundings, or to short repeats within it.

Both are judged by pairs of residues that the hit does not align, so a true relationship costs little.
"""

import numpy as np

from libc.math cimport exp, log, sqrt
from libc.stdint cimport int32_t, int64_t, uint8_t

from seqlattice.engine cimport SL_DELETE, SL_INSERT, SL_PAIR, Path, Plan, sl_max, sl_pair, sl_pair_score

cdef enum:
    # Repeats of up to this period count as bias: runs, microsatellites, collagen and a coiled coil's heptads.
    LONGEST_PERIOD = 7
    # A hit is shifted by each multiple of a period up to this, which is three heptads.
    LONGEST_SHIFT = 21
    # The residues on each side of a hit that count towards its composition.
    FLANK = 60

#: A composition is mixed with this many residues of the background, as a short sequence's is mostly chance.
cdef double PRIOR_RESIDUES = 60

#: Shifted pairs count as biased by as much as they pass the background by this many standard errors.
cdef double STANDARD_ERRORS = 3

#: A composition that is less prone to chance hits than the background raises a score by at most this factor.
MOST_GAIN = 1.05

#: A profile's gaps are cheap, so its gapped lambda falls faster than the ungapped one: by this power of it.
cdef double PROFILE_POWER = 1.3

cdef struct Region:
    const uint8_t *a
    const uint8_t *b
    int64_t a_start, a_end, b_start, b_end, pairs

cdef struct Background:
    const int64_t *scores
    const double *chances
    Py_ssize_t count
    double ungapped


def unbiased_score(Plan plan not None, bytes a, bytes b, Path path not None, double score, calibration):
    """The score that would be as unlikely between sequences of the background's composition."""
    cdef const int64_t[::1] scores = calibration.scores
    cdef const double[::1] chances = calibration.chances
    cdef double[::1] own = np.zeros(len(scores))
    cdef Background background = Background(&scores[0], &chances[0], len(scores), calibration.ungapped)
    cdef Region hit = Region(a, b, path.i, path.i, path.j, path.j, 0)
    cdef Py_ssize_t run
    for run in range(path.count):
        hit.a_end += path.length(run) * (path.move(run) != SL_INSERT)
        hit.b_end += path.length(run) * (path.move(run) != SL_DELETE)
        hit.pairs += path.length(run) * (path.move(run) == SL_PAIR)
    if not hit.pairs:
        return 0.0
    count_pairs(plan, hit, len(a), len(b), background, &own[0])
    cdef double unbiased = without_composition(score, hit.pairs, background, &own[0], MOST_GAIN)
    if plan.c.by_position and unbiased < score:
        unbiased = score * (unbiased / score) ** PROFILE_POWER
    cdef double repeats = owed_to_repeats(plan, hit, path, score, background)
    return max(min(unbiased, score - repeats) if repeats else unbiased, 0.0)


cdef void count_pairs(
    Plan plan, Region hit, int64_t m, int64_t n, Background background, double *chances
) noexcept:
    """Finds the probability of each score for a residue of a and one of b, both drawn from around the hit."""
    cdef double a_shares[256]
    cdef double b_shares[256]
    cdef double weight = count_letters(hit.a, hit.a_start, hit.a_end, m, a_shares)
    cdef Py_ssize_t x, y, place
    cdef const int32_t *profile = plan.c.positions.profile
    weight = (1 if profile else weight) * count_letters(hit.b, hit.b_start, hit.b_end, n, b_shares)
    cdef int64_t first = max(hit.a_start - FLANK, 0), end = min(hit.a_end + FLANK, m)
    for x in range(first, end if profile else 0):
        for y in range(plan.c.letters):
            if b_shares[y]:
                place = place_of(profile[x * plan.c.letters + y], background)
                chances[place] += weight * b_shares[y] / (end - first)
    for x in range(0 if profile else plan.c.letters):
        for y in range(plan.c.letters if a_shares[x] else 0):
            if b_shares[y]:
                place = place_of(plan.c.scores[x * plan.c.letters + y], background)
                chances[place] += weight * a_shares[x] * b_shares[y]
    for x in range(background.count):
        chances[x] += (1 - weight) * background.chances[x]


cdef inline Py_ssize_t place_of(int64_t score, Background background) noexcept:
    """The index of a score among the background's, by bisection without a branch to mispredict."""
    cdef Py_ssize_t first = 0, count = background.count, half
    while count > 1:
        half = count >> 1
        first += half * (background.scores[first + half] <= score)
        count -= half
    return first


cdef double count_letters(
    const uint8_t *codes, int64_t start, int64_t end, int64_t length, double *shares
) noexcept:
    """Finds each code's share of a region with its flanks, and gives their weight against the background."""
    cdef int64_t at
    start, end = max(start - FLANK, 0), min(end + FLANK, length)
    for at in range(256):
        shares[at] = 0
    for at in range(start, end):
        shares[codes[at]] += 1.0 / (end - start)
    return (end - start) / (end - start + PRIOR_RESIDUES)


cdef double without_composition(
    double score, int64_t pairs, Background background, const double *chances, double most_gain
) noexcept:
    """Rescales the score by the ungapped lambda of these probabilities over that of the background.

    Lambda is the positive root of log E[exp(lambda s)], which is convex, so Newton's method falls to it from
    above, or to 0 if the expected score is positive. That would erase even a collagen's hit with itself. So
    up to half of the score stays, if it would when each pair lost what brings the mean odds back to 1.
    """
    cdef double slope, value, root = most_gain * background.ungapped
    for _ in range(20):
        value = log_mean_odds(background, chances, root, &slope)
        if value < 1e-9:
            break
        root -= value / slope
    cdef double excess = log_mean_odds(background, chances, background.ungapped, &slope) / background.ungapped
    return max(score * root / background.ungapped, min(score - pairs * excess, score / 2))


cdef double log_mean_odds(Background background, const double *chances, double nats, double *slope) noexcept:
    """log E[exp(nats s)], and its derivative."""
    cdef double total = 0, moment = 0, term
    cdef Py_ssize_t x
    for x in range(background.count):
        if chances[x]:
            term = chances[x] * exp(min(nats * background.scores[x], 300.0))
            total, moment = total + term, moment + term * background.scores[x]
    slope[0] = moment / total
    return log(total)


cdef double owed_to_repeats(Plan plan, Region hit, Path path, double score, Background background) noexcept:
    """The part of the score that the hit would keep if it were shifted by multiples of a short period.

    If shifted pairs score `excess` more than random ones, each pair of the hit owes that much. But lambda
    falls about in proportion to the mean score, so the hit owes no greater share than `excess` is of that.
    """
    cdef double sums[LONGEST_SHIFT + 1]
    cdef double counts[LONGEST_SHIFT + 1]
    cdef sl_pair pair = sl_pair(hit.a, hit.b, hit.a_end, hit.b_end)
    cdef int64_t i = hit.a_start + 1, j = hit.b_start + 1, least = plan.c.least, length, shift, k, total
    cdef Py_ssize_t run, period, along_a, along_b
    cdef double identity = 0
    for shift in range(LONGEST_SHIFT + 1):
        sums[shift] = counts[shift] = 0
    for run in range(path.count):
        length = path.length(run)
        for k in range(length if path.move(run) == SL_PAIR else 0):
            identity += (hit.a[i - 1 + k] == hit.b[j - 1 + k]) / <double>hit.pairs
        for shift in range(1, LONGEST_SHIFT + 1 if path.move(run) == SL_PAIR else 0):
            total = 0
            along_b = max(min(length, hit.b_end + 1 - j - shift), 0)
            along_a = max(min(length, hit.a_end + 1 - i - shift), 0)
            for k in range(along_b):
                total += sl_max(sl_pair_score(&plan.c, &pair, i + k, j + k + shift), least)
            for k in range(along_a):
                total += sl_max(sl_pair_score(&plan.c, &pair, i + k + shift, j + k), least)
            sums[shift] += total
            counts[shift] += along_a + along_b
        i += length * (path.move(run) != SL_INSERT)
        j += length * (path.move(run) != SL_DELETE)

    cdef double mean = 0, variance = 0, excess = 0, summed, count
    for k in range(background.count):
        mean += background.chances[k] * background.scores[k]
    for k in range(background.count):
        variance += background.chances[k] * (background.scores[k] - mean) * (background.scores[k] - mean)
    variance *= 1 + identity * identity  # shifting a and shifting b give the same pairs where they are equal
    for period in range(1, LONGEST_PERIOD + 1):
        summed = count = 0
        for k in range(1, LONGEST_SHIFT // period + 1):
            summed, count = summed + sums[k * period], count + counts[k * period]
        if count:
            excess = max(excess, summed / count - mean - STANDARD_ERRORS * sqrt(variance / count))
    return excess * min(<double>hit.pairs, score / -mean)
