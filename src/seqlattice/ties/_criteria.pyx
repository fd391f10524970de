"""Each criterion as a step from a graph of alignments to the graph of all that are best by it.

A node's children are what may stand before it, and have higher numbers. So a pass from the highest node down
reads the alignments from their first columns on, and finds each node's children done. A node stores the
scores of its own columns backwards. No step lets two paths spell the same alignment.

A criterion that adds up over columns, or looks at two neighbours, only cuts edges. One that depends on more
of the past splits each node by labels, which say what matters of the columns up to it.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint32_t
from libc.stdlib cimport llabs, qsort

from seqlattice.base cimport Buffer, poll
from seqlattice.ties._graph cimport CUT, NO_OUTCOME, POLL_MASK, SOURCE, Graph, Node, int128
from seqlattice.dp cimport PAIR

from seqlattice.base.errors import LimitError

cdef enum:
    NO_SIDE = 2  # the sides of the threshold are -1, 0 and 1
    UNMET_NEED = 1  # more than any carry of `LoserRegion`
    VALUE_BITS = 127  # of a label, without the sign

cdef enum Sum:
    CLIFFS, COLUMNS, FEWER_COLUMNS, IDENTITIES, RESIDUES_LEFT, RESIDUES_RIGHT, SCORE

cdef dict SUMS = {
    "smoothest": CLIFFS,
    "shortest": COLUMNS,
    "longest": FEWER_COLUMNS,
    "most-identical": IDENTITIES,
    "gaps-left": RESIDUES_LEFT,
    "gaps-right": RESIDUES_RIGHT,
    "score": SCORE,
}


cdef inline int64_t cliff(Graph graph, uint32_t node, uint32_t child) noexcept nogil:
    """The difference in score between a node's first column and the last one of a node before it."""
    cdef const Node *after = graph.nodes + node
    if node == SOURCE:
        return 0
    return llabs(graph.scores[after.scores + after.length - 1] - graph.scores[graph.nodes[child].scores])


cdef int64_t own_sum(Sum kind, const Node *node, const int64_t *scores, int64_t residues) noexcept nogil:
    """What a node's own columns add to a sum. A gap column counts the residues to one side of it."""
    cdef int64_t length = node.length, total = 0, k
    if kind == COLUMNS or kind == FEWER_COLUMNS:
        return length if kind == COLUMNS else -length
    if kind == CLIFFS:
        for k in range(1, length):
            total += llabs(scores[k] - scores[k - 1])
    elif kind == SCORE:
        for k in range(length):
            total -= scores[k]
    elif kind != IDENTITIES and node.move != PAIR:
        total = length * (node.i + node.j) - length * (length + 1) // 2
        if kind == RESIDUES_RIGHT:
            total = length * (residues - 1) - total
    return total


def least_sum(Graph graph, str criterion, Py_ssize_t residues, str a, str b):
    """Keep the alignments with the least sum of a term per column; equal letters of a and b are identical.

        least[node] = own_sum(node) + min(0 if an alignment may begin here, least[child] + the edge's cliff)

    The cliff counts only for CLIFFS. Whatever does not attain the minimum is cut.
    """
    cdef Sum kind = SUMS[criterion]
    cdef Buffer buffer = Buffer()
    cdef int64_t *least = <int64_t *>buffer.reserve(graph.size * sizeof(int64_t))
    cdef Node *run
    cdef Py_ssize_t node, k
    cdef uint32_t edge, child
    cdef int64_t best
    for node in range(graph.size):
        run, least[node] = graph.nodes + node, 0
        if kind == IDENTITIES and run.move == PAIR:
            for k in range(1, run.length + 1):
                least[node] -= <Py_UCS4>a[run.i - k] == <Py_UCS4>b[run.j - k]
    with nogil:
        for node in range(graph.size - 1, -1, -1):
            run = graph.nodes + node
            best = INT64_MAX if run.outcome == NO_OUTCOME else 0
            for edge in range(run.edges, run[1].edges):
                child = graph.edges[edge]
                best = min(best, least[child] + (cliff(graph, node, child) if kind == CLIFFS else 0))
            for edge in range(run.edges, run[1].edges):
                child = graph.edges[edge]
                if least[child] + (cliff(graph, node, child) if kind == CLIFFS else 0) != best:
                    graph.edges[edge] = CUT
            if best != 0:
                run.outcome = NO_OUTCOME
            least[node] += best + own_sum(kind, run, graph.scores + run.scores, residues)
    graph.trim()
    return graph


def lowest_cliff(Graph graph):
    """Find the lowest highest cliff, then keep every alignment that has no higher one.

        lowest[node] = max(the cliffs within it, min(0 if an alignment may begin here,
                                                     max(lowest[child], the edge's cliff)))
    """
    cdef Buffer buffer = Buffer()
    cdef int64_t *lowest = <int64_t *>buffer.reserve(graph.size * sizeof(int64_t))
    cdef const Node *nodes = graph.nodes
    cdef Py_ssize_t node, k
    cdef uint32_t edge, child
    with nogil:
        for node in range(graph.size - 1, -1, -1):
            lowest[node] = INT64_MAX if nodes[node].outcome == NO_OUTCOME else 0
            for edge in range(nodes[node].edges, nodes[node + 1].edges):
                child = graph.edges[edge]
                lowest[node] = min(lowest[node], max(lowest[child], cliff(graph, node, child)))
            for k in range(nodes[node].scores + 1, nodes[node].scores + nodes[node].length):
                lowest[node] = max(lowest[node], llabs(graph.scores[k] - graph.scores[k - 1]))
        for node in range(graph.size):
            for edge in range(nodes[node].edges, nodes[node + 1].edges):
                child = graph.edges[edge]
                if max(lowest[child], cliff(graph, node, child)) > lowest[SOURCE]:
                    graph.edges[edge] = CUT
    graph.trim()
    return graph


cdef struct Label:
    int128 value    # more is better
    int64_t carry   # what later columns need to know; more is never worse
    uint32_t child  # the node of the new graph that it came from, or BEGINNING

cdef uint32_t BEGINNING = <uint32_t>-1


cdef int by_carry_then_value(const void *left, const void *right) noexcept nogil:
    cdef const Label *one = <const Label *>left
    cdef const Label *other = <const Label *>right
    if one.carry != other.carry:
        return -1 if one.carry > other.carry else 1
    return (one.value < other.value) - (one.value > other.value)


cdef class Labelling:
    """Splits the nodes of a graph by label. The labels are found from the first column onwards:

        labels(node) = extend(each label of each child, and the empty one if an alignment may begin here)

    less those for which another has a higher value and no less carry. Only such a label is sure to end up
    worse, and the next criterion needs all ties. Each distinct label becomes a node of the new graph.
    """

    cdef Graph graph, result
    cdef Buffer node_buffer, label_buffer, candidate_buffer
    cdef uint32_t *ends    # a node's labels are the new nodes from ends[node + 1] up to ends[node]
    cdef int64_t *by_node  # a number for each node, which the criterion may use

    cdef int prepare(self, Graph graph) except -1:
        self.graph, self.node_buffer = graph, Buffer()
        self.label_buffer, self.candidate_buffer = Buffer(), Buffer()
        self.by_node = <int64_t *>self.node_buffer.reserve(graph.size * sizeof(int64_t))
        return 0

    cdef bint extend(self, Label *label, const Node *earlier, Py_ssize_t node) noexcept nogil:
        """Add a node's columns to a label, or say that it cannot win. `earlier` is NULL at the beginning."""
        return True

    cdef bint close(self, Label *label) noexcept nogil:
        """Make the label that of a whole alignment, which only its value ranks."""
        label.carry = 0
        return True

    cdef Graph split(self):
        cdef Buffer end_buffer = Buffer()
        cdef Py_ssize_t node
        self.result = self.graph.blank()
        self.ends = <uint32_t *>end_buffer.reserve((self.graph.size + 1) * sizeof(uint32_t))
        self.candidate_buffer.reserve(sizeof(Label))
        with nogil:
            self.ends[self.graph.size] = 0
            for node in range(self.graph.size - 1, -1, -1):
                self.add_undominated(node, self.list_candidates(node))
                self.ends[node] = self.result.size
            renumber_backwards(self.result)
        self.result.trim()
        return self.result

    @cython.final
    cdef inline Py_ssize_t list_candidates(self, Py_ssize_t node) except -1 nogil:
        """Put each label that reaches a node into `candidate_buffer`, and return their number."""
        cdef const Node *nodes = self.graph.nodes
        cdef const Label *labels = <Label *>self.label_buffer.data
        cdef Label *candidates = <Label *>self.candidate_buffer.data
        cdef Py_ssize_t count = 0
        cdef uint32_t edge, child, first, end, label
        if nodes[node].outcome != NO_OUTCOME:
            candidates[0] = Label(0, 0, BEGINNING)
            count = self.extend(candidates, NULL, node)
        for edge in range(nodes[node].edges, nodes[node + 1].edges):
            child = self.graph.edges[edge]
            first, end = self.ends[child + 1], self.ends[child]
            candidates = <Label *>self.candidate_buffer.reserve((count + end - first) * sizeof(Label))
            for label in range(first, end):
                candidates[count] = Label(labels[label].value, labels[label].carry, label)
                if node == SOURCE:
                    count += self.close(candidates + count)
                else:
                    count += self.extend(candidates + count, nodes + child, node)
        return count

    @cython.final
    cdef inline int add_undominated(self, Py_ssize_t node, Py_ssize_t count) except -1 nogil:
        """Make a new node for each distinct label that stays, with an edge to each that it came from."""
        cdef Label *candidates = <Label *>self.candidate_buffer.data
        cdef Label *kept = NULL
        cdef Node copy = self.graph.nodes[node]
        cdef Py_ssize_t at, size
        copy.outcome = NO_OUTCOME
        if count > 1:
            qsort(candidates, count, sizeof(Label), by_carry_then_value)
        for at in range(count):
            if kept != NULL and candidates[at].value < kept.value:
                continue
            if kept == NULL or candidates[at].carry != kept.carry:
                kept, size = candidates + at, self.result.size
                (<Label *>self.label_buffer.reserve((size + 1) * sizeof(Label)))[size] = kept[0]
                self.result.add_node(copy)
                if self.result.size & POLL_MASK == 0:
                    poll()
            if candidates[at].child == BEGINNING:
                self.result.nodes[self.result.size - 1].outcome = self.graph.nodes[node].outcome
            else:
                self.result.add_edge(candidates[at].child)
        return 0


cdef void renumber_backwards(Graph graph) noexcept nogil:
    """Reverse the nodes and the edges of a graph that was built with each child before its parents."""
    cdef Py_ssize_t at, last = graph.size - 1, last_edge = graph.edge_count - 1
    cdef uint32_t *edges = graph.edges
    for at in range(graph.size):
        graph.nodes[at].edges = graph.edge_count - graph.nodes[at + 1].edges
    for at in range(graph.size // 2):
        graph.nodes[at], graph.nodes[last - at] = graph.nodes[last - at], graph.nodes[at]
    for at in range((graph.edge_count + 1) // 2):
        edges[at], edges[last_edge - at] = last - edges[last_edge - at], last - edges[at]


cdef class Blocks(Labelling):
    """Criteria on blocks. Scores above `low` lie above the threshold, and scores below `high` below it."""

    cdef int64_t low, high, longest

    def __init__(self, Graph graph, int64_t low, int64_t high):
        """Note for each node the longest block that can end with it, and the longest of all."""
        cdef Py_ssize_t node, k
        cdef uint32_t edge, child
        cdef int64_t length, longest = 0
        cdef const Node *run
        cdef int side, before
        self.prepare(graph)
        self.low, self.high = low, high
        with nogil:
            for node in range(graph.size - 1, SOURCE, -1):
                run = graph.nodes + node
                length, before = 0, self.side(run.scores + run.length - 1)
                for edge in range(run.edges, run[1].edges):
                    child = graph.edges[edge]
                    if self.last_side(graph.nodes + child) == before:
                        length = max(length, self.by_node[child])
                for k in range(run.length - 1, -1, -1):
                    side = self.side(run.scores + k)
                    length, before = length * (side == before) + 1, side
                    longest = max(longest, length)
                self.by_node[node] = length
        self.longest = longest

    @cython.final
    cdef inline int side(self, Py_ssize_t column) noexcept nogil:
        return (self.graph.scores[column] > self.low) - (self.graph.scores[column] < self.high)

    @cython.final
    cdef inline int last_side(self, const Node *run) noexcept nogil:
        return NO_SIDE if run == NULL else self.side(run.scores)


cdef class LargestBlock(Blocks):
    """The carry is the block's length while no longer one ends here, else 0; it stays once it is the most."""

    cdef bint extend(self, Label *label, const Node *earlier, Py_ssize_t node) noexcept nogil:
        cdef const Node *run = self.graph.nodes + node
        cdef int side, before = self.last_side(earlier)
        cdef int64_t length = label.carry, k
        for k in range(run.length - 1, -1, -1):
            if length == self.longest:
                break
            side = self.side(run.scores + k)
            length, before = length * (side == before) + 1, side
        label.carry = length if length >= self.by_node[node] else 0
        return True

    cdef bint close(self, Label *label) noexcept nogil:
        label.value, label.carry = label.carry == self.longest, 0
        return True


cdef class BlockPowers(Blocks):
    """The value counts the open block as it stands; the carry is its length, where that matters."""

    cdef Buffer gain_buffer
    cdef int128 *gains  # what a block of each length gains by one more column
    cdef int least_side
    cdef bint convex

    cdef bint extend(self, Label *label, const Node *earlier, Py_ssize_t node) noexcept nogil:
        cdef const Node *run = self.graph.nodes + node
        cdef int side, before = self.last_side(earlier)
        cdef int64_t length = label.carry, counts, k
        cdef int128 value = label.value
        for k in range(run.length - 1, -1, -1):
            side = self.side(run.scores + k)
            length, before, counts = length * (side == before), side, side >= self.least_side
            value += self.gains[length] & -counts
            length += self.convex & counts
        label.value, label.carry = value, length
        return True


def largest_block(Graph graph, int64_t low, int64_t high):
    """Keep the alignments that hold a block as long as any."""
    return LargestBlock(graph, low, high).split()


def block_powers(Graph graph, int64_t low, int64_t high, power, bint positive_only, residues):
    """Keep the alignments with the most of length ** power, summed over their blocks."""
    cdef BlockPowers blocks = BlockPowers(graph, low, high)
    cdef Py_ssize_t length
    cdef int exponent = power, _
    cdef int128 shorter = 0, longer
    if (residues * (<object>blocks.longest) ** (power - 1)).bit_length() > VALUE_BITS:
        raise LimitError(
            f"with blocks of up to {blocks.longest} columns, power={power} gives sums past the limit of "
            f"2**{VALUE_BITS}; lower the power, or prefer 'largest-block'"
        )
    blocks.gain_buffer, blocks.least_side, blocks.convex = Buffer(), 1 if positive_only else -1, power > 1
    blocks.gains = <int128 *>blocks.gain_buffer.reserve(blocks.longest * sizeof(int128))
    for length in range(blocks.longest):
        longer = 1
        for _ in range(exponent):
            longer *= length + 1
        blocks.gains[length], shorter = longer - shorter, longer
    return blocks.split()


@cython.final
cdef class LoserRegion(Labelling):
    """The carry is the least sum of a run of columns that ends here: carry = min(0, carry + score).

    `by_node` holds the least carry after a node with which some way on keeps every run at `bound` or more.
    """

    cdef int64_t bound

    cdef bint extend(self, Label *label, const Node *earlier, Py_ssize_t node) noexcept nogil:
        cdef const Node *run = self.graph.nodes + node
        cdef int64_t carry = label.carry, worst = 0, k
        for k in range(run.length - 1, -1, -1):
            carry = min(0, carry + self.graph.scores[run.scores + k])
            worst = min(worst, carry)
        label.carry = carry
        return worst >= self.bound and carry >= self.by_node[node]

    cdef bint admits(self, int64_t bound) except -1 nogil:
        """Whether some alignment has no run that sums to less than `bound`. It sets `by_node` for that.

        Backwards over a column, need = max(bound, need - score). No carry meets a need above 0.
        """
        cdef const Node *nodes = self.graph.nodes
        cdef int64_t *needs = self.by_node
        cdef int64_t need
        cdef Py_ssize_t node, k
        cdef uint32_t edge
        cdef bint found = False
        for node in range(self.graph.size):
            needs[node] = UNMET_NEED
        needs[SOURCE] = self.bound = bound
        for node in range(self.graph.size):
            need = needs[node]
            for k in range(nodes[node].scores, nodes[node].scores + nodes[node].length):
                if need > 0:
                    break
                need = max(bound, need - self.graph.scores[k])
            if need <= 0:
                found |= nodes[node].outcome != NO_OUTCOME
                for edge in range(nodes[node].edges, nodes[node + 1].edges):
                    needs[self.graph.edges[edge]] = min(needs[self.graph.edges[edge]], need)
        if self.graph.size > POLL_MASK:
            poll()
        return found


def loser_region(Graph graph):
    """Find the best bound by doubling steps up from that of one alignment and then bisection, and keep all
    alignments that meet it."""
    cdef LoserRegion regions = LoserRegion()
    cdef int64_t met = 0, carry = 0, stride = 1, k
    cdef const Node *run = graph.nodes + SOURCE
    regions.prepare(graph)
    with nogil:
        while run.outcome == NO_OUTCOME:
            run = graph.nodes + graph.edges[run.edges]
            for k in range(run.length):
                carry = min(0, carry + graph.scores[run.scores + k])
                met = min(met, carry)
        while regions.admits(met + stride):
            met, stride = met + stride, 2 * stride
        while stride > 1:
            stride //= 2
            if regions.admits(met + stride):
                met += stride
        regions.admits(met)
    return regions.split()
