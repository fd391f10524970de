"""A short cut to the graph of the optimal alignments, for the few ties that real pairs have.

Without limits on gaps, an optimal alignment scores H(i, j) up to each cell where a pair or a whole gap
ends. So the table alone tells which may come before such a cell, and a gap can be a single node.
"""

from libc.stdint cimport int64_t, uint32_t

from seqlattice.base cimport Buffer
from seqlattice.engine cimport sl_max
from seqlattice.ties._graph cimport NO_OUTCOME, SOURCE, Graph, Node
from seqlattice.dp cimport (
    DELETE, INSERT, PAIR, Cost, ScoredPair, Scoring, best_prefix, cost_at, gap_cost, may_end_inner_gap,
    pair_score,
)

cdef enum:
    MAX_RESIDUES = 1 << 13  # so that the table is whole, and the work far below a second
    # Real pairs stay far below these. Past them the general search is quicker, as it shares columns of gaps.
    MAX_WAITING = 48
    NODES_PER_RESIDUE = 2
    SCORES_PER_NODE = 8

cdef struct Waiting:  # a node that begins at cell (i, j), and has no edges yet
    int64_t i, j, prefix_score
    int barred  # the gap move that would join its own at no gain, or PAIR for none
    uint32_t node

cdef struct Queue:
    Waiting items[MAX_WAITING]
    int count

cdef struct Span:  # a node's edges lead to the nodes from `first` up to `end`
    uint32_t first, end


cdef inline int64_t priority(const Waiting *waiting) noexcept nogil:
    """Later antidiagonals come first. Nodes of equal priority get the same edges."""
    return (waiting.i + waiting.j) << 32 | waiting.i << 2 | waiting.barred


cdef inline int64_t highest_priority(const Queue *queue) noexcept nogil:
    cdef int64_t most = 0
    cdef int at
    for at in range(queue.count):
        most = sl_max(most, priority(queue.items + at))
    return most


cdef int add_gaps(Graph graph, const Scoring *scoring, Queue *queue, Waiting cell, int move) except -1 nogil:
    """Add a node for each gap that can end in the cell, while the queue has room. Returns their number."""
    cdef const Cost *cost = cost_at(scoring, move, cell.i, cell.j)
    cdef int barred = PAIR if cost.gap.piece[0].open else move, found = 0
    cdef int64_t i = cell.i, j = cell.j, length = 0, before, place
    while (i if move == DELETE else j) and queue.count < MAX_WAITING:
        i, j, length = i - (move == DELETE), j - (move == INSERT), length + 1
        before = best_prefix(scoring, i, j)
        if before - length * cost.last_extend < cell.prefix_score:
            break
        if before - gap_cost(cost, cell.i, length) == cell.prefix_score:
            queue.items[queue.count] = Waiting(i, j, before, barred, graph.size)
            queue.count, found = queue.count + 1, found + 1
            graph.add_node(Node(graph.score_count, length, cell.i, cell.j, 0, NO_OUTCOME, move))
            for place in range(length, 0, -1):
                graph.add_score(gap_cost(cost, i, place - 1) - gap_cost(cost, i, place))
    return found


cdef int add_pairs(Graph graph, const Scoring *scoring, Queue *queue, Waiting cell) except -1 nogil:
    """Add the run of pairs into the cell, back to where a gap may end or another node may join."""
    cdef int64_t i = cell.i, j = cell.j, need = cell.prefix_score, score
    cdef int64_t next_diagonal = highest_priority(queue) >> 32
    cdef uint32_t scores = graph.score_count
    if not i or not j or best_prefix(scoring, i - 1, j - 1) + pair_score(scoring, i, j) != need:
        return 0
    while True:
        score = pair_score(scoring, i, j)
        graph.add_score(score)
        i, j, need = i - 1, j - 1, need - score
        if not i or not j or i + j <= next_diagonal or (scoring.plan.local and need == 0):
            break
        if may_end_inner_gap(scoring, i, j, need):
            break
    queue.items[queue.count] = Waiting(i, j, need, PAIR, graph.size)
    queue.count += 1
    return graph.add_node(Node(scores, cell.i - i, cell.i, cell.j, 0, NO_OUTCOME, PAIR))


cdef bint find_only_end(const Scoring *scoring, Waiting *cell) noexcept nogil:
    """Move to the cell that has the local optimum. False if there are several."""
    cdef int64_t i, j, found = 0
    for j in range(1, scoring.pair.n + 1):
        if found < 2 and scoring.table.peaks[j] >= cell.prefix_score:
            for i in range(1, scoring.pair.m + 1):
                if best_prefix(scoring, i, j) == cell.prefix_score:
                    cell.i, cell.j, found = i, j, found + 1
    return found == 1


cdef int add_nodes(Graph graph, const Scoring *scoring, int64_t optimum, Buffer span_buffer) except -1 nogil:
    """Returns the number of dead ends plus 1, or 0 on giving up."""
    cdef Py_ssize_t most_nodes = NODES_PER_RESIDUE * (scoring.pair.m + scoring.pair.n) + MAX_WAITING
    cdef Py_ssize_t most_scores = SCORES_PER_NODE * most_nodes
    cdef uint32_t parents[MAX_WAITING]
    cdef Span *spans
    cdef Queue queue
    cdef Waiting cell = Waiting(scoring.pair.m, scoring.pair.n, optimum, PAIR, SOURCE)
    cdef int at, count, dead_ends = 0
    cdef int64_t turn
    cdef uint32_t first
    cdef bint after_deletion
    if scoring.plan.local and not find_only_end(scoring, &cell):
        return 0
    graph.add_node(Node(0, 0, 0, 0, 0, NO_OUTCOME, PAIR))
    queue.items[0], queue.count = cell, 1
    while queue.count:
        turn, count, after_deletion, first = highest_priority(&queue), 0, False, graph.size
        for at in range(queue.count - 1, -1, -1):
            if priority(queue.items + at) == turn:
                cell, parents[count] = queue.items[at], queue.items[at].node
                after_deletion |= graph.nodes[cell.node].move == DELETE
                count, queue.count = count + 1, queue.count - 1
                queue.items[at] = queue.items[queue.count]
        spans = <Span *>span_buffer.reserve(graph.size * sizeof(Span))
        if cell.prefix_score == 0 if scoring.plan.local else cell.i + cell.j == 0:
            for at in range(count):
                spans[parents[at]], graph.nodes[parents[at]].outcome = Span(0, 0), 0
            continue
        if cell.barred != DELETE:
            add_gaps(graph, scoring, &queue, cell, DELETE)
        # The tie rule puts the shorter of two gaps first, unless an insertion precedes a deletion.
        if cell.barred != INSERT and add_gaps(graph, scoring, &queue, cell, INSERT) and after_deletion:
            return 0
        if queue.count == MAX_WAITING or graph.size > most_nodes or graph.score_count > most_scores:
            return 0
        add_pairs(graph, scoring, &queue, cell)
        for at in range(count):
            spans[parents[at]] = Span(first, graph.size)
        dead_ends += first == graph.size
    return dead_ends + 1


def few_optima(ScoredPair scored, int64_t optimum, Graph graph):
    """Fill an empty graph with the optimal alignments, or return None to leave that to the general search."""
    cdef const Scoring *scoring = &scored.scoring
    cdef Buffer span_buffer = Buffer()
    cdef Py_ssize_t node
    cdef const Span *spans
    cdef uint32_t child
    cdef int status
    if scored.plan.limited or scored.plan.general or scoring.pair.m + scoring.pair.n > MAX_RESIDUES:
        return None
    with nogil:
        status = add_nodes(graph, scoring, optimum, span_buffer)
        spans = <Span *>span_buffer.data
        for node in range(graph.size if status else 0):
            graph.nodes[node].edges = graph.edge_count
            for child in range(spans[node].first, spans[node].end):
                graph.add_edge(child)
    if not status:
        return None
    graph.outcomes = [(optimum,)]
    if status > 1:
        graph.trim()
    return graph
