"""Lets compiled loops answer Ctrl-C, also on worker threads, which receive no signals."""

import threading

from cpython.exc cimport PyErr_CheckSignals

cdef object _thread = threading.local()


def stop_when(stop):
    """Make compiled loops on this thread give up once the event `stop` is set."""
    _thread.stop = stop


cdef int poll() except -1 nogil:
    with gil:
        PyErr_CheckSignals()
        stop = getattr(_thread, "stop", None)
        if stop is not None and stop.is_set():
            raise KeyboardInterrupt
    return 0
