"""FASTA, PIR, FASTQ and ABI. Each parser tidies or checks the text, and but for FASTA Biopython reads it."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from seqlattice.base.errors import InputError
from seqlattice.base.text import excerpt
from seqlattice.io import residues
from seqlattice.io.entry import Entry, Handle, SequenceFile, is_plain, parsing, quietly, titled

PIR_HEADER = re.compile(r">(P1|F1|D1|DL|DC|RL|RC|N1|N3|XX);")
_NOT_IN_A_SEQUENCE = re.compile(r'[>,;"]|[^!-~]')
_LABELLED_VALUE = re.compile("[A-Za-z][a-z]+[:=]")
_TOUCHING_NUMBERS = re.compile(r"(\d*)([A-Za-z*-]{4,})(\d*)")
_ENDS_IN_A_SEQUENCE = re.compile(r"([\t,;][A-Z]{6,}|[\t,;][acgtu]{6,}|[A-Z]{20}|[acgtu]{20})$")
#: The records in which HH-suite keeps secondary structure and its confidence.
_ANNOTATION = re.compile(r">(ss_(pred|conf|dssp)|sa_dssp|aa_(pred|dssp))(\s|$)")
_END = ">\0"  # no file has a zero byte
#: Sanger's encoding, which every sequencer has used since 2011: `!` is 0 and `~` is 93.
_PHRED = bytes((code - 33) % 256 for code in range(256))
_QUALITY_CHARACTERS = bytes(range(33, 127))
#: Phred+64 has nothing below the first character, and its best bases have one of the next. In Sanger's
#: encoding those would be qualities from 63 to 72, beside none below 26. At most this many characters are
#: read to tell.
_LEAST_PLUS_64, _GREATEST_PLUS_64, _SAMPLED_CHARACTERS = ";", "`abcdefghi", 1 << 18
_START_OF_TRACE = re.compile(b"(?=ABIF\0.tdir)", re.DOTALL)


class _Record:
    """The residues of one FASTA or PIR record. Its lines are checked as they are added."""

    def __init__(self, title: str, lines: SequenceFile) -> None:
        self._title, self._lines = title, lines
        self._start, self._first_number = lines.number, 0
        #: The letters of each line. Long lines of nothing else need no check, and may be appended directly.
        self.pieces: list[str] = []
        self._counted = self._length = 0

    def _text_error(self, text: str, line: int | None = None) -> InputError:
        cause = f"record {excerpt(self._title)} has the text {excerpt(text)} in its sequence"
        return self._lines.error(f"{cause}; remove it, or start the line with ';'", line)

    def _check_word(self, line: str) -> None:
        """Refuse a line of letters that is a word."""
        previous = self.pieces[-1]
        if not residues.is_word(line, previous):
            return
        # A word can also be the masked or inserted end of a sequence, if it stands where wrapping puts that.
        wrapped = len(line) <= len(previous) == len(self.pieces[0])
        usual_width = len(previous) in residues.USUAL_WIDTHS
        usual = wrapped and (usual_width or len(self.pieces) > 1 or len(previous) % 10 == 0)
        if residues.are_nucleotides(previous + line):
            fits = usual or (wrapped and not residues.shows_dna(previous))
        elif residues.shows_dna(previous):
            fits = usual and line.isupper()
        else:
            fits = (usual or (wrapped and line.islower())) and not residues.has_rare_letters(line)
        if not fits:
            raise self._text_error(line)
        if not usual_width:
            self._lines.note("word", f"took {excerpt(line)} for residues", self._lines.number)

    def _without_count(self, line: str) -> str:
        """The line without a position that touches its letters. Other digits stay, for a scheme to refuse."""
        found = _TOUCHING_NUMBERS.fullmatch(line)
        if not found:
            return line
        self._length += sum(map(len, self.pieces[self._counted :]))
        self._counted = len(self.pieces)
        first, last = str(self._length + 1), str(self._length + len(found[2]))
        return found[2] if found[1] in ("", first) and found[3] in ("", last) else line

    def _letters(self, line: str) -> str:
        """The residues of a line that has more than letters in it."""
        if line.split()[:1] == ["="]:
            raise self._lines.error("this is an XMFA file of aligned blocks; convert it to FASTA")
        words = residues.residue_words(line)
        letters, previous = "".join(words), "".join(self.pieces[-1:])
        if not words:
            if line and line.split()[0].isdigit():
                self._first_number = self._first_number or self._lines.number
        elif found := _NOT_IN_A_SEQUENCE.search(letters):
            letter = f"{excerpt(found[0])} (U+{ord(found[0]):04X})"
            hint = "; a header needs a line of its own" if found[0] == ">" else ""
            raise self._lines.error(f"record {excerpt(self._title)} has {letter} in its sequence{hint}")
        elif letters == line:
            if _LABELLED_VALUE.match(letters):
                raise self._text_error(line)
            if previous and letters.rstrip(".").isalpha():
                self._check_word(letters)
        elif not residues.is_sequence(words, previous):
            if not (letters.isupper() and residues.could_be_residues(words, previous)):
                raise self._text_error(line)
            self._lines.note("blanks", f"took all of {excerpt(line)} for residues", self._lines.number)
        if letters != line and not previous:
            self._lines.check_numbers(line, self._lines.number)
        return letters

    def add(self, line: str) -> None:
        if not is_plain(line) or line == "ORIGIN":
            line = self._letters(self._without_count(line.strip()))
        elif self.pieces:
            self._check_word(line)
        if line:
            self.pieces.append(line)

    def take(self) -> str:
        """The residues so far, which are then forgotten."""
        letters = self.text()
        self._length += sum(map(len, self.pieces[self._counted :]))
        self.pieces, self._counted = [], 0
        return letters

    def text(self) -> str:
        """All the residues, once the last line is in."""
        pieces = self.pieces
        if len(pieces) > 1 and len(pieces[0]) < len(pieces[1]) and residues.is_word(pieces[0], pieces[1]):
            raise self._text_error(pieces[0], self._start + 1)
        if not pieces and _ENDS_IN_A_SEQUENCE.search(self._title.rstrip()[-100:]):
            cause = "has its sequence in its header; put that on a line of its own"
            raise self._lines.error(f"record {excerpt(self._title)} {cause}", self._start)
        if not pieces and self._first_number:
            cause = f"record {excerpt(self._title)} holds numbers and no letters"
            raise self._lines.error(cause, self._first_number)
        return "".join(pieces)


def _sequence_lines(text: Iterable[str], lines: SequenceFile) -> Iterator[str]:
    """The headers of FASTA, and the residues of each record as one line, or one for each piece."""
    record = None
    for line in chain(text, [_END]):
        if len(line) > residues.LONGEST_WORD and is_plain(line.replace("-", "A")):
            if record:
                if 0 < lines.piece < len(record.pieces) * len(line):
                    yield record.take()
                record.pieces.append(line)
        elif (header := line.lstrip()).startswith(">"):
            if record and (letters := record.text()):
                yield letters
            record = None
            if _ANNOTATION.match(header):
                lines.note("annotation", f"skipped {excerpt(header)} and any other annotation", lines.number)
            elif line is not _END:
                record = _Record(header[1:], lines)
                yield header
        elif record and header:
            record.add(line)


def fasta(text: Iterable[str], lines: SequenceFile) -> Iterator[Entry]:
    title, pieces = None, list[str]()
    for line in chain(_sequence_lines(text, lines), [_END]):
        if not line.startswith(">"):
            if pieces and title is not None:
                yield titled(title, pieces.pop())._replace(goes_on=True)
            pieces.append(line)
            continue
        if title is not None:
            yield titled(title, "".join(pieces))
        title, pieces = line[1:].rstrip(), []


def _pir_lines(text: Iterable[str], lines: SequenceFile) -> Iterator[str]:
    """Each header, the description below it, and the residues. Annotation such as `C;Date:` is left out."""
    record = _Record("", lines)
    remaining = iter(text)
    for line in chain(remaining, [_END]):
        if line.startswith(">"):
            yield from filter(None, [record.text()])
            if line is not _END:
                record = _Record(line[4:], lines)
                yield line
                yield from islice(remaining, 1)
        elif line[1:2] != ";":
            record.add(re.sub(r"\s\*\s*$", "*", line))


def pir(text: Iterable[str], lines: SequenceFile) -> Iterator[Entry]:
    from Bio import SeqIO

    with parsing(lines, "PIR record"):
        for record in SeqIO.parse(Handle(_pir_lines(text, lines)), "pir"):
            yield Entry(record.id, record.description, str(record.seq))


def _fastq_records(text: Iterable[str]) -> Iterator[tuple[str, str, str]]:
    """Records of four plain lines are taken as they are. From the first other one on, Biopython reads."""
    rest = iter(text)
    for title in rest:
        record = [title, *islice(rest, 3)]
        if not (
            len(record) == 4
            and title[:1] == "@"
            and record[2] == "+"
            and len(record[1]) == len(record[3])
            and is_plain(record[1])
        ):
            from Bio.SeqIO.QualityIO import FastqGeneralIterator

            left = filter(str.strip, chain(record, rest))
            if first := list(islice(left, 1)):
                yield from FastqGeneralIterator(Handle(chain(first, left, [""])))
            return
        yield title[1:], record[1], record[3]


def fastq(text: Iterable[str], lines: SequenceFile) -> Iterator[Entry]:
    """The first records wait until one of them shows the encoding of the qualities."""
    records, held, failure = _fastq_records(text), [], None
    with parsing(lines, "FASTQ record"):
        try:
            for record in records:
                held.append(record)
                if min(record[2], default="~") < _LEAST_PLUS_64 or lines.characters > _SAMPLED_CHARACTERS:
                    break
        except (ValueError, InputError) as error:
            failure = error
        seen = "".join(quality for _, _, quality in held) or "!"
        phred, allowed = _PHRED, _QUALITY_CHARACTERS
        if min(seen) >= _LEAST_PLUS_64 and max(seen) in _GREATEST_PLUS_64:
            lines.note(
                "phred",
                "the qualities were taken for Phred+64, the encoding of Illumina's machines before 2011",
            )
            phred = bytes(max(code - 64, 0) for code in range(256))
            allowed = allowed[allowed.index(ord(_LEAST_PLUS_64)) :]
        for title, sequence, quality in chain(held, records):
            encoded = quality.encode()
            if encoded.translate(None, allowed):
                raise ValueError(
                    f"the qualities of {excerpt(title)} have a character outside {chr(allowed[0])} to ~"
                )
            yield titled(title, sequence, encoded.translate(phred))
        if failure:
            raise failure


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
    """The base calls of Sanger traces, untrimmed. Several may have been joined into one file."""
    return (_trace(data, lines) for data in filter(None, _START_OF_TRACE.split(lines.data)))


def _trace(data: bytes, lines: SequenceFile) -> Entry:
    from Bio import SeqIO

    with parsing(lines, "ABI trace"), quietly():
        record = SeqIO.read(_Trace(data), "abi")
        if not record.seq:
            raise ValueError("it holds no base calls, as in fragment analysis")
        name = lines.stem if record.id == "<unknown id>" else record.id.strip() or lines.stem
        qualities = record.letter_annotations.get("phred_quality")
        return Entry(name, name, str(record.seq), qualities and bytes(qualities))
