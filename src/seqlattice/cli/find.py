"""Find every site of primers, adapters or barcodes, with up to K edits.

It is exact, so no site is missed. The texts may be genomes or reads, of any size. In the table, `differences`
shows a site in the pattern's direction, so the 3' end is on the right: a dot is a match, a capital the text's
letter, - a letter of the pattern that the text lacks, and lower case a letter that only the text has.
"""

import argparse
import functools
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from seqlattice.base.errors import InputError
from seqlattice.base.text import excerpt
from seqlattice.cli import inputs, options, output, text_option
from seqlattice.cli.terminal import note, progress
from seqlattice.io import tables
from seqlattice.io.names import word
from seqlattice.io.placements import References
from seqlattice.io.read import read_pieces
from seqlattice.io.sam import sam
from seqlattice.pairwise.strands import STRANDS
from seqlattice.parallel.pool import chunks, ordered_map
from seqlattice.scoring.nucleotides import COMPLEMENT, IUPAC_LETTERS
from seqlattice.scoring.sequences import FileRecord, is_circular, record
from seqlattice.sites.finder import Finder, Site
from seqlattice.view.report import Placement
from seqlattice.view.values import Row, columns

#: The letters of a task, and of a piece of a long record. Pieces overlap by what a site needs and by the
#: second number, so that a run of tied ends in a repeat is seen whole.
_PIECE, _CONTEXT = 1 << 20, 1 << 13
_COLUMNS = (
    "text",
    "start",
    "end",
    "strand",
    "pattern",
    "edits",
    "differences",
    "edited_positions",
    "site",
    "cigar",
)


class _Piece(NamedTuple):
    name: str
    text: Any
    #: Where it starts in its record, and the part in which the ends of its own sites lie.
    offset: int = 0
    first: int = 0
    last: float = float("inf")


def configure(parser: argparse.ArgumentParser) -> None:
    help = "a file or a sheet of patterns, and then the files to search; - is standard input"
    parser.add_argument("files", nargs="*", type=options.InputPath, metavar="FILE", help=help)
    options.add_typed_sequences(parser, "the pattern", "the text")
    help = "the most substitutions, insertions and deletions in a site (default: 0)"
    parser.add_argument("-k", "--max-edits", type=options.whole(0), default=0, metavar="N", help=help)
    parser.add_argument("--strand", choices=STRANDS, help="of the patterns (default: both for nucleotides)")
    parser.add_argument("--circular", action="store_true", help="join the ends of each text")
    help = "the patterns' ambiguity codes match their bases, and N in a text matches nothing"
    parser.add_argument("--iupac", action="store_true", help=help)
    text_option.add_option(parser)
    options.add_output(parser, ("text", "tsv", "bed", "sam", "json"))
    options.add_threads(parser)


def execute(args: argparse.Namespace) -> None:
    text_option.check(args)
    given = [
        *[inputs.Typed("a", args.a)] * (args.a is not None),
        *args.files,
        *[inputs.Typed("b", args.b)] * (args.b is not None),
    ]
    if len(given) < 2:
        raise options.UsageError("give the patterns and the texts: as files, or with -a and -b")
    first, *texts = inputs.as_asked(args, given)
    patterns = [record(each, "pattern") for each in inputs.records([first])]
    finder = Finder(patterns, args.max_edits, _strand(args, patterns), args.iupac)
    name, listed = output.chosen_format(args), References()
    pieces: Iterator[_Piece]
    pieces = chain.from_iterable(_pieces(source, args.circular, finder.reach) for source in texts)
    if name == "sam":
        if not all(_is_nucleotide(text) for _, text in patterns):
            raise InputError("SAM holds nucleotides; for proteins use tsv or bed")
        pieces = _listing(pieces, listed, args.circular)
    with progress("searching") as meter, output.destination(args.output, name) as file:
        tasks = chunks(meter.count(pieces, "texts"), lambda piece: len(piece.text) + 100, _PIECE)
        sites = _noting_none(
            chain.from_iterable(
                ordered_map(functools.partial(_search, finder, args.circular), tasks, threads=args.threads)
            )
        )
        if name == "sam":
            file.write(sam(([_placement(finder, *each)] for each in sites), listed))
            return
        rows = (_row(finder, *each, args.circular) for each in sites)
        if name == "bed":
            file.write(map(_bed_line, rows))
        elif name == "text":
            file.write(columns({key: row[key] for key in _COLUMNS[:7]} for row in rows))
        else:
            file.write(
                tables.json_lines(rows) if name == "json" else tables.tsv(rows, dict.fromkeys(_COLUMNS))
            )


def _is_nucleotide(text: Any) -> bool:
    return isinstance(text, str) and not text.upper().strip(IUPAC_LETTERS)


def _strand(args: argparse.Namespace, patterns: list[tuple[str, Any]]) -> str:
    """The default goes by the patterns. This also tells of ambiguity codes that are taken as letters."""
    are_bases = all(_is_nucleotide(text) for _, text in patterns)
    plain = sum(sum(map(text.upper().count, "ACGTUN")) for _, text in patterns) if are_bases else 0
    are_bases &= args.iupac or 10 * plain >= 7 * sum(len(text) for _, text in patterns)
    for name, text in patterns if are_bases else ():
        if args.iupac and len(text) > args.max_edits >= len(text) - text.upper().count("N"):
            raise InputError(
                f"{excerpt(name)} would match everywhere, since {args.max_edits} edits cover all "
                "but its Ns; allow fewer"
            )
    coded = [name for name, text in patterns if are_bases and text.upper().strip("ACGTU")]
    if coded and not args.iupac:
        note(
            f"{excerpt(coded[0])} has ambiguity codes, which match only themselves; to match "
            "their bases, give --iupac"
        )
    return str(args.strand or ("both" if are_bases else "+"))


def _pieces(source: inputs.Source, circular: bool, reach: int) -> Iterator[_Piece]:
    if not isinstance(source, str):
        yield from (_Piece(*record(each, "text")) for each in inputs.streamed(source))
        return
    context, rest, offset, says_circle = reach + _CONTEXT, "", 0, circular
    for name, description, text, _, is_circle, goes_on in read_pieces(
        source, note, 0 if circular else max(_PIECE, 4 * context)
    ):
        if not says_circle and (
            says_circle := is_circle
            or ("=" in description and is_circular(FileRecord(name, "", description).id))
        ):
            note(
                f"{excerpt(name)} is a circle by its record, but is taken as linear; to join "
                "its ends, give --circular"
            )
        text = rest + text
        if goes_on and len(text) < 4 * context:
            rest = text
            continue
        yield _Piece(
            name, text, offset, context * bool(offset), len(text) - context if goes_on else len(text) * 2
        )
        rest, offset = (text[-2 * context :], offset + len(text) - 2 * context) if goes_on else ("", 0)


def _listing(pieces: Iterable[_Piece], listed: References, circular: bool) -> Iterator[_Piece]:
    name = ""
    for piece in pieces:
        name = name if piece.offset else listed.add(piece.name, 0, circular)
        listed.lengths[name] = piece.offset + len(piece.text)
        yield piece._replace(name=name)


def _search(finder: Finder, circular: bool, pieces: list[_Piece]) -> list[tuple[_Piece, Site]]:
    sites = finder.sites([piece[:2] for piece in pieces], circular)
    return [
        (pieces[site.text], site)
        for site in sites
        if pieces[site.text].first < site.end <= pieces[site.text].last
    ]


def _noting_none(sites: Iterator[tuple[_Piece, Site]]) -> Iterator[tuple[_Piece, Site]]:
    if first := next(sites, None):
        yield from chain([first], sites)
    else:
        note("no site was found")


def _placement(finder: Finder, piece: _Piece, site: Site) -> Placement:
    query = finder.queries[site.query]
    rows, places = site.path.corners().tolist() if site.path else ([0, len(query.items)],) * 2
    corners = [(site.start + place, row) for row, place in zip(rows, places, strict=True)]
    return Placement(
        piece[:2], (query.name, query.given), corners, -site.edits, query.strand, False, offset=piece.offset
    )


def _row(finder: Finder, piece: _Piece, site: Site, circular: bool) -> Row:
    """Positions count from 1. Over the origin of a circle, the end passes the text's length."""
    found, query = finder.alignment(site, piece[:2], circular), finder.queries[site.query]
    ours, theirs = found.rows
    if query.strand == "-":
        ours, theirs = ours[::-1], theirs[::-1].translate(COMPLEMENT)
    scores, gap = (
        found.column_scores()[:: -1 if query.strand == "-" else 1],
        "-" if isinstance(ours, str) else None,
    )
    marks, edited, position = [], [], 0
    for x, y, score in zip(ours, theirs, scores, strict=True):
        position += x != gap
        marks.append(
            "."
            if not score
            else "-"
            if y == gap
            else f"+{y}"
            if gap is None and x is None
            else y
            if gap is None
            else y.lower()
            if x == gap
            else y.upper()
        )
        edited += [position] * bool(score)
    joined = "".join if gap or all(len(x) == 1 for x in query.items) else " ".join
    place = piece.name, piece.offset + site.start + 1, piece.offset + site.end, query.strand
    values = (
        *place,
        query.name,
        site.edits,
        joined(marks),
        edited,
        joined(y for y in theirs if y != gap),
        found.cigar,
    )
    return dict(zip(_COLUMNS, values, strict=True))


def _bed_line(row: Row) -> str:
    """The score is the number of edits. A name that starts like a line of the header gets an underscore."""
    name = "_" * row["text"].startswith(("#", "track", "browser")) + word(row["text"])
    return (
        f"{name}\t{row['start'] - 1}\t{row['end']}\t{word(row['pattern'])}\t{row['edits']}\t{row['strand']}\n"
    )
