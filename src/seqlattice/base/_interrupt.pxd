# Raises KeyboardInterrupt after Ctrl-C, or whatever one of the thread's checks raises (see interrupt.py).
# It takes the GIL, so a loop calls it every 10 to 100 ms of work.
cdef int poll() except -1 nogil
