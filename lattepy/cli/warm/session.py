"""One run of latte-warm: a private folder, the command, and a server for as long as it runs."""

import os
import resource
import shutil
import signal
import sys
import tempfile
from contextlib import ExitStack, suppress
from socket import AF_UNIX, SOMAXCONN, socket

from lattepy.cli.executables import MODULES
from lattepy.cli.warm import command
from lattepy.cli.warm.server import Server, birth_of, detach, preload
from lattepy.cli.warm.setting import first_environment
from lattepy.errors import LattepyError

LAUNCHER = os.path.join(os.path.dirname(__file__), "launcher")
LONGEST_PLACE = 80  # bytes: the whole address of a socket has 107


def private_folder() -> str:
    places = [os.environ.get(name, "") for name in ("TMPDIR", "XDG_RUNTIME_DIR", "HOME")]
    for place in map(os.path.realpath, filter(None, [places[0], "/tmp", "/var/tmp", *places[1:]])):
        if len(os.fsencode(place)) <= LONGEST_PLACE and os.pathsep not in place:
            with suppress(OSError):
                if not os.statvfs(place).f_flag & os.ST_NOEXEC:
                    return tempfile.mkdtemp(prefix="latte-warm-", dir=place)
    raise OSError(0, "no temporary folder allows programs; name one in TMPDIR")


def furnish(folder: str) -> socket:
    """The cold executables are those beside latte-warm. Launchers are links to a copy, so that
    they keep their names for a caller that resolves symbolic links."""
    cold = os.path.dirname(os.path.realpath(sys.argv[0]))
    os.symlink(cold, f"{folder}/cold")
    os.mkdir(f"{folder}/bin")
    shutil.copyfile(LAUNCHER, f"{folder}/launcher")
    os.chmod(f"{folder}/launcher", 0o700)
    for name in {prefix + tool for tool in MODULES for prefix in ("", "latte-")} - {"latte-warm"}:
        if os.path.exists(f"{cold}/{name}"):
            os.link(f"{folder}/launcher", f"{folder}/bin/{name}")
    listener = socket(AF_UNIX)
    listener.bind(f"{folder}/socket")
    listener.listen(SOMAXCONN)
    return listener


def remove(folder: str) -> None:
    shutil.rmtree(f"{folder}/bin", ignore_errors=True)  # first: a launcher needs the rest
    shutil.rmtree(folder, ignore_errors=True)


def start_server(listener: socket, folder: str, process: int, tidying: ExitStack) -> None:
    birth = birth_of(process)
    end_reader, end_writer = os.pipe()
    if server := os.fork():
        tidying.callback(os.waitpid, server, 0)
        tidying.callback(os.close, end_writer)
        return
    try:
        detach(listener.fileno(), end_reader)
        preload()
        Server(listener, end_reader).serve(process, birth)
        remove(folder)  # latte-warm may have been killed
    finally:
        os._exit(0)


def run_warm(words: list[str]) -> int:
    """The command's exit status, or minus the signal that ended it."""
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, command.PASSED_ON)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    environment = first_environment() or dict(os.environb)
    with ExitStack() as tidying:
        try:
            folder = private_folder()
            tidying.callback(remove, folder)
            listener = tidying.enter_context(furnish(folder))
        except OSError as error:
            raise LattepyError(f"latte-warm: cannot set up its launchers: {error}") from None
        path = os.pathsep.join([f"{folder}/bin", *os.get_exec_path()])
        environment[b"PATH"] = os.fsencode(path)
        process = command.start(words, environment, blocked)
        with suppress(OSError):  # without a server, every call starts cold
            start_server(listener, folder, process, tidying)
        listener.close()
        status = command.attend(process)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # the command's is the one worth having
    if status == -signal.SIGKILL:
        signal.raise_signal(signal.SIGKILL)
    if status < 0:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [-status])
    return status
