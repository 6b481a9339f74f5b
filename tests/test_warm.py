"""latte-warm. conftest.py also runs the executables' own tests through it."""

import fcntl
import os
import pty
import resource
import shutil
import signal
import socket
import subprocess
import sys
import termios
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE

import pytest

from lattepy.cli.executables import MODULES
from tests.conftest import ROOT
from tests.long_runs import YEARS, saved_work, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="latte-warm needs Linux")
COUNT = "count --quiet triangle"
ENDLESS = "count --irr --threads=1 years"


def shown(process, name):
    with suppress(OSError):
        return Path(f"/proc/{process}/{name}").read_text()
    return ""


def state(process):
    """R, S, T and so on, or nothing for a process that has ended."""
    return shown(process, "stat").rpartition(") ")[2][:1].strip("ZX")


def children(parent):
    processes = (int(name) for name in os.listdir("/proc") if name.isdigit())
    return [p for p in processes if f"\nPPid:\t{parent}\n" in shown(p, "status") and state(p)]


class Session:
    """latte-warm around a command that only waits. The tools beside it just say `cold`."""

    def __init__(self, folder, **settings):
        self.folder, self.calls = folder, []
        tools = folder / "tools"
        tools.mkdir(exist_ok=True)
        for name in os.listdir(ROOT / "bin"):
            (tools / name).write_text('#!/bin/sh\necho cold "$@"\n')
            (tools / name).chmod(0o755)
        shutil.copy(ROOT / "bin/latte-warm", tools)
        line = [sys.executable, tools / "latte-warm", "sh", "-c", "echo $$ $PATH; exec cat"]
        self.process = subprocess.Popen(line, stdin=PIPE, stdout=PIPE, text=True, **settings)
        command, path = self.process.stdout.readline().split(maxsplit=1)
        self.command, self.launchers = int(command), Path(path.partition(":")[0])
        assert self.output(COUNT) == "7\n"
        (self.server,) = set(children(self.process.pid)) - {self.command}

    def start(self, line, **settings):
        name, *words = line.split()
        usual = {"cwd": self.folder.path, "stdin": DEVNULL, "stdout": PIPE, "stderr": PIPE}
        call = subprocess.Popen([self.launchers / name, *words], text=True, **usual | settings)
        self.calls.append(call)
        return call

    def output(self, line, **settings):
        return self.start(line, **settings).communicate(timeout=60)[0]

    def begun(self, line=ENDLESS, **settings):
        """A long call, and the fork that runs it."""
        self.folder.write("years", YEARS)
        call = self.start(line, **settings)
        assert any(line.startswith("Method") for line in call.stderr)
        pipe = os.readlink(f"/proc/self/fd/{call.stdout.fileno()}")
        (fork,) = (p for p in children(self.server) if pipe in descriptors(p).values())
        return call, fork

    def close(self):
        for call in self.calls:
            with call:
                call.kill()
        self.process.communicate(timeout=60)


def descriptors(process):
    found = {}
    with suppress(OSError):
        for link in Path(f"/proc/{process}/fd").iterdir():
            found[int(link.name)] = os.readlink(link)
    return found


@pytest.fixture
def warm(folder):
    session = Session(folder, start_new_session=True)
    yield session
    session.close()


def test_every_executable_has_a_launcher(warm):
    names = set(os.listdir(ROOT / "bin")) - {"latte-warm"}
    assert set(os.listdir(warm.launchers)) == names > set(MODULES) - {"latte-warm"}
    for name in names:
        assert warm.output(f"{name} --version").startswith("This is lattepy")


def test_a_launcher_may_be_reached_by_a_link_and_with_no_environment(warm, folder):
    (folder / "other").symlink_to(warm.launchers / "count")
    kept = {name: value for name, value in os.environ.items() if name.startswith(("PYTHON", "LAT"))}
    assert warm.output(f"{folder / 'other'} --quiet triangle", env=kept) == "7\n"


def test_one_fork_serves_calls_in_turn_and_none_inherits_from_the_last(warm, folder):
    def unusual():
        os.umask(0o077)
        signal.signal(signal.SIGTERM, signal.SIG_IGN)
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        resource.setrlimit(
            resource.RLIMIT_NOFILE, (99, resource.getrlimit(resource.RLIMIT_NOFILE)[1])
        )

    def traits(process):
        wanted = ("Umask", "SigBlk", "SigIgn", "Cpus_allowed")
        lines = [line for line in shown(process, "status").splitlines() if line.startswith(wanted)]
        return lines, shown(process, "limits"), os.readlink(f"/proc/{process}/cwd")

    (folder / "inner").mkdir()
    os.mkfifo(folder / "inner/pipe")
    forks = []
    for settings in [{"preexec_fn": unusual}, {}] * 3:
        seen = []
        for start in (warm.start, folder.start):
            settings["cwd"] = folder / "inner"
            call = start("count --quiet pipe", **settings)
            with open(folder / "inner/pipe", "w") as pipe:  # it is reading now
                name = str(folder / "inner/pipe")
                readers = [call.pid, *children(warm.server)]
                wait_until(lambda: any(name in descriptors(p).values() for p in readers))  # noqa: B023
                (reader,) = (p for p in readers if name in descriptors(p).values())
                seen.append(traits(reader))
                forks += [reader] * (reader != call.pid)
                pipe.write((folder / "triangle").read_text())
            assert call.communicate(timeout=60)[0] == "7\n"
        assert seen[0] == seen[1]
    assert len(set(forks)) < len(forks) == 6


def test_arguments_and_environment_arrive_whole(warm, folder):
    name = os.fsdecode(b"\xff\xc3\xa9 two\nlines")
    shutil.copy(folder / "triangle", folder / name)
    line = [warm.launchers / "count", *["--quiet"] * 3000, name]
    large = os.environ | {f"PADDING{k}": "x" * 100_000 for k in range(5)}
    assert subprocess.check_output(line, cwd=folder.path, env=large) == b"7\n"

    def width(**variables):
        environment = {n: v for n, v in os.environ.items() if n != "COLUMNS"} | variables
        return max(map(len, warm.output("count --help", env=environment).splitlines()))

    assert width() < width(COLUMNS="200") > width()


@pytest.mark.parametrize("number", [3, 4, 63, 64, 65, 200])
def test_any_descriptor_is_passed(warm, folder, number):
    script = f"{COUNT}; count --quiet /dev/fd/{number} {number}<triangle; count /dev/fd/9"
    environment = os.environ | {"PATH": f"{warm.launchers}:{os.environ['PATH']}"}
    result = subprocess.run(
        ["bash", "-c", script], cwd=folder.path, env=environment, capture_output=True, text=True
    )
    assert (result.returncode, result.stdout) == (1, "7\n7\n")
    assert "/dev/fd/9: No such file" in result.stderr


@pytest.mark.parametrize("number", [0, 1, 2])
def test_a_closed_stream_stays_closed(warm, folder, number):
    ends = []
    for start in (warm.start, folder.start):
        call = start(COUNT, preexec_fn=lambda: os.close(number))
        ends.append((call.communicate(timeout=60), call.returncode))
    assert ends[0] == ends[1]


def test_output_that_could_not_be_written_does_not_reach_the_next_call(warm):
    for _ in range(3):
        with open("/dev/full", "w") as full:
            assert warm.start(COUNT, stdout=full, stderr=full).wait(60) == 1
        assert warm.start(COUNT).communicate(timeout=60) == ("7\n", "")


def test_calls_run_side_by_side(warm):
    endless, _ = warm.begun()
    calls = [warm.start(f"{COUNT} --dilation={t}") for t in range(1, 21)]
    counts = [int(call.communicate(timeout=60)[0]) for call in calls]
    assert counts == [1 + 3 * t + 3 * t * t for t in range(1, 21)]
    assert endless.poll() is None


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGHUP, signal.SIGUSR1, signal.SIGQUIT])
@pytest.mark.parametrize("victim", ["launcher", "fork"])
def test_a_launcher_and_its_fork_end_together(warm, number, victim):
    def heed():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        signal.signal(signal.SIGQUIT, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    call, fork = warm.begun(preexec_fn=heed)
    os.kill(fork if victim == "fork" else call.pid, number)
    assert call.wait(60) == -number
    wait_until(lambda: not state(fork))
    assert warm.output(COUNT) == "7\n"


@pytest.mark.parametrize("number", [signal.SIGTSTP, signal.SIGSTOP])
def test_a_call_is_stopped_and_continued(warm, number):
    call, fork = warm.begun(preexec_fn=os.setpgrp)
    call.send_signal(number)
    assert os.WSTOPSIG(os.waitpid(call.pid, os.WUNTRACED)[1]) == number
    wait_until(lambda: state(fork) == "T")
    call.send_signal(signal.SIGCONT)
    wait_until(lambda: state(fork) == "R")


@pytest.fixture
def terminal():
    """The keyboard, and the settings for a process that the terminal controls."""

    def take_control():
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        fcntl.ioctl(0, termios.TIOCSCTTY, 0)

    keyboard, device = pty.openpty()
    yield keyboard, {"stdin": device, "start_new_session": True, "preexec_fn": take_control}
    os.close(keyboard)
    os.close(device)


def test_ctrl_c_arrives_once_and_the_checkpoint_is_saved(folder, terminal):
    keyboard, settings = terminal
    folder.write("years", YEARS)
    line = f"latte-warm {ENDLESS} --checkpoint=saved --checkpoint-interval=1000"
    with folder.start(line, **settings) as process:
        try:
            assert any(line.startswith("Method") for line in process.stderr)
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.5)
            os.write(keyboard, b"\x03")
            assert process.wait(60) == -signal.SIGINT
        finally:
            process.terminate()
    assert saved_work(folder / "saved")


@pytest.mark.parametrize("line", ["count -", "count /dev/stdin", "count /dev/tty", "latte2ine"])
def test_a_call_that_reads_the_terminal_is_cold(warm, terminal, line):
    assert warm.output(line, **terminal[1]).startswith("cold")
    assert warm.output(COUNT, **terminal[1]) == "7\n"


@pytest.mark.parametrize(
    "settings",
    [
        {"env": os.environ | {"LATTEPY_WORD_BITS": "7"}},
        {"env": os.environ | {"PYTHONIOENCODING": "utf-16"}},
        {"env": os.environ | {"LC_ALL": "de_DE.ISO-8859-1"}},
        {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (2**33, 2**33))},
        {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_CPU, (999, 999))},
        {"preexec_fn": lambda: [os.dup2(1, n) for n in range(300, 600)], "close_fds": False},
    ],
)
def test_a_call_that_a_fork_cannot_imitate_is_cold(warm, settings):
    assert warm.output(COUNT, **settings) == "cold --quiet triangle\n"
    assert warm.output(COUNT, env=os.environ | {"LC_ALL": "C"}) == "7\n"


def test_a_fork_that_has_loaded_another_library_is_not_used_again(warm, folder):
    pytest.importorskip("cdd")
    assert warm.output("count --quiet --dualization=cdd --vrep square.vrep") == "16\n"
    wait_until(lambda: not any("libcdd" in shown(p, "maps") for p in children(warm.server)))


def test_without_the_server_calls_go_on_and_new_ones_are_cold(warm, folder):
    reading = warm.start("count -", stdin=PIPE)
    assert reading.stderr.readline().startswith("This is")
    endless, _ = warm.begun()
    os.kill(warm.server, signal.SIGKILL)
    wait_until(lambda: not state(warm.server))
    assert warm.output(COUNT) == "cold --quiet triangle\n"
    assert reading.communicate((folder / "triangle").read_text(), 60)[0] == "7\n"
    endless.terminate()
    assert (reading.returncode, endless.wait(60)) == (0, -signal.SIGTERM)
    warm.process.stdin.close()
    warm.process.stdin = None
    assert (warm.process.wait(60), warm.launchers.parent.exists()) == (0, False)


@pytest.mark.parametrize("victim", ["command", "latte-warm", "group"])
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_nothing_is_left(warm, victim, number):
    processes = [warm.server, *children(warm.server)]
    targets = {"command": warm.command, "latte-warm": warm.process.pid, "group": -warm.process.pid}
    os.kill(targets[victim], number)
    assert warm.process.wait(60) == -number
    if number == signal.SIGKILL and victim != "command":  # then the server tidies up
        if victim == "latte-warm":
            assert warm.output(COUNT) == "7\n"
            os.kill(warm.command, number)
        wait_until(lambda: not state(warm.server))
    assert not any(map(state, processes))
    assert not warm.launchers.parent.exists()


def test_only_its_own_user_is_served(warm, monkeypatch):
    from lattepy.cli.warm.server import Server

    assert warm.launchers.parent.stat().st_mode & 0o777 == 0o700
    with socket.socket(socket.AF_UNIX) as listener, socket.socket(socket.AF_UNIX) as caller:
        listener.bind(str(warm.launchers.parent / "another"))
        listener.listen()
        caller.connect(listener.getsockname())
        server = Server(listener, 0)
        monkeypatch.setattr(os, "geteuid", lambda: os.getuid() + 1)
        monkeypatch.setattr(server, "free_fork", lambda: pytest.fail("it was served"))
        server.accept()
        assert caller.recv(4) == b""


def test_the_command_sees_only_another_path(folder):
    script = "env | grep -v ^PATH=; grep -E '^(Sig[BI]|Umask)' /proc/self/status; ls /dev/fd/; cat"
    environment = {n: v for n, v in os.environ.items() if not n.startswith(("LC_", "LANG"))}
    # A full path, as for Python: only such a one goes to posix_spawn, which ignores signal 33.
    plain, warmed = (
        subprocess.check_output([*first, "/bin/sh", "-c", script], env=environment, input=b"typed")
        for first in ([], [sys.executable, ROOT / "bin/latte-warm"])
    )
    assert sorted(warmed.splitlines()) == sorted(plain.splitlines())


def test_the_exit_status_and_the_words_are_the_commands(folder):
    folder.write("script", 'echo "$@"; exit 42\n')
    assert "Permission denied" in folder.run("latte-warm ./script", status=126).stderr
    (folder / "script").chmod(0o755)
    for line in ("latte-warm ./script --help -- x", "latte-warm -- ./script --help -- x"):
        assert folder.run(line, status=42).stdout == "--help -- x\n"
    assert "cannot run './none'" in folder.run("latte-warm ./none", status=127).stderr
    assert "usage" in folder.run("latte-warm", status=1).stderr
    assert "unknown option" in folder.run("latte-warm --fast ./script", status=1).stderr


@pytest.mark.parametrize("name", ["long" * 30, "a:b", None])
def test_an_unusable_temporary_folder_is_passed_over(folder, name):
    if name:
        (folder / name).mkdir()
    session = Session(folder, env=os.environ | {"TMPDIR": str(folder / (name or "missing"))})
    session.close()
    assert folder.path not in session.launchers.parents
