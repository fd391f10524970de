"""What follows from a path in one walk: its rows, its CIGAR, its identity and its score."""

from cpython.mem cimport PyMem_Free, PyMem_Malloc
from cpython.unicode cimport (PyUnicode_DATA, PyUnicode_DecodeASCII, PyUnicode_FromKindAndData,
                              PyUnicode_KIND, PyUnicode_READ, PyUnicode_WRITE)
from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.string cimport memcpy

from seqlattice.engine._kernels cimport (SL_DELETE, SL_INSERT, SL_NONE, SL_PAIR, Plan, sl_column_gap, sl_gap,
                                          sl_gap_cost, sl_pair, sl_pair_score, sl_row_gap)


cdef inline const uint32_t *runs_of(bytes runs):
    return <const uint32_t *><const uint8_t *>runs


cdef str row(str text, Py_ssize_t at, bytes runs, uint32_t dashes):
    cdef int width = PyUnicode_KIND(text)
    cdef const char *letters = <const char *>PyUnicode_DATA(text) + at * width
    cdef Py_ssize_t columns = 0, column = 0, k
    cdef uint32_t run
    for run in runs_of(runs)[:len(runs) // 4]:
        columns += run >> 2
    cdef char *spelled = <char *>PyMem_Malloc(columns * width + 1)
    if spelled == NULL:
        raise MemoryError
    for run in runs_of(runs)[:len(runs) // 4]:
        if run & 3 == dashes:
            for k in range(column, column + (run >> 2)):
                PyUnicode_WRITE(width, spelled, k, c"-")
        else:
            memcpy(spelled + column * width, letters, <size_t>(run >> 2) * width)
            letters += <size_t>(run >> 2) * width
        column += run >> 2
    try:
        return PyUnicode_FromKindAndData(width, spelled, columns)
    finally:
        PyMem_Free(spelled)


def rows(str a, str b, Py_ssize_t i, Py_ssize_t j, bytes runs):
    """The two rows of the path that starts at cell (i, j)."""
    return row(a, i, runs, SL_INSERT), row(b, j, runs, SL_DELETE)


cdef inline char *put_operation(char *end, Py_ssize_t length, char operation) noexcept:
    cdef Py_ssize_t unit = 10
    if length > 9:
        while unit * 10 <= length:
            unit *= 10
        while unit > 1:
            end[0] = c"0" + length // unit
            end += 1
            length %= unit
            unit //= 10
    end[0], end[1] = c"0" + length, operation
    return end + 2


def cigar(str a, str b, Py_ssize_t i, Py_ssize_t j, bytes runs):
    """The path as a CIGAR of =, X, D and I, with the number of its = columns."""
    cdef char *text = <char *>PyMem_Malloc(2 * (len(a) + len(b)) + 1)
    cdef char *end = text
    cdef Py_ssize_t length, start, stop, identical = 0
    cdef uint32_t run
    cdef int a_kind = PyUnicode_KIND(a), b_kind = PyUnicode_KIND(b)
    cdef void *x = PyUnicode_DATA(a)
    cdef void *y = PyUnicode_DATA(b)
    cdef bint same
    if text == NULL:
        raise MemoryError
    for run in runs_of(runs)[:len(runs) // 4]:
        length = run >> 2
        if run & 3 == SL_DELETE:
            end = put_operation(end, length, c"D")
            i += length
        elif run & 3 == SL_INSERT:
            end = put_operation(end, length, c"I")
            j += length
        else:
            stop = i + length
            while i < stop:
                start, same = i, PyUnicode_READ(a_kind, x, i) == PyUnicode_READ(b_kind, y, j)
                while i < stop and (PyUnicode_READ(a_kind, x, i) == PyUnicode_READ(b_kind, y, j)) == same:
                    i += 1
                    j += 1
                end = put_operation(end, i - start, c"=" if same else c"X")
                identical += (i - start) * same
    try:
        return PyUnicode_DecodeASCII(text, end - text, NULL), identical
    finally:
        PyMem_Free(text)


cdef int64_t gap_score(const sl_gap *gap, int64_t length) noexcept:
    return SL_NONE if 0 < gap.limit < length else -sl_gap_cost(gap, length)


def score(Plan plan, bytes a, bytes b, int64_t i, int64_t j, bytes runs, list columns=None):
    """The path's score under the plan, or None if a gap is too long. `columns` gets that of each column."""
    cdef sl_pair pair = plan.pair(a, b)
    cdef const sl_gap *gap
    cdef int64_t total = 0, length, value, k
    cdef uint32_t run
    for run in runs_of(runs)[:len(runs) // 4]:
        length = run >> 2
        if run & 3 == SL_PAIR:
            for _ in range(length):
                i += 1
                j += 1
                value = sl_pair_score(&plan.c, &pair, i, j)
                total += value
                if columns is not None:
                    columns.append(value)
            continue
        if run & 3 == SL_DELETE:
            gap = sl_column_gap(&plan.c, j, pair.n)
            i += length
        else:
            gap = sl_row_gap(&plan.c, i, pair.m)
            j += length
        if (pair.m == 0 or pair.n == 0) and gap_score(gap + 1, length) > gap_score(gap, length):
            gap += 1  # a row of dashes only: its other end is cheaper
        value = gap_score(gap, length)
        if value == SL_NONE:
            return None
        total += value
        if columns is not None:
            for k in range(length):
                columns.append(sl_gap_cost(gap, k) - sl_gap_cost(gap, k + 1))
    return total
