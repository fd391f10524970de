"""Notes: the result stands, but the user should know something about how the input was taken."""

import warnings


class Note(UserWarning):
    """Its `parts` are text and `Option`s, as those of an error are. The command prints each note once."""

    def __init__(self, *parts: object) -> None:
        super().__init__("".join(map(str, parts)))
        self.parts = parts


def warn(*parts: object) -> None:
    """Give a note as a warning, attributed to the line that called the package."""
    import inspect

    level = 1
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "seqlattice":
        level, frame = level + 1, frame.f_back
    warnings.warn(Note(*parts), stacklevel=level)
