"""Finds the similar pairs of a family, from which its guide tree is built, without comparing all pairs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.stages import in_stage
from seqlattice.batch.pool import ordered_map
from seqlattice.batch.scores import plan_scores
from seqlattice.multiple.progressive._spanning import spanning_tree
from seqlattice.multiple.progressive._words import shared_words, word_hashes
from seqlattice.multiple.progressive.library import Library
from seqlattice.multiple.progressive.scores import scoring_plan, word_size
from seqlattice.scoring.integer_costs import Integers, as_codes

#: From this similarity on, a pair aligns well without the help of others. For proteins it is about 65%
#: identity.
CLOSE = 0.6

#: All pairs are compared within a cluster of at most this size. A larger one is split around so many seeds,
#: which fill the widest vector, and each of its members keeps its links to the nearest few of those.
CLUSTER_SIZE, _SEEDS, _SEED_LINKS = 256, 64, 3

#: Where a cluster's size times the square of the median length is above this, sequences are compared by the
#: words that they share, and not by scores. Words tell less about proteins than about nucleotides.
_MOST_SCORED = {"nucleotide": 2 * 10**8, "protein": 5 * 10**9}
#: About so many of a long sequence's words stand for all of them.
_SKETCH_WORDS = 2000


class Links(NamedTuple):
    """Pairs of sequences, each with its similarity from 0 to 1."""

    first: Integers
    second: Integers
    similarity: NDArray[np.float64]


def links(library: Library, threads: int) -> Links:
    """Links that connect the family, and that include nearly all of its maximum spanning tree.

    The sequences must be in random order, since the first of a cluster are its seeds.
    """
    comparer = _Comparer(library)
    near: list[Links] = []
    hosts: list[Links] = []
    clusters = [np.arange(len(library))]
    while clusters:
        own_threads = threads if len(clusters) == 1 else 1
        tasks = [(cluster, own_threads) for cluster in clusters]
        results = ordered_map(comparer.explore, tasks, threads=threads)
        clusters = []
        for found, own_hosts, parts in in_stage("building the guide tree", results, len(tasks)):
            near.append(found)
            hosts.append(own_hosts)
            clusters += parts
    return _together([*near, _best_for_each(_together(hosts))])


def _together(parts: list[Links]) -> Links:
    return Links(*map(np.concatenate, zip(*parts, strict=True)))


def _best_for_each(hosts: Links) -> Links:
    """One link for each fragment. With more, it would tie together all that share a motif with it."""
    order = np.argsort(-hosts.similarity, kind="stable")
    best = order[np.unique(hosts.first[order], return_index=True)[1]]
    return Links(hosts.first[best], hosts.second[best], hosts.similarity[best])


class _Comparer:
    """The similarity of two sequences is their score over the geometric mean of their scores with
    themselves."""

    def __init__(self, library: Library) -> None:
        # Local scores give slightly better trees. Those of overlaps always fit 8-bit lanes, and take half the
        # time.
        mode = "local" if len(library) <= CLUSTER_SIZE else "overlap"
        self.library, self.plan = library, scoring_plan(library.type, mode)
        median = int(np.median(library.lengths))
        self.sketches = None
        if min(len(library), CLUSTER_SIZE) * median**2 > _MOST_SCORED[library.type]:
            size, top = word_size(library.type, 64 * median), min(2**32 * _SKETCH_WORDS // median, 2**32 - 1)
            words = (word_hashes(codes, size) for codes in library.sequences)
            self.sketches = [np.unique(hashes[hashes <= top]) for hashes in words]
            own = np.array(list(map(len, self.sketches)))
        else:
            matches = np.maximum(self.plan.scores.table.diagonal(), 0)[as_codes(b"".join(library.sequences))]
            own = np.add.reduceat(matches, np.cumsum(library.lengths) - library.lengths)
        self.own_scores = np.maximum(own, 1).astype(np.float64)

    def _scores(self, rows: Integers, columns: Integers, threads: int) -> Integers:
        if self.sketches is not None:
            return shared_words([self.sketches[x] for x in rows], [self.sketches[x] for x in columns])
        codes = self.library.sequences
        queries = None if columns is rows else [codes[x] for x in rows]
        targets = [codes[x] for x in columns]
        return plan_scores(self.plan, queries or targets, queries and targets, threads)

    def explore(self, task: tuple[Integers, int]) -> tuple[Links, Links, list[Integers]]:
        """A cluster's links, each member's link to a longer sequence, and the parts that are yet to
        explore."""
        members, threads = task
        seeds = members if len(members) <= CLUSTER_SIZE else members[:_SEEDS]
        scores = self._scores(members, seeds, threads)
        similarity = scores / np.sqrt(self.own_scores[members, None] * self.own_scores[seeds])
        hosts = self._hosts(members, seeds, scores)
        if seeds is members:
            first, second = spanning_tree(similarity)
            return Links(members[first], members[second], similarity[first, second]), hosts, []
        nearest = np.argsort(-similarity, axis=1, kind="stable")[:, :_SEED_LINKS]
        among_seeds = spanning_tree(similarity[:_SEEDS])
        first = np.concatenate([np.repeat(np.arange(len(members)), _SEED_LINKS), among_seeds[0]])
        second = np.concatenate([nearest.ravel(), among_seeds[1]])
        found = Links(members[first], members[second], similarity[first, second])
        return found, hosts, list(_parts(members, nearest[:, 0]))

    def _hosts(self, members: Integers, seeds: Integers, scores: Integers) -> Links:
        """A fragment is little like its origin as a whole. So a sequence is also linked with the longer one
        that scores best with it, by the share of its own score that it reaches there, if that is close."""
        lengths = self.library.lengths
        scores = np.where(lengths[members, None] < lengths[seeds], scores, 0)
        share = scores.max(axis=1) / self.own_scores[members]
        close = share >= CLOSE
        return Links(members[close], seeds[scores[close].argmax(axis=1)], share[close])


def _parts(members: Integers, nearest_seeds: Integers) -> Iterator[Integers]:
    """The members by their nearest seed. No part has more than half of them, so that splitting ends soon."""
    for seed in range(_SEEDS):
        part = members[nearest_seeds == seed]
        pieces = np.array_split(part, 2) if 2 * len(part) > len(members) else [part]
        yield from (piece for piece in pieces if len(piece) > 1)
