# Raises KeyboardInterrupt after Ctrl-C, or once the thread's batch was abandoned. It takes the GIL,
# so a loop calls it every 10 to 100 ms of work.
cdef int poll() except -1 nogil
