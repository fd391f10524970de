"""How a multiple alignment describes itself."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.errors import SeqlatticeError
from seqlattice.base.text import some_of
from seqlattice.pairwise.frames import HEURISTIC
from seqlattice.scoring.costs import Costs, Exact
from seqlattice.scoring.genetic_code import centred, code_names
from seqlattice.scoring.sequences import description_of
from seqlattice.view.columns import Columns
from seqlattice.view.report import AlignedRows, Report, Track
from seqlattice.view.tokens import gap_line, plain_rows
from seqlattice.view.tracks import confidence_track, conservation_track
from seqlattice.view.values import Row

#: A column counts as trusted from this confidence on.
_TRUSTED = 0.9
#: The heading names at most this many rows.
_NAMED_ROWS = 8


class Aligned(Protocol):
    """What the report reads of a `MultipleAlignment`, which computes its cost and bound only when asked."""

    rows: tuple[str, ...]
    strands: tuple[str, ...]
    costs: Costs | tuple[Costs, ...]
    objective: str
    method: str
    guarantee: int | None
    timed_out: bool

    @property
    def cost(self) -> Exact: ...

    @property
    def lower_bound(self) -> Exact: ...

    def confidence(self) -> NDArray[np.float64]: ...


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
        found = self.found
        return {
            "type": self.type,
            "scheme": self._costs_text,
            "timed_out": found.timed_out,
            "strands": found.strands,
        }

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
        size: dict[str, object] = {
            "alignment": f"{len(found.rows)} sequences in {len(found.rows[0])} columns"
        }
        if turned := [name for name, strand in zip(self.names, found.strands, strict=True) if strand == "-"]:
            size["reverse-complemented"] = some_of(turned, _NAMED_ROWS)
        method = f"{found.method}, stopped by the time limit" if found.timed_out else found.method
        if found.method in ("posterior", "trimmed"):
            return {**size, **self._quality_lines(), "method": method}
        lines = {
            **size,
            "costs": self._costs_text,
            "objective": found.objective,
            "method": method,
            "cost": found.cost,
        }
        if not self.shows_bound:
            return lines
        factor = f"; by theorem at most {found.guarantee} times the optimum" if found.guarantee else ""
        optimal = "proven" if found.cost == found.lower_bound else f"not proven{factor}"
        return {**lines, "lower bound": found.lower_bound, "optimal": optimal}

    def _quality_lines(self) -> Row:
        """For an alignment that does not aim at the least cost. Past a time limit, no column is judged."""
        lines: dict[str, object] = {}
        if (identity := self._columns.identity()) is not None:
            lines["identity"] = f"{identity:.1%} of the paired residues"
        if self.found.rows[0] and not self.found.timed_out:
            with suppress(SeqlatticeError):
                confidence = self.found.confidence()
                count = int((confidence >= _TRUSTED).sum())
                lines["trusted"] = (
                    f"{count} columns ({count / len(confidence):.1%}) have a confidence of {_TRUSTED} or more"
                )
        return lines

    def summary(self) -> list[Row]:
        return [{"sequences": len(self.found.rows), "columns": len(self.found.rows[0]), **self._figures()}]

    def fields(self) -> Row:
        return {
            "names": self.names,
            "rows": self.found.rows,
            **self._figures(),
            "timed_out": self.found.timed_out,
            "strands": self.found.strands,
        }

    @cached_property
    def _columns(self) -> Columns:
        return Columns(self.found.rows, self.type)

    @cached_property
    def _conservation(self) -> list[float]:
        shares: list[float] = self._columns.conservation().tolist()
        return shares

    def _spelled(self) -> AlignedRows:
        marks = "".join("*" if share == 1 else " " for share in self._conservation)
        rows, descriptions = self.found.rows, list(map(description_of, self.names))
        return AlignedRows(
            self.names, rows, [0] * len(rows), marks, descriptions=descriptions, sequence_type=self.type
        )

    def alignments(self) -> list[AlignedRows]:
        """A file of rows has no place for a track, so the consensus is its last row."""
        own = self._spelled()
        consensus = [str(track.values) for track in self.tracks if track.key == "consensus"]
        if not consensus:
            return [own]
        names, rows = [*own.names, "consensus"], [*own.rows, *consensus]
        return [
            own._replace(names=names, rows=rows, starts=[0] * len(rows), descriptions=[*own.descriptions, ""])
        ]

    def displayed(self) -> list[tuple[str, AlignedRows]]:
        return [("", self._spelled())]

    def displayed_tracks(self, on_a_page: bool = False) -> list[Track]:
        """A page has the confidence unasked, if the built-in models can judge the rows."""
        tracks = [conservation_track(self._conservation), *self.tracks]
        if on_a_page and all(track.key != "confidence" for track in tracks):
            with suppress(SeqlatticeError):
                tracks.insert(1, confidence_track(self.found.confidence().tolist()))
        return tracks


@dataclass
class GeneFamilyReport(FamilyReport):
    proteins: Sequence[str]
    code: int
    #: For each row, the positions of its frameshifts and of its inner stops.
    faults: Sequence[Sequence[Sequence[int]]]

    def _faults(self) -> dict[str, list[tuple[int, int]]]:
        return {
            key: [(row, at) for row, own in enumerate(self.faults) for at in own[index]]
            for index, key in enumerate(("frameshifts", "inner_stops"))
        }

    def _named_faults(self) -> dict[str, list[str]]:
        return {
            key: [f"{self.names[row]}:{at + 1}" for row, at in own] for key, own in self._faults().items()
        }

    def heading(self) -> Row:
        lines = {**super().heading(), "genetic code": f"{self.code} ({code_names()[self.code]})"}
        for key, own in self._named_faults().items():
            if own:
                more = f" and {len(own) - _NAMED_ROWS:,} more" if own[_NAMED_ROWS:] else ""
                lines[key.replace("_", " ")] = ", ".join(own[:_NAMED_ROWS]) + more
        return {**lines, "heuristic": HEURISTIC}

    def last_columns(self) -> Row:
        return {**super().last_columns(), "code": self.code, **self._named_faults()}

    def fields(self) -> Row:
        more = {"code": self.code, "translated_rows": self.proteins, **self._faults(), "heuristic": HEURISTIC}
        return {**super().fields(), **more}

    def displayed(self) -> list[tuple[str, AlignedRows]]:
        return [("", self._spelled()._replace(translations=list(map(centred, self.proteins))))]


class TokenFamilyReport(FamilyReport):
    """Tokens have no colours and no confidence. A star marks each column in which all rows agree."""

    has_tokens = True

    def heading(self) -> Row:
        return {**super().heading(), **gap_line(self.found.rows)}

    def fields(self) -> Row:
        return {**super().fields(), "rows": plain_rows(self.found.rows)}

    def _spelled(self) -> AlignedRows:
        rows = self.found.rows
        marks = "".join("*" if len(set(column)) == 1 else " " for column in zip(*rows, strict=True))
        return AlignedRows(self.names, rows, [0] * len(rows), marks)

    def displayed_tracks(self, on_a_page: bool = False) -> list[Track]:
        return []
