"""fpylll, without the signal handlers that it brings.

It uses cysignals, whose package takes over SIGINT, SIGHUP, SIGALRM and others when it is
imported, and cannot be imported off the main thread. fpylll needs only the compiled module inside
that package, which installs nothing. So the package's `__init__` is left to a host that wants it.

In such a host, a signal makes the main thread jump to where fpylll was entered, which is fatal if
another thread entered it. Without the handlers, fpylll cannot be interrupted. So calls of the
first kind, and all long ones, are made in a process of their own.
"""

import marshal
import sys
from contextlib import closing
from importlib.util import find_spec, module_from_spec
from threading import Lock, current_thread, main_thread

from lattepy.execution.portfolio import Candidate, Steps
from lattepy.execution.runner import WAIT_SECONDS, completed
from lattepy.geometry.vectors import Matrix, bit_size

ONE_AT_A_TIME = Lock()  # cysignals keeps its state in globals
LONG_WORK = 300_000_000  # about as much as it takes another process to load fpylll

# Once it has its rows, the end of its input raises SIGIO, so it does not outlive its parent.
CHILD = """
import marshal, sys
sys.path[:], rows = marshal.load(sys.stdin.buffer)
import fcntl, os
fcntl.fcntl(0, fcntl.F_SETOWN, os.getpid())
fcntl.fcntl(0, fcntl.F_SETFL, os.O_ASYNC)
from lattepy.geometry.fplll import in_this_process
marshal.dump(in_this_process(rows), sys.stdout.buffer)
"""


def _import_without_handlers() -> None:
    package = find_spec("cysignals")
    if package is not None:
        sys.modules["cysignals"] = module_from_spec(package)
    try:
        __import__("fpylll")
    finally:
        for name in ("cysignals", "cysignals.signals"):
            sys.modules.pop(name, None)


def in_this_process(rows: Matrix) -> Matrix:
    with ONE_AT_A_TIME:
        if "fpylll" not in sys.modules and "cysignals" not in sys.modules:
            _import_without_handlers()
        from fpylll import LLL, IntegerMatrix

        transformation = IntegerMatrix.identity(len(rows))
        LLL.reduction(IntegerMatrix.from_matrix(rows), transformation)
        return [list(row) for row in transformation]


class InAnotherProcess(Candidate):
    """Its result is None if no interpreter can be started, as in a program that embeds one."""

    def __init__(self, rows: Matrix) -> None:
        self.rows = rows

    def steps(self) -> Steps:
        from select import poll
        from subprocess import DEVNULL, PIPE, Popen

        if "python" not in (sys.executable or "").rpartition("/")[2].lower():
            return None
        request = marshal.dumps(([*map(str, sys.path)], [*map(list, self.rows)]))
        line = [sys.executable, "-c", CHILD]
        try:
            with Popen(
                line, 0, stdin=PIPE, stdout=PIPE, stderr=DEVNULL, start_new_session=True
            ) as child:
                assert child.stdin and child.stdout
                try:
                    while request:
                        request = request[child.stdin.write(request) :]
                    (output := poll()).register(child.stdout)
                    while not output.poll(1000 * WAIT_SECONDS):
                        yield 1e9 * WAIT_SECONDS
                    return marshal.loads(child.stdout.read())
                finally:
                    child.kill()
        except (OSError, EOFError, ValueError):
            return None


def lll_transformation(rows: Matrix) -> Matrix:
    """The unimodular matrix that LLL-reduces the rows."""
    count, bits = len(rows), bit_size(rows)
    work = 2 * count * count * (count + len(rows[0])) * bits * (1 + bits // 5000)
    found = None
    if work > LONG_WORK or ("cysignals" in sys.modules and current_thread() is not main_thread()):
        with closing(InAnotherProcess(rows)) as reduction:
            found = completed(reduction)
    return found or in_this_process(rows)
