"""Probabilities over all alignments of a pair, and the path that they favour."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError, LimitError
from seqlattice.dp._posterior import CERTAIN, Sums, path_through
from seqlattice.dp.embedding_odds import by_position, embedding_odds
from seqlattice.dp.odds import built_in_model, general_odds, scheme_odds
from seqlattice.dp.optimum import optimum
from seqlattice.dp.piecewise import PiecewiseSums
from seqlattice.dp.tables import no_alignment
from seqlattice.engine import DELETE, INSERT, PAIR, Path, Problem
from seqlattice.scoring.embedded import embedded_records
from seqlattice.scoring.numbers import Number
from seqlattice.scoring.positions import EMBEDDING
from seqlattice.scoring.scheme import (
    Scheme,
    embedding_alphabet,
    is_general,
    own_scheme,
    positions_of,
    uses_embeddings,
)
from seqlattice.scoring.sequence_type import detect

#: The most cells of a table of probabilities, which takes four bytes for each.
MAX_TABLE_CELLS = 500_000_000

#: A local winner ends with pairs that are inside the alignment at least this often. With one half, an exact
#: match could lose its last residue, since S with S or E with E has odds of little more than 1.
_LIKELY_INSIDE = 0.4


class Posterior:
    """All alignments of two texts in a mode, each with its weight.

    Without `schemes`, the weights are those of the built-in model for `sequence_type`, which is detected if
    it is None. With them, the probabilities under each are averaged in proportion to `weights`. Each method
    runs the forward and backward passes anew, and releases the GIL for them.
    """

    def __init__(
        self,
        texts: tuple[str, str],
        names: tuple[str, str] = ("a", "b"),
        mode: str = "global",
        schemes: Sequence[Scheme] | None = None,
        weights: Sequence[Number] | None = None,
        sequence_type: str | None = None,
    ) -> None:
        self._texts, self._names, self._mode = texts, names, mode
        self._m, self._n = map(len, texts)
        self._built_in: str | None = None
        self._members: list[tuple[Any, ...]] = []
        if schemes is None and (own := own_scheme(names)):
            schemes = [own]
        if schemes is None or any(each.matrix.letters is None and not positions_of(each) for each in schemes):
            sequence_type = detect(texts, sequence_type)
        if schemes is None:
            self._built_in, model = sequence_type, built_in_model(sequence_type)
            self._schemes, codes = [], list(map(model.alphabet.encode, texts, names))
            self._members = [
                (model.odds(mode, each), *codes, 1 / len(model.components)) for each in model.components
            ]
        else:
            given = [1.0] * len(schemes) if weights is None else list(map(float, weights))
            self._schemes = [scheme for scheme, weight in zip(schemes, given, strict=True) if weight]
            for scheme, weight in zip(self._schemes, filter(None, given), strict=True):
                self._add_member(scheme, weight / sum(given), sequence_type)
        if not (self._m and self._n):
            for problem in self._limited():
                optimum(problem)  # raises if the one gap is too long

    def _problem(self, scheme: Scheme) -> Problem:
        return Problem(*self._texts, scheme, self._mode, self._names, notes=False)

    def _add_member(self, scheme: Scheme, share: float, sequence_type: str | None) -> None:
        if (
            uses_embeddings(scheme) and scheme.matrix.name == EMBEDDING
        ):  # the fitted model, whatever the gap costs
            a, b = embedded_records(self._names)
            codes = map(embedding_alphabet().encode, self._texts, self._names)
            self._members.append((embedding_odds(a.model, self._mode), *codes, share, *by_position(a, b)))
            return
        if not is_general(scheme):
            alphabet, odds = scheme_odds(scheme, self._mode, self._texts, sequence_type)
            self._members.append((odds, *map(alphabet.encode, self._texts, self._names), share))
            return
        problem = self._problem(scheme)
        if self._m and self._n:
            self._members.append(
                (general_odds(problem, sequence_type), problem.a, problem.b, share, problem.plan)
            )

    def _sums(self) -> Sums:
        refusal = functools.partial(no_alignment, self._names, self._m, self._n)
        return Sums(self._members, refusal, by_evidence=not self._schemes)

    @functools.cached_property
    def _piecewise(self) -> PiecewiseSums | None:
        if not self._built_in:
            return None
        _, a, b, _ = self._members[0]
        return PiecewiseSums.of(a, b, self._built_in, self._mode)

    @property
    def anchored(self) -> bool:
        """Whether `path` and `confidence` count only the alignments through some anchors: a heuristic."""
        return self._piecewise is not None

    def _limited(self) -> list[Problem]:
        """The pair under each scheme that limits the length of gaps or forbids pairs."""
        problems = (self._problem(each) for each in self._schemes if each.matrix.name != EMBEDDING)
        return [problem for problem in problems if problem.plan.limited or problem.plan.forbids]

    def probabilities(self) -> NDArray[np.float32]:
        """The (m, n) probabilities that a[i] pairs with b[j]."""
        cells = self._m * self._n
        if cells > MAX_TABLE_CELLS:
            raise LimitError(
                f"the probabilities of {self._m:,} by {self._n:,} letters would take {cells:,} cells and "
                f"{cells * 4 / 1e9:,.1f} GB, past the limit of {MAX_TABLE_CELLS:,} cells; the posterior "
                "winner and its confidence need no such table"
            )
        return self._sums().dense() if cells else np.zeros((self._m, self._n), dtype=np.float32)

    def likely_pairs(self, least: float) -> tuple[NDArray[np.intp], NDArray[np.int32], NDArray[np.float64]]:
        """The positions in a and in b of the pairs with a probability of at least `least`, and those
        probabilities.
        """
        if not (self._m and self._n):
            return np.empty(0, np.intp), np.empty(0, np.int32), np.empty(0)
        starts, columns, chances = self._sums().sparse(round(least * CERTAIN))
        return np.repeat(np.arange(self._m), np.diff(starts)), columns, chances / CERTAIN

    def path(self) -> Path:
        """The path with the most pairs that are expected to be right.

        A local one is cut to its likely part. The path is refused if it breaks a scheme's limit on gaps,
        which a path of likely pairs can do although each alignment in the sum keeps it.
        """
        local, partners = self._mode == "local", np.full(self._m, -1, dtype=np.int32)
        if self._m and self._n:
            partners = (self._piecewise or self._sums()).best_partners()
            if local:
                _keep_likely_part(partners, *self._sums().chances_of(partners))
        path = path_through(partners, self._n, local)
        for problem in self._limited():
            if problem.path_score(path) is None:
                (a, b), name = self._names, problem.scheme.name
                fault = f"leave a gap longer than the scheme {name} allows; raise its max_length"
                if not problem.plan.limited:
                    fault = f"include one that {name} forbids; forbid it in every scheme"
                raise InputError(f"the most probable pairs of {a!r} and {b!r} {fault}, or use another rule")
        return path

    def confidence(self, path: Path) -> NDArray[np.float64]:
        """For each column of a path, the probability of its pair, or that its one residue is unpaired."""
        moves = path.moves()
        result = np.ones(len(moves))
        if not (self._m and self._n and len(moves)):
            return result
        i, j = path.cells()[:, 1:] - 1  # the residue of each sequence that a column holds, if it holds one
        paired, deleted, inserted = (moves == move for move in (PAIR, DELETE, INSERT))
        partners = np.full(self._m, -1, dtype=np.int32)
        partners[i[paired]] = j[paired]
        chances, a_paired, b_paired = (self._piecewise or self._sums()).chances_of(partners)
        result[paired] = chances[i[paired]]
        result[deleted] -= a_paired[i[deleted]]
        result[inserted] -= b_paired[j[inserted]]
        return result


def _keep_likely_part(
    partners: NDArray[np.int32],
    chances: NDArray[np.float32],
    a_paired: NDArray[np.float32],
    b_paired: NDArray[np.float32],
) -> None:
    """Unpair the ends of a local alignment, which would else take in every pair of any chance at all.

    A pair counts as inside the alignment as often as the likelier of its residues has any partner. Its own
    chance would also fall where a gap's place is in doubt, or between two copies of a repeat. If no pair is
    likely to be inside, as in unrelated sequences, the stretch stays whose probabilities most exceed half of
    the greatest.
    """
    rows = np.flatnonzero(partners >= 0)
    if not len(rows):
        return
    inside = np.maximum(a_paired[rows], b_paired[partners[rows]])
    if inside.max() >= _LIKELY_INSIDE:
        kept = rows[inside >= _LIKELY_INSIDE]
    else:
        gains = np.cumsum([0, *(chances[rows] - chances.max() / 2)], dtype=float)
        end = (gains - np.minimum.accumulate(gains)).argmax()
        kept = rows[gains[:end].argmin() : end]
    partners[: kept[0]] = partners[kept[-1] + 1 :] = -1
