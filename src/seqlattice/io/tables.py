"""Rows of named values as TSV, as JSON lines, or as columns for reading."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain, islice
from typing import Any

from seqlattice._errors import SeqlatticeError
from seqlattice._text import printable

JSON_VERSION = 1

Row = Mapping[str, Any]


def shown(value: Any) -> str:
    """One value as text that holds no control code."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, int):
        return str(Decimal(value))  # str() refuses thousands of digits, which a count of ties can have
    if isinstance(value, tuple | list):
        return ",".join(map(shown, value))
    return printable(str(value))


def _tsv_cell(value: Any) -> str:
    if isinstance(value, Fraction):
        value = float(value)  # a spreadsheet takes 2/3 for a date
    text = shown(value)
    return "'" + text if isinstance(value, str) and text.lstrip().startswith(tuple('=+-@"')) else text


def tsv(rows: Iterable[Row]) -> Iterator[str]:
    """A line of headings, then a line for each row. Text cannot break a line or start a formula."""
    for index, row in enumerate(rows):
        if index == 0:
            yield "\t".join(map(_tsv_cell, row)) + "\n"
        yield "\t".join(map(_tsv_cell, row.values())) + "\n"


def _json(value: Any) -> str:
    if isinstance(value, Mapping):
        members = []
        for key, member in value.items():
            members.append(f"{json.dumps(key)}: {_json(member)}")
            if isinstance(member, Fraction):
                members.append(f'{json.dumps(key + "_exact")}: "{member}"')
        return f"{{{', '.join(members)}}}"
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_json, value))}]"
    if isinstance(value, Fraction | float):
        return repr(float(value)) if math.isfinite(value) else "null"
    if isinstance(value, int) and not isinstance(value, bool):
        return shown(value)
    return json.dumps(value, default=str)


def json_lines(rows: Iterable[Row]) -> Iterator[str]:
    """An object a line. A fraction is a number, with its exact text under `KEY_exact`; infinity is null."""
    return (_json({**row, "format_version": JSON_VERSION}) + "\n" for row in rows)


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
        widths = [max(len(shown(key)), *(len(shown(row[key])) for row in first)) for key in first[0]]
        left = [any(isinstance(row[key], str | bool) for row in first) for key in first[0]]
        yield _line(list(first[0]), widths, left)
        for row in chain(first, () if failure else rows):
            yield _line(list(row.values()), widths, left)
    if failure:
        raise failure


def _line(cells: Sequence[Any], widths: list[int], left: list[bool]) -> str:
    padded = (
        shown(cell).ljust(width) if to_left else shown(cell).rjust(width)
        for cell, width, to_left in zip(cells, widths, left, strict=True)
    )
    return "  ".join(padded).rstrip() + "\n"


def listing(row: Row) -> str:
    """One row as a line for each value."""
    width = max(map(len, row), default=0)
    return "".join(f"{key:{width}}  {shown(value)}".rstrip() + "\n" for key, value in row.items())
