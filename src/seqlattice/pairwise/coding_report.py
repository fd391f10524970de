"""The codons of an alignment by translation, what changed in the protein, and how that is shown."""

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from seqlattice.base.errors import InputError
from seqlattice.dp.codons import Prices
from seqlattice.engine import DELETE, INSERT, Path, Problem
from seqlattice.pairwise.frames import HEURISTIC
from seqlattice.pairwise.orientation import Orientation, core_path, free_overhangs
from seqlattice.pairwise.report import PairReport, Statistics
from seqlattice.scoring.genetic_code import Reading, centred, code_names, codon_row
from seqlattice.scoring.nucleotides import U_AS_T
from seqlattice.scoring.numbers import unscale
from seqlattice.view.report import AlignedRows, Hit, Placement
from seqlattice.view.values import Row

#: The heading lists at most this many changes of each kind.
_LISTED = 60


class Codons(NamedTuple):
    """The alignment of the proteins, and how they were read."""

    problem: Problem
    score: int
    path: Path
    #: None stands for a sequence that was given as a protein.
    readings: tuple[Reading | None, ...]
    code: int
    #: On the problem's scale, if the score includes those of the last reading.
    prices: Prices | None

    def core(self) -> "Codons":
        return self._replace(path=core_path(self.problem, self.path))

    def rows(self) -> tuple[str, str]:
        """An amino acid is followed by two dashes."""
        rows, ends = self.problem.rows(self.path), self.path.corners()[:, [0, -1]].tolist()
        a, b = (
            codon_row(row, reading.codons(*own)) if reading else "".join([f"{letter}--" for letter in row])
            for row, reading, own in zip(rows, self.readings, ends, strict=True)
        )
        return a, b

    def frameshifts(self, side: int | None = None) -> tuple[int, ...]:
        """By default those of every sequence of nucleotides."""
        chosen = self.readings if side is None else [self.readings[side]]
        return tuple(at for each in chosen if each for at in each.positions(each.frameshifts()))

    def column_scores(self) -> list[int]:
        scores: list[int] = self.problem.column_scores(self.path)
        if not self.prices or not scores:
            return scores
        side = int(self.readings[1] is not None)
        reading, moves = self.readings[side], self.path.moves()
        assert reading
        is_codon, is_residue = (moves != (INSERT, DELETE)[each] for each in (side, 1 - side))
        first = (self.path.i, self.path.j)[side]
        numbers = first + np.cumsum(is_codon) - 1
        is_broken = is_codon & (np.diff(reading.borders, append=0)[numbers] < 3)
        # Broken codons are neither scored by the matrix nor part of any gap.
        whole = np.flatnonzero(~is_broken)
        found, cells = np.zeros(len(moves), np.int64), self.path.cells()
        found[whole] = np.array(scores)[whole]
        for run in np.split(whole, np.flatnonzero(np.diff(whole) > 1) + 1) if is_broken.any() else ():
            if len(run):
                found[run] = self.problem.column_scores(
                    Path.from_moves(moves[run], *cells[:, run[0]].tolist())
                )
        residues = (self.path.j, self.path.i)[side] + np.cumsum(is_residue)
        is_inside = is_residue | ((residues > 0) & (residues < len(self.problem.texts[1 - side])))
        found -= int(self.prices.frameshift) * (is_codon & np.isin(numbers, reading.frameshifts()))
        found -= int(self.prices.stop) * (is_codon & is_inside & np.isin(numbers, reading.inner_stops()))
        return list(found.tolist())


class _Column(NamedTuple):
    """One of the proteins' alignment: the reference's amino acid with its number, and the other's."""

    old: str
    number: int
    new: str
    old_codon: str
    new_codon: str

    @property
    def is_broken(self) -> bool:
        return any(0 < codon.count("-") < 3 for codon in (self.old_codon, self.new_codon))


def changes(codons: Codons, reference: int) -> Iterator[tuple[str, bool]]:
    """What changed in the protein, as `N501Y`, `H69del`, `ins214EPE` or `K12fs`, and whether that is silent.

    Unknown amino acids and the parts that only one gene reaches are no changes.
    """
    order, reading = 1 - 2 * reference, codons.readings[reference]
    assert reading
    (old, new), bases = codons.problem.rows(codons.path)[::order], codons.rows()[::order]
    old_bases, new_bases = (row.upper().translate(U_AS_T) for row in bases)
    number = int((np.diff(reading.borders)[: (codons.path.i, codons.path.j)[reference]] == 3).sum())
    columns = []
    for at, (x, y) in enumerate(zip(old, new, strict=True)):
        old_codon, new_codon = old_bases[3 * at : 3 * at + 3], new_bases[3 * at : 3 * at + 3]
        number += "-" not in old_codon or (x != "-" != y and at > 0)
        columns.append(_Column(x, number, y, old_codon, new_codon))
    known = [at for at, each in enumerate(columns) if "-" not in each.old_codon + each.new_codon]
    inside = columns[known[0] : known[-1] + 1] if known else []
    near_breaks = {each.number + step for each in inside if each.is_broken for step in (0, "-" in each.old)}
    for is_insertion, run in groupby(inside, lambda each: each.old == "-" and not each.is_broken):
        own = list(run)
        if is_insertion and (added := "".join(each.new for each in own)).strip("X"):
            yield f"ins{own[0].number}{added}", False
        for x, number, y, old_codon, new_codon in () if is_insertion else own:
            if _Column(x, number, y, old_codon, new_codon).is_broken:
                yield (
                    f"{x if x != '-' else next(c.old for c in inside if c.number == number)}{number}fs",
                    False,
                )
            elif "X" in (x, y) or number in near_breaks:
                continue
            elif x != y:
                yield f"{x}{number}{y if y != '-' else 'del'}", False
            elif any(p != q and {p, q} <= set("ACGT") for p, q in zip(old_codon, new_codon, strict=True)):
                yield f"{x}{number}=", True


class CodingReport(PairReport):
    def __init__(
        self,
        problem: Problem,
        score: Any,
        path: Path,
        orientation: Orientation,
        statistics: Statistics | None,
        codons: Codons,
    ) -> None:
        super().__init__(problem, score, path, orientation, statistics)
        self.codons, self.score = codons, unscale(codons.score, codons.problem.scale)
        self.scored = codons.problem
        self._are_genes = all(codons.readings)
        if self._are_genes:
            self._facts.setdefault("heuristic", HEURISTIC)

    @property
    def rows(self) -> tuple[str, str]:
        return self.codons.rows()

    def _faults(self, side: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
        """The frameshifts of a sequence, and its inner stops. Beside a protein, only those that face it."""
        if not (reading := self.codons.readings[side]):
            return (), ()
        stops = reading.inner_stops()
        if not self._are_genes:
            first, end = self.paired.corners()[side, [0, -1]]
            stops = stops[(stops >= first) & (stops < end)]
        return self.codons.frameshifts(side), reading.positions(stops)

    @cached_property
    def _changes(self) -> dict[str, list[str]]:
        found = list(changes(self.codons, self.orientation.reference)) if self._are_genes else []
        kinds = {"changes": False, "silent_changes": True} if self._are_genes else {}
        return {key: [text for text, is_silent in found if is_silent == own] for key, own in kinds.items()}

    def _fault_fields(self, first: int) -> dict[str, list[int]]:
        kinds = enumerate(("frameshifts", "inner_stops"))
        return {
            f"{'ab'[side]}_{kind}": [at + first for at in self._faults(side)[index]]
            for index, kind in kinds
            for side in (0, 1)
        }

    def heading(self) -> Row:
        code = self.codons.code
        lines = {**super().heading(), "genetic code": f"{code} ({code_names()[code]})"}
        if self._are_genes:
            same, columns = self.codons.problem.cigar(self.codons.path)[1], len(self._shown.path)
            lines["in the protein"] = f"{same}/{columns} ({same / max(columns, 1):.1%}) identical"
        for key, places in self._fault_fields(1).items():
            if places:
                lines[f"{key[2:].replace('_', ' ')} in {key[0]}"] = _listed(list(map(str, places)))
        for key, texts in self._changes.items():
            lines[key.replace("_", " ")] = _listed(texts) or "none"
        return lines

    def fields(self) -> Row:
        return {
            **super().fields(),
            "code": self.codons.code,
            "translated_rows": self.codons.problem.rows(self.codons.path),
            "frameshifts": self.codons.frameshifts(),
            **self._fault_fields(0),
            **self._changes,
        }

    def last_columns(self) -> Row:
        return {**super().last_columns(), "code": self.codons.code, **self._fault_fields(1), **self._changes}

    def hit(self) -> Hit:
        return super().hit()._replace(is_query_turned=self.orientation.read == 0 and not self._are_genes)

    @property
    def _shown(self) -> Codons:
        return self.codons.core() if self._shows_core else self.codons

    def _in_codons(self, codons: Codons) -> AlignedRows:
        proteins = PairReport(codons.problem, codons.score, codons.path).alignments()[0]
        rows, starts, numbering = codons.rows(), list(proteins.starts), []
        for side, reading in enumerate(codons.readings):
            strand = reading.strand if reading else "+"
            starts[side] = int(reading.borders[starts[side]]) if reading else starts[side]
            numbering.append(partial(Orientation(side, self.orientation.given, strand).position, side))
        if self._are_genes:
            pairs = zip(*(row.upper().translate(U_AS_T) for row in rows), strict=True)
            marks = "".join(" " if "-" in pair else ".|"[pair[0] == pair[1]] for pair in pairs)
        else:
            marks = centred(proteins.marks)
        return proteins._replace(
            rows=rows,
            starts=starts,
            marks=marks,
            score=self.score,
            numbering=numbering,
            translations=[centred(row) for row in proteins.rows],
        )

    def alignments(self) -> list[AlignedRows]:
        return [self._in_codons(self.codons)]

    def displayed(self) -> list[tuple[str, AlignedRows]]:
        """A protein stands over the middle of its codons, and has no translation."""
        own, codons = self._in_codons(self._shown), self.codons
        rows, translations = list(own.rows), list(own.translations)
        for side in (side for side in (0, 1) if not codons.readings[side]):
            rows[side], translations[side] = translations[side].replace(" - ", "---"), ""
        before = free_overhangs(codons.problem, codons.path)[0] if self._shows_core else 0
        return [("", own._replace(rows=rows, translations=translations, columns_before=3 * before))]

    def placements(self) -> list[Placement]:
        if not self._are_genes:
            raise InputError(
                "a protein with DNA has no variants, and no place in SAM, PAF or VCF; use tsv, json or blast6"
            )
        return [each._replace(score=self.score) for each in super().placements()]


def _listed(texts: list[str]) -> str:
    return " ".join(texts[:_LISTED]) + f" and {len(texts) - _LISTED:,} more" * (len(texts) > _LISTED)
