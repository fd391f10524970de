"""What each kind of result has to say, in terms that every format and view shares."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, TypeAlias

from seqlattice.multiple.result import MultipleAlignment
from seqlattice.pairwise.alignment import Alignment
from seqlattice.panel.significance import Significance
from seqlattice.panel.sweep import Sweep
from seqlattice.panel.winner import Winner
from seqlattice.scoring.scheme import Scheme
from seqlattice.view.values import Row

Aligned: TypeAlias = Alignment | MultipleAlignment


class Report(ABC):
    """A result with what a command found out beside it: `extras` by name, and each column's `margins`."""

    def __init__(self, result: Any) -> None:
        self.result = result
        self.extras: dict[str, Any] = {}
        self.margins: Sequence[float] | None = None

    @property
    def alignments(self) -> Sequence[Aligned]:
        """The alignments that a file of this result holds."""
        return [self.result]

    @property
    def displayed(self) -> Sequence[tuple[str, Aligned]]:
        """The alignments that text and HTML show, each after its caption, if it needs one."""
        return [("", alignment) for alignment in self.alignments]

    @property
    def margin_unit(self) -> float:
        """The margin that stands for one point under a single scheme."""
        return 1

    def flat_extras(self) -> Row:
        """The extras for a table, where each member of a mapping stands on its own."""
        flat: dict[str, Any] = {}
        for name, value in self.extras.items():
            flat |= value if isinstance(value, dict) else {name: value}
        return flat

    @abstractmethod
    def heading(self) -> Row:
        """The lines above the alignment."""

    def table(self) -> list[Row]:
        """A row for each scheme of a panel."""
        return []

    @abstractmethod
    def summary(self) -> list[Row]:
        """The lines of a TSV file."""

    @abstractmethod
    def fields(self) -> Row:
        """The attributes, as JSON has them."""


def _attributes(result: Any, names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names.split()}


def _pair(alignment: Alignment) -> Row:
    (a, b), (m, n) = alignment.names, map(len, alignment.sequences)
    return {"a": f"{a} ({m} letters)", "b": f"{b} ({n} letters)", "mode": alignment.mode}


def _likeness(alignment: Alignment) -> Row:
    columns, identity = len(alignment), alignment.identity
    gaps = sum(row.count("-") for row in alignment.rows)
    return {"identity": f"{round(identity * columns)}/{columns} ({identity:.1%}), {gaps} in gaps"}


def _pair_summary(alignment: Alignment, scores: Row) -> Row:
    (a_start, *_, a_end), (b_start, *_, b_end) = (row * 2 for row in alignment.coordinates.tolist())
    return {
        "a": alignment.names[0],
        "b": alignment.names[1],
        **scores,
        "identity": round(alignment.identity, 4),
        "columns": len(alignment),
        "a_start": a_start + 1,
        "a_end": a_end,
        "b_start": b_start + 1,
        "b_end": b_end,
        "cigar": alignment.cigar,
    }


def _pair_fields(alignment: Alignment) -> Row:
    return _attributes(alignment, "names rows score scheme mode detected identity cigar coordinates")


class PairReport(Report):
    result: Alignment

    def heading(self) -> Row:
        alignment = self.result
        chosen = f" (the default for {alignment.detected} sequences)" if alignment.detected else ""
        scheme = f"{alignment.scheme}{chosen}"
        return {**_pair(alignment), "scheme": scheme, "score": alignment.score, **_likeness(alignment)}

    def summary(self) -> list[Row]:
        return [_pair_summary(self.result, {"score": self.result.score})]

    def fields(self) -> Row:
        return _pair_fields(self.result)


def _scheme_cells(scheme: Scheme) -> Row:
    return {
        "matrix": scheme.matrix.name or "matrix",
        "gap cost": str(scheme.gap),
        "at the ends": _ends(scheme),
    }


def _ends(scheme: Scheme) -> str:
    return str(scheme.end_gap or "") or "the same"


def _without_plain_ends(rows: list[Row]) -> list[Row]:
    if any(row["at the ends"] != "the same" for row in rows):
        return rows
    return [{key: value for key, value in row.items() if key != "at the ends"} for row in rows]


def _panel(alignment: Alignment) -> Row:
    return {"panel": f"the default for {alignment.detected} sequences"} if alignment.detected else {}


class WinnerReport(Report):
    result: Winner

    @property
    def alignments(self) -> Sequence[Alignment]:
        return [self.result.alignment]

    @property
    def margin_unit(self) -> float:
        return sum(map(float, self.result.weights))

    def heading(self) -> Row:
        alignment = self.result.alignment
        return {**_pair(alignment), **_panel(alignment), "rule": self.result.rule, **_likeness(alignment)}

    def table(self) -> list[Row]:
        winner = self.result
        weighted = any(weight != 1 for weight in winner.weights)
        members = zip(
            winner.schemes, winner.weights, winner.scores, winner.optima, winner.losses, strict=True
        )
        return _without_plain_ends(
            [
                {
                    **_scheme_cells(scheme),
                    **({"weight": weight} if weighted else {}),
                    "score": score,
                    "optimum": optimum,
                    "loss": loss,
                }
                for scheme, weight, score, optimum, loss in members
            ]
        )

    def summary(self) -> list[Row]:
        winner = self.result
        figures = {
            f"{name}_{place}": value
            for name, values in (
                ("score", winner.scores),
                ("optimum", winner.optima),
                ("loss", winner.losses),
            )
            for place, value in enumerate(values, 1)
        }
        return [_pair_summary(winner.alignment, {"score": winner.alignment.score, **figures})]

    def fields(self) -> Row:
        alignment = self.result.alignment
        return {
            **_attributes(alignment, "names rows"),
            **_attributes(self.result, "rule schemes weights scores optima losses"),
            "alignment": _pair_fields(alignment),
        }


class SweepReport(Report):
    """`significance` has an entry for each scheme, or none. Text shows the rows only `in_full`."""

    result: Sweep
    significance: Sequence[Significance] = ()
    in_full = False

    @property
    def alignments(self) -> Sequence[Alignment]:
        return self.result.alignments

    @property
    def displayed(self) -> Sequence[tuple[str, Aligned]]:
        return [(str(alignment.scheme), alignment) for alignment in self.alignments if self.in_full]

    @property
    def best(self) -> int | None:
        """The index of the scheme whose score is least likely by chance."""
        ranks = [(each.p_value, -each.z) for each in self.significance]
        return ranks.index(min(ranks)) if ranks else None

    def heading(self) -> Row:
        sweep, reference = self.result, self.result.alignments[0]
        proof = "exact" if sweep.exact else "not proven optimal"
        space = f"{sweep.space}, {sweep.cell_fraction:.1%} of the cells, {proof}"
        return {**_pair(reference), **_panel(reference), "space": space}

    def _chance(self, index: int) -> Row:
        if not self.significance:
            return {}
        found = self.significance[index]
        return {"z": round(found.z, 1), "p_value": float(f"{found.p_value:.2g}")}

    def table(self) -> list[Row]:
        return _without_plain_ends(
            [
                {
                    **_scheme_cells(alignment.scheme),
                    "score": alignment.score,
                    "identity": f"{alignment.identity:.1%}",
                    **self._chance(index),
                    "agreement": f"{self.result.agreement[index]:.1%}",
                    **({"fit": "best" if index == self.best else ""} if self.significance else {}),
                }
                for index, alignment in enumerate(self.alignments)
            ]
        )

    def summary(self) -> list[Row]:
        return [
            _pair_summary(
                alignment,
                {
                    "scheme": alignment.scheme.name,
                    "score": alignment.score,
                    "exact": self.result.exact,
                    **self._chance(index),
                    **({"best": index == self.best} if self.significance else {}),
                    "agreement": round(self.result.agreement[index], 4),
                },
            )
            for index, alignment in enumerate(self.alignments)
        ]

    def fields(self) -> Row:
        chance = [_attributes(each, "score z p_value") for each in self.significance]
        return {
            **_attributes(self.alignments[0], "names rows"),
            **_attributes(self.result, "space cell_fraction exact agreement"),
            **({"significance": chance, "best": self.best} if chance else {}),
            "alignments": [_pair_fields(alignment) for alignment in self.alignments],
        }


class FamilyReport(Report):
    result: MultipleAlignment
    _RESULT = "objective method cost lower_bound optimal guarantee"

    def heading(self) -> Row:
        family = self.result
        factor = f"; by theorem at most {family.guarantee} times the optimum" if family.guarantee else ""
        return {
            "alignment": f"{len(family.rows)} sequences in {len(family.rows[0])} columns",
            "costs": "a table for each pair" if isinstance(family.costs, tuple) else str(family.costs),
            **_attributes(family, "objective method"),
            "cost": family.cost,
            "lower bound": family.lower_bound,
            "optimal": "proven" if family.optimal else f"not proven{factor}",
        }

    def summary(self) -> list[Row]:
        rows = self.result.rows
        return [{"sequences": len(rows), "columns": len(rows[0]), **_attributes(self.result, self._RESULT)}]

    def fields(self) -> Row:
        return _attributes(self.result, f"names rows {self._RESULT}")


def report(result: Any) -> Report:
    """The report of an Alignment, Winner, Sweep or MultipleAlignment."""
    if isinstance(result, Report):
        return result
    if isinstance(result, Alignment):
        return PairReport(result)
    if isinstance(result, Winner):
        return WinnerReport(result)
    return SweepReport(result) if isinstance(result, Sweep) else FamilyReport(result)
