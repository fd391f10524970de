"""How the alignment of two sequences describes itself."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any, NamedTuple

from seqlattice.engine import DELETE, INSERT, PAIR, Path, Problem
from seqlattice.pairwise.orientation import Orientation, as_given, between_pairs, core_path, free_overhangs
from seqlattice.scoring.defaults import EDIT_MATRICES
from seqlattice.scoring.numbers import unscale
from seqlattice.scoring.sequence_type import guess_type
from seqlattice.scoring.sequences import description_of
from seqlattice.scoring.tokens import TOKEN_TYPE, not_for_tokens
from seqlattice.view.report import AlignedRows, Chance, Hit, Placement, Report
from seqlattice.view.tokens import gap_line, plain_rows
from seqlattice.view.values import Row, bits_text, evalue_text

#: Gives the E-value and the bits of a hit from its problem, score and path; None if its scheme has none.
Statistics = Callable[[Problem, int, Path], Chance | None]


class Counts(NamedTuple):
    """The columns of each kind in an alignment, and its number of gaps."""

    matches: int
    mismatches: int
    insertions: int
    deletions: int
    gaps: int


def counts_of(problem: Problem, path: Path) -> Counts:
    columns, gaps = {PAIR: 0, INSERT: 0, DELETE: 0}, 0
    for move, length in path.runs():
        columns[move] += length
        gaps += move != PAIR
    matches = problem.cigar(path)[1]
    return Counts(matches, columns[PAIR] - matches, columns[INSERT], columns[DELETE], gaps)


class PairReport(Report):
    """Reports of winners and sweeps build on its parts."""

    def __init__(
        self,
        problem: Problem,
        score: int,
        path: Path,
        orientation: Orientation | None = None,
        statistics: Statistics | None = None,
    ) -> None:
        super().__init__()
        self.problem, self.path = problem, path
        #: The problem whose scheme gave the score.
        self.scored = problem
        self.orientation = orientation or as_given(problem)
        self.score = unscale(score, problem.scale)
        self.has_tokens = problem.scheme_type == TOKEN_TYPE
        self._chance = statistics(problem, score, path) if statistics else None
        #: What only some kinds of alignment have to say. It comes last in every format.
        self._facts: dict[str, Any] = (
            {"round": self._chance.round} if self._chance and self._chance.round else {}
        )
        self._facts.update(getattr(statistics, "facts", {}))

    @cached_property
    def _cigar_and_identities(self) -> tuple[str, int]:
        return self.problem.cigar(self.path)

    @cached_property
    def core(self) -> Path:
        return core_path(self.problem, self.path)

    @property
    def paired(self) -> Path:
        return between_pairs(self.path)

    @property
    def cigar(self) -> str:
        return self._cigar_and_identities[0]

    @property
    def identity(self) -> float:
        return self._cigar_and_identities[1] / max(len(self.path), 1)

    @property
    def core_identity(self) -> float:
        return self._cigar_and_identities[1] / max(len(self.core), 1)

    @property
    def rows(self) -> tuple[str, str]:
        return self.problem.rows(self.path)

    @property
    def _shows_core(self) -> bool:
        return self.problem.mode in ("infix", "overlap")

    def pair_lines(self) -> Row:
        problem, orientation = self.problem, self.orientation
        facts = [f"{len(text)} {'tokens' if self.has_tokens else 'letters'}" for text in orientation.given]
        if orientation.rotation is not None:
            facts[orientation.reference] += ", circular"
        lines = {key: f"{name} ({fact})" for key, name, fact in zip("ab", problem.names, facts, strict=True)}
        lines["mode"] = problem.mode
        if orientation.strand == "-":
            lines["strand"] = f"- ({'ab'[orientation.read]} is shown as its reverse complement)"
        if orientation.rotation is not None and problem.mode == "global":
            proof = "proven best" if orientation.proven else "the best found, not proven"
            start = f"{'ab'[orientation.reference]} starts at its position {orientation.rotation + 1}"
            lines["rotation"] = f"{orientation.rotation} ({start}), {proof}"
        return lines

    def region(self, path: Path, index: int) -> str:
        """A path's first and last position on one sequence. Over the origin the last may be the smaller."""
        start, end = self.orientation.span(path)[index]
        return f"{start + 1}-{(end - 1) % len(self.orientation.given[index]) + 1}" if start < end else "none"

    def identity_line(self) -> Row:
        """Free overhangs of an infix or an overlap do not count."""
        shown = self.core if self._shows_core else self.path
        gaps = sum(length for move, length in shown.runs() if move != PAIR)
        identities = self._cigar_and_identities[1]
        regions = f"{self.region(shown, 0)} of a, {self.region(shown, 1)} of b"
        lines = {"aligned": regions} if self._shows_core else {}
        share = identities / max(len(shown), 1)
        return {**lines, "identity": f"{identities}/{len(shown)} ({share:.1%}), {gaps} in gaps"}

    def summary_with(self, scores: Row) -> Row:
        """A line of TSV, with these columns after the names."""
        (a_start, a_end), (b_start, b_end) = self.orientation.span(self.path)
        return {
            "a": self.problem.names[0],
            "b": self.problem.names[1],
            **scores,
            "identity": round(self.identity, 4),
            "columns": len(self.path),
            "a_start": a_start + 1,
            "a_end": a_end,
            "b_start": b_start + 1,
            "b_end": b_end,
            "cigar": self.cigar,
        }

    def heading(self) -> Row:
        detected = self.scored.detected
        scheme = f"{self.scored.scheme}" + (f" (the default for {detected} sequences)" if detected else "")
        lines = {**self.pair_lines(), "scheme": scheme, "score": self.score}
        if self._chance:
            lines |= {"bits": bits_text(self._chance.bits), "E-value": evalue_text(self._chance.evalue)}
        lines |= {**self._facts, **self.identity_line()}
        return {**lines, **self._token_lines()} if self.has_tokens else lines

    def _token_lines(self) -> Row:
        """The counts that a word error rate is made from, with a as the reference."""
        shown = self.core if self._shows_core else self.path
        _, substituted, inserted, deleted, _ = counts_of(self.problem, shown)
        edits = f"{substituted} substituted, {deleted} deleted, {inserted} inserted"
        return {"edits": edits, **gap_line(self.problem.rows(shown))}

    def summary(self) -> list[Row]:
        return [self.summary_with({"score": self.score})]

    def _rotation_fields(self) -> Row:
        orientation = self.orientation
        fields = {"rotation": orientation.rotation, "rotation_proven": orientation.proven}
        return {} if orientation.rotation is None else fields

    def _chance_fields(self) -> Row:
        return {"evalue": self._chance.evalue, "bits": self._chance.bits} if self._chance else {}

    def fields(self) -> Row:
        return {
            "names": self.problem.names,
            "rows": plain_rows(self.rows) if self.has_tokens else self.rows,
            "score": self.score,
            "scheme": self.scored.scheme,
            "mode": self.problem.mode,
            "detected": self.scored.detected,
            "identity": self.identity,
            "cigar": self.cigar,
            "coordinates": self.orientation.corners(self.path),
            "strand": self.orientation.strand,
            "span": self.orientation.span(self.core),
            "core_identity": self.core_identity,
            **self._rotation_fields(),
            **self._chance_fields(),
            "counts": counts_of(self.problem, self.path)._asdict(),
            **self._facts,
        }

    def core_columns(self) -> Row:
        """The TSV columns that say where the core lies."""
        (a_start, a_end), (b_start, b_end) = self.orientation.span(self.core)
        return {
            "strand": self.orientation.strand,
            "core_identity": round(self.core_identity, 4),
            "core_a_start": a_start + 1,
            "core_a_end": a_end,
            "core_b_start": b_start + 1,
            "core_b_end": b_end,
            **self._rotation_fields(),
        }

    def last_columns(self) -> Row:
        used = {"type": self.problem.known_type, "scheme": self.scored.scheme.name}
        return {
            **used,
            **self.core_columns(),
            **self._chance_fields(),
            **counts_of(self.problem, self.path)._asdict(),
            **self._facts,
        }

    def hit(self) -> Hit:
        runs = self.core.runs()
        return Hit(
            self.problem.names,
            list(map(len, self.orientation.given)),
            self.orientation.span(self.paired),
            self.orientation.strand,
            self.score,
            self._chance,
            columns=len(self.core),
            pairs=sum(length for move, length in runs if move == PAIR),
            identities=self._cigar_and_identities[1],
            gaps=sum(move != PAIR for move, _ in runs),
        )

    def _spelled(self, path: Path) -> AlignedRows:
        problem, orientation = self.problem, self.orientation
        rows, gap = problem.rows(path), None if self.has_tokens else "-"
        compared = rows if self.has_tokens else path.rows(*problem.letters())
        marks = "".join(
            " " if gap in (x, y) else "|" if x is y or x == y else ":" if score > 0 else "."
            for x, y, score in zip(*compared, problem.column_scores(path), strict=True)
        )
        if problem.scheme.matrix.name in EDIT_MATRICES:
            marks = "".join(
                mark if mark == " " else ".|"[not score]
                for mark, score in zip(marks, problem.column_scores(path), strict=True)
            )
        return AlignedRows(
            problem.names,
            rows,
            (path.i, path.j),
            marks,
            problem.scheme,
            self.score,
            list(map(description_of, problem.names)),
            () if orientation.is_as_given else [partial(orientation.position, index) for index in (0, 1)],
        )

    def alignments(self) -> list[AlignedRows]:
        return [self._spelled(self.path)]

    def displayed(self) -> list[tuple[str, AlignedRows]]:
        if not self._shows_core:
            return [("", self._spelled(self.path))]
        before, _ = free_overhangs(self.problem, self.path)
        return [("", self._spelled(self.core)._replace(columns_before=before))]

    def placements(self) -> list[Placement]:
        """Free end gaps and the flanks of a local alignment are left out."""
        if self.has_tokens:
            raise not_for_tokens("placing a read on a reference")
        problem, orientation = self.problem, self.orientation
        read, reference, corners = orientation.read, orientation.reference, self.core.corners()
        turns = orientation.on_circle(corners[reference]).tolist(), corners[read].tolist()
        records = list(zip(problem.names, orientation.given, strict=True))
        sequence_type = problem.given_type or problem.detected
        if not sequence_type and problem.scheme_type != "nucleotide":
            sequence_type = guess_type(problem.texts).type
        is_protein = sequence_type == "protein" and any(problem.texts)
        placed = list(zip(*turns, strict=True)) if len(self.core) else []
        quality = self._facts.get("mapping_quality", 255)
        return [
            Placement(
                records[reference], records[read], placed, self.score, orientation.strand, is_protein, quality
            )
        ]
