"""The exceptions that seqlattice raises."""

from typing import NamedTuple


class Option(NamedTuple):
    """An argument that a message tells the user to give. The command line shows it as a flag.

    `in_python` replaces the spelling `name="value"`, where the argument is no keyword of the call.
    """

    name: str
    value: str
    in_python: str | None = None

    def __str__(self) -> str:
        return self.in_python or f'{self.name}="{self.value}"'


TRANSLATE = Option("translate", "", "translate=True")


class SeqlatticeError(Exception):
    """Base class of every error that seqlattice raises on purpose.

    Parameters
    ----------
    *parts : str
        The pieces of the message.
    record : str, optional
        The name of the sequence at fault.
    position : int, optional
        The position of the letter at fault, from 1.

    Attributes
    ----------
    record, position
        As given; None where the error is not about one sequence or one letter.
    option : str or None
        The name of the argument that the message suggests giving.

    Examples
    --------
    >>> try:
    ...     sl.align("MKUV", "MKCV", "BLOSUM62")
    ... except sl.SeqlatticeError as error:
    ...     print(error.record, error.position, error.option)
    a 3 unknown
    """

    def __init__(self, *parts: object, record: str | None = None, position: int | None = None) -> None:
        super().__init__("".join(map(str, parts)))
        self._parts = parts
        self.record = record
        self.position = position

    @property
    def option(self) -> str | None:
        return next((part.name for part in self._parts if isinstance(part, Option)), None)


class InputError(SeqlatticeError, ValueError):
    """A sequence, file or argument cannot be used. The message names the place and the cause.

    It is a `ValueError` too, and has the parameters and attributes of `SeqlatticeError`.

    Examples
    --------
    >>> sl.align("AC-GT", "ACGT")
    Traceback (most recent call last):
    seqlattice.base.errors.InputError: sequence 'a' has '-' at position 3, a gap from an earlier ...
    """


class NoAlignmentError(SeqlatticeError):
    """A limit on the length of gaps admits no alignment of the sequences.

    It has the parameters and attributes of `SeqlatticeError`.

    Examples
    --------
    >>> sl.align("AAAAAAAA", "A", sl.Scheme("NUC.4.4", sl.Limited(3, 1, 2)))
    Traceback (most recent call last):
    seqlattice.base.errors.NoAlignmentError: no alignment of 'a' (8 letters) with 'b' ...
    """


class LimitError(SeqlatticeError):
    """The job would pass a stated limit. The message gives the estimate and says what to do instead.

    It has the parameters and attributes of `SeqlatticeError`.

    Examples
    --------
    >>> sl.Lattice("A" * 100_000, "C" * 100_000)
    Traceback (most recent call last):
    seqlattice.base.errors.LimitError: the lattice of 100,000 by 100,000 letters would take ...
    """


def in_context(error: SeqlatticeError, context: str) -> SeqlatticeError:
    """The same error, with the place where it arose before its message."""
    return type(error)(f"{context}: ", *error._parts, record=error.record, position=error.position)


def parts_of_message(error: SeqlatticeError) -> tuple[object, ...]:
    """The text and the `Option`s that the error's message is joined from."""
    return error._parts
