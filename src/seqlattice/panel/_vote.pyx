"""The bridge to the C kernel of the vote winner."""

from seqlattice.base.errors import LimitError, Option

from libc.stdint cimport uint32_t
from libc.stdlib cimport free

from seqlattice.base cimport poll
from seqlattice.engine cimport (
    Kernels, Plan, allocate, checked, kernels, scored_path, sl_member, sl_poll, sl_vote,
)

#: The most memory that a vote may take.
MAX_VOTE_BYTES = 4 << 30


def vote(panel, steps):
    """The path that the FWA algorithm chooses, and each member's optimum.

    Neither of the panel's sequences is empty, and `steps` is an order of 0 (vote),
    1 (sum), 2 (minimax) and 3 (priority) that starts with 0 or 1.
    """
    cdef Kernels kernel = kernels()
    cdef size_t m = len(panel.total.a), n = len(panel.total.b), size
    cdef sl_vote job
    cdef void *memory = NULL
    cdef int z, width = -1, too_narrow = True
    cdef Plan plan = panel.total.plan
    job.count, job.steps, job.letters = len(panel.members), steps, plan.pair(panel.total.a, panel.total.b)
    job.members = <sl_member *>allocate(job.count * sizeof(sl_member) + (m + n) * sizeof(uint32_t))
    job.path.runs, job.path.score = <uint32_t *>(job.members + job.count), 0
    try:
        for z, member in enumerate(panel.members):
            plan = member.plan
            job.members[z].plan = &plan.c
            job.members[z].pair = plan.pair(member.a, member.b)
            job.members[z].factor = panel.factors[z]
        while too_narrow:  # the panel's own limit keeps every sum within the widest lanes
            width = kernel.vote_width(kernel.backend, &job, width + 1)
            size = kernel.vote_bytes(kernel.backend, &job, width)
            if size > MAX_VOTE_BYTES:
                raise LimitError(
                    f"a vote on {m:,} with {n:,} letters needs {size / 1e9:,.1f} GB, past the limit of "
                    f"{MAX_VOTE_BYTES / 1e9:.1f} GB; ", Option("rule", "sum"), " runs in little memory"
                )
            free(memory)
            memory = NULL
            memory = allocate(size)
            with nogil:
                too_narrow = checked(kernel.vote_run(kernel.backend, &job, width, memory, <sl_poll>poll))
        return scored_path(&job.path)[1], [job.members[z].path.score for z in range(job.count)]
    finally:
        free(memory)
        free(job.members)
