"""Reads a square table of scores or costs, as alignment programs, papers and spreadsheets write it."""

import csv
import re
from fractions import Fraction
from typing import NamedTuple

from seqlattice.base.lines import Lines, Source
from seqlattice.base.text import excerpt

MAX_TABLE_CHARACTERS = 2_000_000

_NUMBER = re.compile(r"[+-]?((\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,2})?|\d+/0*[1-9]\d*)", re.ASCII)
_COMMENT = re.compile(r'^\W*?#.*|^\s*(//|%|!|```).*|\s#.*|^"?sep=.*')
_CODON = re.compile("[ACGTU]{3}", re.IGNORECASE)
_PLAIN = str.maketrans("\u2212\u2013", "--")  # typeset minus signs


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read_table(path: Source) -> tuple[str, list[list[Fraction]]]:
    """The letters, in upper case, and one full row of numbers for each; a gap is the letter `-`."""
    lines = Lines(path, MAX_TABLE_CHARACTERS, "the table")
    texts = [(lines.number, _COMMENT.sub("", text.translate(_PLAIN))) for text in lines]
    texts = [(line, text) for line, text in texts if text.strip(' \t,;"')]
    if not texts:
        raise lines.error("the file holds no table", max(lines.number, 1))
    separator = next((mark for mark in "\t;," if _separates(mark, texts[-1][1])), None)
    rows = [_Row(line, _cells(text, separator) or [text]) for line, text in texts]
    letters, body = _split_header(rows, lines)
    body = _in_order(letters, body, lines)
    _check_decimal_marks(body, lines)
    numbers = [[_number(cell, row.line, lines) for cell in row.cells] for row in body]
    return letters, _square(letters, numbers, body, lines)


def _separates(mark: str, last_line: str) -> bool:
    """Commas are decimal marks where blanks already part the line into numbers."""
    words = last_line.split()
    return mark in last_line and not (
        mark == "," and len(words) > 1 and all(map(_is_number, words[1:])) and not words[0].endswith(",")
    )


def _cells(text: str, separator: str | None) -> list[str]:
    if separator in (None, "\t") or separator not in text:
        cells = text.split()
    else:
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [text]
    cells = [cell.strip().strip("\"'") for cell in cells]
    return ["-" if cell.lower() == "gap" else cell for cell in cells if cell]


def _is_number(cell: str) -> bool:
    return len(cell) <= 60 and _NUMBER.fullmatch(cell) is not None


def _is_letter(cell: str) -> bool:
    return len(cell) == 1 == len(cell.upper()) and not cell.isdigit()


def _header(row: _Row) -> list[str] | None:
    """The column letters if `row` holds them, perhaps after a caption in the corner."""
    if all(map(_is_letter, row.cells)):
        return row.cells
    return row.cells[1:] if len(row.cells) > 2 and all(map(_is_letter, row.cells[1:])) else None


def _holds_numbers(row: _Row) -> bool:
    first, *others = row.cells
    return bool(others) and (_is_letter(first) or _is_number(first)) and all(map(_is_number, others))


def _split_header(rows: list[_Row], lines: Lines) -> tuple[str, list[_Row]]:
    """Find the letters above the numbers, below them, or only beside them. A title is passed over."""
    for index, row in enumerate(rows):
        if len(row.cells) > 20 and all(map(_CODON.fullmatch, row.cells[1:])):
            raise lines.error(
                "this is a codon matrix, and seqlattice aligns single letters; "
                "translate the sequences and use a protein matrix",
                row.line,
            )
        if header := _header(row):
            body = rows[index + 1 :]
        elif not _holds_numbers(row):
            continue
        elif header := _header(rows[-1]):
            body = rows[index if len(rows) > len(header) + 1 else 0 : -1]
        elif _is_letter(row.cells[0]):
            body = rows[index:]
            header = [each.cells[0][:1] for each in body]
        elif all(len(cell) == 1 for cell in row.cells) and row.cells == [
            r.cells[0] for r in rows[index + 1 :]
        ]:
            header, body = row.cells, rows[index + 1 :]  # digits as letters
        else:
            raise lines.error("numbers, but no line of letters to say what they score", row.line)
        letters = "".join(header).upper()
        if len(set(letters)) < len(letters):
            repeated = next(letter for letter in letters if letters.count(letter) > 1)
            raise lines.error(f"the letter {excerpt(repeated)} stands twice (case is ignored)", row.line)
        if not body:
            raise lines.error("letters, but no rows of numbers after them", row.line)
        return letters, body
    raise lines.error(
        f"not a table: expected a line of single letters and rows of numbers, "
        f"found {excerpt(' '.join(rows[0].cells))}",
        rows[0].line,
    )


def _in_order(letters: str, body: list[_Row], lines: Lines) -> list[_Row]:
    """The rows without their labels, in the order of the columns."""
    labelled = letters.isdigit() or _is_letter(body[0].cells[0])
    found: dict[str, _Row] = {}
    for index, row in enumerate(body):
        if index == len(letters):
            raise lines.error(f"more rows than the {len(letters)} letters of the table", row.line)
        letter = row.cells[0].upper() if labelled else letters[index]
        if len(letter) != 1 or letter not in letters:
            raise lines.error(f"the row label {excerpt(row.cells[0])} is not a column's letter", row.line)
        if letter in found:
            raise lines.error(f"a second row for {excerpt(letter)}", row.line)
        found[letter] = _Row(row.line, row.cells[labelled:])
    if missing := [letter for letter in letters if letter not in found]:
        raise lines.error(f"the table ends without a row for {excerpt(', '.join(missing))}", body[-1].line)
    return [found[letter] for letter in letters]


def _check_decimal_marks(body: list[_Row], lines: Lines) -> None:
    if any("." in cell for row in body for cell in row.cells):
        for row in body:
            for cell in row.cells:
                if "," in cell:
                    cause = f"{excerpt(cell)} has a comma, but the table has decimal points; use one mark"
                    raise lines.error(cause, row.line)


def _number(cell: str, line: int, lines: Lines) -> Fraction:
    if not _is_number(cell):
        raise lines.error(f"{excerpt(cell)} is not a number", line)
    return Fraction(cell.replace(",", "."))


def _square(letters: str, rows: list[list[Fraction]], body: list[_Row], lines: Lines) -> list[list[Fraction]]:
    """Check the shape, and mirror a triangle."""
    size = len(letters)
    widths = [len(row) for row in rows]
    full, lower, upper = [size] * size, list(range(1, size + 1)), list(range(size, 0, -1))
    shape = max(full, lower, upper, key=lambda shape: sum(map(int.__eq__, shape, widths)))
    for letter, row, width, expected in zip(letters, body, widths, shape, strict=True):
        if width != expected:
            raise lines.error(f"the row of {excerpt(letter)} has {width} numbers, not {expected}", row.line)
    if shape is lower:
        return [[rows[max(i, j)][min(i, j)] for j in range(size)] for i in range(size)]
    if shape is upper:
        return [[rows[min(i, j)][abs(i - j)] for j in range(size)] for i in range(size)]
    return rows
