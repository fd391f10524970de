"""Exact sequence alignment without arbitrary choices."""

from seqlattice._errors import InputError, LimitError, NoAlignmentError, SeqlatticeError
from seqlattice._version import __version__
from seqlattice.batch.many import align_many
from seqlattice.batch.scores import score_matrix
from seqlattice.batch.search import search
from seqlattice.io.read import read
from seqlattice.pairwise._engine import backend
from seqlattice.pairwise.align import align, score
from seqlattice.pairwise.alignment import Alignment
from seqlattice.pairwise.lattice import Lattice
from seqlattice.pairwise.rescore import rescore
from seqlattice.panel.model import SpaceModel
from seqlattice.panel.significance import Significance, significance
from seqlattice.panel.sweep import Sweep, sweep
from seqlattice.panel.winner import Winner, pareto, winner, winner_many
from seqlattice.scoring.gaps import Affine, Constant, EndGaps, Limited, Linear, Restricted
from seqlattice.scoring.matrix import Matrix
from seqlattice.scoring.scheme import Scheme

__all__ = [
    "Affine",
    "Alignment",
    "Constant",
    "EndGaps",
    "InputError",
    "Lattice",
    "LimitError",
    "Limited",
    "Linear",
    "Matrix",
    "NoAlignmentError",
    "Restricted",
    "Scheme",
    "SeqlatticeError",
    "Significance",
    "SpaceModel",
    "Sweep",
    "Winner",
    "__version__",
    "align",
    "align_many",
    "backend",
    "pareto",
    "read",
    "rescore",
    "score",
    "score_matrix",
    "search",
    "significance",
    "sweep",
    "winner",
    "winner_many",
]
