cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t

from seqlattice.pairwise._block cimport Block

cdef enum:
    SOURCE = 0       # the node that stands after the last column
    CUT = 0          # an edge that `trim` will remove
    NO_OUTCOME = -1
    POLL_MASK = (1 << 18) - 1  # loops over nodes poll where the node's number has none of these bits

cdef struct Node:
    int64_t score    # of the column
    int32_t i, j     # the cell that the column enters
    uint32_t edges   # where the node's edges start; they end where the next node's start
    int32_t outcome  # if an alignment may begin with this column, the place of its score in `outcomes`
    int32_t move


@cython.final
cdef class Graph:
    cdef Block node_block, edge_block
    cdef Node *nodes
    cdef uint32_t *edges
    cdef readonly Py_ssize_t size
    cdef Py_ssize_t edge_count, max_nodes
    cdef readonly list outcomes
    cdef str refusal

    cdef int add_node(self, Node node) except -1 nogil
    cdef int add_edge(self, uint32_t target) except -1 nogil
    cdef int trim(self) except -1
    cdef Graph blank(self)
