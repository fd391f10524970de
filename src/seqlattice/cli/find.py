"""Find primers, adapters or barcodes, with up to K edits.

It is exact, so no site is missed. The texts may be genomes or reads, of any size. In the table, `differences`
shows a site in the pattern's direction, so the 3' end is on the right: a dot is a match, a capital the text's
letter, - a letter of the pattern that the text lacks, and lower case a letter that only the text has.
"""

import argparse
import functools
from collections.abc import Iterable, Iterator
from itertools import chain

from seqlattice.base.errors import InputError
from seqlattice.base.text import excerpt
from seqlattice.cli import inputs, options, output, text_option
from seqlattice.cli.terminal import note, progress
from seqlattice.io import tables
from seqlattice.io.placements import References
from seqlattice.io.read import read_pieces
from seqlattice.io.sam import sam
from seqlattice.pairwise.strands import STRANDS
from seqlattice.parallel.pool import chunks, ordered_map
from seqlattice.scoring.nucleotides import IUPAC_LETTERS
from seqlattice.scoring.sequences import FileRecord, Record, is_circular, record
from seqlattice.sites.finder import Finder, Site
from seqlattice.sites.rows import COLUMNS, SHOWN_COLUMNS, Piece, bed_line, placement_of, site_row
from seqlattice.view.values import columns

#: The letters of a task, and of a piece of a long record.
_PIECE = 1 << 20
#: Pieces overlap by the longest site and this many letters more, to see all tied ends in a repeat together.
_CONTEXT = 1 << 13


def configure(parser: argparse.ArgumentParser) -> None:
    help = "a file or a sheet of patterns, and then the files to search; - is standard input"
    parser.add_argument("files", nargs="*", type=options.InputPath, metavar="FILE", help=help)
    options.add_typed_sequences(parser, "the pattern", "the text")
    help = "the most substitutions, insertions and deletions in a site (default: 0)"
    parser.add_argument("-k", "--max-edits", type=options.whole(0), default=0, metavar="N", help=help)
    parser.add_argument(
        "--strand", choices=STRANDS, help="the strands to search (default: both for nucleotides)"
    )
    parser.add_argument("--circular", action="store_true", help="join the ends of each text")
    help = "the patterns' ambiguity codes match their bases, and N in a text matches nothing"
    parser.add_argument("--iupac", action="store_true", help=help)
    text_option.add_option(parser)
    options.add_output(parser, ("text", "tsv", "bed", "sam", "json"))
    options.add_threads(parser)


def execute(args: argparse.Namespace) -> None:
    text_option.check(args)
    given: list[str | inputs.Typed] = list(args.files)
    if args.a is not None:
        given.insert(0, inputs.Typed("a", args.a))
    if args.b is not None:
        given.append(inputs.Typed("b", args.b))
    if len(given) < 2:
        raise options.UsageError("give the patterns and the texts: as files, or with -a and -b")
    first, *texts = inputs.as_asked(args, given)
    patterns = [record(each, "pattern") for each in inputs.records([first])]
    are_bases = _are_bases(patterns, args.iupac)
    if are_bases and not args.iupac:
        _note_codes(patterns)
    finder = Finder(patterns, args.max_edits, args.strand or ("both" if are_bases else "+"), args.iupac)

    name, listed = output.chosen_format(args), References()
    pieces: Iterable[Piece] = chain.from_iterable(
        _pieces(each, args.circular, finder.reach) for each in texts
    )
    if name == "sam":
        if not _has_only_codes(patterns):
            raise InputError("SAM holds nucleotides; for proteins use tsv or bed")
        pieces = _listing(pieces, listed, args.circular)
    with progress("searching") as meter, output.destination(args.output, name) as file:
        tasks = chunks(meter.count(pieces, "texts"), lambda piece: len(piece.text) + 100, _PIECE)
        results = ordered_map(functools.partial(_search, finder, args.circular), tasks, threads=args.threads)
        sites = _noting_none(chain.from_iterable(results))
        rows = (site_row(finder, piece, site, args.circular) for piece, site in sites)
        if name == "sam":
            file.write(sam(([placement_of(finder, piece, site)] for piece, site in sites), listed))
        elif name == "bed":
            file.write(map(bed_line, rows))
        elif name == "json":
            file.write(tables.json_lines(rows))
        elif name == "tsv":
            file.write(tables.tsv(rows, dict.fromkeys(COLUMNS)))
        else:
            file.write(columns({key: row[key] for key in SHOWN_COLUMNS} for row in rows))


def _has_only_codes(patterns: list[Record]) -> bool:
    return all(isinstance(text, str) and not text.upper().strip(IUPAC_LETTERS) for _, text in patterns)


def _are_bases(patterns: list[Record], iupac: bool) -> bool:
    """A peptide can be all nucleotide codes too, so seven letters in ten must be plain bases or N."""
    if not _has_only_codes(patterns):
        return False
    letters = "".join(text for _, text in patterns).upper()
    return iupac or 10 * sum(map(letters.count, "ACGTUN")) >= 7 * len(letters)


def _note_codes(patterns: list[Record]) -> None:
    if coded := [name for name, text in patterns if text.upper().strip("ACGTU")]:
        advice = "to match their bases, give --iupac"
        note(f"{excerpt(coded[0])} has ambiguity codes, which match only themselves; {advice}")


def _pieces(source: inputs.Source, circular: bool, reach: int) -> Iterator[Piece]:
    """Long records come in overlapping pieces, so that none is held whole. Circles are not cut."""
    if not isinstance(source, str):
        yield from (Piece(*record(each, "text")) for each in inputs.streamed(source))
        return
    context, carried, offset, may_note = reach + _CONTEXT, "", 0, not circular
    size = 0 if circular else max(_PIECE, 4 * context)
    for name, description, text, _, is_circle, goes_on in read_pieces(source, note, size):
        if may_note and (
            is_circle or ("=" in description and is_circular(FileRecord(name, "", description).id))
        ):
            advice = "to join its ends, give --circular"
            note(f"{excerpt(name)} is a circle by its record, but is taken as linear; {advice}")
            may_note = False
        text, first = carried + text, context if offset else 0
        if not goes_on:
            yield Piece(name, text, offset, first)
            carried, offset = "", 0
        elif len(text) < 4 * context:
            carried = text
        else:
            yield Piece(name, text, offset, first, len(text) - context)
            carried, offset = text[-2 * context :], offset + len(text) - 2 * context


def _listing(pieces: Iterable[Piece], listed: References, circular: bool) -> Iterator[Piece]:
    """Lists each record for the header of SAM as its pieces go by, and gives them its name there."""
    name = ""
    for piece in pieces:
        name = name if piece.offset else listed.add(piece.name, 0, circular)
        listed.lengths[name] = piece.offset + len(piece.text)
        yield piece._replace(name=name)


def _search(finder: Finder, circular: bool, pieces: list[Piece]) -> list[tuple[Piece, Site]]:
    found = ((pieces[site.text], site) for site in finder.sites([each[:2] for each in pieces], circular))
    return [(piece, site) for piece, site in found if piece.first < site.end <= piece.last]


def _noting_none(sites: Iterator[tuple[Piece, Site]]) -> Iterator[tuple[Piece, Site]]:
    if first := next(sites, None):
        yield from chain([first], sites)
    else:
        note("no site was found")
