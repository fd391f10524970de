"""Sequences without any header: one that is wrapped over lines, or one on each line."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from seqlattice.base.text import excerpt
from seqlattice.io.entry import TEXT_ADVICE, Entry, SequenceFile
from seqlattice.io.residues import LONGEST_WORD, USUAL_WIDTHS, is_sequence, is_word, residue_words

_KNOWN = (
    "FASTA, FASTQ, GenBank, EMBL, Swiss-Prot, PIR, Clustal, Stockholm, PHYLIP, MSF, NEXUS, MEGA, "
    "a table with a column 'sequence', or a bare sequence"
)
_ENDS_A_SEQUENCE = re.compile(r"\s*(//\s*$|#\w)")


class _Line(NamedTuple):
    letters: str
    #: The number before or after the letters, if there is one.
    position: int | None


def is_wrapped(lengths: Sequence[int]) -> bool:
    """Whether lines of these lengths could be one text: all are equally long, but the last may be shorter."""
    return len(set(lengths[:-1])) <= 1 and lengths[-1] <= lengths[0]


def _sequence_lines(text: list[str], lines: SequenceFile) -> Iterator[_Line]:
    """The lines with residues. A word above them is a title, and any other text is an error."""
    split = [residue_words(line) for line in text]
    longest = "".join(max(split, key=lambda words: sum(map(len, words)), default=[]))
    several = sum(map(bool, split)) > 1
    begun = ended = titled = False
    for number, (line, words) in enumerate(zip(text, split, strict=True), 1):
        ended = ended or (begun and bool(_ENDS_A_SEQUENCE.match(line)))
        if not words:
            continue
        if ended:
            raise lines.error("a second sequence without a header; give each a '>' line", number)
        letters = "".join(words)
        in_columns = "\t" in line.strip() and len(words) > 1 and len(words[0]) != 10
        named = several and len(words) == 1 and _is_name(letters, longest)
        if named and not (begun or titled or letters.isupper()):
            titled = True
            lines.note("title", f"skipped {excerpt(line)} before the sequence", number)
            continue
        if named or in_columns or not is_sequence(words):
            raise lines.error(f"expected {_KNOWN}, found {excerpt(line)}; {TEXT_ADVICE}", number)
        if not begun:
            lines.check_numbers(line, number)
        position = re.search(r"(?<!\d)\d{1,12}(?!\d)", line) if letters != line else None
        yield _Line(letters, int(position[0]) if position else None)
        begun = True


def _is_name(letters: str, longest: str) -> bool:
    """Whether a line stands out as a word from the longest line, or is short and has J or O."""
    return is_word(letters, longest) or (len(letters) <= LONGEST_WORD and bool(re.search("[JOjo]", letters)))


def _are_positions(found: list[_Line]) -> bool:
    """Whether the numbers on the lines count their letters, at the start of each line or at its end."""
    steps = [(b.position or 0) - (a.position or 0) for a, b in pairwise(found)]
    lengths = [len(line.letters) for line in found]
    return steps in (lengths[:-1], lengths[1:])


def _sequences(found: list[_Line], lines: SequenceFile) -> list[str]:
    texts = [line.letters for line in found]
    lengths = list(map(len, texts))
    width = max(lengths)
    if _are_positions(found):
        return ["".join(texts)]
    numbered_in_turn = [line.position for line in found] == list(range(1, len(found) + 1))
    if is_wrapped(lengths) and not numbered_in_turn:
        if width not in USUAL_WIDTHS or lengths[-1] == width:
            advice = "if they are separate sequences, give each a '>' line"
            lines.note("bare", f"read its {len(texts)} lines as one sequence; {advice}")
        return ["".join(texts)]
    if width in USUAL_WIDTHS and lengths.count(width) >= max(2, len(lengths) / 2):
        ended = "".join(text if len(text) == width else text + "\n" for text in texts)
        texts = ended.split()
        how = f"{len(texts)} sequences, each ending in a short line"
    else:
        how = f"{len(texts)} sequences, one on each line"
    lines.note("bare", f"read its lines as {how}; if they are one sequence, put a '>' line above them")
    return texts


def bare(text: list[str], lines: SequenceFile) -> Iterator[Entry]:
    """The records of a whole file. A single one gets the name of the file."""
    if found := list(_sequence_lines(text, lines)):
        sequences = _sequences(found, lines)
        name = lines.stem if len(sequences) == 1 else ""
        yield from (Entry(name, name, letters) for letters in sequences)
