"""How a multiple alignment describes itself."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from seqlattice.scoring.costs import Costs, Exact
from seqlattice.scoring.sequences import description_of, fold
from seqlattice.view.report import AlignedRows, Report
from seqlattice.view.values import Row


class Aligned(Protocol):
    """What the report reads of a `MultipleAlignment`, which computes its cost and bound only when asked."""

    rows: tuple[str, ...]
    costs: Costs | tuple[Costs, ...]
    objective: str
    method: str
    guarantee: int | None
    timed_out: bool

    @property
    def cost(self) -> Exact: ...

    @property
    def lower_bound(self) -> Exact: ...


@dataclass
class FamilyReport(Report):
    found: Aligned
    names: Sequence[str]
    type: str
    #: Whether the heading has the lower bound. TSV and JSON always have it.
    shows_bound: bool

    def __post_init__(self) -> None:
        super().__init__()

    @property
    def _costs_text(self) -> str:
        return "a table for each pair" if isinstance(self.found.costs, tuple) else str(self.found.costs)

    def last_columns(self) -> Row:
        return {"type": self.type, "scheme": self._costs_text, "timed_out": self.found.timed_out}

    def _figures(self) -> Row:
        return {
            "objective": self.found.objective,
            "method": self.found.method,
            "cost": self.found.cost,
            "lower_bound": self.found.lower_bound,
            "optimal": self.found.cost == self.found.lower_bound,
            "guarantee": self.found.guarantee,
        }

    def heading(self) -> Row:
        found = self.found
        lines = {
            "alignment": f"{len(found.rows)} sequences in {len(found.rows[0])} columns",
            "costs": self._costs_text,
            "objective": found.objective,
            "method": f"{found.method}, stopped by the time limit" if found.timed_out else found.method,
            "cost": found.cost,
        }
        if not self.shows_bound:
            return lines
        factor = f"; by theorem at most {found.guarantee} times the optimum" if found.guarantee else ""
        optimal = "proven" if found.cost == found.lower_bound else f"not proven{factor}"
        return {**lines, "lower bound": found.lower_bound, "optimal": optimal}

    def summary(self) -> list[Row]:
        return [{"sequences": len(self.found.rows), "columns": len(self.found.rows[0]), **self._figures()}]

    def fields(self) -> Row:
        return {
            "names": self.names,
            "rows": self.found.rows,
            **self._figures(),
            "timed_out": self.found.timed_out,
        }

    def alignments(self) -> list[AlignedRows]:
        first = fold(self.found.rows[0])
        conserved = {column for column, letter in enumerate(first) if letter != "-"}
        for row in map(fold, self.found.rows[1:]):
            conserved = {column for column in conserved if row[column] == first[column]}
        marks = "".join("*" if column in conserved else " " for column in range(len(first)))
        descriptions = list(map(description_of, self.names))
        return [
            AlignedRows(
                self.names, self.found.rows, [0] * len(self.found.rows), marks, descriptions=descriptions
            )
        ]
