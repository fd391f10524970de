"""Weighted and normalized edit distances."""

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, get_args, overload

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError, LimitError, Option
from seqlattice.batch.edit_distances import edit_distances
from seqlattice.batch.scores import plan_scores
from seqlattice.distances.infix import fewest_edits_inside, least_cost_inside
from seqlattice.engine import edit_distance, plain_edit_distance, text_edit_distance
from seqlattice.multiple.budget import DEFAULT_MEMORY
from seqlattice.multiple.encode import choice, family_of, members
from seqlattice.multiple.exact.table import check_table, table_value
from seqlattice.multiple.family import Family
from seqlattice.multiple.least_cost import CostAligner, least_ratio
from seqlattice.multiple.token_family import Lettering, token_costs, wide_family
from seqlattice.parallel.pool import ordered_map
from seqlattice.scoring.alphabet import ASCII_LETTERS, MAX_LENGTH, MAX_LETTERS, Alphabet
from seqlattice.scoring.costs import Costs, Exact, as_costs, simplest
from seqlattice.scoring.defaults import UNIT_COSTS
from seqlattice.scoring.integer_costs import IntegerCosts
from seqlattice.scoring.numbers import Number, non_negative
from seqlattice.scoring.scheme import SchemeLike
from seqlattice.scoring.sequences import Record, SequenceLike, record
from seqlattice.scoring.tokens import (
    TokensLike,
    all_as_tokens,
    has_tokens,
    items_of,
    number_pair,
    quick_pair_codes,
)

if TYPE_CHECKING:
    from concurrent.futures import Executor

DistanceMethod: TypeAlias = Literal["exact", "table", "approximate"]
DistanceMode: TypeAlias = Literal["global", "infix"]
METHODS: tuple[str, ...] = get_args(DistanceMethod)
MODES: tuple[str, ...] = get_args(DistanceMode)
MAX_MATRIX_SEQUENCES = 20_000

_PAIRS_PER_TASK = 64

_ASCII_CODES = Alphabet(ASCII_LETTERS).ascii_codes

_aligner = lru_cache(maxsize=64)(CostAligner)


@overload
def distance(
    a: SequenceLike | TokensLike,
    b: SequenceLike | TokensLike,
    costs: "Costs | SchemeLike | None" = None,
    *,
    normalized: bool = False,
    method: DistanceMethod = "exact",
    max_distance: None = None,
    mode: DistanceMode = "global",
) -> Exact: ...
@overload
def distance(
    a: SequenceLike | TokensLike,
    b: SequenceLike | TokensLike,
    costs: "Costs | SchemeLike | None" = None,
    *,
    normalized: bool = False,
    method: DistanceMethod = "exact",
    max_distance: Number | None,
    mode: DistanceMode = "global",
) -> Exact | None: ...
def distance(
    a: SequenceLike | TokensLike,
    b: SequenceLike | TokensLike,
    costs: "Costs | SchemeLike | None" = None,
    *,
    normalized: bool = False,
    method: DistanceMethod = "exact",
    max_distance: Number | None = None,
    mode: DistanceMode = "global",
) -> Exact | None:
    """The edit distance of two sequences: by default Levenshtein's, or else the least cost under `costs`.

    Parameters
    ----------
    a, b : str, bytes, record or Tokens
        A list, a tuple or an array of integers is `Tokens`.
    costs : Costs or scheme, optional
        The default is 1 for each substitution, insertion and deletion. A scheme is turned into costs.
    normalized : bool
        Give the least cost per column (Marzal and Vidal, "Computation of normalized edit distance and
        applications").
    method : {"exact", "table", "approximate"}
        "table" fills the textbook table, for the same answer far more slowly. "approximate" divides the least
        cost by the length of the longest alignment that has it, which is at most twice the normalized
        distance.
    max_distance : number, optional
        A cut-off. Under unit costs the work ends as soon as it is passed, and later letters are not checked.
    mode : {"global", "infix"}
        "infix" gives the least distance of `a` to any part of `b`. `find` says where those parts are.

    Returns
    -------
    int, Fraction or None
        None if the distance is above `max_distance`.

    Raises
    ------
    InputError
        If a sequence has a letter that the costs lack, or an argument cannot be used.
    LimitError
        If the table would not fit in memory, or the costs are too large to add up exactly.

    Examples
    --------
    >>> sl.distance("kitten", "sitting"), sl.distance("AC", "CA", normalized=True)
    (3, Fraction(2, 3))
    >>> sl.distance(["the", "cat", "sat"], ["a", "cat"])
    2
    >>> sl.distance("kitten", "sitting", max_distance=2), sl.distance("itten", "a sitting", mode="infix")
    (None, 1)
    """
    if costs is None and not normalized and method == "exact" and mode == "global":
        # For plain text and tokens, the checks and tables of `_distance` would take longer than the distance.
        edits = plain_edit_distance(a, b, _ASCII_CODES, max_distance)
        if edits is not False:
            return edits
        if max_distance is None and (codes := quick_pair_codes(a, b)):
            return edit_distance(*codes)
    limit = max_distance if type(max_distance) is int and max_distance >= 0 else _limit(max_distance)
    cut_off = 0 if limit is None or limit > MAX_LENGTH else int(limit) + 1
    found = _distance([record(a, "a"), record(b, "b")], costs, normalized, method, mode, cut_off)
    return found if limit is None or found <= limit else None


def _limit(max_distance: Number | None) -> Fraction | None:
    return None if max_distance in (None, math.inf) else non_negative(max_distance, "max_distance")


def _distance(
    named: list[Record],
    costs: "Costs | SchemeLike | None",
    normalized: bool,
    method: str,
    mode: str,
    cut_off: int,
) -> Exact:
    choice(method, "method", METHODS)
    if method == "approximate" and not normalized:
        raise InputError('method "approximate" is for the normalized distance; ask for that too')
    if choice(mode, "mode", MODES) == "infix":
        if normalized or method != "exact":
            raise InputError('the mode "infix" has no normalized distance, and only the method "exact"')
        if costs is None:
            return fewest_edits_inside(named[0], named[1], cut_off)
        family, _ = _family(named, costs, "sp")
        return simplest(Fraction(least_cost_inside(family.costs[0], *family.codes), family.scale))
    if costs is None and not normalized and method == "exact":
        texts = [text for _, text in named]
        if has_tokens(named):
            x, y = map(items_of, all_as_tokens(named))
            return edit_distance(*number_pair(x, y, False), cut_off)
        if (edits := text_edit_distance(texts[0], texts[1], _ASCII_CODES, cut_off)) is not None:
            return edits
    family, _ = _family(named, costs, "pooled" if normalized else "sp", needs_letters=method == "table")
    (whole_costs,), (first, second) = family.costs, family.codes
    if method == "table":
        check_table(family, DEFAULT_MEMORY, keep=False)
        value = table_value(family)
    elif method == "approximate":
        base = int(family.lengths.sum()) + 1  # a rebate of 1 / base per column only breaks ties
        cost, length = divmod(-CostAligner(whole_costs, 1, base).cost(first, second), base)
        value = Fraction(-cost, length or 1)
    elif normalized:
        value, _ = least_ratio(whole_costs, first, second)
    else:
        value = Fraction(_aligner(whole_costs).cost(first, second))
    return simplest(value / family.scale)


def distance_matrix(
    sequences: Iterable[SequenceLike | TokensLike],
    costs: "Costs | SchemeLike | None" = None,
    *,
    normalized: bool = False,
    max_distance: Number | None = None,
    threads: int | None = None,
    executor: "Executor | None" = None,
) -> NDArray[Any]:
    """The `distance` from each sequence to each other.

    Parameters
    ----------
    sequences : iterable of sequences
    costs, normalized
        As for `distance`.
    max_distance : number, optional
        A cut-off. A greater distance is given as the next whole number above it, or in floats as infinity.
    threads : int, optional
        The default is every core.
    executor : concurrent.futures.Executor, optional
        Runs the work in place of local threads, on other processes or on a cluster.

    Returns
    -------
    numpy.ndarray
        From the sequence of each row to that of each column. It holds integers for whole-numbered costs.
        Otherwise, and if normalized, each entry is the float nearest to the exact distance.

    Raises
    ------
    InputError
        If a sequence has a letter that the costs lack, or an argument cannot be used.
    LimitError
        If there are more than 20,000 sequences.

    Examples
    --------
    >>> sl.distance_matrix(["AC", "CA", ""]).tolist()
    [[0, 2, 2], [2, 0, 2], [2, 2, 0]]
    """
    family, letters = _family(members(sequences, MAX_MATRIX_SEQUENCES), costs, "sp")
    limit = _limit(max_distance)
    most = 2**62 if limit is None else min(int(limit * family.scale), 2**62)
    (whole_costs,), codes, k = family.costs, list(family.codes), len(family)
    if not normalized:
        if executor is None and (edit_cost := _cost_of_each_edit(whole_costs)):
            whole = edit_distances(
                codes, letters, whole_costs.wide, threads, 0 if most > MAX_LENGTH else most // edit_cost + 1
            )
            if edit_cost > 1:
                whole *= edit_cost
        else:
            aligner = _aligner(whole_costs)
            whole = aligner.costs_of(plan_scores(aligner.plan, codes, None, threads, executor), codes)
        if family.scale > 1:
            return np.where(whole > most, np.inf, whole / family.scale)
        return whole if limit is None else np.minimum(whole, most + 1, out=whole)
    symmetric = np.array_equal(whole_costs.table, whole_costs.table.T)
    blocks = [(row, at) for row in range(k) for at in range(row if symmetric else 0, k, _PAIRS_PER_TASK)]
    tasks = ((codes[row], codes[at : at + _PAIRS_PER_TASK]) for row, at in blocks)
    results = ordered_map(
        partial(_ratios, whole_costs, family.scale, limit), tasks, threads=threads, executor=executor
    )
    matrix = np.zeros((k, k))
    for (row, at), ratios in zip(blocks, results, strict=True):
        matrix[row, at : at + len(ratios)] = ratios
        if symmetric:
            matrix[at : at + len(ratios), row] = ratios
    return matrix


def _family(
    named: list[Record], costs: "Costs | SchemeLike | None", objective: str, needs_letters: bool = False
) -> tuple[Family, int]:
    """The encoded sequences, and how many codes there are. Tokens get wide codes, or else letters."""
    chosen = UNIT_COSTS if costs is None else as_costs(costs)
    if not has_tokens(named):
        family = family_of(named, chosen, objective)
        return family, family.gap
    sequences, checked = all_as_tokens(named), token_costs(chosen, len(named))
    if not needs_letters:
        return wide_family(sequences, checked, objective)
    lettering = Lettering(sequences, checked, objective)
    if not lettering.is_exact:
        raise LimitError(
            f"the sequences share too many distinct items for a table of {MAX_LETTERS} letters; ",
            Option("method", "exact"),
            " gives the same answer",
        )
    return lettering.family, lettering.family.gap


def _cost_of_each_edit(costs: IntegerCosts) -> int:
    """What each substitution, insertion and deletion costs, if all cost the same; otherwise 0."""
    cost = int(costs.table[0, -1])
    alike = np.array_equal(costs.table, cost * (1 - np.eye(len(costs.table), dtype=np.int64)))
    return cost if alike and cost > 0 and not any(costs.gaps) else 0


def _ratios(
    whole_costs: IntegerCosts, scale: int, limit: Fraction | None, task: tuple[bytes, list[bytes]]
) -> list[float]:
    a, others = task
    ratios = (least_ratio(whole_costs, a, b)[0] / scale for b in others)
    return [float(ratio) if limit is None or ratio <= limit else math.inf for ratio in ratios]
