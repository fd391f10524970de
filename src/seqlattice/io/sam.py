"""Writes pairwise alignments as SAM."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from itertools import groupby, pairwise

from seqlattice import __version__
from seqlattice.base.errors import InputError, SeqlatticeError
from seqlattice.base.text import excerpt
from seqlattice.io.names import word
from seqlattice.scoring.sequences import qualities_of
from seqlattice.view.report import Placement, Report

_NOT_IN_A_REFERENCE = r"^[*=]|[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]"
_NOT_IN_A_READ = r"^\*$|[^!-?A-~]"
_NO_BASE = re.compile("[^ACGTRYSWKMBDHVNacgtryswkmbdhvn]")
_U_AS_T = str.maketrans("Uu", "Tt")
_QUALITY_CHARACTERS = bytes(min(quality + ord("!"), ord("~")) for quality in range(256))
_UNMAPPED, _SECONDARY = 4, 256
_UNKNOWN_MAPQ = 255


def _digest(text: str) -> bytes:
    import hashlib  # slow to load, as is sqlite3 below

    return hashlib.blake2b(text.encode(), digest_size=16).digest()


class _References:
    """The header's sequences. Different ones of one name get different names."""

    def __init__(self) -> None:
        self.lengths: dict[str, int] = {}
        self._names: dict[tuple[str, bytes], str] = {}
        self._last: tuple[str, bytes] | None = None

    def name(self, given: str, text: str) -> str:
        if self._last is None or self._last[0] is not text:  # most reads share one long reference
            self._last = text, _digest(text)
        key = given, self._last[1]
        if key not in self._names:
            name = word(given, _NOT_IN_A_REFERENCE)
            while name in self.lengths:
                name += f"_{len(self.lengths) + 1}"
            self._names[key] = name
            self.lengths[name] = len(text)
        return self._names[key]


def _as_bases(text: str) -> str:
    return _NO_BASE.sub("N", text.translate(_U_AS_T))


def _differences(reference: str, read: str, corners: Sequence[Sequence[int]]) -> tuple[str, str, int]:
    """The CIGAR without clips, MD and NM. Only A, C, G and T match, in either case; N differs from N."""
    cigar, md = [], []
    matched = edits = 0
    for (i, j), (next_i, next_j) in pairwise(corners):
        ours, theirs = _as_bases(reference[i:next_i]).upper(), read[j:next_j].upper()
        if not ours or not theirs:
            cigar.append(f"{len(ours)}D" if ours else f"{len(theirs)}I")
            edits += len(ours) + len(theirs)
            if ours:
                md.append(f"{matched}^{ours}")
                matched = 0
            continue
        at = 0
        for same, run in groupby(x == y and x in "ACGT" for x, y in zip(ours, theirs, strict=True)):
            length = len(list(run))
            cigar.append(f"{length}{'=' if same else 'X'}")
            if same:
                matched += length
            else:
                md.append(f"{matched}{'0'.join(ours[at : at + length])}")
                matched, edits = 0, edits + length
            at += length
    return "".join(cigar), f"{''.join(md)}{matched}", edits


def _clip(length: int) -> str:
    return f"{length}S" if length else ""


def _after_the_flag(placement: Placement, references: _References) -> str:
    """The fields of a line from the third on."""
    (reference_name, reference), (name, read), corners, score = placement
    if found := re.search("[^A-Za-z]", read):
        raise InputError(f"{excerpt(name)} has the letter {found[0]!r}, which SAM cannot hold; use json")
    read, phred = _as_bases(read), qualities_of(name)
    tags = [f"AS:i:{score}" if isinstance(score, int) and abs(score) < 2**31 else f"ZS:f:{float(score)}"]
    place: list[object] = ["*", 0, 0, "*"]
    if corners:
        cigar, md, edits = _differences(reference, read, corners)
        cigar = _clip(corners[0][1]) + cigar + _clip(len(read) - corners[-1][1])
        place = [references.name(reference_name, reference), corners[0][0] + 1, _UNKNOWN_MAPQ, cigar]
        tags += f"NM:i:{edits}", f"MD:Z:{md}"
    qualities = phred.translate(_QUALITY_CHARACTERS).decode() if phred else "*"
    return "\t".join(map(str, [*place, "*", 0, 0, read or "*", qualities, *tags]))


class _Lines:
    """Holds the lines in a temporary database on disk, so that memory stays flat however many there are.

    They have to wait: the header must list every reference, and only the best line of a read is primary.
    """

    def __init__(self) -> None:
        import sqlite3

        self._database = sqlite3.connect("")
        self._database.execute("CREATE TABLE lines (name, read, flag, score, rest)")
        self.references = _References()
        self.count = 0

    def add(self, report: Report) -> None:
        if not (placements := report.placements()):
            raise InputError("SAM holds alignments of two sequences; write a multiple alignment as fasta")
        for placement in placements:
            name, text = placement.read
            flag, rest = 0 if placement.corners else _UNMAPPED, _after_the_flag(placement, self.references)
            score = float(placements[0].score)  # those of one report are under different schemes
            line = word(name, _NOT_IN_A_READ)[:254], _digest(text), flag, score, rest
            self._database.execute("INSERT INTO lines VALUES (?, ?, ?, ?, ?)", line)
            self.count += 1

    def __iter__(self) -> Iterator[str]:
        ranked = """SELECT name, flag, rest, row_number() OVER (
            PARTITION BY name, read ORDER BY flag, score DESC, rowid
        ) FROM lines ORDER BY rowid"""
        for name, flag, rest, rank in self._database.execute(ranked):
            yield f"{name}\t{flag if rank == 1 else flag | _SECONDARY}\t{rest}\n"

    def close(self) -> None:
        self._database.close()


def sam(reports: Iterable[Report]) -> Iterator[str]:
    """The header and a line for each alignment. What was finished before a failure is still written."""
    failure: BaseException | None = None
    with closing(_Lines()) as lines:
        try:
            for report in reports:
                lines.add(report)
        except (SeqlatticeError, KeyboardInterrupt) as error:
            if not lines.count:
                raise
            failure = error
        yield "@HD\tVN:1.6\tSO:unsorted\n"
        yield from (f"@SQ\tSN:{name}\tLN:{length}\n" for name, length in lines.references.lengths.items())
        yield f"@PG\tID:seqlattice\tPN:seqlattice\tVN:{__version__}\n"
        yield from lines
    if failure:
        raise failure
