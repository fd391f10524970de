"""How the alignment of two sequences describes itself."""

from functools import cached_property

from seqlattice.base.errors import InputError
from seqlattice.engine import DELETE, INSERT, PAIR, Path, Problem
from seqlattice.scoring.numbers import unscale
from seqlattice.scoring.sequence_type import guess_type
from seqlattice.scoring.sequences import description_of
from seqlattice.view.report import AlignedRows, Placement, Report
from seqlattice.view.values import Row

#: For each mode, the moves that cost nothing at either end.
_FREE_AT_THE_ENDS = {"overlap": (DELETE, INSERT), "infix": (INSERT,)}


class PairReport(Report):
    """Reports of winners and sweeps build on its parts."""

    def __init__(self, problem: Problem, score: int, path: Path, is_hit: bool = False) -> None:
        super().__init__()
        self.problem, self.path, self.is_hit = problem, path, is_hit
        self.score = unscale(score, problem.scale)

    @cached_property
    def _cigar_and_identities(self) -> tuple[str, int]:
        return self.problem.cigar(self.path)

    @property
    def cigar(self) -> str:
        return self._cigar_and_identities[0]

    @property
    def identity(self) -> float:
        return self._cigar_and_identities[1] / max(len(self.path), 1)

    @property
    def rows(self) -> tuple[str, str]:
        return self.path.rows(*self.problem.texts)

    def pair_lines(self) -> Row:
        (a, b), (m, n) = self.problem.names, map(len, self.problem.texts)
        return {"a": f"{a} ({m} letters)", "b": f"{b} ({n} letters)", "mode": self.problem.mode}

    def identity_line(self) -> Row:
        gaps = sum(length for move, length in self.path.runs() if move != PAIR)
        identities = f"{self._cigar_and_identities[1]}/{len(self.path)}"
        return {"identity": f"{identities} ({self.identity:.1%}), {gaps} in gaps"}

    def summary_with(self, scores: Row) -> Row:
        """A line of TSV, with these columns after the names."""
        a_end, b_end = self.path.corners()[:, -1].tolist()
        return {
            "a": self.problem.names[0],
            "b": self.problem.names[1],
            **scores,
            "identity": round(self.identity, 4),
            "columns": len(self.path),
            "a_start": self.path.i + 1,
            "a_end": a_end,
            "b_start": self.path.j + 1,
            "b_end": b_end,
            "cigar": self.cigar,
        }

    def heading(self) -> Row:
        detected = self.problem.detected
        scheme = f"{self.problem.scheme}" + (f" (the default for {detected} sequences)" if detected else "")
        return {**self.pair_lines(), "scheme": scheme, "score": self.score, **self.identity_line()}

    def summary(self) -> list[Row]:
        return [self.summary_with({"score": self.score})]

    def fields(self) -> Row:
        return {
            "names": self.problem.names,
            "rows": self.rows,
            "score": self.score,
            "scheme": self.problem.scheme,
            "mode": self.problem.mode,
            "detected": self.problem.detected,
            "identity": self.identity,
            "cigar": self.cigar,
            "coordinates": self.path.corners(),
        }

    def alignments(self) -> list[AlignedRows]:
        problem, path = self.problem, self.path
        marks = "".join(
            " " if "-" in (x, y) else "|" if x == y else ":" if score > 0 else "."
            for x, y, score in zip(*path.rows(*problem.letters()), problem.column_scores(path), strict=True)
        )
        starts, descriptions = (path.i, path.j), list(map(description_of, problem.names))
        return [
            AlignedRows(problem.names, self.rows, starts, marks, problem.scheme, self.score, descriptions)
        ]

    def placements(self) -> list[Placement]:
        """Free end gaps and the flanks of a local alignment are left out."""
        problem, corners = self.problem, self.path.corners()
        sequence_type = problem.given_type or problem.detected or guess_type(problem.texts).type
        if sequence_type == "protein" and any(problem.texts):
            raise InputError(
                "SAM holds nucleotides, and its tools turn amino acids into N; for proteins use tsv or fasta"
            )
        reference, read = zip(problem.names, problem.texts, strict=True)
        moves = [move for move, _ in self.path.runs()]
        if PAIR in moves:
            free = _FREE_AT_THE_ENDS.get(problem.mode, ())
            corners = corners[:, (moves[0] in free) : len(moves) + 1 - (moves[-1] in free)]
        else:
            corners = corners[:, :0]
        if self.is_hit or problem.mode == "infix":
            reference, read, corners = read, reference, corners[::-1]
        return [Placement(reference, read, corners.T.tolist(), self.score)]

    def last_columns(self) -> Row:
        return {"type": self.problem.known_type, "scheme": self.problem.scheme.name}
