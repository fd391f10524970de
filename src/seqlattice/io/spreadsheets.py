"""Sequences in one column of a CSV or TSV file, as spreadsheets, pandas, R and databases write them."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from seqlattice.base.text import excerpt
from seqlattice.io import residues
from seqlattice.io.bare import is_wrapped
from seqlattice.io.entry import Entry, SequenceFile, described, is_plain

#: The lines that are looked at to find the columns.
SAMPLE_LINES = 200
DELIMITERS = "\t,;"
_MOST_TITLE_ROWS = 50

#: Headings of a column of sequences, the plainest first. The last may head names too, so the cells decide.
_SEQUENCE_HEADINGS = [
    re.compile(r"s[eé](q|quences?|quenz(en)?|quenza|cuencia|qu[eê]ncia)|seqs"),
    re.compile(r"(.* )?(aa|nt|[dr]na|protein)?(seqs?|s[eé]quences?|sequenz)( .*)?"),
    re.compile(
        r"(c?[dr]na|mrna|cds|aa|nt|protein|peptide|primer|oligo|residue|base|amino acid|nucleotide)s?"
    ),
]
_VAGUE = len(_SEQUENCE_HEADINGS) - 1
_NAME_HEADING = re.compile(
    r"(.* )?(seq)?(name|id|identifier|accession|entry|header|label)s?( .*)?|nom(bre|e)?"
)
_ABOUT_A_SEQUENCE = re.compile(r"\b(length|len|type|source|status|version|description|quality|number|no)\b")
_DESCRIPTION_HEADING = re.compile("description|desc|definition")
_NO_VALUE = re.compile(r"|-|\?|<?NA>?|TBD|(?i:#?n/a|nan|none|null|unknown|missing|pending|failed|empty)")
#: Under no known heading, a shorter run of capitals is as likely a code or a name.
_SHORTEST_UNHEADED = 5
#: Without a heading that says so, a file with more columns is in some other format, and is no list of
#: sequences.
_MOST_UNHEADED_COLUMNS = 8


class _QuoteError(ValueError):
    pass


class Layout(NamedTuple):
    delimiter: str
    #: The number of lines before the first row of data.
    start: int
    headings: list[str]
    #: The columns that hold sequences. The file can be read only if there is one.
    sequences: list[int]
    name: int | None
    description: int | None = None
    #: Whether short sequences in lower case are usual here. Otherwise they may be words.
    any_case: bool = False


#: The number of a row's last line, and its cells.
Row = tuple[int, list[str]]
#: A possible layout, after a key that is least for the plainest heading and then for the most letters.
Candidate = tuple[tuple[int, int], Layout]
#: The key of plain headings with no sequences below them. Reading such a table names the first bad cell.
_LAST_RESORT = len(_SEQUENCE_HEADINGS), 0


def _rows(text: Iterable[str], delimiter: str) -> Iterator[Row]:
    """The rows that are not empty. Raises `_QuoteError`.

    Python's csv module would need a higher limit on the size of a cell, which is the whole process's setting.
    """
    cell = re.compile(rf' *(?:"((?:[^"]|"")*+)"|(?!")([^{delimiter}]*))({delimiter}|\Z)')
    opens = re.compile(r' *"(?:[^"]|"")*+\Z')
    lines = enumerate((line.rstrip(" ") for line in text), 1)
    for number, line in lines:
        cells, place, goes_on = [], 0, True
        while goes_on:
            while opens.match(line, place):  # a cell in quotes may run over lines
                pieces = [line[place:]]
                for number, more in lines:  # noqa: B007
                    pieces.append(more)
                    if '"' in more.replace('""', ""):
                        break
                else:
                    raise _QuoteError("a quote is never closed")
                line, place = "\n".join(pieces), 0
            if not (found := cell.match(line, place)):
                raise _QuoteError(f"{delimiter!r} is expected after a closing quote")
            cells.append((found[2] if found[1] is None else found[1].replace('""', '"')).strip())
            place, goes_on = found.end(), bool(found[3])
        if any(cells):
            yield number, cells


def _cell(row: list[str], column: int | None) -> str:
    return row[column] if column is not None and column < len(row) else ""


def _words(cell: str) -> list[str]:
    """A cell's words, without the `5'-` and `-3'` of an oligo or the `'` that keeps a leading gap as text."""
    return residues.without_numbers(residues.without_ends(cell.removeprefix("'")).split())


def _is_sequence(cell: str, shortest: int = 1, any_case: bool = False) -> bool:
    """Whether a cell holds residues, and is too long or in the wrong case to be a word."""
    if residues.CHAINS.fullmatch(cell) and len(cell) > residues.LONGEST_WORD:
        return True
    letters = "".join(words := _words(cell))
    if len(letters) < shortest or not all(
        residues.is_sequence(_words(line)) for line in cell.split("\n") if _words(line)
    ):
        return False
    long = len(words[0]) > residues.LONGEST_WORD or (len(words) > 2 and len(words[0]) % 10 == 0)
    return any_case or long or letters.isupper() or residues.are_bases(letters)


def _plain(heading: str) -> str:
    """`Sequence_ID` and `sequenceID` as `sequence id`."""
    return " ".join(re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading[:100]).lower()))


def _rank(heading: str) -> int | None:
    """How plainly a heading announces sequences, from 0 for the plainest."""
    plain = _plain(heading)
    if _NAME_HEADING.fullmatch(plain) or _ABOUT_A_SEQUENCE.search(plain):
        return None
    return next((rank for rank, known in enumerate(_SEQUENCE_HEADINGS) if known.fullmatch(plain)), None)


def _name_column(headings: list[str], row: list[str], taken: list[int | None]) -> int | None:
    """The first column headed as names, or else the first with text, or a first column of headed numbers."""
    free = [column for column in range(len(row)) if column not in taken]
    headed = [column for column in free if _NAME_HEADING.fullmatch(_plain(_cell(headings, column)))]
    with_text = [column for column in free if re.search(r"[^\W\d]", row[column])]
    return next(iter(headed + with_text + [c for c in free[:1] if c == 0 and _cell(headings, c)]), None)


def _layout_under(
    headings: list[str], below: list[list[str]], delimiter: str, start: int
) -> Candidate | None:
    """The layout in which a row is the headings, if any of them announces the sequences that are below it."""
    if not any(headings[1:]) and below and any(below[0][1:]):  # a title
        return None
    numbered = any(_rank(each) is not None and each[-1].isdigit() for each in headings)
    if numbered and any(_rank(each) is None and _is_sequence(each, 3) for each in headings):
        return None  # a row of data, with a name such as seq1
    # A heading such as "12 aa" is a count in a sentence.
    headings = ["" if re.match(r"\d+ ", each) and _rank(each) == _VAGUE else each for each in headings]
    plain = list(map(_plain, headings))
    if delimiter == " " and not any(map(_NAME_HEADING.fullmatch, plain)):
        return None
    ranks, sequences = {}, {}
    for column, rank in enumerate(map(_rank, headings)):
        if rank is not None:
            cells = [cell for row in below if not _NO_VALUE.fullmatch(cell := _cell(row, column))]
            good = [cell for cell in cells if _is_sequence(cell, any_case=rank == 0)]
            if good and 2 * len(good) >= len(cells):
                ranks[column], sequences[column] = rank, good
    if not ranks:
        plainest = [column for column, heading in enumerate(headings) if _rank(heading) == 0]
        if not plainest or numbered or delimiter == " " or not any(map(_NAME_HEADING.fullmatch, plain)):
            return None
        return _LAST_RESORT, Layout(delimiter, start, headings, plainest[:1], None)
    columns = [column for column, rank in ranks.items() if rank < _VAGUE] or list(ranks)
    if len(columns) > 1 and min(ranks.values()) == _VAGUE:  # as in `protein,peptide`
        columns = [c for c in columns if max(map(len, sequences[c])) > _SHORTEST_UNHEADED] or columns
    found = sequences[columns[0]]
    description = next((c for c, each in enumerate(plain) if _DESCRIPTION_HEADING.fullmatch(each)), None)
    name = _name_column(headings, below[0], [*columns, description])
    any_case = 2 * sum(map(str.isupper, found)) < len(found)
    layout = Layout(delimiter, start, headings, columns, name, description, any_case)
    return (min(ranks.values()), -sum(map(len, found))), layout


def _headed(rows: list[Row], delimiter: str) -> Iterator[Candidate]:
    """The layout under each row that could be the headings. Titles and notes may stand above those."""
    for index, (number, headings) in enumerate(rows[:_MOST_TITLE_ROWS]):
        if any(_rank(heading) is not None for heading in headings):
            below = [row for _, row in rows[index + 1 :] if not _is_comment(row)]
            # R gives the names of its rows no heading.
            shifted = all(len(row) == len(headings) + 1 for row in below) and any(row[-1] for row in below)
            for each in [headings, ["", *headings]][: 1 + shifted]:
                if candidate := _layout_under(each, below, delimiter, number):
                    yield candidate


def _unheaded(rows: list[Row], delimiter: str) -> Layout | None:
    """The layout of rows that each have a name and a sequence, under unknown headings or none."""
    rows = [(number, row) for number, row in rows if not _is_comment(row)]
    titles = next((index for index, (_, row) in enumerate(rows) if any(row[1:])), len(rows))
    # Below headings that mean nothing to us, capitals could be any words, unless they are long or are bases.
    for skipped, shortest in (titles, _SHORTEST_UNHEADED), (titles + 1, residues.LONGEST_WORD + 1):
        data = [row for _, row in rows[skipped:]]
        columns = [
            column
            for column in range(len(data[0]) if data else 0)
            if all(
                _is_sequence(cell := _cell(row, column), _SHORTEST_UNHEADED)
                and (len(cell) >= shortest or residues.are_bases(cell))
                for row in data
            )
        ]
        if len(columns) > 1:  # names may be capitals too
            columns = [c for c in columns if any(len(row[c]) > residues.LONGEST_WORD for row in data)]
        if (
            len(columns) == 1
            and len(data[0]) <= _MOST_UNHEADED_COLUMNS
            and (name := _name_column([], data[0], [*columns])) is not None
        ):
            if any(_is_sequence(row[0], _SHORTEST_UNHEADED) for _, row in rows[:titles]):
                return None
            if all(residues.are_bases(_cell(row, name)) for row in data):
                return None
            return Layout(delimiter, rows[skipped - 1][0] if skipped else 0, [], columns, name)
    return None


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and not any(row[1:])


def find_layout(sample: list[str], *, beyond_doubt: bool = False) -> Layout | None:
    """Where the sequences and their names are, if the first lines of a file are a table that has any.

    It is one `beyond_doubt` if it has several headings, and sequences below one of them.
    """
    parsed: dict[str, list[Row]] = {}
    for delimiter in DELIMITERS + " ":
        if delimiter == "\t" or any(delimiter in line for line in sample):  # one column has no delimiter
            with suppress(_QuoteError):  # the sample may end within quotes
                parsed.setdefault(delimiter, []).extend(_rows(sample, delimiter))
    headed = [each for delimiter, rows in parsed.items() for each in _headed(rows, delimiter)]
    if not headed:
        unheaded = (_unheaded(parsed[each], each) for each in DELIMITERS if each in parsed)
        return None if beyond_doubt else next(filter(None, unheaded), None)
    key, layout = min(headed, key=lambda each: each[0])
    if len(layout.headings) > 1:
        return None if beyond_doubt and key == _LAST_RESORT else layout
    lengths = [len(line.strip()) for line in sample[layout.start :] if line.strip()]
    is_a_title = len(lengths) > 1 and lengths[0] in residues.USUAL_WIDTHS and is_wrapped(lengths)
    return None if beyond_doubt or is_a_title else layout


def _letters(cell: str, layout: Layout, lines: SequenceFile, number: int) -> str:
    """The residues of a cell in the column of sequences, on line `number`."""
    if len(cell) > residues.LONGEST_WORD and is_plain(cell):
        return cell
    if not _is_sequence(cell, any_case=layout.any_case):
        if residues.has_rare_letters(cell) or not _is_sequence(cell, any_case=True):
            cause = f"expected a sequence in column {layout.sequences[0] + 1}, found {excerpt(cell)}"
            raise lines.error(cause, number)
        if cell.islower():
            lines.note("word", f"took {excerpt(cell)} for residues", number)
    return "".join(_words(cell))


def table(text: Iterable[str], layout: Layout, lines: SequenceFile) -> Iterator[Entry]:
    """A record for each row. `text` is the whole file."""
    column, *others = layout.sequences
    if others:
        listed = ", ".join(excerpt(layout.headings[each]) for each in layout.sequences)
        raise lines.error(f"several columns hold sequences ({listed}); keep only one of them", layout.start)
    if not layout.headings:
        lines.note(
            "columns", f"no heading says 'sequence', so the sequences were taken from column {column + 1}"
        )
    number = layout.start
    try:
        for number, row in _rows(islice(text, layout.start, None), layout.delimiter):
            number += layout.start
            name, cell = " ".join(_cell(row, layout.name).removeprefix(">").split()), _cell(row, column)
            if _is_comment(row) or row == layout.headings:
                continue
            if layout.headings and any(row[len(layout.headings) :]):
                cause = f"the row has more cells than the {len(layout.headings)} headings"
                raise lines.error(f"{cause}; a cell with {layout.delimiter!r} in it needs quotes", number)
            if _NO_VALUE.fullmatch(cell):
                lines.note("empty", "skipped this row and any later one that has no sequence", number)
                continue
            yield described(name, _cell(row, layout.description), _letters(cell, layout, lines, number))
    except _QuoteError as error:
        raise lines.error(f"cannot read this table: {error}; check its quotes", number + 1) from None
