"""How a multiple alignment describes itself."""

from collections.abc import Sequence
from dataclasses import dataclass

from seqlattice.scoring.costs import Costs, Exact
from seqlattice.scoring.sequences import description_of, fold
from seqlattice.view.report import AlignedRows, Report
from seqlattice.view.values import Row


@dataclass
class FamilyReport(Report):
    names: Sequence[str]
    rows: Sequence[str]
    type: str
    costs: Costs | tuple[Costs, ...]
    objective: str
    method: str
    cost: Exact
    lower_bound: Exact
    guarantee: int | None
    timed_out: bool

    def __post_init__(self) -> None:
        super().__init__()

    @property
    def _costs_text(self) -> str:
        return "a table for each pair" if isinstance(self.costs, tuple) else str(self.costs)

    def last_columns(self) -> Row:
        return {"type": self.type, "scheme": self._costs_text, "timed_out": self.timed_out}

    def _figures(self) -> Row:
        return {
            "objective": self.objective,
            "method": self.method,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "optimal": self.cost == self.lower_bound,
            "guarantee": self.guarantee,
        }

    def heading(self) -> Row:
        factor = f"; by theorem at most {self.guarantee} times the optimum" if self.guarantee else ""
        return {
            "alignment": f"{len(self.rows)} sequences in {len(self.rows[0])} columns",
            "costs": self._costs_text,
            "objective": self.objective,
            "method": f"{self.method}, stopped by the time limit" if self.timed_out else self.method,
            "cost": self.cost,
            "lower bound": self.lower_bound,
            "optimal": "proven" if self.cost == self.lower_bound else f"not proven{factor}",
        }

    def summary(self) -> list[Row]:
        return [{"sequences": len(self.rows), "columns": len(self.rows[0]), **self._figures()}]

    def fields(self) -> Row:
        return {"names": self.names, "rows": self.rows, **self._figures(), "timed_out": self.timed_out}

    def alignments(self) -> list[AlignedRows]:
        first = fold(self.rows[0])
        conserved = {column for column, letter in enumerate(first) if letter != "-"}
        for row in map(fold, self.rows[1:]):
            conserved = {column for column in conserved if row[column] == first[column]}
        marks = "".join("*" if column in conserved else " " for column in range(len(first)))
        descriptions = list(map(description_of, self.names))
        return [AlignedRows(self.names, self.rows, [0] * len(self.rows), marks, descriptions=descriptions)]
