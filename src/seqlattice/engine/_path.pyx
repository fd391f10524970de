"""A path through the lattice. Outside the C core, this module alone knows how its runs are packed.

A path starts at cell (i, j) and is a list of runs, each a move with a length. A PAIR takes a residue of both
sequences, a DELETE one of a over a dash, and an INSERT one of b under a dash.
"""

import numpy as np

cimport cython
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cpython.unicode cimport (PyUnicode_DATA, PyUnicode_DecodeASCII, PyUnicode_FromKindAndData,
                              PyUnicode_KIND, PyUnicode_READ, PyUnicode_WRITE)
from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.string cimport memcpy

from seqlattice.base cimport Buffer
from seqlattice.engine._csrc cimport SL_DELETE, SL_INSERT, SL_PAIR


cdef extern from "runs.h" nogil:
    int64_t sl_run_after(const uint8_t *x, const uint8_t *y, int64_t most)

PAIR, DELETE, INSERT = SL_PAIR, SL_DELETE, SL_INSERT


@cython.final
cdef class Path:
    """Immutable. `len(path)` is the number of columns; `Path()` is the empty path at the origin."""

    def __cinit__(self, int64_t i=0, int64_t j=0, bytes packed=b""):
        self.i, self.j, self.packed = i, j, packed
        self.words, self.count = <const uint32_t *>PyBytes_AS_STRING(packed), len(packed) // sizeof(uint32_t)

    @staticmethod
    def from_moves(const uint8_t[:] moves, int64_t i=0, int64_t j=0):
        """The path from cell (i, j) with one of these moves in each column."""
        cdef PathBuilder builder = PathBuilder()
        cdef Py_ssize_t column
        for column in range(moves.shape[0] - 1, -1, -1):
            builder.prepend(moves[column], 1)
        return builder.starting_at(i, j)

    @staticmethod
    def from_runs(list runs, int64_t i=0, int64_t j=0):
        """The path from cell (i, j) with these moves and lengths. A length may be 0."""
        cdef PathBuilder builder = PathBuilder()
        for move, length in reversed(runs):
            builder.prepend(move, length)
        return builder.starting_at(i, j)

    def __reduce__(self):
        return Path, (self.i, self.j, self.packed)

    def __eq__(self, other):
        return isinstance(other, Path) and self.__reduce__() == other.__reduce__()

    def __hash__(self):
        return hash((self.i, self.j, self.packed))

    def __repr__(self):
        runs = "".join([f"{length}{'MDI'[move]}" for move, length in self.runs()])
        return f"<Path {runs or 'without columns'} from ({self.i}, {self.j})>"

    def __len__(self):
        cdef Py_ssize_t run, columns = 0
        for run in range(self.count):
            columns += self.length(run)
        return columns

    def runs(self):
        """The move and the length of each run."""
        return [(self.move(run), self.length(run)) for run in range(self.count)]

    def moves(self):
        """The move of each column."""
        words = np.frombuffer(self.packed, dtype=np.uint32)
        return np.repeat((words & 3).astype(np.uint8), words >> 2)

    def corners(self):
        """The rows and the columns of the cells where the path starts, turns and ends: (2, runs + 1)."""
        result = np.empty((2, self.count + 1), dtype=np.intp)
        cdef Py_ssize_t[:, ::1] corners = result
        cdef Py_ssize_t run
        corners[0, 0], corners[1, 0] = self.i, self.j
        for run in range(self.count):
            corners[0, run + 1] = corners[0, run] + self.length(run) * (self.move(run) != SL_INSERT)
            corners[1, run + 1] = corners[1, run] + self.length(run) * (self.move(run) != SL_DELETE)
        return result

    def cells(self):
        """The rows and the columns of all the cells on the path: (2, columns + 1)."""
        result = np.empty((2, len(self) + 1), dtype=np.int64)
        cdef int64_t[:, ::1] cells = result
        cdef Py_ssize_t run, at = 0
        cells[0, 0], cells[1, 0] = self.i, self.j
        for run in range(self.count):
            for _ in range(self.length(run)):
                cells[0, at + 1] = cells[0, at] + (self.move(run) != SL_INSERT)
                cells[1, at + 1] = cells[1, at] + (self.move(run) != SL_DELETE)
                at += 1
        return result

    def rows(self, str a, str b):
        """The part of each text that the path covers, with its dashes."""
        return spell_row(self, a, self.i, SL_INSERT), spell_row(self, b, self.j, SL_DELETE)

    cdef tuple cigar(self, const Texts *texts):
        """The path as a CIGAR of =, X, D and I, with the number of its = columns.

        The case of ASCII letters does not count.
        """
        cdef char[1024] brief
        cdef char *text = brief
        cdef size_t size = 2 * len(self)
        cdef Buffer buffer
        if size > sizeof(brief):
            buffer = Buffer()
            text = <char *>buffer.reserve(size)
        cdef char *end = text
        cdef Py_ssize_t run, i = self.i, j = self.j, length, rest, identical = 0
        cdef bint same
        for run in range(self.count):
            rest = self.length(run)
            if self.move(run) == SL_DELETE:
                end = put_operation(end, rest, c"D")
                i += rest
            elif self.move(run) == SL_INSERT:
                end = put_operation(end, rest, c"I")
                j += rest
            else:
                while rest:
                    same = is_identical(texts, i, j)
                    length = count_alike(texts, i, j, rest, same)
                    end = put_operation(end, length, c"=" if same else c"X")
                    identical += length * same
                    i, j, rest = i + length, j + length, rest - length
        return PyUnicode_DecodeASCII(text, end - text, NULL), identical

    cdef list opcodes(self, const Texts *texts, int64_t m, int64_t n):
        """The path as difflib's opcodes. What it leaves out of m and n residues is deleted and inserted."""
        cdef list found = []
        cdef Py_ssize_t run, i = self.i, j = self.j, length, rest
        cdef bint same
        add_unpaired(found, 0, i, 0, j)
        for run in range(self.count):
            rest = self.length(run)
            if self.move(run) == SL_DELETE:
                add_unpaired(found, i, i + rest, j, j)
                i += rest
            elif self.move(run) == SL_INSERT:
                add_unpaired(found, i, i, j, j + rest)
                j += rest
            else:
                while rest:
                    same = is_identical(texts, i, j)
                    length = count_alike(texts, i, j, rest, same)
                    found.append(("equal" if same else "replace", i, i + length, j, j + length))
                    i, j, rest = i + length, j + length, rest - length
        add_unpaired(found, i, m, j, n)
        return found


cdef int add_unpaired(list opcodes, int64_t i, int64_t i_end, int64_t j, int64_t j_end) except -1:
    if i < i_end:
        opcodes.append(("delete", i, i_end, j, j))
    if j < j_end:
        opcodes.append(("insert", i_end, i_end, j, j_end))
    return 0


cdef inline uint32_t residue(uint32_t letter, bint u_is_t) noexcept:
    if c"a" <= letter <= c"z":
        letter -= c"a" - c"A"
    return c"T" if u_is_t and letter == c"U" else letter


cdef inline bint is_identical(const Texts *texts, Py_ssize_t i, Py_ssize_t j) noexcept:
    cdef uint32_t x = PyUnicode_READ(texts.a_kind, <void *>texts.a, i)
    cdef uint32_t y = PyUnicode_READ(texts.b_kind, <void *>texts.b, j)
    if texts.scores:
        return texts.scores[x * texts.letters + y] == 0
    return x == y or (not texts.exact and residue(x, texts.u_is_t) == residue(y, texts.u_is_t))


cdef Py_ssize_t count_alike(const Texts *texts, int64_t i, int64_t j, int64_t most, bint same) noexcept:
    """How many of up to `most` pairs are all identical, or all not, as the first is."""
    cdef Py_ssize_t count = 1
    cdef const uint8_t *x = <uint8_t *>texts.a + i
    cdef const uint8_t *y = <uint8_t *>texts.b + j
    cdef bint by_words = same and texts.a_kind == texts.b_kind == 1 and not texts.scores
    while True:
        if by_words:
            count += sl_run_after(x + count, y + count, most - count)
        if count == most or is_identical(texts, i + count, j + count) != same:
            return count
        count += 1


cdef str spell_row(Path path, str text, Py_ssize_t start, int dashes):
    """The text from `start` on, with a dash wherever the path makes the move `dashes`."""
    cdef int width = PyUnicode_KIND(text)
    cdef const char *letters = <const char *>PyUnicode_DATA(text) + start * width
    cdef Py_ssize_t run, column = 0, k
    cdef Buffer buffer = Buffer()
    cdef char *row = <char *>buffer.reserve(len(path) * width)
    for run in range(path.count):
        if path.move(run) == dashes:
            for k in range(column, column + path.length(run)):
                PyUnicode_WRITE(width, row, k, c"-")
        else:
            memcpy(row + column * width, letters, path.length(run) * width)
            letters += path.length(run) * width
        column += path.length(run)
    return PyUnicode_FromKindAndData(width, row, column)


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


@cython.final
cdef class PathBuilder:
    """Collects a path from its last column to its first, as a traceback finds them."""

    def __cinit__(self):
        self.buffer = Buffer()

    cdef int prepend(self, int move, int64_t length) except -1 nogil:
        cdef uint32_t *words = <uint32_t *>self.buffer.reserve((self.count + 1) * sizeof(uint32_t))
        if length and (self.count == 0 or words[self.count - 1] & 3 != <uint32_t>move):
            words[self.count] = move
            self.count += 1
        if length:
            words[self.count - 1] += length << 2
        return 0

    cdef Path starting_at(self, int64_t i, int64_t j):
        cdef bytes packed = PyBytes_FromStringAndSize(NULL, self.count * sizeof(uint32_t))
        cdef uint32_t *words = <uint32_t *>PyBytes_AS_STRING(packed)
        cdef Py_ssize_t run
        for run in range(self.count):
            words[run] = (<uint32_t *>self.buffer.data)[self.count - 1 - run]
        return Path.__new__(Path, i, j, packed)


cdef tuple scored_path(const sl_path *path):
    """What a C kernel wrote, as a score and a `Path`."""
    cdef Path found = Path.__new__(Path)  # passing the fields as arguments would take longer
    found.packed = PyBytes_FromStringAndSize(<const char *>path.runs, path.count * sizeof(uint32_t))
    found.words = <const uint32_t *>PyBytes_AS_STRING(found.packed)
    found.i, found.j, found.count = path.i, path.j, path.count
    return path.score, found
