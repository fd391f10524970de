"""How alike the sequences of a family are, for its guide tree: by alignment scores, or by shared k-mers."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.interrupt import interruptible
from seqlattice.batch.scores import plan_scores
from seqlattice.dp.plain_scores import kmer_size, scoring_plan, significant_score, standard_letters
from seqlattice.engine import kmer_sketch, shared_kmers
from seqlattice.multiple.posterior._spanning import components, spanning_tree
from seqlattice.multiple.posterior.library import Library
from seqlattice.pairwise.aligner import Aligner
from seqlattice.scoring.integer_costs import Integers, as_codes

#: From this similarity on, a pair aligns well without the help of others. That is about 65% identity for
#: proteins, and 70% for nucleotides.
CLOSE = 0.6

#: All pairs are compared within a cluster of at most this size.
CLUSTER_SIZE = 256

#: Where a cluster's size times the square of the median length is above this, scores would take too long, and
#: k-mers alone decide. They tell less about proteins than about nucleotides.
_MOST_SCORED = {"nucleotide": 2 * 10**8, "protein": 5 * 10**9}
#: About this many of a long sequence's k-mers stand for all of them.
_SKETCH_SIZE = 2000
#: K-mers are so long that one in this many occurs by chance in the longest sequence.
_KMER_RARITY = 64
#: The identity at which the similarity that k-mers give is 0.
_UNRELATED_IDENTITY = {"nucleotide": 0.25, "protein": 0.12}
#: This many pairs of a cluster are scored by their embeddings. None of them counts as close.
_EMBEDDED_PAIRS, _MOST_BY_EMBEDDINGS = 1000, 0.3
_BY_EMBEDDINGS = Aligner(mode="local")


class Scores(NamedTuple):
    """For each of some sequences with each of some others."""

    values: NDArray[np.float64]
    #: Whether chance cannot explain the value.
    related: NDArray[np.bool_]


class Comparer:
    """The similarity of two sequences is their score over the geometric mean of their `own_scores`, those
    with themselves. Unknown letters add to neither."""

    def __init__(self, library: Library) -> None:
        # Local scores give slightly better trees. Those of overlaps always fit 8-bit lanes, and take half the
        # time.
        mode = "local" if len(library) <= CLUSTER_SIZE else "overlap"
        self.library, self.plan = library, scoring_plan(library.type, mode)
        matches = (
            np.maximum(self.plan.scores.table.diagonal(), 0).astype(np.uint8).tobytes().ljust(256, b"\0")
        )
        own = [as_codes(codes.translate(matches)).sum(dtype=np.int64) for codes in library.sequences]
        self.own_scores = np.maximum(own, 1).astype(np.float64)

        # One false link can put a contig of reads on the wrong strand. So among nucleotide sequences, the
        # score that shows a relationship rises with the number of pairs.
        self._trials = 1 + min(len(library), CLUSTER_SIZE * 4) ** 2 // 1000 * (library.type == "nucleotide")
        median = int(np.sort(library.lengths)[len(library) // 2])
        self._affords_scores = min(len(library), CLUSTER_SIZE) * median**2 <= _MOST_SCORED[library.type]
        self._share = min(_SKETCH_SIZE / median, 1)
        self._k = kmer_size(library.type, _KMER_RARITY * int(library.lengths.max()))
        self._is_long = _too_long_to_score(library)
        uses_kmers = library.type == "nucleotide" or not self._affords_scores or self._is_long.any()
        self._sketches = self.sketches(self._k) if uses_kmers else None

    def sketches(self, k: int) -> list[NDArray[np.uint32]]:
        letters = standard_letters(self.library.type)
        return [
            kmer_sketch(codes, k, letters, self._share) for codes in interruptible(self.library.sequences)
        ]

    def scores(self, rows: Integers, columns: Integers, threads: int) -> Scores:
        """`rows` starts with `columns`, or shares none with it.

        K-mers come first. They are quicker, and they also see that noisy reads are close, whose many gaps
        ruin their scores. Alignments are only scored if k-mers leave some sequence without a close relative.
        """
        if self._sketches is None:
            return self._aligned(rows, columns, threads)
        similarity, related = self._by_kmers(self._sketches, rows, columns)
        found = similarity * np.minimum(self.own_scores[rows, None], self.own_scores[columns])
        if not self._affords_scores or _all_close(similarity):
            return Scores(found, related)
        aligned = self._aligned(rows, columns, threads)
        return Scores(np.maximum(found, aligned.values), related | aligned.related)

    def _aligned(self, rows: Integers, columns: Integers, threads: int) -> Scores:
        lengths, scores = self.library.lengths, self._alignment_scores(rows, columns, threads)
        least = significant_score(self.library.type, self._trials * lengths[rows, None] * lengths[columns])
        found = Scores(scores.astype(np.float64), scores >= least)
        if self.library.embedded:
            self._rescore_by_embeddings(found, columns)
        return found

    def _alignment_scores(self, rows: Integers, columns: Integers, threads: int) -> Integers:
        """Two sequences that are both too long get 0."""
        long_rows, long_columns = self._is_long[rows], self._is_long[columns]
        if not len(rows) or not len(columns) or (long_rows.all() and long_columns.all()):
            return np.zeros((len(rows), len(columns)), dtype=np.int64)
        if not long_rows.any() or not long_columns.any():
            queries, targets = ([self.library.sequences[x] for x in side] for side in (rows, columns))
            return plan_scores(self.plan, queries, None if columns is rows else targets, threads)
        scores = np.zeros((len(rows), len(columns)), dtype=np.int64)
        scores[~long_rows] = self._alignment_scores(rows[~long_rows], columns, threads)
        scores[np.ix_(long_rows, ~long_columns)] = (
            scores[:, long_columns][~long_rows].T
            if columns is rows
            else self._alignment_scores(rows[long_rows], columns[~long_columns], threads)
        )
        return scores

    def _rescore_by_embeddings(self, scores: Scores, members: Integers) -> None:
        """Between groups whose letters show no relationship, the vectors decide which are nearest.

        They score the pairs whose letters are most alike. The square of their similarity is about on the
        scale of that of letters.
        """
        count, own = len(members), np.sqrt(self.own_scores[members])
        group = components(count, *np.nonzero(scores.related[:count]))
        first, second = np.nonzero(np.triu(group[:, None] != group))
        likeliest = np.argsort(-scores.values[first, second] / own[first] / own[second], kind="stable")
        scores.values[first, second] = scores.values[second, first] = 0
        proteins = [self.library.embedded[self.library.sequences[member]] for member in members]
        score = functools.cache(lambda x, y: float(_BY_EMBEDDINGS.score(proteins[x], proteins[y])))
        for x, y in interruptible(np.column_stack([first, second])[likeliest[:_EMBEDDED_PAIRS]].tolist()):
            share = score(x, y) ** 2 / max(score(x, x) * score(y, y), 1)
            scores.values[x, y] = scores.values[y, x] = min(share, _MOST_BY_EMBEDDINGS) * own[x] * own[y]

    def _by_kmers(self, sketches: list[NDArray[np.uint32]], rows: Integers, columns: Integers) -> Scores:
        """The similarity of the shorter of each two to its counterpart in the longer.

        At an identity of p, a share of about p^k of its k-mers is intact (Ondov and others, "Mash").
        """
        shared = shared_kmers([sketches[x] for x in rows], [sketches[x] for x in columns])
        sizes = [np.array([len(sketches[x]) for x in side], dtype=np.float64) for side in (rows, columns)]
        chance = np.outer(*sizes) / (self._share * standard_letters(self.library.type) ** self._k)
        # Chance matches come in runs of overlapping k-mers, so the margin is wider than for single events.
        related = shared >= chance + 6 * np.sqrt(chance) + 2 + self._k * self._share
        intact = np.maximum(shared - chance, 0) / np.maximum(np.minimum.outer(*sizes), 1)
        # Looked up in a table that was made by multiplying, because powers differ between C libraries.
        identities = np.linspace(0, 1, 1001)
        identity = np.interp(intact, np.multiply.reduce([identities] * self._k), identities)
        floor = _UNRELATED_IDENTITY[self.library.type]
        return Scores(np.where(related, (identity - floor) / (1 - floor), intact), related)


def _too_long_to_score(library: Library) -> NDArray[np.bool_]:
    """The longest sequences, such as genomes among amplicons, if a family of only those would afford no
    scores. K-mers alone compare them with each other."""
    falling = np.sort(library.lengths)[::-1].astype(np.float64)
    counts = np.minimum(np.arange(1, len(falling) + 1), CLUSTER_SIZE)
    too_long = falling[counts * falling**2 > _MOST_SCORED[library.type]]
    return np.asarray(library.lengths >= too_long.min(initial=np.inf))


def _all_close(similarity: NDArray[np.float64]) -> bool:
    """Whether close pairs connect the columns, and each further row is close to one of them."""
    count = similarity.shape[1]
    first, second = spanning_tree(similarity[:count])
    return bool((similarity[first, second] >= CLOSE).all() and (similarity.max(axis=1) >= CLOSE).all())
