cpdef bytes encode_ascii(str text, bytes table)
