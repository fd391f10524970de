"""The options of `align` as an object, for programs that align many pairs."""

import functools
from collections.abc import Generator, Hashable, Iterable, Iterator
from typing import TYPE_CHECKING, Any

from seqlattice.base.errors import InputError
from seqlattice.base.frozen import Frozen
from seqlattice.engine import Problem
from seqlattice.pairwise.alignment import Alignment
from seqlattice.pairwise.solve import (
    UNSAID_STRAND,
    Settings,
    best_score,
    check_settings,
    solve,
    solve_together,
)
from seqlattice.pairwise.strands import Strand
from seqlattice.pairwise.translate import align_translated
from seqlattice.parallel.streams import Pair, stream
from seqlattice.scoring.numbers import Number, unscale
from seqlattice.scoring.scheme import Mode, Scheme, SchemeLike
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import SequenceLike, pair_records, record
from seqlattice.scoring.tokens import TokensLike
from seqlattice.ties.criteria import Criteria

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Aligner(Frozen):
    """A pairwise aligner that holds the options of `align`, for use inside other programs.

    It checks its options once and never emits a warning. It is immutable, can be pickled, and can be shared
    between threads.

    Parameters
    ----------
    scheme, mode, prefer, within, power, threshold, strand, circular, type, translate
        As for `align`.

    Raises
    ------
    InputError
        If an option cannot be used.

    Examples
    --------
    >>> aligner = sl.Aligner("BLOSUM62:11,1", mode="local")
    >>> aligner.score("HEAGAWGHEE", "PAWHEAE"), aligner.align("HEAGAWGHEE", "PAWHEAE").rows
    (17, ('HEA', 'HEA'))
    """

    __slots__ = ("_settings",)

    _settings: Settings

    def __init__(
        self,
        scheme: SchemeLike | None = None,
        *,
        mode: Mode = "global",
        prefer: Criteria = (),
        within: Number = 0,
        power: int = 2,
        threshold: Number = 0,
        strand: Strand = UNSAID_STRAND,
        circular: bool = False,
        type: SequenceType | None = None,
        translate: bool | int = False,
    ) -> None:
        settings = check_settings(
            scheme, mode, strand, circular, type, (prefer, within, power, threshold), False, translate
        )
        if (
            strand != "+"
            and not translate
            and "protein" in (type, settings.scheme and settings.scheme.sequence_type)
        ):
            raise InputError("only nucleotides have another strand, and the aligner is for proteins")
        self._set(_settings=settings)

    @classmethod
    def from_biopython(cls, pairwise_aligner: Any) -> "Aligner":
        """An aligner that gives the same scores as one of Biopython's, with its target as `a`.

        Among tied alignments it may choose another. Case never counts here, while for Biopython `a` and `A`
        differ unless both sequences are in one case.

        Parameters
        ----------
        pairwise_aligner : Bio.Align.PairwiseAligner

        Returns
        -------
        Aligner

        Raises
        ------
        InputError
            If it has a setting that no scheme can express, which the message names.

        Examples
        --------
        >>> from Bio.Align import PairwiseAligner
        >>> print(sl.Aligner.from_biopython(PairwiseAligner(scoring="blastp")).scheme.gap)
        11 + n * 1
        """
        from seqlattice.pairwise.biopython import scheme_and_mode

        scheme, mode = scheme_and_mode(pairwise_aligner)
        return cls(scheme, mode=mode)

    @property
    def scheme(self) -> Scheme | None:
        """The scheme, or None if each pair gets the default for its type."""
        return self._settings.scheme

    @property
    def mode(self) -> str:
        """`"global"`, `"local"`, `"overlap"` or `"infix"`."""
        return self._settings.mode

    def score(self, a: SequenceLike | TokensLike, b: SequenceLike | TokensLike) -> int | float:
        """The optimal score of two sequences, as `seqlattice.score` gives it."""
        settings = self._settings
        if settings.translate:
            return self.align(a, b).score
        problem = settings.problem(a, b)
        score = best_score(problem, settings)[0]
        return score if problem.scale == 1 else unscale(score, problem.scale)

    def align(self, a: SequenceLike | TokensLike, b: SequenceLike | TokensLike) -> Alignment:
        """An optimal alignment of two sequences, as `seqlattice.align` gives it."""
        if self._settings.translate:
            return align_translated(self._settings, (record(a, "a"), record(b, "b")))
        return Alignment(*solve(self._settings.problem(a, b), self._settings))

    def align_many(
        self,
        pairs: Iterable[Iterable[SequenceLike | TokensLike]],
        *,
        threads: int | None = None,
        executor: "Executor | None" = None,
    ) -> Iterator[Alignment]:
        """The alignment of each pair, in parallel and in order, as `seqlattice.align_many` gives them."""
        return align_records(pair_records(pairs), self._settings, threads, executor)

    def _key(self) -> Hashable:
        return self._settings, tuple(self._options())

    def _options(self) -> dict[str, Any]:
        """The keyword arguments that differ from the defaults."""
        _, mode, strand, circular, given_type, ties, *_, translation = self._settings
        options = {"mode": mode, **(ties._asdict() if ties else {}), "strand": strand, "circular": circular}
        defaults = Aligner.__init__.__kwdefaults__ or {}
        options |= {"type": given_type, "translate": translation.code if translation else False}
        found = {name: value for name, value in options.items() if value != defaults[name]}
        return found | {"strand": strand} if translation and strand is not UNSAID_STRAND else found

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(type(self), **self._options()), (self.scheme,)

    def __repr__(self) -> str:
        arguments = [f"{name}={value!r}" for name, value in self._options().items()]
        return f"Aligner({', '.join([repr(self.scheme), *arguments] if self.scheme else arguments)})"


def align_records(
    pairs: Iterable[Pair], settings: Settings, threads: int | None, executor: "Executor | None"
) -> Generator[Alignment, None, None]:
    """`align_many` for checked arguments."""
    if settings.translate:
        return stream(functools.partial(align_translated, settings), list, pairs, threads, executor, 16)
    return stream(
        settings.problem_of_records, functools.partial(_alignments, settings), pairs, threads, executor
    )


def _alignments(settings: Settings, problems: list[Problem]) -> list[Alignment]:
    return [Alignment(*each) for each in solve_together([(each, True) for each in problems], settings)]
