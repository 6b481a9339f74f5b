"""A deadline for signal handlers in Python, which cannot run while a C library such as cddlib does.

The deadline is a SIGALRM, so `signal.alarm(0)` calls it off.
"""

from libc.signal cimport SIG_DFL, SIGALRM, raise_, sig_atomic_t, sighandler_t
from posix.unistd cimport ualarm

cdef extern from "Python.h":
    sighandler_t PyOS_setsig(int number, sighandler_t handler) nogil
    int PyErr_SetInterruptEx(int number) nogil

cdef enum:
    GRACE = 700_000  # microseconds

cdef sig_atomic_t pending


cdef void expire(int _) noexcept nogil:
    PyOS_setsig(pending, SIG_DFL)
    raise_(pending)


cdef void relay(int number) noexcept nogil:
    global pending
    pending = number
    PyOS_setsig(SIGALRM, expire)
    ualarm(GRACE, 0)
    PyErr_SetInterruptEx(number)


def watch(int number):
    """Let a signal end the process if its present handler does not answer in time."""
    PyOS_setsig(number, relay)
