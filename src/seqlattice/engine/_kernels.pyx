"""The bridge to the C kernels for one pair: plans, the solver, tables and the choice of back end."""

import os

import numpy as np

from seqlattice.base.errors import InputError, LimitError
from seqlattice.scoring.positions import EMBEDDING_RANGE, check_by_position
from seqlattice.scoring.scheme import DELETES, check_lengths

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from cpython.bytes cimport PyBytes_AS_STRING, PyBytes_FromStringAndSize
from cpython.unicode cimport PyUnicode_1BYTE_KIND, PyUnicode_DATA, PyUnicode_GET_LENGTH, PyUnicode_KIND
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy

from seqlattice.base cimport poll
from seqlattice.engine._csrc cimport (
    SL_KEEP_ALL, SL_KEEP_CHECKPOINTS, SL_MAX_PIECES, SL_MAX_TOTAL, SL_NEEDS_MEMORY, SL_PLACES, sl_array,
    sl_gap, sl_path, sl_piece, sl_positions, sl_solver, sl_table_at, sl_vectors,
)
from seqlattice.engine._path cimport scored_path
from seqlattice.scoring cimport encode_ascii


cdef extern from "seqlattice.h" nogil:
    void sl_plan_finish(sl_plan *plan)
    const sl_backend *sl_backend_at(int index)
    const char *sl_backend_name(const sl_backend *backend)
    size_t sl_table_plan(sl_table *, const sl_backend *, const sl_plan *, sl_pair, int keep, int64_t side)
    int sl_table_fill(sl_table *, void *memory, sl_poll) except -1
    int sl_table_trace(sl_table *, sl_path *, sl_poll) except -1
    void sl_solver_start(sl_solver *, const sl_backend *, const sl_plan *, sl_pair, int trace)
    int sl_solve(sl_solver *, void *memory, size_t size, sl_poll) except -1
    size_t sl_scan_bytes(const sl_backend *, const sl_scan *)
    int sl_scan_run(const sl_backend *, const sl_scan *, void *memory, sl_poll)
    size_t sl_edit_matrix_bytes(const sl_edit_matrix *)
    int sl_edit_matrix_run(const sl_backend *, const sl_edit_matrix *, void *memory, sl_poll)
    int sl_encode(const sl_backend *, const uint8_t *text, int64_t, const uint8_t *table, uint8_t *codes)
    int sl_vote_width(const sl_backend *, const sl_vote *, int least)
    size_t sl_vote_bytes(const sl_backend *, const sl_vote *, int width)
    int sl_vote_run(const sl_backend *, sl_vote *, int width, void *memory, sl_poll)
    size_t sl_band_bytes(const sl_backend *, const sl_band *)
    int sl_band_run(const sl_backend *, const sl_band *, void *memory, sl_poll)


cdef extern from "edits/edits.h":
    bint sl_starts_differ(sl_pair, int64_t limit)


cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(object text)


#: The most memory that one pair may take.
MAX_TABLE_BYTES = 4 << 30

#: The solver's methods, in the order of their numbers in seqlattice.h.
METHODS = ("any", "table", "bound", "wavefronts", "bit vectors", "rows")

# Below this many cells, giving up the GIL costs more than it frees.
cdef int64_t BRIEF_CELLS = 1 << 15

# Less memory than this needs no check and no huge pages, so it is taken without the GIL.
cdef size_t SMALL_BYTES = 4 << 20

cdef enum:
    SHORTEST_BY_VECTORS = 64
    # A short pair needs no more memory than this, which is on the stack.
    FIRST_BYTES = 24 << 10

cdef const sl_backend *chosen = NULL


def backends():
    """The names of the back ends that this processor runs, from scalar to the widest."""
    names = []
    while sl_backend_at(len(names)) != NULL:
        names.append(sl_backend_name(sl_backend_at(len(names))).decode())
    return names


def use_backend(name):
    """Run all later calls on the named back end, or on the widest if the name is empty."""
    global chosen
    usable = backends()
    if name and name not in usable:
        raise InputError(f"SEQLATTICE_BACKEND is {name!r}, but this processor runs only {', '.join(usable)}")
    chosen = sl_backend_at(usable.index(name) if name else len(usable) - 1)


cdef const sl_backend *current_backend() except NULL:
    if chosen == NULL:
        use_backend(os.environ.get("SEQLATTICE_BACKEND", "").strip().lower())
    return chosen


cdef Kernels kernels() except *:
    return Kernels(
        current_backend(), sl_scan_bytes, sl_scan_run, sl_vote_width, sl_vote_bytes, sl_vote_run,
        sl_band_bytes, sl_band_run, sl_edit_matrix_bytes, sl_edit_matrix_run,
    )


def backend():
    """The name of the vector code in use: scalar, sse41, avx2, avx512 or neon.

    It is the widest that the processor runs, unless the environment variable `SEQLATTICE_BACKEND`
    names another. All of them give the same results.

    Returns
    -------
    str

    Raises
    ------
    InputError
        If `SEQLATTICE_BACKEND` names a back end that this processor does not run.

    Examples
    --------
    >>> sl.backend() in ("scalar", "sse41", "avx2", "avx512", "neon")
    True
    """
    return sl_backend_name(current_backend()).decode()


cdef extern from "platform.h":
    void sl_ask_for_huge_pages(void *memory, size_t size)


cdef void *allocate(size_t size) except NULL:
    cdef void *memory = malloc(size + 1)
    if memory == NULL:
        raise LimitError(f"the job needs {size / 1e6:,.0f} MB of memory, more than the system gives")
    sl_ask_for_huge_pages(memory, size)
    return memory


cdef bytes encode(str text, bytes table):
    """`encode_ascii`, by vectors if the text is long enough and has only letters. Case must not count."""
    cdef Py_ssize_t length = len(text)
    cdef bytes codes
    cdef const uint8_t *letters = <uint8_t *>PyUnicode_DATA(text)
    if PyUnicode_KIND(text) == PyUnicode_1BYTE_KIND and SHORTEST_BY_VECTORS <= length < 1 << 30:
        codes = PyBytes_FromStringAndSize(NULL, length)
        if sl_encode(current_backend(), letters, length, table, <uint8_t *>PyBytes_AS_STRING(codes)):
            return codes
    return encode_ascii(text, table)


cdef class Plan:
    """`IntegerScores` as the C kernels take them, with what those derive from them once.

    `score` and `align` take sequences as bytes of codes. They ignore limits on the length of gaps, unless
    the plan is `general`: see `sl_plan` in C.
    """

    def __init__(self, scores):
        own = np.array(scores.table, dtype=np.int64, order="C")
        own.setflags(False)
        self.scores, self.held = tuple.__new__(type(scores), (own, *scores[1:])), []
        self.c.scores, self.c.letters = <const int64_t *>self.hold(own), len(own)
        self.c.local = self.local = scores.local
        self.c.wide = scores.wide
        self.most_m = self.most_n = SL_MAX_TOTAL
        costs = scores.all_gaps
        for place, cost in enumerate(costs):
            self.set_gap(place, cost)
            for other in range(place if cost.along else 0):  # kernels tell equal costs by their address
                if DELETES[other] == DELETES[place] and costs[other].along == cost.along:
                    self.c.gap[place].along = self.c.gap[other].along
        if scores.positions is not None:
            self.set_positions(scores.positions)
        sl_plan_finish(&self.c)
        self.general = self.c.general
        if self.c.by_position:
            check_by_position(max(-self.c.least, self.c.most))

    cdef const void *hold(self, array) except? NULL:
        """Where a contiguous array's numbers lie, for as long as the plan lives."""
        cdef Py_buffer view
        PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
        PyBuffer_Release(&view)
        self.held.append(array)
        return view.buf

    cdef int set_gap(self, int place, cost) except -1:
        cdef sl_gap *gap = &self.c.gap[place]
        pieces, limit, along = cost
        if len(pieces) > SL_MAX_PIECES:
            raise LimitError(f"a gap cost may bend at most {SL_MAX_PIECES - 1} times; use fewer caps")
        gap.count, gap.limit, gap.deletes = len(pieces), limit or 0, DELETES[place]
        self.limited |= bool(limit)
        for index, (opening, extension) in enumerate(pieces):
            gap.piece[index] = sl_piece(opening, extension)
        if along is None:
            return 0
        cdef Py_ssize_t i, count = len(along.packed) // sizeof(sl_piece)
        cdef const sl_piece *given = <const sl_piece *><const char *>along.packed
        cdef sl_piece *rows = <sl_piece *>self.hold(np.zeros((count + 1, 2), np.int64))
        gap.along = rows
        self.least_m, self.most_m = max(self.least_m, count - 1), min(self.most_m, count - 1 + gap.deletes)
        if count:
            gap.cheapest = gap.dearest = given[0]
        for i in range(count):
            rows[i].open = given[i].open
            if gap.deletes:  # `pair` refuses a sum that could overflow
                rows[i + 1].extend = min(rows[i].extend + given[i].extend, SL_MAX_TOTAL)
            else:
                rows[i].extend = given[i].extend
            gap.cheapest.open = min(gap.cheapest.open, given[i].open)
            gap.cheapest.extend = min(gap.cheapest.extend, given[i].extend)
            gap.dearest.open = max(gap.dearest.open, given[i].open)
            gap.dearest.extend = max(gap.dearest.extend, given[i].extend)
        return 0

    cdef int set_positions(self, positions) except -1:
        cdef sl_positions *own = &self.c.positions
        profile, arrays, factor, vectors = positions
        parts = [*arrays, *[(profile, 1)] * bool(profile)]
        cdef int64_t m, n
        least, most = EMBEDDING_RANGE
        size = max(-least, most) * factor
        check_by_position(size)
        own.least, own.most, self.needs_vectors = least * factor, most * factor, factor > 0
        own.vectors = sl_vectors(NULL, NULL, 0, 0, least, most, factor)
        for part, each in parts:
            size += max(-part.least, part.most, 1) * each
            check_by_position(size)
            own.least, own.most = own.least + part.least * each, own.most + part.most * each
            own.forbids |= part.forbids
            m, n = part.values.shape
            self.least_m, self.most_m = max(self.least_m, m), min(self.most_m, m)
            if part is not profile:
                self.least_n, self.most_n = max(self.least_n, n), min(self.most_n, n)
        self.c.by_position = True
        if profile:
            own.profile = <const int32_t *>self.hold(profile.values)
            is_small = -128 <= own.least and own.most < 128 and self.c.letters < 32 and not own.forbids
            if is_small and len(parts) == 1 and not factor and not self.scores.table.any():
                rows = np.zeros((len(profile.values), 32), np.int8)
                rows[:, :self.c.letters] = profile.values
                own.byte_rows = <const uint8_t *>self.hold(rows)
        cdef sl_array *listed = <sl_array *>self.hold(bytearray(len(arrays) * sizeof(sl_array)))
        own.arrays, own.array_count = listed, len(arrays)
        for index, (cells, each) in enumerate(arrays):
            listed[index] = sl_array(<const int32_t *>self.hold(cells.values), each)
        return self.set_vectors(vectors) if vectors else 0

    cdef int set_vectors(self, vectors) except -1:
        cdef sl_vectors *own = &self.c.positions.vectors
        a, b, own.shift = vectors
        cdef int64_t m = len(a), n = len(b)
        own.a, own.b, own.width = <const int16_t *>self.hold(a), <const int16_t *>self.hold(b), a.shape[1]
        self.least_m, self.most_m = max(self.least_m, m), min(self.most_m, m)
        self.least_n, self.most_n = max(self.least_n, n), min(self.most_n, n)
        self.needs_vectors = False
        return 0

    def with_vectors(self, vectors):
        """A plan that `needs_vectors`, for one pair of embedded proteins."""
        cdef Plan plan = Plan.__new__(Plan)
        plan.c, plan.held, plan.general = self.c, [self], True
        plan.local, plan.limited = self.local, self.limited
        plan.least_m, plan.most_m = self.least_m, self.most_m
        plan.least_n, plan.most_n = self.least_n, self.most_n
        scores, positions = self.scores, self.scores.positions
        positions = tuple.__new__(type(positions), (*positions[:3], vectors))
        plan.scores = tuple.__new__(type(scores), (*scores[:5], positions))
        plan.set_vectors(vectors)
        return plan

    def __reduce__(self):
        return Plan, (self.scores,)

    @property
    def step(self):
        """No column of an alignment changes the score by more."""
        return self.c.step

    @property
    def most(self):
        """No pair scores more."""
        return self.c.most

    @property
    def forbids(self):
        """Whether some pairs of residues are forbidden."""
        return bool(self.c.positions.forbids)

    @property
    def counts_edits(self):
        """Whether the best alignments are those with the fewest edits."""
        return bool(self.c.counts_edits)

    @property
    def affine(self):
        """Whether each gap cost is one piece without a limit."""
        cdef int place
        for place in range(SL_PLACES):
            if self.c.gap[place].count > 1:
                return False
        return not self.limited

    cdef sl_pair pair(self, bytes a, bytes b) except *:
        """The two sequences for a kernel, if the plan is for their lengths and no score can overflow."""
        cdef sl_pair pair = sl_pair(a, b, len(a) >> 2 * self.c.wide, len(b) >> 2 * self.c.wide)
        if self.general and not fits(self, pair):
            scores = self.scores
            check_lengths(scores.positions, [gap.along for gap in scores.all_gaps], pair.m, pair.n)
            raise InputError("the scheme embedding scores pairs of whole embedded proteins; see `embed`")
        if <double>self.c.step * (pair.m + pair.n + 64) > <double>SL_MAX_TOTAL:
            raise LimitError(
                f"scores of up to {self.c.step:,} over {pair.m + pair.n:,} letters could pass the limit of "
                "2**58; use smaller scores or fewer decimals"
            )
        return pair

    def score(self, bytes a not None, bytes b not None):
        """The optimal score."""
        cdef sl_solver solver
        sl_solver_start(&solver, current_backend(), &self.c, self.pair(a, b), False)
        return answer(&solver)

    def align(self, bytes a not None, bytes b not None):
        """The optimal score, and the path that the tie rule picks."""
        cdef sl_solver solver
        sl_solver_start(&solver, current_backend(), &self.c, self.pair(a, b), True)
        return answer(&solver)

    def solve_by(self, method, bytes a not None, bytes b not None, bint align, int64_t grain=0):
        """The method that answers when one of `METHODS` is asked for, and its answer.

        For tests, `grain` sets the side of a tile, or the steps between the checkpoints of wavefronts.
        """
        cdef sl_solver solver
        sl_solver_start(&solver, current_backend(), &self.c, self.pair(a, b), align)
        solver.method, solver.grain = METHODS.index(method), grain
        found = answer(&solver)
        return METHODS[solver.method], found


cdef bint fits(Plan plan, sl_pair pair) noexcept:
    cdef bint lengths = plan.least_m <= pair.m <= plan.most_m and plan.least_n <= pair.n <= plan.most_n
    return lengths and not plan.needs_vectors


cdef int check_size(size_t size, sl_pair pair) except -1:
    if size >> 24 and size > MAX_TABLE_BYTES:
        raise LimitError(
            f"aligning {pair.m:,} with {pair.n:,} letters needs {size / 1e9:,.1f} GB, past the limit of "
            f"{MAX_TABLE_BYTES / 1e9:.1f} GB; align shorter parts"
        )
    return 0


cdef int solve(sl_solver *solver, Memory *memory) except -1 nogil:
    """Runs a solver to its end, and replaces the memory whenever it asks for more."""
    cdef int status
    while (status := sl_solve(solver, memory.start, memory.size, <sl_poll>poll)) == SL_NEEDS_MEMORY:
        free(memory.allocated)
        memory.allocated = malloc(solver.bytes) if solver.bytes < SMALL_BYTES else NULL
        if memory.allocated == NULL:
            with gil:
                check_size(solver.bytes, solver.pair)
                memory.allocated = allocate(solver.bytes)
        memory.start, memory.size = memory.allocated, solver.bytes
    return status


cdef class Solver:
    """Aligns pair after pair for compiled code, in memory that it keeps."""

    def __cinit__(self):
        self.backend = current_backend()

    def __dealloc__(self):
        free(self.memory.allocated)

    cdef int align(self, Plan plan, sl_pair pair, sl_path *path) except -1 nogil:
        cdef sl_solver solver
        sl_solver_start(&solver, self.backend, &plan.c, pair, True)
        solve(&solver, &self.memory)
        path[0] = solver.path
        return 0


cdef extern from "platform.h" nogil:
    void *sl_exchange(void **place, void *value)

# The memory of one pair is kept for the next, with its size in its first word. Given back to the system and
# taken anew, its page faults could take longer than the alignment.
cdef void *spare = NULL


cdef answer(sl_solver *solver):
    """The score, or the score and the path."""
    cdef char first[FIRST_BYTES]
    cdef Memory memory = Memory(&first[0], FIRST_BYTES, NULL)
    cdef void *kept
    try:
        if (solver.pair.m + 1) * (solver.pair.n + 1) < BRIEF_CELLS:
            solve(solver, &memory)
        else:
            if kept := sl_exchange(&spare, NULL):
                memory = Memory(kept, (<size_t *>kept)[0], kept)
            with nogil:
                solve(solver, &memory)
        return scored_path(&solver.path) if solver.trace else solver.path.score
    finally:
        if memory.allocated and FIRST_BYTES < memory.size < SMALL_BYTES:
            (<size_t *>memory.allocated)[0] = memory.size
            memory.allocated = sl_exchange(&spare, memory.allocated)
        free(memory.allocated)


# Scores that are minus the edits. The solver only compares codes for those, so two letters stand for all.
cdef int64_t[4] EDIT_SCORES = [0, -1, -1, 0]
cdef sl_plan edit_plan
edit_plan.scores, edit_plan.letters = EDIT_SCORES, 2
for place in range(SL_PLACES):
    edit_plan.gap[place].count, edit_plan.gap[place].piece[0] = 1, sl_piece(0, 1)
sl_plan_finish(&edit_plan)
cdef sl_plan wide_edit_plan = edit_plan
wide_edit_plan.wide = True


cdef count_edits(sl_pair pair, bint wide, int64_t cut_off):
    cdef sl_solver solver
    if 0 < cut_off <= max(pair.m - pair.n, pair.n - pair.m):
        return cut_off
    sl_solver_start(&solver, current_backend(), &wide_edit_plan if wide else &edit_plan, pair, False)
    solver.cut_off = cut_off
    return -<int64_t>answer(&solver)


def edit_distance(bytes a not None, bytes b not None, bint wide=False, int64_t cut_off=0):
    """Levenshtein's distance of two sequences of codes: bytes or, if `wide`, native 32-bit numbers.

    With a `cut_off` other than 0, any distance from that on may be given as that.
    """
    cdef int shift = 2 * wide
    return count_edits(sl_pair(a, b, len(a) >> shift, len(b) >> shift), wide, cut_off)


cdef inline bint encode_short(str text, const uint8_t *table, uint8_t *codes) noexcept:
    """`encode` without a new object, for text that is too short for vectors. Returns whether it served."""
    cdef Py_ssize_t at, length = PyUnicode_GET_LENGTH(text)
    cdef const uint8_t *letters = <uint8_t *>PyUnicode_DATA(text)
    if length >= SHORTEST_BY_VECTORS or PyUnicode_KIND(text) != PyUnicode_1BYTE_KIND:
        return False
    for at in range(length):
        codes[at] = table[letters[at]]
        if codes[at] == 255:
            return False
    return True


cpdef text_edit_distance(a, b, bytes table, int64_t cut_off=0):
    """The same for two strings, with their codes in a table as for `encode`. None for any other input."""
    if type(a) is not str or type(b) is not str:
        return None
    cdef uint8_t[SHORTEST_BY_VECTORS] x, y
    cdef sl_pair raw = sl_pair(<uint8_t *>PyUnicode_DATA(a), <uint8_t *>PyUnicode_DATA(b),
                               len(<str>a), len(<str>b))
    if cut_off and raw.m >= SHORTEST_BY_VECTORS and PyUnicode_IS_ASCII(a) and PyUnicode_IS_ASCII(b):
        if sl_starts_differ(raw, cut_off - 1):  # then no more of them is read, or checked
            return cut_off
    if encode_short(<str>a, table, x) and encode_short(<str>b, table, y):
        return count_edits(sl_pair(&x[0], &y[0], len(<str>a), len(<str>b)), False, cut_off)
    cdef bytes first = encode(a, table), second = encode(b, table)
    if first is None or second is None:
        return None
    return count_edits(sl_pair(first, second, len(first), len(second)), False, cut_off)


def plain_edit_distance(a, b, bytes table not None, most):
    """`text_edit_distance`, or None if that is above `most`. It is False unless all arguments are plain."""
    if most is not None and not (type(most) is int and 0 <= most < 1 << 30):
        return False
    edits = text_edit_distance(a, b, table, 0 if most is None else <int64_t>most + 1)
    if edits is None:
        return False
    return edits if most is None or edits <= most else None


cdef struct Job:
    const sl_plan *plan
    sl_pair pair
    bint align
    sl_path path


def solve_all(list jobs):
    """`plan.align(a, b)` or else `plan.score(a, b)` for each `(plan, a, b, align)`, all without the GIL."""
    cdef const sl_backend *backend = current_backend()
    cdef Py_ssize_t count = len(jobs), index
    cdef Job *queue = <Job *>allocate(count * sizeof(Job))
    cdef Job *job
    cdef Plan plan
    cdef sl_solver solver
    cdef Memory memory = Memory(NULL, 0, NULL)
    cdef uint32_t *runs = NULL
    cdef uint32_t *unused_runs
    cdef int64_t most_runs = 0, cells = 0
    try:
        for index, (plan, a, b, align) in enumerate(jobs):
            job = queue + index
            job.plan, job.pair, job.align = &plan.c, plan.pair(a, b), align
            most_runs += (job.pair.m + job.pair.n) * job.align
        unused_runs = runs = <uint32_t *>allocate(most_runs * sizeof(uint32_t))
        with nogil:
            for index in range(count):
                job = queue + index
                sl_solver_start(&solver, backend, job.plan, job.pair, job.align)
                solve(&solver, &memory)
                job.path = solver.path
                if job.align:  # the next job reuses the memory that holds the path
                    job.path.runs = unused_runs
                    memcpy(unused_runs, solver.path.runs, solver.path.count * sizeof(uint32_t))
                    unused_runs += solver.path.count
                cells += (job.pair.m + 64) * (job.pair.n + 64)
                if cells >> 26:
                    cells = poll()
        return [scored_path(&queue[index].path) if queue[index].align else queue[index].path.score
                for index in range(count)]
    finally:
        free(memory.allocated)
        free(runs)
        free(queue)


cdef class Table:
    """H(i, j), the best score of each pair of prefixes, for compiled code: `sl_table_at(&table.c, i, j)`.

    A large table keeps checkpoints and a few tiles, so reading it is quick only along a path; with
    `whole` it keeps every tile. `side` overrides the size of a tile. One thread at a time may read it.
    """

    def __cinit__(self, Plan plan not None, bytes a not None, bytes b not None, whole=False, side=0):
        assert not plan.general
        self.plan, self.a, self.b = plan, a, b
        keep = SL_KEEP_ALL if whole else SL_KEEP_CHECKPOINTS
        cdef size_t size = sl_table_plan(&self.c, current_backend(), &plan.c, plan.pair(a, b), keep, side)
        check_size(size, self.c.pair)
        self.memory = allocate(size)
        if self.c.pair.m * self.c.pair.n < BRIEF_CELLS:
            sl_table_fill(&self.c, self.memory, NULL)
        else:
            with nogil:
                sl_table_fill(&self.c, self.memory, <sl_poll>poll)

    def __dealloc__(self):
        free(self.memory)

    @property
    def score(self):
        return self.c.score

    def at(self, int64_t i, int64_t j):
        if not (0 <= i <= self.c.pair.m and 0 <= j <= self.c.pair.n):
            raise IndexError(f"cell ({i}, {j}) is outside the lattice")
        return sl_table_at(&self.c, i, j)

    def trace(self):
        """What `Plan.align` returns."""
        cdef sl_path path
        cdef void *memory = allocate((self.c.pair.m + self.c.pair.n) * sizeof(uint32_t))
        path.runs = <uint32_t *>memory
        try:
            with nogil:
                sl_table_trace(&self.c, &path, <sl_poll>poll)
            return scored_path(&path)
        finally:
            free(memory)
