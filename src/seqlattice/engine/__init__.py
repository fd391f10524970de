"""One encoded pair under one scheme, the way into the C kernels, and the paths that come back."""

from seqlattice.engine._kernels import (
    Plan,
    Table,
    backend,
    backends,
    edit_distance,
    plain_edit_distance,
    solve_all,
    text_edit_distance,
)
from seqlattice.engine._kmers import KmerIndex, containers, kmer_sketch, shared_kmers
from seqlattice.engine._path import DELETE, INSERT, PAIR, Path
from seqlattice.engine._problem import Problem

__all__ = [
    "DELETE",
    "INSERT",
    "PAIR",
    "KmerIndex",
    "Path",
    "Plan",
    "Problem",
    "Table",
    "backend",
    "backends",
    "containers",
    "edit_distance",
    "kmer_sketch",
    "plain_edit_distance",
    "shared_kmers",
    "solve_all",
    "text_edit_distance",
]
