"""Running one process in a scratch folder, pinned to some cores."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from math import ceil
from pathlib import Path
from typing import NamedTuple

from benchmarks import instances

OURS = Path(sys.executable).parent
CORES = sorted(os.sched_getaffinity(0))
REPEAT_SECONDS = 4  # a short run is repeated for this long, and its best time kept
PEER_SECONDS = 5  # for each of Normaliz's settings
RESULTS = (
    r"(?s)Answer: (\S+)",
    r"The optimal value is: (\S+)\.",
    r"(?m)^(?:Ehrhart polynomial: )?( \+ 1 \* t\^0.*)",
    r"(?m)^(?:h\*-vector|The sum over the lattice points is): (.*)",
)


class Run(NamedTuple):
    seconds: float
    answer: str | None  # None after a failure or a time-out
    cones: int = 0
    megabytes: float = 0
    output: str = ""

    def __str__(self) -> str:
        return f"{self.seconds:.3g} s" if self.answer is not None else self.output


def _peak_megabytes(pid: int, peak: list[float], ended: threading.Event) -> None:
    """The kernel's own figure for a child would include the parent that it was forked from."""
    while not ended.wait(0.02):
        try:
            status = Path(f"/proc/{pid}/status").read_text()
        except OSError:
            return
        if found := re.search(r"VmHWM:\s*(\d+)", status):
            peak[0] = int(found[1]) / 1024


def _kill(group: int) -> None:
    with suppress(ProcessLookupError):  # it has just ended
        os.killpg(group, signal.SIGKILL)


def run_once(
    command: Sequence[str], folder: Path, cores: Sequence[int], timeout: float, path: Path
) -> Run:
    environment = os.environ | {"PATH": f"{path}:{os.environ['PATH']}"}
    with tempfile.TemporaryFile("w+", errors="replace") as log:
        os.sched_setaffinity(0, cores)
        start = time.perf_counter()
        process = subprocess.Popen(
            command,
            cwd=folder,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        os.sched_setaffinity(0, CORES)
        peak, ended = [0.0], threading.Event()
        threading.Thread(target=_peak_megabytes, args=(process.pid, peak, ended)).start()
        alarm = threading.Timer(timeout, _kill, (process.pid,))
        alarm.start()
        try:
            process.wait()
        except (KeyboardInterrupt, SystemExit):
            os.killpg(process.pid, signal.SIGKILL)
            raise
        finally:
            seconds = time.perf_counter() - start
            alarm.cancel()
            ended.set()
        log.seek(0)
        output = log.read()
    if process.returncode and "Empty polytope" not in output:
        return Run(seconds, None, output=f"> {timeout:g} s" if seconds >= timeout else "fails")
    saved, cones = folder / "numOfLatticePoints", folder / "numOfUnimodularCones"
    answers = [found[1] for pattern in RESULTS if (found := re.search(pattern, output))]
    answer = answers[0] if answers else saved.read_text() if saved.exists() else output
    return Run(
        seconds, answer.strip(), int(cones.read_text()) if cones.exists() else 0, peak[0], output
    )


def best_of(attempts: Sequence[Callable[[], Run]], seconds: float = REPEAT_SECONDS) -> list[Run]:
    """Alternate between the runs, so that a busy spell of the machine hits them all."""
    runs = [[attempt()] for attempt in attempts]
    for _ in range(40):
        for attempt, own in zip(attempts, runs):
            if own[0].answer is not None and sum(run.seconds for run in own) < seconds:
                own.append(attempt())
    return [min(own, key=lambda run: run.seconds) for own in runs]


class Bench(NamedTuple):
    folder: Path
    peers: Path
    only: re.Pattern[str]

    def stage(self, words: Sequence[str], scratch: Path) -> list[str]:
        """Copy the files that the words name, and return the words for the scratch folder."""
        staged = []
        for word in words:
            flag, equals, name = word.rpartition("=")
            if name in instances.GENERATED:
                (scratch / name).write_text(instances.GENERATED[name]())
            elif (self.folder / name).is_file():
                for source in (self.folder / name, self.folder / f"{name}.cost"):
                    if source.exists():
                        shutil.copyfile(source, scratch / source.name)
                name = Path(name).name
            staged.append(flag + equals + name)
        return staged

    def tool(self, folder: Path, line: str, timeout: float, cores: Sequence[int]) -> Run:
        name, *words = line.split()
        with tempfile.TemporaryDirectory() as scratch:
            command = [str(folder / name), *self.stage(words, Path(scratch))]
            return run_once(command, Path(scratch), cores, timeout, folder)

    def ours(self, line: str, timeout: float = 900, cores: Sequence[int] = CORES[-1:]) -> Run:
        return self.tool(OURS, line, timeout, cores)

    def latte(self, line: str, timeout: float = 1800) -> Run:
        (folder,) = self.peers.glob("lib/*/site-packages/sage_wheels/bin")
        return self.tool(folder, line, timeout, CORES[-1:])

    def python(self, code: str) -> Run:
        return run_once([sys.executable, "-c", code], Path(), CORES[-1:], 10, OURS)

    def peer(self, name: str, problem: dict[str, object], timeout: float) -> Run:
        """A function of peer.py. Python's start-up and reading the problem are not counted."""
        with tempfile.TemporaryDirectory() as scratch:
            Path(scratch, "problem.json").write_text(json.dumps(problem))
            command = [str(self.peers / "bin/python"), str(Path(__file__).with_name("peer.py"))]
            run = run_once([*command, name], Path(scratch), CORES[-1:], timeout, OURS)
        if run.answer is None:
            return run
        seconds, answer = run.output.splitlines()[-1].split(" ", 1)
        return run._replace(seconds=float(seconds), answer=answer.strip())

    def library(self, peer: str, line: str, timeout: float = 600) -> Run:
        """barvinok or Normaliz on what a `count` command asks."""
        with tempfile.TemporaryDirectory() as name:
            problem = instances.problem(self.stage(line.split()[1:], Path(name)), Path(name))
        return self.peer(peer, problem, timeout)

    def best_normaliz(
        self, name: str, problem: dict[str, object], choices: Sequence[str], ours: Run
    ) -> tuple[Run, str]:
        """Its fastest run, and the settings of that. Each gets at least our time."""
        runs, timeout = [], max(PEER_SECONDS, ceil(ours.seconds) + 1.0)
        for settings in choices:
            run = self.peer(name, problem | {"settings": settings.split()}, timeout)
            runs.append((run, settings or "default"))
            if run.answer is not None:
                timeout = min(timeout, run.seconds + 0.5)
        finished = [each for each in runs if each[0].answer is not None]
        return min(finished, key=lambda each: each[0].seconds, default=(runs[0][0], "all"))

    def best(self, line: str) -> Run:
        """Of our runs in about a second."""
        return best_of([partial(self.ours, line, 60)], 1)[0]

    def beside(self, name: str) -> "Bench":
        """For another folder of instances, next to this one."""
        return self._replace(folder=self.folder.with_name(name))

    def table(self, name: str) -> Iterator[tuple[str, str]]:
        """The commands that are picked, with what follows the = of their expected outcomes."""
        for row in (self.folder / name).read_text().splitlines():
            line, expectation = row.split("\t")[:2]
            if self.only.search(line):
                yield line, expectation.partition("=")[2]


def verdict(met: bool, same_answer: bool = True) -> str:
    return "ANSWERS DIFFER" if not same_answer else "met" if met else "MISSED"


def methods_of(run: Run) -> str:
    return "; ".join(re.findall(r"(?m)^Method: ([^,.]*)", run.output))


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(*cells: str) -> None:
    print_row(*cells)
    print("|" + "---|" * len(cells))
