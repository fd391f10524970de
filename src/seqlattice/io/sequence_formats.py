"""Formats with one record after another. Each parser tidies the text, and Biopython reads it."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

from seqlattice.base.lines import Lines
from seqlattice.base.text import excerpt
from seqlattice.io.entry import Entry, Handle, is_plain, parsing, quietly, titled

_DECLARED_LENGTH = re.compile(r"\s(\d{1,15}) (?:bp|aa)\b", re.IGNORECASE)
_SWISS_PROT = re.compile(r"(Reviewed|Unreviewed|STANDARD|PRELIMINARY);.* AA\.")
_NOT_IN_A_SEQUENCE = re.compile(r'[>,;"]|[^!-~]')
_END = ">\0"  # no file has a zero byte


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", ";", "!", "//"))


def residues(line: str) -> str:
    """A line of sequence without the blanks, position numbers and keyword that come with pasted GenBank."""
    if not line or _is_comment(line) or line.strip() == "ORIGIN":
        return ""
    return "".join(word for word in line.split() if not word.isdigit())


def _sequence_lines(text: Iterable[str], lines: Lines) -> Iterator[str]:
    title, first_number, has_letters = "", 0, False
    for line in chain(text, [_END]):
        if not line:
            continue
        if is_plain(line) and line != "ORIGIN":
            has_letters = True
            yield line
        elif (header := line.lstrip()).startswith(">"):
            if first_number and not has_letters:
                raise lines.error(f"record {excerpt(title)} holds numbers and no letters", first_number)
            title, first_number, has_letters = header[1:], 0, False
            if line is not _END:
                yield header
        elif kept := residues(line):
            if found := _NOT_IN_A_SEQUENCE.search(kept):
                letter = f"{excerpt(found[0])} (U+{ord(found[0]):04X})"
                hint = "; a header needs a line of its own" if found[0] == ">" else ""
                raise lines.error(f"record {excerpt(title)} has {letter} in its sequence{hint}")
            has_letters = True
            yield kept
        elif line.strip() and line.split()[0].isdigit():
            first_number = first_number or lines.number


def fasta(text: Iterable[str], lines: Lines) -> Iterator[Entry]:
    from Bio.SeqIO.FastaIO import SimpleFastaParser

    for title, sequence in SimpleFastaParser(_sequence_lines(text, lines)):
        yield titled(title, sequence)


def fastq(text: Iterable[str], lines: Lines) -> Iterator[Entry]:
    from Bio.SeqIO.QualityIO import FastqGeneralIterator

    with parsing(lines, "FASTQ record"):
        for title, sequence, _ in FastqGeneralIterator(Handle(chain(filter(str.strip, text), [""]))):
            yield titled(title, sequence)


def pir(text: Iterable[str], lines: Lines) -> Iterator[Entry]:
    from Bio import SeqIO

    with parsing(lines, "PIR record"):
        for record in SeqIO.parse(Handle(text), "pir"):
            yield Entry(record.id, record.description, str(record.seq))


def flat_file(text: Iterable[str], lines: Lines) -> Iterator[Entry]:
    """GenBank, EMBL and Swiss-Prot: records from a LOCUS or ID line to `//`."""
    record: list[str] = []
    start = 0
    for line in chain(text, ["//"]):
        opens = line.startswith(("LOCUS ", "LOCUS\t", "ID   "))
        if record and (opens or line.strip() == "//"):
            yield _flat_record(record, lines, start)
            record = []
        if opens:
            record, start = [line], lines.number
        elif line.strip() and not (line.startswith(("#", ";")) or line.strip() == "//"):
            if not record:
                raise lines.error(f"expected a LOCUS or ID line, found {excerpt(line)}")
            record.append(line)


def _flat_record(record: list[str], lines: Lines, start: int) -> Entry:
    from Bio import SeqIO
    from Bio.GenBank.Scanner import EmblScanner, GenBankScanner

    handle = Handle([*(line.rstrip().expandtabs() for line in record), "//"])
    kind = "GenBank" if record[0][0] == "L" else "Swiss-Prot" if _SWISS_PROT.search(record[0]) else "EMBL"
    with parsing(lines, f"{kind} record", start), quietly():
        if kind == "Swiss-Prot":
            parsed = SeqIO.read(handle, "swiss")
        else:
            scanner = GenBankScanner() if kind == "GenBank" else EmblScanner()
            parsed = scanner.parse(handle, do_features=False)
        name, sequence = parsed.id, parsed.seq
    if not sequence.defined:
        cause = "holds no sequence, only annotation or a list of contigs; download it as FASTA"
        raise lines.error(f"record {excerpt(name)} {cause}", start)
    declared = _DECLARED_LENGTH.search(record[0])
    if declared and int(declared[1]) != len(sequence):
        cause = f"declares {declared[1]} letters but holds {len(sequence)}; it is damaged or cut short"
        raise lines.error(f"record {excerpt(name)} {cause}", start)
    return Entry(name, parsed.description, str(sequence))
