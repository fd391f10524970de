"""Built-in matrices as release 0.1.0 had them, before their ambiguous letters were corrected.

A stored space model knows its panel by a digest of the scores. One that was trained under a former matrix
serves the corrected one, since the scores of the standard letters are the same.
"""

import functools

from seqlattice.scoring import catalog
from seqlattice.scoring.defaults import nucleotide_matrices, with_neutral_n
from seqlattice.scoring.matrix import Matrix, is_built_in
from seqlattice.scoring.scheme import Scheme


@functools.lru_cache(maxsize=512)
def former_scheme(scheme: Scheme) -> Scheme:
    """The scheme with the former version of its matrix, or as it is if that was not corrected."""
    matrix, name = scheme.matrix, scheme.matrix.name or ""
    if name.startswith("PFASUM") and is_built_in(name) and matrix == Matrix.load(name):
        matrix = Matrix(*catalog.published_table(name.upper()))
    elif scheme.sequence_type == "nucleotide":
        matrix = next((each for each in nucleotide_matrices() if with_neutral_n(each) == matrix), matrix)
    return Scheme(matrix, scheme.gap, end_gap=scheme.end_gap, unknown=scheme.unknown)
