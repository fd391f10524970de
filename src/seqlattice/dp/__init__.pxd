# What compiled code in other packages may use.

from seqlattice.dp._scored_pair cimport *
from seqlattice.dp._posterior cimport *
