from seqlattice.scoring._encode cimport encode_ascii
