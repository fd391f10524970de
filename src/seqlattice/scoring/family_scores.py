"""The scores and gap costs of a profile, estimated from the rows of a family.

Sequences are weighed by position (Henikoff and Henikoff). A column's letters are then mixed with
pseudocounts, the letters that a substitution matrix expects beside them (Altschul and others, "Gapped BLAST
and PSI-BLAST"). The more varied the family is, the less the pseudocounts weigh.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import InputError
from seqlattice.scoring import catalog
from seqlattice.scoring.alphabet import Alphabet
from seqlattice.scoring.gaps_by_position import ByPosition, Gaps
from seqlattice.scoring.nucleotides import IUPAC_CODES
from seqlattice.scoring.sequences import Record

#: The codes of a grid besides the standard letters: an unknown letter or a place beyond the row's ends, and a
#: dash within the row.
MISSING, DELETED = 254, 255

#: Scores are in half bits, to the nearest half. That is as fine as still fits the scan's lanes of 8 bits.
_UNITS_PER_BIT, _STEP = 2, 0.5
_LEAST_SCORE = -12

Floats = NDArray[np.float64]


class Prior(NamedTuple):
    """What is expected of a family before it is seen. The numbers were tuned on searches of SCOP domains."""

    #: The standard letters, and for each further letter those that it stands for.
    letters: str
    ambiguous: dict[str, str]
    background: Floats
    #: For each letter, the probability of each letter in a relative.
    substitutions: Floats
    #: How many sequences the pseudocounts weigh as.
    pseudocounts: float
    #: The cost of a gap where the family has none, in half bits.
    open: float
    extend: float
    #: Added to every score, which lets a hit run on through a weak stretch.
    bonus: float = 0


#: The share of rows that are expected to start a gap at a position, and how many rows that guess weighs as.
_GAP_RATE, _GAP_PSEUDOCOUNTS = 0.02, 2
#: How much cheaper a gap opens for each doubling of that share.
_UNITS_PER_DOUBLING = 1.5
#: The least opening, however many rows have the gap.
_LEAST_OPENING = 2
#: A longer profile gets less of the bonus, or its hits by chance would grow with the lengths themselves.
_BONUS_LENGTH = 200
#: Each column's number of independent rows is found from this many columns on each side.
_WINDOW = 15
#: A column's evidence grows with this power of that number, less one.
_EVIDENCE_POWER = 1.3


@functools.cache
def prior_for(sequence_type: str) -> Prior:
    if sequence_type == "nucleotide":  # relatives are about 70% identical, with transitions twice as likely
        chances = np.array(
            [[7, 0.75, 1.5, 0.75], [0.75, 7, 0.75, 1.5], [1.5, 0.75, 7, 0.75], [0.75, 1.5, 0.75, 7]]
        )
        ambiguous = {code: bases for code, bases in IUPAC_CODES.items() if len(bases) > 1}
        return Prior("ACGT", ambiguous, np.full(4, 0.25), chances / 10, 0.5, 10, 2.5)
    letters, scores = catalog.table("PFASUM31")
    index = [letters.index(letter) for letter in catalog.AMINO_ACIDS]
    odds = np.exp2(scores[np.ix_(index, index)].astype(np.float64) / 3)  # its scores are in thirds of a bit
    background = np.linalg.solve(odds, np.ones(len(index))).round(6)  # under which the mean odds are 1
    chances = odds * background
    return Prior(
        catalog.AMINO_ACIDS,
        {**catalog.AMBIGUOUS_AMINO_ACIDS, "*": catalog.AMINO_ACIDS},
        background / background.sum(),
        chances / chances.sum(axis=1, keepdims=True),
        pseudocounts=9,
        open=8,
        extend=1.5,
        bonus=0.15,
    )


class Family(NamedTuple):
    """Rows over the positions of a profile."""

    sequence_type: str
    #: By row and position: a standard letter's index, `MISSING` or `DELETED`.
    grid: NDArray[np.uint8]
    #: By row: whether it has further residues before each position, and after the last.
    inserts: NDArray[np.bool_]

    def joined(self, other: "Family") -> "Family":
        grid, inserts = np.vstack([self.grid, other.grid]), np.vstack([self.inserts, other.inserts])
        return Family(self.sequence_type, grid, inserts)


def letter_codes(name: str, text: str, sequence_type: str) -> NDArray[np.uint8]:
    """The grid's code for each letter of a text without dashes."""
    codes = np.frombuffer(_alphabet(sequence_type).encode(text, name), np.uint8)
    return np.where(codes < len(prior_for(sequence_type).letters), codes, MISSING).astype(np.uint8)


@functools.cache
def _alphabet(sequence_type: str) -> Alphabet:
    aliases = {"U": "T"} if sequence_type == "nucleotide" else {}
    return Alphabet(prior_for(sequence_type).letters + "?", aliases=aliases, unknown="?", source="a sequence")


def family_of(rows: Sequence[Record], sequence_type: str) -> Family:
    """The columns in which at least half of the rows that reach them, by weight, have a residue."""
    if not rows:
        raise InputError("a profile needs an alignment of at least one row")
    grid = np.full((len(rows), len(rows[0][1])), MISSING, np.uint8)
    filled = np.zeros(grid.shape, bool)
    for index, (name, row) in enumerate(rows):
        if len(row) != grid.shape[1]:
            raise InputError(
                f"the rows must be equally long, but {rows[0][0]!r} has {grid.shape[1]} columns and {name!r} "
                f"has {len(row)}; align them first",
                record=name,
            )
        row = row.replace(".", "-")
        codes = letter_codes(name, row.replace("-", ""), sequence_type)
        filled[index] = np.frombuffer(row.encode("ascii", "replace"), np.uint8) != ord("-")
        grid[index, len(row) - len(row.lstrip("-")) : len(row.rstrip("-"))] = DELETED
        grid[index, filled[index]] = codes
    present = grid < MISSING
    if not present.any():
        raise InputError("a profile needs an alignment with at least one known residue")
    weights = _weights(grid, len(prior_for(sequence_type).letters))
    residues, dashes = (_weighted(weights, each) for each in (present, grid == DELETED))
    # The overhang of a few rows is no part of the family.
    kept = (
        (residues >= dashes) & filled.any(axis=0) & (residues >= 0.1 * residues.max() * present.any(axis=0))
    )
    if not kept.any():
        kept = residues == residues.max()
    passed = np.cumsum(filled & ~kept, axis=1, dtype=np.int32)[:, kept]
    inserts = np.pad(np.diff(passed, axis=1) > 0, ((0, 0), (1, 1)))
    return Family(sequence_type, grid[:, kept], inserts)


def _weighted(weights: Floats, marks: NDArray[np.bool_]) -> Floats:
    """For each column, the weight of the marked rows. Unlike a BLAS, this adds in one order everywhere."""
    rows, columns = np.nonzero(marks)
    return np.bincount(columns, weights[rows], marks.shape[1]).astype(np.float64)


def _weights(grid: NDArray[np.uint8], letters: int) -> Floats:
    """Each column gives equal weight to its distinct letters, and each of those shares it among its rows."""
    rows, columns = np.nonzero(grid < MISSING)
    cells = columns * letters + grid[rows, columns]
    counts = np.bincount(cells, minlength=grid.shape[1] * letters)
    kinds = np.count_nonzero(counts.reshape(-1, letters), axis=1)
    # A column of few rows would give those most of the weight, so it has a say in proportion to its rows.
    shares = np.bincount(columns)[columns] / (kinds[columns] * counts[cells])
    weights = np.bincount(rows, shares, len(grid)) / np.maximum(np.bincount(rows, minlength=len(grid)), 1)
    return (weights / max(weights.sum(), 1e-300)).astype(np.float64)


def estimate(family: Family) -> tuple[str, Floats, Gaps, str]:
    """A profile's letters, scores, gap costs and consensus."""
    prior, grid = prior_for(family.sequence_type), family.grid
    size, length = len(prior.letters), grid.shape[1]
    weights = _weights(grid, size)
    rows, columns = np.nonzero(grid < MISSING)
    counts = np.bincount(columns * size + grid[rows, columns], weights[rows], length * size).reshape(-1, size)
    totals = counts.sum(axis=1)
    seen = np.where(totals[:, None] > 0, counts / np.maximum(totals, 1e-300)[:, None], prior.background)

    # The number of independent rows: how many letters the columns nearby have, as their entropy counts them.
    entropy = -(seen * np.log(np.maximum(seen, 1e-300))).sum(axis=1)
    own, around = (_nearby(each) for each in (entropy * totals, totals))
    independent = np.exp(own / np.maximum(around, 1e-300))
    independent = 1 + (independent - 1) * np.minimum(
        totals * (2 * _WINDOW + 1) / np.maximum(around, 1e-300), 1
    )
    evidence = ((independent - 1) ** _EVIDENCE_POWER)[:, None]
    expected = (seen[:, :, None] * prior.substitutions).sum(axis=1)
    odds = (
        (evidence * seen + prior.pseudocounts * expected) / (evidence + prior.pseudocounts) / prior.background
    )
    scores = _UNITS_PER_BIT * np.log2(odds) + prior.bonus * min(1, _BONUS_LENGTH / length)

    # An ambiguous letter has the mean score of its meanings, so that a run of them is no hit.
    meanings = [
        np.array([x in each for x in prior.letters]) * prior.background for each in prior.ambiguous.values()
    ]
    scores = np.column_stack([scores, *((scores * each).sum(axis=1) / each.sum() for each in meanings)])
    unknown = "N" if family.sequence_type == "nucleotide" else "X"
    consensus = "".join(
        prior.letters[best] if total else unknown
        for best, total in zip(seen.argmax(axis=1), totals, strict=True)
    )
    gaps = _gap_costs(family, weights, independent, prior)
    return prior.letters + "".join(prior.ambiguous), _rounded(scores.clip(min=_LEAST_SCORE)), gaps, consensus


def _nearby(values: Floats) -> Floats:
    """The sum over the window round each column."""
    running = np.cumsum(np.pad(values, (_WINDOW + 1, _WINDOW)))
    return running[2 * _WINDOW + 1 :] - running[: -2 * _WINDOW - 1]


def _rounded(units: Floats) -> Floats:
    return np.round(units / _STEP) * _STEP + 0.0


def _gap_costs(family: Family, weights: Floats, independent: Floats, prior: Prior) -> Gaps:
    """A gap costs less by the log of how much more often than expected the family has one there."""
    deleted = family.grid == DELETED
    reaching = np.maximum(_weighted(weights, family.grid != MISSING), 1e-300)
    starting = deleted & ~np.pad(deleted, ((0, 0), (1, 0)))[:, :-1]

    def opening(marks: NDArray[np.bool_]) -> Floats:
        share = np.minimum(_weighted(weights, marks) / reaching, 1)
        rate = (share * independent + _GAP_RATE * _GAP_PSEUDOCOUNTS) / (independent + _GAP_PSEUDOCOUNTS)
        usual = _GAP_RATE * _GAP_PSEUDOCOUNTS / (1 + _GAP_PSEUDOCOUNTS)
        return _rounded((prior.open - _UNITS_PER_DOUBLING * np.log2(rate / usual)).clip(min=_LEAST_OPENING))

    extension = _rounded(prior.extend * (1 - _weighted(weights, deleted) / reaching)).clip(min=_STEP)
    insertion = np.append(opening(family.inserts[:, :-1]), prior.open)
    return Gaps(ByPosition(insertion, prior.extend), ByPosition(opening(starting), extension))
