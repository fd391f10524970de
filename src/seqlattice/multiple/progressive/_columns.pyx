# cython: initializedcheck=False
"""Which column each residue stands in, while groups of sequences are joined."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy


@cython.final
cdef class Columns:
    """Residues are numbered through the family, and those of a column form a set (union-find).

    A group's columns are given by their `roots`, one residue of each set. So a join takes time for its
    columns only, however many rows they have. Threads may work on different groups at once.
    """

    cdef int64_t[::1] starts
    cdef int32_t[::1] parents
    cdef int32_t[::1] places  # of a root: its column in its group

    def __init__(self, lengths):
        """Each sequence starts as a group of its own."""
        starts = np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)
        numbers = np.arange(starts[len(lengths)], dtype=np.int32)
        self.places = numbers - np.repeat(starts[: len(lengths)].astype(np.int32), lengths)
        self.starts, self.parents = starts, numbers

    def residues(self, int64_t member):
        """The numbers of a sequence's residues, which are its roots as long as it is alone."""
        return np.arange(self.starts[member], self.starts[member + 1], dtype=np.int32)

    def of(self, int64_t member):
        """The column of each of the sequence's residues, in the group that it is now in."""
        cdef int64_t first = self.starts[member], i
        cdef int32_t at
        result = np.empty(self.starts[member + 1] - first, dtype=np.int32)
        cdef int32_t[::1] columns = result
        for i in range(columns.shape[0]):
            at = first + i
            while self.parents[at] != at:
                self.parents[at] = self.parents[self.parents[at]]
                at = self.parents[at]
            columns[i] = self.places[at]
        return result

    def gather(self, members, list places):
        """Make one group of sequences whose residues have these places; return its roots. Empty columns
        go."""
        roots = np.full(max([each[len(each) - 1] for each in places]) + 1, -1, dtype=np.int32)
        cdef int32_t[::1] root_at = roots
        cdef const int32_t[::1] own
        cdef int64_t member, i
        for member, own in zip(members, places):
            for i in range(own.shape[0]):
                if root_at[own[i]] < 0:
                    root_at[own[i]] = self.starts[member] + i
                self.parents[self.starts[member] + i] = root_at[own[i]]
        root_at = roots = roots[roots >= 0]
        for i in range(root_at.shape[0]):
            self.places[root_at[i]] = i
        return roots

    def merge(self, const int32_t[::1] first, const int32_t[::1] second, const int32_t[::1] partners):
        """Join two groups, given their roots and the partner of each column of the first, or -1.

        Returns the new roots and where the columns of each group went. Between two pairs, unpaired columns of
        both groups share columns, which keeps a large alignment narrow. At its ends they stay apart, with the
        longer run on the outside.
        """
        cdef int64_t m = first.shape[0], n = second.shape[0], i = 0, j = 0, width = 0
        cdef int64_t row, column, down, across, first_at, second_at, step
        first_places, second_places = np.empty(m, dtype=np.int32), np.empty(n, dtype=np.int32)
        cdef int32_t[::1] of_first = first_places, of_second = second_places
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

        roots = np.empty(width, dtype=np.int32)
        cdef int32_t[::1] root_at = roots
        if width == m:  # as in most joins with a large group, its columns stay where they are
            memcpy(&root_at[0], &first[0], m * sizeof(int32_t))
        else:
            root_at[:] = -1
            for i in range(m):
                root_at[of_first[i]], self.places[first[i]] = first[i], of_first[i]
        for j in range(n):
            if root_at[of_second[j]] < 0:
                root_at[of_second[j]], self.places[second[j]] = second[j], of_second[j]
            self.parents[second[j]] = root_at[of_second[j]]
        return roots, first_places, second_places
