"""The type aliases of the public signatures, for annotating code that calls seqlattice."""

from seqlattice.base.lines import Source
from seqlattice.multiple.encode import CostsLike
from seqlattice.multiple.family import Objective
from seqlattice.multiple.msa import Method
from seqlattice.pairwise.strands import Strand
from seqlattice.panel.rules import RuleLike
from seqlattice.scoring.costs import Exact
from seqlattice.scoring.gaps import Gap
from seqlattice.scoring.numbers import Number
from seqlattice.scoring.panels import PanelLike
from seqlattice.scoring.scheme import Mode, SchemeLike
from seqlattice.scoring.sequence_type import SequenceType
from seqlattice.scoring.sequences import SequenceLike
from seqlattice.scoring.tokens import TokensLike
from seqlattice.ties.criteria import Criteria

__all__ = [
    "CostsLike",
    "Criteria",
    "Exact",
    "Gap",
    "Method",
    "Mode",
    "Number",
    "Objective",
    "PanelLike",
    "RuleLike",
    "SchemeLike",
    "SequenceLike",
    "SequenceType",
    "Source",
    "Strand",
    "TokensLike",
]
