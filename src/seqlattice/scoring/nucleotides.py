"""The IUPAC codes for nucleotides, and the other strand."""

import re

from seqlattice.base.errors import InputError

#: The bases that each code stands for.
IUPAC_CODES = {
    **{base: base for base in "ACGT"},
    **{"R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT", "M": "AC"},
    **{"B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT"},
}
IUPAC_LETTERS = "".join(IUPAC_CODES) + "U"

_LETTERS, _COMPLEMENTS = "ACGTURYSWKMBDHVNX", "TGCAAYRSWMKVHDBNX"
COMPLEMENT = str.maketrans(_LETTERS + _LETTERS.lower(), _COMPLEMENTS + _COMPLEMENTS.lower())
_COMPLEMENT_BYTES = bytes(COMPLEMENT.get(code, code) for code in range(256))
_T_AS_U = str.maketrans("Tt", "Uu")
U_AS_T = str.maketrans("Uu", "Tt")
_WITH_COMPLEMENT = f"{_LETTERS}{_LETTERS.lower()}*?".encode()
_WITHOUT_COMPLEMENT = re.compile(f"[^{_WITH_COMPLEMENT.decode()}]")


def iupac_matches() -> list[list[bool]]:
    """For each two of `IUPAC_LETTERS`, whether they have a base in common."""
    bases = [set(IUPAC_CODES[letter]) for letter in IUPAC_LETTERS.translate(U_AS_T)]
    return [[bool(first & second) for second in bases] for first in bases]


def has_complement(text: str) -> bool:
    return text.isascii() and not text.encode().translate(None, _WITH_COMPLEMENT)


def reverse_complement(text: str, name: str) -> str:
    """The other strand of the record called `name`, in the same case. That of RNA is RNA."""
    if not has_complement(text) and (found := _WITHOUT_COMPLEMENT.search(text)):
        raise InputError(
            f"sequence {name!r} has {found[0]!r} at position {found.end()}, which is no nucleotide code "
            "and has no complement",
            record=name,
            position=found.end(),
        )
    other = text.encode().translate(_COMPLEMENT_BYTES)[::-1].decode()
    is_rna = ("U" in text or "u" in text) and "T" not in text and "t" not in text
    return other.translate(_T_AS_U) if is_rna else other
