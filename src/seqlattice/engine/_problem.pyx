"""Two sequences and a scheme, checked and encoded once for every kernel.

It is compiled because, for short sequences, making it in Python would take longer than aligning them.
"""

import sys

import numpy as np

from seqlattice.base.errors import LimitError
from seqlattice.engine.compiled import compile_scheme, compiled_schemes, token_plan
from seqlattice.scoring.defaults import default_scheme
from seqlattice.scoring.integer import scale_of
from seqlattice.scoring.scheme import Scheme, as_scheme, check_mode, schemes_by_text
from seqlattice.scoring.sequences import any_record, fold, record
from seqlattice.scoring.sequence_type import MIN_LENGTH_OF_PLAIN_DNA, check_type, detect, note_wrong_scheme
from seqlattice.scoring.tokens import (
    TOKEN_TYPE, all_as_tokens, check_no_type, is_tokens, items_of, number_pair, token_row,
)

cimport cython
from cpython.long cimport PyLong_FromVoidPtr
from libc.stdint cimport int64_t

from seqlattice.engine._csrc cimport (
    SL_DELETE, SL_INSERT, SL_NONE, SL_PAIR, sl_column_gap, sl_gap, sl_gap_cost, sl_pair, sl_pair_score,
    sl_row_gap,
)
from seqlattice.engine._kernels cimport Plan, encode
from seqlattice.engine._path cimport Path


cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(object text)


cdef class Problem:
    """The pair (`names`, `texts`, and the codes `a` and `b`) with its `scheme`, `mode` and `plan`.

    The plan's scores are `scale` times the scheme's. `detected` is the type of the sequences if that
    chose the scheme, and `given_type` what the caller said that it is.
    """

    cdef readonly bytes a, b
    cdef readonly tuple names, texts
    cdef readonly Plan plan
    cdef readonly object scheme, mode, detected, given_type, scale, scheme_type

    def __init__(self, a, b, scheme=None, mode="global", names=("a", "b"), detected=None, given_type=None):
        if given_type is not None:
            check_type(given_type)
        if type(a) is not str or type(b) is not str:
            (a_name, a), (b_name, b) = record(a, names[0]), record(b, names[1])
            names = a_name, b_name
        if scheme is None:
            detected = detect((a, b), given_type)
            scheme = default_scheme(detected)
        elif type(scheme) is str:
            scheme = (<dict>schemes_by_text).get(scheme, scheme)
        if type(scheme) is not Scheme:
            scheme = as_scheme(scheme)
        self.texts, self.names = (a, b), names
        self.scheme, self.mode, self.detected, self.given_type = scheme, mode, detected, given_type
        self.encode_texts()
        if detected is None and (given_type or (self.scheme_type == "protein" and either_may_be_dna(a, b))):
            note_wrong_scheme(self.scheme_type, self.texts, given_type)

    cdef int encode_texts(self) except -1:
        """The usual case is ASCII text under a scheme that was used before. The other raises the errors."""
        a, b = self.texts
        cdef dict by_mode = (<dict>compiled_schemes).get(PyLong_FromVoidPtr(<void *>self.scheme))
        compiled = by_mode.get(self.mode) if by_mode and type(self.mode) is str else None
        if compiled is not None:
            table = (<tuple>compiled)[0].ascii_codes
            self.a, self.b = encode(a, table), encode(b, table)
        if self.a is None or self.b is None:
            compiled = compile_scheme(self.scheme, self.mode, self.texts)
            self.a, self.b = map(compiled.alphabet.encode, self.texts, self.names)
        _, self.plan, self.scale, self.scheme_type = <tuple>compiled
        return 0

    def __reduce__(self):
        return type(self), (*self.texts, self.scheme, self.mode, self.names, self.detected, self.given_type)

    @property
    def m(self):
        """The length of a."""
        return len(self.texts[0])

    @property
    def n(self):
        """The length of b."""
        return len(self.texts[1])

    @property
    def known_type(self):
        """The type of the sequences, if the caller, their letters or the scheme has settled it."""
        return self.given_type or self.detected or self.scheme_type

    def under(self, scheme):
        """The same pair and mode under another scheme."""
        return Problem(*self.texts, scheme, self.mode, self.names, self.detected, self.given_type)

    def with_text(self, int index, str text):
        """The same problem with another text for a (index 0) or for b (index 1)."""
        a, b = (self.texts[0], text) if index else (text, self.texts[1])
        return Problem(a, b, self.scheme, self.mode, self.names, self.detected, self.given_type)

    def letters(self):
        """The two texts such that identical residues are equal: in one case, and U as T in nucleotides."""
        a, b = self.texts
        a, b = (a.upper(), b.upper()) if a.isascii() and b.isascii() else (fold(a), fold(b))
        return (a.replace("U", "T"), b.replace("U", "T")) if self.scheme_type == "nucleotide" else (a, b)

    def rows(self, Path path not None):
        """The part of each sequence that the path covers, with its gaps."""
        return path.rows(*self.texts)

    def cigar(self, Path path not None):
        """The path as a CIGAR of =, X, D and I, with the number of its identical pairs."""
        a, b = self.texts
        if not (PyUnicode_IS_ASCII(a) and PyUnicode_IS_ASCII(b)):
            a, b = fold(a), fold(b)
        return path.cigar(a, b, self.scheme_type == "nucleotide")

    def path_score(self, Path path not None):
        """The plan's score for the path; None if one of its gaps is too long."""
        return score_path(self.plan, self.plan.pair(self.a, self.b), path, None)

    def column_scores(self, Path path not None):
        """What each column of the path adds to that score. The first column of a gap carries its opening."""
        cdef list columns = []
        score_path(self.plan, self.plan.pair(self.a, self.b), path, columns)
        return columns


@cython.final
cdef class TokenProblem(Problem):
    """A pair of `Tokens`, which stand in `texts`. Its codes are wide, so `len(a)` is not `m`."""

    def __init__(self, a, b, scheme=None, mode="global", names=("a", "b"), detected=None, given_type=None):
        check_no_type(given_type)
        named = any_record(a, names[0]), any_record(b, names[1])
        self.names, self.texts = (named[0][0], named[1][0]), tuple(all_as_tokens(named))
        self.detected = TOKEN_TYPE if scheme is None else detected
        self.scheme = default_scheme(TOKEN_TYPE) if scheme is None else as_scheme(scheme)
        self.mode, self.scheme_type, self.scale = check_mode(mode), TOKEN_TYPE, scale_of(self.scheme)
        self.plan = token_plan(self.scheme, mode)
        self.a, self.b, _ = number_pair(items_of(self.texts[0]), items_of(self.texts[1]), True)

    def _codes(self):
        return [np.frombuffer(codes, dtype=np.uint32) for codes in (self.a, self.b)]

    def letters(self):
        """Two texts in which a letter of a equals one of b just where their items do."""
        a, b = self._codes()
        if a.max(initial=0) >= sys.maxunicode:
            raise LimitError(f"identities break ties among at most {sys.maxunicode:,} distinct items")
        return tuple(["".join(map(chr, codes.tolist())) for codes in (a, b)])

    def rows(self, Path path not None):
        a, b, moves = items_of(self.texts[0]), items_of(self.texts[1]), path.moves()
        return token_row(a[path.i:], moves != SL_INSERT), token_row(b[path.j:], moves != SL_DELETE)

    def cigar(self, Path path not None):
        a, b = self._codes()
        i, j = path.cells()[:, :-1][:, path.moves() == SL_PAIR]
        differs = np.zeros(len(b), dtype=np.uint8)
        differs[j] = a[i] != b[j]
        return path.cigar("\0" * len(a), differs.tobytes().decode(), False)


def any_problem(a, b, scheme, mode, names, detected, given_type):
    """The problem of a call that serves tokens too. `Problem` refuses them, as most kernels read bytes."""
    if (type(a) is str and type(b) is str) or not (is_tokens(a) or is_tokens(b)):
        return Problem(a, b, scheme, mode, names, detected, given_type)
    return TokenProblem(a, b, scheme, mode, names, detected, given_type)


cdef Py_ssize_t SHORTEST_DNA = MIN_LENGTH_OF_PLAIN_DNA


cdef bint either_may_be_dna(str a, str b) except -1:
    """Rules proteins out by their first few letters, in far less time than finding their type would take."""
    return begins_with_bases(a) or begins_with_bases(b)


cdef bint begins_with_bases(str text) except -1:
    cdef Py_ssize_t at
    if len(text) < SHORTEST_DNA:
        return False
    for at in range(SHORTEST_DNA):
        if text[at] not in "ACGTUNacgtun":
            return False
    return True


cdef int64_t gap_score(const sl_gap *gap, int64_t length) noexcept:
    return SL_NONE if 0 < gap.limit < length else -sl_gap_cost(gap, length)


cdef score_path(Plan plan, sl_pair pair, Path path, list columns):
    """Walks the path once. `columns`, unless None, gets the score of each column."""
    cdef const sl_gap *gap
    cdef int64_t i = path.i, j = path.j, total = 0, length, value, k
    cdef Py_ssize_t run
    for run in range(path.count):
        length = path.length(run)
        if path.move(run) == SL_PAIR:
            for _ in range(length):
                i += 1
                j += 1
                value = sl_pair_score(&plan.c, &pair, i, j)
                total += value
                if columns is not None:
                    columns.append(value)
            continue
        if path.move(run) == SL_DELETE:
            gap = sl_column_gap(&plan.c, j, pair.n)
            i += length
        else:
            gap = sl_row_gap(&plan.c, i, pair.m)
            j += length
        if (pair.m == 0 or pair.n == 0) and gap_score(gap + 1, length) > gap_score(gap, length):
            gap += 1  # a row of dashes only: its other end is cheaper
        value = gap_score(gap, length)
        if value == SL_NONE:
            return None
        total += value
        if columns is not None:
            for k in range(length):
                columns.append(sl_gap_cost(gap, k) - sl_gap_cost(gap, k + 1))
    return total
