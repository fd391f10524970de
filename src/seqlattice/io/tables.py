"""Rows of named values as TSV or as JSON lines."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from seqlattice.view.values import Row, shown

JSON_VERSION = 1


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
