"""The state of a `Problem`, and the way to it for plain strings under a scheme that was used before."""

from seqlattice.scoring.scheme import Scheme, schemes_by_text

from seqlattice.scoring._encode cimport encode_ascii


cdef class Posed:
    """A subclass provides `_resolve` and `_compile`, which take every other case and raise the errors."""

    cdef readonly bytes a, b
    cdef readonly tuple names, texts
    cdef readonly object scheme, mode, detected, plan, scale, nucleotide

    def __init__(self, a, b, scheme=None, mode="global", names=("a", "b"), detected=None):
        if type(scheme) is str:
            scheme = (<dict>schemes_by_text).get(scheme, scheme)
        if type(a) is not str or type(b) is not str or type(scheme) is not Scheme:
            a, b, scheme, names, detected = self._resolve(a, b, scheme, names, detected)
        self.texts, self.names = (a, b), names
        self.scheme, self.scale, self.mode, self.detected = scheme, scheme._scale, mode, detected

        compiled = (<dict>scheme._cache).get(mode) if type(mode) is str else None
        if compiled is not None:
            table = compiled[0].ascii_codes
            self.a, self.b = encode_ascii(a, table), encode_ascii(b, table)
        if self.a is None or self.b is None:
            compiled, self.a, self.b = self._compile()
        self.plan, self.nucleotide = compiled[1], compiled[2]
