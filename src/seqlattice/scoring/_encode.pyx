"""The common case of encoding: ASCII text in which every letter has a code."""

from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cpython.unicode cimport PyUnicode_1BYTE_KIND, PyUnicode_DATA, PyUnicode_KIND


cpdef bytes encode_ascii(str text, bytes table):
    """The text through a table of 256 codes; None if one is 255, or the text is not plain or too long."""
    cdef Py_ssize_t length = len(text), i
    if PyUnicode_KIND(text) != PyUnicode_1BYTE_KIND or length >> 30:
        return None
    cdef bytes encoded = PyBytes_FromStringAndSize(NULL, length)
    cdef unsigned char *codes = <unsigned char *>PyBytes_AS_STRING(encoded)
    cdef const unsigned char *letters = <const unsigned char *>PyUnicode_DATA(text)
    cdef const unsigned char *code_of = table
    cdef unsigned int code, seen = 0
    for i in range(length):
        code = code_of[letters[i]]
        codes[i] = code
        seen |= code + 1
    return None if seen >> 8 else encoded
