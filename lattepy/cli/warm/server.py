"""The warm process. It hands each connection to a free fork, and reports a fork's sudden death."""

import gc
import os
import select
import signal
from contextlib import suppress
from importlib import import_module
from socket import send_fds, socket, socketpair
from time import monotonic

from lattepy.cli.warm.command import PYTHON_IGNORES
from lattepy.cli.warm.request import answer, peer
from lattepy.cli.warm.setting import first_environment, proc_file, setting_of
from lattepy.cli.warm.worker import Worker

WATCH_SECONDS = 0.2  # between looks at the command and the launchers
PRELOADED = ("count.arguments", "count.results", "integrate.arguments", "integrate.results")


def preload() -> None:
    """A fork imports the rest when it needs it. What fails here fails again in a call."""
    for name in PRELOADED:
        with suppress(Exception):
            import_module(f"lattepy.cli.{name}")
    gc.freeze()  # or a collection in a fork would copy every page


def _state(process: int) -> list[bytes]:
    return proc_file(process, "stat").rpartition(b")")[2].split()


def birth_of(process: int) -> bytes | None:
    """Tells a running process from a later one with its ID. None if it has ended."""
    fields = _state(process)
    return fields[19] if fields and fields[0] != b"Z" else None


def close_all_but(*kept: int) -> None:
    for number in set(map(int, os.listdir("/proc/self/fd"))).difference(kept):
        with suppress(OSError):
            os.close(number)


def detach(*kept: int) -> None:
    """Hold nothing of the caller's, and be out of reach of signals meant for the command."""
    os.setsid()
    os.chdir("/")
    close_all_but(*kept)
    for number in signal.valid_signals() - {signal.SIGKILL, signal.SIGSTOP}:
        signal.signal(number, signal.SIG_IGN if number in PYTHON_IGNORES else signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_SETMASK, [])


def _has_hung_up(connection: socket) -> bool:
    events = select.poll()
    events.register(connection, select.POLLHUP)
    return bool(events.poll(0))


class Fork:
    def __init__(self, setting: list[object]) -> None:
        self.connection: socket | None = None  # of its present call
        self.stopped = False
        self.channel, theirs = socketpair()
        with theirs:
            self.process = os.fork()
            if self.process == 0:
                try:
                    close_all_but(theirs.fileno())
                    Worker(theirs, setting).work()
                finally:
                    os._exit(1)

    def give(self, connection: socket) -> None:
        self.connection = connection
        send_fds(self.channel, [b"."], [connection.fileno()])

    def hear(self) -> bool:
        """Whether it is free again. Otherwise it has ended."""
        free = False
        with suppress(OSError):
            free = bool(self.channel.recv(1))
        if not free:
            status = os.waitstatus_to_exitcode(os.waitpid(self.process, 0)[1])
            if self.connection:
                with suppress(OSError):
                    answer(self.connection, status)
        if self.connection:
            self.connection.close()
        self.connection = None
        return free

    def follow_launcher(self) -> None:
        """SIGSTOP is the one signal that a launcher can neither pass on nor die of."""
        stopped = bool(self.connection and _state(peer(self.connection)[0])[:1] == [b"T"])
        if stopped or self.stopped:
            os.kill(self.process, signal.SIGSTOP if stopped else signal.SIGCONT)
        self.stopped = stopped

    def dismiss(self) -> None:
        """A call that is under way goes on by itself, as a cold one would."""
        if self.connection is None or _has_hung_up(self.connection):
            os.kill(self.process, signal.SIGKILL)
            os.waitpid(self.process, 0)


class Server:
    """`end_pipe` is closed by latte-warm after the command has ended, or by its being killed."""

    def __init__(self, listener: socket, end_pipe: int) -> None:
        self.listener, self.end_pipe = listener, end_pipe
        self.setting = setting_of(os.getpid(), first_environment())
        self.forks: dict[int, Fork] = {}  # by the descriptor of the channel
        self.events = select.poll()
        self.events.register(listener, select.POLLIN)
        self.events.register(end_pipe, select.POLLIN)

    def free_fork(self) -> Fork:
        fork = next((fork for fork in self.forks.values() if fork.connection is None), None)
        if fork is None:
            fork = Fork(self.setting)
            self.forks[fork.channel.fileno()] = fork
            self.events.register(fork.channel, select.POLLIN)
        return fork

    def accept(self) -> None:
        """A launcher whose connection is dropped starts its tool cold."""
        with suppress(OSError):
            connection, _ = self.listener.accept()
            if peer(connection)[1] == os.geteuid():
                self.free_fork().give(connection)

    def attend(self, seconds: float) -> None:
        """Handle what happens in this time, or until the command has ended."""
        deadline = monotonic() + seconds
        while (left := deadline - monotonic()) > 0:
            ready = [number for number, _ in self.events.poll(1000 * left)]
            for number in ready:
                if number in self.forks and not self.forks[number].hear():
                    self.events.unregister(number)
                    self.forks.pop(number).channel.close()
            if self.end_pipe in ready:
                self.events.unregister(self.end_pipe)
                self.end_pipe = -1
                return
            if self.listener.fileno() in ready:
                self.accept()

    def serve(self, command: int, birth: bytes | None) -> None:
        while birth and birth_of(command) == birth:
            for fork in self.forks.values():
                fork.follow_launcher()
            self.attend(WATCH_SECONDS)
        for fork in self.forks.values():
            fork.dismiss()
