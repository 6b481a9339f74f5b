"""Signals, pipes, disks and terminals."""

import errno
import os
import pty
import re
import resource
import signal
import subprocess
import sys
import time
from subprocess import PIPE

import pytest

from lattepy.cli import files
from lattepy.cli.main import main
from tests.long_runs import YEARS, saved_work, wait_until

both_signals = pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
HUGE_TRIANGLE = "3 3 0 1 0 0 0 1 1000000 -1 -1"


@pytest.fixture
def start(folder):
    processes = []

    def started(line, **settings):
        def heed_interrupts():
            signal.signal(signal.SIGINT, signal.SIG_DFL)

        processes.append(folder.start(line, preexec_fn=heed_interrupts, **settings))
        return processes[-1]

    folder.write("years", YEARS)
    yield started
    for process in processes:
        process.kill()
        process.communicate()


def assert_dies_quietly(process, number):
    process.send_signal(number)
    _, errors = process.communicate(timeout=30)
    assert process.returncode == -number
    assert "Traceback" not in errors


@both_signals
@pytest.mark.parametrize(
    "words",
    [
        "--irr --threads=3",
        "--irr --threads=1",
        "--irr --maxdet=1000000000",
        "--enumerate --dilation=10000",
    ],
)
def test_an_interrupted_count_leaves_nothing(folder, start, number, words):
    (folder / "numOfLatticePoints").write_text("99\n")
    process = start(f"count {words} years")
    assert any(line.startswith("Method") for line in process.stderr)
    assert_dies_quietly(process, number)
    assert folder.new_files() == set()


@both_signals
def test_an_interrupted_function_leaves_nothing(folder, start, number):
    process = start("count --multi years")
    wait_until(folder.new_files)
    assert_dies_quietly(process, number)
    assert folder.new_files() == set()


@both_signals
def test_an_interrupt_saves_the_checkpoint(folder, start, number):
    process = start("count --irr --checkpoint=saved --checkpoint-interval=0.5 --threads=2 years")
    wait_until(lambda: saved_work(folder / "saved"))
    inode = (folder / "saved").stat().st_ino
    with open(folder / "saved"):  # keeps the inode from being used again
        assert_dies_quietly(process, number)
        assert (folder / "saved").stat().st_ino != inode
    assert folder.new_files() == {"saved"}


@both_signals
def test_an_interrupt_ends_compiled_code_that_never_looks(number):
    program = (
        "import itertools, signal\n"
        "from lattepy.cli.signals import cleaning_up\n"
        "signal.signal(signal.SIGINT, signal.SIG_DFL)\n"
        "with cleaning_up():\n"
        "    sum(itertools.chain(filter(print, ['busy']), itertools.repeat(0)))\n"
    )
    command = [sys.executable, "-u", "-c", program]
    with subprocess.Popen(command, stdout=PIPE, stderr=PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "busy\n"
            time.sleep(0.2)  # to leave `print`, which does look
            assert_dies_quietly(process, number)
        finally:
            process.kill()


def test_a_closed_pipe_ends_quietly(folder, start):
    folder.write("huge", HUGE_TRIANGLE)
    process = start("count --quiet --list-points huge")
    assert len(process.stdout.readline().split()) == 2
    process.stdout.close()
    assert (process.stderr.read(), process.wait()) == ("", -signal.SIGPIPE)
    process.stdout = None


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_an_error(folder):
    assert (
        "No space left" in folder.run("count --multi --output=/dev/full triangle", status=1).stderr
    )
    with open("/dev/full", "w") as full:
        assert "No space left" in folder.run("count triangle", status=1, stdout=full).stderr
    assert folder.new_files() == set()


@pytest.mark.parametrize("words", ["", "--multi", "--checkpoint=saved"])
def test_a_file_that_cannot_be_finished_is_not_left(folder, words):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (60, 60))

    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    result = folder.run(
        f"count {words} triangle", status=1, preexec_fn=small_files, env=environment
    )
    assert "File too large" in result.stderr
    assert folder.new_files() <= {"numOfUnimodularCones", "totalTime"}


def test_an_unwritable_folder_costs_only_the_side_files(folder, monkeypatch, capfd):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    folder.write("numOfLatticePoints", "99\n")
    monkeypatch.chdir(folder.path)
    monkeypatch.setattr(files, "open", refuse, raising=False)  # permissions do not bind root
    monkeypatch.setattr(os, "remove", refuse)
    assert main("count", ["triangle"]) == 0
    output, errors = capfd.readouterr()
    assert (output, errors.count("Warning: cannot write")) == ("7\n", 1)
    assert (folder / "numOfLatticePoints").read_text() == ""


def test_progress_on_a_terminal(start):
    reader, terminal = pty.openpty()
    start("count --irr years", stderr=terminal)
    os.close(terminal)
    shown = b""
    while shown.count(b"\x1b[K") < 2:
        shown += os.read(reader, 1000)
    os.close(reader)
    assert re.search(rb"(\r[\d,]+ cones done, [\d,]+/s, [\w ]+ left\x1b\[K){2}", shown)


def test_no_progress_in_a_pipe(folder, start):
    process = start("count --irr --checkpoint=saved --checkpoint-interval=1.5 years")
    wait_until(lambda: saved_work(folder / "saved"))
    process.kill()
    assert "done" not in process.communicate()[1]
