"""Formats that hold whole alignments. Each parser tidies the text, and Biopython reads it."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from seqlattice.base.lines import Lines
from seqlattice.base.text import excerpt
from seqlattice.io.entry import Entry, Handle, parsing, quietly

CLUSTAL_HEADER = re.compile(
    r"\s*(CLUSTAL[WO]?\b|(MUSCLE|PROBCONS|MSAPROBS|Kalign|Biopython|T-COFFEE)\b.*\balignment\b)"
)
EMBOSS_HEADER = re.compile("# Aligned_sequences:")
PHYLIP_HEADER = re.compile(r"\s*[0-9]{1,9}\s+[0-9]{1,9}(\s+[ISis])?\s*$")
STOCKHOLM_HEADER = re.compile(r"\s*#\s*STOCKHOLM\b")
MSF_HEADER = re.compile(r"(.{0,500}\s)?MSF:\s+\d+\s+Type:")

_REPEAT = "\0"  # joins a repeated name to its count while Biopython, which would merge the rows, reads

Parser = Callable[[Iterable[str], Lines], Iterator[Entry]]


def _each_alignment(kind: str, header: re.Pattern[str], parse: Callable[[list[str]], Any]) -> Parser:
    """A parser for a file of alignments that each start with `header`; `parse` reads one of them."""

    def entries(held: list[str], lines: Lines, start: int) -> list[Entry]:
        with parsing(lines, f"{kind} alignment", start), quietly():
            rows = [(record.id.partition(_REPEAT)[0], str(record.seq)) for record in parse(held)]
        return [Entry(name, name, row) for name, row in rows]

    def parser(text: Iterable[str], lines: Lines) -> Iterator[Entry]:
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


def _read(lines: Iterable[str], kind: str) -> Any:
    from Bio import AlignIO

    return AlignIO.read(Handle(lines), kind)


def _blocks(lines: Iterable[str]) -> Iterator[str]:
    """Lines of `name letters` with distinct names in one width, and a blank line only between blocks.

    A block ends where its first name comes again after a blank line.
    """
    rows = [line.split() for line in lines]
    width = max((len(words[0]) for words in rows if words), default=0) + 12
    if width * len(rows) > 50 * sum(len(word) + 1 for words in rows for word in words) + 10**6:
        raise ValueError("a name is far longer than the rows")
    seen: Counter[str] = Counter()
    after_blank = False
    for words in rows:
        if words:
            name, *letters = words
            if after_blank and name == next(iter(seen), None):
                seen.clear()
                yield ""
            yield _distinct(name, seen).ljust(width) + "".join(letters)
        after_blank = not words


def _distinct(name: str, seen: Counter[str]) -> str:
    seen[name] += 1
    return name if seen[name] == 1 else f"{name}{_REPEAT}{seen[name]}"


def _clustal(lines: list[str]) -> Any:
    def row(line: str) -> str:
        words = line.split()
        if not line.strip(" \t*:.") or line.startswith("#"):  # the consensus
            return ""
        if len(words) > 2 and words[-1].isdigit():  # the running count of letters
            words.pop()
        if len(words) < 2:
            raise ValueError(f"expected a name and its letters, found {excerpt(line)}")
        return " ".join(words)

    return _read(["CLUSTAL", "", *_blocks(map(row, lines[1:])), ""], "clustal")


def _stockholm(lines: list[str]) -> Any:
    rows = [line.strip() for line in lines if not line.lstrip().startswith("#")]
    if "//" not in rows:
        raise ValueError("the closing // is missing, so the file may be cut short")
    end = rows.index("//")
    if stray := next(filter(None, rows[end + 1 :]), None):
        raise ValueError(f"found {excerpt(stray)} after the closing //")
    return _read(["# STOCKHOLM 1.0", *_blocks(rows[:end]), "//"], "stockholm")


def _msf(lines: list[str]) -> Any:
    from Bio import Align
    from Bio.SeqRecord import SeqRecord

    lines = [line.strip() for line in lines]
    if "//" not in lines:
        raise ValueError("the // that ends the list of names is missing")
    end = lines.index("//")
    seen: Counter[str] = Counter()
    listed = [line.split() for line in lines[:end] if line.startswith("Name:")]
    head = [" ".join(["Name:", _distinct(words[1], seen), *words[2:]]) for words in listed]
    body = [
        "" if line.replace(" ", "").isdigit() or line.startswith(("PileUp", "!!")) else line
        for line in lines[end + 1 :]
    ]
    tidy = ["PileUp", "", " " + lines[0], "", *head, "//", "", *_blocks(body), ""]
    try:
        return _read(tidy, "msf")
    except (ValueError, AssertionError):  # only the newer parser takes a wrong width in the header
        alignment = Align.read(Handle(tidy), "msf")
        return [
            SeqRecord(type(each.seq)(alignment[i]), each.id) for i, each in enumerate(alignment.sequences)
        ]


def _one_line_each(body: list[str], width: int) -> Iterator[str]:
    """Sequential PHYLIP with names of any length, which Biopython reads once each row is on one line."""
    words: list[str] = []
    letters = 0
    for line in body:
        more = line.split()
        letters += sum(map(len, more if words else more[1:]))
        words += more
        if letters >= width:
            yield " ".join(words)
            words, letters = [], 0


def _phylip(lines: list[str]) -> Any:
    """Try names of ten columns and of any length, interleaved and sequential: the header's sizes decide."""
    from Bio.AlignIO import PhylipIO

    count, width = map(int, lines[0].split()[:2])
    body = [line for line in lines[1:] if line and not line.startswith("#")]
    if not 0 < count <= len(body):
        raise ValueError(f"the header promises {count} sequences, but {len(body)} lines follow")
    if any("." in line[10:] and not line[:10].strip() for line in body):
        raise ValueError("dots that stand for the first row's letters are not supported; write them out")

    layouts = [
        (PhylipIO.PhylipIterator, body),
        (PhylipIO.RelaxedPhylipIterator, body),
        (PhylipIO.SequentialPhylipIterator, body),
        (PhylipIO.RelaxedPhylipIterator, list(_one_line_each(body, width))),
    ]
    readings: dict[tuple[str, ...], Any] = {}
    for reader, text in layouts:
        try:
            alignment = next(reader(Handle([f"{count} {width}", *text])))
        except ValueError:
            continue
        rows = tuple(str(record.seq) for record in alignment)
        if len(rows[0]) == width and not re.search(r"[\s_|]", "".join(rows)):
            readings.setdefault(rows, alignment)
    if not readings:
        raise ValueError(f"it does not hold the {count} rows of {width} columns that its header promises")
    if len(readings) > 1 and lines[count + 1 : count + 2] != [""]:
        raise ValueError("it reads as both interleaved and sequential; put each sequence on one line")
    return next(iter(readings.values()))


def _emboss(lines: list[str]) -> Any:
    rule = "#" + "=" * 39
    if lines[-2:] == [rule, "#"]:  # the opening of the next alignment
        del lines[-2:]
    return _read([rule, *lines], "emboss")


clustal = _each_alignment("Clustal", CLUSTAL_HEADER, _clustal)
emboss = _each_alignment("EMBOSS", EMBOSS_HEADER, _emboss)
msf = _each_alignment("MSF", MSF_HEADER, _msf)
phylip = _each_alignment("PHYLIP", PHYLIP_HEADER, _phylip)
stockholm = _each_alignment("Stockholm", STOCKHOLM_HEADER, _stockholm)
