from seqlattice._version import __version__
from seqlattice.base.errors import InputError, LimitError, NoAlignmentError, SeqlatticeError
from seqlattice.base.notes import Note
from seqlattice.batch.embed import embed
from seqlattice.batch.many import align_many
from seqlattice.batch.scores import score_matrix
from seqlattice.distances.distance import distance, distance_matrix
from seqlattice.engine import backend
from seqlattice.hits.local_hits import local_hits
from seqlattice.hits.search import search
from seqlattice.io.embeddings import save_embedded
from seqlattice.io.read import read
from seqlattice.io.table import table
from seqlattice.io.variants import Variant
from seqlattice.mapping.mapper import map_reads
from seqlattice.multiple.compare import Comparison, compare
from seqlattice.multiple.exact.induced import induced_lengths_exist
from seqlattice.multiple.msa import merge, msa, msa_cost
from seqlattice.multiple.result import MultipleAlignment
from seqlattice.pairwise.align import align, score
from seqlattice.pairwise.aligner import Aligner
from seqlattice.pairwise.alignment import Alignment
from seqlattice.pairwise.lattice import Lattice
from seqlattice.pairwise.posterior import posterior
from seqlattice.pairwise.rescore import rescore
from seqlattice.panel.model import SpaceModel
from seqlattice.panel.sweep import Sweep, sweep
from seqlattice.panel.winner import Winner, pareto, winner
from seqlattice.panel.winner_stream import winner_many
from seqlattice.plots.plot import plot
from seqlattice.scoring.costs import Costs
from seqlattice.scoring.embedded import Embedded
from seqlattice.scoring.gaps import Affine, Constant, EndGaps, Limited, Linear, Restricted
from seqlattice.scoring.gaps_by_position import ByPosition, Gaps
from seqlattice.scoring.matrix import Matrix
from seqlattice.scoring.positions import PairScores
from seqlattice.scoring.profile import Profile
from seqlattice.scoring.scheme import Scheme
from seqlattice.scoring.tokens import Tokens
from seqlattice.sites.find import find
from seqlattice.statistics.significance import Significance, significance

__all__ = [
    "Affine",
    "Aligner",
    "Alignment",
    "ByPosition",
    "Comparison",
    "Constant",
    "Costs",
    "Embedded",
    "EndGaps",
    "Gaps",
    "InputError",
    "Lattice",
    "LimitError",
    "Limited",
    "Linear",
    "Matrix",
    "MultipleAlignment",
    "NoAlignmentError",
    "Note",
    "PairScores",
    "Profile",
    "Restricted",
    "Scheme",
    "SeqlatticeError",
    "Significance",
    "SpaceModel",
    "Sweep",
    "Tokens",
    "Variant",
    "Winner",
    "__version__",
    "align",
    "align_many",
    "backend",
    "compare",
    "distance",
    "distance_matrix",
    "embed",
    "find",
    "induced_lengths_exist",
    "local_hits",
    "map_reads",
    "merge",
    "msa",
    "msa_cost",
    "pareto",
    "plot",
    "posterior",
    "read",
    "rescore",
    "save_embedded",
    "score",
    "score_matrix",
    "search",
    "significance",
    "sweep",
    "table",
    "winner",
    "winner_many",
]
