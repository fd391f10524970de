"""Patterns made ready to be found, on either strand, in texts of letters or of tokens."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from seqlattice.base.errors import InputError, LimitError
from seqlattice.base.text import excerpt
from seqlattice.engine import PAIR, Path, Problem
from seqlattice.pairwise.alignment import Alignment
from seqlattice.pairwise.orientation import Orientation
from seqlattice.pairwise.strands import STRANDS
from seqlattice.scoring.alphabet import ASCII_LETTERS, MAX_LENGTH, Alphabet
from seqlattice.scoring.defaults import edit_scheme
from seqlattice.scoring.nucleotides import IUPAC_CODES, IUPAC_LETTERS, U_AS_T, reverse_complement
from seqlattice.scoring.numbers import whole
from seqlattice.scoring.sequences import Record, fold
from seqlattice.scoring.tokens import Tokens, all_as_tokens, items_of, not_for_tokens
from seqlattice.sites._sites import Pattern, find_sites, only_letters

#: The most sites that are held at once, and the most bytes for a pattern's tables or for aligning one site.
MAX_SITES, MAX_BYTES = 5_000_000, 2 * 10**9
#: The longest pattern that is kept ready for the next call.
_LONGEST_KEPT = 2000

_ASCII = Alphabet(ASCII_LETTERS, source="a sequence")
_IUPAC = Alphabet(IUPAC_LETTERS, source="the nucleotide codes")


class Site(NamedTuple):
    """The numbers of a text and of a `Query`, and where that lies there. A path without gaps is None."""

    text: int
    query: int
    start: int
    end: int
    edits: int
    path: Path | None


class Query(NamedTuple):
    """A pattern as it was given, and the letters or tokens of one of its strands."""

    name: str
    given: Any
    strand: str
    items: Any
    #: What `edit_scheme` takes.
    kind: str


class Finder:
    """It pickles, and can serve many threads.

    With `iupac` None it serves `fewest_edits` as `distance` counts them, for which U is not T.
    """

    def __init__(
        self, patterns: Sequence[Record], max_edits: int, strand: str = "+", iupac: bool | None = False
    ) -> None:
        if not isinstance(strand, str) or strand not in STRANDS:
            raise InputError(f'strand must be "+", "-" or "both", not {strand!r}')
        self._arguments = patterns, max_edits, strand, iupac
        self.limit = whole(max_edits, "max_edits", 0)
        self.queries = [
            query for pattern in patterns for query in _queries(pattern, self.limit, strand, iupac)
        ]
        #: No site is longer.
        self.reach = max(len(query.items) for query in self.queries) + self.limit
        self._gapless = [Path.from_runs([(PAIR, len(query.items))]) for query in self.queries]
        self.in_ascii: list[Pattern] | None = None
        if all(isinstance(query.items, str) and query.items.isascii() for query in self.queries):
            self.in_ascii = [
                Pattern([(x + x.lower()).encode() for x in _matches(query)], 128, self.limit)
                for query in self.queries
            ]

    def __reduce__(self) -> tuple[Any, ...]:
        return Finder, self._arguments

    def sites(self, texts: Sequence[Record], circular: bool = False) -> list[Site]:
        """In the order of the texts and of the positions in each."""
        if circular and len(texts) > 1:
            return [
                site._replace(text=at) for at, text in enumerate(texts) for site in self.sites([text], True)
            ]
        parts: list[Any] = [text for _, text in texts]
        circle = len(parts[0]) if circular and parts else 0
        if circle:
            whole_circle: Any = parts[0] if isinstance(parts[0], str) else items_of(parts[0])
            parts = [(whole_circle[-self.reach :] * (self.reach // circle + 1))[-self.reach :] + whole_circle]
        ends = list(itertools.accumulate(map(len, parts)))
        if ends and ends[-1] > MAX_LENGTH:
            raise LimitError(f"a text of {ends[-1]:,} letters passes the limit of {MAX_LENGTH:,}; split it")
        joined = "".join(parts) if self.in_ascii and all(type(each) is str for each in parts) else None
        if joined is None or not only_letters(joined):
            self._check(texts)
        if self.in_ascii and joined is not None and joined.isascii():
            found = find_sites(self.in_ascii, joined, ends, None, circle, MAX_SITES)
        else:
            patterns, codes = self._numbered(parts)
            found = find_sites(
                patterns, codes.astype(np.uint8).tobytes(), ends, codes.tobytes(), circle, MAX_SITES
            )
        if len(found) > MAX_SITES:
            raise LimitError(
                f"there are more than {MAX_SITES:,} sites, the limit; allow fewer edits, or split the text"
            )
        sites = list(itertools.starmap(Site, found))
        if circle:
            starts = [(site.start - self.reach) % circle for site in sites]
            sites = [
                x._replace(start=start, end=start + x.end - x.start)
                for x, start in zip(sites, starts, strict=True)
            ]
        return sorted(sites, key=_place_of) if len(sites) > 1 else sites

    def fewest_edits(self, text: Record) -> int | None:
        """Of the one pattern, if they are within the limit."""
        if self.in_ascii and only_letters(text[1]):
            return find_sites(self.in_ascii, text[1], most=0)  # type: ignore[no-any-return]
        self._check([text])
        patterns, codes = self._numbered([text[1]])
        return find_sites(patterns, codes.astype(np.uint8).tobytes(), None, codes.tobytes(), most=0)  # type: ignore[no-any-return]

    def _check(self, texts: Sequence[Record]) -> None:
        first = self.queries[0]
        for name, text in texts:
            if not (isinstance(text, str) and isinstance(first.items, str)):
                all_as_tokens([(first.name, first.given), (name, text)])
                if first.kind == "iupac" or self._arguments[2] != "+":
                    raise not_for_tokens("a strand or an IUPAC code")
            else:
                _check_letters((name, text))

    def _numbered(self, parts: list[Any]) -> tuple[list[Pattern], Any]:
        """For tokens and for letters beyond ASCII. What no pattern has is code 0."""
        of_letters = isinstance(self.queries[0].items, str) and all(isinstance(each, str) for each in parts)
        rows = [_matches(query) if of_letters else [[item] for item in query.items] for query in self.queries]
        items = dict.fromkeys(item for own in rows for row in own for item in row)
        numbers = dict(zip(items, itertools.count(1)))
        if (len(numbers) + 1) * sum(map(len, rows)) // 8 > MAX_BYTES:
            raise LimitError(
                f"a pattern with {len(numbers):,} distinct items needs too much memory; split it"
            )
        patterns = [
            Pattern([[numbers[x] for x in row] for row in own], len(numbers) + 1, self.limit) for own in rows
        ]
        text = itertools.chain.from_iterable(map(fold, parts) if of_letters else parts)
        return patterns, np.fromiter(map(numbers.get, text, itertools.repeat(0)), np.uint32)

    def alignments(self, sites: list[Any], text: Record, circular: bool) -> list[Alignment]:
        """In the order of the text."""
        if len(sites) == 1:
            return [self.alignment(sites[0], text, circular)]
        return [self.alignment(site, text, circular) for site in sorted(sites, key=_place_of)]

    def alignment(self, site: Sequence[Any], text: Record, circular: bool) -> Alignment:
        """Its problem holds only the site's part of the text."""
        _, number, start, end, edits, path = site
        name, given, strand, items, kind = self.queries[number]
        whole_text: Any = text[1] if type(text[1]) is str else items_of(text[1])  # type: ignore[arg-type]
        part = whole_text[start:end]
        if end > len(whole_text):
            part += whole_text[: end - len(whole_text)]
        if type(part) is not str or type(items) is not str:
            items, part, kind = Tokens(items), Tokens(part), "any"
        elif not part.isascii():
            kind = "any"
        problem = Problem(items, part, edit_scheme(kind), "infix", (name, text[0]), None, None, False)
        place = Orientation(0, (given, text[1]), strand, 0 if circular else None, True, start)
        return Alignment(problem, -edits, self._gapless[number] if path is None else path, place)


def finder_for(pattern: Record, max_edits: int, strand: str, iupac: bool | None) -> Finder:
    """That of a short pattern is kept for the next call."""
    name, text = pattern
    if (
        type(name) is type(text) is type(strand) is str
        and type(max_edits) is int
        and len(text) <= _LONGEST_KEPT
    ):
        return _kept_finder(text, max_edits, strand, iupac, name)
    return Finder([pattern], max_edits, strand, iupac)


def plain_finder(pattern: str, max_edits: int, strand: str, iupac: bool) -> Finder:
    return _kept_finder(pattern, max_edits, strand, iupac, "pattern")


@functools.lru_cache(maxsize=2048)
def _kept_finder(text: str, max_edits: int, strand: str, iupac: bool | None, name: str) -> Finder:
    return Finder([(name, text)], max_edits, strand, iupac)


def _place_of(site: Sequence[Any]) -> tuple[int, ...]:
    return site[0], site[2], site[3], site[1]


def _check_letters(named: Record) -> None:
    """Any printable character but the dash is a letter."""
    name, text = named
    if "-" in text or not text.isprintable():
        place = next(at for at, x in enumerate(text) if x == "-" or not x.isprintable())
        _ASCII.encode("A" * place + text[place], name)  # raises


def _queries(pattern: Record, limit: int, strand: str, iupac: bool | None) -> list[Query]:
    name, given = pattern
    if limit >= len(given):
        reason = f"{limit:,} edits can remove all {len(given):,} of its letters" if given else "it is empty"
        raise InputError(
            f"{excerpt(name)} would match everywhere, since {reason}" + "; allow fewer edits" * bool(given)
        )
    if iupac is not None and 8 * len(given) * (limit + 3) > MAX_BYTES:
        raise LimitError(
            f"a site of {len(given):,} letters with {limit:,} edits would take more than "
            f"{MAX_BYTES / 1e9:.0f} GB; for the best one, align in infix mode"
        )
    if not isinstance(given, str):
        if iupac or strand != "+":
            raise not_for_tokens("a strand or an IUPAC code")
        return [Query(name, given, "+", given, "any")]
    _check_letters(pattern)
    if iupac:
        _IUPAC.encode(given, name)
        if limit >= len(given) - given.upper().count("N"):
            reason = f"{limit} edits cover all but its Ns"
            raise InputError(f"{excerpt(name)} would match everywhere, since {reason}; allow fewer")
    is_dna = iupac is not None and (strand != "+" or not given.upper().strip("ACGTUN"))
    kind = "iupac" if iupac else "nucleotide" if is_dna else "any"
    signs = "+-" if strand == "both" else strand
    texts = {sign: given if sign == "+" else reverse_complement(given, name) for sign in signs}
    if strand == "both" and len({text.upper().translate(U_AS_T) for text in texts.values()}) == 1:
        del texts["-"]  # a palindrome has each site once
    return [Query(name, given, sign, text, kind) for sign, text in texts.items()]


def _matches(query: Query) -> list[Any]:
    """For each letter of a pattern, those of a text that match it, in upper case."""
    if query.kind == "any":
        return list(fold(query.items))
    letters = query.items.upper().translate(U_AS_T)
    return [(IUPAC_CODES[x] if query.kind == "iupac" else x).replace("T", "TU") for x in letters]
