"""The exceptions that seqlattice raises."""


class SeqlatticeError(Exception):
    """Base class of every error that seqlattice raises on purpose."""


class InputError(SeqlatticeError, ValueError):
    """A sequence, file or argument cannot be used. The message names the place and the cause."""


class NoAlignmentError(SeqlatticeError):
    """A limit on the length of gaps admits no alignment of the sequences."""


class LimitError(SeqlatticeError):
    """The job would pass a stated limit. The message gives the estimate and the way out."""
