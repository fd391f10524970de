"""Tells residues from the words and numbers around them.

Nearly every letter is an amino acid, so the letters alone say little. What does is the layout: programs write
residues in one piece or in groups of one size, and mostly in one case.
"""

import re
from collections.abc import Sequence

#: A longer run of letters is no word of a language.
LONGEST_WORD = 19
#: The widths at which programs wrap sequences.
USUAL_WIDTHS = frozenset({50, 60, 64, 70, 72, 75, 76, 80, 100, 120})

#: Single residues, pairs, codons and fives. Groups of ten or a multiple of ten need no other evidence.
_SMALL_GROUPS = (1, 2, 3, 5)
#: Fewer plain bases than this could as well be a piece of a protein.
_BASES_THAT_SHOW_DNA = 8
#: "human" and "yeast" reach this share of plain bases. Even degenerate primers have more.
_BASES_IN_A_WORD = 0.6

#: The chains of a complex, as ColabFold and ESMFold take them.
CHAINS = re.compile("[A-Z]{2,}(:[A-Z]{2,})+")

_NUMBER = re.compile(r"[(\[]?\d+([-,]\d+)?[)\]:.]?")
_OLIGO_END = re.compile(r"^5['\u2032\u2019]-?|-?3['\u2032\u2019]$")
_SYMBOLS = re.compile(r"[A-Za-z*?.~-]+")
_BASES = re.compile(r"[ACGTUNacgtun?.~-]*")
_NUCLEOTIDE_CODES = re.compile(r"[ACGTUNRYSWKMBDHVX?.~-]*", re.IGNORECASE)
_WORD = re.compile(r"([A-Z][a-z]{2,}|[a-z]+)\.?")
_RARE_IN_PROTEINS = re.compile("[JOUjou]")
_THREE_LETTER_CODE = re.compile(
    "ALA|ARG|ASN|ASP|CYS|GLN|GLU|GLY|HIS|ILE|LEU|LYS|MET|PHE|PRO|SER|THR|TRP|TYR|VAL", re.IGNORECASE
)


def without_numbers(words: Sequence[str]) -> list[str]:
    """The words that are no position numbers, such as `61`, `(61)` or `61-120`."""
    return [word for word in words if word[0].isalpha() or not _NUMBER.fullmatch(word)]


def without_ends(text: str) -> str:
    """The text without the `5'-` and `-3'` around an oligo."""
    return _OLIGO_END.sub("", text)


def residue_words(line: str) -> list[str]:
    """The words of a line, but for comments and the numbers and keywords that come with pasted GenBank."""
    if line.lstrip().startswith(("#", ";", "!", "//", "===", "___")) or line.strip() == "ORIGIN":
        return []
    return without_numbers(without_ends(line.strip()).split())


def number_in_text(line: str) -> str | None:
    """A number on the first line of a sequence that may be part of a text, as in `room 101`, and no position.

    Positions count the letters, or else stand beside more of them than a word has.
    """
    words, letters = line.split(), "".join(residue_words(line))
    numbers = [word for word in words if not without_numbers([word])]
    if not letters or not numbers or len(letters) > LONGEST_WORD or shows_dna(letters):
        return None
    values = [int(digits) for word in numbers for digits in re.findall(r"\d{1,12}", word)]
    is_counted = set(values) <= {1, len(letters)} or values == [values[0], values[0] + len(letters) - 1]
    return None if is_counted else numbers[0]


def are_bases(text: str) -> bool:
    """Whether the text has only A, C, G, T, U, N and gaps."""
    return bool(_BASES.fullmatch(text))


def are_nucleotides(text: str) -> bool:
    """Whether the text has only bases, their ambiguity codes and gaps."""
    return bool(_NUCLEOTIDE_CODES.fullmatch(text))


def shows_dna(text: str) -> bool:
    """Whether the text is bases, and too many and too varied to be a piece of a protein."""
    if not are_bases(text):
        return False
    bases = re.sub("[^ACGTU]", "", text[:200].upper())
    return len(bases) >= _BASES_THAT_SHOW_DNA and len(set(bases)) >= 3


def has_rare_letters(text: str) -> bool:
    """Whether the text has J, O or U, as most prose does and hardly any protein."""
    return bool(_RARE_IN_PROTEINS.search(text))


def _has_one_case(text: str) -> bool:
    return text in (text.upper(), text.lower())


def is_word(text: str, near: str) -> bool:
    """Whether a run of letters stands out as a word from the residues `near` it, by its case or alphabet."""
    if len(text) > LONGEST_WORD or (are_bases(text) and are_bases(near)):
        return False
    if _WORD.fullmatch(text) and (near.isupper() or (text[0].isupper() and _has_one_case(near))):
        return True
    if not shows_dna(near):
        # A selenoprotein often ends in U, but it has whole lines before that.
        short = len(text) > 3 and 0 < len(near) <= LONGEST_WORD
        return (
            short
            and has_rare_letters(text)
            and not has_rare_letters(near)
            and not are_nucleotides(near + text)
        )
    mostly_codes = len(text) > 2 and sum(map(are_bases, text)) <= _BASES_IN_A_WORD * len(text)
    return mostly_codes or not are_nucleotides(text.rstrip("*"))


def could_be_residues(words: Sequence[str], before: str = "") -> bool:
    """Whether the words are residues if their spacing is left aside. `before` is the line before them."""
    letters = "".join(words)
    return (
        bool(_SYMBOLS.fullmatch(letters))
        and _has_one_case(before + letters)
        and not has_rare_letters(letters)
        and not all(map(_THREE_LETTER_CODE.fullmatch, words))
        and not any(is_word(word, before or words[0]) for word in words)
    )


def is_sequence(words: Sequence[str], before: str = "") -> bool:
    """Whether the words of a line are residues in one piece or in groups. `before` is the line before it."""
    *full, last = words
    letters, size = "".join(words), len(words[0])
    if not _SYMBOLS.fullmatch(letters) or last in ("nt", "bp"):
        return False
    even = all(len(word) == size for word in full) and len(last) <= size
    if not full or (even and size % 10 == 0):
        return not is_word(last, before + "".join(full))
    if are_bases(before + letters) and _has_one_case(letters):
        return True
    return even and size in _SMALL_GROUPS and could_be_residues(words, before)
