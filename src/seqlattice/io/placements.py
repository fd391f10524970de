"""What SAM, PAF and VCF share: the names of reads and references, and the parts of a read on a circle."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from itertools import pairwise
from typing import TYPE_CHECKING, TypeVar

from seqlattice.base.errors import InputError, SeqlatticeError
from seqlattice.io.names import word
from seqlattice.scoring.nucleotides import U_AS_T, reverse_complement
from seqlattice.scoring.sequences import Record, is_circular
from seqlattice.view.report import Placement, Report

if TYPE_CHECKING:
    from sqlite3 import Connection

Item = TypeVar("Item")
Corners = Sequence[Sequence[int]]

_NOT_IN_A_REFERENCE = r"^[*=]|[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]"
_NOT_IN_A_READ = r"^\*$|[^!-?A-~]"
_FIT_FOR_A_READ = re.compile("[!-?A-~]{2,254}").fullmatch
_CODES = "ACGTRYSWKMBDHVNacgtryswkmbdhvn"


def digest(text: str) -> bytes:
    import hashlib  # slow to load

    return hashlib.blake2b(text.encode(), digest_size=16).digest()


def read_name(placement: Placement) -> str:
    name = placement.read[0]
    return str(name) if _FIT_FOR_A_READ(name) else word(name, _NOT_IN_A_READ)[:254]


class Listed(str):
    """The name of a reference that `References` has, and needs not look up again."""

    __slots__ = ()


class References:
    """The names and lengths of the references so far. Different ones of one name get different names.

    With `circular`, all are circles whatever their records say.
    """

    def __init__(self, circular: bool = False) -> None:
        self.lengths: dict[str, int] = {}
        self.circles: set[str] = set()
        self._circular = circular
        self._names: dict[tuple[str, bytes], str] = {}
        self._last: tuple[str, bytes] | None = None

    def name(self, reference: Record) -> str:
        given, text = reference
        if type(given) is Listed:
            return given
        if self._last is None or self._last[0] != text:  # most reads share one long reference
            self._last = text, digest(text)
        key = str(given), self._last[1]
        if key not in self._names:
            self._names[key] = self.add(given, len(text), self._circular or is_circular(given))
        return self._names[key]

    def add(self, given: str, length: int, circular: bool) -> Listed:
        name = word(given, _NOT_IN_A_REFERENCE)
        while name in self.lengths:
            name += f"_{len(self.lengths) + 1}"
        self.lengths[name] = length
        if circular:
            self.circles.add(name)
        return Listed(name)


def placements_of(report: Report, kind: str) -> Sequence[Placement]:
    """The report's placements, if a file of this kind can hold them."""
    if not (placements := report.placements()):
        raise InputError(f"{kind} holds alignments of two sequences; write a multiple alignment as fasta")
    if placements[0].is_protein and kind != "PAF":
        raise InputError(
            f"{kind} holds nucleotides, and its tools turn amino acids into N; for proteins use tsv or fasta"
        )
    return (
        [each._replace(corners=(), strand="+") for each in placements] if report.is_rejected else placements
    )


@contextmanager
def spool(*statements: str) -> "Iterator[Connection]":
    """A temporary database on disk, which holds results so that memory does not grow with their number."""
    import sqlite3  # slow to load

    try:
        with closing(sqlite3.connect("")) as database:
            for statement in statements:
                database.execute(statement)
            yield database
    except sqlite3.OperationalError as error:
        raise SeqlatticeError(
            f"cannot keep the results in the temporary folder: {error}; set TMPDIR to one with room"
        ) from error


def take_until_failure(results: Iterable[Item], take: Callable[[Item], object]) -> BaseException | None:
    """Passes each result to `take`. A failure is returned, so that the results so far can be written."""
    from sqlite3 import OperationalError

    count = 0
    try:
        for result in results:
            take(result)
            count += 1
    except (SeqlatticeError, KeyboardInterrupt, OperationalError) as error:
        if not count:
            raise
        return error
    return None


def aligned_read(placement: Placement) -> str:
    """The strand of the read that lies along the reference."""
    name, text = placement.read
    return reverse_complement(text, name) if placement.strand == "-" else text


def as_bases(text: str) -> str:
    """The text in the letters that SAM has. It is the same object if it has no others."""
    if text.isascii() and not text.encode().translate(None, _CODES.encode()):
        return text
    return re.sub(f"[^{_CODES}]", "N", text.translate(U_AS_T))


def linear_parts(placement: Placement) -> list[Corners]:
    """The placement's corners: in two parts if they pass the origin of a circle, the second counted anew."""
    corners, length = placement.corners, len(placement.reference[1])
    if not corners or corners[-1][0] <= length:
        return [corners] if corners else []
    past = next(index for index, (i, _) in enumerate(corners) if i > length)
    (i, j), (_, next_j) = corners[past - 1], corners[past]
    at_origin = j + (length - i if next_j > j else 0)
    before = [*corners[:past], (length, at_origin)] if i < length else corners[:past]
    return [before, [(0, at_origin), *((i - length, j) for i, j in corners[past:])]]


def paired_parts(placement: Placement) -> list[Corners]:
    """`linear_parts`.

    If there are two, each begins and ends with a pair, and one without pairs is left out.
    """
    parts = linear_parts(placement)
    if (
        len(parts) == 1
        and len(parts[0]) == 2
        and parts[0][0][0] < parts[0][1][0]
        and parts[0][0][1] < parts[0][1][1]
    ):
        return parts
    runs = [[at for at, (p, q) in enumerate(pairwise(part)) if p[0] < q[0] and p[1] < q[1]] for part in parts]
    paired = [part[found[0] : found[-1] + 2] for part, found in zip(parts, runs, strict=True) if found]
    return parts if paired and len(parts) == 1 else paired
