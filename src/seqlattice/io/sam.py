"""Writes pairwise alignments as SAM, and as PAF, which has the same lines without the sequences."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from seqlattice import __version__
from seqlattice.base.errors import InputError, SeqlatticeError
from seqlattice.base.text import excerpt
from seqlattice.io._differences import differences
from seqlattice.io.placements import (
    Corners,
    References,
    aligned_read,
    as_bases,
    digest,
    paired_parts,
    read_name,
    spool,
    take_until_failure,
)
from seqlattice.scoring.sequences import description_of, fold, qualities_of
from seqlattice.view.report import Placement

if TYPE_CHECKING:
    from sqlite3 import Connection

_QUALITY_CHARACTERS = bytes(min(quality + ord("!"), ord("~")) for quality in range(256))
_UNMAPPED, _REVERSE, _SECONDARY, _SUPPLEMENTARY = 4, 16, 256, 2048
#: Illumina's headers tell the mates of a pair by what follows the name. They get the flags for first and
#: last.
_MATES = {"1:N": 65, "1:Y": 65, "2:N": 129, "2:Y": 129}

#: A part of a placement: its corners, its CIGAR without clips, its tags MD and NM, and its `=` columns.
_Part = tuple[Corners, str, str, int, int]


def _parts(placement: Placement, read: str) -> list[_Part]:
    """One for each line. A read over the origin of a circle has two, and more matches come first."""
    reference, of_bases = placement.reference[1], not placement.is_protein
    if not (reference.isascii() and read.isascii()):
        reference, read = fold(reference), fold(read)
    parts = [
        (corners, *differences(reference, read, corners, of_bases)) for corners in paired_parts(placement)
    ]
    return sorted(parts, key=lambda part: -part[4]) if len(parts) > 1 else parts


def count_matches(placement: Placement) -> int:
    return sum(part[4] for part in _parts(placement, aligned_read(placement)))


def _score_tag(score: int | float) -> str:
    return f"AS:i:{score}" if isinstance(score, int) and abs(score) < 2**31 else f"ZS:f:{float(score)}"


def _with_clips(part: _Part, length: int) -> str:
    before, after = part[0][0][1], length - part[0][-1][1]
    return (f"{before}S{part[1]}" if before else part[1]) + (f"{after}S" if after else "")


def _tags(placement: Placement, reference: str, parts: list[_Part], index: int) -> str:
    """The tag SA leads from one part to the other."""
    tags = f"{_score_tag(placement.score)}\tNM:i:{parts[index][3]}"
    if len(parts) == 1:
        return tags
    other = parts[1 - index]
    cigar = _with_clips(other, len(placement.read[1]))
    place = f"{reference},{other[0][0][0] + 1},{placement.strand}"
    return f"{tags}\tSA:Z:{place},{cigar},{placement.quality},{other[3]};"


def _lines(placement: Placement, references: References) -> list[tuple[int, str]]:
    """The flag of each line, and its fields from the third on."""
    name, given = placement.read
    read, phred = aligned_read(placement), qualities_of(name)
    bases = as_bases(read)
    if bases is not read and (found := re.search("[^A-Za-z]", given)) and not placement.is_mapped_read:
        raise InputError(f"{excerpt(name)} has the letter {found[0]!r}, which SAM cannot hold; use json")
    qualities = phred.translate(_QUALITY_CHARACTERS).decode() if phred else "*"
    flag, parts = _MATES.get(description_of(name)[:3], 0), _parts(placement, read)
    if not parts:
        rest = f"*\t0\t0\t*\t*\t0\t0\t{as_bases(given) or '*'}\t{qualities}\t{_score_tag(placement.score)}"
        return [(flag | _UNMAPPED, rest)]
    if placement.strand == "-":
        flag, qualities = flag | _REVERSE, qualities[::-1]
    reference, lines = references.name(placement.reference), []
    for index, part in enumerate(parts):
        position = placement.offset + part[0][0][0] + 1
        place = f"{reference}\t{position}\t{placement.quality}\t{_with_clips(part, len(read))}"
        tags = _tags(placement, reference, parts, index)
        lines.append(
            (flag | _SUPPLEMENTARY * index, f"{place}\t*\t0\t0\t{bases}\t{qualities}\t{tags}\tMD:Z:{part[2]}")
        )
    return lines


def _header(references: References) -> Iterator[str]:
    yield "@HD\tVN:1.6\tSO:unsorted\n"
    for name, length in references.lengths.items():
        if length:
            yield f"@SQ\tSN:{name}\tLN:{length}" + "\tTP:circular" * (name in references.circles) + "\n"
    yield f"@PG\tID:seqlattice\tPN:seqlattice\tVN:{__version__}\n"


class _ReadNames:
    """Gives reads that differ names that differ, as SAM has one primary line for each name and mate."""

    def __init__(self, database: "Connection") -> None:
        database.execute("CREATE TABLE reads (name, mate, identity, PRIMARY KEY (name, mate)) WITHOUT ROWID")
        self._execute = database.cursor().execute
        self._renamed = 1

    def of(self, placement: Placement, flag: int, identity: bytes | None = None) -> str:
        """Reads of one name are the same read only if they have the same `identity`."""
        given, mate = read_name(placement), flag & 0xC0
        name = given
        while not self._execute(
            "INSERT OR IGNORE INTO reads VALUES (?, ?, ?)", (name, mate, identity)
        ).rowcount:
            known = "SELECT 1 FROM reads WHERE name = ? AND mate = ? AND identity = ?"
            if identity and self._execute(known, (name, mate, identity)).fetchone():
                break
            self._renamed += 1
            suffix = identity[:4].hex() if identity and name == given else self._renamed
            name = f"{given[:240]}_{suffix}"
        return name


def sam(results: Iterable[Sequence[Placement]], references: References) -> Iterator[str]:
    """The header and a line for each alignment. What was finished before a failure is still written.

    The lines wait on disk, since the header must list every reference, and only the best alignment of a read
    is primary. The alignments of one result are under different schemes, and rank as its first.
    """
    with spool("CREATE TABLE lines (name, alignment, score, flag, rest)") as database:
        names, count = _ReadNames(database), 0

        def add(placements: Sequence[Placement]) -> None:
            nonlocal count
            for placement in placements:
                lines, count = _lines(placement, references), count + 1
                shared = (
                    names.of(placement, lines[0][0], digest(placement.read[1])),
                    count,
                    float(placements[0].score),
                )
                database.executemany(
                    "INSERT INTO lines VALUES (?, ?, ?, ?, ?)", [(*shared, *line) for line in lines]
                )

        failure = take_until_failure(results, add)
        yield from _header(references)
        ranked = f"""SELECT name, flag, rest, dense_rank() OVER (
            PARTITION BY name, flag & 192 ORDER BY flag & {_UNMAPPED}, score DESC, alignment
        ) FROM lines ORDER BY rowid"""
        for name, flag, rest, rank in database.execute(ranked):
            if rank == 1 or not flag & _UNMAPPED:  # a read is unmapped once, and only if it lies nowhere
                yield f"{name}\t{flag if rank == 1 else flag | _SECONDARY}\t{rest}\n"
        if failure:
            raise failure


def mapped_sam(placements: Iterable[Placement], references: References) -> Iterator[str]:
    """`sam` for one placement of each read on references that are all known, which need not wait."""
    yield from _header(references)
    with spool() as database:
        names = _ReadNames(database)
        for placement in placements:
            lines = _lines(placement, references)
            name = names.of(placement, lines[0][0])
            for flag, rest in lines:
                yield f"{name}\t{flag}\t{rest}\n"


def paf(results: Iterable[Sequence[Placement]], references: References) -> Iterator[str]:
    """A line for each alignment that pairs any residues. Of one read's in a row, the best is primary."""
    waiting: list[Placement] = []
    try:
        for placement in (each for placements in results for each in placements if each.corners):
            if waiting and (placement.is_mapped_read or placement.read != waiting[0].read):
                complete, waiting = waiting, []
                yield from _paf_lines(complete, references)
            waiting.append(placement)
    except (SeqlatticeError, KeyboardInterrupt):  # what was finished is still written
        yield from _paf_lines(waiting, references)
        raise
    yield from _paf_lines(waiting, references)


def _paf_lines(placements: list[Placement], references: References) -> Iterator[str]:
    best = max(placements, key=lambda each: each.score, default=None)
    for placement in placements:
        length, parts = len(placement.read[1]), _parts(placement, aligned_read(placement))
        kind = "tp:A:P" if placement is best else "tp:A:S"
        for index, (corners, cigar, _, edits, matches) in enumerate(parts):
            (start, read_start), (end, read_end) = corners[0], corners[-1]
            if placement.strand == "-":
                read_start, read_end = length - read_end, length - read_start
            reference = references.name(placement.reference)
            query = read_name(placement), length, read_start, read_end, placement.strand
            target = reference, len(placement.reference[1]), start, end
            summary = matches, matches + edits, placement.quality
            tags = _tags(placement, reference, parts, index), f"cg:Z:{cigar}", kind
            yield "\t".join(map(str, [*query, *target, *summary, *tags])) + "\n"
