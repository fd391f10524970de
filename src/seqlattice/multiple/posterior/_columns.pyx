# cython: initializedcheck=False
"""Which column each residue stands in while groups of sequences are joined, and what each column holds."""

import numpy as np

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memset

from seqlattice.base cimport Buffer, poll


cdef struct Column:
    int32_t root  # one of its residues, which stands for all in `Columns`
    int32_t slot  # where the counts of its letters are
    int32_t known  # the rows that have a standard letter here
    int32_t depth  # those, and the rows that have a gap here between two such letters
    uint8_t letter, root_letter  # the commonest letter, and that of the root


@cython.final
cdef class Group:
    """The columns of some aligned sequences. Its length is their number."""

    cdef Buffer column_memory, count_memory
    cdef Column *columns
    cdef int32_t *counts  # for each slot, of each standard letter
    cdef int64_t width
    cdef int letters

    def __len__(self):
        return self.width

    def consensus(self, double least_share):
        """The commonest letters of the columns in which at least this share of the depth has a residue, and
        those columns. So overhangs and unknown letters do not vote, and every stretch is represented."""
        cdef int64_t at, count = 0
        cdef Buffer memory = Buffer()
        cdef uint8_t *codes = <uint8_t *>memory.reserve(self.width + 1)
        result = np.empty(self.width + 1, dtype=np.int32)
        cdef int32_t[::1] chosen = result
        for at in range(self.width):
            codes[count], chosen[count] = self.columns[at].letter, at
            count += self.columns[at].known >= least_share * self.columns[at].depth
        return PyBytes_FromStringAndSize(<char *>codes, count), result[:count]

    def root_letters(self, const int32_t[::1] chosen):
        """One letter from each of these columns. Along an insertion, they mostly come from one sequence."""
        result = np.empty(chosen.shape[0], dtype=np.uint8)
        cdef uint8_t[::1] codes = result
        cdef int64_t at
        for at in range(chosen.shape[0]):
            codes[at] = self.columns[chosen[at]].root_letter
        return result.tobytes()

    cdef inline void count(self, Column *column, uint8_t letter, int32_t rows) noexcept nogil:
        """Of equally common letters, the one that got there first stays the commonest."""
        cdef int32_t *counts = self.counts + <int64_t>column.slot * self.letters
        counts[letter] += rows
        column.known += rows
        if column.letter >= self.letters or counts[letter] > counts[column.letter]:
            column.letter = letter


cdef Group new_group(int64_t width, int letters):
    """Its columns are empty: they have the root -1."""
    cdef Group group = Group.__new__(Group)
    cdef size_t size = width * letters * sizeof(int32_t)
    cdef int64_t at
    group.width, group.letters, group.column_memory, group.count_memory = width, letters, Buffer(), Buffer()
    group.columns = <Column *>group.column_memory.reserve(width * sizeof(Column))
    group.counts = <int32_t *>memset(group.count_memory.reserve(size), 0, size)
    for at in range(width):
        group.columns[at] = Column(-1, at, 0, 0, 0, 0)
    return group


@cython.final
cdef class Columns:
    """Residues are numbered through the family, and those of a column form a set (union-find).

    So a join takes time for its columns only, however many rows they have. Codes from `letters` on are
    ambiguous or unknown. A sequence has no columns until `alone` or `gather` has put it into a group.
    """

    cdef list sequences
    cdef int letters
    cdef int64_t[::1] starts
    cdef int32_t[::1] parents  # of a root: -1 minus its column in its group

    def __init__(self, list sequences, int letters):
        self.sequences, self.letters = sequences, letters
        self.starts = np.cumsum([0, *map(len, sequences)], dtype=np.int64)
        self.parents = np.empty(self.starts[len(sequences)], dtype=np.int32)

    def of(self, int64_t member):
        """The column of each of the sequence's residues, in the group that it is now in."""
        cdef int64_t first = self.starts[member], i
        cdef int32_t at, parent
        result = np.empty(self.starts[member + 1] - first, dtype=np.int32)
        cdef int32_t[::1] columns = result
        for i in range(columns.shape[0]):
            at = first + i
            while (parent := self.parents[at]) >= 0:
                if self.parents[parent] >= 0:
                    self.parents[at] = parent = self.parents[parent]
                at = parent
            columns[i] = -1 - parent
        return result

    def alone(self, int64_t member):
        """Make a group of one sequence."""
        cdef const uint8_t *codes = <bytes>self.sequences[member]
        cdef int64_t first = self.starts[member], i
        cdef Group group = new_group(self.starts[member + 1] - first, self.letters)
        cdef bint known
        for i in range(group.width):
            known = codes[i] < self.letters
            group.columns[i] = Column(first + i, i, known, known, codes[i], codes[i])
            self.parents[first + i] = -1 - i
            if known:
                group.counts[i * self.letters + codes[i]] = 1
        return group

    def gather(self, members, list places):
        """Make one group of sequences whose residues have these places. Empty columns are left out."""
        cdef int64_t width = max([each[len(each) - 1] for each in places]) + 1, member, i, at, depth = 0
        cdef Group group = new_group(width, self.letters)
        cdef int32_t[::1] entering = np.zeros(width + 1, dtype=np.int32)  # the change in depth at a column
        cdef const int32_t[::1] own
        cdef const uint8_t *codes
        cdef Column *column
        for member, own in zip(members, places):
            codes = <bytes>self.sequences[member]
            for i in range(own.shape[0]):
                column = group.columns + own[i]
                if column.root < 0:
                    column.root, column.letter = self.starts[member] + i, codes[i]
                    column.root_letter = codes[i]
                self.parents[self.starts[member] + i] = column.root
                if codes[i] < self.letters:
                    group.count(column, codes[i], 1)
                    entering[own[i - 1] + 1 if i and codes[i - 1] < self.letters else own[i]] += 1
                    entering[own[i] + 1] -= 1
            poll()

        # Slots are renumbered with the columns, so that a group always has as many of one as of the other.
        group.width = 0
        for at in range(width):
            depth += entering[at]
            if group.columns[at].root >= 0:
                column = group.columns + group.width
                column[0] = group.columns[at]
                column.slot, column.depth, self.parents[column.root] = group.width, depth, -1 - group.width
                for i in range(self.letters):
                    group.counts[group.width * self.letters + i] = group.counts[at * self.letters + i]
                group.width += 1
        return group

    def merge(self, Group first not None, Group second not None, const int32_t[::1] partners):
        """Join the second group into the first, given the partner of each column of the first, or -1.

        Returns where the columns of each group went.
        """
        cdef int64_t m = first.width, n = second.width, i = 0, j = 0, at, letter, slots = m
        places = np.empty(m, dtype=np.int32), np.empty(n, dtype=np.int32)
        cdef int32_t[::1] of_first = places[0], of_second = places[1]
        cdef int64_t width = place_columns(&partners[0], m, n, &of_first[0], &of_second[0])
        cdef Buffer memory = Buffer()
        cdef Column *columns = <Column *>memory.reserve(width * sizeof(Column))
        cdef Column *column
        cdef const Column *added
        cdef const int32_t *counts
        cdef int32_t depth
        cdef bint in_first, in_second
        first.counts = <int32_t *>first.count_memory.reserve(width * self.letters * sizeof(int32_t))
        memset(first.counts + m * self.letters, 0, (width - m) * self.letters * sizeof(int32_t))
        with nogil:
            for at in range(width):
                in_first, in_second = i < m and of_first[i] == at, j < n and of_second[j] == at
                depth = depth_at(first.columns, m, i, in_first) + depth_at(second.columns, n, j, in_second)
                column, added = columns + at, second.columns + j
                if in_first:
                    column[0] = first.columns[i]
                else:
                    column[0] = Column(added.root, slots, 0, 0, added.letter, added.root_letter)
                    slots += 1
                column.depth = depth
                if in_second:
                    self.parents[added.root] = column.root
                    counts = second.counts + <int64_t>added.slot * self.letters
                    if added.known and counts[added.letter] == added.known:
                        first.count(column, added.letter, added.known)
                    else:
                        for letter in range(self.letters if added.known else 0):
                            if counts[letter]:
                                first.count(column, letter, counts[letter])
                if at != i or not in_first:
                    self.parents[column.root] = -1 - at
                i, j = i + in_first, j + in_second
        first.columns, first.column_memory, first.width = columns, memory, width
        return places


cdef inline int32_t depth_at(const Column *columns, int64_t width, int64_t at, bint is_there) noexcept nogil:
    """A group's depth in its column `at` or, if it has none there, in a gap just before that column."""
    if is_there:
        return columns[at].depth
    return min(columns[at - 1].depth, columns[at].depth) if 0 < at < width else 0


cdef int64_t place_columns(
    const int32_t *partners, int64_t m, int64_t n, int32_t *of_first, int32_t *of_second
) noexcept nogil:
    """Number the columns of a join, and return how many there are.

    Between two pairs, unpaired columns of both groups share columns, which keeps a large alignment narrow. At
    its ends they stay apart, with the longer run on the outside.
    """
    cdef int64_t i = 0, j = 0, width = 0, row, column, down, across, first_at, second_at, step
    for row in range(m + 1):
        column = partners[row] if row < m else n
        if column < 0:
            continue
        down, across = row - i, column - j
        first_at = second_at = width
        if i == 0 or row == m:
            if (down >= across) == (i == 0):
                second_at += down
            else:
                first_at += across
        for step in range(down):
            of_first[i + step] = first_at + step
        for step in range(across):
            of_second[j + step] = second_at + step
        width = max(first_at + down, second_at + across)
        if row < m:
            of_first[row] = of_second[column] = width
            width += 1
        i, j = row + 1, column + 1
    return width


def long_inner_gaps(const int32_t[::1] partners, int64_t least):
    """For each group, the inner runs of at least `least` columns that a join leaves unpaired."""
    cdef int64_t row, last = -1
    cdef list first = [], second = []
    for row in range(partners.shape[0]):
        if partners[row] < 0:
            continue
        if last >= 0 and row - last > least:
            first.append((last + 1, row))
        if last >= 0 and partners[row] - partners[last] > least:
            second.append((partners[last] + 1, partners[row]))
        last = row
    return first, second
