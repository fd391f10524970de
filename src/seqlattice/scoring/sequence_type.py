"""Whether sequences are proteins or nucleotides. Every nucleotide code is an amino acid too."""

import re
from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias, get_args

from seqlattice.base.errors import TRANSLATE, InputError, Option
from seqlattice.base.notes import warn
from seqlattice.scoring.tokens import TOKEN_TYPE, Tokens

SequenceType: TypeAlias = Literal["protein", "nucleotide"]
TYPES: tuple[str, ...] = get_args(SequenceType)

#: The letter that stands for a residue of which nothing is known.
UNKNOWN_LETTERS = {"protein": "X", "nucleotide": "N"}

_BASES = ("Aa", "Cc", "Gg", "TtUu")
_PLAIN = b"ACGTUNacgtun"
_AMBIGUOUS = b"RYSWKMBDHVXryswkmbdhvx"
_NO_LETTERS = bytes(code for code in range(256) if not bytes([code]).isalpha())

#: Letters that are no nucleotide codes make a protein, unless they are as rare as typing errors. Plain bases
#: are about a third of an ordinary protein.
_PLAIN_DESPITE_STRAYS = 0.9
#: Shares of ambiguity codes. Up to the first, they say nothing against nucleotides. Past the second there is
#: a note. Degenerate primers reach the third, and past the last the sequences are plainly peptides.
_FEW, _DOUBTFUL, _MOST_IN_A_PRIMER, _PLAINLY_PEPTIDE = 0.05, 0.1, 1 / 3, 0.5
#: A shorter string of A, C, G and T may well be a peptide, if it comes with proteins or their scheme.
MIN_LENGTH_OF_PLAIN_DNA = 8
_starts_as_dna = re.compile(f"[ACGTUNacgtun]{{{MIN_LENGTH_OF_PLAIN_DNA}}}").match


_MIXED = "some of them look like nucleotides"
_OR_TRANSLATE = "; to align a protein with DNA, give ", TRANSLATE


class Guess(NamedTuple):
    type: str
    #: Why the guess may be wrong, if it may.
    doubt: str | None = None


def guess_type(texts: Iterable[str]) -> Guess:
    """The type of the sequences, taken together. Characters that are no letters do not count."""
    kept = list(texts)
    if Tokens in map(type, kept):
        return Guess(TOKEN_TYPE)
    total = ambiguous = strays = masked = 0
    for text in kept:
        others = text.encode("ascii", "ignore").translate(None, _PLAIN)
        plain = len(text) - len(others)
        total += plain
        if others and (letters := others.translate(None, _NO_LETTERS)):
            foreign = len(letters.translate(None, _AMBIGUOUS))
            if foreign and plain < _PLAIN_DESPITE_STRAYS * (plain + len(letters)):
                mixed = len(kept) > 1 and _has_plain_dna(kept)
                return Guess("protein", _MIXED if mixed else None)
            total, strays = total + len(letters), strays + foreign
            ambiguous += len(letters) - foreign
            masked += letters.count(b"X") + letters.count(b"x")
    if not total:
        return Guess("protein")
    if not strays and ambiguous <= _FEW * total:
        return Guess("nucleotide")

    rarest, second, _, _ = sorted(
        sum(text.count(letter) for text in kept for letter in base) for base in _BASES
    )
    if strays:
        if not second:
            return Guess("protein")
        return Guess("nucleotide", "some letters are no nucleotide codes")
    if rarest and masked == ambiguous < total - masked:  # repeats masked by X
        return Guess("nucleotide")
    # In nucleotides, ambiguity codes are rarer than bases. A peptide of the same letters lacks some bases.
    unknown = sum(text.count("N") + text.count("n") for text in kept) if second else 0
    if ambiguous <= min(_MOST_IN_A_PRIMER * total, rarest + second + unknown):
        return Guess("nucleotide", "they could be peptides" if ambiguous > _DOUBTFUL * total else None)
    doubt = "all their letters are nucleotide codes too" if ambiguous <= _PLAINLY_PEPTIDE * total else None
    return Guess("protein", doubt)


def check_type(given: object) -> str | None:
    """The argument `type`, if it is None or one of the two types."""
    if given is not None and (not isinstance(given, str) or given not in TYPES):
        raise InputError(f"type must be {' or '.join(TYPES)}, not {given!r}")
    return given


def detect(texts: Iterable[str], given: str | None = None) -> str:
    """The type that the caller has `given`, or else the likelier one, with a note if that is in doubt."""
    if checked := check_type(given):
        return checked
    found, doubt = guess_type(texts)
    if doubt:
        other = TYPES[1 - TYPES.index(found)]
        taken = f"the sequences were taken for {found}s, but {doubt}"
        warn(f"{taken}; for {other}s, give ", Option("type", other), *_OR_TRANSLATE * (doubt == _MIXED))
    return found


def note_wrong_scheme(scheme_type: str | None, texts: Iterable[str], given: str | None = None) -> None:
    """Give a note if a scheme is for the other type than the sequences are said to be, or plainly are."""
    if given and scheme_type not in (None, given):
        warn(f"the sequences are {given}s, but the scheme is for {scheme_type}s")
    elif not given and scheme_type == "protein" and _has_plain_dna(texts):
        warn(
            "a sequence looks like nucleotides, but the scheme is for proteins; if that is meant, give ",
            Option("type", "protein"),
            "; to align its translation, give ",
            TRANSLATE,
        )


def _has_plain_dna(texts: Iterable[str]) -> bool:
    """Whether some text is nucleotides beyond doubt, and too long and varied to be a simple peptide."""
    for text in (each for each in texts if isinstance(each, str) and _starts_as_dna(each)):
        bases = sum(any(letter in text for letter in base) for base in _BASES)
        if bases >= 3 and guess_type([text]) == Guess("nucleotide"):
            return True
    return False
