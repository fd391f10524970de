"""Clustal, Stockholm, MSF and PHYLIP. Each parser tidies the text, and Biopython reads it."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from seqlattice.base.text import excerpt
from seqlattice.io.entry import Entry, Handle, SequenceFile, described, quietly
from seqlattice.io.residues import has_rare_letters, is_sequence, is_word, without_numbers
from seqlattice.io.rows import each_alignment, with_matches_spelled

CLUSTAL_HEADER = re.compile(
    r"\s*(CLUSTAL[WO]?\b|(MUSCLE|PROBCONS|MSAPROBS|Kalign|Biopython|T-COFFEE)\b.*\balignment\b)"
)
PHYLIP_HEADER = re.compile(r"\s*[0-9]{1,9}\s+[0-9]{1,9}(\s+[ISis])?\s*$")
STOCKHOLM_HEADER = re.compile(r"\s*#\s*STOCKHOLM\b")
MSF_HEADER = re.compile(r"(.{0,500}\s)?MSF:\s+\d+\s+Type:")

_REPEAT = "\0"  # joins a repeated name to its count while Biopython, which would merge the rows, reads
_DOT = "\0"  # stands for a dot while Biopython, which refuses them in PHYLIP, reads
#: What PROMALS3D and T-Coffee write among the rows, in the form of rows.
_CLUSTAL_ANNOTATION = re.compile(r"\s*(Conservation:|Consensus_(aa|ss):|[Cc]ons\s[\s*:.]*$)")
_WITH_A_COUNT = re.compile(r"\d+[A-Z-]{4,}|[A-Z-]{4,}\d+")
_NAME_AND_ROW = re.compile(r"\S+ +[A-Z\0-]{4,}")
_STOCKHOLM_DESCRIPTION = re.compile(r"\s*#=GS\s+(\S+)\s+DE\s(.*)")


def _entries(records: Iterable[Any]) -> list[Entry]:
    return [described(record.id.partition(_REPEAT)[0], "", str(record.seq)) for record in records]


def _read(lines: Iterable[str], kind: str) -> list[Entry]:
    from Bio import AlignIO

    with quietly():
        return _entries(AlignIO.read(Handle(lines), kind))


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


def _row(line: str) -> str:
    """A line of Clustal or Stockholm as `name letters`. Neither declares a width that would expose words."""
    if not line.strip():
        return ""
    name, *rest = line.split()
    words = without_numbers(rest)
    if not words and not without_numbers([name]):  # a ruler
        return ""
    if not words or (len(words) > 1 and not is_sequence(words)) or _WITH_A_COUNT.fullmatch(words[0]):
        raise ValueError(f"expected only a name and its letters, found {excerpt(' '.join(line.split()))}")
    return " ".join([name, *words])


def _without_words(entries: list[Entry]) -> list[Entry]:
    """The entries, unless one is two words of prose, the second of which is as long as the rows."""
    for entry in entries[1:]:
        could_be_masked = entry.text.islower() and not has_rare_letters(entry.text)
        if not could_be_masked and not entry.text.isupper() and is_word(entry.text, entries[0].text):
            raise ValueError(
                f"expected a name and its letters, found {excerpt(f'{entry.name} {entry.text}')}"
            )
    return entries


def _clustal(lines: list[str]) -> list[Entry]:
    def is_row(line: str) -> bool:
        return bool(line.strip(" \t*:.")) and not line.startswith("#") and not _CLUSTAL_ANNOTATION.match(line)

    rows = (_row(line) if is_row(line) else "" for line in lines[1:])
    return _without_words(_read(["CLUSTAL", "", *_blocks(rows), ""], "clustal"))


def _stockholm(lines: list[str]) -> list[Entry]:
    rows = [line.strip() for line in lines if not line.lstrip().startswith("#")]
    if "//" not in rows:
        raise ValueError("the closing // is missing, so the file may be cut short")
    end = rows.index("//")
    if stray := next(filter(None, rows[end + 1 :]), None):
        raise ValueError(f"found {excerpt(stray)} after the closing //")
    descriptions: dict[str, list[str]] = {}
    for found in filter(None, map(_STOCKHOLM_DESCRIPTION.match, lines)):
        descriptions.setdefault(found[1], []).append(found[2])
    entries = _read(["# STOCKHOLM 1.0", *_blocks(map(_row, rows[:end])), "//"], "stockholm")
    return [
        described(each.name, " ".join(descriptions.get(each.name, [])), each.text)
        for each in _without_words(entries)
    ]


def stockholm(text: Iterable[str], lines: SequenceFile) -> Iterator[Entry]:
    def noting() -> Iterator[str]:
        for line in text:
            if lines.aligned and line.startswith(("#=GC", "#=GR")):
                lines.note(
                    "columns", "the annotation of columns, in #=GC and #=GR lines, is not kept", lines.number
                )
            yield line

    return each_alignment("Stockholm", STOCKHOLM_HEADER, _stockholm)(noting(), lines)


def _msf(lines: list[str]) -> list[Entry]:
    from Bio import Align

    lines = [line.strip() for line in lines]
    if "//" not in lines:
        raise ValueError("the // that ends the list of names is missing")
    end = lines.index("//")
    seen: Counter[str] = Counter()
    listed = [line.split() for line in lines[:end] if line.startswith("Name:")]
    head = [" ".join(["Name:", _distinct(words[1], seen), *words[2:]]) for words in listed]
    rows = [line.split() for line in lines[end + 1 :] if not line.startswith(("PileUp", "!!"))]
    body = [" ".join(row[:1] + without_numbers(row[1:])) if without_numbers(row) else "" for row in rows]
    tidy = ["PileUp", "", " " + lines[0], "", *head, "//", "", *_blocks(body), ""]
    try:
        return _read(tidy, "msf")
    except (ValueError, AssertionError):  # only the newer parser takes a wrong width in the header
        with quietly():
            alignment = Align.read(Handle(tidy), "msf")
        names = (each.id.partition(_REPEAT)[0] for each in alignment.sequences)
        return [described(name, "", alignment[index]) for index, name in enumerate(names)]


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


def _without_positions(body: list[str]) -> list[str]:
    """PHYLIP without rulers, and with blanks in place of position numbers, as names may have ten columns."""

    def blanked(word: re.Match[str]) -> str:
        return word[0] if without_numbers([word[0]]) else " " * len(word[0])

    return [re.sub(r"(?<=\s)\S+", blanked, line).rstrip() for line in body if without_numbers(line.split())]


def _phylip_readings(body: list[str], count: int, width: int) -> list[list[Entry]]:
    """Each way in which the lines are `count` rows of `width` columns."""
    from Bio.AlignIO import PhylipIO

    body = [line.replace(".", _DOT) for line in body]
    split = [line.split(None, 1) for line in body]
    if all(len(a) == len(b) == 2 and a[0] == b[0] for a, b in zip(split, split[count:], strict=False)):
        body[count:] = [
            letters for _, letters in split[count:]
        ]  # some writers repeat the names in each block
    layouts = [
        (PhylipIO.PhylipIterator, body),
        (PhylipIO.RelaxedPhylipIterator, body),
        (PhylipIO.SequentialPhylipIterator, body),
        (PhylipIO.RelaxedPhylipIterator, list(_one_line_each(body, width))),
    ]
    readings: dict[tuple[str, ...], list[Entry]] = {}
    for reader, text in layouts:
        try:
            alignment = next(reader(Handle([f"{count} {width}", *text])))
        except ValueError:
            continue
        rows = tuple(str(record.seq).replace(_DOT, ".") for record in alignment)
        letters = "".join(rows)
        # Rows of digits are characters of morphology. Among letters, digits are parts of names or positions.
        mixed = re.search("[0-9]", letters) and re.search("[A-Za-z]", letters)
        # Names of ten columns can swallow short rows, and leave a word beside them as the letters.
        swallowed = not letters.isupper() and all(_NAME_AND_ROW.fullmatch(record.id) for record in alignment)
        if len(rows[0]) == width and not (mixed or swallowed) and not re.search(r"[\s_|]", letters):
            names = (record.id.replace(_DOT, ".") for record in alignment)
            readings.setdefault(rows, [described(n, "", row) for n, row in zip(names, rows, strict=True)])
    return list(readings.values())


def _phylip(lines: list[str]) -> list[Entry]:
    """Try names of ten columns and of any length, interleaved and sequential: the header's sizes decide."""
    count, width = map(int, lines[0].split()[:2])
    body = [line for line in lines[1:] if line and not line.startswith("#")]
    if not 0 < count <= len(body):
        raise ValueError(f"the header promises {count} sequences, but {len(body)} lines follow")
    readings = _phylip_readings(body, count, width)
    readings = readings or _phylip_readings(_without_positions(body), count, width)
    if not readings:
        raise ValueError(f"it does not hold the {count} rows of {width} columns that its header promises")
    if len(readings) > 1 and lines[count + 1 : count + 2] != [""]:
        raise ValueError("it reads as both interleaved and sequential; put each sequence on one line")
    entries = readings[0]
    if "." not in entries[0].text:
        return with_matches_spelled(entries, ".")
    if any("-" in entry.text for entry in entries):
        raise ValueError("its first row has dots, which in PHYLIP stand for the letters of the first row")
    return entries  # the dots are its gaps


clustal = each_alignment("Clustal", CLUSTAL_HEADER, _clustal)
msf = each_alignment("MSF", MSF_HEADER, _msf)
phylip = each_alignment("PHYLIP", PHYLIP_HEADER, _phylip)
