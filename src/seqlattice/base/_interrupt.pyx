"""Lets compiled loops answer Ctrl-C and time limits, also on worker threads, which receive no signals."""

import threading

from cpython.exc cimport PyErr_CheckSignals

#: Its attribute `checks` is a tuple of functions, each of which raises if the thread's work should end.
this_thread = threading.local()


def check_interrupt():
    """What `poll` does, for a loop in Python."""
    for check in getattr(this_thread, "checks", ()):
        check()


cdef int poll() except -1 nogil:
    with gil:
        PyErr_CheckSignals()
        check_interrupt()
    return 0
