"""What SAM, PAF and VCF share: a read's differences from its reference, and the references' names."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from seqlattice.base.errors import InputError, SeqlatticeError
from seqlattice.io.names import word
from seqlattice.scoring.nucleotides import U_AS_T, reverse_complement
from seqlattice.scoring.sequences import fold
from seqlattice.view.report import Placement, Report

#: The mapping quality that stands for none.
UNKNOWN_QUALITY = 255

_NOT_IN_A_REFERENCE = r"^[*=]|[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]"
_NOT_IN_A_READ = r"^\*$|[^!-?A-~]"
_NO_CODE = re.compile("[^ACGTRYSWKMBDHVNacgtryswkmbdhvn]")
_NO_PLAIN_BASE = re.compile("[^ACGT]")

Corners = Sequence[Sequence[int]]


def digest(text: str) -> bytes:
    import hashlib  # slow to load

    return hashlib.blake2b(text.encode(), digest_size=16).digest()


def read_name(placement: Placement) -> str:
    return word(placement.read[0], _NOT_IN_A_READ)[:254]


class References:
    """The names and lengths of the references so far. Different ones of one name get different names."""

    def __init__(self) -> None:
        self.lengths: dict[str, int] = {}
        self._names: dict[tuple[str, bytes], str] = {}
        self._last: tuple[str, bytes] | None = None

    def name(self, placement: Placement) -> str:
        given, text = placement.reference
        if self._last is None or self._last[0] != text:  # most reads share one long reference
            self._last = text, digest(text)
        key = given, self._last[1]
        if key not in self._names:
            name = word(given, _NOT_IN_A_REFERENCE)
            while name in self.lengths:
                name += f"_{len(self.lengths) + 1}"
            self._names[key] = name
            self.lengths[name] = len(text)
        return self._names[key]


def placements_of(report: Report, kind: str, *, proteins: bool = False) -> Sequence[Placement]:
    """The report's placements, if a file of this kind can hold them."""
    if not (placements := report.placements()):
        raise InputError(f"{kind} holds alignments of two sequences; write a multiple alignment as fasta")
    if placements[0].is_protein and not proteins:
        raise InputError(
            f"{kind} holds nucleotides, and its tools turn amino acids into N; for proteins use tsv or fasta"
        )
    return (
        [each._replace(corners=(), strand="+") for each in placements] if report.is_rejected else placements
    )


def take_until_failure(reports: Iterable[Report], take: Callable[[Report], None]) -> BaseException | None:
    """For a file that is written after its last report.

    Gives the failure to raise once the rest is written.
    """
    count = 0
    try:
        for report in reports:
            take(report)
            count += 1
    except (SeqlatticeError, KeyboardInterrupt) as error:
        if not count:
            raise
        return error
    return None


def aligned_read(placement: Placement) -> str:
    """The strand of the read that lies along the reference."""
    name, text = placement.read
    return reverse_complement(text, name) if placement.strand == "-" else text


def as_bases(text: str) -> str:
    """The text in the letters that SAM has."""
    return _NO_CODE.sub("N", text.translate(U_AS_T))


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
    runs = [[at for at, (p, q) in enumerate(pairwise(part)) if p[0] < q[0] and p[1] < q[1]] for part in parts]
    paired = [part[found[0] : found[-1] + 2] for part, found in zip(parts, runs, strict=True) if found]
    return parts if paired and len(parts) == 1 else paired


def mismatches(first: str, second: str) -> list[int]:
    """Where two texts of one length differ."""
    if first == second:
        return []
    x, y = (np.frombuffer(text.encode("utf-32-le"), dtype="<u4") for text in (first, second))
    found: list[int] = (x != y).nonzero()[0].tolist()
    return found


class Differences(NamedTuple):
    """A CIGAR without clips, the tags MD and NM, and the number of `=` columns."""

    cigar: str
    md: str
    edits: int
    matches: int


def differences(placement: Placement, read: str, corners: Corners) -> Differences:
    """Of nucleotides only A, C, G and T match, in either case. So N differs from N, as SAM defines it."""
    cigar, md = [], []
    since_edit = edits = matches = 0
    for (i, j), (next_i, next_j) in pairwise(corners):
        ours, theirs = fold(placement.reference[1][i:next_i]), fold(read[j:next_j])
        if not placement.is_protein:
            ours, theirs = as_bases(ours), _NO_PLAIN_BASE.sub("?", theirs.translate(U_AS_T))
        if not ours or not theirs:
            cigar.append(f"{len(ours)}D" if ours else f"{len(theirs)}I")
            edits += len(ours) + len(theirs)
            if ours:
                md.append(f"{since_edit}^{ours}")
                since_edit = 0
            continue
        unequal = mismatches(ours, theirs)
        done = 0
        for start, end in _runs(unequal):
            cigar.append(f"{start - done}={end - start}X" if start else f"{end}X")
            md.append(f"{since_edit + start - done}{'0'.join(ours[start:end])}")
            since_edit, done = 0, end
        if done < len(ours):
            cigar.append(f"{len(ours) - done}=")
        since_edit += len(ours) - done
        edits, matches = edits + len(unequal), matches + len(ours) - len(unequal)
    return Differences("".join(cigar), f"{''.join(md)}{since_edit}", edits, matches)


def _runs(positions: list[int]) -> Iterator[tuple[int, int]]:
    """The start and the end of each run of consecutive positions."""
    start = 0
    for index, position in enumerate(positions):
        if index + 1 == len(positions) or positions[index + 1] > position + 1:
            yield positions[start], position + 1
            start = index + 1


def score_tag(placement: Placement) -> str:
    score = placement.score
    return f"AS:i:{score}" if isinstance(score, int) and abs(score) < 2**31 else f"ZS:f:{float(score)}"


def with_clips(cigar: str, corners: Corners, read_length: int) -> str:
    before, after = (
        f"{length}S" if length else "" for length in (corners[0][1], read_length - corners[-1][1])
    )
    return before + cigar + after


def link_tag(placement: Placement, reference_name: str, corners: Corners, found: Differences) -> str:
    """The tag SA, which leads from one part of a read over the origin to this other one."""
    cigar = with_clips(found.cigar, corners, len(placement.read[1]))
    fields = reference_name, corners[0][0] + 1, placement.strand, cigar, UNKNOWN_QUALITY, found.edits
    return f"SA:Z:{','.join(map(str, fields))};"
