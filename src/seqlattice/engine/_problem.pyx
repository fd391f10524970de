"""Two sequences and a scheme, checked and encoded once for every kernel.

It is compiled because, for short sequences, making it in Python would take longer than aligning them.
"""

import sys

import numpy as np

from seqlattice.base.errors import LimitError
from seqlattice.base.notes import warn
from seqlattice.engine.compiled import compile_for_tokens, compile_scheme, compiled_schemes
from seqlattice.scoring.defaults import EDIT_MATRICES, default_scheme
from seqlattice.scoring.embedded import embedded_records, pair_vectors
from seqlattice.scoring.scheme import Scheme, as_scheme, own_scheme, positions_of, schemes_by_text
from seqlattice.scoring.sequences import Header, fold, record
from seqlattice.scoring.sequence_type import (
    MIN_LENGTH_OF_PLAIN_DNA, check_type, detect, guess_type, note_wrong_scheme,
)
from seqlattice.scoring.tokens import (
    TOKEN_TYPE, Tokens, all_as_tokens, byte_codes, check_alignable, check_no_type, items_of, number_pair,
    set_items, token_row,
)

cimport cython
from cpython.long cimport PyLong_FromVoidPtr
from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND
from libc.stdint cimport int64_t, uint8_t

from seqlattice.engine._csrc cimport (
    SL_DELETE, SL_INSERT, SL_NONE, SL_PAIR, sl_column_place, sl_gap, sl_gap_cost_at, sl_gap_for, sl_pair,
    sl_pair_score, sl_row_place,
)
from seqlattice.engine._kernels cimport Plan, encode
from seqlattice.engine._path cimport Path, Texts


cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(object text)


@cython.final
cdef class Problem:
    """The pair (`names`, `texts`, and the codes `a` and `b`) with its `scheme`, `mode` and `plan`.

    The texts are `str` or `Tokens`. Tokens have wide codes, so `len(a)` is not always `m`. The plan's scores
    are `scale` times the scheme's. `detected` is the type of the sequences if that chose the scheme, and
    `given_type` what the caller said that it is. With `notes`, a doubtful type or a scheme for the other type
    brings one.
    """

    cdef readonly bytes a, b
    cdef readonly tuple names, texts
    cdef readonly Plan plan
    cdef readonly object scheme, mode, detected, given_type, scale, scheme_type
    cdef readonly bint has_none

    def __init__(
        self, a, b, scheme=None, mode="global", names=("a", "b"), detected=None, given_type=None, notes=True
    ):
        if given_type is not None:
            check_type(given_type)
        if type(scheme) is str:
            scheme = (<dict>schemes_by_text).get(scheme, scheme)
        if scheme is not None and type(scheme) is not Scheme:
            scheme = as_scheme(scheme)
        self.scheme, self.mode, self.detected, self.given_type = scheme, mode, detected, given_type
        self.texts, self.names = (a, b), names
        if type(a) is not str or type(b) is not str:
            if self.number_items(a, b):
                return
            (a_name, a), (b_name, b) = record(a, names[0]), record(b, names[1])
            self.names, self.texts = (a_name, b_name), (a, b)
            if type(a) is not str or type(b) is not str:
                a, b = all_as_tokens(list(zip(self.names, self.texts)))
                self.number_items(a, b)
                return
        if type(self.names[0]) is Header or type(self.names[1]) is Header:
            self.scheme = scheme = scheme_for_records(self.names, scheme, notes)
        if scheme is None:
            self.detected = given_type or plain_type(a, b)
            if self.detected is None:
                self.detected = detect((a, b)) if notes else guess_type((a, b)).type
            self.scheme = default_scheme(self.detected)
        self.encode_texts()
        if self.plan.needs_vectors:
            self.plan = self.plan.with_vectors(pair_vectors(*embedded_records(self.names)))
        if self.plan.general:
            self.plan.pair(self.a, self.b)  # it must be for sequences of these lengths
        if notes and self.detected is None:
            if given_type or self.scheme_type == "protein" and (begins_with_bases(a) or begins_with_bases(b)):
                note_wrong_scheme(self.scheme_type, self.texts, given_type)

    cdef bint number_items(self, a, b) except -1:
        """Set up a pair of `Tokens`, lists or tuples. Returns whether that is what they are."""
        cdef tuple first = plain_items(a), second = plain_items(b)
        if first is None or second is None:
            return False
        try:
            self.a, self.b, _ = number_pair(first, second, True)
        except TypeError:  # an item cannot be hashed, and `record` says which
            record(a, self.names[0]), record(b, self.names[1])
            raise
        if self.given_type is not None:
            check_no_type(self.given_type)
        if self.scheme is None:
            self.scheme, self.detected = default_scheme(TOKEN_TYPE), TOKEN_TYPE
        cdef dict by_mode = (<dict>compiled_schemes).get(PyLong_FromVoidPtr(<void *>self.scheme))
        compiled = by_mode.get((self.mode, 0)) if by_mode and type(self.mode) is str else None
        compiled = compiled or compile_for_tokens(self.scheme, self.mode)
        _, self.plan, self.scale, self.scheme_type = <tuple>compiled
        if self.plan.general:
            self.plan.pair(self.a, self.b)
        self.texts, self.has_none = (tokens_of(first), tokens_of(second)), has_none(first) or has_none(second)
        return True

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
        arguments = self.scheme, self.mode, self.names, self.detected, self.given_type, False
        return Problem, (*self.texts, *arguments)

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
        return Problem(*self.texts, scheme, self.mode, self.names, self.detected, self.given_type, False)

    def in_bytes(self, what):
        """The same problem with a byte for each code, for a kernel that reads no wide ones."""
        if not self.plan.c.wide:
            return self
        cdef Problem narrow = self.under(self.scheme)
        narrow.a, narrow.b, letters = byte_codes(self.a, self.b, what)
        narrow.plan = compile_for_tokens(self.scheme, self.mode, letters).plan
        return narrow

    def with_text(self, int index, str text):
        """The same problem with another text for a (index 0) or for b (index 1)."""
        a, b = (self.texts[0], text) if index else (text, self.texts[1])
        return Problem(a, b, self.scheme, self.mode, self.names, self.detected, self.given_type, False)

    def letters(self):
        """Two texts in which a letter of a equals one of b just where their residues are identical."""
        if self.scheme_type == TOKEN_TYPE:
            codes = [np.frombuffer(x, np.uint32 if self.plan.c.wide else np.uint8) for x in (self.a, self.b)]
            if codes[0].max(initial=0) >= sys.maxunicode:
                raise LimitError(f"identities break ties among at most {sys.maxunicode:,} distinct items")
            return tuple(["".join(map(chr, each.tolist())) for each in codes])
        a, b = map(fold, self.texts)
        return (a.replace("U", "T"), b.replace("U", "T")) if self.scheme_type == "nucleotide" else (a, b)

    def rows(self, Path path not None):
        """The part of each sequence that the path covers, with its gaps."""
        if self.scheme_type != TOKEN_TYPE:
            return path.rows(*self.texts)
        a, b, moves = items_of(self.texts[0]), items_of(self.texts[1]), path.moves()
        return token_row(a[path.i:], moves != SL_INSERT), token_row(b[path.j:], moves != SL_DELETE)

    cdef tuple compared(self, Texts *texts):
        """Fill in what tells identical residues. Returns the objects that hold them."""
        cdef int size = 4 if self.plan.c.wide else 1
        if self.scheme_type == TOKEN_TYPE:
            texts[0] = Texts(<char *>self.a, <char *>self.b, size, size, False, True, NULL, 0)
            return None
        if self.scheme.matrix.name in EDIT_MATRICES:
            texts[0] = Texts(<char *>self.a, <char *>self.b, 1, 1, False, True,
                             self.plan.c.scores, self.plan.c.letters)
            return None
        a, b = self.texts
        if not (PyUnicode_IS_ASCII(a) and PyUnicode_IS_ASCII(b)):
            a, b = fold(a), fold(b)
        cdef bint u_is_t = self.scheme_type == "nucleotide"
        texts[0] = Texts(
            PyUnicode_DATA(a), PyUnicode_DATA(b), PyUnicode_KIND(a), PyUnicode_KIND(b), u_is_t, False, NULL, 0
        )
        return a, b

    def cigar(self, Path path not None):
        """The path as a CIGAR of =, X, D and I, with the number of its identical pairs."""
        cdef Texts texts
        _held = self.compared(&texts)
        return path.cigar(&texts)

    def opcodes(self, Path path not None):
        """The path as difflib's opcodes, over both sequences whole."""
        cdef Texts texts
        cdef sl_pair pair = self.plan.pair(self.a, self.b)
        _held = self.compared(&texts)
        return path.opcodes(&texts, pair.m, pair.n)

    def check_alignable(self):
        """Refuse None as a token, which a row could not tell from a gap."""
        if self.has_none:
            check_alignable(zip(self.names, self.texts))

    def path_score(self, Path path not None):
        """The plan's score for the path; None if one of its gaps is too long, or a pair is forbidden."""
        return score_path(self.plan, self.plan.pair(self.a, self.b), path, None)

    def column_scores(self, Path path not None):
        """What each column of the path adds to that score. The first column of a gap carries its opening."""
        cdef list columns = []
        score_path(self.plan, self.plan.pair(self.a, self.b), path, columns)
        return columns


cdef scheme_for_records(tuple names, scheme, bint notes):
    """The scheme that was given, or else the one that the records bring, if they do."""
    own = own_scheme(names)
    if own is None:
        return scheme
    if notes and scheme is not None and positions_of(own).profile and not positions_of(scheme):
        warn(f"under the scheme {scheme.name} only the profile's consensus counts; a profile needs no scheme")
    return own if scheme is None else scheme


cdef Py_ssize_t SHORTEST_DNA = MIN_LENGTH_OF_PLAIN_DNA


cdef object new_object = object.__new__


cdef tuple plain_items(given):
    if type(given) is list:
        return tuple(<list>given)
    return given if type(given) is tuple else items_of(given) if type(given) is Tokens else None


cdef tokens_of(tuple items):
    """`Tokens(items)` for items that are known to be hashable."""
    tokens = new_object(Tokens)
    set_items(tokens, items)
    return tokens


cdef bint has_none(tuple items) noexcept:
    for item in items:
        if item is None:
            return True
    return False


cdef plain_type(str a, str b):
    """A quick `guess_type` for two ordinary proteins or two texts of plain bases. For others it is None."""
    cdef int first = plain_kind(a), second = plain_kind(b)
    if first == second == BASES:
        return "nucleotide"
    return "protein" if first == second == AMINO_ACIDS else None


cdef enum:
    BASES, AMINO_ACIDS, UNCLEAR

#: For each ASCII character, whether it is a plain base, a letter that only proteins have, or neither.
cdef uint8_t[128] KINDS
for code in range(128):
    letter = chr(code).upper()
    KINDS[code] = BASES if letter in "ACGTUN" else AMINO_ACIDS if letter in "EFILPQ" else UNCLEAR


cdef int plain_kind(str text) except -1:
    if not text or not PyUnicode_IS_ASCII(text):
        return UNCLEAR
    cdef const uint8_t *letters = <const uint8_t *>PyUnicode_DATA(text)
    cdef Py_ssize_t at, length = len(text), bases = 0, amino_acids = 0
    for at in range(length):
        bases += KINDS[letters[at]] == BASES
        amino_acids += KINDS[letters[at]] == AMINO_ACIDS
    if bases == length:
        return BASES
    return AMINO_ACIDS if 8 * amino_acids > length and not begins_with_bases(text) else UNCLEAR


cdef bint begins_with_bases(str text) except -1:
    cdef Py_ssize_t at
    if len(text) < SHORTEST_DNA:
        return False
    for at in range(SHORTEST_DNA):
        if text[at] not in "ACGTUNacgtun":
            return False
    return True


cdef score_path(Plan plan, sl_pair pair, Path path, list columns):
    """Walks the path once. `columns`, unless None, gets the score of each column."""
    cdef const sl_gap *gap
    cdef int64_t i = path.i, j = path.j, total = 0, length, value, before, k
    cdef Py_ssize_t run
    for run in range(path.count):
        length = path.length(run)
        if path.move(run) == SL_PAIR:
            for _ in range(length):
                i += 1
                j += 1
                value = sl_pair_score(&plan.c, &pair, i, j)
                if value == SL_NONE:
                    return None
                total += value
                if columns is not None:
                    columns.append(value)
            continue
        if path.move(run) == SL_DELETE:
            gap = sl_gap_for(&plan.c, &pair, sl_column_place(j, pair.n))
            i += length
        else:
            gap = sl_gap_for(&plan.c, &pair, sl_row_place(i, pair.m))
            j += length
        if 0 < gap.limit < length:
            return None
        total -= sl_gap_cost_at(gap, i, length)
        value = 0
        for k in range(1, length + 1 if columns is not None else 0):
            before, value = value, sl_gap_cost_at(gap, i - (length - k) * gap.deletes, k)
            columns.append(before - value)
    return total
