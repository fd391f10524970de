"""The differences of a read from its reference, in the one form that VCF's tools expect.

That form is defined by Tan, Abecasis and Kang, "Unified representation of genetic variants".
"""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from seqlattice.io._differences import mismatches
from seqlattice.io.placements import Corners, aligned_read, linear_parts
from seqlattice.scoring.nucleotides import U_AS_T
from seqlattice.scoring.sequences import fold, qualities_of
from seqlattice.view.report import Placement

NO_QUALITY = 255
_UNKNOWN = re.compile("[^ACGTU]")
#: This many letters of the reference on each side of a read are looked at, or more if a gap moves that far.
_FLANK = 32
#: A global alignment may carry the last few bases of a partial sequence across its missing end, to where they
#: match by chance. A gap is at the end if the bases beyond it are at most this many, and half of its length.
_MOST_STRAY = 10


class Variant(NamedTuple):
    """The letters `ref` of the reference, from `position` on, are `alt` in the read.

    Attributes
    ----------
    position : int
        From 1.
    ref, alt : str
        In upper case. Those of an insertion or a deletion both begin with the base before it, or at
        position 1 end with the base after it.

    Examples
    --------
    >>> sl.align("GGCAAAAGTCCTGA", "GGCAAAGTCGTGA").variants()
    [Variant(position=3, ref='CA', alt='C'), Variant(position=11, ref='C', alt='G')]
    """

    position: int
    ref: str
    alt: str


class Observed(NamedTuple):
    """A variant as one read shows it."""

    variant: Variant
    #: The least Phred quality of the bases that it rests on, or `NO_QUALITY`.
    quality: int
    #: Whether it is a gap at an end of the alignment or beside unknown bases, which may be missing data.
    is_at_end: bool


class _Edit(NamedTuple):
    """The reference from `start` up to `end` is replaced by `text`."""

    start: int
    end: int
    text: str
    quality: int = NO_QUALITY
    is_at_end: bool = False


def _edits(placement: Placement, corners: Corners, reference: str, first: int, read: str) -> Iterator[_Edit]:
    """Each mismatch and each gap. `reference` is the text from position `first` on, as edits count it."""
    qualities = (qualities_of(placement.read[0]) or b"")[:: -1 if placement.strand == "-" else 1]
    read_start, read_end = placement.corners[0][1], placement.corners[-1][1]
    for (i, j), (next_i, next_j) in pairwise(corners):
        i, next_i = i - first, next_i - first
        if i < next_i and j < next_j:
            for at in mismatches(reference, i, read, j, next_i - i):
                if not (placement.is_mapped_read and _UNKNOWN.search(reference[i + at] + read[j + at])):
                    quality = qualities[j + at] if qualities else NO_QUALITY
                    yield _Edit(i + at, i + at + 1, read[j + at], quality)
            continue
        # Tied alignments have this gap up to `left` columns earlier, or up to `right` columns later.
        gapped = (reference, i, next_i) if i < next_i else (read, j, next_j)
        left, right = _play(*gapped, min(i, j))
        borders = reference[max(i - left - 1, 0) : i] + reference[next_i : next_i + right + 1]
        borders += read[max(j - left - 1, 0) : min(j + 1, next_j)]
        borders += read[max(next_j - 1, j) : next_j + right + 1]
        borders_unknown = bool(_UNKNOWN.search(borders))  # a run of N may have any length
        if placement.is_mapped_read and borders_unknown:
            continue
        stray = min((gapped[2] - gapped[1]) // 2, _MOST_STRAY)
        is_at_end = j - read_start <= max(left, stray) or read_end - next_j <= max(right, stray)
        # The lower quartile, since a long insertion may well have a few poor bases.
        near = sorted(qualities[max(j - 1, 0) : next_j + 1]) or [NO_QUALITY]
        yield _Edit(i, next_i, read[j:next_j], near[len(near) // 4], is_at_end or borders_unknown)


def _play(text: str, start: int, end: int, room: int) -> tuple[int, int]:
    """How far a gap opposite `text[start:end]` can move left, at most by `room`, and right."""
    left = right = 0
    while left < room and text[start - left - 1] == text[end - left - 1]:
        left += 1
    while end + right < len(text) and text[start + right] == text[end + right]:
        right += 1
    return left, right


def _normalized(edit: _Edit, reference: str) -> _Edit | None:
    """The same change, as far left and as short as it can be with a letter on both sides.

    None if it is none.
    """
    start, end, text, *_ = edit
    if reference[start:end] == text:
        return None
    while start < end and text and reference[end - 1] == text[-1]:
        end, text = end - 1, text[:-1]
    if start < end and text:
        while end - start > 1 and len(text) > 1 and reference[start] == text[0]:
            start, text = start + 1, text[1:]
        return _Edit(start, end, text)
    # A gap moves left for as long as the letter before it is also its last, which then comes first.
    letters, steps = text or reference[start:end], 0
    while steps < start and reference[start - steps - 1] == letters[(-steps - 1) % len(letters)]:
        steps += 1
    if text:
        turn = -steps % len(text)
        text = text[turn:] + text[:turn]
    start, end = start - steps, end - steps
    if start:
        return _Edit(start - 1, end, reference[start - 1] + text)
    return _Edit(0, min(end + 1, len(reference)), text + reference[end : end + 1])


def _without_overlaps(edits: Iterable[_Edit], reference: str) -> list[tuple[_Edit, _Edit]]:
    """Each edit as the alignment has it, and normalized. One that would reach into the one before it is
    joined with that."""
    kept: list[tuple[_Edit, _Edit]] = []
    for edit in edits:
        normal = _normalized(edit, reference)
        while normal and kept and normal.start < kept[-1][1].end:
            earlier, _ = kept.pop()
            text = earlier.text + reference[earlier.end : edit.start] + edit.text
            quality, is_at_end = min(earlier.quality, edit.quality), earlier.is_at_end or edit.is_at_end
            edit = _Edit(earlier.start, edit.end, text, quality, is_at_end)
            normal = _normalized(edit, reference)
        if normal:
            kept.append((edit, normal))
    return kept


def edits_of(placement: Placement, spell: Callable[[str], str] = str) -> list[Observed]:
    """The variants that turn the covered part of the reference into that of the read.

    `spell` may merge letters.
    """
    whole, read = placement.reference[1], spell(fold(aligned_read(placement)))
    parts, flank = linear_parts(placement)[::-1], _FLANK
    while parts:
        first = max(parts[0][0][0] - flank, 0)
        reference = spell(fold(whole[first : parts[-1][-1][0] + flank]))
        if not placement.is_protein and ("U" in reference or "U" in read):
            # U and T are written as the reference has them.
            is_rna = "U" in reference and "T" not in reference
            reference, read = (
                x.replace("T", "U") if is_rna else x.translate(U_AS_T) for x in (reference, read)
            )
        each_edit = (edit for corners in parts for edit in _edits(placement, corners, reference, first, read))
        edits = _without_overlaps(each_edit, reference)
        if not (first and edits and edits[0][1].start == 0):
            return [
                Observed(Variant(first + start + 1, reference[start:end], text), edit.quality, edit.is_at_end)
                for edit, (start, end, text, *_) in edits
            ]
        flank *= 8
    return []
