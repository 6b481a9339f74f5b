"""The memory budget holds for the whole process, whatever the job."""

import os
import pty
import subprocess
import sys

import pytest

from lattepy import LimitError, Options
from lattepy.execution.portfolio import Candidate
from lattepy.execution.runner import Runner
from tests.conftest import SAMPLES

MB = 2**20

# A count that never asks its runner for anything.
GREEDY = """
import sys, lattepy.cli.main, lattepy.api
def count(*_, **__):
    held = []
    while True:
        held += [b"x" * SIZE, sum(range(100_000))]
lattepy.api.Polyhedron.count = count
lattepy.cli.main.launch("count")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the unit of the peak differs elsewhere")
def test_a_step_that_ignores_the_budget_is_ended_in_time(tmp_path):
    launcher = f"""
import resource, subprocess, sys
limit = lambda: resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
print(subprocess.call(sys.argv[1:], preexec_fn=limit))
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 // {MB})
"""
    program = GREEDY.replace("SIZE", str(MB))
    line = [sys.executable, "-c", launcher, sys.executable, "-c", program]
    line += ["--quiet", "--memory=50M", SAMPLES / "triangle"]
    run = subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)
    status, peak = map(int, run.stdout.split())
    assert (status, os.listdir(tmp_path)) == (1, [])
    assert 50 < peak < 150
    assert run.stderr.startswith("the computation needs more memory than its budget of 52,428,800")


def test_a_step_that_reports_nothing_still_has_a_progress_line(tmp_path):
    ours, theirs = pty.openpty()
    shown = b""
    line = [sys.executable, "-c", GREEDY.replace("SIZE", "1"), SAMPLES / "triangle"]
    with subprocess.Popen(line, cwd=tmp_path, stderr=theirs) as process:
        try:
            while b"working, for" not in shown:
                shown += os.read(ours, 1000)
        finally:
            process.kill()
    os.close(ours)
    os.close(theirs)
    assert b"\rworking, for " in shown


def test_a_method_that_outgrows_the_budget_ends_a_program_s_call():
    class Greedy(Candidate):
        def steps(self):
            held = []
            while len(held) < 300:
                held.append(b"x" * MB)
                yield 1e9

    with pytest.raises(LimitError, match="needs more memory than its budget of 1,048,576"):
        Runner(Options(memory=MB)).solve([Greedy()])
