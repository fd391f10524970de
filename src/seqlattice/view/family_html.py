"""A multiple alignment as HTML: a scrolling sheet in which the names, the ruler and the tracks stay in view.

An element for each residue would stall a browser on a large family. So the letters are plain text, and their
colours are a picture behind it with one pixel for each. The page needs no script.
"""

import base64
import struct
import zlib
from collections.abc import Iterator, Sequence
from html import escape

import numpy as np
from numpy.typing import NDArray

from seqlattice.base.text import printable
from seqlattice.view.columns import COLOUR_RULE, Colour, Columns
from seqlattice.view.layout import label
from seqlattice.view.report import AlignedRows, Track
from seqlattice.view.tracks import BAR_COLOURS

#: The browser lays out only those groups of rows that are in view.
_ROWS_IN_A_GROUP = 50
_ROW_PIXELS = 17

STYLE = f"""\
.seqlattice .sheet{{overflow:auto;max-height:72vh;width:fit-content;max-width:100%;margin:0 0 .8em;
background:#fff;color:#111;border:1px solid #c8c8c8;color-scheme:light;print-color-adjust:exact}}
.seqlattice .sheet>div{{width:max-content}}
.seqlattice .sheet pre{{font-size:13px;line-height:{_ROW_PIXELS}px;margin:0;padding:0;overflow:visible;
background:none;color:inherit;flex:none;letter-spacing:2px;font-variant-ligatures:none}}
.seqlattice .sheet .line{{display:flex}}
.seqlattice .sheet .group{{content-visibility:auto}}
.seqlattice .sheet .top{{position:sticky;top:0;z-index:2;background:#fff;border-bottom:1px solid #c8c8c8}}
.seqlattice .sheet pre.names{{position:sticky;left:0;z-index:1;box-sizing:content-box;width:var(--names);
padding:0 8px;letter-spacing:0;background:#f6f6f4;border-right:1px solid #c8c8c8}}
.seqlattice .sheet .top pre.names,.seqlattice .sheet pre.ruler{{color:#555;align-content:center}}
.seqlattice .sheet pre.residues{{background-size:100% 100%;image-rendering:pixelated}}
.seqlattice .sheet svg{{flex:1;width:0;height:26px;margin:3px 0;background:#f1f1ee}}
.seqlattice .key span{{display:inline-block;margin:0 .4em .3em 0;padding:0 .5em;border-radius:3px;
color:#111;print-color-adjust:exact}}
@media print{{.seqlattice .sheet{{max-height:none}}}}
"""


def _png(cells: NDArray[np.uint8], palette: Sequence[Colour]) -> str:
    """The cells as a picture with a palette, in base 64. 0 is white."""

    def chunk(kind: bytes, content: bytes) -> bytes:
        return (
            struct.pack(">I", len(content)) + kind + content + struct.pack(">I", zlib.crc32(kind + content))
        )

    height, width = cells.shape
    chunks = [
        chunk(b"IHDR", struct.pack(">2I5B", width, height, 8, 3, 0, 0, 0)),
        chunk(b"PLTE", bytes.fromhex("ffffff" + "".join(colour.rgb[1:] for colour in palette))),
        chunk(
            b"IDAT", zlib.compress(np.pad(cells, ((0, 0), (1, 0))).tobytes())
        ),  # each line starts with filter 0
        chunk(b"IEND", b""),
    ]
    return base64.b64encode(b"\x89PNG\r\n\x1a\n" + b"".join(chunks)).decode()


def _ruler(columns: range) -> str:
    """Every tenth column's number ends above its tick."""
    tens = range(columns.start // 10 * 10 + 10, columns.stop + 1, 10)
    numbers = "".join(
        f"{number:10}" if number - len(str(number)) >= columns.start else " " * 10 for number in tens
    )
    ticks = "".join("|" if column % 10 == 9 else "'" if column % 10 == 4 else " " for column in columns)
    return f"{numbers[columns.start % 10 :]:{len(columns)}}\n{ticks}"


def _track(track: Track, columns: range) -> str:
    values = track.values[columns.start : columns.stop]
    name = f'<pre class="names">{escape(track.label)}</pre>'
    if isinstance(values, str):
        return f'<div class="line">{name}<pre><b>{escape(values)}</b></pre></div>\n'
    outline = "".join(f"V{100 - round(100 * value)}h1" for value in values)
    bars = f'<path fill="{BAR_COLOURS[track.key]}" d="M0 100{outline}V100z"/>'
    frame = f'viewBox="0 0 {len(columns)} 100" preserveAspectRatio="none" role="img" aria-label="{track.key}"'
    return f'<div class="line">{name}<svg {frame}>{bars}</svg></div>\n'


def _names(alignment: AlignedRows, rows: slice) -> str:
    """Pointing at a name shows it whole, with its description."""
    names = alignment.names[rows]
    descriptions = alignment.descriptions[rows] or [""] * len(names)
    titles = (
        escape(printable(f"{name} {text}".strip())) for name, text in zip(names, descriptions, strict=True)
    )
    return "\n".join(
        f'<span title="{title}">{escape(label(name))}</span>'
        for name, title in zip(names, titles, strict=True)
    )


def _key(palette: Sequence[Colour], tracks: Sequence[Track]) -> str:
    swatches = (f'<span style="background:{each.rgb}">{each.name} {each.letters}</span>' for each in palette)
    rule = [COLOUR_RULE] if any(each.support for each in palette) else []
    meanings = [*rule, *(f"{track.label}: {track.meaning}" for track in tracks)]
    return f'<p class="key">{"".join(swatches)}<br>{"<br>".join(map(escape, meanings))}</p>\n'


def _with_translations(alignment: AlignedRows) -> AlignedRows:
    """Each translation as a row without a name, under its gene."""

    def in_turns(own: Sequence[str], others: Sequence[str]) -> list[str]:
        return [each for two in zip(own, others, strict=False) for each in two]

    blank = [""] * len(alignment.rows)
    return alignment._replace(
        rows=in_turns(alignment.rows, alignment.translations),
        names=in_turns(alignment.names, blank),
        descriptions=in_turns(alignment.descriptions, blank),
    )


def sheets(alignment: AlignedRows, tracks: Sequence[Track], width: int | None, room: float) -> Iterator[str]:
    """One sheet, or one for every `width` columns, and a key. Rows are left out after `room` letters."""
    assert alignment.sequence_type, "only a multiple alignment has sheets"
    table, length = Columns(alignment.rows, alignment.sequence_type), len(alignment.marks)
    count = max(int(min(len(alignment.rows), room / max(length, 1))), 1)
    colours = table.colours()
    if alignment.translations:
        alignment, count = _with_translations(alignment), 2 * count
        colours = np.stack([colours, 0 * colours], axis=1).reshape(len(alignment.rows), length)
    name_width = max(
        len(label(name)) for name in [*alignment.names[:count], *(track.label for track in tracks)]
    )
    for start in range(0, length, width or length or 1):
        columns = range(start, min(start + (width or length), length))
        yield f'<div class="sheet" tabindex="0" style="--names:{name_width}ch"><div>\n<div class="top">\n'
        yield from (_track(track, columns) for track in tracks)
        yield f'<div class="line"><pre class="names"></pre><pre class="ruler">{_ruler(columns)}</pre></div>\n'
        yield "</div>\n"
        for first in range(0, count, _ROWS_IN_A_GROUP):
            rows = slice(first, min(first + _ROWS_IN_A_GROUP, count))
            letters = "\n".join(escape(row[start : columns.stop]) for row in alignment.rows[rows])
            picture = _png(colours[rows, start : columns.stop], table.palette)
            yield f'<div class="line group" style="height:{(rows.stop - first) * _ROW_PIXELS}px">'
            yield f'<pre class="names">{_names(alignment, rows)}</pre>\n'
            yield f'<pre class="residues" style="background-image:url(data:image/png;base64,{picture})">'
            yield f"{letters}</pre></div>\n"
        yield "</div></div>\n"
    if count < len(alignment.rows):
        yield f'<p>These are the first {count:,} rows; <code>.format("html")</code> has all of them.</p>\n'
    yield _key(table.palette, tracks)
