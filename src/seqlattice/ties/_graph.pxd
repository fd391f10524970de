cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t

from seqlattice.base cimport Buffer


cdef extern from "platform.h":
    ctypedef long long int128 "sl_int128"

cdef enum:
    SOURCE = 0       # the node that stands after the last column
    CUT = 0          # an edge that `trim` will remove
    NO_OUTCOME = -1
    ROOM = 1 << 10   # nodes and edges are allowed for so many at a time
    POLL_MASK = (1 << 18) - 1  # loops over nodes poll where the node's number has none of these bits

cdef struct Node:    # columns of one move
    uint32_t scores  # where their scores start, the last column's first
    int32_t length
    int32_t i, j     # the cell that the last column enters
    uint32_t edges   # where the node's edges start; they end where the next node's start
    int32_t outcome  # if an alignment may begin here, the place of its score in `outcomes`
    int32_t move


@cython.final
cdef class Graph:
    cdef Buffer node_buffer, edge_buffer, score_buffer
    cdef Node *nodes
    cdef uint32_t *edges
    cdef int64_t *scores  # shared with the graphs made from this one
    cdef readonly Py_ssize_t size
    cdef Py_ssize_t edge_count, score_count, node_room, edge_room, max_nodes
    cdef readonly list outcomes
    cdef str refusal

    cdef int make_room(self, Py_ssize_t more) except -1 nogil
    cdef int trim(self) except -1
    cdef Graph blank(self)

    # The edges added next are this node's.
    cdef inline int add_node(self, Node node) except -1 nogil:
        if self.size == self.node_room:
            self.make_room(ROOM)
        self.nodes[self.size] = node
        self.nodes[self.size].edges = self.nodes[self.size + 1].edges = self.edge_count
        self.size += 1
        return 0

    cdef inline int add_edge(self, uint32_t target) except -1 nogil:
        if self.edge_count == self.edge_room:
            self.make_room(ROOM)
        self.edges[self.edge_count] = target
        self.edge_count += 1
        self.nodes[self.size].edges = self.edge_count
        return 0

    cdef inline int add_score(self, int64_t score) except -1 nogil:
        self.scores = <int64_t *>self.score_buffer.reserve((self.score_count + 1) * sizeof(int64_t))
        self.scores[self.score_count] = score
        self.score_count += 1
        return 0
