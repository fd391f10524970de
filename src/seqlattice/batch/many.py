"""Streams of pairs, aligned in parallel and given back in order."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from typing import TYPE_CHECKING, TypeVar

from seqlattice.engine import Problem
from seqlattice.pairwise.aligner import align_records
from seqlattice.pairwise.alignment import Alignment, parts_of
from seqlattice.pairwise.solve import UNSAID_STRAND, check_settings
from seqlattice.pairwise.strands import Strand, note_other_strand, suggests_other_strand
from seqlattice.scoring.numbers import Number
from seqlattice.scoring.scheme import Mode, SchemeLike
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import SequenceLike, pair_records
from seqlattice.scoring.tokens import TokensLike
from seqlattice.ties.criteria import Criteria

if TYPE_CHECKING:
    from concurrent.futures import Executor

Found = TypeVar("Found")


def align_many(
    pairs: Iterable[Iterable[SequenceLike | TokensLike]],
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
    threads: int | None = None,
    executor: "Executor | None" = None,
) -> Iterator[Alignment]:
    """Align many pairs in parallel, each as `align` would.

    Parameters
    ----------
    pairs : iterable of two sequences
        Read only a little ahead, so memory stays flat on a stream of any length.
    scheme, mode, prefer, within, power, threshold, strand, circular, type, translate
        As for `align`.
    threads : int, optional
        The default is every core.
    executor : concurrent.futures.Executor, optional
        Runs the work in place of local threads, on other processes or on a cluster.

    Returns
    -------
    iterator of Alignment
        In the order of the pairs.

    Raises
    ------
    SeqlatticeError
        What `align` raises for a pair, with the pair's number, after all earlier results have been given.

    Examples
    --------
    >>> [x.cigar for x in sl.align_many([("ACGT", "AGT"), ("ACGT", "ACGA")])]
    ['1=1D2=', '3=1X']
    """
    settings = check_settings(
        scheme, mode, strand, circular, type, (prefer, within, power, threshold), True, translate
    )
    found = align_records(pair_records(pairs), settings, threads, executor)
    if strand != "+" or translate:
        return found
    return noting_other_strand(found, lambda each: parts_of(each)[:2])


def noting_other_strand(
    results: Generator[Found, None, None], scored: Callable[[Found], tuple[Problem, int]]
) -> Iterator[Found]:
    """The results, with one note if the other strand plainly fits a pair better.

    It is given where they arrive.
    """
    with closing(results):
        for result in results:
            if suggests_other_strand(*scored(result)):
                note_other_strand()
                yield result
                yield from results
            else:
                yield result
