"""Sequences of anything: words, exact characters, numbers. Their items are only compared for equality."""

import array
import io
from collections.abc import Hashable, Iterable, Iterator, Sequence
from operator import itemgetter
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError, LimitError
from seqlattice.base.frozen import Frozen
from seqlattice.scoring._tokens import number_items as number_items
from seqlattice.scoring._tokens import number_pair as number_pair
from seqlattice.scoring._tokens import place_of_none
from seqlattice.scoring._tokens import quick_pair_codes as quick_pair_codes
from seqlattice.scoring.containers import is_labelled, is_series, is_table

#: What results call the type of such sequences, beside "protein" and "nucleotide".
TOKEN_TYPE = "token"

#: Kernels that read bytes have 255 codes, of which two stand for the items that are not shared.
MOST_SHARED_ITEMS = 253

#: The items of one sequence in an alignment, with None for a gap.
TokenRow: TypeAlias = tuple[Any, ...]


class Tokens(Frozen, Sequence[Any]):
    """A sequence of any hashable items, for every call that takes uniform scores or costs.

    Two items match if they are equal. Case counts, no character is reserved, and there may be any number of
    distinct items. Scores and costs must be uniform. The rows of an alignment are tuples with None for a gap,
    so None itself can be measured but not aligned.

    A list, a tuple or an array of integers that is given for one sequence is taken as `Tokens` too.

    Parameters
    ----------
    items : iterable
        A `str` gives its characters exactly.

    Raises
    ------
    InputError
        If an item cannot be hashed, or the items have no order, as in a set.

    Examples
    --------
    >>> sl.distance(sl.Tokens("Polish"), sl.Tokens("polish"))
    1
    >>> sl.align("the cat sat".split(), "the sat".split()).rows
    (('the', 'cat', 'sat'), ('the', None, 'sat'))
    """

    __slots__ = ("_items",)

    _items: tuple[Hashable, ...]

    def __init__(self, items: Iterable[Hashable]) -> None:
        object.__setattr__(self, "_items", _checked(items))

    def __len__(self) -> int:
        return len(self._items)

    def __iter__(self) -> Iterator[Any]:
        return iter(self._items)

    @overload
    def __getitem__(self, index: int) -> Any: ...
    @overload
    def __getitem__(self, index: slice) -> "Tokens": ...
    def __getitem__(self, index: int | slice) -> Any:
        return Tokens(self._items[index]) if isinstance(index, slice) else self._items[index]

    def _key(self) -> Hashable:
        return self._items

    def __reduce__(self) -> tuple[Any, ...]:
        return Tokens, (self._items,)

    def __repr__(self) -> str:
        return f"Tokens({''.join(self) if self and are_characters(self) else list(self)!r})"


#: Fills a new `Tokens` with a tuple of items, without checking them.
set_items = vars(Tokens)["_items"].__set__


class NamedTokens(Tokens):
    """Tokens with a name, which they have in the same place as a record of Biopython's."""

    __slots__ = ("id",)

    id: str

    def __init__(self, items: Iterable[Hashable], name: str) -> None:
        super().__init__(items)
        self._set(id=name)


#: One sequence of tokens.
TokensLike: TypeAlias = Tokens | list[Any] | tuple[Any, ...] | range | NDArray[np.integer[Any]]


def _checked(given: Any) -> tuple[Hashable, ...]:
    if type(given) in (Tokens, NamedTokens):
        return items_of(given)
    if isinstance(given, np.ndarray):
        if given.ndim != 1:
            raise InputError(f"tokens come in one dimension, but this array has the shape {given.shape}")
        given = given.tolist()
    elif not isinstance(given, (list, tuple, str)) and not _is_ordered(given):
        raise InputError(f"tokens are items in a row, such as a list or a str, not {type(given).__name__}")
    items = tuple(given)
    try:
        hash(items)
    except TypeError:
        position, item = next((at, item) for at, item in enumerate(items, 1) if not _is_hashable(item))
        raise InputError(
            f"item {position} is a {type(item).__name__}, which cannot be hashed and so cannot be a token",
            position=position,
        ) from None
    return items


def _is_ordered(value: object) -> bool:
    """Whether iterating gives the value's own members, in an order that means something."""
    if isinstance(value, set | frozenset | io.IOBase) or is_table(value):
        return False
    return isinstance(value, Iterable) and (is_series(value) or not is_labelled(value))


def _is_hashable(item: object) -> bool:
    try:
        hash(item)
    except TypeError:
        return False
    return True


def is_tokens(value: object) -> bool:
    """Whether the value stands for tokens, where one sequence is expected."""
    if isinstance(value, (list, tuple, range)):
        return True
    if isinstance(value, np.ndarray):
        return value.dtype.kind in "iu"
    if isinstance(value, array.array):
        return value.typecode in "bBhHiIlLqQ"
    return isinstance(value, Tokens)


def has_tokens(named: Iterable[tuple[str, object]]) -> bool:
    return Tokens in map(type, map(itemgetter(1), named))


def items_of(tokens: Tokens) -> tuple[Hashable, ...]:
    return tokens._items


def are_characters(items: Iterable[object]) -> bool:
    return all(isinstance(item, str) and len(item) == 1 for item in items)


def all_as_tokens(named: Sequence[tuple[str, "str | Tokens"]]) -> list[Tokens]:
    """The sequences of a call in which some are tokens.

    Beside tokens that are characters, a text is its exact characters. Beside any others, it is a slip.
    """
    if text_names := [name for name, sequence in named if isinstance(sequence, str)]:
        for name, sequence in named:
            if not isinstance(sequence, str) and not are_characters(sequence):
                raise InputError(
                    f"sequence {name!r} is tokens, but {text_names[0]!r} is one text; "
                    "give text.split() for its words, or Tokens(text) for its characters",
                    record=text_names[0],
                )
    return [Tokens(sequence) if isinstance(sequence, str) else sequence for _, sequence in named]


def byte_codes(a: bytes, b: bytes, what: str) -> tuple[bytes, bytes, int]:
    """Bytes in place of the wide codes of a pair, and a number that all are below.

    Items that only one sequence has match nothing, so one code serves all of that sequence's.
    """
    first, second = (np.frombuffer(codes, dtype=np.uint32) for codes in (a, b))
    shared = np.intersect1d(first, second)
    if len(shared) > MOST_SHARED_ITEMS:
        raise LimitError(
            f"the sequences share {len(shared):,} distinct items, "
            f"past the limit of {MOST_SHARED_ITEMS} for {what}"
        )
    x, y = (
        np.where(np.isin(codes, shared), shared.searchsorted(codes) + 2, own).astype(np.uint8).tobytes()
        for own, codes in enumerate((first, second))
    )
    return x, y, 32 if len(shared) <= 30 else MOST_SHARED_ITEMS + 2  # two sizes, so that their plans are kept


def check_alignable(named: Iterable[tuple[str, Any]]) -> None:
    """Refuse None as an item, which a row could not tell from a gap."""
    for name, tokens in named:
        if position := place_of_none(tokens._items):
            raise InputError(
                f"sequence {name!r} has None at position {position}, which in a row would be a gap; "
                "remove it, or put another item in its place",
                record=name,
                position=position,
            )


def token_row(items: Iterable[Hashable], filled: NDArray[np.bool_]) -> TokenRow:
    """A row with the items, in turn, in the columns that are `filled`."""
    remaining = iter(items)
    return tuple([next(remaining) if has_item else None for has_item in filled.tolist()])


def check_token_rows(rows: Iterable[tuple[str, object]]) -> None:
    for name, row in rows:
        if not isinstance(row, Tokens):
            raise InputError(
                f"row {name!r} is text, but others are tokens; give all as tuples, with None for a gap"
            )


def check_no_type(given_type: object) -> None:
    if given_type is not None:
        raise InputError(
            f"tokens are neither proteins nor nucleotides, so the type {given_type!r} does not apply"
        )


def not_for_tokens(what: str) -> InputError:
    return InputError(f"{what} is for proteins and nucleotides, not for tokens")
