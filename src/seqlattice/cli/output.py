"""Sends results to standard output or, once complete, to the file that `-o` names."""

import argparse
import errno
import io
import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path, PurePath
from typing import IO, Any, Literal

from seqlattice.cli.options import InputPath, OutputPath, UsageError
from seqlattice.cli.terminal import clear_progress, note, wants_colour
from seqlattice.io import tables
from seqlattice.io.atomic import open_descriptor, replacing
from seqlattice.io.placements import References
from seqlattice.io.write import document
from seqlattice.view.report import Report
from seqlattice.view.values import Row, columns, listing

_COMPRESSIONS: dict[str, Literal["gz", "bz2", "xz", "zst"]] = {
    ".gz": "gz",
    ".bz2": "bz2",
    ".xz": "xz",
    ".zst": "zst",
    ".zstd": "zst",
}
#: Extensions that promise a binary format that we do not write, and the way to get it.
_NOT_WRITTEN = {
    ".bam": "write SAM and convert it with samtools: `... -f sam | samtools sort -o FILE.bam`",
    ".cram": "write SAM and convert it with samtools: `... -f sam | samtools view -C -T REFERENCE`",
    ".bcf": "write VCF and convert it with bcftools, which comes from the samtools project",
    ".bgz": "pipe the output through bgzip, which comes from the samtools project",
    **dict.fromkeys([".zip", ".7z", ".lz4", ".tar", ".tgz"], "compress with .gz, .bz2, .xz or .zst"),
    **dict.fromkeys([".xlsx", ".xls", ".ods", ".parquet"], "write .tsv, which spreadsheets and pandas open"),
}
_EXTENSIONS = {
    **dict.fromkeys(["fa", "faa", "fna", "fas", "afa", "mfa"], "fasta"),
    **dict.fromkeys(["aln", "clw"], "clustal"),
    **dict.fromkeys(["sto", "sth", "stk"], "stockholm"),
    "phy": "phylip",
    **dict.fromkeys(["nex", "nxs"], "nexus"),
    "needle": "emboss",
    "jsonl": "json",
    "htm": "html",
    "m8": "blast6",
}
#: The findings that a picture can show where the format cannot.
_DRAWN = ("margins", "confidence")


def _identity(file: str | IO[str]) -> tuple[int, int] | None:
    """What two names of one regular file share."""
    try:
        status = os.stat(file if isinstance(file, str) else file.fileno())
    except (OSError, ValueError, AttributeError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def check_destinations(args: argparse.Namespace) -> None:
    """Refuse, before any work, to write over an input or to write two things to one file."""
    values = [
        each for value in vars(args).values() for each in (value if isinstance(value, list) else [value])
    ]
    sources = [value for value in values if isinstance(value, InputPath)]
    targets = [value for value in values if isinstance(value, OutputPath) and value != "-"]
    if sources.count(InputPath("-")) > 1:
        raise UsageError("standard input can be read only once")
    read = {_identity(sys.stdin if path == "-" else path) for path in sources}
    read |= {_identity(path.rpartition(":")[0]) for path in sources}  # the file in FILE:OPEN,EXTEND
    read.discard(None)
    for target in targets:
        if _identity(target) in read:
            raise UsageError(f"{target} is an input, and would be overwritten; choose another name")
        if not target or os.path.isdir(target):
            raise UsageError(f"'{target}' is not the name of a file")
        if not os.path.isdir(os.path.dirname(target) or "."):
            raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(target))
    if not targets and _identity(sys.stdout) in read:
        raise UsageError("standard output goes to one of the inputs; choose another file")
    if len({os.path.realpath(str(target)) for target in targets}) < len(targets):
        raise UsageError("two outputs have the same name")
    suffix, _ = _suffixes(getattr(args, "output", None))
    if suffix in _NOT_WRITTEN:
        raise UsageError(f"seqlattice does not write {suffix} files; {_NOT_WRITTEN[suffix]}")


def _suffixes(output: str | None) -> tuple[str, str]:
    """The extensions that name a file's format and its compression, in lower case. Either may be empty."""
    path = PurePath((output or "").lower())
    return (path.with_suffix("").suffix, path.suffix) if path.suffix in _COMPRESSIONS else (path.suffix, "")


def chosen_format(args: argparse.Namespace) -> str:
    extension = _suffixes(args.output)[0][1:]
    implied = _EXTENSIONS.get(extension, extension)
    return str(args.format or (implied if implied in args.formats else args.formats[0]))


def is_detailed(args: argparse.Namespace) -> bool:
    """Whether the format has a place for findings beside the alignment."""
    return chosen_format(args) in ("text", "tsv", "json", "html")


def check_room(args: argparse.Namespace, *flags: str) -> None:
    """Refuse flags whose findings the chosen format would silently leave out."""
    for flag in flags:
        if getattr(args, flag) and not is_detailed(args) and not (flag in _DRAWN and args.plot):
            raise UsageError(
                f"{chosen_format(args)} has no place for --{flag}; use -f text, tsv, json or html"
            )


class Destination:
    """Where a command's text goes."""

    def __init__(self, stream: IO[str]) -> None:
        self.stream = stream
        self.used = False
        self._on_screen = stream.isatty()

    def write(self, pieces: Iterable[str]) -> None:
        for piece in pieces:
            if self._on_screen:
                clear_progress()
            self.stream.write(piece)
            self.used = True


@contextmanager
def destination(path: str | None, name: str = "") -> Iterator[Destination]:
    """Open an output. If the work fails, the file stays as it was and finished results are kept beside it.

    `name` is that of its format.
    """
    descriptor = 1 if path is None or path == "-" else open_descriptor(path)
    if path is None or descriptor in (1, 2):
        yield Destination(sys.stdout if descriptor == 1 else sys.stderr)
        return
    opened = None

    def rescue(draft: Path) -> bool:
        keep = opened is not None and opened.used and not isinstance(sys.exception(), OSError)
        if keep:
            note(f"{path} was not written; the results that were finished are in {draft}")
        return keep

    with replacing(path, rescue) as draft, _open(draft, _suffixes(path)[1], name) as stream:
        opened = Destination(stream)
        yield opened


class _Bgzf(io.RawIOBase):
    """Gzip in blocks, which tabix and bcftools can index."""

    def __init__(self, path: Path) -> None:
        from Bio.bgzf import BgzfWriter

        self._writer = BgzfWriter(str(path), "wb")

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        self._writer.write(bytes(data))
        return len(data)

    def close(self) -> None:
        if not self.closed:
            super().close()
            self._writer.close()


def _open(path: Path, suffix: str, name: str) -> Any:
    if suffix == ".gz" and name in ("vcf", "sam", "bed"):
        return io.TextIOWrapper(io.BufferedWriter(_Bgzf(path)), encoding="utf-8", newline="\n")
    if suffix not in _COMPRESSIONS:
        return open(path, "w", encoding="utf-8", newline="\n")
    from xopen import xopen

    return xopen(path, "wt", encoding="utf-8", newline="\n", threads=0, format=_COMPRESSIONS[suffix])


def write_results(
    args: argparse.Namespace, reports: Iterable[Report], sample: Callable[[], Report] | None = None
) -> None:
    """Write the reports as they come. Without any, TSV still has the headings of a `sample`."""
    with destination(args.output, chosen_format(args)) as output:
        colour = wants_colour(output.stream, args.color)
        output.write(document(reports, chosen_format(args), colour, args.width, listed_references(args)))
        if sample and not output.used and chosen_format(args) == "tsv":
            output.write(islice(document([sample()], "tsv"), 1))


def listed_references(args: argparse.Namespace) -> References | None:
    """The references for the header of the output, if it lists them. A command adds each as it is read."""
    if "references" not in args:
        args.references = (
            References(getattr(args, "circular", False)) if chosen_format(args) in ("sam", "vcf") else None
        )
    return args.references  # type: ignore[no-any-return]


def write_table(args: argparse.Namespace, rows: Iterable[Row]) -> None:
    """Write rows of named values as they come, in one of `TABLE_FORMATS`."""
    writer = {"text": columns, "tsv": tables.tsv, "json": tables.json_lines}[chosen_format(args)]
    with destination(args.output) as output:
        output.write(writer(rows))


def write_facts(args: argparse.Namespace, facts: Row) -> None:
    """Write one row of named values; as text, each gets a line."""
    if chosen_format(args) != "text":
        return write_table(args, [facts])
    with destination(args.output) as output:
        output.write([listing(facts)])
