"""What the parsers of whole alignments share: several in one file, interleaved blocks, match characters."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from seqlattice.base.text import excerpt
from seqlattice.io.entry import Entry, Parser, SequenceFile, parsing


def each_alignment(kind: str, header: re.Pattern[str], parse: Callable[[list[str]], list[Entry]]) -> Parser:
    """A parser for a file of alignments that each start with `header`.

    `parse` reads the lines of one of them, and raises `ValueError` with the cause if it cannot.
    """

    def entries(held: list[str], lines: SequenceFile, start: int) -> list[Entry]:
        with parsing(lines, f"{kind} alignment", start):
            return parse(held)

    def parser(text: Iterable[str], lines: SequenceFile) -> Iterator[Entry]:
        held: list[str] = []
        start = 0
        for line in text:
            if held and header.match(line):
                yield from entries(held, lines, start)
                held = []
            start = start if held else lines.number
            held.append(line.rstrip())
        yield from entries(held, lines, start)

    return parser


def joined_blocks(pieces: Sequence[Entry], count: int) -> list[Entry]:
    """Rows from their pieces, which come in blocks of `count`. Blocks may order their names differently."""
    first = pieces[:count]
    if len(pieces) % count or len(first) < count:
        raise ValueError(f"its {len(pieces)} named lines do not fill blocks of {count}; it may be cut short")

    def by_name(
        block: Sequence[Entry],
    ) -> list[int]:  # a stable sort, so that repeated names keep their order
        return sorted(range(count), key=lambda index: block[index].name)

    rows: list[list[str]] = [[] for _ in first]
    places = by_name(first)
    for start in range(0, len(pieces), count):
        block = pieces[start : start + count]
        for place, index in zip(places, by_name(block), strict=True):
            if block[index].name != first[place].name:
                raise ValueError(f"block {start // count + 1} has other names than the first block")
            rows[place].append(block[index].text)
    return [entry._replace(text="".join(row)) for entry, row in zip(first, rows, strict=True)]


def check_width(entries: Iterable[Entry], width: int) -> None:
    for entry in entries:
        if len(entry.text) != width:
            raise ValueError(f"{excerpt(entry.name)} has {len(entry.text)} columns instead of {width}")


def with_matches_spelled(entries: list[Entry], match: str) -> list[Entry]:
    """The rows with the first row's letter in place of each `match` character."""
    if not any(match in entry.text for entry in entries):
        return entries
    first = entries[0].text
    if match in first:
        raise ValueError(f"its first row has {excerpt(match)}, which stands for the letter of the first row")
    check_width(entries, len(first))
    runs = re.compile(f"{re.escape(match)}+")
    return [
        entry._replace(text=runs.sub(lambda run: first[run.start() : run.end()], entry.text))
        for entry in entries
    ]


def with_usual_symbols(entries: list[Entry], match: str, gap: str, missing: str) -> list[Entry]:
    """The rows with matches spelled out, `-` for gaps and `?` for missing data.

    NEXUS and MEGA files choose these three symbols, and may leave any empty. A letter such as N that stands
    for missing data stays.
    """
    usual = {symbol: ours for symbol, ours in ((missing, "?"), (gap, "-")) if len(symbol) == 1}
    if missing.isalpha() or missing == "-":
        usual.pop(missing, None)
    if match and match not in (gap, missing):
        entries = with_matches_spelled(entries, match)
    table = str.maketrans(usual)
    entries = [entry._replace(text=entry.text.translate(table)) for entry in entries]
    for entry in entries:
        if found := re.search(r"[^A-Za-z*?~-]", entry.text):
            raise ValueError(
                f"{excerpt(entry.name)} has {excerpt(found[0])} in column {found.end()}, "
                "which is no residue and no symbol that the file declares"
            )
    return entries


def end_of_comment(text: str, start: int) -> int:
    """The place after the `]` that closes the `[` at `start`. Comments in NEXUS and MEGA may be nested."""
    depth = 0
    for bracket in re.compile(r"[][]").finditer(text, start):
        depth += 1 if bracket[0] == "[" else -1
        if not depth:
            return bracket.end()
    raise ValueError(f"the comment {excerpt(text[start : start + 50])} is never closed")


def settings(statement: str) -> dict[str, str]:
    """The `KEY=VALUE` and lone `KEY` parts of a statement, with keys in lower case and values unquoted."""
    parts = re.findall(r"""([A-Za-z]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S+)))?""", statement)
    return {key.lower(): "".join(value) for key, *value in parts}


def declared_count(given: dict[str, str], *keys: str) -> int | None:
    """The number under the first of these keys that is among the settings."""
    for key in keys:
        if key in given:
            if not re.fullmatch("[0-9]{1,12}", given[key]):
                raise ValueError(f"{key} must be a number, not {excerpt(given[key])}")
            return int(given[key])
    return None
