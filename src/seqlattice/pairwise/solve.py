"""The checked options of an alignment, and the choice of the route by which a pair is solved under them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from seqlattice.base.errors import InputError, Option
from seqlattice.dp.optimum import optima, optimal_path, optimum
from seqlattice.engine import Path, Problem
from seqlattice.pairwise.orientation import Orientation, as_given, read_index
from seqlattice.pairwise.strands import STRANDS, orient
from seqlattice.scoring.genetic_code import Translation, check_translate
from seqlattice.scoring.scheme import MODES, Scheme, as_scheme, check_mode
from seqlattice.scoring.sequence_type import check_type
from seqlattice.scoring.sequences import UNNAMED, Record
from seqlattice.ties.criteria import Preference, check_preference, preferred

#: Looking for seeds costs about as much as 30 rows of the table, and some microseconds of Python. So it pays
#: only for a read of at least this length, with at least this many cells.
_SHORTEST_SEEDED_READ, _SEEDED_CELLS = 50, 300_000


class _UnsaidStrand(str):
    """The default of `strand`, which can be told from the same word given."""

    __slots__ = ()

    def __reduce__(self) -> str:
        return "UNSAID_STRAND"


UNSAID_STRAND: Any = _UnsaidStrand("+")


class Settings(NamedTuple):
    """The options of `align`, once checked. An `Aligner` holds one, and workers are sent one."""

    #: None stands for the default of each pair's type.
    scheme: Scheme | None
    mode: str
    strand: str
    circular: bool
    given_type: str | None
    ties: Preference | None
    #: Whether a pair may give notes.
    notes: bool
    #: The type that chose the scheme, if one did.
    detected: str | None = None
    #: Which sequence is the read, if the mode does not say.
    read: int | None = None
    translate: Translation | None = None

    def problem(self, a: Any, b: Any, names: tuple[str, str] = UNNAMED) -> Problem:
        return Problem(a, b, self.scheme, self.mode, names, self.detected, self.given_type, self.notes)

    def problem_of_records(self, pair: tuple[Record, Record]) -> Problem:
        (a_name, a), (b_name, b) = pair
        return self.problem(a, b, (a_name, b_name))


def check_settings(
    scheme: Any,
    mode: str,
    strand: str = UNSAID_STRAND,
    circular: bool = False,
    given_type: str | None = None,
    ties: tuple[Any, Any, Any, Any] = ((), 0, 2, 0),
    notes: bool = True,
    translate: Any = False,
) -> Settings:
    """`ties` is `prefer`, `within`, `power` and `threshold`. Whatever is wrong for every pair is refused."""
    if scheme is not None and type(scheme) is not Scheme:
        scheme = as_scheme(scheme)
    if mode not in MODES or given_type is not None:
        check_mode(mode)
        check_type(given_type)
    if circular is not False or strand is not UNSAID_STRAND:
        _check_orientation(scheme, mode, strand, circular)
    translation = None if translate is False else check_translate(translate)
    if translation and circular:
        raise InputError("a circle cannot be translated; give the sequence with the gene in one piece")
    preference = None if type(ties[0]) is tuple and ties == ((), 0, 2, 0) else check_preference(*ties)
    # This takes a third of the time of the class's own constructor.
    return tuple.__new__(
        Settings, (scheme, mode, strand, circular, given_type, preference, notes, None, None, translation)
    )


def _check_orientation(scheme: Scheme | None, mode: str, strand: str, circular: bool) -> None:
    if not isinstance(strand, str) or strand not in STRANDS:
        raise InputError(f'strand must be "+", "-" or "both", not {strand!r}')
    if circular not in (True, False):
        raise InputError(f"circular must be True or False, not {circular!r}")
    if circular and mode == "overlap":
        raise InputError(
            "a circle has no ends to overlap; to find a read on it, give ", Option("mode", "infix")
        )
    if circular and mode != "local" and scheme and scheme.end_gap is not None:
        raise InputError("a circle has no ends, so its scheme cannot have costs for end gaps")


#: The problem as it was aligned, which may be reverse-complemented or rotated; its score on the plan's scale;
#: its path; and the way back to the given sequences, or None if the mode implies that.
Solution = tuple[Problem, int, Path, Orientation | None]


def is_direct(problem: Problem, settings: Settings) -> bool:
    """Whether the pair is solved as it stands. If not, `orient` tries strands, rotations and windows."""
    if settings.strand != "+" or settings.circular:
        return False
    if problem.mode in ("global", "overlap") or settings.ties or problem.scheme_type in ("protein", "token"):
        return True
    if problem.plan.general:  # seeds prove nothing under it
        return True
    read = read_index(problem.mode) if settings.read is None else settings.read
    read_length, length = len(problem.texts[read]), len(problem.texts[1 - read])
    return read_length < _SHORTEST_SEEDED_READ or length < max(2 * read_length, _SEEDED_CELLS // read_length)


def solve(problem: Problem, settings: Settings) -> Solution:
    """The score alone chooses the strand and the rotation, and the criteria then choose the alignment."""
    ties = settings.ties
    if is_direct(problem, settings):
        score, path = preferred(problem, ties) if ties else optimal_path(problem)
        return problem, score, path, None if settings.read is None else as_given(problem, settings.read)
    problem, score, path, orientation = orient(problem, settings.strand, settings.circular, settings.read)
    if ties:
        score, path = preferred(problem, ties)
    return problem, score, path, orientation


def best_score(problem: Problem, settings: Settings) -> tuple[int, bool]:
    """The optimum, without its path where that saves time, and whether no rotation can score higher."""
    if is_direct(problem, settings):
        plan = problem.plan  # a call of `optimum` would add a twentieth to the time of a short pair
        return optimum(problem) if plan.limited else plan.score(problem.a, problem.b), True
    _, score, _, orientation = orient(problem, settings.strand, settings.circular, settings.read)
    return score, orientation.proven


def solve_together(jobs: Sequence[tuple[Problem, bool]], settings: Settings) -> list[Any]:
    """For each problem, `solve` if its flag is set and else its optimum.

    If all are solved as they stand, the GIL is released only once.
    """
    if settings.ties or not all(is_direct(problem, settings) for problem, _ in jobs):
        return [solve(each, settings) if trace else best_score(each, settings)[0] for each, trace in jobs]
    read = settings.read
    return [
        (problem, *found, None if read is None else as_given(problem, read)) if trace else found
        for (problem, trace), found in zip(jobs, optima(jobs), strict=True)
    ]
