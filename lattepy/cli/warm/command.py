"""The command that latte-warm runs. It should not be able to tell, except by its PATH."""

import errno
import os
import signal
from collections.abc import Iterable
from contextlib import suppress

from lattepy.cli.console import say
from lattepy.light import NoReturn

PYTHON_IGNORES = (signal.SIGPIPE, signal.SIGXFSZ)
JOB_CONTROL = {signal.SIGTSTP, signal.SIGTTIN, signal.SIGTTOU, signal.SIGCONT}
PASSED_ON = signal.valid_signals() - JOB_CONTROL


def become(words: list[str], environment: dict[bytes, bytes]) -> NoReturn:
    """Replace this process, or end as a shell would."""
    for number in PYTHON_IGNORES:
        signal.signal(number, signal.SIG_DFL)
    try:
        try:
            os.execvpe(words[0], words, environment)
        except OSError as error:
            if error.errno != errno.ENOEXEC:
                raise
            os.execve("/bin/sh", ["sh", "-c", 'exec "$@"', "sh", *words], environment)  # no #!
    except OSError as error:
        say(f"latte-warm: cannot run {words[0]!r}: {error.strerror}\n")
        os._exit(127 if error.errno == errno.ENOENT else 126)


def start(words: list[str], environment: dict[bytes, bytes], blocked: Iterable[int]) -> int:
    if command := os.fork():
        return command
    try:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
        become(words, environment)
    finally:
        os._exit(126)


def attend(command: int) -> int:
    """Pass the blocked signals on until the command ends, but not those that it gets anyway."""
    for_the_group = {signal.SIGINT, signal.SIGQUIT, signal.SIGWINCH, signal.SIGHUP}
    if os.getsid(0) == os.getpid():  # a terminal tells only its session's leader of a hang-up
        for_the_group.remove(signal.SIGHUP)
    while not (ended := os.waitpid(command, os.WNOHANG))[0]:
        arrived = signal.sigwaitinfo(PASSED_ON)
        from_a_process = arrived.si_code <= 0
        if from_a_process or arrived.si_signo not in (signal.SIGCHLD, *for_the_group):
            with suppress(PermissionError):
                os.kill(command, arrived.si_signo)
    return os.waitstatus_to_exitcode(ended[1])
