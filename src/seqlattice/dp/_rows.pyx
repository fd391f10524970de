"""The recurrence for every gap model, limits included, one row at a time.

Three scores are kept per cell, for the best alignment of the prefixes that ends in each move:

    pair(i, j)   = best(i-1, j-1) + score(a[i], b[j]), or 0 where an alignment may start
    delete(i, j) = max over lengths n of max(pair, insert)(i-n, j) - cost(n)
    insert(i, j) = max over lengths n of max(pair, delete)(i, j-n) - cost(n)

A gap never follows one in the same row, so that two cannot join to pass a limit. For one affine piece
of the cost, the maximum over n is that of a sliding window, which takes constant time on average.
"""

cimport cython
from libc.stdint cimport int64_t, uint32_t
from libc.stdlib cimport free, realloc
from libc.string cimport memcpy, memmove, memset

from seqlattice.base cimport Buffer, poll
from seqlattice.engine cimport PathBuilder, sl_gap, sl_max
from seqlattice.dp._scored_pair cimport (
    DELETE, INSERT, NONE, PAIR, UNLIMITED, Cost, ScoredPair, Scoring, cost_at, pair_score,
)

#: The score of what no alignment achieves.
IMPOSSIBLE = NONE

cdef enum:
    POLL_CELLS = 1 << 21
    NO_MOVE = -1
    # Flags of a Trace: the first two lie under `deletion`, the others under `insertion`.
    PAIR_OVER_DELETE = 1
    PAIR_OVER_INSERT = 2
    DELETE_OVER_INSERT = 1
    BEGINS = 2

cdef struct Start:  # a place where a gap may start
    int64_t value   # the score there plus position * extend
    int64_t rank    # breaks ties: the position, or its complement where the tie rule wants a long gap

cdef struct Window:  # the starts that are best now or may be later, by falling (value, rank)
    Start best
    Start *later
    int head, tail, capacity

cdef struct Cell:
    int64_t by[3]  # indexed by move

cdef struct Trace:  # the length of the best gap that ends in a cell, shifted over two flags
    uint32_t deletion, insertion


cdef inline int64_t position(Start start) noexcept nogil:
    return sl_max(start.rank, ~start.rank)


cdef inline bint beats(Start one, Start other) noexcept nogil:
    return one.value + (one.rank > other.rank) > other.value


cdef int resize(Window *window, int capacity) except -1 nogil:
    cdef void *grown = realloc(window.later, capacity * sizeof(Start))
    if grown == NULL:
        with gil:
            raise MemoryError
    window.later, window.capacity = <Start *>grown, capacity
    return 0


cdef inline int queue(Window *window, Start start) except -1 nogil:
    while window.tail > window.head and beats(start, window.later[window.tail - 1]):
        window.tail -= 1
    if window.tail == window.capacity:
        if 2 * window.head > window.capacity:
            window.tail -= window.head
            memmove(window.later, window.later + window.head, window.tail * sizeof(Start))
            window.head = 0
        else:
            resize(window, 2 * window.capacity + 2)
    window.later[window.tail] = start
    window.tail += 1
    return 0


cdef inline int slide(
    Window *windows, const Cost *cost, int64_t at, int64_t before, int64_t rank, Start *gap
) except -1 nogil:
    """Find the best gap that ends at position `at`; `before` is what a gap may follow at `at - 1`."""
    cdef Window *window
    cdef Start start
    cdef int64_t extend
    cdef int piece
    gap[0] = Start(NONE, 0)
    for piece in range(cost.gap.count):
        window, extend = windows + piece, cost.gap.piece[piece].extend
        if before != NONE:
            start = Start(before + (at - 1) * extend, rank)
            if beats(start, window.best):
                window.best = start
                window.head = window.tail = 0
            elif cost.limit != UNLIMITED:
                queue(window, start)
        if at - position(window.best) > cost.limit:
            window.best.value = NONE
            if window.head < window.tail:
                window.best = window.later[window.head]
                window.head += 1
        if window.best.value != NONE:
            start = Start(window.best.value - at * extend - cost.gap.piece[piece].open, window.best.rank)
            if beats(start, gap[0]):
                gap[0] = start
    return 0


cdef inline int64_t best_gap(Window *windows, const sl_gap *gap, int64_t at, int64_t before) noexcept nogil:
    """The score that `slide` finds where there is no limit, without its branches."""
    cdef int64_t best = NONE, extend
    cdef int piece
    for piece in range(gap.count):
        extend = gap.piece[piece].extend
        windows[piece].best.value = sl_max(windows[piece].best.value, before + (at - 1) * extend)
        best = sl_max(best, windows[piece].best.value - at * extend - gap.piece[piece].open)
    return best if best > NONE // 2 else NONE


cdef inline int64_t best_of(const Cell *cell) noexcept nogil:
    return sl_max(sl_max(cell.by[PAIR], cell.by[DELETE]), cell.by[INSERT])


@cython.final
cdef class Rows:
    """The first `width` cells of row `row` of a lattice, and all that is needed to go on from there."""

    cdef ScoredPair scored
    cdef Buffer cell_buffer, window_buffer
    cdef Cell *cells
    cdef Window *windows  # `pieces` for each column, then as many for the row
    cdef int pieces
    cdef bint plain  # no gap has a limit and no trace will be asked for
    cdef Py_ssize_t window_count, unpolled
    cdef readonly Py_ssize_t row, width
    cdef readonly int64_t score  # of the last cell, or in local mode of the best one so far
    cdef readonly Py_ssize_t end_i, end_j  # that cell

    def __cinit__(self, ScoredPair scored, Py_ssize_t width):
        cdef Py_ssize_t k
        self.scored, self.width, self.row = scored, width, -1
        self.pieces = max([scored.scoring.costs[k].gap.count for k in range(5)])
        self.cell_buffer, self.window_buffer = Buffer(), Buffer()
        self.cells = <Cell *>self.cell_buffer.reserve(width * sizeof(Cell))
        self.windows = <Window *>self.window_buffer.reserve((width + 1) * self.pieces * sizeof(Window))
        self.window_count = (width + 1) * self.pieces
        memset(self.windows, 0, self.window_count * sizeof(Window))
        for k in range(self.window_count):
            self.windows[k].best.value = NONE
        for k in range(width):
            self.cells[k].by[PAIR] = self.cells[k].by[DELETE] = self.cells[k].by[INSERT] = NONE

    def __dealloc__(self):
        cdef Py_ssize_t k
        for k in range(self.window_count):
            free(self.windows[k].later)

    def copy(self, Py_ssize_t width):
        """A checkpoint of the first `width` columns."""
        width = min(width, self.width)
        cdef Rows checkpoint = Rows(self.scored, width)
        cdef Window *window
        cdef Py_ssize_t k, count
        checkpoint.row = self.row
        memcpy(checkpoint.cells, self.cells, width * sizeof(Cell))
        for k in range(width * self.pieces):
            window = self.windows + k
            checkpoint.windows[k].best = window.best
            count = checkpoint.windows[k].tail = window.tail - window.head
            if count:
                resize(checkpoint.windows + k, count)
                memcpy(checkpoint.windows[k].later, window.later + window.head, count * sizeof(Start))
        return checkpoint

    cdef int step(self, Trace *trace) except -1 nogil:
        cdef const Scoring *scoring = &self.scored.scoring
        cdef Py_ssize_t i = self.row + 1, j
        cdef Window *along = self.windows + self.width * self.pieces
        cdef const Cost *along_cost = cost_at(scoring, INSERT, i, 0)
        cdef const Cost *down_cost
        cdef Window *down
        cdef Cell *cell
        cdef Start deletion = Start(NONE, 0), insertion = deletion
        cdef int64_t pair, above, diagonal = NONE, left = NONE
        cdef bint begins
        for j in range(self.pieces):
            along[j].best.value = NONE
        for j in range(self.width):
            cell = self.cells + j
            pair = NONE if diagonal == NONE else diagonal + pair_score(scoring, i, j)
            begins = pair <= 0 if scoring.plan.local else i + j == 0
            pair *= not begins
            down, down_cost = self.windows + j * self.pieces, cost_at(scoring, DELETE, i, j)
            above = sl_max(cell.by[PAIR], cell.by[INSERT])
            if self.plain:
                deletion.value = best_gap(down, down_cost.gap, i, above)
                insertion.value = best_gap(along, along_cost.gap, j, left)
            else:
                # Backwards, a deletion stops early for a pair but goes on rather than meet an insertion.
                slide(down, down_cost, i, above, (i - 1) ^ -(cell.by[PAIR] != above), &deletion)
                slide(along, along_cost, j, left, j - 1, &insertion)
            diagonal, left = best_of(cell), sl_max(pair, deletion.value)
            cell.by[PAIR], cell.by[DELETE], cell.by[INSERT] = pair, deletion.value, insertion.value
            if scoring.plan.local and pair >= self.score and (pair > self.score or j < self.end_j):
                self.score, self.end_i, self.end_j = pair, i, j
            if trace != NULL:
                trace[j].deletion = (
                    (i - position(deletion)) << 2
                    | PAIR_OVER_DELETE * (pair >= deletion.value)
                    | PAIR_OVER_INSERT * (pair >= insertion.value)
                )
                trace[j].insertion = (
                    (j - position(insertion)) << 2
                    | DELETE_OVER_INSERT * (deletion.value >= insertion.value)
                    | BEGINS * begins
                )
        self.row = i
        if not scoring.plan.local:
            self.score, self.end_i, self.end_j = best_of(self.cells + self.width - 1), i, self.width - 1
        self.unpolled += self.width
        if self.unpolled > POLL_CELLS:
            self.unpolled = 0
            poll()
        return 0

    def advance(self, Py_ssize_t row):
        """Compute up to the given row."""
        with nogil:
            while self.row < row:
                self.step(NULL)

    def fill(self, int64_t[:, :, ::1] tables, const unsigned char[::1] moves):
        """Compute all rows. Each table gets the best scores that end in one of its moves, a bit for each."""
        cdef Py_ssize_t k
        self.plain = not self.scored.plan.limited
        with nogil:
            while self.row + 1 < tables.shape[1]:
                self.step(NULL)
                for k in range(tables.shape[0]):
                    self.store(&tables[k, self.row, 0], moves[k])

    cdef void store(self, int64_t *row, int moves) noexcept nogil:
        cdef Py_ssize_t j
        for j in range(self.width):
            row[j] = max(
                self.cells[j].by[PAIR] if moves & 1 << PAIR else NONE,
                self.cells[j].by[DELETE] if moves & 1 << DELETE else NONE,
                self.cells[j].by[INSERT] if moves & 1 << INSERT else NONE,
            )

    def retrace(self, Cursor cursor):
        """Compute up to the cursor's row, and move the cursor back until it leaves the rows computed."""
        cdef Py_ssize_t first = self.row + 1
        cdef Buffer buffer = Buffer()
        cdef Trace *traces = <Trace *>buffer.reserve((cursor.i + 1 - first) * self.width * sizeof(Trace))
        with nogil:
            while self.row < cursor.i:
                self.step(traces + (self.row + 1 - first) * self.width)
        if cursor.last == NO_MOVE:
            cursor.score = best_of(self.cells + cursor.j)
            cursor.done = cursor.score == NONE
        while cursor.i >= first and not cursor.done:
            cursor.follow(traces[(cursor.i - first) * self.width + cursor.j])


@cython.final
cdef class Cursor:
    """A path being read backwards from cell (i, j)."""

    cdef readonly Py_ssize_t i, j
    cdef readonly int64_t score  # of the whole path
    cdef readonly bint done
    cdef PathBuilder builder
    cdef int last  # the move that it took last, or NO_MOVE

    def __init__(self, Py_ssize_t i, Py_ssize_t j):
        self.i, self.j, self.builder, self.last = i, j, PathBuilder(), NO_MOVE

    def path(self):
        """The path from where the cursor stands to where it began."""
        return self.builder.starting_at(self.i, self.j)

    cdef int follow(self, Trace trace) except -1:
        cdef int move
        if (self.last == DELETE or trace.deletion & PAIR_OVER_DELETE) and (
            self.last == INSERT or trace.deletion & PAIR_OVER_INSERT
        ):
            if trace.insertion & BEGINS:
                self.done = True
                return 0
            self.builder.prepend(PAIR, 1)
            move, self.i, self.j = PAIR, self.i - 1, self.j - 1
        elif self.last == INSERT or (self.last != DELETE and trace.insertion & DELETE_OVER_INSERT):
            self.builder.prepend(DELETE, trace.deletion >> 2)
            move, self.i = DELETE, self.i - (trace.deletion >> 2)
        else:
            self.builder.prepend(INSERT, trace.insertion >> 2)
            move, self.j = INSERT, self.j - (trace.insertion >> 2)
        self.last = move
        return 0
