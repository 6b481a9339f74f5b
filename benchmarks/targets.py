"""The project's speed and memory targets. The exit status tells whether all were met."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from statistics import median
from typing import NamedTuple

from benchmarks.loopback import dask_cluster
from benchmarks.measure import CORES, Bench, Run, best_of, print_head, print_row, verdict

PRIMAL = "count --irr --exp --maxdet=500"
INTEGRAL = "integrate --valuation=integrate"
LONG = f"{PRIMAL} hickerson/hickerson-20"
SHARE = 0.9  # of what two independent processes achieve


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
MEMORY = [(LONG, 150), ("count --dual --ehrhart-polynomial birkhoff/birkhoff-6.latte", 300)]


def peer_of(bench: Bench, target: Target) -> Callable[[], Run]:
    if target.peer == "import argparse":
        return partial(bench.python, target.peer)
    if not target.peer.startswith("LattE"):
        return partial(bench.library, target.peer, target.line)
    return partial(bench.latte, target.line.replace(" ", f" {target.flags} ", 1))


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


def together(attempt: Callable[..., Run]) -> Run:
    """Two independent processes, each on its own core. The time is that of one result at their
    combined rate, which is the best that this machine could give to one shared job."""
    with ThreadPoolExecutor(2) as executor:
        runs = list(executor.map(lambda core: attempt(cores=[core]), CORES[-2:]))
    answer = runs[0].answer if runs[0].answer == runs[-1].answer else None
    return Run(1 / sum(1 / run.seconds for run in runs), answer, output="fails")


def on_cluster(bench: Bench) -> Run:
    with dask_cluster(2) as cluster:
        return bench.ours(f"{LONG} --scheduler={cluster.address}", cores=CORES[-2:])


def medians(attempts: Sequence[Callable[[], Run]], repeats: int = 5) -> list[Run]:
    """Alternate between the runs, so that a busy spell of the machine hits them all."""
    rounds = [[attempt() for attempt in attempts] for _ in range(repeats)]
    return [
        Run(
            median(run.seconds for run in runs),
            runs[0].answer if len({run.answer for run in runs}) == 1 else None,
            output="fails",
        )
        for runs in zip(*rounds)
    ]


def scaling(bench: Bench) -> Iterator[str]:
    rows = {
        "hickerson-20: 2 threads": partial(bench.ours, f"{LONG} --threads=2", cores=CORES[-2:]),
        "hickerson-20: 2 Dask workers": partial(on_cluster, bench),
    }
    rows = {name: attempt for name, attempt in rows.items() if bench.only.search(name)}
    print_head(f"`{PRIMAL}`", "Time", "Two processes, for each count", "Share", "Target", "")
    if rows:
        ideal, *runs = medians([partial(together, partial(bench.ours, LONG)), *rows.values()])
        for name, run in zip(rows, runs):
            share = ideal.seconds / run.seconds
            result = verdict(share >= SHARE, run.answer is not None and run.answer == ideal.answer)
            print_row(name, run, ideal, f"{share:.0%}", f"{SHARE:.0%}", result)
            yield result


def checkpoints(bench: Bench) -> Iterator[str]:
    name, target = "hickerson-20: no checkpoint, one every second", 0.97
    print_head(f"`{PRIMAL}`", "First", "Second", "Ratio", "Target", "")
    if bench.only.search(name):
        lines = [LONG, f"{LONG} --checkpoint=saved --checkpoint-interval=1"]
        first, second = best_of([partial(bench.ours, line) for line in lines], 60)
        ratio = first.seconds / second.seconds
        result = verdict(
            ratio >= target, first.answer is not None and first.answer == second.answer
        )
        print_row(name, first, second, f"{ratio:.2f}", target, result)
        yield result


def main(bench: Bench) -> int:
    results = []
    for table in (speed, memory, scaling, checkpoints):
        results += table(bench)
        print()
    return int(set(results) != {"met"})
