"""Rows of named values as TSV or as JSON lines."""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from seqlattice.view.values import Row, shown

JSON_VERSION = 1


def _tsv_cell(value: Any) -> str:
    if isinstance(value, tuple | list):
        return ";".join(map(_tsv_cell, value))  # a spreadsheet takes 1,200 for one number
    if isinstance(value, Fraction):
        value = float(value)  # a spreadsheet takes 2/3 for a date
    text = shown(value)
    could_be_a_formula = text.lstrip().startswith(tuple('=+-@"')) and text not in ("+", "-")  # strands
    return "'" + text if isinstance(value, str) and could_be_a_formula else text


def tsv(rows: Iterable[Row], sample: Row | None = None) -> Iterator[str]:
    """A line of headings, then a line for each row. Text cannot break a line or start a formula.

    Without any row, the headings are those of the `sample`.
    """
    headings = None
    for row in rows:
        if row.keys() != headings:  # new columns would need new headings
            headings = row.keys()
            yield "\t".join(map(_tsv_cell, row)) + "\n"
        yield "\t".join(map(_tsv_cell, row.values())) + "\n"
    if sample and headings is None:
        yield "\t".join(sample) + "\n"


def square(names: Sequence[str], rows: Iterable[Sequence[float]]) -> Iterator[str]:
    """TSV with the names along its top and down its side."""
    yield "\t".join(map(_tsv_cell, ["name", *names])) + "\n"
    for name, row in zip(names, rows, strict=True):
        yield "\t".join([_tsv_cell(name), *map(str, row)]) + "\n"


def _plain(value: Any) -> Any:
    if isinstance(value, Fraction):
        raise ValueError("a fraction is written twice")
    return value.tolist() if hasattr(value, "tolist") else str(value)


_ENCODER = json.JSONEncoder(allow_nan=False, default=_plain)


def _json(value: Any) -> str:
    """The standard encoder takes all but fractions, infinities and integers of thousands of digits."""
    with suppress(ValueError):
        return _ENCODER.encode(value)
    if isinstance(value, dict):
        members = []
        for key, member in value.items():
            members.append(f'"{key}": {_json(member)}')
            if isinstance(member, Fraction):
                members.append(f'"{key}_exact": "{member}"')
        return f"{{{', '.join(members)}}}"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_json, value))}]"
    if isinstance(value, int):
        return shown(value)
    return repr(float(value)) if math.isfinite(value) else "null"


def json_lines(rows: Iterable[Row]) -> Iterator[str]:
    """An object a line. A fraction is a number, with its exact text under `KEY_exact`; infinity is null."""
    return (_json({**row, "format_version": JSON_VERSION}) + "\n" for row in rows)
