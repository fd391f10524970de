"""The score of given rows, by definition. It shares no code with the kernels, so tests can trust it."""

import itertools
from fractions import Fraction
from typing import Any

from seqlattice.base.errors import NoAlignmentError
from seqlattice.scoring.defaults import default_scheme
from seqlattice.scoring.gaps import Gap
from seqlattice.scoring.integer import alphabet_of, needs_own_letters
from seqlattice.scoring.scheme import SchemeLike, as_scheme, gap_models
from seqlattice.scoring.sequence_type import check_type, detect
from seqlattice.scoring.sequences import Record


def score_rows(
    first: Record, second: Record, scheme: SchemeLike | None, mode: str, given_type: str | None
) -> int | float:
    """The matrix's score for each pair in two equally long rows, minus the cost of each run of dashes."""
    named = (_, upper), (_, lower) = first, second
    check_type(given_type)
    texts = [upper.replace("-", ""), lower.replace("-", "")]
    scheme = default_scheme(detect(texts, given_type)) if scheme is None else as_scheme(scheme)
    inner, *ends = gap_models(scheme, mode)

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
