"""Checks what the caller gives and turns it into a `Family`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import combinations
from math import comb, lcm
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError, LimitError, Option
from seqlattice.base.interrupt import interruptible
from seqlattice.multiple.family import OBJECTIVES, Family, Grid
from seqlattice.scoring.costs import Costs, as_costs, negated_scores
from seqlattice.scoring.defaults import MINUS_SCORES, UNIT_COSTS, family_scheme
from seqlattice.scoring.integer_costs import check_total, cost_alphabet, cost_scale, integer_costs
from seqlattice.scoring.scheme import SchemeLike, as_scheme
from seqlattice.scoring.sequence_type import check_type, detect, note_wrong_scheme
from seqlattice.scoring.sequences import Record, qualities_of, record, records, source_of, with_qualities
from seqlattice.scoring.tokens import has_tokens, not_for_tokens

MAX_SEQUENCES = 200_000
#: The most sequences for anything that visits each pair of them.
MAX_ALL_PAIRS = 5_000

CostsLike: TypeAlias = "Costs | SchemeLike | Sequence[Costs | SchemeLike] | None"
Resolved: TypeAlias = Costs | tuple[Costs, ...]


def choice(value: object, what: str, allowed: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"{what} must be one of {', '.join(allowed)}, not {value!r}")
    return value


def members(sequences: Iterable[Any], most: int = MAX_SEQUENCES, first: int = 1) -> list[Record]:
    """The records. Those without a name are numbered from `first`."""
    found = []
    for each in records(sequences, "seq", first):
        found.append(each)
        check_count(len(found), most)
    return found


def check_count(count: int, most: int = MAX_SEQUENCES) -> None:
    if count > most:
        raise LimitError(f"there are more than {most:,} sequences, the limit; cluster or sample them first")


def check_all_pairs(count: int, what: str, *way_out: str | Option) -> None:
    if count > MAX_ALL_PAIRS:
        raise LimitError(f"there are more than {MAX_ALL_PAIRS:,} sequences, the limit for {what}; ", *way_out)


def rows_of(alignment: Any, first: int = 1) -> list[Record]:
    """The named rows of a list, a result of ours or a Biopython alignment.

    A dot is a gap, as many programs write one. Only in a result of ours, where it came from a text that was
    aligned, is it a letter.
    """
    if hasattr(alignment, "rows") and hasattr(alignment, "names"):
        names = getattr(alignment, "_headers", alignment.names)
        found = [(name, record(row, name)[1]) for name, row in zip(names, alignment.rows, strict=True)]
    else:
        given = members(alignment, first=first)
        found = [(name, row.replace(".", "-") if isinstance(row, str) else row) for name, row in given]
    for name, row in found:
        if len(row) != len(found[0][1]):
            other, width = found[0][0], len(found[0][1])
            raise InputError(f"row {name!r} has {len(row)} columns, but row {other!r} has {width}")
    return found


def ungapped(rows: Sequence[Record]) -> list[str]:
    return [row.replace("-", "") for _, row in rows]


def resolve(costs: CostsLike, texts: Sequence[str], given_type: str | None = None) -> Resolved:
    """The costs that the argument stands for; by default, those for the type of the texts."""
    check_type(given_type)
    if costs is None:
        return as_costs(family_scheme(detect(texts, given_type)))
    if isinstance(costs, str) and costs.lower() == MINUS_SCORES:
        return negated_scores(family_scheme(detect(texts, given_type)))
    if isinstance(costs, Costs):
        return costs
    if not isinstance(costs, list | tuple):
        resolved = as_costs(costs)  # type: ignore[arg-type]
        note_wrong_scheme(as_scheme(costs).sequence_type, texts, given_type)
        return resolved
    if len(costs) != comb(len(texts), 2) or not costs:
        raise InputError(
            f"{len(texts)} sequences take one table of costs, or one for each of their {comb(len(texts), 2)} "
            f"pairs in the order 12, 13, ..., 23, ...; not {len(costs)}"
        )
    return tuple(map(as_costs, costs))


def letter_rows(alignment: Any, what: str, first: int = 1) -> list[Record]:
    """`rows_of` for a job that needs letters."""
    rows = rows_of(alignment, first)
    if has_tokens(rows):
        raise not_for_tokens(what)
    return rows


def family_of(named: Sequence[Record], costs: Resolved, objective: str) -> Family:
    if choice(objective, "objective", OBJECTIVES) == "per-pair":
        check_all_pairs(len(named), "the objective per-pair", "use ", Option("objective", "sp"))
    texts = [text for _, text in named]
    if isinstance(costs, Costs):
        alphabet = cost_alphabet(costs, texts)
        codes = alphabet.encode_all(interruptible(named))
        return Family(codes, [integer_costs(costs, alphabet)], cost_scale(costs), objective)
    alphabet = cost_alphabet(UNIT_COSTS, texts)
    codes = [alphabet.encode(text, name) for name, text in named]
    scale, by_pair = lcm(*map(cost_scale, costs)), []
    check_total(scale)
    for each, (first, second) in zip(costs, combinations(range(len(named)), 2), strict=True):
        own = cost_alphabet(each, texts)
        for name, text in (named[first], named[second]):
            own.encode(text, name)
        places = [own.encode(letter, letter)[0] if letter in own else 0 for letter in alphabet.letters] + [-1]
        whole = integer_costs(each, own)
        shared = replace(whole, table=whole.table[np.ix_(places, places)])
        by_pair.append(shared.rebated(scale // cost_scale(each), 0, 0))
    return Family(codes, by_pair, scale, objective)


def aligned_family(rows: Sequence[Record], costs: Resolved, objective: str) -> tuple[Family, Grid]:
    """The sequences of the rows, and where they stand. Columns of gaps only are left out."""
    if not rows:
        raise InputError("an alignment needs at least one row")
    family = family_of([(name, row.replace("-", "")) for name, row in rows], costs, objective)
    filled = np.array([code_points(row) != ord("-") for _, row in rows])
    return family, family.grid(np.compress(filled.any(axis=0), filled, axis=1))


def code_points(text: str) -> np.ndarray[tuple[int, ...], np.dtype[np.uint32]]:
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), dtype="<u4")


def in_columns(row: tuple[str, Any], columns: NDArray[np.integer]) -> tuple[str, Any]:
    """These columns of a row, and its name with the qualities of the residues that are left."""
    name, text = row
    if not isinstance(text, str):  # a row of tokens
        return name, tuple([text[column] for column in columns.tolist()])
    points, qualities = code_points(text), qualities_of(name)
    if source_of(name) is not None and not np.array_equal(columns, np.arange(len(text))):
        name = with_qualities(name, qualities)  # without the vectors, which are those of the whole sequence
    if qualities and len(qualities) == len(text) - text.count("-"):
        is_residue = points != ord("-")
        kept = (np.cumsum(is_residue) - 1)[columns][is_residue[columns]]
        name = with_qualities(name, np.frombuffer(qualities, np.uint8)[kept].tobytes())
    return name, points[columns].tobytes().decode("utf-32-le", "surrogatepass")


def spelled(text: str, row: Grid, gap: int) -> str:
    """A row of codes in the letters that were given."""
    points = np.full(len(row), ord("-"), dtype="<u4")
    points[row != gap] = code_points(text)
    return points.tobytes().decode("utf-32-le")
