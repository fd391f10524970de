"""Text from users, made safe to show in a message or a table."""


def printable(text: str) -> str:
    """`text` with control codes and invisible characters spelled as escapes, safe to show anywhere."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def excerpt(text: str) -> str:
    """The start of `text` in quotes, for a message."""
    return f"'{printable(text[:40])}{'...' if len(text) > 40 else ''}'"
