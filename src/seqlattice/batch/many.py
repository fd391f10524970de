"""Streams of pairs, aligned in parallel and given back in order."""

import functools
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from seqlattice.base.errors import SeqlatticeError, in_context
from seqlattice.batch.pool import chunks, ordered_map
from seqlattice.engine import Problem, any_problem, solve_all
from seqlattice.pairwise.align import align, align_problem
from seqlattice.pairwise.alignment import Alignment, parts_of
from seqlattice.pairwise.orientation import as_given
from seqlattice.pairwise.strands import Strand, is_short_read, note_other_strand, suggests_other_strand
from seqlattice.scoring.numbers import Number
from seqlattice.scoring.scheme import Mode, Scheme, SchemeLike, as_scheme
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import Record, SequenceLike, any_record, pair_records
from seqlattice.scoring.tokens import TokensLike

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: Cells per task, on a thread and on an executor. Each sequence counts as 256 letters longer than it is.
_THREAD_CELLS, _EXECUTOR_CELLS = 1 << 25, 1 << 26

Found = TypeVar("Found")


class Outcome(NamedTuple):
    """The results of a chunk's pairs up to the first that failed, and its error."""

    results: list[Any]
    error: SeqlatticeError | None = None


def each_pair(solve: Callable[[Record, Record], Any], chunk: list[tuple[Record, Record]]) -> Outcome:
    """Solves a chunk pair by pair."""
    results = []
    try:
        for a, b in chunk:
            results.append(solve(a, b))
    except SeqlatticeError as error:
        return Outcome(results, error)
    return Outcome(results)


def stream(
    solve: Callable[[list[tuple[Record, Record]]], Outcome],
    pairs: Iterable[tuple[Record, Record]],
    threads: int | None,
    executor: "Executor | None",
    passes: int = 1,
) -> Generator[Any, None, None]:
    """The result of each pair, from chunks solved in parallel. An error comes in its pair's turn.

    `passes` is how often a pair's lattice is filled, which makes the chunks of threads that much smaller.
    """
    budget = _THREAD_CELLS // passes if executor is None else _EXECUTOR_CELLS
    parts = chunks(pairs, lambda pair: (len(pair[0][1]) + 256) * (len(pair[1][1]) + 256), budget)
    return _in_turn(ordered_map(solve, parts, threads=threads, executor=executor))


def _in_turn(outcomes: Iterator[Outcome]) -> Generator[Any, None, None]:
    done = 0
    try:
        for results, error in outcomes:
            yield from results
            done += len(results)
            if error:
                raise in_context(error, f"pair {done + 1}")
    finally:
        getattr(outcomes, "close", lambda: None)()


def align_many(
    pairs: Iterable[Iterable[SequenceLike | TokensLike]],
    scheme: SchemeLike | None = None,
    *,
    mode: Mode = "global",
    prefer: str | Sequence[str] = (),
    within: Number = 0,
    power: int = 2,
    threshold: Number = 0,
    strand: Strand = "+",
    circular: bool = False,
    type: SequenceType | None = None,
    threads: int | None = None,
    executor: "Executor | None" = None,
) -> Iterator[Alignment]:
    """What `align` gives for each pair, in parallel.

    Parameters
    ----------
    pairs : iterable of two sequences
        Read only a little ahead, so memory stays flat on a stream of any length.
    scheme, mode, prefer, within, power, threshold, strand, circular, type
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
    chosen = None if scheme is None else as_scheme(scheme)
    options: dict[str, Any] = {"prefer": prefer, "within": within, "power": power, "threshold": threshold}
    align(
        "", "", chosen, mode=mode, strand=strand, circular=circular, type=type, **options
    )  # refuses bad arguments
    settings = Settings(chosen, mode, options if prefer else None, strand, circular, type)
    found = align_records(pair_records(pairs, any_record), settings, threads, executor)
    return noting_other_strand(found, lambda each: parts_of(each)[:2]) if strand == "+" else found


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


class Settings(NamedTuple):
    """The checked arguments of `align`, as they are sent to a worker.

    `ties` are the options of `preferred`.
    """

    scheme: Scheme | None
    mode: str
    ties: dict[str, Any] | None = None
    strand: str = "+"
    circular: bool = False
    given_type: str | None = None
    #: The type that chose the scheme, if one did.
    detected: str | None = None
    #: Which sequence is the read, if the mode does not say.
    read: int | None = None

    def problem(self, a: Record, b: Record) -> Problem:
        return any_problem(a[1], b[1], self.scheme, self.mode, (a[0], b[0]), self.detected, self.given_type)

    def align(self, a: Record, b: Record) -> Alignment:
        return align_problem(self.problem(a, b), self.strand, self.circular, self.ties, self.read)


def align_records(
    pairs: Iterable[tuple[Record, Record]],
    settings: Settings,
    threads: int | None,
    executor: "Executor | None",
) -> Generator[Alignment, None, None]:
    """`align_many` for checked arguments."""
    return stream(functools.partial(_align_chunk, settings), pairs, threads, executor)


def _align_chunk(settings: Settings, chunk: list[tuple[Record, Record]]) -> Outcome:
    """Gives up the GIL once for the whole chunk where it can, so that threads scale on short pairs."""
    if settings.ties or settings.strand != "+" or settings.circular:
        return each_pair(settings.align, chunk)
    problems, error = each_pair(settings.problem, chunk)
    if problems and (problems[0].plan.limited or is_short_read(problems[0], settings.read)):
        return each_pair(settings.align, chunk)
    try:
        found = solve_all([(problem.plan, problem.a, problem.b, True) for problem in problems])
    except SeqlatticeError:  # one pair is past a limit: keep those before it
        return each_pair(settings.align, chunk)
    read = settings.read
    alignments = [
        Alignment(problem, score, path, None if read is None else as_given(problem, read))
        for problem, (score, path) in zip(problems, found, strict=True)
    ]
    return Outcome(alignments, error)
