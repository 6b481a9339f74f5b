"""A fork of the server. It takes one call at a time, until a call leaves a trace in it.

A new fork must copy every page that it touches, which takes several times as long as a small count.
"""

import fcntl
import os
import resource
import sys
from socket import recv_fds, socket

from lattepy.cli.executables import MODULES
from lattepy.cli.main import status_of
from lattepy.cli.signals import signal
from lattepy.cli.warm import adoption
from lattepy.cli.warm.request import Request, answer, receive
from lattepy.cli.warm.setting import may_read_a_terminal, setting_of

ALL_SIGNALS = set(map(int, signal.valid_signals()))
FLOOR = 64  # our own descriptors are at least this, out of the way of a mistaken /dev/fd/N
MOST_GROWTH = 32 << 10  # kilobytes
HARMLESS_IMPORTS = sys.stdlib_module_names | {"lattepy", "gmpy2"}


def _peak_memory() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def _status(request: Request, connection: socket) -> int:
    """Run the call. The launcher sends nothing more, so an event on its connection is its death."""
    name, *words = request.words
    fcntl.fcntl(connection, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(connection, fcntl.F_SETSIG, signal.SIGKILL)
    fcntl.fcntl(connection, fcntl.F_SETFL, os.O_ASYNC)
    answer(connection, 0)
    signal.pthread_sigmask(signal.SIG_SETMASK, request.blocked)
    try:
        return status_of(name if name in MODULES else name.removeprefix("latte-"), words)
    except Exception:
        sys.excepthook(*sys.exc_info())
        os._exit(1)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, ALL_SIGNALS)
        fcntl.fcntl(connection, fcntl.F_SETFL, 0)


class Worker:
    """Signals are blocked between calls. If it ends before it takes a call, that starts cold."""

    def __init__(self, channel: socket, setting: list[object]) -> None:
        signal.pthread_sigmask(signal.SIG_SETMASK, ALL_SIGNALS)
        self.channel, self.setting = channel, setting
        self.environment = dict(os.environb)
        self.modules, self.first_memory = set(sys.modules), _peak_memory()

    def work(self) -> None:
        """The server sends each connection over the channel, and is told when we are free."""
        while connections := recv_fds(self.channel, 1, 1)[1]:
            self.take(socket(fileno=connections[0]))
            if not self.is_as_new():
                return
            self.channel.send(b".")

    def take(self, connection: socket) -> None:
        answer(connection, os.getpid())
        request = receive(connection)
        floor = max(FLOOR, request.folder + 1, max(request.descriptors, default=0) + 1)
        self.channel = adoption.moved_up(self.channel, floor)
        with adoption.moved_up(connection, floor) as connection:
            alike = setting_of(request.launcher, request.environment) == self.setting
            if alike and not may_read_a_terminal(request):
                self.run(request, connection, floor)
            else:
                answer(connection, 1)
        os.closerange(0, floor)

    def run(self, request: Request, connection: socket, floor: int) -> None:
        adoption.adopt_environment(request.environment, self.environment)
        self.environment = request.environment
        adoption.adopt(request, floor)
        status = _status(request, connection)
        adoption.release(request)
        answer(connection, status)
        if status < 0:
            os._exit(0)
        adoption.forget(request)
        connection.recv(1)  # until the launcher has ended, it may still pass on a signal

    def is_as_new(self) -> bool:
        """Other libraries may have set handlers or started threads."""
        if len(sys.modules) != len(self.modules):
            imported = {name.partition(".")[0] for name in sys.modules.keys() - self.modules}
            if imported - HARMLESS_IMPORTS:
                return False
            self.modules = set(sys.modules)
        return (
            not signal.sigpending()
            and _peak_memory() < self.first_memory + MOST_GROWTH
            and resource.getrlimit(resource.RLIMIT_CPU)[0] == resource.RLIM_INFINITY
        )
