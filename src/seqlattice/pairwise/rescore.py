"""The score of given rows, by definition. It shares no code with the kernels, so tests can trust it."""

import itertools
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from seqlattice.base.errors import InputError, NoAlignmentError
from seqlattice.pairwise.alignment import Alignment
from seqlattice.scoring.gaps import Gap
from seqlattice.scoring.integer import alphabet_of, needs_own_letters
from seqlattice.scoring.scheme import SchemeLike, as_scheme, default_scheme, detect
from seqlattice.scoring.sequences import SequenceLike, records


def rescore(
    rows: Iterable[SequenceLike] | Alignment, scheme: "SchemeLike | None" = None, *, mode: str = "global"
) -> int | float:
    """The matrix's score for each pair in two aligned rows, minus the cost of each run of dashes.

    Columns of two dashes are skipped, so two rows of a multiple alignment can be scored as they are.

    >>> rescore(["HEAGAWGHEE", "---PAWHEAE"], "BLOSUM62:11,1")
    1
    """
    named = list(records(rows.rows if isinstance(rows, Alignment) else rows, "row"))
    if len(named) != 2:
        raise InputError(f"rescore takes two rows, not {len(named)}; msa_cost scores more")
    (_, upper), (_, lower) = named
    if len(upper) != len(lower):
        raise InputError(f"the rows must be equally long, but have {len(upper)} and {len(lower)} columns")
    texts = [upper.replace("-", ""), lower.replace("-", "")]
    scheme = default_scheme(detect(texts)) if scheme is None else as_scheme(scheme)
    inner, *ends = scheme._gaps(mode)

    alphabet = alphabet_of(scheme, needs_own_letters(scheme, texts))
    a, b = (iter(alphabet.encode(text, name)) for text, (name, _) in zip(texts, named, strict=True))
    columns = [
        (None if x == "-" else next(a), None if y == "-" else next(b))
        for x, y in zip(upper, lower, strict=True)
        if (x, y) != ("-", "-")
    ]
    table = scheme.matrix._table.tolist()
    pairs = [(x, y) for x, y in columns if x is not None and y is not None]
    if scheme.matrix.letters is None:
        pairs = [(0, int(x != y)) for x, y in pairs]
    total = Fraction(sum(table[x][y] for x, y in pairs), scheme.matrix._scale)
    total -= _cost_of_gaps([x for x, _ in columns], inner, ends[0], ends[1], named[0][0])
    total -= _cost_of_gaps([y for _, y in columns], inner, ends[2], ends[3], named[1][0])
    return int(total) if scheme._scale == 1 else float(total)


def _cost_of_gaps(row: list[Any], inner: Gap, start: Gap, end: Gap, name: str) -> Fraction:
    total, position = Fraction(0), 0
    for is_gap, run in itertools.groupby(row, key=lambda code: code is None):
        length = len(list(run))
        if is_gap:
            models = [start] * (position == 0) + [end] * (position + length == len(row)) or [inner]
            costs = [cost for model in models if (cost := model._cost(length)) is not None]
            if not costs:
                raise NoAlignmentError(
                    f"{name} has a gap of {length} at column {position + 1}, longer than {models[0]!r} allows"
                )
            total += min(costs)
        position += length
    return total
