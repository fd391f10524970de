# cython: initializedcheck=False
"""The recurrence for a protein against one strand of DNA, with frameshifts.

Cell (i, j) stands after i amino acids and j bases. A column of an alignment has an amino acid or a dash, and
a codon, a broken codon of one or two bases, or a dash. A codon of four or five bases is thus a whole one
beside a broken one. The table is filled base by base in blocks, of which only the first cells are kept, and
the traceback fills the blocks again that it passes through.
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy

from seqlattice.base cimport Buffer, poll

cdef enum:
    # A column of the result is its number of bases, plus this if it has an amino acid.
    HAS_RESIDUE = 4
    # The kinds of gap, each at the start, inside and at the end.
    DELETION = 0
    INSERTION = 3
    # A cell has its best score, and that of an insertion under each of the two pieces of its cost.
    STATES = 3
    POLL_CELLS = 1 << 24

RESIDUE = HAS_RESIDUE
cdef int64_t NEVER = -(<int64_t>1 << 61)


cdef struct Gap:
    int64_t open, extend, second_open, second_extend


cdef inline int64_t cost(Gap gap, int64_t length) noexcept nogil:
    return min(gap.open + length * gap.extend, gap.second_open + length * gap.second_extend)


cdef inline int64_t larger(int64_t x, int64_t y) noexcept nogil:
    """Unlike Cython's `max`, this never becomes a branch, which the processor could not predict."""
    return x if x > y else y


cdef inline int64_t inserted(int64_t *here, const int64_t *before, int64_t i, int64_t rows, Gap gap,
                             int64_t price, bint two_pieces) noexcept nogil:
    """The best score with a codon opposite a dash. `before` is the table's column three bases back."""
    cdef int64_t first = larger(before[i] - gap.open, before[rows + i]) - (gap.extend + price), second
    here[rows + i] = first
    if not two_pieces:
        return first
    second = larger(before[i] - gap.second_open, before[2 * rows + i]) - (gap.second_extend + price)
    here[2 * rows + i] = second
    return larger(first, second)


@cython.final
cdef class Table:
    cdef const int64_t *profile
    cdef const uint8_t *codons
    cdef const Gap *gaps
    cdef int64_t m, n, stop, shift_price, stop_price, partial_price, overhang_stop_price
    cdef int64_t block, size, first, unpolled
    cdef bint local, two_pieces
    cdef int64_t *cells  # the three columns before base `first`, and then those of the block
    cdef int64_t *checkpoints

    cdef inline int64_t *column(self, int64_t j) noexcept nogil:
        return self.cells + (j - self.first + 3) * self.size

    cdef inline const int64_t *scores(self, int64_t j) noexcept nogil:
        """Those of the codon that ends after j bases, with each amino acid."""
        return self.profile + (self.codons[j - 3] if j >= 3 else 0) * self.m

    cdef inline int64_t price_of_stop(self, int64_t j, bint is_overhang) noexcept nogil:
        if not 3 <= j <= self.n - 3 or self.codons[j - 3] != self.stop:
            return 0
        return self.overhang_stop_price if is_overhang else self.stop_price

    cdef inline int64_t price_of_broken(self, int64_t j, int64_t bases) noexcept nogil:
        return self.partial_price if j == bases or j == self.n else self.shift_price

    cdef inline Gap gap(self, int kind, int64_t at, int64_t last) noexcept nogil:
        return self.gaps[kind + (0 if at == 0 else 2 if at == last else 1)]

    cdef inline int64_t fill_column(self, int64_t j, bint two_pieces) noexcept nogil:
        """Gives the column's best score."""
        cdef int64_t *here = self.column(j)
        cdef const int64_t *one = here - self.size
        cdef const int64_t *two = one - self.size
        cdef const int64_t *three = two - self.size
        cdef const int64_t *scores = self.scores(j)
        cdef Gap down = self.gap(DELETION, j, self.n), across = self.gaps[INSERTION + 1]
        cdef Gap at_end = self.gaps[INSERTION + 2]
        cdef int64_t i, m = self.m, floor = 0 if self.local else NEVER, deleted = NEVER, second = NEVER
        cdef int64_t of_one = self.price_of_broken(j, 1), of_two = self.price_of_broken(j, 2)
        cdef int64_t price = self.price_of_stop(j, False), at_ends = self.price_of_stop(j, True)
        cdef int64_t above = larger(one[0] - of_one, two[0] - of_two), broken, best, top
        best = inserted(here, three, 0, m + 1, self.gaps[INSERTION], at_ends, two_pieces)
        here[0] = top = best = larger(larger(best, above), floor) if j else 0
        for i in range(1, m + 1):
            # Without deletions in `best`, each step waits for only two operations of the last.
            deleted = larger(deleted, best - down.open) - down.extend
            if two_pieces:
                second = larger(second, best - down.second_open) - down.second_extend
            broken = larger(one[i] - of_one, two[i] - of_two)
            best = larger(larger(three[i - 1] + scores[i - 1] - price, floor), larger(above, broken))
            if i < m:
                best = larger(best, inserted(here, three, i, m + 1, across, price, two_pieces))
            else:
                best = larger(best, inserted(here, three, i, m + 1, at_end, at_ends, two_pieces))
            here[i] = larger(best, larger(deleted, second) if two_pieces else deleted)
            above, top = broken, larger(top, best)
        return top

    cdef int fill_block(self, int64_t first, int64_t end, int64_t *best, int64_t *best_j) except -1 nogil:
        """Its first three columns must be in place. A local score above `best` replaces that."""
        cdef int64_t j, top
        self.first = first
        for j in range(first, end):
            top = self.fill_column(j, True) if self.two_pieces else self.fill_column(j, False)
            if top > best[0]:
                best[0], best_j[0] = top, j
            self.unpolled += self.m + 16
            if self.unpolled > POLL_CELLS:
                self.unpolled = 0
                poll()
        return 0

    cdef int fill(self, int64_t *best, int64_t *best_j) except -1 nogil:
        cdef int64_t at, number, kept = 3 * self.size
        for at in range(kept):
            self.cells[at] = NEVER
        for number in range(self.n // self.block + 1):
            if number:
                memcpy(self.cells, self.cells + self.block * self.size, kept * sizeof(int64_t))
            memcpy(self.checkpoints + number * kept, self.cells, kept * sizeof(int64_t))
            self.fill_block(number * self.block, min((number + 1) * self.block, self.n + 1), best, best_j)
        if not self.local:
            best[0], best_j[0] = self.column(self.n)[self.m], self.n
        return 0

    cdef int64_t *reach(self, int64_t j) except NULL nogil:
        """The column of j bases. The traceback never asks for a later one again."""
        cdef int64_t unused = 0, number = j // self.block, kept = 3 * self.size
        if j < self.first:
            memcpy(self.cells, self.checkpoints + number * kept, kept * sizeof(int64_t))
            self.fill_block(number * self.block, j + 1, &unused, &unused)
        return self.column(j)

    cdef int64_t trace(self, int64_t *start_i, int64_t *start_j, uint8_t *columns) except -1 nogil:
        """From the cell at which the alignment ends to that at which it starts. Gives its columns backwards.

        A pair comes first, then a deletion, an insertion, and a broken codon with and without an amino acid.
        """
        cdef int64_t i = start_i[0], j = start_j[0], count = 0, rows = self.m + 1, score, k, piece, opening
        cdef const int64_t *here
        cdef Gap gap
        while i or j:
            here = self.reach(j)
            score = here[i]
            if self.local and not score:
                break
            if i and score + self.price_of_stop(j, False) == (
                here[i - 1 - 3 * self.size] + self.scores(j)[i - 1]
            ):
                columns[count] = HAS_RESIDUE + 3
                i, j, count = i - 1, j - 3, count + 1
                continue
            gap, k = self.gap(DELETION, j, self.n), 1
            while k <= i and here[i - k] - cost(gap, k) != score:
                k += 1
            piece = 1 if here[rows + i] == score else 2 * (self.two_pieces and here[2 * rows + i] == score)
            if k <= i:
                for _ in range(k):
                    columns[count] = HAS_RESIDUE
                    i, count = i - 1, count + 1
            elif piece:
                gap = self.gap(INSERTION, i, self.m)
                opening = gap.open if piece == 1 else gap.second_open
                while True:
                    here = self.reach(j) - 3 * self.size
                    columns[count] = 3
                    j, count = j - 3, count + 1
                    if here[i] - opening >= here[piece * rows + i]:
                        break
            else:
                for k in range(4):
                    if i >= 1 - k // 2 and score == (
                        here[i - 1 + k // 2 - (2 - k % 2) * self.size] - self.price_of_broken(j, 2 - k % 2)
                    ):
                        break
                columns[count] = HAS_RESIDUE * (1 - k // 2) + 2 - k % 2
                i, j, count = i - 1 + k // 2, j - 2 + k % 2, count + 1
        start_i[0], start_j[0] = i, j
        return count


def align_codons(const int64_t[:, ::1] profile, bytes codons, int64_t n, int64_t stop,
                 const int64_t[:, ::1] gaps, tuple prices, bint local, int64_t block):
    """The best score, the cell at which the alignment starts, and its columns.

    `codons` has the code of the translation at each of the n - 2 positions, which `stop` is for a stop codon.
    `profile` has a row for each code, with its score for each amino acid. `gaps` has the opening and the
    extension of two pieces, for deletions and then for insertions: at the start, inside and at the end.
    `prices` are those of a frameshift, a stop, a broken codon at an end, and a stop in an overhang.
    """
    cdef Table table = Table()
    cdef Buffer cells = Buffer(), checkpoints = Buffer()
    cdef int64_t best = 0, i = 0, j = 0, count = 0, m = profile.shape[1]
    cdef uint8_t[::1] columns = np.empty(m + n + 1, np.uint8)
    table.profile, table.codons, table.gaps = &profile[0, 0], codons, <const Gap *>&gaps[0, 0]
    table.m, table.n, table.stop, table.local, table.block = m, n, stop, local, max(block, 3)
    table.shift_price, table.stop_price, table.partial_price, table.overhang_stop_price = prices
    table.two_pieces = (np.asarray(gaps[:, :2]) != gaps[:, 2:]).any()
    table.size = (STATES - 1 + table.two_pieces) * (m + 1)
    table.cells = <int64_t *>cells.reserve((table.block + 3) * table.size * sizeof(int64_t))
    table.checkpoints = <int64_t *>checkpoints.reserve((n // table.block + 1) * 24 * table.size)
    with nogil:
        table.fill(&best, &j)
        i = 0 if local else m
        while table.reach(j)[i] != best:
            i += 1
        count = table.trace(&i, &j, &columns[0])
    return best, i, j, np.asarray(columns)[:count][::-1].copy()
