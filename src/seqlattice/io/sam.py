"""Writes pairwise alignments as SAM."""

import re
from collections.abc import Iterable, Iterator

from seqlattice import __version__
from seqlattice.base.errors import InputError, SeqlatticeError
from seqlattice.base.text import excerpt
from seqlattice.io.names import word
from seqlattice.view.report import Placement, Report

_NOT_IN_A_REFERENCE = r"^[*=]|[^0-9A-Za-z!#$%&*+./:;=?@^_|~-]"
_NOT_IN_A_READ = r"^\*$|[^!-?A-~]"


class _References:
    """The header's sequences. Different ones of one name get different names."""

    def __init__(self) -> None:
        self.lengths: dict[str, int] = {}
        self._names: dict[tuple[str, bytes], str] = {}

    def name(self, given: str, text: str) -> str:
        import hashlib  # slow to load, as is tempfile below

        key = given, hashlib.blake2b(text.encode(), digest_size=16).digest()
        if key not in self._names:
            name = word(given, _NOT_IN_A_REFERENCE)
            while name in self.lengths:
                name += f"_{len(self.lengths) + 1}"
            self._names[key] = name
            self.lengths[name] = len(text)
        return self._names[key]


def _line(placement: Placement, references: _References) -> str:
    reference, (name, read), start, operations, score = placement
    if found := re.search("[^A-Za-z]", read):
        raise InputError(f"{excerpt(name)} has the letter {found[0]!r}, which SAM cannot hold; use json")
    tags = [f"AS:i:{score}" if isinstance(score, int) and abs(score) < 2**31 else f"ZS:f:{float(score)}"]
    place: list[object] = [4, "*", 0, 0, "*"]
    if operations:
        cigar = "".join(f"{length}{kind}" for length, kind in operations)
        place = [0, references.name(*reference), start + 1, 255, cigar]
        tags.append(f"NM:i:{sum(length for length, kind in operations if kind in 'XID')}")
    fields = [word(name, _NOT_IN_A_READ)[:254], *place, "*", 0, 0, read or "*", "*", *tags]
    return "\t".join(map(str, fields)) + "\n"


def _placements(reports: Iterable[Report]) -> Iterator[Placement]:
    for report in reports:
        if not (placements := report.placements()):
            raise InputError("SAM holds alignments of two sequences; write a multiple alignment as fasta")
        yield from placements


def sam(reports: Iterable[Report]) -> Iterator[str]:
    """The header must list every reference, so the lines wait in a temporary file until all are known."""
    import tempfile

    references = _References()
    failure: BaseException | None = None
    with tempfile.SpooledTemporaryFile(1 << 20, "w+") as body:
        try:
            for placement in _placements(reports):
                body.write(_line(placement, references))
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
