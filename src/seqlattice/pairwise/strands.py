"""The best strand of a read and the best rotation of its reference."""

from typing import Literal, NamedTuple, TypeAlias, get_args

from seqlattice.base.errors import InputError, Option
from seqlattice.base.notes import warn
from seqlattice.dp.optimum import optimal_path
from seqlattice.engine import Path, Problem
from seqlattice.pairwise._seeds import Seeds, find_seeds
from seqlattice.pairwise._seeds import shares_more_when_turned as shares_more_when_turned
from seqlattice.pairwise._seeds import suggests_other_strand as suggests_other_strand
from seqlattice.pairwise.orientation import Orientation, read_index
from seqlattice.pairwise.rotation import best_rotation, rotated
from seqlattice.pairwise.windows import Hit, best_in_window, best_on_circle, seeded_window, whole_path
from seqlattice.scoring.integer import follows_a
from seqlattice.scoring.nucleotides import reverse_complement
from seqlattice.scoring.scheme import Scheme, check_plain, positions_of
from seqlattice.scoring.sequence_type import guess_type
from seqlattice.scoring.tokens import TOKEN_TYPE, not_for_tokens

Strand: TypeAlias = Literal["+", "-", "both"]
STRANDS: tuple[str, ...] = get_args(Strand)
OTHER_STRAND_FITS = "the other strand fits better than the one that was aligned"


class Oriented(NamedTuple):
    """An optimal alignment, of the texts as they are once turned and rotated."""

    problem: Problem
    score: int
    path: Path
    orientation: Orientation


def note_other_strand() -> None:
    warn(f"{OTHER_STRAND_FITS}; to try it, give ", Option("strand", "both"))


def check_turnable(scheme: Scheme) -> None:
    if (positions := positions_of(scheme)) and positions.arrays:
        raise InputError(
            "an array scores the sequences as they are given, so it cannot serve the other strand"
        )


def check_orientation(problem: Problem, strand: str, circular: bool) -> None:
    """Refuse a strand or a circle that makes no sense for the type of the sequences."""
    if problem.scheme_type == TOKEN_TYPE and (strand != "+" or circular):
        raise not_for_tokens("a circle" if circular else "the other strand")
    if circular and problem.plan.general:
        check_plain(problem.scheme, "a circle")
    if strand != "+":
        check_turnable(problem.scheme)
    if (
        strand != "+"
        and any(problem.texts)
        and (problem.known_type or guess_type(problem.texts).type) == "protein"
    ):
        cause = (
            "the scheme is for proteins"
            if problem.scheme_type and not problem.detected
            else "these are proteins"
        )
        raise InputError(f"only nucleotides have another strand, and {cause}")


def turned(problem: Problem, read: int) -> Problem:
    """The problem with the other strand of its read."""
    return problem.with_text(read, reverse_complement(problem.texts[read], problem.names[read]))


def orient(problem: Problem, strand: str, circular: bool, read: int | None = None) -> Oriented:
    """The optimal alignment over the strands that are asked for, and the rotations of a circle.

    "+" wins a tie. If scores or costs follow the positions of a, then b is the read.
    """
    check_orientation(problem, strand, circular)
    read = 1 if follows_a(problem.plan.scores) else read_index(problem.mode) if read is None else read
    signs = "+-" if strand == "both" else strand
    problems = [problem if sign == "+" else turned(problem, read) for sign in signs]
    rotation, proven = 0, True
    if circular and problem.mode == "global":
        _, choice, rotation, proven = best_rotation(problems, read)
        chosen = rotated(problems[choice], read, rotation)
        score, path = optimal_path(chosen)
    elif not problem.plan.general and (
        problem.mode == "local" or (problem.mode == "infix" and problem.scheme.end_gap is None)
    ):
        choice, hit = _best_hit(problems, read, circular)
        score = hit.score
        chosen, path, rotation = whole_path(problems[choice], read, hit)
    else:
        choice, score, path = _best_path(problems, read)
        chosen = problems[choice]
    return Oriented(
        chosen,
        score,
        path,
        Orientation(read, problem.texts, signs[choice], rotation if circular else None, proven),
    )


def _seeds(problem: Problem, read: int, circular: bool) -> Seeds | None:
    if problem.plan.general:
        return None
    codes = problem.a, problem.b
    return find_seeds(problem.plan, codes[read], codes[1 - read], read == 0, circular)


def _best_path(problems: list[Problem], read: int) -> tuple[int, int, Path]:
    """Aligns the strand with more seeds first. The other is left out if its own seeds prove it worse."""
    seeds = [_seeds(problem, read, False) if len(problems) > 1 else None for problem in problems]
    best: tuple[int, int, Path] | None = None
    for choice, own in sorted(enumerate(seeds), key=lambda each: -each[1].found if each[1] else 0):
        if best is None or own is None or own.ceiling >= best[1]:
            score, path = optimal_path(problems[choice])
            if best is None or (score, -choice) > (best[1], -best[0]):
                best = choice, score, path
    assert best is not None
    return best


def _best_hit(problems: list[Problem], read: int, circular: bool) -> tuple[int, Hit]:
    """Aligns a window round each strand's seeds, and then in full each strand that could still do as well."""
    read_length, length = len(problems[0].texts[read]), len(problems[0].texts[1 - read])
    seeds = [None if problem.plan.limited else _seeds(problem, read, circular) for problem in problems]
    hits: dict[int, Hit] = {}
    settled_above: dict[int, int] = {}  # a strand has no further alignment that scores above this
    for choice, own in enumerate(seeds):
        if own and (window := seeded_window(own, read_length, length, circular)):
            hits[choice], settled_above[choice] = best_in_window(problems[choice], read, *window), own.floor
        elif own:
            settled_above[choice] = own.ceiling
    for choice, _ in sorted(enumerate(seeds), key=lambda each: -each[1].found if each[1] else 0):
        best = max([hit.score for hit in hits.values()], default=None)
        if best is None or choice not in settled_above or best <= settled_above[choice]:
            problem = problems[choice]
            hits[choice] = (
                best_on_circle(problem, read) if circular else best_in_window(problem, read, 0, length)
            )
    return max(sorted(hits.items()), key=lambda each: each[1].score)
