"""The differences of a read from its reference, in the one form that VCF's tools expect.

That form is defined by Tan, Abecasis and Kang, "Unified representation of genetic variants".
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from seqlattice.io.placements import aligned_read, linear_parts, mismatches
from seqlattice.scoring.nucleotides import U_AS_T
from seqlattice.scoring.sequences import fold
from seqlattice.view.report import Placement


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


class _Edit(NamedTuple):
    """The reference from `start` up to `end` is replaced by `text`."""

    start: int
    end: int
    text: str


def _edits(placement: Placement, reference: str, read: str) -> Iterator[_Edit]:
    """Each mismatch and each gap, in the order of the reference."""
    for corners in reversed(linear_parts(placement)):
        for (i, j), (next_i, next_j) in pairwise(corners):
            if i == next_i or j == next_j:
                yield _Edit(i, next_i, read[j:next_j])
            else:
                for at in mismatches(reference[i:next_i], read[j:next_j]):
                    yield _Edit(i + at, i + at + 1, read[j + at])


def _normalized(edit: _Edit, reference: str) -> _Edit | None:
    """The same change, as far left and as short as it can be with a letter on both sides.

    None if it is none.
    """
    start, end, text = edit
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


def _without_overlaps(edits: Iterable[_Edit], reference: str) -> list[_Edit]:
    """The normalized edits. One that would reach into the one before it is joined with that."""
    kept: list[tuple[_Edit, _Edit]] = []  # each as the alignment has it, and normalized
    for edit in edits:
        normal = _normalized(edit, reference)
        while normal and kept and normal.start < kept[-1][1].end:
            earlier, _ = kept.pop()
            edit = _Edit(
                earlier.start, edit.end, earlier.text + reference[earlier.end : edit.start] + edit.text
            )
            normal = _normalized(edit, reference)
        if normal:
            kept.append((edit, normal))
    return [normal for _, normal in kept]


def variants(placement: Placement, spell: Callable[[str], str] = str) -> list[Variant]:
    """The variants that turn the covered part of the reference into that of the read.

    `spell` may merge letters.
    """
    reference, read = spell(fold(placement.reference[1])), spell(fold(aligned_read(placement)))
    if not placement.is_protein:  # U and T are one base, which is written as the reference writes it
        is_rna = "U" in reference and "T" not in reference
        reference, read = (
            text.replace("T", "U") if is_rna else text.translate(U_AS_T) for text in (reference, read)
        )
    edits = _without_overlaps(_edits(placement, reference, read), reference)
    return [Variant(start + 1, reference[start:end], text) for start, end, text in edits]
