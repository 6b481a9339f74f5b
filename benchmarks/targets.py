"""The project's speed and memory targets. The exit status tells whether all were met."""

import os
import subprocess
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from time import sleep
from typing import NamedTuple

from benchmarks.measure import CORES, OURS, Bench, Run, best_of, print_head, print_row

PRIMAL = "count --irr --exp --maxdet=500"
INTEGRAL = "integrate --valuation=integrate"
LONG = f"{PRIMAL} hickerson/hickerson-20"


class Target(NamedTuple):
    line: str
    peer: str
    ratio: float  # the peer's time over ours
    flags: str = ""  # for LattE alone


TARGETS = [
    Target(f"{PRIMAL} hickerson/hickerson-16", "LattE", 100),
    Target("count --vrep --all-primal --exp --maxdet=500 cross/cross-12.vrep", "LattE", 100),
    Target("count --dual --maxdet=1 hickerson/hickerson-12", "LattE", 15),
    Target(
        "count --dilation=1009 hickerson/hickerson-16", "LattE", 250, "--irr --exp --maxdet=500"
    ),
    Target("count yoshida/mountExample3", "LattE", 50),
    Target("count yoshida/mountExample5", "LattE", 200),
    Target("count mcallister/HivePolytopeMinutes1", "barvinok", 3),
    Target("count yoshida/prob10_1.equ", "barvinok", 10),
    Target("count yoshida/dean2", "Normaliz", 1),
    Target("count triangle", "import argparse", 0.5),
    Target("count --ehrhart-polynomial birkhoff-5", "LattE", 50),
    Target("count --vrep --ehrhart-polynomial cyclotomic/cyclotomic-42.vrep", "Normaliz", 1),
    Target("latte-maximize cuww1", "LattE + our start-up", 1),
    Target("integrate --valuation=volume --cone-decompose yoshida/mountExample3", "LattE", 20),
    Target(f"{INTEGRAL} --triangulate --monomials=degree-10 six-dimensional", "LattE", 20),
    Target(f"{INTEGRAL} --cone-decompose --monomials=degree-10 six-dimensional", "LattE", 20),
    Target(f"{INTEGRAL} --monomials=degree-2 triangle", "import argparse", 0.5),
]
MEMORY = [(LONG, 150), ("count --ehrhart-polynomial birkhoff/birkhoff-6.latte", 300)]


def peer_of(bench: Bench, target: Target) -> Callable[[], Run]:
    if target.peer == "import argparse":
        return partial(bench.python, target.peer)
    if not target.peer.startswith("LattE"):
        return partial(bench.library, target.peer, target.line)
    return partial(bench.latte, target.line.replace(" ", f" {target.flags} ", 1))


def verdict(met: bool, same_answer: bool = True) -> str:
    return "ANSWERS DIFFER" if not same_answer else "met" if met else "MISSED"


def speed(bench: Bench) -> Iterator[str]:
    print_head("Command", "Time", "Cones", "Peer", "Its time", "Its cones", "Ratio", "Target", "")
    for target in (target for target in TARGETS if bench.only.search(target.line)):
        ours, theirs = best_of([partial(bench.ours, target.line), peer_of(bench, target)])
        if "start-up" in target.peer:
            (start_up,) = best_of([partial(bench.ours, "count triangle")])
            theirs = theirs._replace(seconds=theirs.seconds + start_up.seconds)
        ratio = theirs.seconds / ours.seconds
        result = verdict(
            ratio >= target.ratio, ours.answer is not None and theirs.answer in ("", ours.answer)
        )
        peer = f"{target.peer} `{target.flags}`" if target.flags else target.peer
        print_row(
            f"`{target.line}`",
            ours,
            ours.cones or "",
            peer,
            theirs,
            theirs.cones or "",
            f"{ratio:.0f}" if ratio > 10 else f"{ratio:.2f}",
            target.ratio,
            result,
        )
        yield result


def memory(bench: Bench) -> Iterator[str]:
    print_head("Command", "Time", "Cones", "Peak memory", "Limit", "")
    for line, limit in (row for row in MEMORY if bench.only.search(f"memory {row[0]}")):
        run = bench.ours(line)
        result = verdict(run.megabytes < limit, run.answer is not None)
        print_row(f"`{line}`", run, run.cones, f"{run.megabytes:.0f} MB", f"{limit} MB", result)
        yield result


@contextmanager
def dask_cluster(workers: int) -> Iterator[str]:
    """The address of a scheduler on loopback, with single-threaded workers."""
    from distributed import Client

    with TemporaryDirectory() as folder, ExitStack() as processes:
        file = str(Path(folder, "scheduler.json"))
        scheduler = ["scheduler", "--port=0", "--dashboard-address=127.0.0.1:0"]
        worker = ["worker", "--nthreads=1", "--no-nanny", "--dashboard-address=127.0.0.1:0"]
        environment = os.environ | {"DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False"}
        for words in (scheduler, *[worker] * workers):
            command = [
                OURS / "dask",
                *words,
                "--host=127.0.0.1",
                "--no-dashboard",
                "--scheduler-file",
                file,
            ]
            process = subprocess.Popen(command, env=environment, stderr=subprocess.DEVNULL)
            processes.enter_context(process)
            processes.callback(process.kill)
        with Client(scheduler_file=file) as client:
            client.wait_for_workers(workers, timeout=60)
            address = client.scheduler.address
        sleep(1)
        yield address


def on_cluster(bench: Bench, workers: int) -> Run:
    with dask_cluster(workers) as address:
        return bench.ours(f"{LONG} --scheduler={address}", cores=CORES)


def scaling(bench: Bench) -> Iterator[str]:
    def threads(name: str, count: int) -> Run:
        return bench.ours(f"{PRIMAL} hickerson/hickerson-{name} --threads={count}", cores=CORES)

    rows = [
        (
            "hickerson-18: 1 thread, 2 threads",
            partial(threads, "18", 1),
            partial(threads, "18", 2),
            1.8,
            15,
        ),
        (
            "hickerson-20: 1 thread, 2 threads",
            partial(threads, "20", 1),
            partial(threads, "20", 2),
            1.8,
            45,
        ),
        (
            "hickerson-20: 1 Dask worker, 2 workers",
            partial(on_cluster, bench, 1),
            partial(on_cluster, bench, 2),
            1.7,
            60,
        ),
        (
            "hickerson-20: no checkpoint, one every second",
            partial(bench.ours, LONG),
            partial(bench.ours, f"{LONG} --checkpoint=saved --checkpoint-interval=1"),
            0.97,
            60,
        ),
    ]
    print_head(f"`{PRIMAL}`", "First", "Second", "Ratio", "Target", "")
    for name, *attempts, target, seconds in (row for row in rows if bench.only.search(row[0])):
        first, second = best_of(attempts, seconds)
        ratio = first.seconds / second.seconds
        result = verdict(
            ratio >= target, first.answer is not None and first.answer == second.answer
        )
        print_row(name, first, second, f"{ratio:.2f}", target, result)
        yield result


def main(bench: Bench) -> int:
    results = []
    for table in (speed, memory, scaling):
        results += table(bench)
        print()
    return int(set(results) != {"met"})
