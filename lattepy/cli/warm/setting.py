"""What a fork cannot take over from a launcher. A call that depends on any of it starts cold."""

import os
import re
import resource
from contextlib import suppress

from lattepy.cli.warm.request import Environment, Request, environment_of

READ_AT_START = (b"PYTHON", b"LATTEPY_", b"LD_PRELOAD")
OF_NO_EFFECT = {b"PYTHONHASHSEED", b"PYTHONSTARTUP", b"PYTHONUNBUFFERED"}
RIGHTS = re.compile(rb"\n(?:[UG]id|Groups|CapEff|NoNewPrivs|Seccomp\w*):.*")
PARTLY_USED = (resource.RLIMIT_AS, resource.RLIMIT_CPU, resource.RLIMIT_DATA)  # by a fork
DEVICES = ("/dev/tty", "/dev/pts/", "/dev/stdin", "/dev/fd/0", "/proc/")
VIEWS = ("root", "ns/mnt", "ns/net", "ns/pid", "ns/user")


def proc_file(process: int, name: str) -> bytes:
    """What Linux shows of a process, or nothing."""
    try:
        with open(f"/proc/{process}/{name}", "rb", buffering=0) as file:
            return file.readall()
    except OSError:
        return b""


def first_environment() -> Environment:
    """Ours as it was given. In the C locale, Python has since added LC_CTYPE."""
    return environment_of(proc_file(os.getpid(), "environ").split(b"\0"))


def _encoding(environment: Environment) -> bytes:
    locale = next(filter(None, map(environment.get, (b"LC_ALL", b"LC_CTYPE", b"LANG"))), b"C")
    is_utf8 = locale in (b"C", b"POSIX") or locale.lower().endswith((b".utf-8", b".utf8"))
    return b"UTF-8" if is_utf8 else locale


def setting_of(process: int, environment: Environment) -> list[object]:
    """The rights and confines of a process, and how an interpreter would start in it."""
    setting: list[object] = [
        {
            n: v
            for n, v in environment.items()
            if n.startswith(READ_AT_START) and n not in OF_NO_EFFECT
        },
        _encoding(environment),
        RIGHTS.findall(proc_file(process, "status")),
        proc_file(process, "cgroup"),
        os.sched_getscheduler(process),
        [resource.prlimit(process, kind) for kind in PARTLY_USED],
    ]
    for view in VIEWS:
        with suppress(FileNotFoundError):
            setting.append(os.readlink(f"/proc/{process}/{view}"))
    return setting


def may_read_a_terminal(request: Request) -> bool:
    """A fork is outside the caller's session, where neither job control nor /dev/tty reaches it."""

    def is_file(name: str) -> bool:
        return os.path.isfile(os.path.join(f"/proc/self/fd/{request.folder}", name))

    names = [word.rpartition("=")[2] for word in request.words[1:]]
    if os.isatty(request.descriptors.get(0, -1)):
        return any(name == "-" or name.startswith(DEVICES) for name in names) or not any(
            map(is_file, names)
        )
    return "/dev/tty" in names
