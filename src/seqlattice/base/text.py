"""Text from users, made safe to show in a message or a table."""

import unicodedata
from collections.abc import Sequence


def printable(text: str) -> str:
    """`text` with control codes and invisible characters spelled as escapes, safe to show anywhere."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def screen_width(text: str) -> int:
    """The cells that a terminal gives the text: two for a Chinese character, and none for an accent."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.category(each) in ("Mn", "Me") else 1 + (unicodedata.east_asian_width(each) in "WF")
        for each in text
    )


def excerpt(text: str) -> str:
    """The start of `text` in quotes, for a message."""
    return f"'{printable(text[:40])}{'...' if len(text) > 40 else ''}'"


def some_of(names: Sequence[str], most: int = 3) -> str:
    """The first few names in quotes, and the number of the rest, for a message."""
    shown = [repr(str(name)) for name in names[:most]]
    if len(names) > most:
        shown.append(f"{len(names) - most:,} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))
