"""Each criterion as a step from a graph of alignments to the graph of all that are best by it.

A criterion that adds up over columns, or looks at two neighbours, only cuts edges. One that depends on more
of the past splits each node by labels, which say what matters of the columns up to it.
"""

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint32_t
from libc.stdlib cimport llabs, qsort

from seqlattice._interrupt cimport poll
from seqlattice.pairwise._block cimport Block
from seqlattice.pairwise._graph cimport CUT, NO_OUTCOME, POLL_MASK, SOURCE, Graph, Node
from seqlattice.pairwise._model cimport PAIR

from seqlattice._errors import LimitError

cdef extern from *:
    ctypedef long long int128 "__int128"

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


cdef inline int64_t cliff(const Node *nodes, uint32_t node, uint32_t child) noexcept nogil:
    return 0 if node == SOURCE else llabs(nodes[node].score - nodes[child].score)


def least_sum(Graph graph, str criterion, str a, str b):
    """Keep the alignments with the least sum of a term per column; equal letters of a and b are identical."""
    cdef Sum kind = SUMS[criterion]
    cdef Block block = Block()
    cdef int64_t *least = <int64_t *>block.reserve(graph.size * sizeof(int64_t))
    cdef Node *nodes = graph.nodes
    cdef Node *column
    cdef Py_ssize_t node, residues = len(a) + len(b)
    cdef uint32_t edge, child
    cdef int64_t best
    for node in range(graph.size):
        column = nodes + node
        least[node] = kind == IDENTITIES and node != SOURCE and column.move == PAIR and (
            <Py_UCS4>a[column.i - 1] == <Py_UCS4>b[column.j - 1]
        )
    with nogil:
        for node in range(graph.size - 1, -1, -1):
            column = nodes + node
            best = INT64_MAX if column.outcome == NO_OUTCOME else 0
            for edge in range(column.edges, column[1].edges):
                child = graph.edges[edge]
                best = min(best, least[child] + (cliff(nodes, node, child) if kind == CLIFFS else 0))
            for edge in range(column.edges, column[1].edges):
                child = graph.edges[edge]
                if least[child] + (cliff(nodes, node, child) if kind == CLIFFS else 0) != best:
                    graph.edges[edge] = CUT
            if best != 0:
                column.outcome = NO_OUTCOME
            if kind == COLUMNS:
                best += 1
            elif kind == FEWER_COLUMNS:
                best -= 1
            elif kind == IDENTITIES:
                best -= least[node]
            elif kind == SCORE:
                best -= column.score
            elif kind == RESIDUES_LEFT and column.move != PAIR:
                best += column.i + column.j - 1
            elif kind == RESIDUES_RIGHT and column.move != PAIR:
                best += residues - column.i - column.j
            least[node] = best
    graph.trim()
    return graph


def lowest_cliff(Graph graph):
    """Find the lowest highest step, then keep every alignment that has no higher one."""
    cdef Block block = Block()
    cdef int64_t *lowest = <int64_t *>block.reserve(graph.size * sizeof(int64_t))
    cdef const Node *nodes = graph.nodes
    cdef Py_ssize_t node
    cdef uint32_t edge, child
    with nogil:
        for node in range(graph.size - 1, -1, -1):
            lowest[node] = INT64_MAX if nodes[node].outcome == NO_OUTCOME else 0
            for edge in range(nodes[node].edges, nodes[node + 1].edges):
                child = graph.edges[edge]
                lowest[node] = min(lowest[node], max(lowest[child], cliff(nodes, node, child)))
        for node in range(graph.size):
            for edge in range(nodes[node].edges, nodes[node + 1].edges):
                if cliff(nodes, node, graph.edges[edge]) > lowest[SOURCE]:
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
    """Splits the nodes of a graph by label. The labels are found from the first column onwards."""

    cdef Graph graph
    cdef Block node_block
    cdef int64_t *by_node  # a number for each node, which the criterion may use

    cdef void prepare(self, Graph graph):
        self.graph, self.node_block = graph, Block()

    cdef bint extend(self, Label *label, const Node *before, Py_ssize_t node) noexcept nogil:
        """Add a column to a label, or say that it cannot win. `before` is NULL for the first column."""
        return True

    cdef bint close(self, Label *label) noexcept nogil:
        """Make the label that of a whole alignment, which only its value ranks."""
        label.carry = 0
        return True

    cdef Graph split(self):
        cdef Graph graph = self.graph, result = graph.blank()
        cdef Block label_block = Block(), offer_block = Block(), end_block = Block()
        # The labels of a node are the new nodes from ends[node + 1] to ends[node].
        cdef uint32_t *ends = <uint32_t *>end_block.reserve((graph.size + 1) * sizeof(uint32_t))
        cdef Label *labels = NULL
        cdef Label *offers = <Label *>offer_block.reserve(sizeof(Label))
        cdef Label *kept
        cdef Py_ssize_t node, count, room, at
        cdef uint32_t edge, child, label
        cdef Node column
        with nogil:
            ends[graph.size] = 0
            for node in range(graph.size - 1, -1, -1):
                column, count = graph.nodes[node], 0
                if column.outcome != NO_OUTCOME:
                    offers[0] = Label(0, 0, BEGINNING)
                    count = self.extend(offers, NULL, node)
                for edge in range(column.edges, graph.nodes[node + 1].edges):
                    child = graph.edges[edge]
                    room = count + ends[child] - ends[child + 1]
                    offers = <Label *>offer_block.reserve(room * sizeof(Label))
                    for label in range(ends[child + 1], ends[child]):
                        offers[count] = Label(labels[label].value, labels[label].carry, label)
                        if node == SOURCE:
                            count += self.close(offers + count)
                        else:
                            count += self.extend(offers + count, graph.nodes + child, node)
                if count > 1:
                    qsort(offers, count, sizeof(Label), by_carry_then_value)
                # Only a label that is sure to end up worse is dropped: the next criterion needs all ties.
                kept, column.outcome = NULL, NO_OUTCOME
                for at in range(count):
                    if kept != NULL and offers[at].value < kept.value:
                        continue
                    if kept == NULL or offers[at].carry != kept.carry:
                        kept = offers + at
                        labels = <Label *>label_block.reserve((result.size + 1) * sizeof(Label))
                        labels[result.size] = kept[0]
                        result.add_node(column)
                        if result.size & POLL_MASK == 0:
                            poll()
                    if offers[at].child == BEGINNING:
                        result.nodes[result.size - 1].outcome = graph.nodes[node].outcome
                    else:
                        result.add_edge(offers[at].child)
                ends[node] = result.size
            renumber_backwards(result)
        result.trim()
        return result


cdef void renumber_backwards(Graph graph) noexcept nogil:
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
        """Note for each node the longest block that can end there, and the longest of all."""
        cdef Py_ssize_t node
        cdef uint32_t edge, child
        self.prepare(graph)
        self.by_node = <int64_t *>self.node_block.reserve(graph.size * sizeof(int64_t))
        self.low, self.high = low, high
        with nogil:
            for node in range(graph.size - 1, SOURCE, -1):
                self.by_node[node] = 1
                for edge in range(graph.nodes[node].edges, graph.nodes[node + 1].edges):
                    child = graph.edges[edge]
                    if self.continues(graph.nodes + child, node):
                        self.by_node[node] = max(self.by_node[node], self.by_node[child] + 1)
                self.longest = max(self.longest, self.by_node[node])

    @cython.final
    cdef inline int side(self, const Node *column) noexcept nogil:
        return (column.score > self.low) - (column.score < self.high)

    @cython.final
    cdef inline bint continues(self, const Node *before, Py_ssize_t node) noexcept nogil:
        return before != NULL and self.side(before) == self.side(self.graph.nodes + node)


cdef class LargestBlock(Blocks):
    """The carry is the block's length while no longer one ends here, else 0; it stays once it is the most."""

    cdef bint extend(self, Label *label, const Node *before, Py_ssize_t node) noexcept nogil:
        if label.carry < self.longest:
            label.carry = label.carry + 1 if self.continues(before, node) else 1
            if label.carry < self.by_node[node]:
                label.carry = 0
        return True

    cdef bint close(self, Label *label) noexcept nogil:
        label.value, label.carry = label.carry == self.longest, 0
        return True


cdef class BlockPowers(Blocks):
    """The value counts the open block as it stands; the carry is its length, where that matters."""

    cdef Block gain_block
    cdef int128 *gains  # what a block of each length gains by one more column
    cdef bint positive_only, convex

    cdef bint extend(self, Label *label, const Node *before, Py_ssize_t node) noexcept nogil:
        if not self.continues(before, node):
            label.carry = 0
        if not self.positive_only or self.side(self.graph.nodes + node) > 0:
            label.value += self.gains[label.carry]
            label.carry += self.convex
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
    if (residues * (<object>blocks.longest) ** (power - 1)).bit_length() > 127:
        raise LimitError(
            f"with blocks of up to {blocks.longest} columns, power={power} gives sums past the limit of "
            "2**127; lower the power, or prefer 'largest-block'"
        )
    blocks.gain_block, blocks.positive_only, blocks.convex = Block(), positive_only, power > 1
    blocks.gains = <int128 *>blocks.gain_block.reserve(blocks.longest * sizeof(int128))
    for length in range(blocks.longest):
        longer = 1
        for _ in range(exponent):
            longer *= length + 1
        blocks.gains[length], shorter = longer - shorter, longer
    return blocks.split()


@cython.final
cdef class LoserRegion(Labelling):
    """The carry is the least sum of a run that ends here. `by_node` holds the least that can be afforded."""

    cdef bint extend(self, Label *label, const Node *before, Py_ssize_t node) noexcept nogil:
        label.carry = min(0, label.carry + self.graph.nodes[node].score)
        return label.carry >= self.by_node[node]

    cdef bint admits(self, int64_t bound) except -1 nogil:
        """Whether some alignment has no run that sums to less than `bound`."""
        cdef const Node *nodes = self.graph.nodes
        cdef int64_t *need = self.by_node
        cdef int64_t before
        cdef Py_ssize_t node
        cdef uint32_t edge
        cdef bint found = False
        for node in range(self.graph.size):
            need[node] = 1
        need[SOURCE] = bound
        for node in range(self.graph.size):
            if need[node] <= 0:
                before = max(bound, need[node] - nodes[node].score)
                found |= before <= 0 and nodes[node].outcome != NO_OUTCOME
                for edge in range(nodes[node].edges, nodes[node + 1].edges):
                    need[self.graph.edges[edge]] = min(need[self.graph.edges[edge]], before)
        if self.graph.size > POLL_MASK:
            poll()
        return found


def loser_region(Graph graph):
    """Find the best bound by galloping up from that of one alignment, then keep all that meet it."""
    cdef LoserRegion regions = LoserRegion()
    cdef int64_t met = 0, run = 0, stride = 1
    cdef uint32_t node = SOURCE
    regions.prepare(graph)
    regions.by_node = <int64_t *>regions.node_block.reserve(graph.size * sizeof(int64_t))
    with nogil:
        while graph.nodes[node].outcome == NO_OUTCOME:
            node = graph.edges[graph.nodes[node].edges]
            run = min(0, run + graph.nodes[node].score)
            met = min(met, run)
        while regions.admits(met + stride):
            met, stride = met + stride, 2 * stride
        while stride > 1:
            stride //= 2
            if regions.admits(met + stride):
                met += stride
        regions.admits(met)
    return regions.split()
