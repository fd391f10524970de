"""The method "posterior": sets copies and fragments aside, and joins the rest up a guide tree."""

import zlib
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from seqlattice.base.interrupt import interruptible
from seqlattice.dp.plain_scores import kmer_size, standard_letters, unknown_code
from seqlattice.engine import containers
from seqlattice.multiple.posterior.library import Library, Places
from seqlattice.multiple.posterior.plan import Effort
from seqlattice.multiple.posterior.strands import relative_strands, surely_on_one_strand
from seqlattice.multiple.posterior.unknown import place_unknown
from seqlattice.multiple.posterior.upward import Block, Progression
from seqlattice.scoring.embedded import Embedded, part_of
from seqlattice.scoring.integer_costs import Integers

#: A sequence is taken for a fragment of another only if a match so long is rarer than one in this by chance.
_FRAGMENT_RARITY = 1000


class Layout(NamedTuple):
    """An alignment without its letters."""

    places: list[Places]
    width: int


class Origin(NamedTuple):
    """Where a fragment lies, exactly, in a longer sequence."""

    sequence: bytes
    start: int


def shuffled(sequences: Iterable[bytes]) -> list[bytes]:
    """The sequences in an order that looks random, and that depends on nothing but themselves."""
    return sorted(sequences, key=lambda codes: (zlib.crc32(codes), codes))


def shortest_fragment(residues: int, sequence_type: str) -> int:
    """The least length at which an exact match in a family of this many residues is no accident."""
    return kmer_size(sequence_type, _FRAGMENT_RARITY * residues)


def origins(fixed: list[bytes], others: list[bytes], sequence_type: str, letters: int) -> dict[bytes, Origin]:
    """The origin of each of `others` that is a part of another sequence. They differ from all the rest.

    A stretch of codes below `letters` must show it.
    """
    sequences = fixed + others
    size = shortest_fragment(sum(map(len, sequences)), sequence_type)
    hosts, starts = containers(sequences, len(fixed), size, letters)
    return {
        sequences[part]: Origin(sequences[hosts[part]], int(starts[part]))
        for part in np.flatnonzero(hosts >= 0)
    }


class FamilyAligner:
    """Aligns sequences, given as codes of the built-in model, with each other and with given alignments.

    The first sequences are the rows of those, in order. The columns of each stay as they are. `embedded` has
    the vectors of all sequences, or of none.
    """

    def __init__(
        self,
        sequences: Sequence[bytes],
        given: Sequence[Layout],
        sequence_type: str,
        threads: int,
        embedded: Sequence[Embedded] = (),
    ) -> None:
        self.sequences, self.given, self.type, self.threads = sequences, given, sequence_type, threads
        given_places = [places for layout in given for places in layout.places]
        self.fixed = len(given_places)
        # Unknown letters at the ends of a sequence say nothing, and are placed last.
        unknown = bytes([unknown_code(sequence_type)])
        self.cores = [*sequences[: self.fixed], *(codes.strip(unknown) for codes in sequences[self.fixed :])]

        #: The rows of the given alignments that have residues, which are the first members of the library.
        self.fixed_rows = [row for row, places in enumerate(given_places) if len(places)]
        fixed = [sequences[row] for row in self.fixed_rows]
        distinct = shuffled(set(self.cores).difference(fixed, [b""]))
        self.origins = origins(fixed, distinct, sequence_type, standard_letters(sequence_type))
        vectors = {
            core: part_of(protein, codes.index(core), len(core))
            for protein, codes, core in zip(embedded, sequences, self.cores, strict=False)
        }
        members = fixed + [codes for codes in distinct if codes not in self.origins]
        library = Library(members, sequence_type, embedded=vectors)
        blocks, first = [], 0
        for layout in given:
            if places := [own for own in layout.places if len(own)]:
                blocks.append(Block(list(range(first, first + len(places))), places))
                first += len(places)
        self.progression = Progression(library, blocks, threads)

    @cached_property
    def _positions(self) -> list[tuple[int, int]]:
        """For each sequence, the member of the library that holds it (-1 if empty), and its start there."""
        members = self.progression.library.sequences
        found = {codes: (member, 0) for member, codes in reversed(list(enumerate(members)))}
        found[b""] = -1, 0
        for fragment in sorted(self.origins, key=len, reverse=True):  # an origin may be a fragment too
            origin, start = self.origins[fragment]
            found[fragment] = found[origin][0], found[origin][1] + start
        positions = [found[codes] for codes in self.cores]
        for member, row in enumerate(self.fixed_rows):
            positions[row] = member, 0
        return positions

    def opposite(self) -> list[bool]:
        """For each sequence, whether it lies on the other strand than the first of its relatives."""
        progression = self.progression
        weakest = progression.weakest_link()
        if not weakest or surely_on_one_strand(*(progression.library.sequences[x] for x in weakest)):
            return [False] * len(self.sequences)
        sets, flipped = relative_strands(progression.library, progression.block_of, self.threads)
        first_of_set: dict[int, bool] = {}
        return [
            member >= 0 and first_of_set.setdefault(sets[member], flipped[member]) != flipped[member]
            for member, _ in self._positions
        ]

    def align(self, effort: Effort | None = None) -> tuple[Layout, list[Integers]]:
        """The alignment of all sequences, and where the columns of each given alignment have gone.

        By default it takes the effort that suits the family.
        """
        found = [*self.progression.align(effort), np.empty(0, dtype=np.int32)]
        places = [
            found[member][start : start + len(codes)]
            for (member, start), codes in zip(self._positions, self.cores, strict=True)
        ]
        width = max((int(own[-1]) + 1 for own in found if len(own)), default=0)
        del found
        unknown = unknown_code(self.type)
        if any(unknown in codes for codes in self.sequences[self.fixed :]):
            width = place_unknown(self.sequences, places, width, self.fixed, unknown)
        return self._with_empty_columns(places, width)

    def _with_empty_columns(self, places: list[Places], width: int) -> tuple[Layout, list[Integers]]:
        """Put back the given columns that have no residue, each just before the next that has one."""
        moves, rows = [], iter(places)
        for layout in self.given:
            moves.append(np.full(layout.width, -1))
            for old, new in zip(interruptible(layout.places), rows, strict=False):
                moves[-1][old] = new
        # Every column gets a key by which it is sorted: twice its number if it has residues, and else one
        # less than the key of the next that has.
        keys = [2 * np.arange(width)]
        for move in moves:
            following = np.minimum.accumulate(np.where(move < 0, width, move)[::-1])[::-1]
            keys.append(2 * following[move < 0] - 1)
        if not any(map(len, keys[1:])):
            return Layout(places, width), moves
        numbers = np.argsort(np.argsort(np.concatenate(keys), kind="stable")).astype(np.int32)
        shifted, *of_empty = np.split(numbers, np.cumsum(list(map(len, keys)))[:-1])
        for move, own in zip(moves, of_empty, strict=True):
            empty = move < 0
            move[~empty], move[empty] = shifted[move[~empty]], own
        return Layout([shifted[own] for own in interruptible(places)], len(numbers)), moves
