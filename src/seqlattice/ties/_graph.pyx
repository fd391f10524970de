"""A set of alignments as the paths of a graph: pruning it, counting them and listing them.

A node is a column or a run of them. Its edges lead to what may stand before it, which has higher numbers.
An alignment is a path from the source to a node that has an outcome, and no two paths spell the same one.
"""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from seqlattice.base cimport Buffer, poll
from seqlattice.dp cimport DELETE, INSERT
from seqlattice.engine cimport Path, PathBuilder

from seqlattice.base.errors import LimitError

cdef enum:
    EDGES_PER_NODE = 4  # allowed for each node of the limit


@cython.final
cdef class Graph:
    """`outcomes` lists the distinct scores, best first, each a tuple with one entry per scheme.

    `refusal` is the message for a graph that grows too large, with braces for the limit that it passed.
    """

    def __cinit__(self, Py_ssize_t max_nodes, str refusal):
        self.node_buffer, self.edge_buffer, self.score_buffer = Buffer(), Buffer(), Buffer()
        self.max_nodes, self.refusal, self.outcomes = max_nodes, refusal, []

    cdef Graph blank(self):
        cdef Graph graph = Graph(self.max_nodes, self.refusal)
        graph.outcomes, graph.score_buffer, graph.scores = self.outcomes, self.score_buffer, self.scores
        return graph

    cdef int make_room(self, Py_ssize_t more) except -1 nogil:
        """Allow for at least this many more nodes and edges, or as many as the limit does."""
        if self.size >= self.max_nodes or self.edge_count >= EDGES_PER_NODE * self.max_nodes:
            with gil:
                raise LimitError(self.refusal.format(f"{self.max_nodes:,} nodes"))
        self.node_room, self.edge_room = min(self.size + more, self.max_nodes), self.edge_count + more
        self.nodes = <Node *>self.node_buffer.reserve((self.node_room + 1) * sizeof(Node))
        self.edges = <uint32_t *>self.edge_buffer.reserve(self.edge_room * sizeof(uint32_t))
        return 0

    cdef int trim(self) except -1:
        """Remove the edges marked CUT, and every node that is left on no whole path."""
        cdef Buffer buffer = Buffer()
        cdef uint32_t *place = <uint32_t *>buffer.reserve(self.size * (sizeof(uint32_t) + 1))
        cdef uint8_t *leads_on = <uint8_t *>(place + self.size)
        cdef Node *nodes = self.nodes
        cdef uint32_t *edges = self.edges
        cdef Py_ssize_t node
        cdef uint32_t edge, first, kept_nodes = 0, kept_edges = 0
        with nogil:
            memset(place, 0, self.size * (sizeof(uint32_t) + 1))
            for node in range(self.size - 1, SOURCE, -1):
                leads_on[node] = nodes[node].outcome != NO_OUTCOME
                for edge in range(nodes[node].edges, nodes[node + 1].edges):
                    leads_on[node] |= leads_on[edges[edge]]
            place[SOURCE] = True  # `place` marks a node as reached, and then holds its new number
            for node in range(self.size):
                if place[node]:
                    first = kept_edges
                    for edge in range(nodes[node].edges, nodes[node + 1].edges):
                        if leads_on[edges[edge]]:
                            place[edges[edge]] = True
                            edges[kept_edges] = edges[edge]
                            kept_edges += 1
                    nodes[kept_nodes] = nodes[node]
                    nodes[kept_nodes].edges = first
                    place[node] = kept_nodes
                    kept_nodes += 1
            nodes[kept_nodes].edges = kept_edges
            for edge in range(kept_edges):
                edges[edge] = place[edges[edge]]
            self.size, self.edge_count = kept_nodes, kept_edges
        return 0

    def only(self, int32_t outcome):
        """The graph of the alignments with one outcome."""
        cdef Graph graph = self.blank()
        cdef Py_ssize_t node
        graph.make_room(max(self.size, self.edge_count))
        graph.size, graph.edge_count = self.size, self.edge_count
        with nogil:
            memcpy(graph.nodes, self.nodes, (self.size + 1) * sizeof(Node))
            memcpy(graph.edges, self.edges, self.edge_count * sizeof(uint32_t))
            for node in range(self.size):
                if graph.nodes[node].outcome != outcome:
                    graph.nodes[node].outcome = NO_OUTCOME
            poll()
        graph.trim()
        return graph

    def count(self):
        """The number of alignments. Each pass finds 64 more bits of it, so a node needs no long integer."""
        cdef Buffer buffer = Buffer()
        cdef uint64_t *digits = <uint64_t *>buffer.reserve(self.size * (sizeof(uint64_t) + sizeof(uint32_t)))
        cdef uint32_t *carries = <uint32_t *>(digits + self.size)
        cdef uint32_t edge, carry, carrying = True
        cdef uint64_t digit
        cdef Py_ssize_t node
        for node in range(self.size):
            carries[node] = self.nodes[node].outcome != NO_OUTCOME
        total = shift = 0
        while carrying:
            with nogil:
                carrying = False
                for node in range(self.size - 1, -1, -1):
                    digit, carry = carries[node], 0
                    for edge in range(self.nodes[node].edges, self.nodes[node + 1].edges):
                        digit += digits[self.edges[edge]]
                        carry += digit < digits[self.edges[edge]]
                    digits[node], carries[node] = digit, carry
                    carrying |= carry
                poll()
            total |= <object>digits[SOURCE] << shift
            shift += 64
        return total

    def paths(self):
        """Iterate over the alignments as (score, path), in the order of the tie rule."""
        return Paths(self)


cdef struct Level:  # the nodes that one sequence of last columns leads to
    Py_ssize_t first, end  # their place on the stack
    int128 tried           # the order of the last column that was put before them


cdef inline int128 order(const Node *node) noexcept nogil:
    """The tie rule. Where rivals differ only in length, their builder saw to it that the shorter wins."""
    return <int128>(<uint64_t>node.j << 33 | <uint64_t>node.i << 2 | node.move) << 32 | node.length


@cython.final
cdef class Paths:
    """A depth-first walk over sets of nodes: a gap's last columns do not yet say how long it is."""

    cdef Graph graph
    cdef Buffer level_buffer, stack_buffer, seen_buffer
    cdef Level *levels
    cdef uint32_t *stack
    cdef uint8_t *seen
    cdef Py_ssize_t depth

    def __cinit__(self, Graph graph):
        self.graph = graph
        self.level_buffer, self.stack_buffer = Buffer(), Buffer()
        self.seen_buffer = Buffer()
        self.levels = <Level *>self.level_buffer.reserve(sizeof(Level))
        self.stack = <uint32_t *>self.stack_buffer.reserve(sizeof(uint32_t))
        self.seen = <uint8_t *>self.seen_buffer.reserve(graph.size)
        memset(self.seen, 0, graph.size)
        self.levels[0], self.stack[0] = Level(0, 1, 0), SOURCE

    def __iter__(self):
        return self

    def __next__(self):
        cdef Py_ssize_t at
        while self.depth >= 0:
            if not self.descend():
                self.depth -= 1
                continue
            for at in range(self.levels[self.depth].first, self.levels[self.depth].end):
                if self.graph.nodes[self.stack[at]].outcome != NO_OUTCOME:
                    return self.scored_path(self.graph.nodes + self.stack[at])
        raise StopIteration

    cdef bint descend(self) except -1:
        """Put the next untried column before the deepest level, if there is one."""
        cdef const Node *nodes = self.graph.nodes
        cdef Level level = self.levels[self.depth]
        cdef Py_ssize_t at, end = level.end
        cdef int128 key, least = <int128>1 << 96
        cdef uint32_t edge, child
        for at in range(level.first, level.end):
            for edge in range(nodes[self.stack[at]].edges, nodes[self.stack[at] + 1].edges):
                child = self.graph.edges[edge]
                key = order(nodes + child)
                if level.tried < key <= least:
                    if key < least:
                        self.forget(level.end, end)
                        least, end = key, level.end
                    if not self.seen[child]:
                        self.stack = <uint32_t *>self.stack_buffer.reserve((end + 1) * sizeof(uint32_t))
                        self.stack[end], self.seen[child] = child, True
                        end += 1
        if end == level.end:
            return False
        self.forget(level.end, end)
        self.levels[self.depth].tried = least
        self.depth += 1
        self.levels = <Level *>self.level_buffer.reserve((self.depth + 1) * sizeof(Level))
        self.levels[self.depth] = Level(level.end, end, 0)
        return True

    cdef inline void forget(self, Py_ssize_t first, Py_ssize_t end) noexcept:
        cdef Py_ssize_t at
        for at in range(first, end):
            self.seen[self.stack[at]] = False

    cdef tuple scored_path(self, const Node *first):
        """The score and the path of the alignment that the levels spell, and that begins with this node."""
        cdef PathBuilder builder = PathBuilder()
        cdef Py_ssize_t depth
        cdef const Node *node
        for depth in range(1, self.depth + 1):
            node = self.graph.nodes + self.stack[self.levels[depth].first]
            builder.prepend(node.move, node.length)
        cdef Path path = builder.starting_at(
            first.i - first.length * (first.move != INSERT), first.j - first.length * (first.move != DELETE)
        )
        return self.graph.outcomes[first.outcome][0], path
