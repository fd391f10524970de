"""Finds how genes are read: the strand and the frame of each, and its frameshifts.

This is a heuristic. Each gene starts in one frame, which `first_frames` chooses. It is then aligned with the
proteins of its relatives, and read anew if that fits them better than it costs.
"""

import functools
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from seqlattice.base.errors import Option
from seqlattice.base.notes import warn
from seqlattice.base.stages import in_stage
from seqlattice.base.text import some_of
from seqlattice.dp.codons import CodonAligner, Prices
from seqlattice.dp.optimum import optima, optimal_path
from seqlattice.engine import DELETE, INSERT, PAIR, Problem
from seqlattice.pairwise.first_frames import first_readings, is_whole
from seqlattice.parallel.pool import ordered_map
from seqlattice.scoring.defaults import family_scheme
from seqlattice.scoring.genetic_code import Reading, amino_acids, code_names, on_strand

HEURISTIC = "frames were found from stop codons and relatives"
NOT_THE_CODING_STRAND = "not all genes are on their coding strand"

_PRICES = Prices(frameshift=2.7, stop=2, overhanging_stop=1.5)
#: A gene that runs from ATG to a stop codon is likely to be whole, and so to have no partial codon.
_PRICES_IF_WHOLE = _PRICES._replace(partial=3)
#: What a gene's nearest relatives count, and by how many matches a new reading must be better.
WEIGHTS, _LEAST_GAIN = (0.7, 0.4, 0.3), 0.5
#: A gene is surely in frame if each stretch of this many codons has this many amino acids of its relative.
_STRETCH, _LEAST_SAME = 8, 3
#: A sequence does not look like a gene if it has this many stops and frameshifts, and one in this many
#: codons.
_MANY_FAULTS, _CODONS_PER_FAULT = 3, 100

#: Gives each gene's relatives, nearest first, from all proteins and whether each looks intact.
Relatives = Callable[[list[str], list[bool]], list[list[int]]]


class _Proposal(NamedTuple):
    fit: float
    reading: Reading


def read_genes(
    genes: Sequence[str | Reading],
    strands: Sequence[str],
    code: int,
    relatives: Relatives,
    threads: int | None,
) -> list[Reading]:
    """`strands` has those that each gene may lie on. A gene that is given as a reading keeps that."""
    readings = first_readings(genes, strands, code)
    open_ones = [at for at, gene in enumerate(genes) if isinstance(gene, str) and len(gene) >= 3]
    near: list[list[int]] = []
    for suspects in True, False, True:  # the intact ones are judged by relatives that have been mended
        intact = [not len(each.inner_stops()) and not _lacks_bases(each, code) for each in readings]
        if not (chosen := [at for at in open_ones if intact[at] != suspects]):
            continue
        near = near or relatives([each.protein for each in readings], intact)

        def proposal(at: int, near: list[list[int]] = near) -> _Proposal | None:
            return _better(readings[at], [readings[other].protein for other in near[at]], strands[at], code)

        found = in_stage("finding frames", ordered_map(proposal, chosen, threads=threads), len(chosen))
        proposals = {at: each for at, each in zip(chosen, found, strict=True) if each}
        # Two genes can be made to agree by breaking either. Mending the broken one gives the better fit.
        changed: set[int] = set()
        for at in sorted(proposals, key=lambda at: -proposals[at].fit):
            if own := proposal(at) if changed.intersection(near[at]) else proposals[at]:
                readings[at] = own.reading
                changed.add(at)
        near = [] if changed else near
    return readings


def _lacks_bases(reading: Reading, code: int) -> bool:
    """Whether the gene is whole, and yet is read with a partial codon."""
    return _partial_codons(reading) > 0 and is_whole(reading, code)


def _partial_codons(reading: Reading) -> int:
    return int(np.count_nonzero(np.diff(reading.borders) != 3)) - len(reading.frameshifts())


def _problem(a: str, b: str, mode: str = "global") -> Problem:
    return Problem(a, b, family_scheme("protein"), mode, notes=False)


def _better(reading: Reading, relatives: list[str], strands: str, code: int) -> _Proposal | None:
    if not relatives or (not _lacks_bases(reading, code) and _agrees(reading.protein, relatives[0])):
        return None
    aligners = [
        CodonAligner(_problem(each, "").a, family_scheme("protein"), "global", code) for each in relatives
    ]
    weights = np.array(WEIGHTS[: len(relatives)] if relatives[1:] else [1])

    @functools.cache
    def prices(strand: str) -> Prices:
        return _PRICES_IF_WHOLE if is_whole(reading._replace(strand=strand), code) else _PRICES

    def fit(own: Reading) -> float:
        scores = optima([(_problem(each, own.protein), False) for each in relatives])
        faults = len(own.frameshifts()), len(own.inner_stops()), _partial_codons(own), 0
        return float(sum(weights * scores) - aligners[0].match * sum(np.multiply(prices(own.strand), faults)))

    strand, proposals = _likelier_strand(reading, relatives[0], strands, code), []
    for aligner in aligners:
        own = aligner.align(reading.given, strand, prices=prices(strand)).reading
        if own.protein != reading.protein:
            proposals.append(_Proposal(fit(own), own))
        elif not len(own.inner_stops()):
            break
    best = max(proposals, key=lambda each: each.fit, default=None)
    return best if best and best.fit >= fit(reading) + _LEAST_GAIN * aligners[0].match else None


def _agrees(protein: str, relative: str) -> bool:
    """Whether no stretch of the protein differs enough from its relative to be out of frame."""
    problem = _problem(protein, relative)
    moves = optimal_path(problem)[1].moves()
    own, other = (np.frombuffer(text.encode(), np.uint8) for text in (protein, relative))
    same, is_paired = own == ord("X"), moves[moves != INSERT] == PAIR
    same[is_paired] |= own[is_paired] == other[moves[moves != DELETE] == PAIR]
    return bool(np.convolve(same, np.ones(_STRETCH, int), "valid").min() >= _LEAST_SAME)


def _likelier_strand(reading: Reading, relative: str, strands: str, code: int) -> str:
    """By the best local score of any frame. The present strand wins unless the other is clearly better."""
    if len(strands) == 1:
        return strands
    best = {}
    for strand in strands:
        letters = amino_acids(on_strand(reading.given, strand), code).decode()
        scores = optima([(_problem(relative, letters[frame::3], "local"), False) for frame in range(3)])
        best[strand] = max(scores) * (1.3 if strand == reading.strand else 1)
    return max(best, key=best.__getitem__)


def _note_other_strand(names: Sequence[str]) -> None:
    if names:
        warn(
            f"{NOT_THE_CODING_STRAND}: the reverse complement of {some_of(names)} reads "
            "better; to align that, give ",
            Option("strand", "both"),
        )


def note_other_code(names: Sequence[str], readings: Sequence[Reading], code: int) -> set[int]:
    """Name the genes that seem to need another genetic code, and give their places."""
    fitting = {
        at: [each for each in code_names() if _is_open(reading, each)]
        for at, reading in enumerate(readings)
        if len(reading.inner_stops()) >= 2 and not _is_open(reading, code)
    }
    foreign = [at for at, codes in fitting.items() if codes]
    if foreign:
        # A sequencing error can rule out the right code, so all with half of the most votes are named.
        votes = Counter(each for codes in fitting.values() for each in codes)
        likely = [each for each in sorted(votes) if 2 * votes[each] >= max(votes.values())]
        others = ", ".join(f"{each} ({code_names()[each]})" for each in likely[:4])
        warn(
            f"{some_of([names[at] for at in foreign])} may need another genetic code: there are inner stop "
            f"codons under code {code}, but none under {others}; to choose one, give ",
            Option("code", "N", "translate=N"),
        )
    return set(foreign)


def note_faults(names: Sequence[str], readings: Sequence[Reading], code: int, may_turn: bool) -> None:
    """Name the genes that are on the other strand or need another code, are not coding, or are broken."""
    if not may_turn:
        _note_other_strand([name for name, each in zip(names, readings, strict=True) if each.strand == "-"])
        names = [name for name, each in zip(names, readings, strict=True) if each.strand == "+"]
        readings = [each for each in readings if each.strand == "+"]
    shifted, stopped, noncoding = (list[str]() for _ in range(3))
    foreign = note_other_code(names, readings, code)
    for at in sorted(set(range(len(names))) - foreign):
        name, reading = names[at], readings[at]
        stops, shifts = len(reading.inner_stops()), len(reading.frameshifts())
        if stops > 1 and stops + shifts >= max(_MANY_FAULTS, len(reading.protein) / _CODONS_PER_FAULT):
            noncoding.append(name)
        else:
            shifted += [name] * bool(shifts)
            stopped += [name] * bool(stops)
    if noncoding:
        warn(f"{some_of(noncoding)} may not be coding, or may have introns: there are many stop codons")
    if shifted:
        warn(f"a frameshift was found in {some_of(shifted)}")
    if stopped:
        warn(f"there is an inner stop codon in {some_of(stopped)}")


def _is_open(reading: Reading, code: int) -> bool:
    """Whether the code has stop codons, and some frame has none of them inside."""
    letters = amino_acids(reading.bases(), code)[:-3]
    has_stops = b"*" in amino_acids("TAATAGTGA", code)
    return has_stops and any(b"*" not in letters[frame::3] for frame in range(3))
