"""A2M and A3M: FASTA in which capitals and `-` fill the match columns, and lower case marks insertions.

A2M pads the insertions with dots, so it is aligned FASTA as it stands. A3M leaves the dots out.
"""

import re
from collections import Counter
from string import ascii_lowercase

from seqlattice.base.errors import LimitError
from seqlattice.io.entry import SequenceFile

_INSERTION = re.compile("[a-z]+")
_WITHOUT_INSERTIONS = str.maketrans("", "", ascii_lowercase + ".")
_MATCH_OR_INSERTION = bytes(chr(code) in ascii_lowercase + "." for code in range(256))


def _is_a3m(rows: list[str], lines: SequenceFile) -> bool:
    """Whether the rows agree in their number of match columns, and only in that."""
    matches = len(rows[0].translate(_WITHOUT_INSERTIONS))
    if not matches or any(len(row.translate(_WITHOUT_INSERTIONS)) != matches for row in rows):
        return False
    if len(set(map(len, rows))) > 1:
        return True
    if len({row.encode().translate(_MATCH_OR_INSERTION) for row in rows}) == 1:
        return False
    # Equally long rows with as many lower-case letters in other places can be either.
    if re.search(r"\.a[23]m\b", lines.name, re.IGNORECASE):
        return True
    if not any("." in row for row in rows):
        lines.note("a3m", "read as aligned FASTA; if lower case marks insertions, name the file .a3m")
    return False


def _insertions(row: str) -> dict[int, str]:
    """The inserted letters of a row, by the number of match columns before them."""
    found, inserted = {}, 0
    for run in _INSERTION.finditer(row):
        found[run.start() - inserted] = run[0]
        inserted += len(run[0])
    return found


def expanded(rows: list[str], lines: SequenceFile, limit: int) -> list[str]:
    """A3M rows with columns for their insertions, which start at the left. Other rows stay as they are."""
    if not _is_a3m(rows, lines):
        return rows
    insertions = [_insertions(row.replace(".", "")) for row in rows]
    widths: Counter[int] = Counter()
    for each in insertions:
        for place, letters in each.items():
            widths[place] = max(widths[place], len(letters))
    matches = len(rows[0].translate(_WITHOUT_INSERTIONS))
    if (size := len(rows) * (matches + widths.total())) > limit:
        raise LimitError(
            f"{lines.name} would take {size:,} characters with columns for its insertions, past the limit "
            f"of {limit:,}; keep fewer rows"
        )
    # Slot 2p holds the insertions before match column p, and slot 2p + 1 that column.
    empty = [""] * (2 * matches + 1)
    empty[::2] = ["-" * widths[place] for place in range(matches + 1)]
    result = []
    for row, each in zip(rows, insertions, strict=True):
        slots = empty.copy()
        slots[1::2] = row.translate(_WITHOUT_INSERTIONS)
        for place, letters in each.items():
            slots[2 * place] = letters.ljust(widths[place], "-")
        result.append("".join(slots))
    return result
