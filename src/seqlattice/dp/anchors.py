"""Anchors: pairs of residues that are taken as certain, and that cut a long pair into pieces.

Only the pieces then need sums over all alignments, so the work follows the length of the sequences and not
its square. Sequences are codes of the built-in model for their type. Anchors are rising rows of `(i, j)`.
"""

import functools

import numpy as np

from seqlattice.dp._anchors import anchors_in, chained_matches, gapless_pieces
from seqlattice.dp.plain_scores import kmer_size, scoring_plan, significant_score, standard_letters
from seqlattice.engine import PAIR, KmerIndex, Path, Plan
from seqlattice.scoring.integer_costs import Integers, as_codes

NO_ANCHORS = np.empty((0, 2), dtype=np.int64)

#: The evidence of one matching letter. It is a tenth less than equal frequencies would give, for biased ones.
_LETTER_BITS = {"nucleotide": 1.8, "protein": 3.6}
#: The k-mers that are looked up are this many times rarer than the sequences are long, so most occur once.
_KMER_RARITY = 16
#: In shorter pieces, setting up the kernel would take longer than their cells.
_SHORTEST_PIECE = 40
#: If exact matches leave more cells than this, the larger pieces are cut too, on the path with the best
#: score: in each stretch of this many residues, amid the window of this many columns that scores most.
_MOST_CELLS, _STRETCH, _WINDOW = 2**24, 256, 32
#: Up to this many cells, a local alignment looks for what exact matches have missed. That is about 2 ms.
_LOCAL_CELLS = 2**24


def _chain(a: bytes, b: bytes, sequence_type: str) -> tuple[KmerIndex, Integers]:
    k = kmer_size(sequence_type, _KMER_RARITY * max(len(a), len(b)))
    index = KmerIndex(a, k, standard_letters(sequence_type))
    return index, chained_matches(index, b, _LETTER_BITS[sequence_type])


def exact_anchors(a: bytes, b: bytes, sequence_type: str) -> Integers:
    """Anchors inside the best chain of exact matches."""
    return anchors_in(*_chain(a, b, sequence_type), _SHORTEST_PIECE)


def anchors(a: bytes, b: bytes, sequence_type: str) -> Integers:
    """`exact_anchors`, and more on the best path wherever those leave too large a piece."""
    exact = exact_anchors(a, b, sequence_type)
    if len(a) * len(b) <= _MOST_CELLS:
        return exact
    corners = np.vstack([(-1, -1), exact, (len(a), len(b))])
    rows, columns = np.diff(corners, axis=0).T
    large = ~gapless_pieces(a, b, exact, standard_letters(sequence_type))
    large &= (rows * columns > (2 * _STRETCH) ** 2) & (np.minimum(rows, columns) > _WINDOW)
    if (rows * columns)[large].sum() <= _MOST_CELLS:
        return exact
    parts = [exact]
    for (i, j), (i_end, j_end) in zip(corners[:-1][large].tolist(), corners[1:][large].tolist(), strict=True):
        piece = a[i + 1 : i_end], b[j + 1 : j_end]
        plan = _piece_plan(sequence_type, i < 0, i_end == len(a))
        found = _best_in_each_stretch(*piece, plan, plan.align(*piece)[1])
        if not len(found):  # unrelated: one sequence goes before the other
            found = np.array([(len(piece[0]) - 1, 0)])
        parts.append(found + np.array([i + 1, j + 1]))
    every = np.vstack(parts)
    return every[every[:, 0].argsort()]


def significant_match(a: bytes, b: bytes, sequence_type: str, rival: int = 0) -> tuple[Integers, Integers]:
    """The pairs of a local alignment that chance does not explain, and anchors among them; or none of either.

    Its score must be significant even without that of a `rival` alignment. For a long pair they are those of
    the chain of exact matches.
    """
    if len(a) * len(b) > _LOCAL_CELLS:
        index, matches = _chain(a, b, sequence_type)
        steps = np.arange(matches[:, 2].sum()) - np.repeat(
            matches[:, 2].cumsum() - matches[:, 2], matches[:, 2]
        )
        pairs = np.repeat(matches[:, :2], matches[:, 2], axis=0) + steps[:, None]
        return pairs, anchors_in(index, matches, _SHORTEST_PIECE)
    plan = scoring_plan(sequence_type, "local")
    if plan.score(a, b) < rival + significant_score(sequence_type, len(a) * len(b)):
        return NO_ANCHORS, NO_ANCHORS
    _, path = plan.align(a, b)
    return path.cells()[:, :-1][:, path.moves() == PAIR].T, _best_in_each_stretch(a, b, plan, path)


@functools.cache
def _piece_plan(sequence_type: str, first: bool, last: bool) -> Plan:
    """Overhangs are free at the ends of the pair. A gap beside an anchor is an inner one."""
    scores = scoring_plan(sequence_type, "overlap").scores
    inner, free, *_ = scores.gaps
    return Plan(scores._replace(gaps=(inner, *(free if first else inner, free if last else inner) * 2)))


def _best_in_each_stretch(a: bytes, b: bytes, plan: Plan, path: Path) -> Integers:
    paired = path.moves() == PAIR
    i, j = path.cells()[:, :-1][:, paired]
    if not len(i):
        return NO_ANCHORS
    scores = np.full(len(path), plan.scores.table.min())  # a gap counts as the worst pair
    scores[paired] = plan.scores.table[as_codes(a)[i], as_codes(b)[j]]
    around = np.convolve(scores, np.ones(min(_WINDOW, len(path)), dtype=np.int64), mode="same")[paired]
    best_first = np.argsort(-around, kind="stable")
    best = best_first[np.unique((i[best_first] - i[0]) // _STRETCH, return_index=True)[1]]
    return np.stack([i[best], j[best]], axis=1)
