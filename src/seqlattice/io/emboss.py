"""The alignments of EMBOSS's programs: pair, srspair, simple and srs, and markx0 to markx10.

Biopython reads only the first kind, and fails there on a line that holds only gaps.
"""

import re

from seqlattice.base.text import excerpt
from seqlattice.io import rows
from seqlattice.io.entry import Entry, described

HEADER = re.compile("# Aligned_sequences:")

_NAME = re.compile(r"#\s*\d+:(.*)")
_LENGTH = re.compile(r"#\s*Length:\s*(\d{1,12})")
#: A name of up to 13 characters, the first position, the letters and the last position.
_NUMBERED_ROW = re.compile(r"(\S{1,13}) *?\d+\s+(\S+)\s+\d+")
#: In markx, a name of up to six characters and the letters. The marks between rows are indented further.
_MARKX_ROW = re.compile(r" {0,5}(\S{1,6}) +([^\s\d]+)")


def _in_blocks(body: list[str], names: list[str]) -> list[str]:
    """The rows from blocks that have a line for each name, which may be cut short."""
    pieces: list[list[str]] = [[] for _ in names]
    numbered = any(map(_NUMBERED_ROW.fullmatch, body))
    lines = (line for line in body if line[:6].strip() and not line.replace(" ", "").isdigit())
    for index, line in enumerate(lines):
        name = names[index % len(names)]
        found = (_NUMBERED_ROW if numbered else _MARKX_ROW).fullmatch(line)
        if not found or not name.startswith(found[1]):
            raise ValueError(f"expected a row of {excerpt(name)}, found {excerpt(line)}")
        pieces[index % len(names)].append(found[2])
    return ["".join(each) for each in pieces]


def _like_fasta(body: list[str]) -> list[str]:
    """The rows of markx3 and markx10, in which lines that start with `>>` or `;` hold the scores."""
    text = "\n".join(line for line in body if not line.startswith((">>", ";")))
    return ["".join(record.partition("\n")[2].split()) for record in text.split(">")[1:]]


def _emboss(lines: list[str]) -> list[Entry]:
    count = int(lines[0].partition(":")[2])
    names = [found[1].strip() for found in map(_NAME.fullmatch, lines) if found][:count]
    length = next(filter(None, map(_LENGTH.fullmatch, lines)), None)
    if not names or len(names) < count or not length:
        raise ValueError("its header lacks the names or the length")
    body = [line for line in lines if line and not line.startswith("#")]
    texts = _like_fasta(body) if body and body[0].startswith(">") else _in_blocks(body, names)
    if len(texts) != count:
        raise ValueError(f"it has {len(texts)} rows instead of {count}")
    entries = [described(name, "", text) for name, text in zip(names, texts, strict=True)]
    rows.check_width(entries, int(length[1]))
    # markx2 has dots for the letters that equal the first row's.
    is_markx2 = "." not in texts[0] and not any(map(_NUMBERED_ROW.fullmatch, body))
    return rows.with_matches_spelled(entries, ".") if is_markx2 else entries


emboss = rows.each_alignment("EMBOSS", HEADER, _emboss)
