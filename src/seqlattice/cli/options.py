"""Options and argument types that several commands share."""

import argparse
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeVar

from seqlattice.base.errors import LimitError
from seqlattice.io.write import FORMATS
from seqlattice.scoring.numbers import exact

ALIGNMENT_FORMATS = FORMATS
TABLE_FORMATS = ("text", "tsv", "json")

Value = TypeVar("Value")


class UsageError(Exception):
    """Options that do not go together. The command ends with status 2."""


class InputPath(str):
    """An argument that may name a file to be read, which no output may then replace."""


class OutputPath(str):
    """An argument that names a file to be written."""


def checked(parse: Callable[[str], Value]) -> Callable[[str], Value]:
    """An argument type that shows the message of the `ValueError` that `parse` raises."""

    def convert(text: str) -> Value:
        try:
            return parse(text)
        except (ValueError, LimitError) as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def whole(least: int) -> Callable[[str], int]:
    """The argument type of whole numbers from `least` up."""

    def parse(text: str) -> int:
        if not (text.isdecimal() and len(text) < 19 and int(text) >= least):
            raise ValueError(f"expected a whole number of at least {least}, not {text!r}")
        return int(text)

    return checked(parse)


def how_many(text: str) -> int:
    """The argument type of a count that may be `all`."""
    return sys.maxsize if text == "all" else whole(1)(text)


def one_of(names: Sequence[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in names:
            raise ValueError(f"expected one of {', '.join(names)}, not {text!r}")
        return text

    return checked(parse)


def listed(parse: Callable[[str], Value]) -> Callable[[str], list[Value]]:
    """The argument type of values with commas between them."""
    return lambda text: [parse(item.strip()) for item in text.split(",")]


@checked
def number(text: str) -> int | Fraction:
    """The argument type of exact numbers, such as 3, -0.5 or 1/3."""
    value = exact(text, "the value")
    return int(value) if value.denominator == 1 else value


@checked
def share(text: str) -> Fraction:
    """The argument type of a share from 0 to 1, which may be given in percent."""
    value = exact(text.removesuffix("%"), "the share")
    part = value / 100 if text.endswith("%") or value > 1 else value
    if not 0 <= part <= 1:
        raise ValueError(f"expected a share such as 0.9 or 90%, not {text!r}")
    return part


@checked
def evalue(text: str) -> float:
    """The argument type of E-values."""
    with suppress(ValueError):
        if float(text) > 0:
            return min(float(text), sys.float_info.max)
    raise ValueError(f"expected a number above 0, such as 10 or 1e-3, not {text!r}")


@checked
def _shard(text: str) -> tuple[int, int]:
    part, _, parts = text.partition("/")
    if not (part.isdecimal() and parts.isdecimal() and int(part) <= int(parts) > 0):
        raise ValueError(f"expected I/N with I from 1 to N, such as 2/10, not {text!r}")
    return int(part), int(parts)


@lru_cache(maxsize=64)
def group(parser: argparse.ArgumentParser, title: str) -> Any:
    """The group of options with this title in the help, which is made on first use."""
    return parser.add_argument_group(title)


def add_files(parser: argparse.ArgumentParser, help: str = "sequence files, or - for standard input") -> None:
    parser.add_argument("files", nargs="+", type=InputPath, metavar="FILE", help=help)


def add_typed_sequences(parser: argparse.ArgumentParser, first: str, second: str) -> None:
    """The arguments that `inputs.sources` reads."""
    group(parser, "input").add_argument("-a", metavar="SEQUENCE", help=f"{first} itself, in place of a file")
    group(parser, "input").add_argument("-b", metavar="SEQUENCE", help=f"{second} itself")


def add_pairs(parser: argparse.ArgumentParser) -> None:
    """The arguments that `inputs.Pairs` reads."""
    help = "one file with both records, or two files; - is standard input"
    parser.add_argument("files", nargs="*", type=InputPath, metavar="FILE", help=help)
    add_typed_sequences(parser, "the first sequence", "the second")
    group(parser, "input").add_argument(
        "--all-pairs", action="store_true", help="pair every record with every other"
    )
    add_shard(parser, "pair")


def add_shard(parser: argparse.ArgumentParser, item: str) -> None:
    help = f"do only every Nth {item}, starting with the Ith (for array jobs)"
    group(parser, "input").add_argument("--shard", type=_shard, default=(1, 1), metavar="I/N", help=help)


def add_threads(parser: argparse.ArgumentParser, *, scheduler: bool = False) -> None:
    """`--threads`, and on request the `--scheduler` that `cluster.executor` reads."""
    group(parser, "cores and clusters").add_argument(
        "-t", "--threads", type=whole(1), metavar="N", help="default: every core"
    )
    if scheduler:
        group(parser, "cores and clusters").add_argument(
            "--scheduler", metavar="ADDRESS", help="send the work to this Dask scheduler"
        )


def add_output(
    parser: argparse.ArgumentParser, formats: Sequence[str] = ALIGNMENT_FORMATS, with_alignments: bool = False
) -> None:
    """The arguments that `output` reads. The first of `formats` is the default."""
    output = group(parser, "output")
    output.add_argument("-o", "--output", type=OutputPath, metavar="FILE", help="default: standard output")
    output.add_argument(
        "-f",
        "--format",
        type=str.lower,
        choices=formats,
        metavar="FORMAT",
        help=f"{', '.join(formats)} (default: by the extension of -o, else {formats[0]})",
    )
    if with_alignments or "fasta" in formats:
        help = "colour text output (default: on a terminal, unless NO_COLOR is set)"
        output.add_argument("--color", choices=("auto", "always", "never"), default="auto", help=help)
        help = "columns on a line of text, html, fasta, clustal or emboss; 0 is all (default: 60)"
        output.add_argument("--width", type=whole(0), metavar="N", help=help)
    parser.set_defaults(formats=formats)


def translates(args: argparse.Namespace) -> bool:
    return bool(getattr(args, "translate", False) or getattr(args, "code", None))
