"""A count that needs fpylll leaves every signal as it found it, and can be interrupted."""

import os
import signal
import subprocess
import sys

import pytest

from lattepy.execution.runner import completed
from lattepy.geometry import fplll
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


# The reduction takes minutes. The signal comes from outside, since fpylll holds Python's lock.
INTERRUPTED_HOST = """
import os, random, signal, subprocess, threading, time
{imports}
from lattepy.geometry.fplll import lll_transformation

def reduce():
    rng = random.Random(0)
    rows = [[rng.getrandbits(60_000), *(rng.randint(-9, 9) for _ in range(60))] for _ in range(60)]
    lll_transformation([[1, 2], [3, 4]])
    subprocess.Popen(["sh", "-c", f"sleep 0.5; kill -INT {{os.getpid()}}"])
    lll_transformation(rows)

try:
    {call}
except KeyboardInterrupt:
    print("interrupted", flush=True)
    os._exit(0)
"""


@pytest.mark.parametrize(
    ("imports", "call"),
    [
        ("import cysignals.signals", "threading.Thread(target=reduce).start(); time.sleep(600)"),
        ("signal.signal(signal.SIGINT, signal.default_int_handler)", "reduce()"),
    ],
)
def test_a_long_reduction_can_be_interrupted(imports, call):
    program = [sys.executable, "-c", INTERRUPTED_HOST.format(imports=imports, call=call)]
    result = subprocess.run(program, capture_output=True, text=True, timeout=60)
    assert (result.returncode, result.stdout, result.stderr) == (0, "interrupted\n", "")


def test_another_process_reduces_alike_and_is_not_needed(monkeypatch):
    rows = [[1, 2, 3], [10**5000, 2 * 10**5000 + 1, 3 * 10**5000]]
    assert completed(fplll.InAnotherProcess(rows)) == fplll.in_this_process(rows)
    monkeypatch.setattr(fplll, "LONG_WORK", 0)
    for missing in (None, "/no/such/python"):
        monkeypatch.setattr(sys, "executable", missing)
        assert fplll.lll_transformation(rows) == fplll.in_this_process(rows)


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
