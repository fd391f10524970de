"""Compares a read with its reference along an alignment, for SAM, PAF and the variants."""

from cpython.unicode cimport PyUnicode_DATA, PyUnicode_DecodeUTF8, PyUnicode_KIND, PyUnicode_READ
from libc.stdint cimport int64_t, uint8_t, uint32_t

from seqlattice.base cimport Buffer

#: The base that SAM writes for each ASCII letter.
cdef uint8_t[128] AS_BASE
for code in range(128):
    letter = chr(code).upper().replace("U", "T")
    AS_BASE[code] = ord(letter if letter in "ACGTRYSWKMBDHVN" else "N")


cdef inline uint32_t letter_at(str text, int64_t at, bint of_bases) noexcept:
    cdef uint32_t letter = PyUnicode_READ(PyUnicode_KIND(text), PyUnicode_DATA(text), at)
    if of_bases:
        return AS_BASE[letter] if letter < 128 else c"N"
    return letter - (c"a" - c"A") if c"a" <= letter <= c"z" else letter


cdef inline bint is_plain(uint32_t base) noexcept:
    return (base == c"A") | (base == c"C") | (base == c"G") | (base == c"T")


cdef char *put(char *end, int64_t number, uint32_t letter) noexcept:
    """The number, unless it is negative, and then the letter, unless it is 0."""
    if number > 9:
        end = put(end, number // 10, 0)
    if number >= 0:
        end[0] = c"0" + number % 10
        end += 1
    end[0] = letter if letter < 128 else c"?"
    return end + (letter != 0)


def differences(str reference not None, str read not None, corners, bint of_bases):
    """The CIGAR without clips, the tags MD and NM, and the number of `=` columns.

    Of bases only A, C, G and T match, in either case. So N differs from N, as SAM defines it.
    """
    cdef int64_t i, j, next_i, next_j, start, since_edit = 0, edits = 0, matches = 0
    cdef uint32_t ours
    cdef bint same = False, was_same
    (i, j), (next_i, next_j) = corners[0], corners[len(corners) - 1]
    cdef Buffer memory = Buffer()
    cdef size_t room = 4 * (next_i - i + next_j - j) + 32
    cdef char *cigar = <char *>memory.reserve(2 * room)
    cdef char *md = cigar + room
    cdef char *cigar_end = cigar
    cdef char *md_end = md
    for next_i, next_j in corners[1:]:
        if not (0 <= i <= next_i <= len(reference) and 0 <= j <= next_j <= len(read)):
            raise ValueError("the corners lie outside the sequences")
        if next_i == i or next_j == j:
            cigar_end = put(cigar_end, next_i - i + next_j - j, c"D" if next_j == j else c"I")
            edits += next_i - i + next_j - j
            if next_i > i:
                md_end, since_edit = put(md_end, since_edit, c"^"), 0
            for start in range(i, next_i):
                md_end = put(md_end, -1, letter_at(reference, start, of_bases))
        else:
            start = i
            while i < next_i:
                ours, was_same = letter_at(reference, i, of_bases), same
                same = ours == letter_at(read, j, of_bases) and (is_plain(ours) or not of_bases)
                if same != was_same and i > start:
                    cigar_end, start = put(cigar_end, i - start, c"=" if was_same else c"X"), i
                if same:
                    since_edit, matches = since_edit + 1, matches + 1
                else:
                    md_end, since_edit, edits = put(md_end, since_edit, ours), 0, edits + 1
                i, j = i + 1, j + 1
            cigar_end = put(cigar_end, i - start, c"=" if same else c"X")
        i, j = next_i, next_j
    md_end = put(md_end, since_edit, 0)
    texts = PyUnicode_DecodeUTF8(cigar, cigar_end - cigar, NULL), PyUnicode_DecodeUTF8(md, md_end - md, NULL)
    return *texts, edits, matches


def mismatches(str reference not None, int64_t i, str read not None, int64_t j, int64_t length):
    """The offsets at which the texts differ, in this many letters from these positions on."""
    cdef int64_t at
    if not (0 <= i <= len(reference) - length and 0 <= j <= len(read) - length):
        raise ValueError("the letters lie outside the sequences")
    return [
        at for at in range(length) if letter_at(reference, i + at, False) != letter_at(read, j + at, False)
    ]
