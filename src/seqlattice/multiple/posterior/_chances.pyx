# cython: initializedcheck=False
"""The likely pairs of residues of many pairs of sequences, in one run without the GIL."""

cimport cython
from libc.math cimport sqrtf
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t
from libc.string cimport memset

from seqlattice.base cimport Buffer, poll
from seqlattice.dp cimport (SL_CERTAIN, Odds, Summer, sl_odds_member, sl_posterior, sl_sparse,
                            sl_sparse_room)
from seqlattice.engine cimport Plan, sl_plan
from seqlattice.multiple.posterior._sparse cimport Entry, Sparse, empty

#: Cells between two checks for Ctrl-C: some tens of milliseconds.
cdef int64_t POLL_CELLS = 1 << 24


# The kinds of pieces. The first four index `PairSummer.models`.
cdef enum:
    WHOLE, FIRST, MIDDLE, LAST, GAPLESS


# The part of a pair from (i, j) on that has m by n residues.
cdef struct Piece:
    void *result
    int kind
    const uint8_t *a
    const uint8_t *b
    int64_t i, j, m, n
    const sl_plan *plan  # these three are NULL unless embeddings score the pair
    const float *a_sites
    const float *b_sites


@cython.final
cdef class PairSummer:
    """Keeps the kernel's memory from one pair to the next, so each thread needs its own.

    `models` has four lists of the components of a model: for a whole pair, and for its first, a middle and
    its last piece. Probabilities below `least` are dropped.
    """

    cdef tuple models
    cdef sl_odds_member *members  # by kind of piece and component
    cdef int components, least
    cdef Summer summer
    cdef Buffer member_memory, pieces, columns, wholes

    def __init__(self, tuple models, double least):
        self.models, self.components, self.least = models, len(models[0]), max(1, <int>(least * SL_CERTAIN))
        self.summer, self.pieces, self.columns, self.wholes = Summer(), Buffer(), Buffer(), Buffer()
        self.member_memory = Buffer()
        cdef size_t size = len(models) * self.components * sizeof(sl_odds_member)
        self.members = <sl_odds_member *>memset(self.member_memory.reserve(size), 0, size)
        cdef Odds odds
        for z, odds in enumerate([each for model in models for each in model]):
            self.members[z].odds, self.members[z].share = &odds.c, 1.0 / self.components

    def support(self, list pairs):
        """The square roots of the probabilities, as a matrix for each `(a, b, anchors, gapless)`.

        `anchors` and `gapless` are as in `dp.anchors`, or None for a pair that is summed whole. Such
        a pair may go on as a member of `Sums` does, with a plan and sites.
        """
        cdef bytes a, b
        cdef list results = []
        cdef const int64_t[:, ::1] anchors
        cdef const uint8_t[::1] gapless
        cdef int64_t count = 0, cuts, z, i, j, m, n, last_i, last_j, cells = 0
        cdef Piece *pieces = NULL
        cdef int kind
        cdef const float[:, ::1] a_sites, b_sites
        for a, b, anchors, gapless, *by_position in pairs:
            result = empty(len(a), len(b))
            results.append(result)
            cuts = 0 if anchors is None else anchors.shape[0]
            pieces = <Piece *>self.pieces.reserve((count + cuts + 1) * sizeof(Piece))
            i = j = 0
            for z in range(cuts + 1):
                last_i = anchors[z, 0] if z < cuts else len(a) - 1
                last_j = anchors[z, 1] if z < cuts else len(b) - 1
                if not (i <= last_i < len(a) and j <= last_j < len(b)):
                    raise ValueError("a sequence is empty, or the anchors do not rise within the pair")
                if not cuts:
                    kind = WHOLE
                else:
                    kind = FIRST if z == 0 else LAST if z == cuts else GAPLESS if gapless[z] else MIDDLE
                m, n = last_i - i + 1, last_j - j + 1
                pieces[count] = Piece(<void *>result, kind, a, b, i, j, m, n, NULL, NULL, NULL)
                i, j, count = last_i, last_j, count + 1
            if by_position:
                (<Plan?>by_position[0]).pair(a, b)
                pieces[count - 1].plan = &(<Plan>by_position[0]).c
            if len(by_position) > 1:
                a_sites, b_sites = by_position[1:]
                pieces[count - 1].a_sites, pieces[count - 1].b_sites = &a_sites[0, 0], &b_sites[0, 0]
        with nogil:
            for z in range(count):
                if pieces[z].kind == GAPLESS:
                    fill_diagonal(&pieces[z])
                else:
                    self.fill(&pieces[z])
                cells += pieces[z].m * (1 if pieces[z].kind == GAPLESS else pieces[z].n)
                if cells > POLL_CELLS:
                    cells = 0
                    poll()
        return results

    cdef int fill(self, const Piece *piece) except -1 nogil:
        """Write the piece's rows. The first is its anchor's, and replaces the last of the piece before."""
        cdef sl_posterior job
        cdef int64_t *starts = (<Sparse>piece.result).starts + piece.i
        cdef int64_t first = starts[0], room = sl_sparse_room(piece.m, piece.n, self.least), at
        cdef int32_t *columns = <int32_t *>self.columns.reserve(room * sizeof(int32_t))
        cdef uint16_t *wholes = <uint16_t *>self.wholes.reserve(room * sizeof(uint16_t))
        memset(&job, 0, sizeof(job))
        job.members, job.count = self.members + piece.kind * self.components, self.components
        job.m, job.n, job.by_evidence = piece.m, piece.n, True
        for at in range(job.count):
            job.members[at].a, job.members[at].b = piece.a + piece.i, piece.b + piece.j
        job.members.plan, job.members.a_sites, job.members.b_sites = piece.plan, piece.a_sites, piece.b_sites
        job.sparse = sl_sparse(self.least, starts, columns, wholes)
        self.summer.run(&job)

        (<Sparse>piece.result).reserve(first + starts[piece.m])
        cdef Entry *entries = (<Sparse>piece.result).entries + first
        for at in range(starts[piece.m]):
            entries[at] = Entry(piece.j + columns[at], sqrtf(wholes[at] / <float>SL_CERTAIN))
        for at in range(piece.m + 1):
            starts[at] += first
        return 0


cdef int fill_diagonal(const Piece *piece) except -1 nogil:
    """The same for a piece whose diagonal is certain."""
    cdef int64_t *starts = (<Sparse>piece.result).starts + piece.i
    cdef int64_t first = starts[0], at
    (<Sparse>piece.result).reserve(first + piece.m)
    cdef Entry *entries = (<Sparse>piece.result).entries + first
    for at in range(piece.m):
        entries[at], starts[at + 1] = Entry(piece.j + at, 1), first + at + 1
    return 0
