"""Taking on the state of a launcher's process, and laying it off again."""

import fcntl
import gc
import os
import resource
import sys
from contextlib import suppress
from socket import socket

from lattepy.cli.signals import signal
from lattepy.cli.warm.command import PYTHON_IGNORES
from lattepy.cli.warm.request import Environment, Request

LIMITS = {number for name, number in vars(resource).items() if name.startswith("RLIMIT_")}
STREAMS = ("stdin", "stdout", "stderr")
ENCODING = getattr(sys.stdout or sys.stderr, "encoding", None)


def moved_up(own: socket, floor: int) -> socket:
    if own.fileno() >= floor:
        return own
    with own:
        return socket(fileno=fcntl.fcntl(own, fcntl.F_DUPFD_CLOEXEC, floor))


def _adopt_descriptors(descriptors: dict[int, int], floor: int) -> None:
    copies = {n: fcntl.fcntl(ours, fcntl.F_DUPFD, floor) for n, ours in descriptors.items()}
    os.closerange(0, floor)
    for number, copy in copies.items():
        os.dup2(copy, number)
        os.close(copy)


def _standard_stream(number: int) -> object:
    """As the interpreter opens it."""
    buffering = 1 if number == 2 or os.isatty(number) else -1
    errors = "backslashreplace" if number == 2 else "surrogateescape"
    return open(number, "w" if number else "r", buffering, ENCODING, errors, "\n", closefd=False)


def _adopt_resources(launcher: int) -> None:
    os.sched_setaffinity(0, os.sched_getaffinity(launcher))
    os.setpriority(os.PRIO_PROCESS, 0, os.getpriority(os.PRIO_PROCESS, launcher))
    for kind in LIMITS:
        resource.setrlimit(kind, resource.prlimit(launcher, kind))


def adopt_environment(environment: Environment, former: Environment) -> None:
    if environment != former:
        for name in former.keys() - environment.keys():
            del os.environb[name]
        os.environb.update(environment.items() - former.items())


def adopt(request: Request, floor: int) -> None:
    """Of the descriptors below the floor, just the launcher's stay open, under its numbers."""
    os.fchdir(request.folder)
    os.umask(request.umask)
    _adopt_descriptors(request.descriptors, floor)
    for number, name in enumerate(STREAMS):
        setattr(sys, name, _standard_stream(number) if number in request.descriptors else None)
    _adopt_resources(request.launcher)
    for number in request.ignored:
        signal.signal(number, signal.SIG_IGN)
    sys.argv = request.words


def release(request: Request) -> None:
    """What a caller would notice if we still held it after the launcher has ended."""
    for number in request.descriptors:
        os.closerange(number, number + 1)
    os.chdir("/")


def forget(request: Request) -> None:
    """After `release`, so that output which could not be written now goes nowhere."""
    for name in STREAMS:
        with suppress(OSError, AttributeError):
            getattr(sys, name).close()
    for number in request.ignored.difference(PYTHON_IGNORES):
        signal.signal(number, signal.SIG_DFL)
    gc.collect(1)
