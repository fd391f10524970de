"""How the alignment of two sequences describes itself."""

import re
from functools import cached_property

from seqlattice.engine import PAIR, Path, Problem
from seqlattice.scoring.numbers import unscale
from seqlattice.view.report import AlignedRows, Placement, Report
from seqlattice.view.values import Row

#: For each mode, the operations that cost nothing at either end, with the reference first.
_FREE_AT_THE_ENDS = {"overlap": "DI", "infix": "D"}


class PairReport(Report):
    """Reports of winners and sweeps build on its parts."""

    def __init__(self, problem: Problem, score: int, path: Path) -> None:
        super().__init__()
        self.problem, self.path = problem, path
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
        return [AlignedRows(problem.names, self.rows, (path.i, path.j), marks, problem.scheme, self.score)]

    def placements(self) -> list[Placement]:
        """Free end gaps become the position and soft clips."""
        problem, cigar = self.problem, self.cigar
        reference, read = zip(problem.names, problem.texts, strict=True)
        if problem.mode == "infix":
            reference, read, cigar = read, reference, cigar.translate(str.maketrans("DI", "ID"))
        operations = [(int(length), kind) for length, kind in re.findall(r"(\d+)(\D)", cigar)]
        if not any(kind in "=X" for _, kind in operations):
            return [Placement(reference, read, 0, [], self.score)]
        start, before = self.path.i, self.path.j
        after = len(problem.b) - int(self.path.corners()[1, -1])
        free = _FREE_AT_THE_ENDS.get(problem.mode, "")
        if operations[0][1] in free:
            length, kind = operations.pop(0)
            start, before = (length, 0) if kind == "D" else (0, length)
        if operations[-1][1] in free:
            length, kind = operations.pop()
            after = length if kind == "I" else 0
        clipped = [operation for operation in [(before, "S"), *operations, (after, "S")] if operation[0]]
        return [Placement(reference, read, start, clipped, self.score)]
