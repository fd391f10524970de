"""A pair with its plan, as the code for limits, ties and margins reads it."""

cimport cython
from libc.stdint cimport int64_t

from seqlattice.engine cimport SL_PLACES, Plan, Table, sl_gap, sl_gap_for, sl_piece


cdef Cost cost_of(const sl_gap *gap) noexcept:
    cdef sl_piece last = gap.piece[gap.count - 1], steeper
    cdef int64_t head = last.open > 0 or gap.dearest.open > 0
    if gap.count > 1:  # the length from which the last piece is the least
        steeper = gap.piece[gap.count - 2]
        head = (last.open - steeper.open - 1) // (steeper.extend - last.extend) + 1
    return Cost(gap, gap.limit if gap.limit else UNLIMITED, head, last.extend)


@cython.final
cdef class ScoredPair:
    def __init__(self, Plan plan not None, bytes a not None, bytes b not None):
        self.plan, self.a, self.b = plan, a, b
        self.scoring.plan, self.scoring.pair = &plan.c, plan.pair(a, b)
        for place in range(SL_PLACES):
            self.scoring.costs[place] = cost_of(sl_gap_for(&plan.c, &self.scoring.pair, place))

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
