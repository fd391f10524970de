"""The hits of one query at a glance: a table, and a map of where they lie on the query."""

from collections.abc import Iterator, Sequence
from html import escape

from seqlattice.view.layout import label
from seqlattice.view.report import Hit, Report, Summary
from seqlattice.view.values import Figure, Row, bits_text, evalue_text, shown

#: The map's measures in pixels: the names, the query, a row, and the ruler above the rows.
_MARGIN, _SPAN, _ROW, _RULER = 230, 620, 14, 30
#: The map shows no more hits than fit on about two screens.
_MOST_ROWS = 100
#: How opaque a bar is, up to each E-value.
_SHADES = ((1e-10, 1.0), (1e-3, 0.65), (float("inf"), 0.3))
_KEY = "Dark bars have an E-value up to 1e-10, medium ones up to 0.001, and pale ones more."


def hit_row(hit: Hit, rank: int, with_strand: bool) -> Row:
    """A line of the table of hits. Positions run from the first pair of residues to the last."""
    query, target = (
        f"{start + 1}-{(end - 1) % length + 1}" if start < end else "none"
        for (start, end), length in zip(hit.span, hit.lengths, strict=True)
    )
    row: dict[str, object] = {"rank": rank, "target": hit.names[1], "score": hit.score}
    if hit.chance:
        row |= {"bits": Figure(bits_text(hit.chance.bits)), "E-value": Figure(evalue_text(hit.chance.evalue))}
    row |= {"identity": f"{hit.identities / max(hit.columns, 1):.1%}", "in query": query, "in target": target}
    row |= {"strand": hit.strand} if with_strand else {}
    return row | {"round": hit.chance.round} if hit.chance and hit.chance.round else row


class Overview(Summary):
    """What a page says about a query before the reports of its hits, to which it links."""

    def __init__(self, name: str, length: int, reports: Sequence[Report], number: int) -> None:
        super().__init__()
        self._name, self._length = name, length
        self._hits = [(report, hit) for report in reports if (hit := report.hit())]
        for place, (report, _) in enumerate(self._hits, 1):
            report.anchor = f"hit-{number}-{place}"

    def heading(self) -> Row:
        return {"query": f"{self._name} ({self._length} letters)", "hits": len(self._hits) or "none"}

    def table(self) -> list[Row]:
        with_strand = any(hit.strand == "-" for _, hit in self._hits)
        return [hit_row(hit, report.extras["rank"], with_strand) for report, hit in self._hits]

    def picture(self) -> str:
        if not (self._hits and self._length):
            return ""
        drawn = self._hits[:_MOST_ROWS]
        caption = "Where the hits lie on the query. Each leads to its alignment."
        if drawn[0][1].chance:
            caption += f" {_KEY}"
        if len(drawn) < len(self._hits):
            caption += f" Only the first {_MOST_ROWS} are drawn."
        bars = "".join(self._bar(row, report.anchor, hit) for row, (report, hit) in enumerate(drawn))
        size = f"{_MARGIN + _SPAN + 30} {_RULER + _ROW * len(drawn)}"
        return (
            f'<svg viewBox="0 0 {size}" role="img" aria-label="Map of the hits" font-size="11" '
            f'fill="currentColor">\n{"".join(self._ruler())}\n{bars}</svg>\n<p>{caption}</p>\n'
        )

    def _x(self, residues: float) -> float:
        return round(_MARGIN + _SPAN * residues / self._length, 1)

    def _ruler(self) -> Iterator[str]:
        """The query as a grey bar, with at most ten round positions on it."""
        yield f'<rect x="{_MARGIN}" y="16" width="{_SPAN}" height="8" opacity=".4"/>'
        steps = (digit * 10**power for power in range(10) for digit in (1, 2, 5))
        step = next(step for step in steps if self._length <= 9 * step)
        for position in sorted({1, *range(step, self._length + 1, step)}):
            x = self._x(position - 0.5)
            yield f'<text x="{x}" y="10" text-anchor="middle">{position}</text>'
            yield f'<rect x="{x}" y="12" width="1" height="4"/>'

    def _bar(self, row: int, anchor: str, hit: Hit) -> str:
        (start, end), y, name = hit.span[0], _RULER + _ROW * row, hit.names[1]
        shade = next(shade for most, shade in _SHADES if not hit.chance or hit.chance.evalue <= most)
        facts = f"E-value {evalue_text(hit.chance.evalue)}" if hit.chance else f"score {shown(hit.score)}"
        width = max(self._x(end) - self._x(start), 1) if start < end else 0
        return (
            f'<a href="#{anchor}"><title>{escape(shown(name))}: {facts}</title>'
            f'<text x="{_MARGIN - 8}" y="{y + 9}" text-anchor="end">{escape(label(name))}</text>'
            f'<rect x="{self._x(start)}" y="{y + 1}" width="{width:.1f}" height="9" fill="#2a78d6" '
            f'opacity="{shade}"/></a>\n'
        )
