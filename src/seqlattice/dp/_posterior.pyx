"""The bridge to the C kernel that sums over all alignments of a pair."""

import numpy as np

from seqlattice.base.errors import LimitError

cimport cython
from libc.math cimport INFINITY, M_LN2, fabs, isinf
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t
from libc.string cimport memset

from seqlattice.base cimport Buffer, poll
from seqlattice.engine cimport (
    SL_A_START, SL_DELETE, SL_INSERT, SL_PAIR, Path, PathBuilder, Plan, checked, kernels, sl_poll,
)

CERTAIN = SL_CERTAIN
SITE_REACH = SL_SITE_REACH
MAX_CELLS = SL_POSTERIOR_MAX_CELLS

#: The most working memory that one pair may take.
cdef size_t MAX_BYTES = 2_000_000_000

#: Plain floats serve if the scores of pairs and of a gap's first column lie within these, in nats: odds of
#: 2^-16 to 2^10. Then no single step crosses the margins that posterior_kernel.h leaves at the ends of a
#: float's range.
cdef double NARROW_LEAST = -11, NARROW_MOST = 6.9

cdef int64_t NO_CAP = 1 << 40


cdef sl_gap_odds gap_odds(gap) except *:
    cdef sl_gap_odds odds
    odds.open, odds.extend = sl_exp(-gap.open), sl_exp(-gap.extend)
    odds.cap, odds.limited = gap.cap or NO_CAP, gap.limited
    return odds


@cython.final
cdef class Odds:
    """`LogOdds` as the kernel takes them. `scores` is what they were made from."""

    def __init__(self, scores):
        cdef const double[:, :] pairs = scores.pairs
        cdef const double[:, :] sites = scores.sites
        cdef int letters = pairs.shape[0], cells = letters * letters, x
        self.scores, self.tables = scores, Buffer()
        cdef sl_weight *weights = <sl_weight *>self.tables.reserve(
            cells * sizeof(sl_weight) + (cells + 2 * SL_SITE_REACH * letters) * sizeof(float)
        )
        cdef float *narrow = <float *>(weights + cells)
        cdef float *factors = narrow + cells
        cdef double least = scores.extremes[0], most = scores.extremes[1], worst_site = 0, score
        for x in range(cells):
            score = pairs[x // letters, x % letters]
            weights[x] = sl_exp(score)
            narrow[x] = weights[x].fraction
            least, most = min(least, score), max(most, score)
        if sites is not None:
            for x in range(2 * SL_SITE_REACH * letters):
                factors[x] = sl_exp(sites[x // letters, x % letters]).fraction
            self.c.sites, worst_site = factors, scores.sites.min(axis=1).sum()

        for x, gap in enumerate(scores.inner):
            self.c.inner[x] = gap_odds(gap)
            least = min(least, worst_site - gap.open - gap.extend)
        for x, gap in enumerate(scores.ends):
            self.c.ends[SL_A_START + x] = gap_odds(gap)
        self.c.pairs, self.c.letters, self.c.touching = weights, letters, len(scores.inner) == 1
        self.c.narrow_pairs = narrow if NARROW_LEAST <= least and most <= NARROW_MOST else NULL
        for x, pinned in enumerate(scores.pinned):
            self.c.corner[x] = sl_exp(0 if pinned else scores.corner)
            self.c.anywhere[x] = sl_exp(-INFINITY if pinned else scores.anywhere)
        self.c.nats = scores.nats
        self.c.empty, self.c.each_residue = sl_exp(scores.empty), sl_exp(scores.each_residue)
        ends = [fabs(gap.open + gap.extend) for gap in scores.ends if not isinf(gap.open)]
        self.column_bits = max(most, -least, *ends, 1) / M_LN2


@cython.final
cdef class Summer:
    """Runs jobs on the current back end, one at a time, and keeps its memory from each to the next."""

    def __cinit__(self):
        self.backend, self.memory = kernels().backend, Buffer()

    cdef int run(self, sl_posterior *job) except -1 nogil:
        cdef const sl_posterior_kernels *kernel = sl_posterior_of(self.backend)
        cdef int status = SL_TOO_NARROW
        cdef size_t size
        if job.m * job.n > SL_POSTERIOR_MAX_CELLS:
            with gil:
                refuse(job, f"{job.m * job.n:,} cells, past the limit of {MAX_CELLS:,}")
        while status == SL_TOO_NARROW:
            size = kernel.bytes(self.backend, job)
            if size > MAX_BYTES:
                with gil:
                    refuse(job, f"{size / 1e9:,.1f} GB, past the limit of {MAX_BYTES / 1e9:.0f} GB")
            status = checked(kernel.run(self.backend, job, self.memory.reserve(size), <sl_poll>poll))
            job.wide = status == SL_TOO_NARROW
        return status


cdef int refuse(const sl_posterior *job, str need) except -1:
    raise LimitError(
        f"the probabilities of {job.m:,} by {job.n:,} letters would take {need}; take them for shorter parts"
    )


@cython.final
cdef class Sums:
    """One pair, neither sequence empty, under a panel of `(odds, a's codes, b's codes, share)`.

    A member may go on with the `Plan` that scores it, and then with the factors of a's and b's sites; see
    `sl_odds_member`. Each method runs both passes. They raise `no_alignment()` if a member gives no alignment
    any weight. With `by_evidence`, a member counts in proportion to its share times the weight of all its
    alignments. `wide` and `block` force wide numbers and the rows between checkpoints, for tests.
    """

    cdef list members
    cdef object no_alignment
    cdef Buffer storage
    cdef sl_posterior blank

    def __init__(self, list members, no_alignment, bint by_evidence=False, bint wide=False, int64_t block=0):
        cdef Odds odds
        cdef bytes a, b
        cdef sl_posterior *job = &self.blank
        self.members, self.no_alignment, self.storage = members, no_alignment, Buffer()
        job.members = <sl_odds_member *>self.storage.reserve(len(members) * sizeof(sl_odds_member))
        job.count, job.m, job.n = len(members), len(members[0][1]), len(members[0][2])
        job.by_evidence, job.wide, job.block = by_evidence, wide, block
        memset(job.members, 0, job.count * sizeof(sl_odds_member))
        cdef const float[:, ::1] a_sites, b_sites
        for z, (odds, a, b, share, *by_position) in enumerate(members):
            if by_position:
                (<Plan?>by_position[0]).pair(a, b)
                job.members[z].plan = &(<Plan>by_position[0]).c
            if len(by_position) > 1:
                a_sites, b_sites = by_position[1:]
                job.members[z].a_sites, job.members[z].b_sites = &a_sites[0, 0], &b_sites[0, 0]
            job.members[z].odds, job.members[z].share = &odds.c, share
            job.members[z].a, job.members[z].b = <const uint8_t *>a, <const uint8_t *>b
            if (job.m + job.n) * odds.column_bits > SL_POSTERIOR_MAX_BITS:
                refuse(job, f"weights past 2^{SL_POSTERIOR_MAX_BITS:,} under such extreme scores")

    cdef int run(self, sl_posterior *job) except -1:
        cdef Summer summer = Summer()
        cdef int status
        with nogil:
            status = summer.run(job)
        if status == SL_NO_ALIGNMENT:
            raise self.no_alignment()
        return 0

    def log_totals(self):
        """For each member, the log of the weight of all alignments, as the last method found it."""
        return [sl_log(self.blank.members[z].total) for z in range(self.blank.count)]

    def dense(self):
        """The probability of each pair of residues."""
        cdef sl_posterior job = self.blank
        result = np.empty((job.m, job.n), dtype=np.float32)
        cdef float[:, ::1] chances = result
        job.dense = &chances[0, 0]
        self.run(&job)
        return result

    def sparse(self, int least):
        """The pairs with a probability of at least `least` / CERTAIN, in compressed sparse rows.
        """
        cdef sl_posterior job = self.blank
        if not 1 <= least <= SL_CERTAIN:
            raise ValueError(f"least must be from 1 to {CERTAIN}")
        room = sl_sparse_room(job.m, job.n, least)
        arrays = np.empty(job.m + 1, np.int64), np.empty(room, np.int32), np.empty(room, np.uint16)
        cdef int64_t[::1] starts = arrays[0]
        cdef int32_t[::1] columns = arrays[1]
        cdef uint16_t[::1] chances = arrays[2]
        job.sparse = sl_sparse(least, &starts[0], &columns[0], &chances[0])
        self.run(&job)
        return arrays[0], arrays[1][: starts[job.m]].copy(), arrays[2][: starts[job.m]].copy()

    def chances_of(self, const int32_t[::1] partners):
        """For a partner in b, or -1, for each residue of a: the probability of each such pair, and the
        probabilities that each residue of a and of b has any partner.
        """
        cdef sl_posterior job = self.blank
        if len(partners) != job.m or np.max(partners) >= job.n:
            raise ValueError("the partners are not those of this pair")
        result = np.empty(2 * job.m + job.n, dtype=np.float32)
        cdef float[::1] chances = result
        job.asked, job.answers = &partners[0], &chances[0]
        job.a_paired, job.b_paired = &chances[job.m], &chances[2 * job.m]
        self.run(&job)
        return result[: job.m], result[job.m : 2 * job.m], result[2 * job.m :]

    def best_partners(self):
        """Each residue of a's partner in b, or -1, in the alignment with the greatest sum of probabilities.
        """
        cdef sl_posterior job = self.blank
        result = np.empty(job.m, dtype=np.int32)
        cdef int32_t[::1] partners = result
        job.partners = &partners[0]
        self.run(&job)
        return result


cdef int prepend_unpaired(PathBuilder builder, int64_t deleted, int64_t inserted, bint b_first) except -1:
    builder.prepend(SL_INSERT, 0 if b_first else inserted)
    builder.prepend(SL_DELETE, deleted)
    builder.prepend(SL_INSERT, inserted if b_first else 0)
    return 0


def path_through(const int32_t[::1] partners, int64_t n, bint local):
    """The path with these partners in b, which has `n` residues. A local one starts and ends with a pair.

    Where both sequences have unpaired residues, b's come first, as in the tie rule of scores. At the
    ends, the longer run is the outer one, so that it is the end gap.
    """
    cdef PathBuilder builder = PathBuilder()
    cdef int64_t m = len(partners), i = m, j = n, row, deleted, inserted
    for row in range(m - 1, -1, -1):
        if partners[row] < 0:
            continue
        deleted, inserted = i - 1 - row, j - 1 - partners[row]
        if (deleted or inserted) and not (local and i == m):
            prepend_unpaired(builder, deleted, inserted, i < m or deleted > inserted)
        builder.prepend(SL_PAIR, 1)
        i, j = row, partners[row]
    if local:
        return builder.starting_at(i, j) if i < m else Path()
    prepend_unpaired(builder, i, j, j >= i)
    return builder.starting_at(0, 0)
