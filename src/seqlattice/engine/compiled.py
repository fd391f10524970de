"""Schemes made ready for the kernels, and kept so for as long as they live."""

import functools
import weakref
from collections.abc import Iterable
from typing import NamedTuple

from seqlattice.base.errors import InputError
from seqlattice.engine._kernels import Plan
from seqlattice.scoring.alphabet import Alphabet
from seqlattice.scoring.integer import alphabet_of, integer_scores, needs_own_letters, scale_of
from seqlattice.scoring.scheme import Scheme, check_mode


class Compiled(NamedTuple):
    """A scheme in one mode. The plan's scores are `scale` times the scheme's."""

    alphabet: Alphabet
    plan: Plan
    scale: int
    #: The type of sequence that the matrix is for, if its letters show one.
    sequence_type: str | None


#: For the `id` of each living scheme, its compiled form in each mode. Hashing a scheme would take as long as
#: aligning a short pair. An entry never changes, so two threads may both fill it.
compiled_schemes: dict[int, dict[str, Compiled]] = {}


def compile_scheme(scheme: Scheme, mode: str, texts: Iterable[str] = ()) -> Compiled:
    """The scheme's compiled form for these texts. It is kept unless their letters shape it."""
    check_mode(mode)
    if letters := needs_own_letters(scheme, texts):
        return _compile(scheme, mode, letters)
    by_mode = compiled_schemes.get(id(scheme))
    if by_mode is None:
        by_mode = compiled_schemes[id(scheme)] = {}
        weakref.finalize(scheme, compiled_schemes.pop, id(scheme), None)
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


@functools.lru_cache(maxsize=64)
def token_plan(scheme: Scheme, mode: str) -> Plan:
    """The plan of a uniform scheme for the wide codes of tokens."""
    return Plan(integer_scores(check_uniform(scheme), Alphabet("01"), mode)._replace(wide=True))


def _compile(scheme: Scheme, mode: str, letters: str | None) -> Compiled:
    alphabet = alphabet_of(scheme, letters)
    plan = Plan(integer_scores(scheme, alphabet, mode))
    return Compiled(alphabet, plan, scale_of(scheme), scheme.sequence_type)
