"""Writes pairwise alignments as SAM."""

import hashlib
import re
import tempfile
from collections.abc import Iterable, Iterator

from seqlattice import __version__
from seqlattice.base.errors import InputError, SeqlatticeError
from seqlattice.base.text import excerpt
from seqlattice.io.names import word
from seqlattice.pairwise.alignment import Alignment
from seqlattice.view.report import Aligned

_NOT_IN_A_REFERENCE = r"^[*=]|[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]"
_NOT_IN_A_READ = r"^\*$|[^!-?A-~]"


class _References:
    """The header's sequences. Different ones of one name get different names."""

    def __init__(self) -> None:
        self.lengths: dict[str, int] = {}
        self._names: dict[tuple[str, bytes], str] = {}

    def name(self, given: str, text: str) -> str:
        key = given, hashlib.blake2b(text.encode(), digest_size=16).digest()
        if key not in self._names:
            name = word(given, _NOT_IN_A_REFERENCE)
            while name in self.lengths:
                name += f"_{len(self.lengths) + 1}"
            self._names[key] = name
            self.lengths[name] = len(text)
        return self._names[key]


def _placed(alignment: Alignment) -> tuple[int, list[tuple[int, str]]]:
    """The start on the reference and the CIGAR operations, with free end gaps as position and clips."""
    cigar = alignment.cigar
    if alignment.mode == "infix":
        cigar = cigar.translate(str.maketrans("DI", "ID"))
    operations = [(int(length), kind) for length, kind in re.findall(r"(\d+)(\D)", cigar)]
    if not any(kind in "=X" for _, kind in operations):
        return 0, []
    start, before = map(int, alignment.coordinates[:, 0])
    after = len(alignment.sequences[1]) - int(alignment.coordinates[1, -1])
    free = {"overlap": "DI", "infix": "D"}.get(alignment.mode, "")
    if operations[0][1] in free:
        length, kind = operations.pop(0)
        start, before = (length, 0) if kind == "D" else (0, length)
    if operations[-1][1] in free:
        length, kind = operations.pop()
        after = length if kind == "I" else 0
    return start, [operation for operation in [(before, "S"), *operations, (after, "S")] if operation[0]]


def _line(alignment: Aligned, references: _References) -> str:
    if not isinstance(alignment, Alignment):
        raise InputError("SAM holds alignments of two sequences; write a multiple alignment as fasta")
    pair = list(zip(alignment.names, alignment.sequences, strict=True))
    reference, (name, read) = reversed(pair) if alignment.mode == "infix" else pair
    if found := re.search("[^A-Za-z]", read):
        raise InputError(f"{excerpt(name)} has the letter {found[0]!r}, which SAM cannot hold; use json")
    start, operations = _placed(alignment)
    score = alignment.score
    tags = [f"AS:i:{score}" if isinstance(score, int) and abs(score) < 2**31 else f"ZS:f:{float(score)}"]
    place: list[object] = [4, "*", 0, 0, "*"]
    if operations:
        cigar = "".join(f"{length}{kind}" for length, kind in operations)
        place = [0, references.name(*reference), start + 1, 255, cigar]
        tags.append(f"NM:i:{sum(length for length, kind in operations if kind in 'XID')}")
    fields = [word(name, _NOT_IN_A_READ)[:254], *place, "*", 0, 0, read or "*", "*", *tags]
    return "\t".join(map(str, fields)) + "\n"


def sam(alignments: Iterable[Aligned]) -> Iterator[str]:
    """The header must list every reference, so the lines wait in a temporary file until all are known."""
    references = _References()
    failure: BaseException | None = None
    with tempfile.SpooledTemporaryFile(1 << 20, "w+") as body:
        try:
            for alignment in alignments:
                body.write(_line(alignment, references))
        except (SeqlatticeError, KeyboardInterrupt) as error:  # what was finished is still written
            if not body.tell():
                raise
            failure = error
        yield "@HD\tVN:1.6\tSO:unsorted\n"
        yield from (f"@SQ\tSN:{name}\tLN:{length}\n" for name, length in references.lengths.items())
        yield f"@PG\tID:seqlattice\tPN:seqlattice\tVN:{__version__}\n"
        body.seek(0)
        yield from body
    if failure:
        raise failure
