"""The alignment of any number of sequences, as a result."""

from dataclasses import dataclass
from typing import Any

from seqlattice.base.errors import InputError
from seqlattice.io.result import Result
from seqlattice.multiple.report import FamilyReport
from seqlattice.scoring.costs import Costs, Exact


@dataclass(frozen=True, repr=False)
class MultipleAlignment(Result):
    """An alignment with its exact `cost` under `objective`, and what is proven about it. `msa` makes these.

    No alignment of the sequences costs less than `lower_bound`. `guarantee` is a factor from a theorem: the
    cost is at most that many times the optimum. `len(alignment)` is the number of columns.
    """

    rows: tuple[str, ...]
    names: tuple[str, ...]
    cost: Exact
    lower_bound: Exact
    guarantee: int | None
    objective: str
    #: The method that gave the result; "auto" gives "exact" or "refine".
    method: str
    #: The costs used: one table, or one for each pair.
    costs: Costs | tuple[Costs, ...]

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no alignment costs less."""
        return self.cost == self.lower_bound

    def __len__(self) -> int:
        return len(self.rows[0])

    def to_biopython(self) -> Any:
        """The same rows as a `Bio.Align.MultipleSeqAlignment`; its `alignment` is a `Bio.Align.Alignment`."""
        from Bio.Align import MultipleSeqAlignment
        from Bio.Seq import Seq
        from Bio.SeqRecord import SeqRecord

        if not all(map(str.isascii, self.rows)):
            raise InputError("Biopython's multiple alignments hold ASCII letters only")
        named = zip(self.names, self.rows, strict=True)
        return MultipleSeqAlignment(SeqRecord(Seq(row), id=name, description="") for name, row in named)

    def _report(self) -> FamilyReport:
        figures = self.objective, self.method, self.cost, self.lower_bound, self.guarantee
        return FamilyReport(self.names, self.rows, self.costs, *figures)

    def __repr__(self) -> str:
        proof = "optimal" if self.optimal else f"at least {float(self.lower_bound):.10g}"
        return (
            f"<MultipleAlignment of {len(self.rows)}: {len(self)} columns, "
            f"{self.objective} cost {float(self.cost):.10g}, {proof}>"
        )
