# What compiled code in other packages may use.

from seqlattice.engine._csrc cimport *
from seqlattice.engine._kernels cimport Kernels, Plan, Solver, Table, allocate, checked, kernels
from seqlattice.engine._kmers cimport KmerIndex
from seqlattice.engine._path cimport Path, PathBuilder, scored_path
