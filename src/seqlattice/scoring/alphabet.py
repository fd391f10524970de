"""Letters to the integer codes that kernels see."""

import unicodedata
from collections.abc import Iterable, Mapping
from typing import NoReturn

from seqlattice.base.errors import InputError, LimitError, Option
from seqlattice.scoring._encode import encode_ascii
from seqlattice.scoring.sequences import fold

#: Codes are bytes, and one value marks a letter that has no code.
MAX_LETTERS = _NO_CODE = 255

#: The longest sequence. A run of a path keeps its length in 30 bits.
MAX_LENGTH = 2**30 - 1


def is_letter(character: str) -> bool:
    """Whether the character can stand in a row: anything printable but the dash."""
    return character.isprintable() and character != "-"


ASCII_LETTERS = "".join(sorted({fold(chr(code)) for code in range(128) if is_letter(chr(code))}))


def letters_of(texts: Iterable[str]) -> str:
    """The distinct letters of the texts, in upper case and in order."""
    distinct: set[str] = set()
    for text in texts:
        distinct.update(fold(text))
    return "".join(sorted(filter(is_letter, distinct)))


def check_letters(letters: Iterable[str]) -> str:
    """The letters of a table as one string, each usable and none repeated in either case."""
    if isinstance(letters, set | frozenset):
        raise InputError("a table's letters are in the order of its rows, so they cannot be a set")
    items = list(letters) if isinstance(letters, Iterable) else None
    if not items:
        raise InputError(f"a table needs at least one letter, not {letters!r}")
    if len(items) > MAX_LETTERS:
        raise LimitError(f"{len(items)} distinct letters pass the limit of {MAX_LETTERS}; merge rare ones")
    seen = set()
    for item in items:
        if not isinstance(item, str) or len(item) != 1:
            raise InputError(f"a table's letters must be single characters, not {item!r}")
        if not is_letter(item):
            raise InputError(f"{_show(item)} cannot be a letter of a table")
        if fold(item) in seen:
            raise InputError(f"the letter {item!r} is listed twice (case does not count)")
        seen.add(fold(item))
    return "".join(items)


def _show(character: str) -> str:
    if character.isascii() and character.isprintable():
        return repr(character)
    code_point = f"U+{ord(character):04X} {unicodedata.name(character, '')}".rstrip()
    return f"{character!r} ({code_point})" if character.isprintable() else code_point


class Alphabet:
    """Gives each of `letters` its index as code, in either case.

    `aliases` maps further letters onto those. `unknown` stands in for every other letter, `*` and `?`.
    `source` goes into the error about a letter that has no code, and so does `stand_in`, the letter to
    suggest as `unknown`.
    """

    __slots__ = ("_codes", "_source", "_stand_in", "_unknown", "ascii_codes", "letters")

    def __init__(
        self,
        letters: str,
        *,
        aliases: Mapping[str, str] | None = None,
        unknown: str | None = None,
        source: str = "the alphabet",
        stand_in: str | None = None,
    ) -> None:
        self.letters = fold(check_letters(letters))
        self._codes = {letter: code for code, letter in enumerate(self.letters)}
        self._codes.update({alias: self._codes[letter] for alias, letter in (aliases or {}).items()})
        self._unknown = _NO_CODE if unknown is None else self._codes[fold(unknown)]
        self._source = source
        self._stand_in = stand_in
        self.ascii_codes = bytes(self._code(chr(byte)) if byte < 128 else _NO_CODE for byte in range(256))

    def _code(self, character: str) -> int:
        otherwise = self._unknown if _may_be_unknown(character) else _NO_CODE
        return self._codes.get(fold(character), otherwise)

    def __contains__(self, character: str) -> bool:
        return self._code(character) != _NO_CODE

    def encode(self, text: str, name: str) -> bytes:
        """One code per letter of the record called `name`."""
        codes = encode_ascii(text, self.ascii_codes)
        return self._encode_any(text, name) if codes is None else codes

    def encode_all(self, records: Iterable[tuple[str, str]]) -> list[bytes]:
        """The codes of each `(name, text)`."""
        table = self.ascii_codes
        return [encode_ascii(text, table) or self._encode_any(text, name) for name, text in records]

    def _encode_any(self, text: str, name: str) -> bytes:
        if len(text) > MAX_LENGTH:
            raise LimitError(
                f"sequence {name!r} has {len(text):,} letters, past the limit of {MAX_LENGTH:,}; split it",
                record=name,
            )
        codes = text.translate({ord(c): self._code(c) for c in set(text)}).encode("latin-1")
        if _NO_CODE in codes:
            self._refuse(text, codes.index(_NO_CODE), name)
        return codes

    def _refuse(self, text: str, index: int, name: str) -> NoReturn:
        character = text[index]
        advice: tuple[str | Option, ...] = ()
        if character == "-":
            cause = "a gap from an earlier alignment; remove the gaps first"
        elif not _may_be_unknown(character):
            cause = f"which is no letter of {self._source}; remove it"
        else:
            cause = f"which is not in {self._source}"
            if letter := self._stand_in:
                option = Option("unknown", letter, f'the scheme unknown="{letter}"')
                advice = f"; to score such letters as {letter}, give ", option
        message = f"sequence {name!r} has {_show(character)} at position {index + 1}, {cause}"
        raise InputError(message, *advice, record=name, position=index + 1)


def _may_be_unknown(character: str) -> bool:
    return character.isalpha() or character in "*?"
