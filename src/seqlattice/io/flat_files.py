"""GenBank, EMBL and Swiss-Prot: records from a LOCUS or ID line to `//`.

Editors and assemblers bend the first line and the columns of these formats. So each record is cut down to
the lines that name it and its letters, and laid out afresh for Biopython to read.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, takewhile
from typing import Any

from seqlattice.base.text import excerpt
from seqlattice.io.entry import Entry, Handle, SequenceFile, parsing, quietly
from seqlattice.io.residues import is_sequence

#: The first record's first line. More is asked of it than of later ones, as a title may start with LOCUS.
HEADER = re.compile(
    r" {0,8}(LOCUS(\s.*(\d|\b(DNA|RNA|linear|circular)\b)|(  |\t)\s*\S|\s*$)"
    r"|ID(   \S.*;|\s.*\d ?(?i:BP|AA)\b|   \S+\s*$))"
)

#: A keyword may be indented, as pasted text is, but not as far as the text that continues a field.
_OPENING = re.compile(r" {0,8}(LOCUS|ID)(\s|$)")
_LETTERS_FOLLOW = re.compile(r" {0,8}(ORIGIN|SQ)\b")
_LENGTH = re.compile(r"(?<!\d)(\d{1,3}(?:,\d{3}){1,3}|\d{1,30}) *(?:bp|aa)\b", re.IGNORECASE)
_AFTER_THE_NAME = re.compile(
    r";|\s(\s+|(?=repbase))\S+;|\s(standard|((ss|ds)-)?[a-z]{0,2}[DR]NA|linear|circular|\d\d-\w{3}-\d{4})\b"
)
_SWISS_PROT = re.compile(r"(Reviewed|Unreviewed|STANDARD|PRELIMINARY);.* AA\.")
_EMBL_VERSION = re.compile(r";\s*(SV \d+);")
_GENBANK_FIELDS = ("DEFINITION", "ACCESSION", "VERSION")
_EMBL_FIELDS = ("AC", "SV", "DE")
#: What editors write for an accession that they do not have.
_NO_VALUE = re.compile(r"\.?|<?unknown( id| name)?>?|XXX;?|urn\.local.*", re.IGNORECASE)
_NAME = "seqlattice_locus"  # stands for the name, which may have blanks, while Biopython reads
_WITHOUT_DIGITS = str.maketrans("", "", "0123456789")


def flat_file(text: Iterable[str], lines: SequenceFile) -> Iterator[Entry]:
    record: list[str] = []
    start = indent = 0
    for line in chain(text, ["//"]):
        opening = _OPENING.match(line)
        opens = opening and (not record or opening.start(1) <= indent)
        closes = line.strip() == "//"
        if record and (opens or closes):
            yield _entry(record, lines, start)
            record = []
        if opening and opens:
            record, start, indent = [line.strip()], lines.number, opening.start(1)
        elif line.strip() and not (line.startswith(("#", ";")) or closes):
            if not record:
                raise lines.error(f"expected a LOCUS or ID line, found {excerpt(line)}")
            record.append(line.removeprefix(" " * indent).rstrip().expandtabs())


def _name_and_length(first: str, held: int) -> tuple[str, int | None]:
    """The name and the declared length in the first line of a record that holds `held` letters."""
    _, rest, *_ = *first.split(None, 1), ""
    declared = None
    if lengths := list(_LENGTH.finditer(rest)):
        digits, rest = lengths[-1][1], rest[: lengths[-1].start()]
        declared = int(digits.replace(",", "")) or None  # some editors write 0 for any length
        if rest[-1:].strip(" \t;") and digits.endswith(str(held)):  # a long name has run into the length
            rest, declared = rest + digits.removesuffix(str(held)), held
    name = " ".join(_AFTER_THE_NAME.split(rest, 1)[0].split())
    return name if lengths else name.removesuffix(f" {held}"), declared


def _fields(head: list[str], keywords: tuple[str, ...], indent: int) -> Iterator[str]:
    """The lines of the fields with these keywords, with their values at column `indent`."""
    wanted = False
    for line in head:
        if not line.startswith(" "):
            keyword, value, *_ = *line.split(None, 1), ""
            if wanted := keyword in keywords and not _NO_VALUE.fullmatch(value):
                yield keyword.ljust(indent) + value
        elif wanted:
            yield " " * indent + line.strip()


def _parsed(kind: str, head: list[str], letters: str) -> Any:
    from Bio import SeqIO
    from Bio.GenBank.Scanner import EmblScanner, GenBankScanner

    length = len(letters)
    if kind == "Swiss-Prot":
        return SeqIO.read(Handle([*head, f"     {letters}", "//"]), "swiss")
    if kind == "GenBank":
        first = f"LOCUS       {_NAME} {length:11} bp    DNA     linear   UNK 01-JAN-1980"
        tidy = [first, *_fields(head[1:], _GENBANK_FIELDS, 12), "ORIGIN", f"        1 {letters}", "//"]
        return GenBankScanner().parse(Handle(tidy), do_features=False)
    first = f"ID   {_NAME} standard; DNA; UNC; {length} BP."
    if version := _EMBL_VERSION.search(head[0]):  # since 2006 the line starts with the accession
        accession = "_".join(head[0][2:].partition(";")[0].split())
        first = f"ID   {accession}; {version[1]}; linear; DNA; STD; UNC; {length} BP."
    tidy = [first, *_fields(head[1:], _EMBL_FIELDS, 5), "SQ   Sequence", f"     {letters} {length}", "//"]
    return EmblScanner().parse(Handle(tidy), do_features=False)


def _entry(record: list[str], lines: SequenceFile, start: int) -> Entry:
    is_swiss_prot = _SWISS_PROT.search(record[0]) and "XX" not in record  # patent offices mix the two
    kind = "GenBank" if record[0][0] == "L" else "Swiss-Prot" if is_swiss_prot else "EMBL"
    end = 1 + sum(1 for _ in takewhile(lambda line: not _LETTERS_FOLLOW.match(line), record))
    body = [words for line in record[end:] if (words := line.translate(_WITHOUT_DIGITS).split())]
    letters = "".join(chain.from_iterable(body))
    name, declared = _name_and_length(record[0], len(letters))
    with parsing(lines, f"{kind} record", start), quietly():
        parsed = _parsed(kind, record[:end], letters or "N")
    name = parsed.id.replace(_NAME, name)

    cause = ""
    if not letters:
        cause = "holds no sequence, only annotation or a list of contigs; download it as FASTA"
    elif declared is None:
        for before, words in zip([[], *body], body, strict=False):
            if not cause and not is_sequence(words, "".join(before)):
                cause = f"has the text {excerpt(' '.join(words))} in its sequence"
    elif declared != len(letters):
        cause = f"declares {declared} letters but holds {len(letters)}; it is damaged or cut short"
    if cause:
        raise lines.error(f"record {excerpt(name)} {cause}", start)
    return Entry(
        name, parsed.description, str(parsed.seq), None, bool(re.search(r"(?i)\scircular\b", record[0]))
    )
