"""Finds the similar pairs of a family, from which its guide tree is built, without comparing all pairs."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.stages import in_stage
from seqlattice.dp.plain_scores import kmer_size
from seqlattice.multiple.posterior._spanning import components, spanning_tree
from seqlattice.multiple.posterior.library import Library
from seqlattice.multiple.posterior.similarity import CLOSE, CLUSTER_SIZE, Comparer, Scores
from seqlattice.parallel.pool import ordered_map
from seqlattice.scoring.integer_costs import Integers

#: A cluster that is too large for all pairs is split around this many seeds, which fill the widest vector.
#: Each member keeps its links to the nearest few. The longest members are among the seeds, so that fragments
#: meet the whole sequences.
_SEEDS, _SEED_LINKS, _LONGEST_SEEDS = 64, 3, 4

#: Two parts of a family are compared once more if they share this many k-mers, each of which would occur in
#: the family by chance once in this many times.
_BRIDGE_KMERS, _BRIDGE_RARITY = 4, 64
#: The parts that are still apart are then compared all with all, in batches of at most this many. That takes
#: about as long as joining them does.
_COMPARED_PARTS = 2048


class Links(NamedTuple):
    """Pairs of sequences, each with its similarity from 0 to 1, and whether chance cannot explain that."""

    first: Integers
    second: Integers
    similarity: NDArray[np.float64]
    related: NDArray[np.bool_]

    def only(self, chosen: Integers | NDArray[np.bool_]) -> "Links":
        return Links(*(field[chosen] for field in self))  # type: ignore[arg-type]

    def parts(self, size: int, least_similarity: float = 0) -> Integers:
        """For each of the sequences, the first of those that a chain of related pairs connects it with."""
        kept = self.related & (self.similarity >= least_similarity)
        return components(size, self.first[kept], self.second[kept])


def links(library: Library, threads: int) -> Links:
    """Links that connect the family, and that include nearly all of its maximum spanning tree.

    The sequences must be in random order, since the first of a cluster are its seeds.
    """
    comparer = Comparer(library)
    near: list[Links] = []
    hosts: list[Links] = []
    clusters = [np.arange(len(library))]
    while clusters:
        own_threads = threads if len(clusters) == 1 else 1
        tasks = [(comparer, cluster, own_threads) for cluster in clusters]
        results = ordered_map(_explore, tasks, threads=threads)
        clusters = []
        for found, own_hosts, parts in in_stage("building the guide tree", results, len(tasks)):
            near.append(found)
            hosts.append(own_hosts)
            clusters += parts
    found = together([*near, _best_for_each(together(hosts))])
    if len(library) <= CLUSTER_SIZE:
        return found
    found = together([found, *_bridges(comparer, found)])
    return together([found, *_between_parts(comparer, found, threads)])


def together(parts: list[Links]) -> Links:
    return parts[0] if len(parts) == 1 else Links(*map(np.concatenate, zip(*parts, strict=True)))


def _best_for_each(hosts: Links) -> Links:
    """One link for each fragment. With more, it would tie together all that share a motif with it."""
    order = np.argsort(-hosts.similarity, kind="stable")
    return hosts.only(order[np.unique(hosts.first[order], return_index=True)[1]])


def _explore(task: tuple[Comparer, Integers, int]) -> tuple[Links, Links, list[Integers]]:
    """A cluster's links, each member's link to a longer sequence, and the parts that are yet to explore."""
    comparer, members, threads = task
    seeds = members
    if len(members) > CLUSTER_SIZE:
        longest = np.argsort(-comparer.library.lengths[members], kind="stable")[:_LONGEST_SEEDS]
        members = np.concatenate([members[longest], np.delete(members, longest)])
        seeds = members[:_SEEDS]
    scores, own = comparer.scores(members, seeds, threads), comparer.own_scores
    similarity = scores.values / np.sqrt(own[members, None] * own[seeds])
    first, second = spanning_tree(similarity[: len(seeds)])
    parts: list[Integers] = []
    if seeds is not members:
        nearest = np.argsort(-similarity, axis=1, kind="stable")[:, :_SEED_LINKS]
        first = np.concatenate([np.repeat(np.arange(len(members)), _SEED_LINKS), first])
        second = np.concatenate([nearest.ravel(), second])
        parts = list(_parts(members, nearest[:, 0]))
    found = Links(members[first], members[second], similarity[first, second], scores.related[first, second])
    return found, _hosts(comparer, members, seeds, scores), parts


def _hosts(comparer: Comparer, members: Integers, seeds: Integers, scores: Scores) -> Links:
    """A fragment is little like its origin as a whole. So a sequence is also linked with the longer one that
    scores best with it, by the share of its own score that it reaches there, if that is close."""
    own = comparer.own_scores
    lengths = comparer.library.lengths
    values = np.where(lengths[members, None] < lengths[seeds], scores.values, 0)
    best, share = values.argmax(axis=1), values.max(axis=1) / own[members]
    related = scores.related[np.arange(len(members)), best]
    return Links(members, seeds[best], share, related).only(share >= CLOSE)


def _parts(members: Integers, nearest_seeds: Integers) -> Iterator[Integers]:
    """The members by their nearest seed. No part has more than half of them, so that splitting ends soon."""
    for seed in range(_SEEDS):
        part = members[nearest_seeds == seed]
        pieces = np.array_split(part, 2) if 2 * len(part) > len(members) else [part]
        yield from (piece for piece in pieces if len(piece) > 1)


def _bridges(comparer: Comparer, found: Links) -> Iterator[Links]:
    """Links between parts of the family that the seeds have left apart, although they share rare k-mers.

    Reads that tile a long sequence need these: two of them may overlap where no seed lies.
    """
    library = comparer.library
    part = found.parts(len(library))
    if not part.any():
        return
    sketches = comparer.sketches(kmer_size(library.type, _BRIDGE_RARITY * int(library.lengths.sum())))
    hashes, owners = np.concatenate(sketches), np.repeat(np.arange(len(library)), list(map(len, sketches)))
    hashes, owners = np.divmod(np.sort(hashes.astype(np.int64) << 20 | owners), 2**20)
    across = (hashes[:-1] == hashes[1:]) & (part[owners[:-1]] != part[owners[1:]])
    pairs, counts = np.unique(owners[:-1][across] << 20 | owners[1:][across], return_counts=True)
    most_first = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts >= _BRIDGE_KMERS)]
    first, second = np.divmod(pairs[most_first], 2**20)
    best = np.unique(part[first] << 20 | part[second], return_index=True)[1]
    for pair in np.stack([first[best], second[best]], axis=1):
        yield _explore((comparer, pair, 1))[0]


def _between_parts(comparer: Comparer, found: Links, threads: int) -> Iterator[Links]:
    """Links from comparing the longest member of each part with those of the others.

    A few distant relatives among many unrelated sequences need these, since no seed is like them.
    """
    longest_first = np.argsort(-comparer.library.lengths, kind="stable")
    part = found.parts(len(comparer.library))
    members = longest_first[np.sort(np.unique(part[longest_first], return_index=True)[1])]
    for batch in np.array_split(members, -(-len(members) // _COMPARED_PARTS)):
        if len(batch) > 1:
            scores, own = comparer.scores(batch, batch, threads), comparer.own_scores[batch]
            similarity = np.where(scores.related, scores.values / np.sqrt(np.outer(own, own)), 0)
            pairs = spanning_tree(similarity)
            related = scores.related[pairs]
            yield Links(batch[pairs[0]], batch[pairs[1]], similarity[pairs], related).only(related)
