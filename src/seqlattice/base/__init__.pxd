from seqlattice.base._buffer cimport Buffer
from seqlattice.base._interrupt cimport poll
