"""FASTA, PIR, FASTQ and ABI. Each parser tidies or checks the text, and Biopython reads it."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from seqlattice.base.errors import InputError
from seqlattice.base.text import excerpt
from seqlattice.io import residues
from seqlattice.io.entry import Entry, Handle, SequenceFile, is_plain, parsing, quietly, titled

_NOT_IN_A_SEQUENCE = re.compile(r'[>,;"]|[^!-~]')
_LABELLED_VALUE = re.compile("[A-Za-z][a-z]+[:=]")
#: The records in which HH-suite keeps secondary structure and its confidence.
_ANNOTATION = re.compile(r">(ss_(pred|conf|dssp)|sa_dssp|aa_(pred|dssp))(\s|$)")
_END = ">\0"  # no file has a zero byte
#: Sanger's encoding, which every sequencer has used since 2011: `!` is 0 and `~` is 93.
_PHRED = bytes((code - 33) % 256 for code in range(256))
_QUALITY_CHARACTERS = bytes(range(33, 127))


class _Record:
    """Checks that the lines of one FASTA or PIR record are residues."""

    def __init__(self, title: str, lines: SequenceFile) -> None:
        self._title, self._lines = title, lines
        self._first_number = 0
        #: The letters of the line before, and the number of letters in the line before that.
        self.previous, self.width = "", 0

    def _text_error(self, text: str, line: int | None = None) -> InputError:
        cause = f"record {excerpt(self._title)} has the text {excerpt(text.strip())} in its sequence"
        return self._lines.error(f"{cause}; remove it, or start the line with ';'", line)

    def check_word(self, line: str) -> None:
        """Refuse a line of letters, or the first line before it, that is a word."""
        previous = self.previous
        if not self.width and len(previous) < len(line) and residues.is_word(previous, line):
            raise self._text_error(previous, self._lines.number - 1)
        if not residues.is_word(line, previous):
            return
        # A word can also be the masked or inserted end of a sequence, if it stands where wrapping puts that.
        wrapped = len(line) <= len(previous) and self.width in (0, len(previous))
        usual = wrapped and (self.width or len(previous) % 10 == 0 or len(previous) in residues.USUAL_WIDTHS)
        if residues.shows_dna(previous):
            fits = usual and (line.isupper() or residues.are_nucleotides(line))
        else:
            fits = (usual or (wrapped and line.islower())) and not residues.has_rare_letters(line)
        if not fits:
            raise self._text_error(line)
        if len(previous) not in residues.USUAL_WIDTHS:
            self._lines.note("word", f"took {excerpt(line)} for residues", self._lines.number)

    def letters(self, line: str) -> str:
        """The residues of a line that has more than letters in it."""
        words = residues.residue_words(line)
        letters = "".join(words)
        if not words:
            if line.strip() and line.split()[0].isdigit():
                self._first_number = self._first_number or self._lines.number
            return ""
        if found := _NOT_IN_A_SEQUENCE.search(letters):
            letter = f"{excerpt(found[0])} (U+{ord(found[0]):04X})"
            hint = "; a header needs a line of its own" if found[0] == ">" else ""
            raise self._lines.error(f"record {excerpt(self._title)} has {letter} in its sequence{hint}")
        if letters == line.strip():
            if _LABELLED_VALUE.match(letters):
                raise self._text_error(line)
            if self.previous and letters.rstrip(".").isalpha():
                self.check_word(letters)
        elif not residues.is_sequence(words, self.previous):
            if not (letters.isupper() and residues.could_be_residues(words, self.previous)):
                raise self._text_error(line)
            self._lines.note(
                "blanks", f"took all of {excerpt(line.strip())} for residues", self._lines.number
            )
        return letters

    def close(self) -> None:
        if self._first_number and not self.previous:
            cause = f"record {excerpt(self._title)} holds numbers and no letters"
            raise self._lines.error(cause, self._first_number)


def _sequence_lines(text: Iterable[str], lines: SequenceFile) -> Iterator[str]:
    """The headers and the residues of FASTA."""
    record, skipping = _Record("", lines), False
    for line in chain(text, [_END]):
        if is_plain(line) and line != "ORIGIN":
            if skipping:
                continue
            if record.previous and min(len(line), len(record.previous)) <= residues.LONGEST_WORD:
                record.check_word(line)
        elif (header := line.lstrip()).startswith(">"):
            record.close()
            record, skipping = _Record(header[1:], lines), bool(_ANNOTATION.match(header))
            if skipping:
                lines.note("annotation", f"skipped {excerpt(header)} and any other annotation", lines.number)
            elif line is not _END:
                yield header
            continue
        elif skipping or not (line := line and record.letters(line)):
            continue
        record.previous, record.width = line, len(record.previous)
        yield line


def fasta(text: Iterable[str], lines: SequenceFile) -> Iterator[Entry]:
    from Bio.SeqIO.FastaIO import SimpleFastaParser

    for title, sequence in SimpleFastaParser(_sequence_lines(text, lines)):
        yield titled(title, sequence)


def _pir_lines(text: Iterable[str], lines: SequenceFile) -> Iterator[str]:
    """Each header, the description below it, and the residues. Annotation such as `C;Date:` is left out."""
    record = _Record("", lines)
    remaining = iter(text)
    for line in remaining:
        if line.startswith(">"):
            record = _Record(line[4:], lines)
            yield line
            yield from islice(remaining, 1)
        elif line[1:2] != ";" and (letters := record.letters(re.sub(r"\s\*\s*$", "*", line))):
            record.previous, record.width = letters, len(record.previous)
            yield letters


def pir(text: Iterable[str], lines: SequenceFile) -> Iterator[Entry]:
    from Bio import SeqIO

    with parsing(lines, "PIR record"):
        for record in SeqIO.parse(Handle(_pir_lines(text, lines)), "pir"):
            yield Entry(record.id, record.description, str(record.seq))


def fastq(text: Iterable[str], lines: SequenceFile) -> Iterator[Entry]:
    from Bio.SeqIO.QualityIO import FastqGeneralIterator

    with parsing(lines, "FASTQ record"):
        for title, sequence, quality in FastqGeneralIterator(Handle(chain(filter(str.strip, text), [""]))):
            encoded = quality.encode()
            if encoded.translate(None, _QUALITY_CHARACTERS):
                raise ValueError(f"the qualities of {excerpt(title)} have a character outside ! to ~")
            yield titled(title, sequence, encoded.translate(_PHRED))


class _Trace(io.BytesIO):
    """A trace that can be read about twice. A damaged directory may list the same bytes billions of times."""

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._left = 2 * len(data)

    def read(self, size: int | None = -1) -> bytes:
        data = super().read(size)
        self._left -= len(data)
        if self._left < 0:
            raise ValueError("its directory is damaged")
        return data


def abi(lines: SequenceFile) -> Iterator[Entry]:
    """The base calls of a Sanger trace, untrimmed."""
    from Bio import SeqIO

    with parsing(lines, "ABI trace"), quietly():
        record = SeqIO.read(_Trace(lines.data), "abi")
        if not record.seq:
            raise ValueError("it holds no base calls, as in fragment analysis")
        name = lines.stem if record.id == "<unknown id>" else record.id.strip() or lines.stem
        qualities = record.letter_annotations.get("phred_quality")
        entry = Entry(name, name, str(record.seq), qualities and bytes(qualities))
    yield entry
