"""A family's sequences, and the support for pairing the residues of any two of them.

The *support* of two residues is the square root of the probability that they pair. Supports are summed over
many pairs of sequences, and the root lets what many of them allow outweigh what a few are sure of.
"""

import functools
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.stages import in_stage
from seqlattice.dp import Odds, gapless_pieces
from seqlattice.dp.anchors import anchors
from seqlattice.dp.embedding_odds import by_position, embedding_scores
from seqlattice.dp.odds import LogOdds, built_in_model
from seqlattice.dp.plain_scores import standard_letters, unknown_code
from seqlattice.multiple.posterior._chances import PairSummer
from seqlattice.multiple.posterior._sparse import Sparse, product, side_by_side
from seqlattice.parallel.pool import chunks, ordered_map
from seqlattice.scoring.embedded import Embedded
from seqlattice.scoring.integer_costs import Integers

Pair = tuple[int, int]
Places: TypeAlias = NDArray[np.int32]
"""The column of each residue of a sequence."""
Term: TypeAlias = tuple[Sparse, float, Places, Places]
"""Support, its weight, and the columns of two groups that its rows and its columns stand for."""

#: Smaller probabilities are dropped. That leaves a few entries for each residue.
LEAST_CHANCE = 0.02
#: The same for the means of products that consistency gives.
_LEAST_CONSISTENT = 0.01

#: The protein model is fitted to distant pairs, and a family has closer ones. So for joins its scores of
#: pairs are multiplied by the first number and lose the second, and its gaps open for less, by the third. All
#: are in nats.
_SHARPNESS, _PAIR_CHARGE, _OPENING_RELIEF = 1.15, 0.07, 0.5
#: For the same reason, the letters of embedded proteins count this many times as much as in a pair. Their
#: pairs lose the second number: without that, a long insertion would rather pair with unrelated residues.
_LETTER_WEIGHT, _EMBEDDED_PAIR_CHARGE = 3, 0.3

#: The component for close nucleotides is fitted to whole genes, and charges an overhang as much as a long
#: gap. It would scatter the last bases of a fragment, if some are wrong. So joins take these costs for its
#: overhangs.
_FRAGMENT_ENDS: dict[str, object] = {"end_gap": [1.5, 0.05], "both_overhang": 6}

#: For noisy reads, whose errors are short gaps as often as wrong bases, that component has
#: other scores too. They are the log odds of a read with 4% of each kind of error and its template.
_NOISY_READS = {"pairs": np.where(np.eye(4), 1.25, -2.8), "gaps": [[1.2, 2.0], [6.978, 0.1888]]}

#: A pair with more cells than this is cut at anchors. Proteins seldom have enough exact matches for that to
#: pay.
_UNCUT_CELLS = {"protein": 2**20, "nucleotide": 2**16}

#: A sequence's weight falls with this power of its share of known letters, down to the second share. Any
#: power from 4 on served as well.
_KNOWN_POWER, _LEAST_KNOWN = 8, 0.25

#: The cells of one task on a thread: some milliseconds.
TASK_CELLS = 2**22
#: What a row of the kernel costs besides its cells, in cells.
_ROW_CELLS = 100


class Library:
    """`sequences` are codes of the built-in model for their type, and none is empty.

    The model is `sharpened` for joins. Without that, the probabilities are those of `posterior`. Sequences
    that are `embedded` are compared by their vectors.
    """

    def __init__(
        self,
        sequences: Sequence[bytes],
        sequence_type: str,
        least_chance: float = LEAST_CHANCE,
        sharpened: bool = True,
        embedded: Mapping[bytes, Embedded] | None = None,
    ) -> None:
        self.sequences, self.type, self.least_chance = sequences, sequence_type, least_chance
        self.sharpened, self.embedded = sharpened, embedded or {}
        #: Whether the sequences are noisy reads, whose joins take another model.
        self.noisy = False
        self.lengths = np.fromiter(map(len, sequences), np.int64, len(sequences))
        self._kept: dict[Pair, Sparse] = {}

    @functools.cached_property
    def weights(self) -> NDArray[np.float64]:
        """What each sequence counts in the guide tree: its length, but far less if much of it is unknown.

        The supports of a masked stretch are noise, so such a sequence should seldom be sampled for its group.
        """
        letter = unknown_code(self.type)
        unknown = np.array([codes.count(letter) for codes in self.sequences])
        known = np.maximum(1 - unknown / self.lengths, _LEAST_KNOWN)
        return np.asarray(self.lengths * np.multiply.reduce([known] * _KNOWN_POWER))

    def __len__(self) -> int:
        return len(self.sequences)

    def cells(self, pair: Pair) -> int:
        """About how much work the pair's support takes if it is not cut."""
        return len(self.sequences[pair[0]]) * (len(self.sequences[pair[1]]) + _ROW_CELLS)

    def only(self, members: Integers) -> "Library":
        return Library([self.sequences[member] for member in members], self.type, embedded=self.embedded)

    def support(self, pairs: Sequence[Pair]) -> list[Sparse]:
        """For each pair, a matrix with a row for each residue of its first sequence."""
        if self._kept:
            return [self._kept[pair] for pair in pairs]
        codes = self.sequences
        found = self._supports([self._job(codes[x], codes[y], None) for x, y in pairs if x != y])
        return [Sparse.identity(len(codes[x])) if x == y else next(found) for x, y in pairs]

    def support_of(self, a: bytes, b: bytes, through: Integers | None = None) -> Sparse:
        """The same for any two sequences. All alignments that count go `through` these anchors, if any."""
        return next(self._supports([self._job(a, b, through)]))

    def _supports(self, jobs: list[tuple[Any, ...]]) -> Iterator[Sparse]:
        """A job of more than four parts has vectors."""
        letters = PairSummer(_piece_odds(self.type, self.sharpened, self.noisy), self.least_chance)
        found = iter(letters.support([job for job in jobs if len(job) == 4]))
        if not self.embedded:
            return found
        odds = _embedding_odds(next(iter(self.embedded.values())).model, self.sharpened)
        others = iter(PairSummer(([odds],), self.least_chance).support([job for job in jobs if len(job) > 4]))
        return (next(found if len(job) == 4 else others) for job in jobs)

    def _job(self, a: bytes, b: bytes, through: Integers | None) -> tuple[Any, ...]:
        if through is None and len(a) * len(b) > _UNCUT_CELLS[self.type]:
            through = anchors(a, b, self.type)
        if through is None and a in self.embedded and b in self.embedded:
            return (
                a,
                b,
                None,
                None,
                *by_position(self.embedded[a], self.embedded[b], _letter_weight(self.sharpened)),
            )
        if through is None:
            return a, b, None, None
        return a, b, through, gapless_pieces(a, b, through, standard_letters(self.type)).view(np.uint8)

    def keep_all_pairs(self, threads: int, close: set[Pair]) -> None:
        """For a small family: compute every pair's support now, and make it consistent with all other pairs'.

        That replaces the matrix of x with y by the mean, over all z, of x with z times z with y. The
        `close` pairs keep their own, which distant sequences would only blur.
        """
        tasks = list(chunks(combinations(range(len(self)), 2), self.cells, TASK_CELLS))
        results = ordered_map(self.support, tasks, threads=threads)
        kept = {(x, x): Sparse.identity(len(codes)) for x, codes in enumerate(self.sequences)}
        for matrices, task in zip(in_stage("comparing all pairs", results, len(tasks)), tasks, strict=True):
            for (x, y), matrix in zip(task, matrices, strict=True):
                kept[x, y], kept[y, x] = matrix, matrix.transposed()
        everyone = range(len(self))
        profiles = [side_by_side([kept[x, z] for z in everyone]) for x in everyone]
        kept = {pair: kept[pair] for pair in close}

        def with_earlier(y: int) -> list[Sparse]:
            transposed = profiles[y].transposed()
            return [product(profiles[x], transposed, 1 / len(self), _LEAST_CONSISTENT) for x in range(y)]

        products = ordered_map(with_earlier, everyone, threads=threads)
        for y, matrices in enumerate(in_stage("comparing all triples", products, len(self))):
            for x, matrix in enumerate(matrices):
                self._kept[x, y], self._kept[y, x] = matrix, matrix.transposed()
        self._kept |= kept


@functools.cache
def _piece_odds(sequence_type: str, sharpened: bool, noisy: bool) -> tuple[list[Odds], ...]:
    """The model for a whole pair, and for a first, a middle and a last piece, which meet at anchors."""
    model = built_in_model(sequence_type)
    whole = [model.odds("global", component).scores for component in model.components]
    if sharpened and sequence_type == "protein":
        whole = list(map(_sharpened, whole))
    elif sharpened:
        changes = _FRAGMENT_ENDS | (_NOISY_READS if noisy else {})
        whole[-1] = model.log_odds(model.stored["components"][-1] | changes, "global")
    kinds = (False, False), (False, True), (True, True), (True, False)
    return tuple([Odds(scores.pinned_at(*kind)) for scores in whole] for kind in kinds)


@functools.cache
def _embedding_odds(model: str | None, sharpened: bool) -> Odds:
    scores = embedding_scores(model, "global", _letter_weight(sharpened))
    if sharpened:
        least, most = scores.extremes
        scores = _with_cheaper_gaps(scores)._replace(
            pairs=scores.pairs - _EMBEDDED_PAIR_CHARGE, extremes=(least - _EMBEDDED_PAIR_CHARGE, most)
        )
    return Odds(scores)


def _letter_weight(sharpened: bool) -> int:
    return _LETTER_WEIGHT if sharpened else 1


def _sharpened(scores: LogOdds) -> LogOdds:
    return _with_cheaper_gaps(scores._replace(pairs=scores.pairs * _SHARPNESS - _PAIR_CHARGE))


def _with_cheaper_gaps(scores: LogOdds) -> LogOdds:
    return scores._replace(inner=tuple(gap._replace(open=gap.open - _OPENING_RELIEF) for gap in scores.inner))
