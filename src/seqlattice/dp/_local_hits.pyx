# cython: initializedcheck=False
"""Waterman and Eggert's local alignments: each is the best that shares no pair of residues with those before.

The table is cut into tiles, of which only the edges and the best cell are kept. Once a hit's pairs are
forbidden, the tiles that hold them are filled again, and then each neighbour whose edge has changed. So a hit
costs about as much as the part of the table that it had raised.
"""

import numpy as np

from seqlattice.base.errors import LimitError

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint16_t
from libc.string cimport memcmp, memcpy, memset

from seqlattice.base cimport Buffer, poll
from seqlattice.engine cimport (
    SL_A_INNER, SL_DELETE, SL_INNER, SL_INSERT, SL_NONE, SL_PAIR, PathBuilder, Plan, sl_along_extension,
    sl_along_opening, sl_gap, sl_gap_cost, sl_gap_cost_at, sl_max, sl_pair, sl_pair_score,
)

#: The most cells, each counted once for every state of a gap, and the most memory.
MAX_CELLS = 20_000_000_000
MAX_BYTES = 4 << 30

#: Small tiles make a hit cheap. They grow only to keep their edges within this memory.
cdef int64_t EDGE_BYTES = 64 << 20
cdef enum:
    LEAST_SIDE = 32
    GREATEST_SIDE = 1024
    FORBIDDEN = GREATEST_SIDE  # no letter and no column of a tile has this code

# A gap is in one of several states: a piece of its cost, or, under a limit, its length.
cdef struct GapState:
    int64_t first   # the score of a first column in this state; SL_NONE if a gap cannot start in it
    int64_t source  # the state of the column before,
    int64_t step    # and the score of going on from there

# The states of deletions, or of insertions.
cdef struct GapKind:
    const sl_gap *gap
    int64_t limit, count
    GapState *states

cdef struct Peak:
    int64_t score, i, j

# The forbidden pairs of one row of one tile form a list.
cdef struct Link:
    int64_t column, next

cdef struct Block:
    int64_t i, i_end, j, j_end


cdef inline bint precedes(Peak x, Peak y) noexcept nogil:
    """The tie rule: of equal scores, the one that ends first in b, and then in a."""
    return x.score > y.score if x.score != y.score else x.j < y.j if x.j != y.j else x.i < y.i


@cython.final
cdef class LocalHits:
    """Iterates over the score and the path of each hit that scores at least `least`, best first.

    The first is what `Plan.align` gives. `side` overrides the size of a tile, for tests.
    """

    cdef Plan plan
    cdef tuple codes
    cdef sl_pair pair
    cdef GapKind deletion, insertion
    cdef int64_t m, n, least, side, down, across, states
    # Without a table of letter pairs, each row of a tile is scored anew, and a column's code is its place
    # there.
    cdef bint by_row
    cdef Buffer state_buffer, peak_buffer, link_buffer, block_buffer
    cdef Peak *peaks
    cdef int64_t link_count, block_count
    cdef uint16_t[::1] columns, masked
    cdef uint8_t[:, ::1] stale
    cdef int64_t[:, ::1] first_link
    cdef int64_t[:, ::1] scores
    # An edge has, for each of its cells, H and then the gap states of the next cell beyond the edge.
    cdef int64_t[:, :, ::1] bottom_edges, right_edges
    cdef int64_t[:, ::1] line
    cdef int64_t[::1] carried
    # For the traceback, one tile in full: the score of ending in a pair, in each deletion, in each insertion.
    cdef int64_t[:, :, ::1] cells
    #: How many cells have been filled so far.
    cdef readonly int64_t work

    def __init__(self, Plan plan not None, bytes a not None, bytes b not None, least, int64_t side=0):
        self.plan, self.codes, self.pair = plan, (a, b), plan.pair(a, b)
        self.m, self.n, self.least = self.pair.m, self.pair.n, min(max(least, 1), -SL_NONE)
        self.deletion = kind_of(&plan.c.gap[SL_INNER], self.m)
        self.insertion = kind_of(&plan.c.gap[SL_A_INNER], self.n)
        self.states = max(self.deletion.count, self.insertion.count)
        self.choose_tiles(side)
        self.state_buffer = Buffer()
        self.deletion.states = <GapState *>self.state_buffer.reserve(2 * self.states * sizeof(GapState))
        self.insertion.states = self.deletion.states + self.states
        if self.m:
            list_gap_states(self.deletion, 1, self.states)
            list_gap_states(self.insertion, 1, self.states)

        planes, tiles = 1 + self.states, (self.down, self.across)
        self.by_row = plan.c.wide or plan.c.by_position
        scores = np.full((1 if self.by_row else plan.c.letters, FORBIDDEN + 1), SL_NONE, np.int64)
        if not self.by_row:
            scores[:, :plan.c.letters] = plan.scores.table
        columns = np.arange(self.n) % self.side if self.by_row else np.frombuffer(b, np.uint8)
        self.scores, self.columns = scores, columns.astype(np.uint16)
        self.masked = np.empty(self.side, np.uint16)
        self.stale, self.first_link = np.ones(tiles, np.uint8), np.zeros((self.m, self.across), np.int64)
        self.bottom_edges = np.zeros((max(self.down - 1, 0), self.n, planes), np.int64)
        self.right_edges = np.zeros((max(self.across - 1, 0), self.m, planes), np.int64)
        self.line, self.carried = np.empty((self.side, planes), np.int64), np.empty(planes, np.int64)
        self.cells = np.empty((min(self.side, self.m), min(self.side, self.n), 2 * planes - 1), np.int64)
        self.peak_buffer, self.link_buffer, self.link_count = Buffer(), Buffer(), 1
        self.block_buffer = Buffer()
        self.peaks = <Peak *>self.peak_buffer.reserve(self.down * self.across * sizeof(Peak))

    cdef int choose_tiles(self, int64_t side) except -1:
        m, n, states = int(self.m), int(self.n), int(self.states)
        edge_bytes = m * n * (16 * (1 + states) + 8)  # of tiles with a side of 1
        self.side = side or LEAST_SIDE
        while not side and self.side < GREATEST_SIDE and edge_bytes // self.side > EDGE_BYTES:
            self.side *= 2
        size = edge_bytes // self.side + min(self.side, m) * min(self.side, n) * 8 * (1 + 2 * states)
        if m * n * states > MAX_CELLS or size > MAX_BYTES:
            raise LimitError(
                f"the local hits of {m:,} with {n:,} letters need {m * n * states:,} cells and "
                f"{size / 1e9:,.1f} GB, past the limit of {MAX_CELLS:,} cells or {MAX_BYTES / 1e9:.1f} GB; "
                "take shorter parts" + ", or gaps without a limit on their length" * self.plan.limited
            )
        self.down, self.across = (m + self.side - 1) // self.side, (n + self.side - 1) // self.side
        return 0

    def __iter__(self):
        return self

    def __next__(self):
        cdef PathBuilder builder = PathBuilder()
        cdef Peak best = Peak(0, 0, 0)
        cdef int64_t score
        with nogil:
            self.refill(&best)
            score = best.score
            if score:
                self.trace_and_forbid(&best, builder)
        if not score:
            raise StopIteration
        return score, builder.starting_at(best.i, best.j)

    def forbid_block(self, int64_t i, int64_t i_end, int64_t j, int64_t j_end):
        """No later hit pairs a residue of a[i:i_end] with one of b[j:j_end]."""
        self.block_count += 1
        cdef Block *blocks = <Block *>self.block_buffer.reserve(self.block_count * sizeof(Block))
        cdef int64_t side = self.side
        blocks[self.block_count - 1] = Block(i, i_end, j, j_end)
        self.stale[i // side : (i_end - 1) // side + 1, j // side : (j_end - 1) // side + 1] = True

    cdef int refill(self, Peak *best) except -1 nogil:
        """Fills the stale tiles, which makes only later ones stale, and finds the best cell of all."""
        cdef int64_t row, column, checked_at = self.work
        for row in range(self.down):
            for column in range(self.across):
                if self.stale[row, column]:
                    self.fill(row, column, False)
                    if (self.work - checked_at) * self.states >> 22:
                        checked_at = self.work + poll()
                if precedes(self.peaks[row * self.across + column], best[0]):
                    best[0] = self.peaks[row * self.across + column]
        return 0

    cdef void fill(self, int64_t row, int64_t column, bint keep) noexcept nogil:
        """Fills a tile from its edges. With `keep` it goes into `cells`, and nothing else changes."""
        cdef int64_t i0 = row * self.side, j0 = column * self.side, i, j, greatest, next_diagonal
        cdef int64_t width = min(self.side, self.n - j0), height = min(self.side, self.m - i0)
        cdef int64_t diagonal = self.bottom_edges[row - 1, j0 - 1, 0] if row and column else 0
        cdef size_t cell_bytes = (1 + self.states) * sizeof(int64_t)
        cdef Peak peak = Peak(0, 0, 0)
        cdef const int64_t *scores
        cdef const uint16_t *codes
        cdef int64_t *edge
        if row:
            memcpy(&self.line[0, 0], &self.bottom_edges[row - 1, j0, 0], width * cell_bytes)
        else:
            memset(&self.line[0, 0], 0, width * cell_bytes)  # a gap that scores 0 or less is as good as none
        for i in range(i0, i0 + height):
            if column:
                memcpy(&self.carried[0], &self.right_edges[column - 1, i, 0], cell_bytes)
            else:
                memset(&self.carried[0], 0, cell_bytes)
            next_diagonal = self.carried[0]
            scores, codes = self.row_scores(i, j0, width), self.partners(i, column, width)
            if self.plan.general:  # the states of deletions are for the next row, if there is one
                list_gap_states(self.deletion, min(i + 2, self.m), self.states)
                list_gap_states(self.insertion, i + 1, self.states)
            if keep or self.deletion.limit or self.insertion.limit or self.states > 1:
                greatest = self.fill_row(scores, codes, width, diagonal, &self.cells[i - i0, 0, 0])
            else:
                greatest = self.fill_affine_row(scores, codes, width, diagonal)
            diagonal = next_diagonal
            if keep:
                continue
            if greatest >= sl_max(peak.score, self.least):
                j = 0
                while self.line[j, 0] != greatest:
                    j += 1
                if precedes(Peak(greatest, i + 1, j0 + j + 1), peak):
                    peak = Peak(greatest, i + 1, j0 + j + 1)
            if column + 1 < self.across:
                edge = &self.right_edges[column, i, 0]
                self.stale[row, column + 1] |= replace(edge, &self.carried[0], cell_bytes)
        self.work += width * height
        if keep:
            return
        self.peaks[row * self.across + column], self.stale[row, column] = peak, False
        if row + 1 < self.down:
            if column + 1 < self.across and self.bottom_edges[row, j0 + width - 1, 0] != self.carried[0]:
                self.stale[row + 1, column + 1] = True  # its corner has changed
            edge = &self.bottom_edges[row, j0, 0]
            self.stale[row + 1, column] |= replace(edge, &self.line[0, 0], width * cell_bytes)

    cdef inline const int64_t *row_scores(self, int64_t i, int64_t first, int64_t width) noexcept nogil:
        """The scores of a[i] by the codes of a tile's columns."""
        cdef int64_t j
        if not self.by_row:
            return &self.scores[self.pair.a[i], 0]
        for j in range(width):
            self.scores[0, j] = sl_pair_score(&self.plan.c, &self.pair, i + 1, first + j + 1)
        return &self.scores[0, 0]

    cdef const uint16_t *partners(self, int64_t i, int64_t column, int64_t width) noexcept nogil:
        """The codes of b along row i of a tile, with FORBIDDEN where an earlier hit has the pair."""
        cdef int64_t at = self.first_link[i, column]
        cdef const Link *links = <const Link *>self.link_buffer.data
        cdef const Block *block
        cdef int64_t first = column * self.side, j, k
        if not at and not self.block_count:
            return &self.columns[first]
        memcpy(&self.masked[0], &self.columns[first], width * sizeof(uint16_t))
        for k in range(self.block_count):
            block = <const Block *>self.block_buffer.data + k
            if not block.i <= i < block.i_end:
                continue
            for j in range(max(block.j, first), min(block.j_end, first + width)):
                self.masked[j - first] = FORBIDDEN
        while at:
            self.masked[links[at].column], at = FORBIDDEN, links[at].next
        return &self.masked[0]

    cdef int64_t fill_row(
        self, const int64_t *scores, const uint16_t *codes, int64_t width, int64_t diagonal, int64_t *cell
    ) noexcept nogil:
        """Moves `line` down a row and `carried` across it, and gives the row's greatest H.

        H is the best of 0, a pair, a deletion and an insertion. Two gaps in one row never touch, so each kind
        opens only after the other kind or a pair.
        """
        cdef int64_t *insertions = &self.carried[1]
        cdef int64_t j, k, deleted, inserted, greatest = 0
        for j in range(width):
            cell[0] = diagonal + scores[codes[j]]
            deleted = inserted = sl_max(cell[0], 0)
            for k in range(self.states):
                cell[1 + k], cell[1 + self.states + k] = self.line[j, 1 + k], insertions[k]
                deleted, inserted = sl_max(deleted, cell[1 + k]), sl_max(inserted, insertions[k])
            self.advance(self.deletion.states, &self.line[j, 1], inserted)
            self.advance(self.insertion.states, insertions, deleted)
            diagonal, self.line[j, 0] = self.line[j, 0], sl_max(deleted, inserted)
            greatest = sl_max(greatest, self.line[j, 0])
            cell += 1 + 2 * self.states
        self.carried[0] = self.line[width - 1, 0]
        return greatest

    cdef inline void advance(self, const GapState *states, int64_t *gaps, int64_t opening) noexcept nogil:
        """Takes the states of one kind of gap a column further. A new one follows the score `opening`."""
        cdef int64_t k
        cdef GapState state
        for k in range(self.states - 1, -1, -1):
            state = states[k]
            gaps[k] = sl_max(sl_max(opening + state.first, gaps[state.source] + state.step), 0)

    cdef int64_t fill_affine_row(
        self, const int64_t *scores, const uint16_t *codes, int64_t width, int64_t diagonal
    ) noexcept nogil:
        """`fill_row` for one piece without a limit, where reopening a gap never beats going on with it."""
        cdef GapState down = self.deletion.states[0], right = self.insertion.states[0]
        cdef int64_t inserted = self.carried[1], greatest = 0, j, deleted, h
        cdef int64_t *line = &self.line[0, 0]
        for j in range(width):
            deleted = line[2 * j + 1]  # never below 0, so neither is h
            h = sl_max(diagonal + scores[codes[j]], deleted)
            diagonal, line[2 * j] = line[2 * j], sl_max(h, inserted)
            greatest = sl_max(greatest, line[2 * j])
            line[2 * j + 1] = sl_max(sl_max(deleted + down.step, line[2 * j] + down.first), 0)
            inserted = sl_max(inserted + right.step, h + right.first)
        self.carried[0], self.carried[1] = line[2 * width - 2], sl_max(inserted, 0)
        return greatest

    cdef int trace_and_forbid(self, Peak *at, PathBuilder builder) except -1 nogil:
        """Walks from a hit's last cell to its start: by a pair, else a deletion, else an insertion.

        The columns walked so far start with `length` of the gap move `last`, and `at.score` is the score at
        the end of that gap. The walk never returns to a tile, so it reads nothing that it has changed.
        """
        cdef int64_t length = 0, kept = -1, row, column, closed
        cdef int last = SL_PAIR, move
        cdef const int64_t *cell
        cdef const sl_gap *gap
        while at.score:
            row, column = (at.i - 1) // self.side, (at.j - 1) // self.side
            if kept != row * self.across + column:
                kept = row * self.across + column
                self.fill(row, column, True)
                poll()
            cell = &self.cells[at.i - 1 - row * self.side, at.j - 1 - column * self.side, 0]
            gap = self.deletion.gap if last == SL_DELETE else self.insertion.gap
            closed = at.score + sl_gap_cost_at(gap, at.i + length * gap.deletes, length)
            if cell[0] == closed:
                move = SL_PAIR
                closed -= sl_pair_score(&self.plan.c, &self.pair, at.i, at.j)
                self.forbid(at.i - 1, at.j - 1)
            elif last == SL_DELETE:
                goes_on = gap_reaches(self.deletion, cell + 1, at.i, length, at.score)
                move = SL_DELETE if goes_on else SL_INSERT
            else:
                move = SL_DELETE if gap_reaches(self.deletion, cell + 1, at.i, 0, closed) else SL_INSERT
            if move == SL_PAIR or move != last:
                at.score, length = closed, 0
            builder.prepend(move, 1)
            last, length = move, length + (move != SL_PAIR)
            at.i -= move != SL_INSERT
            at.j -= move != SL_DELETE
        return 0

    cdef int forbid(self, int64_t i, int64_t j) except -1 nogil:
        cdef int64_t column = j // self.side
        cdef Link *links = <Link *>self.link_buffer.reserve((self.link_count + 1) * sizeof(Link))
        links[self.link_count] = Link(j % self.side, self.first_link[i, column])
        self.first_link[i, column] = self.link_count
        self.link_count += 1
        self.stale[i // self.side, column] = True
        return 0


cdef GapKind kind_of(const sl_gap *gap, int64_t length) noexcept:
    cdef int64_t limit = gap.limit if gap.limit < length else 0
    return GapKind(gap, limit, limit or gap.count, NULL)


cdef void list_gap_states(GapKind kind, int64_t i, int64_t count) noexcept nogil:
    """Fills in the states for a column that ends in row i. Those past the kind's own are never entered."""
    cdef const sl_gap *gap = kind.gap
    cdef int64_t k, step, extension = 0, opening = 0
    if gap.along != NULL:
        extension, opening = sl_along_extension(gap, i, 1), sl_along_opening(gap, i, 1)
    for k in range(count):
        if k >= kind.count:
            kind.states[k] = GapState(SL_NONE, 0, SL_NONE)
        elif kind.limit:
            step = sl_gap_cost(gap, k) - sl_gap_cost(gap, k + 1) - extension
            kind.states[k] = GapState(SL_NONE, k - 1, step) if k else GapState(step - opening, 0, SL_NONE)
        else:
            step = -gap.piece[k].extend - extension
            kind.states[k] = GapState(step - gap.piece[k].open - opening, k, step)


cdef bint gap_reaches(
    GapKind kind, const int64_t *gaps, int64_t i, int64_t more, int64_t score
) noexcept nogil:
    """Whether a deletion that has these states in row i can have this score `more` rows later."""
    cdef int64_t k
    score += sl_along_extension(kind.gap, i + more, more)
    for k in range(kind.count - more if kind.limit else kind.count):
        if kind.limit:
            if gaps[k] + sl_gap_cost(kind.gap, k + 1) - sl_gap_cost(kind.gap, k + 1 + more) == score:
                return True
        elif gaps[k] - more * kind.gap.piece[k].extend == score:
            return True
    return False


cdef inline bint replace(int64_t *old, const int64_t *new, size_t size) noexcept nogil:
    """Whether copying `new` over `old` changed it."""
    if not memcmp(old, new, size):
        return False
    memcpy(old, new, size)
    return True
