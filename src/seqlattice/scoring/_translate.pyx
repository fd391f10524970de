"""Translates all three frames of a strand in one pass."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport uint8_t


def translate_everywhere(bytes bases, bytes base_sets, bytes table):
    """For each position at which a codon starts, the entry of `table` for its three sets of bases."""
    cdef Py_ssize_t at, length = len(bases)
    cdef bytes found = PyBytes_FromStringAndSize(NULL, max(length - 2, 0))
    cdef const uint8_t *text = bases
    cdef const uint8_t *sets = base_sets
    cdef const uint8_t *letters = table
    cdef uint8_t *out = found
    cdef unsigned codon = 0
    with nogil:
        for at in range(length):
            codon = (codon << 4 | sets[text[at]]) & 0xFFF
            if at >= 2:
                out[at - 2] = letters[codon]
    return found
