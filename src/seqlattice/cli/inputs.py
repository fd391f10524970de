"""Turns the files on the command line into records and pairs of records."""

import argparse
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, islice, zip_longest
from math import comb
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from seqlattice.base.errors import InputError
from seqlattice.base.text import excerpt
from seqlattice.cli.options import UsageError
from seqlattice.cli.terminal import note
from seqlattice.io.read import read_all, read_each
from seqlattice.scoring.sequences import detect

if TYPE_CHECKING:
    from Bio.SeqRecord import SeqRecord

Pair: TypeAlias = "tuple[SeqRecord, SeqRecord]"
Item = TypeVar("Item")


def records(paths: Sequence[str], *, aligned: bool = False) -> "list[SeqRecord]":
    """Every record of the files, held in memory. With `aligned`, rows keep their gaps."""
    return [record for path in paths for record in read_all(path, aligned, note)]


def streamed(path: str, *, notes: bool = True) -> "Iterator[SeqRecord]":
    return read_each(path, note if notes else lambda message: None)


def in_shard(items: Iterable[Item], shard: tuple[int, int]) -> Iterator[Item]:
    """Every Nth item from the Ith on. Shard 0 is shard N, so that jobs may count from 0 or from 1."""
    part, parts = shard
    return islice(items, (part - 1) % parts, None, parts)


class Pairs:
    """The pairs that the arguments of `options.add_pairs` ask for, read as they are needed.

    `total` is their number, or `None` where only reading everything would tell. `sample` holds the texts
    of the very first pair, whatever the shard.
    """

    def __init__(self, args: argparse.Namespace) -> None:
        if len(args.files) > 2:
            raise UsageError(f"expected one or two files, not {len(args.files)}")
        pairing = _within if len(args.files) == 1 else _across
        pairs, total = pairing(*args.files, all_pairs=args.all_pairs)
        part, parts = args.shard
        rest = iter(pairs)
        first = next(rest)
        self.sample = [str(record.seq) for record in first]
        if min(map(len, self.sample)) >= 30 and len({detect([text]) for text in self.sample}) > 1:
            a, b = (f"{excerpt(record.id)} looks like {detect([str(record.seq)])}" for record in first)
            note(f"{a}, but {b}")
        self._pairs = in_shard(chain([first], rest), args.shard)
        self.total = None if total is None else len(range((part - 1) % parts, total, parts))

    def __iter__(self) -> Iterator[Pair]:
        return self._pairs


def _shown(path: str) -> str:
    return "standard input" if path == "-" else path


def _within(path: str, *, all_pairs: bool) -> tuple[Iterable[Pair], int | None]:
    held = records([path]) if all_pairs else list(islice(streamed(path), 3))
    if len(held) < 2:
        raise InputError(f"{_shown(path)} has only one record; give a second file, or a file with two")
    if len(held) > 2 and not all_pairs:
        raise InputError(
            f"{_shown(path)} has more than two records; add --all-pairs to pair each with every other, "
            "or give two files"
        )
    return combinations(held, 2), comb(len(held), 2)


def _across(first: str, second: str, *, all_pairs: bool) -> tuple[Iterable[Pair], int | None]:
    left = streamed(first)
    if all_pairs:
        held = records([second])
        return ((a, b) for a in left for b in held), None
    return _in_step(left, streamed(second), first, second)


def _in_step(
    left: "Iterator[SeqRecord]", right: "Iterator[SeqRecord]", first: str, second: str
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
