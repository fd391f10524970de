"""Writes pairwise alignments as SAM, and as PAF, which has the same lines without the sequences."""

import re
from collections.abc import Iterable, Iterator
from contextlib import closing

from seqlattice import __version__
from seqlattice.base.errors import InputError
from seqlattice.base.text import excerpt
from seqlattice.io.placements import (
    UNKNOWN_QUALITY,
    Corners,
    Differences,
    References,
    aligned_read,
    as_bases,
    differences,
    digest,
    link_tag,
    paired_parts,
    placements_of,
    read_name,
    score_tag,
    take_until_failure,
    with_clips,
)
from seqlattice.scoring.sequences import qualities_of
from seqlattice.view.report import Placement, Report

_QUALITY_CHARACTERS = bytes(min(quality + ord("!"), ord("~")) for quality in range(256))
_UNMAPPED, _REVERSE, _SECONDARY, _SUPPLEMENTARY = 4, 16, 256, 2048


def _parts(
    placement: Placement, read: str, references: References
) -> Iterator[tuple[str, Corners, Differences, list[str]]]:
    """For each line: the reference's name, the corners, the differences and the tags.

    More matches come first.
    """
    parts = [(corners, differences(placement, read, corners)) for corners in paired_parts(placement)]
    parts.sort(key=lambda part: -part[1].matches)
    for index, (corners, found) in enumerate(parts):
        name, tags = references.name(placement), [score_tag(placement), f"NM:i:{found.edits}"]
        if len(parts) > 1:
            tags.append(link_tag(placement, name, *parts[1 - index]))
        yield name, corners, found, tags


def _flags_and_rest(placement: Placement, references: References) -> Iterator[tuple[int, str]]:
    """The flag of each line, and its fields from the third on."""
    name, given = placement.read
    if found := re.search("[^A-Za-z]", given):
        raise InputError(f"{excerpt(name)} has the letter {found[0]!r}, which SAM cannot hold; use json")
    read, phred = aligned_read(placement), qualities_of(name)
    qualities = phred.translate(_QUALITY_CHARACTERS).decode() if phred else "*"
    flag, parts = 0, list(_parts(placement, read, references))
    if not parts:
        yield _UNMAPPED, f"*\t0\t0\t*\t*\t0\t0\t{as_bases(given) or '*'}\t{qualities}\t{score_tag(placement)}"
    elif placement.strand == "-":
        flag, qualities = _REVERSE, qualities[::-1]
    for reference, corners, edits, tags in parts:
        place = reference, corners[0][0] + 1, UNKNOWN_QUALITY, with_clips(edits.cigar, corners, len(read))
        fields = *place, "*", 0, 0, as_bases(read), qualities, *tags, f"MD:Z:{edits.md}"
        yield flag, "\t".join(map(str, fields))
        flag |= _SUPPLEMENTARY


class _Lines:
    """Holds the lines in a temporary database on disk, so that memory stays flat however many there are.

    They have to wait: the header must list every reference, and only the best alignment of a read is primary.
    """

    def __init__(self) -> None:
        import sqlite3  # slow to load

        self._database = sqlite3.connect("")
        self._database.execute("CREATE TABLE lines (name, read, alignment, score, flag, rest)")
        self.references = References()
        self._alignments = 0

    def add(self, report: Report) -> None:
        placements = placements_of(report, "SAM")
        score = float(placements[0].score)  # those of one report are under different schemes
        for placement in placements:
            self._alignments += 1
            shared = read_name(placement), digest(placement.read[1]), self._alignments, score
            lines = [(*shared, *line) for line in _flags_and_rest(placement, self.references)]
            self._database.executemany("INSERT INTO lines VALUES (?, ?, ?, ?, ?, ?)", lines)

    def __iter__(self) -> Iterator[str]:
        ranked = f"""SELECT name, flag, rest, dense_rank() OVER (
            PARTITION BY name, read ORDER BY flag & {_UNMAPPED}, score DESC, alignment
        ) FROM lines ORDER BY rowid"""
        for name, flag, rest, rank in self._database.execute(ranked):
            if rank == 1 or not flag & _UNMAPPED:  # a read is unmapped once, and only if it lies nowhere
                yield f"{name}\t{flag if rank == 1 else flag | _SECONDARY}\t{rest}\n"

    def close(self) -> None:
        self._database.close()


def sam(reports: Iterable[Report]) -> Iterator[str]:
    """The header and a line for each alignment. What was finished before a failure is still written."""
    with closing(_Lines()) as lines:
        failure = take_until_failure(reports, lines.add)
        yield "@HD\tVN:1.6\tSO:unsorted\n"
        yield from (f"@SQ\tSN:{name}\tLN:{length}\n" for name, length in lines.references.lengths.items())
        yield f"@PG\tID:seqlattice\tPN:seqlattice\tVN:{__version__}\n"
        yield from lines
    if failure:
        raise failure


def paf(reports: Iterable[Report]) -> Iterator[str]:
    """A line for each alignment that pairs any residues."""
    references = References()
    for report in reports:
        for placement in placements_of(report, "PAF", proteins=True):
            read = aligned_read(placement)
            for reference, corners, found, tags in _parts(placement, read, references):
                (start, read_start), (end, read_end) = corners[0], corners[-1]
                if placement.strand == "-":
                    read_start, read_end = len(read) - read_end, len(read) - read_start
                query = read_name(placement), len(read), read_start, read_end, placement.strand
                target = reference, len(placement.reference[1]), start, end
                counts = found.matches, found.matches + found.edits, UNKNOWN_QUALITY
                yield "\t".join(map(str, [*query, *target, *counts, *tags, f"cg:Z:{found.cigar}"])) + "\n"
