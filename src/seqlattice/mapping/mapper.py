"""Maps reads to references."""

import collections
import functools
import itertools
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from seqlattice.base.errors import InputError, LimitError
from seqlattice.base.text import excerpt
from seqlattice.engine import DELETE, INSERT, PAIR, Path, Plan, Problem
from seqlattice.io.placements import aligned_read, digest
from seqlattice.mapping._chains import Index
from seqlattice.mapping._place import Placer
from seqlattice.pairwise.alignment import Alignment
from seqlattice.pairwise.orientation import Orientation
from seqlattice.parallel.pool import chunks, ordered_map
from seqlattice.scoring.gaps import Restricted
from seqlattice.scoring.integer import GapCost, IntegerScores, gap_costs
from seqlattice.scoring.matrix import Matrix
from seqlattice.scoring.nucleotides import IUPAC_LETTERS, U_AS_T
from seqlattice.scoring.scheme import Scheme
from seqlattice.scoring.sequences import (
    Record,
    SequenceLike,
    is_circular,
    is_sequence,
    qualities_of,
    record,
    records,
)
from seqlattice.scoring.tokens import not_for_tokens
from seqlattice.statistics.evalues import KnownChance
from seqlattice.view.report import Placement

if TYPE_CHECKING:
    from concurrent.futures import Executor

#: The most bases of all references. The index takes up to 30 bytes for each.
MAX_BASES = 200_000_000

MATCH, MISMATCH = 2, -4
HEURISTIC = "aligned through a chain of exact matches"
_UNKNOWN = IUPAC_LETTERS[4:-1] + "X?"
#: The letters in a task on a thread, and on an executor, which is sent the references with each.
_THREAD_LETTERS, _EXECUTOR_LETTERS = 1 << 18, 1 << 23
#: What a read costs besides its letters, in letters.
_READ_OVERHEAD = 100
#: What `_place.pyx` needs its marker to score.
_MARKER_SCORE = 100


@functools.cache
def mapping_scheme() -> Scheme:
    """N and the other ambiguity codes score 0, and a gap of 13 bases or more costs 30."""
    bases = ("ACGTU" + _UNKNOWN).translate(U_AS_T)
    table = [[0 if {x, y} - set("ACGT") else MATCH if x == y else MISMATCH for y in bases] for x in bases]
    return Scheme(
        Matrix("ACGTU" + _UNKNOWN, table, f"match {MATCH}, mismatch {MISMATCH}, N 0"), Restricted(4, 2, 13)
    )


@functools.cache
def _plans() -> tuple[Plan, Plan]:
    """Beyond the outer anchors a long gap has no discount, which would let it jump to a match by chance."""
    table = np.pad(np.where(np.eye(4), MATCH, MISMATCH), (0, 2))  # the two codes for unknown bases score 0
    with_marker = np.pad(table, (0, 1), constant_values=-_MARKER_SCORE)
    with_marker[-1, -1] = _MARKER_SCORE
    gap = gap_costs(mapping_scheme(), "global")[0]
    between = IntegerScores(table, (gap,) * 5)
    outwards = IntegerScores(with_marker, (GapCost(gap.pieces[:1]),) * 5, True)
    return Plan(between), Plan(outwards)


def _codes(unknown: int) -> bytes:
    known = dict(zip("ACGTU", (0, 1, 2, 3, 3), strict=True)) | dict.fromkeys(_UNKNOWN, unknown)
    return bytes(known.get(chr(byte).upper(), 255) for byte in range(256))


_REFERENCE_CODES, _READ_CODES = _codes(4), _codes(5)


def _encoded(named: Record, table: bytes) -> bytes:
    name, text = named
    if not isinstance(text, str):
        raise not_for_tokens("mapping reads")
    codes = text.encode("ascii", "replace").translate(table)
    if 255 in codes or not text.isascii():
        at = next(at for at, letter in enumerate(text) if not letter.isascii() or codes[at] == 255)
        raise InputError(
            f"{excerpt(name)} has {text[at]!r} at position {at + 1}, which is no nucleotide code; "
            "reads and references must be DNA or RNA",
            record=str(name),
            position=at + 1,
        )
    return codes


class Mapper:
    """The index of some references. It can serve many threads, and each process builds it once."""

    def __init__(self, references: list[Record], circular: bool | None) -> None:
        if circular not in (None, True, False):
            raise InputError(f"circular must be True, False or None, not {circular!r}")
        if (bases := sum(len(text) for _, text in references)) > MAX_BASES:
            raise LimitError(
                f"references of {bases:,} bases pass the limit of {MAX_BASES:,}; map to a part of them"
            )
        if not bases:
            raise InputError("there is no reference, or it has no bases")
        self.references, self._circular = references, circular
        self.circles = [
            bool(text) and bool(is_circular(name) if circular is None else circular)
            for name, text in references
        ]
        codes = [_encoded(each, _REFERENCE_CODES) for each in references]
        self._index = Index(list(zip(codes, self.circles, strict=True)))

    def __reduce__(self) -> tuple[Any, ...]:
        key = digest(repr(self.circles) + " ".join(text for _, text in self.references))
        return _unpickled, (key, self.references, self._circular)

    def _place(self, task: list[tuple[bytes, bytes | None]]) -> list[Any]:
        return Placer(self._index, *_plans()).place_all(task)

    def placements(
        self, reads: Iterable[Record], threads: int | None, executor: "Executor | None"
    ) -> Iterator[tuple[int, Placement]]:
        """Each read's reference, by number, and its place there. An unmapped read has no corners."""
        coded = ((read, (_encoded(read, _READ_CODES), qualities_of(read[0]))) for read in reads)
        letters = _THREAD_LETTERS if executor is None else _EXECUTOR_LETTERS
        parts = chunks(coded, lambda each: len(each[0][1]) + _READ_OVERHEAD, letters)
        waiting: collections.deque[list[Record]] = collections.deque()

        def tasks() -> Iterator[list[tuple[bytes, bytes | None]]]:
            for part in parts:
                waiting.append([read for read, _ in part])
                yield [task for _, task in part]

        def placed(results: Iterable[list[Any]]) -> Iterator[tuple[int, Placement]]:
            for found in results:
                for read, own in zip(waiting.popleft(), found, strict=True):
                    number, strand, score, quality, corners = own or (0, 0, 0, 0, ())
                    reference = self.references[number]
                    yield number, Placement(reference, read, corners, score, "+-"[strand], False, quality)

        return placed(ordered_map(self._place, tasks(), threads=threads, executor=executor))

    def alignment(self, number: int, placement: Placement) -> Alignment | None:
        """Its problem holds only the part of the reference that the read spans."""
        if not (corners := placement.corners):
            return None
        (name, text), start, end = placement.reference, corners[0][0], corners[-1][0]
        window = text[start:end] + text[: max(end - len(text), 0)]
        names = name, placement.read[0]
        problem = Problem(
            window, aligned_read(placement), mapping_scheme(), "local", names, None, "nucleotide", False
        )
        steps = [(i - before[0], j - before[1]) for before, (i, j) in itertools.pairwise(corners)]
        runs = [(PAIR if i and j else DELETE if i else INSERT, i or j) for i, j in steps]
        rotation = 0 if self.circles[number] else None
        place = Orientation(1, (text, placement.read[1]), placement.strand, rotation, True, start)
        facts = KnownChance(None, {"mapping_quality": placement.quality, "heuristic": HEURISTIC})
        return Alignment(problem, int(placement.score), Path.from_runs(runs, 0, corners[0][1]), place, facts)


_last_unpickled: dict[bytes, Mapper] = {}


def _unpickled(key: bytes, references: list[Record], circular: bool | None) -> Mapper:
    if (mapper := _last_unpickled.get(key)) is None:
        _last_unpickled.clear()
        mapper = _last_unpickled[key] = Mapper(references, circular)
    return mapper


def map_reads(
    references: SequenceLike | Iterable[SequenceLike],
    reads: Iterable[SequenceLike],
    *,
    circular: bool | None = None,
    threads: int | None = None,
    executor: "Executor | None" = None,
) -> Iterator[Alignment | None]:
    """Map each read to its best place on either strand of the references.

    It takes Sanger traces, short and long reads, and partly sequenced genomes, with no options. N is missing
    data. Ends of poor quality, adapters and overhangs are clipped. A deletion or an insertion of any length
    is one gap if 20 exact bases lie on each side. It is a heuristic, which chains exact matches and aligns
    the rest.

    Parameters
    ----------
    references : sequence, or iterable of sequences
        Up to 200 million bases in all.
    reads : iterable of sequences
        They are streamed. The Phred qualities of records are used.
    circular : bool, optional
        Whether the references are circles. By default each record says so: by its topology in GenBank or
        EMBL, or by `circular=true` or `topology=circular` in a FASTA header.
    threads : int, optional
        The default is every core.
    executor : concurrent.futures.Executor, optional
        Runs the work in place of local threads, on other processes or on a cluster.

    Returns
    -------
    iterator of Alignment or None
        In the order of the reads. Each is local, with the reference as `a`, and has a `mapping_quality`. None
        stands for an unmapped read, whose best alignment is no better than chance would give.

    Raises
    ------
    InputError
        If a sequence is neither DNA nor RNA, or there is no reference.
    LimitError
        If the references are too long.

    Examples
    --------
    >>> reference = "GGATCCTTAGCAGTCACGATTGCATCGGAAGCTTACCGTATGCAAGTCTAGACTGAATTC"
    >>> read, other = sl.map_reads(reference, [reference[5:28] + reference[31:55], "ACGT" * 10])
    >>> read.span[0], read.variants(), read.mapping_quality, other
    ((5, 55), [Variant(position=27, ref='GGAA', alt='G')], 60, None)
    """
    given: Any = references
    named = [record(given, "reference")] if is_sequence(given) else list(records(given, "reference"))
    mapper = Mapper(named, circular)
    return itertools.starmap(mapper.alignment, mapper.placements(records(reads, "read"), threads, executor))
