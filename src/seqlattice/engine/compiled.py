"""Two sequences and a scheme, checked and encoded once for every kernel."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from seqlattice.engine import _path
from seqlattice.engine._kernels import Plan
from seqlattice.engine._problem import Posed
from seqlattice.pairwise.alignment import Alignment
from seqlattice.scoring.alphabet import Alphabet
from seqlattice.scoring.integer import alphabet_of, gap_costs, needs_own_letters, table_of
from seqlattice.scoring.scheme import Scheme, as_scheme, check_mode, default_scheme, detect
from seqlattice.scoring.sequences import SequenceLike, fold, record


class Compiled(NamedTuple):
    """A scheme in one mode, ready for the kernels."""

    alphabet: Alphabet
    plan: Plan
    #: Whether U and T are the same letter.
    nucleotide: bool


def compile_scheme(scheme: Scheme, mode: str, texts: Iterable[str] = ()) -> Compiled:
    """The scheme's compiled form for these texts. It is kept on the scheme unless they shape it."""
    letters = needs_own_letters(scheme, texts)
    compiled: Compiled | None = None if letters else scheme._cache.get(check_mode(mode))
    if compiled is None:
        alphabet = alphabet_of(scheme, letters)
        plan = Plan(table_of(scheme, alphabet), gap_costs(scheme, mode), mode == "local")
        compiled = Compiled(alphabet, plan, scheme.matrix._is_nucleotide)
        if not letters:
            scheme._cache[mode] = compiled
    return compiled


class Problem(Posed):
    """The pair (`names`, `texts`, and the codes `a` and `b`) with its `scheme`, `mode` and `plan`.

    The plan's scores are `scale` times the scheme's. `detected` is the type of the sequences if that
    chose the scheme.
    """

    __slots__ = ()

    @staticmethod
    def _resolve(
        a: SequenceLike, b: SequenceLike, scheme: Any, names: tuple[str, str], detected: str | None
    ) -> tuple[str, str, Scheme, tuple[str, str], str | None]:
        """The constructor's arguments as two texts and a scheme."""
        (a_name, a), (b_name, b) = record(a, names[0]), record(b, names[1])
        if scheme is None:
            detected = detect((a, b))
            scheme = default_scheme(detected)
        return a, b, as_scheme(scheme), (a_name, b_name), detected

    def _compile(self) -> tuple[Compiled, bytes, bytes]:
        compiled = compile_scheme(self.scheme, self.mode, self.texts)
        a, b = map(compiled.alphabet.encode, self.texts, self.names)
        return compiled, a, b

    def __reduce__(self) -> tuple[Any, ...]:
        return Problem, (*self.texts, self.scheme, self.mode, self.names, self.detected)

    def under(self, scheme: Scheme) -> "Problem":
        """The same pair and mode under another scheme."""
        return Problem(*self.texts, scheme, self.mode, self.names, self.detected)

    def letters(self) -> tuple[str, str]:
        """The two texts such that identical residues are equal: in one case, and U as T in nucleotides."""
        a, b = self.texts
        a, b = (a.upper(), b.upper()) if a.isascii() and b.isascii() else (fold(a), fold(b))
        return (a.replace("U", "T"), b.replace("U", "T")) if self.nucleotide else (a, b)

    def path_score(self, i: int, j: int, runs: bytes) -> int | None:
        """The plan's score for the path from cell (i, j); None if one of its gaps is too long."""
        return _path.score(self.plan, self.a, self.b, i, j, runs)

    def dress(self, score: int, i: int, j: int, runs: bytes) -> Alignment:
        """The result for a path from cell (i, j) with this score under the plan."""
        return Alignment(self, score, (i, j), runs)
