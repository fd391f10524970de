"""How winners and sweeps describe themselves."""

from collections.abc import Sequence
from dataclasses import dataclass

from seqlattice.pairwise.report import PairReport
from seqlattice.scoring.numbers import Number
from seqlattice.scoring.scheme import Scheme
from seqlattice.statistics.significance import SIGNIFICANT, Significance
from seqlattice.view.report import AlignedRows, Placement, Report
from seqlattice.view.values import Row


def _scheme_cells(scheme: Scheme) -> Row:
    ends = str(scheme.end_gap or "") or "the same"
    return {"matrix": scheme.matrix.name or "matrix", "gap cost": str(scheme.gap), "at the ends": ends}


def _without_plain_ends(rows: list[Row]) -> list[Row]:
    if any(row["at the ends"] != "the same" for row in rows):
        return rows
    return [{key: value for key, value in row.items() if key != "at the ends"} for row in rows]


def _panel_line(pair: PairReport) -> Row:
    detected = pair.problem.detected
    return {"panel": f"the default for {detected} sequences"} if detected else {}


@dataclass
class WinnerReport(Report):
    pair: PairReport
    rule: str | tuple[str, ...]
    schemes: Sequence[Scheme]
    weights: Sequence[Number]
    scores: Sequence[int | float]
    optima: Sequence[int | float]
    losses: Sequence[int | float]
    anchored: bool

    def __post_init__(self) -> None:
        super().__init__()

    def heading(self) -> Row:
        pair = self.pair
        rule = self.rule
        if rule == "posterior" and pair.problem.detected:
            rule = f"posterior, under the built-in {pair.problem.detected} model"
        if self.anchored:
            rule = f"{rule}; summed only near a chain of exact matches, a heuristic"
        return {**pair.pair_lines(), **_panel_line(pair), "rule": rule, **pair.identity_line()}

    def table(self) -> list[Row]:
        weighted = any(weight != 1 for weight in self.weights)
        members = zip(self.schemes, self.weights, self.scores, self.optima, self.losses, strict=True)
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
        by_scheme = {"score": self.scores, "optimum": self.optima, "loss": self.losses}
        figures = {
            f"{name}_{place}": value
            for name, values in by_scheme.items()
            for place, value in enumerate(values, 1)
        }
        return [self.pair.summary_with({"score": self.pair.score, **figures})]

    def fields(self) -> Row:
        alignment = self.pair.fields()
        return {
            "names": alignment["names"],
            "rows": alignment["rows"],
            "rule": self.rule,
            "schemes": self.schemes,
            "weights": self.weights,
            "scores": self.scores,
            "optima": self.optima,
            "losses": self.losses,
            "alignment": alignment,
            **({"anchored": self.anchored} if self.rule == "posterior" else {}),
        }

    def alignments(self) -> list[AlignedRows]:
        return self.pair.alignments()

    def displayed(self) -> list[tuple[str, AlignedRows]]:
        return self.pair.displayed()

    def placements(self) -> list[Placement]:
        return self.pair.placements()

    def last_columns(self) -> Row:
        columns = {**self.pair.last_columns(), "scheme": [scheme.name for scheme in self.schemes]}
        return {**columns, "anchored": self.anchored} if self.rule == "posterior" else columns


@dataclass
class SweepReport(Report):
    """`significance` has an entry for each scheme, or none. Text shows the rows only `in_full`."""

    pairs: Sequence[PairReport]
    space: str
    cell_fraction: float
    exact: bool
    agreement: Sequence[float]
    significance: Sequence[Significance] = ()
    in_full: bool = False

    def __post_init__(self) -> None:
        super().__init__()

    @property
    def best(self) -> int | None:
        """The index of the scheme whose score is least likely by chance, unless chance explains them all."""
        ranks = [(each.p_value, -each.z) for each in self.significance]
        return ranks.index(min(ranks)) if ranks and min(ranks)[0] <= SIGNIFICANT else None

    def heading(self) -> Row:
        proof = "exact" if self.exact else "not proven optimal"
        space = f"{self.space}, {self.cell_fraction:.1%} of the cells, {proof}"
        lines = {**self.pairs[0].pair_lines(), **_panel_line(self.pairs[0]), "space": space}
        if self.significance and self.best is None:
            lines["fit"] = f"none: no p-value is {SIGNIFICANT} or less, so the pair may be unrelated"
        return lines

    def _chance(self, index: int) -> Row:
        if not self.significance:
            return {}
        found = self.significance[index]
        return {"z": round(found.z, 1), "p_value": float(f"{found.p_value:.2g}")}

    def table(self) -> list[Row]:
        return _without_plain_ends(
            [
                {
                    **_scheme_cells(pair.problem.scheme),
                    "score": pair.score,
                    "identity": f"{pair.identity:.1%}",
                    **self._chance(index),
                    "agreement": f"{self.agreement[index]:.1%}",
                    **({"fit": "best" if index == self.best else ""} if self.best is not None else {}),
                }
                for index, pair in enumerate(self.pairs)
            ]
        )

    def summary(self) -> list[Row]:
        return [
            pair.summary_with(
                {
                    "scheme": pair.problem.scheme.name,
                    "score": pair.score,
                    "exact": self.exact,
                    **self._chance(index),
                    **({"best": index == self.best} if self.significance else {}),
                    "agreement": round(self.agreement[index], 4),
                }
            )
            for index, pair in enumerate(self.pairs)
        ]

    def fields(self) -> Row:
        chance = [{"score": each.score, "z": each.z, "p_value": each.p_value} for each in self.significance]
        return {
            "names": self.pairs[0].problem.names,
            "rows": self.pairs[0].rows,
            "space": self.space,
            "cell_fraction": self.cell_fraction,
            "exact": self.exact,
            "agreement": self.agreement,
            **({"significance": chance, "best": self.best} if chance else {}),
            "alignments": [pair.fields() for pair in self.pairs],
        }

    def alignments(self) -> list[AlignedRows]:
        return [alignment for pair in self.pairs for alignment in pair.alignments()]

    def displayed(self) -> list[tuple[str, AlignedRows]]:
        return [(str(each.scheme), each) for each in self.alignments()] if self.in_full else []

    def placements(self) -> list[Placement]:
        return [placement for pair in self.pairs for placement in pair.placements()]

    def last_columns(self) -> Row:
        return {"type": self.pairs[0].problem.known_type}
