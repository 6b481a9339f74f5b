"""A count that needs fpylll leaves every signal as it found it."""

import os
import signal
import subprocess
import sys

import pytest

from tests.long_runs import YEARS

HOST = """
import signal, sys, threading
from lattepy import Polyhedron

def count():
    n = 10**60
    print(Polyhedron.from_inequalities([(0, 1, n), (0, 0, 1), (6, -2, -2 * n - 3)]).count())

numbers, heard = [signal.SIGINT, signal.SIGALRM, signal.SIGHUP], []
for number in numbers:
    signal.signal(number, lambda number, _: heard.append(number))
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
{call}
assert "fpylll" in sys.modules
for number in numbers:
    signal.raise_signal(number)
assert heard == numbers
assert signal.SIGUSR1 in signal.pthread_sigmask(signal.SIG_BLOCK, [])
import cysignals.signals  # is still whole, for a host that wants it
assert signal.getsignal(signal.SIGINT) is cysignals.signals.python_check_interrupt
"""


@pytest.mark.parametrize(
    "call", ["count()", "thread = threading.Thread(target=count); thread.start(); thread.join()"]
)
def test_a_host_keeps_its_handlers(call):
    program = [sys.executable, "-c", HOST.format(call=call)]
    result = subprocess.run(program, capture_output=True, text=True, timeout=120)
    assert (result.returncode, result.stdout, result.stderr) == (0, "7\n", "")


@pytest.mark.parametrize(
    ("hang_up", "sent"),
    [
        (signal.SIG_DFL, [signal.SIGHUP]),
        (signal.SIG_DFL, [signal.SIGINT]),
        (signal.SIG_DFL, [signal.SIGALRM]),
        (signal.SIG_IGN, [signal.SIGHUP, signal.SIGTERM]),  # as under nohup
    ],
)
def test_count_dies_by_the_last_signal(folder, hang_up, sent):
    def dispositions():
        signal.signal(signal.SIGHUP, hang_up)
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    rows = [[int(x) for x in line.split()] for line in YEARS.splitlines()[1:]]
    entries = (x for b, p, q, *a in rows for x in (b, p, q + 10**60 * p, *a))
    folder.write("sheared", "10 10 " + " ".join(map(str, entries)))
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    with folder.start("count --irr sheared", preexec_fn=dispositions, env=environment) as process:
        try:
            assert any(line.endswith(" fpylll\n") for line in process.stderr)
            assert any(line.startswith("Method") for line in process.stderr)
            for number in sent:
                process.send_signal(number)
            process.communicate(timeout=30)
        finally:
            process.kill()
    assert process.returncode == -sent[-1]
