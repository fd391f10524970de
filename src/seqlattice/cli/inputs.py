"""Turns the files on the command line into records and pairs of records."""

import argparse
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, combinations, islice, zip_longest
from math import comb
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias, TypeVar

from seqlattice.base.errors import InputError
from seqlattice.base.text import excerpt
from seqlattice.cli.embeddings import chosen_model, embedded
from seqlattice.cli.options import UsageError, translates
from seqlattice.cli.output import listed_references
from seqlattice.cli.terminal import note
from seqlattice.io.read import holds_embeddings, read_all, read_each
from seqlattice.io.text_lines import held_lines, read_lines, split_text
from seqlattice.scoring.sequence_type import guess_type
from seqlattice.scoring.sequences import FileRecord, is_circular, record
from seqlattice.scoring.tokens import Tokens

Pair: TypeAlias = tuple[FileRecord, FileRecord]
Item = TypeVar("Item")

_LENGTH_THAT_SHOWS_A_TYPE = 30


class Typed(NamedTuple):
    """A sequence that stands on the command line itself."""

    name: str
    text: str

    def record(self) -> FileRecord:
        letters = "".join(self.text.split())  # as pasted, in groups or on several lines
        if not letters.isalpha() and os.path.isfile(self.text):
            raise UsageError(f"-{self.name} takes the sequence itself; give the file {self.text} without it")
        if found := re.search("[^!-~]", letters):
            place = f"U+{ord(found[0]):04X} at position {found.end()}"
            raise InputError(
                f"-{self.name} has the character {place}", record=self.name, position=found.end()
            )
        return FileRecord(self.name, letters)


class Text(NamedTuple):
    """A file or a typed sequence under `--text`. Its records are tokens, which have an `id` too."""

    source: str | Typed
    unit: str

    def records(self) -> Iterator[Any]:
        if isinstance(self.source, Typed):
            return iter([split_text(self.source.text, self.unit, self.source.name)])
        return read_lines(self.source, self.unit)


class ToEmbed(NamedTuple):
    """A file or a typed sequence whose proteins go through a language model."""

    source: str | Typed
    model: str
    threads: int | None

    def records(self) -> Iterator[Any]:
        return embedded(streamed(self.source), self.model, self.threads)


#: Where records come from: a path, `-`, or the command line.
Source: TypeAlias = str | Typed | Text | ToEmbed


def sources(args: argparse.Namespace, files: Sequence[str]) -> list[Source]:
    """The files, with the sequences of `-a` and `-b` before and after them."""
    before, after = (
        [Typed(name, text)] if text is not None else [] for name, text in (("a", args.a), ("b", args.b))
    )
    found: list[str | Typed] = [*before, *files, *after]
    if not found:
        raise UsageError("give sequence files, or the sequences themselves with -a and -b")
    if len(found) > 2 and not (before or after):
        raise UsageError(f"expected one or two files, not {len(found)}")
    if (before or after) and len(found) != 2:
        raise UsageError("-a and -b each stand in place of one of two files; give two of these in all")
    if model := chosen_model(args):
        is_stored = (isinstance(each, str) and holds_embeddings(each) for each in found)
        return [each if next(is_stored) else ToEmbed(each, model, args.threads) for each in found]
    return as_asked(args, found)


def as_asked(args: argparse.Namespace, given: Sequence[str | Typed]) -> list[Source]:
    """The sources, to be read as text if the command has `--text` and that is set."""
    unit = getattr(args, "text", None)
    return [Text(each, unit) if unit else each for each in given]


def records(paths: Sequence[Source], *, aligned: bool = False) -> list[FileRecord]:
    """Every record of the files, held in memory. With `aligned`, rows keep their gaps."""
    return [each for path in paths for each in _held(path, aligned)]


def _held(path: Source, aligned: bool) -> list[FileRecord]:
    if isinstance(path, Text):
        return held_lines(path.records(), _shown(path))
    return read_all(path, aligned, note) if isinstance(path, str) else list(streamed(path))


def streamed(path: Source, *, notes: bool = True) -> Iterator[FileRecord]:
    if isinstance(path, Text | ToEmbed):
        return path.records()
    if isinstance(path, Typed):
        return iter([path.record()])
    return read_each(path, note if notes else lambda message: None)


def in_shard(items: Iterable[Item], shard: tuple[int, int]) -> Iterator[Item]:
    """Every Nth item from the Ith on. Shard 0 is shard N, so that jobs may count from 0 or from 1."""
    part, parts = shard
    return islice(items, (part - 1) % parts, None, parts)


def listing_references(
    args: argparse.Namespace, items: Iterable[Item], reference: Callable[[Item], Any]
) -> Iterator[Item]:
    """The items, whose references go into the output's header as they pass, whether or not they are hit."""
    listed, says_circle = listed_references(args), args.circular or translates(args)
    for item in items:
        name, text = record(reference(item), "reference")
        if listed and isinstance(text, str):
            listed.name((name, text))
        if not says_circle and (says_circle := is_circular(name)):
            note(
                f"{excerpt(name)} is a circle by its record, but is taken as linear; to join "
                "its ends, give --circular"
            )
        yield item


class Pairs:
    """The pairs that the arguments of `options.add_pairs` ask for, read as they are needed.

    `total` is their number, or `None` where only reading everything would tell. `sample` holds the texts
    of the very first pair, whatever the shard.
    """

    def __init__(self, args: argparse.Namespace) -> None:
        given = sources(args, args.files)
        pairing = _within if len(given) == 1 else _across
        pairs, total = pairing(*given, all_pairs=args.all_pairs)
        part, parts = args.shard
        rest = iter(pairs)
        first = next(rest)
        self.sample = ["" if isinstance(each, Tokens) else each.seq for each in first]
        types = [guess_type([text]).type for text in self.sample]
        is_told = args.type or translates(args) or min(map(len, self.sample)) < _LENGTH_THAT_SHOWS_A_TYPE
        if not is_told and types[0] != types[1]:
            a, b = (f"{excerpt(each.id)} looks like {kind}" for each, kind in zip(first, types, strict=True))
            note(f"{a}, but {b}")
        everything: Iterable[Pair] = chain([first], rest)
        if "circular" in args and not getattr(args, "text", None):  # the command has a read and a reference
            everything = listing_references(args, everything, itemgetter(args.mode == "infix"))
        self._pairs = in_shard(everything, args.shard)
        self.total = None if total is None else len(range((part - 1) % parts, total, parts))

    def __iter__(self) -> Iterator[Pair]:
        return self._pairs


def _shown(path: Source) -> str:
    path = path.source if isinstance(path, Text | ToEmbed) else path
    return "standard input" if path == "-" else str(path)


def _within(path: Source, *, all_pairs: bool) -> tuple[Iterable[Pair], int | None]:
    held = records([path]) if all_pairs else list(islice(streamed(path), 3))
    if len(held) < 2:
        raise InputError(f"{_shown(path)} has only one record; give a second file, or a file with two")
    if len(held) > 2 and not all_pairs:
        raise InputError(
            f"{_shown(path)} has more than two records; add --all-pairs to pair each with every other, "
            "or give two files"
        )
    return combinations(held, 2), comb(len(held), 2)


def _across(first: Source, second: Source, *, all_pairs: bool) -> tuple[Iterable[Pair], int | None]:
    left = streamed(first)
    if all_pairs:
        held = records([second])
        return ((a, b) for a in left for b in held), None
    return _in_step(left, streamed(second), first, second)


def _in_step(
    left: Iterator[FileRecord], right: Iterator[FileRecord], first: Source, second: Source
) -> tuple[Iterable[Pair], int | None]:
    """Record by record, or the one record of a file with each of the other's."""
    a, b = next(left), next(right)
    try:
        more_a, more_b = list(islice(left, 1)), list(islice(right, 1))
    except InputError as error:
        return _then_fail((a, b), error), None
    all_a, all_b = chain([a], more_a, left), chain([b], more_b, right)
    if not more_a:
        return ((a, each) for each in all_b), None if more_b else 1
    if not more_b:
        return ((each, b) for each in all_a), None

    def zipped() -> Iterator[Pair]:
        for done, (x, y) in enumerate(zip_longest(all_a, all_b)):
            if x is None or y is None:
                shorter, spare = (first, y) if x is None else (second, x)
                raise InputError(
                    f"{_shown(shorter)} ends after {done} records, so {excerpt(spare.id)} has no partner; "
                    "two files pair record by record unless --all-pairs is given"
                )
            yield x, y

    return zipped(), None


def _then_fail(pair: Pair, error: InputError) -> Iterator[Pair]:
    yield pair
    raise error
