"""Notes: the result stands, but the user should know something about how the input was taken."""

import warnings


class Note(UserWarning):
    """The class of seqlattice's warnings: the result stands, but it may not be the one that was wanted.

    A note says how the input was taken, such as a doubtful guess of its type or strand. An `Aligner` gives
    none, and the command prints each once.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", sl.Note)
    ...     sl.score("ACGTTGCAAGCT", "ACGTTGCAAGCT", "BLOSUM62")
    72
    """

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
