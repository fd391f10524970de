"""Numbers as users give them, made exact, and exact numbers as users get them back."""

import itertools
import math
import numbers
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError, LimitError

Number = int | float | Fraction | Decimal

#: The largest size of a score or cost once it is scaled to a whole number.
MAX_SCORE = 2**40

#: The largest size of any sum of those, which leaves kernels room in 64 bits. It is SL_MAX_TOTAL in C.
MAX_TOTAL = 2**58


def exact(value: object, what: str) -> Fraction:
    """The number as it is written: the float 0.1 is 1/10, in any precision."""
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, float | np.floating | Decimal | str):
        text = str(value).strip()
        exponent = text.lower().partition("e")[2].lstrip("+-0")
        try:
            if len(exponent) <= 3:  # Fraction would expand 1e999999999 in full
                return Fraction(text)
        except (ValueError, ZeroDivisionError):
            pass
    raise InputError(
        f"{what} must be a finite number, not {value if isinstance(value, np.floating) else repr(value)}"
    )


def non_negative(value: object, what: str) -> Fraction:
    """`exact`, for a value that may not be below zero."""
    number = exact(value, what)
    if number < 0:
        raise InputError(f"{what} must not be negative, but is {plain(number)}")
    return number


def whole(value: object, what: str, least: int) -> int:
    """A count or length of at least `least`."""
    number = exact(value, what)
    if number.denominator != 1 or number < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {value!r}")
    return int(number)


def plain(number: Fraction) -> int | float | Fraction:
    """The most ordinary type from which `exact` gets the number back."""
    if number.denominator == 1:
        return number.numerator
    if abs(number) < MAX_SCORE and Fraction(str(float(number))) == number:
        return float(number)
    return number


def common_scale(values: Iterable[Fraction], what: str) -> int:
    """The least factor that makes all the values whole."""
    distinct = set(values)
    scale = math.lcm(*(value.denominator for value in distinct))
    check_size(max(map(abs, distinct), default=0) * scale, scale, what)
    return scale


def check_size(largest: int | Fraction, scale: int, what: str) -> None:
    """Refuse scores that, scaled to whole numbers, pass `MAX_SCORE`."""
    if max(largest, scale) > MAX_SCORE:
        digits = len(str(int(max(largest, scale))))
        remedy = "round them to a few decimals" if scale > 1 else "use smaller ones"
        raise LimitError(
            f"{what} need {digits} digits as exact whole numbers, past the limit of 2**40; {remedy}"
        )


def unscale(value: int, scale: int) -> int | float:
    """An integer score in the units of its scheme: `int` if those are whole, else `float`."""
    return value if scale == 1 else value / scale


def whole_numbers(arrays: Sequence[NDArray[Any]], what: str) -> tuple[list[NDArray[np.int64]], int]:
    """The arrays, with their numbers as written, times the least factor that makes all whole; and that."""
    distinct = [
        np.unique(array + 0 if array.dtype.kind == "b" else array, return_inverse=True) for array in arrays
    ]
    values = [[exact(value, f"each of {what}") for value in each] for each, _ in distinct]
    scale = common_scale(itertools.chain(*values), what)
    return [
        np.array([int(value * scale) for value in own], np.int64)[places].reshape(array.shape)
        for array, own, (_, places) in zip(arrays, values, distinct, strict=True)
    ], scale
