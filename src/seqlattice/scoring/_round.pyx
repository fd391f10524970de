"""Rounds an array of scores in one pass."""

from libc.stdint cimport int32_t, int64_t


cdef extern from "positions/rounding.h" nogil:
    bint sl_round_scores(const double *values, int64_t count, double scale, int32_t *out, int32_t *extremes)


def round_scores(const double[::1] values not None, double scale, int32_t[::1] out not None):
    """Fill `out`, and return its least and greatest number, each at least as far as 0.

    None if a value is too large, or no finite number.
    """
    cdef int32_t[2] extremes = [0, 0]
    if len(values) and not sl_round_scores(&values[0], min(len(values), len(out)), scale, &out[0], extremes):
        return None
    return extremes[0], extremes[1]
