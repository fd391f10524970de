"""The graph of the optimal and near-optimal alignments: counting, listing and choosing among them."""

from seqlattice.ties._graph import Graph
from seqlattice.ties._search import Search

__all__ = ["Graph", "Search"]
