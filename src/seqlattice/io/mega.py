"""MEGA's format: statements from `!` to `;`, comments in brackets, and rows that start with `#name`."""

import re
from itertools import chain, pairwise

from seqlattice.base.text import excerpt
from seqlattice.io import rows
from seqlattice.io.entry import Entry, described
from seqlattice.io.residues import LONGEST_WORD, are_bases, is_sequence, without_numbers

HEADER = re.compile(r"(?i:\s*#\s?mega\s*(?:v?\d+\.[\d.]*\s*)?(?:;\s*)?(?=$|[!\[]|title\b))")

#: A statement whose `;` was forgotten ends before the next statement or row. Old files have `TITLE: text`,
#: and comments in double quotes.
_NO_DATA = re.compile(
    r"""!(?P<statement>(?:[^;\n]|\n(?![ \t]*[#!]))*+);?|^[ \t]*title\b.*|"[^"]*"|\[""",
    re.IGNORECASE | re.MULTILINE,
)
_SEQUENCE_TYPES = ("dna", "rna", "nucleotide", "protein")


def _data_and_format(text: str) -> tuple[str, dict[str, str]]:
    """The text without statements and comments, and the settings of its Format statement."""
    pieces, place = [], 0
    given: dict[str, str] = {}
    while found := _NO_DATA.search(text, place):
        pieces.append(text[place : found.start()])
        place = rows.end_of_comment(text, found.start()) if found[0] == "[" else found.end()
        if (found["statement"] or "").lstrip().lower().startswith("format"):
            given |= rows.settings(found["statement"])
    return " ".join([*pieces, text[place:]]), given


def _piece(text: str, as_gaps: dict[int, str]) -> Entry:
    """The name and letters after one `#`. `as_gaps` hides the file's own symbols while lines are judged."""

    def fits(words: list[str], near: list[str]) -> bool:
        return is_sequence([word.translate(as_gaps) for word in words], "".join(near).translate(as_gaps))

    label, *rest = text.split("\n")
    name, *beside = label.split() or [""]
    name, brace, group = name.partition("{")
    name, description = name.removesuffix("_") if brace else name, group.rstrip("}")
    lines = [words for line in rest if (words := without_numbers(line.split()))]
    if first := without_numbers(beside):
        if lines and not fits(first, lines[0]):
            description = " ".join([*beside, description])
        elif lines and len("".join(first)) < len("".join(lines[0])) and not are_bases("".join(first)):
            raise ValueError(f"{excerpt(label)} may be a name with a blank in it; use _ instead")
        else:
            lines.insert(0, first)
    for previous, words in pairwise([[], *lines]):
        if (previous or len(words) > 1) and not fits(words, previous):
            raise ValueError(f"{excerpt(name)} has {excerpt(' '.join(words))} where letters belong")
    return described(name, description, "".join(chain.from_iterable(lines)))


def _block_size(pieces: list[Entry]) -> int:
    """The second block of an interleaved file starts where the first name returns, after two rows or more."""
    return next((at for at in range(2, len(pieces)) if pieces[at].name == pieces[0].name), len(pieces))


def _mega(lines: list[str]) -> list[Entry]:
    data, given = _data_and_format("\n".join([HEADER.sub("", lines[0], 1), *lines[1:]]))
    if given.get("datatype", "dna").lower() not in _SEQUENCE_TYPES:
        raise ValueError(f"its DataType is {excerpt(given['datatype'])}, not DNA, RNA or protein")
    match = given.get("identical", given.get("matchchar", "."))
    symbols = match, given.get("indel", "-"), given.get("missing", "?")
    as_gaps = {ord(symbol): "-" for symbol in symbols if len(symbol) == 1}
    before, *named = re.split(r"(?<!\S)#", data)
    # Other text before the first name is a title, or the rest of one with a `;` in it.
    if not named or any(word.isalpha() and len(word) > LONGEST_WORD for word in before.split()):
        raise ValueError(f"expected # and a name, found {excerpt(before.strip())}")
    pieces = [_piece(text, as_gaps) for text in named]
    entries = rows.joined_blocks(pieces, rows.declared_count(given, "nseqs", "ntaxa") or _block_size(pieces))
    if width := rows.declared_count(given, "nsites"):
        rows.check_width(entries, width)
    return rows.with_usual_symbols(entries, *symbols)


mega = rows.each_alignment("MEGA", HEADER, _mega)
