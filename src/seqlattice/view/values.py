"""Named values as text for reading."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain, islice
from typing import Any

from seqlattice.base.errors import SeqlatticeError
from seqlattice.base.text import printable, screen_width

Row = Mapping[str, Any]


class Figure(str):
    """A number that is already text."""

    __slots__ = ()


def shown(value: Any) -> str:
    """One value as text that holds no control code."""
    if isinstance(value, str):
        return printable(value)
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, int):
        return str(Decimal(value))  # str() refuses thousands of digits, which a count of ties can have
    if isinstance(value, Fraction) and value.denominator > 1:
        return f"{value} ({float(value):.6g})" if value.denominator < 10**6 else f"{float(value):.9g}"
    if isinstance(value, tuple | list):
        return ",".join(map(shown, value))
    return printable(str(value))


def evalue_text(evalue: float) -> str:
    """An E-value with the digits that BLAST gives it."""
    if evalue < 1e-180:
        return "0.0"
    if evalue < 0.0009:
        return f"{evalue:.2e}"
    return f"{evalue:.{3 if evalue < 0.1 else 2 if evalue < 1 else 1 if evalue < 10 else 0}f}"


def bits_text(bits: float) -> str:
    """A bit score with the digits that BLAST gives it."""
    return f"{bits:.3e}" if bits > 99999 else f"{int(bits)}" if bits > 99.9 else f"{bits:.1f}"


def is_figure(value: Any) -> bool:
    """Whether the value is a number or a percentage, which a table sets to the right."""
    if isinstance(value, str):
        return isinstance(value, Figure) or value.endswith("%")
    return not isinstance(value, bool)


def columns(rows: Iterable[Row]) -> Iterator[str]:
    """A table for reading, numbers to the right. The first rows set the widths, so the rest can stream."""
    rows = iter(rows)
    first: list[Row] = []
    failure = None
    try:
        first.extend(islice(rows, 100))
    except SeqlatticeError as error:  # rows that were finished before it are still shown
        failure = error
    if first:
        widths = [
            max(screen_width(shown(cell)) for cell in (key, *(row[key] for row in first))) for key in first[0]
        ]
        left = [not is_figure(first[0][key]) for key in first[0]]
        yield _line(list(first[0]), widths, left)
        for row in chain(first, () if failure else rows):
            yield _line(list(row.values()), widths, left)
    if failure:
        raise failure


def _line(cells: Sequence[Any], widths: list[int], left: list[bool]) -> str:
    padded = []
    for text, width, to_left in zip(map(shown, cells), widths, left, strict=True):
        blanks = " " * (width - screen_width(text))
        padded.append(text + blanks if to_left else blanks + text)
    return "  ".join(padded).rstrip() + "\n"


def listing(row: Row) -> str:
    """One row as a line for each value."""
    width = max(map(len, row), default=0)
    return "".join(f"{key:{width}}  {shown(value)}".rstrip() + "\n" for key, value in row.items())
