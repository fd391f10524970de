"""A pair with its plan, as the code for limits, ties and margins reads it."""

cimport cython
from libc.stdint cimport int64_t

from seqlattice.engine cimport SL_A_END, SL_A_START, SL_B_END, SL_B_START, Plan, Table, sl_gap, sl_piece


cdef Cost cost_of(const sl_gap *gap) noexcept:
    cdef sl_piece last = gap.piece[gap.count - 1], steeper
    cdef int64_t head = last.open > 0
    if gap.count > 1:  # the length from which the last piece is the least
        steeper = gap.piece[gap.count - 2]
        head = (last.open - steeper.open - 1) // (steeper.extend - last.extend) + 1
    return Cost(gap, gap.limit if gap.limit else UNLIMITED, head, last.extend)


cdef void share_cheaper_end(Cost *start, Cost *end, int64_t length) noexcept:
    """A row of dashes only lies at both ends, and costs what the cheaper one that allows it charges."""
    if length <= end.limit and (length > start.limit or gap_cost(end, length) < gap_cost(start, length)):
        start[0] = end[0]
    end[0] = start[0]


cdef bytes reversed_codes(Plan plan, bytes codes):
    return memoryview(codes).cast("I")[::-1].tobytes() if plan.c.wide else codes[::-1]


@cython.final
cdef class ScoredPair:
    """With `backwards`, both sequences are reversed and their ends change places."""

    def __init__(self, Plan plan not None, bytes a not None, bytes b not None, bint backwards=False):
        cdef Cost *costs = self.scoring.costs
        cdef int place
        self.plan = plan
        self.a, self.b = (reversed_codes(plan, a), reversed_codes(plan, b)) if backwards else (a, b)
        self.scoring.plan, self.scoring.pair = &plan.c, plan.pair(self.a, self.b)
        for place in range(5):
            costs[place] = cost_of(&plan.c.gap[place])
        if not a:
            share_cheaper_end(&costs[SL_A_START], &costs[SL_A_END], self.scoring.pair.n)
        if not b:
            share_cheaper_end(&costs[SL_B_START], &costs[SL_B_END], self.scoring.pair.m)
        if backwards:
            costs[SL_A_START], costs[SL_A_END] = costs[SL_A_END], costs[SL_A_START]
            costs[SL_B_START], costs[SL_B_END] = costs[SL_B_END], costs[SL_B_START]

    def bound_by_table(self, Table table not None):
        """Take the engine's scores of prefixes, which ignore limits, as the bound for a search."""
        self.prefixes, self.scoring.table = table, &table.c

    def keep_table_if_reread(self):
        """Keep the table whole once it has recomputed many more tiles than lie along a path."""
        cdef Py_ssize_t residues = self.scoring.pair.m + self.scoring.pair.n
        if self.scoring.table != NULL and self.scoring.table.recomputed > 64 + residues // 64:
            self.bound_by_table(Table(self.plan, self.a, self.b, True))

    def bound_by_array(self, const int64_t[:, ::1] prefixes not None):
        """Take these scores of prefixes as the bound for a search."""
        self.prefixes, self.scoring.table, self.scoring.prefixes = prefixes, NULL, &prefixes[0, 0]
