"""Interrupts. By default they end the process at once, whatever any thread is doing."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from lattepy.light import TYPE_CHECKING, NoReturn

__all__ = ["Interrupted", "cleaning_up", "die_by", "pulse", "restore_defaults", "signal"]

if TYPE_CHECKING:
    import signal
else:
    import _signal as signal  # the same, without the enumerations that are slow to build

INTERRUPTS = (signal.SIGINT, signal.SIGTERM)
PULSE_SECONDS = 0.005


class Interrupted(BaseException):
    def __init__(self, number: int) -> None:
        self.number = number


def restore_defaults() -> None:
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)


def _interrupt(number: int, _: object) -> None:
    signal.alarm(0)  # the watchdog's deadline
    signal.signal(number, signal.SIG_DFL)
    raise Interrupted(number)


@contextmanager
def cleaning_up() -> Iterator[None]:
    """Turn the first interrupt into an exception, for code that has something to tidy."""
    from lattepy.kernel.watchdog import watch

    handlers = {number: signal.getsignal(number) for number in INTERRUPTS}
    heeded = [n for n in INTERRUPTS if handlers[n] not in (signal.SIG_IGN, _interrupt)]
    for number in heeded:
        signal.signal(number, _interrupt)
        watch(number)
    try:
        yield
    finally:
        for number in heeded:
            signal.signal(number, handlers[number])


@contextmanager
def pulse(beat: Callable[[], None]) -> Iterator[None]:
    """Call a function in the main thread as processor time passes, until it raises."""

    def handler(*_: object) -> None:
        beat()
        signal.setitimer(signal.ITIMER_PROF, PULSE_SECONDS)

    earlier = signal.signal(signal.SIGPROF, handler)
    signal.setitimer(signal.ITIMER_PROF, PULSE_SECONDS)
    try:
        yield
    finally:
        signal.signal(signal.SIGPROF, signal.SIG_IGN)
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, earlier)


def die_by(number: int) -> NoReturn:
    """End as if the signal had not been caught, so that a calling shell stops too."""
    signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)
    os._exit(128 + number)
