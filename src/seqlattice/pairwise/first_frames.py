"""The strand and the frame in which each gene is read at first, before any frameshift is looked for.

Alone, a gene is read in the frame with the fewest stop codons. But a short or GC-rich gene is often open in
several frames, and close relatives that are read in the same wrong one would confirm each other. So related
genes are first brought into one frame.
"""

import functools
from collections.abc import Sequence

from seqlattice.base.interrupt import interruptible
from seqlattice.dp.odds import built_in_model
from seqlattice.dp.plain_scores import scoring_plan, significant_score
from seqlattice.scoring.genetic_code import Reading, amino_acids, in_frame, on_strand

#: A strand, and where along it the first whole codon starts.
Frame = tuple[str, int]

#: At most this many groups of relatives are formed. Each costs up to six local scores for every gene left.
_MOST_GROUPS = 16
#: When a group chooses its frame, a gene that has to be reverse-complemented counts with this share.
_MINUS_SHARE = 0.95


class _Gene:
    """One that is `settled` keeps its reading."""

    def __init__(self, given: str | Reading, strands: str, code: int) -> None:
        self.strands, self.code = strands, code
        self.reading = own = plain_reading(given, strands, code) if isinstance(given, str) else given
        self.settled = not isinstance(given, str) or len(given) < 3 or _is_complete(own, code)
        self.frame: Frame = own.strand, int(own.borders[:2][-1]) % 3

    @functools.cached_property
    def _amino_acids(self) -> dict[str, str]:
        bases = {strand: on_strand(self.reading.given, strand) for strand in "+-"}
        return {strand: amino_acids(own, self.code).decode() for strand, own in bases.items()}

    def protein(self, frame: Frame) -> str:
        return self.reading.protein if frame == self.frame else self._amino_acids[frame[0]][frame[1] :: 3]

    def open_stretch(self, frame: Frame) -> str:
        """The longest run of amino acids without a stop."""
        return max(self.protein(frame).split("*"), key=len)

    def frame_that_matches(self, protein: bytes) -> Frame | None:
        """The frame with the best local score against the protein, unless chance explains that."""
        plan, own = scoring_plan("protein", "local"), translation_codes(self.reading.protein)
        least = float(significant_score("protein", len(protein) * len(own)))
        scores = {self.frame: plan.score(protein, own)}
        if not self.settled and scores[self.frame] < 2 * least:
            for frame in ((strand, start) for strand in self.strands for start in range(3)):
                if frame != self.frame:
                    scores[frame] = plan.score(protein, translation_codes(self.protein(frame)))
        best = max(scores, key=scores.__getitem__)
        return best if scores[best] >= least else None

    def moved(self, frame: Frame, flipped: bool, step: int) -> Frame:
        """The frame whose codons begin `step` bases further on, and lie on the other strand if `flipped`."""
        strand, start = frame[0], frame[1] + step
        if flipped:
            strand, start = "+-"[strand == "+"], len(self.reading.given) - start
        return strand, start % 3


def first_readings(genes: Sequence[str | Reading], strands: Sequence[str], code: int) -> list[Reading]:
    """`strands` has those that each gene may lie on. A gene that is given as a reading keeps that."""
    every = [_Gene(gene, own, code) for gene, own in zip(genes, strands, strict=True)]
    waiting = sorted(every, key=lambda gene: (not gene.settled, -len(gene.open_stretch(gene.frame))))
    for _ in range(_MOST_GROUPS):
        if len(waiting) < 2 or all(gene.settled for gene in waiting):
            break
        leader, *others = waiting
        protein = translation_codes(leader.open_stretch(leader.frame))
        group = {gene: frame for gene in interruptible(others) if (frame := gene.frame_that_matches(protein))}
        _bring_into_one_frame({leader: leader.frame, **group}, code)
        waiting = [gene for gene in others if gene not in group]
    return [gene.reading for gene in every]


def _bring_into_one_frame(group: dict[_Gene, Frame], code: int) -> None:
    """The frames that are given match each other, and still do if all are moved alike. Of the moves that
    give some gene the frame that it has alone, the one with the longest open stretches is taken."""
    possible = []
    for flipped, step in ((flipped, step) for flipped in (False, True) for step in range(3)):
        frames = {gene: gene.moved(frame, flipped, step) for gene, frame in group.items()}
        if any(frame == gene.frame for gene, frame in frames.items()) and all(
            frame == gene.frame if gene.settled else frame[0] in gene.strands
            for gene, frame in frames.items()
        ):
            possible.append(frames)
    for gene, (strand, start) in max(possible, key=_open_length).items():
        if (strand, start) != gene.frame:
            given = gene.reading.given
            gene.reading = Reading.of(given, strand, in_frame(0, len(given), start), code)


def _open_length(frames: dict[_Gene, Frame]) -> float:
    return sum(
        len(gene.open_stretch(frame)) * (1 if frame[0] == "+" else _MINUS_SHARE)
        for gene, frame in frames.items()
    )


def translation_codes(protein: str) -> bytes:
    """The codes that `scoring_plan` reads."""
    return built_in_model("protein").alphabet.encode(protein, "a translation")


def plain_reading(gene: str, strands: str, code: int) -> Reading:
    """The frame with the fewest inner stops. The other strand is taken only if it is plainly the open one."""
    frames = []
    for strand in strands:
        letters = amino_acids(on_strand(gene, strand), code)[:-3]
        frames += [(letters[frame::3].count(b"*"), strand, frame) for frame in range(3)]
    stops, strand, frame = min(frames[:3])
    if (other := min(frames))[0] <= (stops - 2) / 4:
        _, strand, frame = other
    return Reading.of(gene, strand, in_frame(0, len(gene), frame), code)


def is_whole(reading: Reading, code: int) -> bool:
    """Whether the gene runs from ATG to a stop codon."""
    bases = reading.bases()
    return amino_acids(bases[:3], 1) + amino_acids(bases[-3:], code) == b"M*"


def _is_complete(reading: Reading, code: int) -> bool:
    """Whether it is whole, and is read from its first base to its last in whole codons without a stop."""
    in_codons = 3 * len(reading.protein) == len(reading.given)
    return in_codons and is_whole(reading, code) and not len(reading.inner_stops())
