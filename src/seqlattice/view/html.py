"""Results as HTML, for notebooks and as a page that needs no other file."""

from collections.abc import Iterable, Iterator
from html import escape
from typing import Any

from seqlattice.view import family_html, layout
from seqlattice.view.report import Report
from seqlattice.view.values import Row, is_figure, shown

#: A notebook shows no more letters than this, so that it stays quick. A page shows all.
NOTEBOOK_LETTERS = 100_000

# Backgrounds are translucent and the text keeps its colour, to suit light and dark themes alike.
_STYLE = """<style>
.seqlattice{font:14px/1.45 system-ui,sans-serif;margin:0 0 2.5em}
.seqlattice table{border-collapse:collapse;margin:0 0 1em;font:inherit}
.seqlattice th,.seqlattice td{padding:.1em 1.2em .1em 0;text-align:left;vertical-align:top}
.seqlattice td{overflow-wrap:anywhere}
.seqlattice thead th{border-bottom:1px solid #8888}
.seqlattice .figure{text-align:right;font-variant-numeric:tabular-nums;white-space:nowrap}
.seqlattice pre{font:13px/1.3 ui-monospace,Menlo,Consolas,monospace;margin:0 0 1em;
overflow-x:auto;white-space:pre}
.seqlattice .same,.seqlattice .firm{background:#2a78d666}
.seqlattice .similar{background:#2a78d626}
.seqlattice .gap{opacity:.5}
.seqlattice .tied{background:#e3494899}
.seqlattice .weak{background:#eda10066}
"""
_STYLE += f"{family_html.STYLE}</style>\n"
_PAGE_START = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>seqlattice</title>
<style>body{margin:2em auto;padding:0 1em;max-width:56em}body:has(.sheet){max-width:none;margin:1.5em
1em}</style>
"""


def _text(value: Any) -> str:
    return escape(shown(value))


def _table(rows: list[Row]) -> str:
    if not rows:
        return ""
    kinds = [' class="figure"' if is_figure(value) else "" for value in rows[0].values()]

    def line(tag: str, cells: Iterable[Any]) -> str:
        inner = (f"<{tag}{kind}>{_text(cell)}</{tag}>" for kind, cell in zip(kinds, cells, strict=True))
        return f"<tr>{''.join(inner)}</tr>\n"

    body = "".join(line("td", row.values()) for row in rows)
    return f"<table><thead>{line('th', rows[0])}</thead><tbody>\n{body}</tbody></table>\n"


def _listing(row: Row) -> str:
    lines = (f"<tr><th>{_text(key)}</th><td>{_text(value)}</td></tr>\n" for key, value in row.items())
    return f"<table>\n{''.join(lines)}</table>\n"


def _line(line: layout.Line) -> str:
    return "".join(
        f'<span class="{style}">{escape(text)}</span>' if style else escape(text) for text, style in line
    )


def _section(report: Report, room: float, width: int | None = None) -> Iterator[str]:
    anchor = f' id="{report.anchor}"' if report.anchor else ""
    yield f'<div class="seqlattice"{anchor}>\n'
    yield _table(report.preface) + _listing(report.whole_heading())
    yield report.picture() + _table(report.table())
    tracks = report.displayed_tracks(on_a_page=room == float("inf"))
    for caption, alignment in report.displayed():
        if caption:
            yield f"<p>{_text(caption)}</p>\n"
        if alignment.sequence_type:
            yield from family_html.sheets(alignment, tracks, width, room)
            tracks = ()  # a sheet has its own key to them
            continue
        for block in layout.blocks(alignment, tracks, True, width or layout.WIDTH):
            if room <= 0:
                yield '<p>The rest is left out here; <code>.format("html")</code> has all of it.</p>\n'
                break
            room -= len(block) * (width or layout.WIDTH)
            yield "<pre>" + "\n".join(map(_line, block)) + "</pre>\n"
    yield from ("<pre>" + "\n".join(map(_line, block)) + "</pre>\n" for block in report.stacks(width or 80))
    for legend in filter(None, [*(track.legend for track in tracks), report.legend]):
        yield f"<p>{_text(legend)}</p>\n"
    yield "</div>\n"


def fragment(report: Report) -> str:
    """A piece of HTML with its own styles."""
    return _STYLE + "".join(_section(report, NOTEBOOK_LETTERS))


def values_fragment(values: Row | list[Row]) -> str:
    """The same for named values, or for a table of them."""
    table = _table(values) if isinstance(values, list) else _listing(values)
    return f'{_STYLE}<div class="seqlattice">{table}</div>'


def page(reports: Iterable[Report], width: int | None = None) -> Iterator[str]:
    """One page with a section for each report."""
    start = f"{_PAGE_START}{_STYLE}</head>\n<body>\n"
    for report in reports:
        yield start + "".join(_section(report, float("inf"), width))
        start = ""
    yield start + "</body>\n</html>\n"
