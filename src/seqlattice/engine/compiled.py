"""Schemes made ready for the kernels, and kept so for as long as they live."""

import weakref
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from seqlattice.base.errors import InputError
from seqlattice.engine._kernels import Plan
from seqlattice.scoring.alphabet import Alphabet
from seqlattice.scoring.integer import alphabet_of, integer_scores, needs_own_letters, scale_of
from seqlattice.scoring.scheme import Scheme, check_mode
from seqlattice.scoring.tokens import TOKEN_TYPE


class Compiled(NamedTuple):
    """A scheme in one mode. The plan's scores are `scale` times the scheme's."""

    alphabet: Alphabet
    plan: Plan
    scale: int
    #: The type of sequence that the matrix is for, if its letters show one.
    sequence_type: str | None


#: For the `id` of each living scheme, its compiled form in each mode. Hashing a scheme would take as long as
#: aligning a short pair. An entry never changes, so two threads may both fill it.
compiled_schemes: dict[int, dict[object, Compiled]] = {}


def compile_scheme(scheme: Scheme, mode: str, texts: Iterable[str] = ()) -> Compiled:
    """The scheme's compiled form for these texts. It is kept unless their letters shape it."""
    check_mode(mode)
    if letters := needs_own_letters(scheme, texts):
        return _compile(scheme, mode, letters)
    by_mode = _forms_of(scheme)
    if mode not in by_mode:
        by_mode[mode] = _compile(scheme, mode, None)
    return by_mode[mode]


def check_uniform(scheme: Scheme) -> Scheme:
    """The scheme, if it can score tokens."""
    if scheme.matrix.letters is not None:
        raise InputError(
            f"tokens are only equal or not, but {scheme.matrix.name or 'the matrix'} scores letters; "
            "give a scheme such as Scheme(Matrix.uniform(1, -1), Linear(1))"
        )
    return scheme


def compile_for_tokens(scheme: Scheme, mode: str, letters: int = 0) -> Compiled:
    """A uniform scheme, compiled for the 32-bit codes of tokens or for this many one-byte codes."""
    forms, key = _forms_of(check_uniform(scheme)), (check_mode(mode), letters)
    if key not in forms:
        alphabet = Alphabet("01")
        scores = integer_scores(scheme, alphabet, mode)
        table = np.where(np.eye(letters or 2, dtype=bool), *scores.table[0])
        plan = Plan(scores._replace(table=table, wide=not letters))
        forms[key] = Compiled(alphabet, plan, scale_of(scheme), TOKEN_TYPE)
    return forms[key]


def _forms_of(scheme: Scheme) -> dict[object, Compiled]:
    if id(scheme) not in compiled_schemes:
        weakref.finalize(scheme, compiled_schemes.pop, id(scheme), None)
    return compiled_schemes.setdefault(id(scheme), {})


def _compile(scheme: Scheme, mode: str, letters: str | None) -> Compiled:
    alphabet = alphabet_of(scheme, letters)
    plan = Plan(integer_scores(scheme, alphabet, mode))
    return Compiled(alphabet, plan, scale_of(scheme), scheme.sequence_type)
