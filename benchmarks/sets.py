"""Sets in isl's notation beside barvinok's `card`, from sets/isl/ beside the instance folder.

Each run is a fork of this one process, which has the peers' islpy. No time includes start-up or
reading the text. A set with parameters gets its whole formula, checked at counts.tsv's points.
"""

import importlib
import os
import pickle
import pkgutil
import signal
import sys
import time
import traceback
from collections import defaultdict
from collections.abc import Callable
from math import inf
from typing import Any

import lattepy
from benchmarks.measure import CORES, Bench, print_head, print_row, verdict

TIMEOUT = 60  # of ours
LEAD, LEAST_TIMEOUT = 20, 3  # barvinok is stopped after this many times our seconds, or this many
ATTEMPTS, LONG = 3, 2  # the best of these, but a run that lasts this many seconds is not repeated
WARMING = (  # both count these first, which sets up what a process sets up once
    "{ [x, y, z] : 0 <= x, y, z <= 900 and (3x + 5y < 7z or x + y + z < 99) and x mod 7 < 3 }",
    "[m, n] -> { [x, y, z] : 0 <= x, y, z and 2x + 3y + 5z <= n and 3x <= 2y + m + 7z }",
)


def ours(given: Any) -> Any:
    found = lattepy.Set(given)
    count = found.parametric_count if found.parameters else found.count
    return count(options=lattepy.Options(threads=1))


def timed(count: Callable[[Any], Any], given: Any, timeout: float, points: list[str]) -> Any:
    """The seconds, and the values at some points. A fork can be stopped, and keeps no caches."""
    reading, writing = os.pipe()
    if not (child := os.fork()):
        try:
            signal.setitimer(signal.ITIMER_REAL, timeout)
            start = time.perf_counter()
            result = count(given)
            seconds = time.perf_counter() - start
            signal.setitimer(signal.ITIMER_REAL, 0)
            values = [str(result(*map(int, x.split(","))) if x else result) for x in points]
            os.write(writing, pickle.dumps((seconds, values)))
        except Exception:
            traceback.print_exc()
        finally:
            os._exit(0)
    os.close(writing)
    with open(reading, "rb") as pipe:
        data = pipe.read()
    if os.waitpid(child, 0)[1] == signal.SIGALRM:
        return inf, []
    return pickle.loads(data)


def main(bench: Bench) -> int:
    (packages,) = bench.peers.glob("lib/*/site-packages")
    sys.path.insert(0, str(packages))
    islpy = importlib.import_module("islpy")
    sys.path.remove(str(packages))
    for package in "cones", "counting", "ehrhart", "geometry", "parametric", "sets":
        path = importlib.import_module(f"lattepy.{package}").__path__
        for module in pkgutil.walk_packages(path, f"lattepy.{package}."):
            importlib.import_module(module.name)
    for text in WARMING:
        ours(islpy.UnionSet(text)), islpy.UnionSet(text).card()
    os.sched_setaffinity(0, CORES[-1:])

    bench = bench._replace(folder=bench.folder.with_name("sets") / "isl")
    cases: dict[str, dict[str, str]] = defaultdict(dict)
    for line, count in bench.table("counts.tsv"):
        *flags, name = line.split()[1:]
        cases[name]["".join(flags).removeprefix("--at=")] = count
    print_head("Set", "lattepy", "barvinok", "Allowed", "Verdict")
    missed = 0
    for name, counts in cases.items():
        text, own, peer = (bench.folder / name).read_text(), inf, inf
        for attempt in range(ATTEMPTS):
            if not attempt or own < LONG:
                seconds, values = timed(ours, islpy.UnionSet(text), TIMEOUT, list(counts))
                own = min(own, seconds)
            if not attempt or peer < LONG:
                timeout = min(max(LEAD * own, LEAST_TIMEOUT), TIMEOUT)
                peer = min(peer, timed(islpy.UnionSet.card, islpy.UnionSet(text), timeout, [])[0])
        allowed = min(peer, timeout) / 10 if peer > 1 else 2 * peer + 0.02
        outcome = verdict(own <= allowed, own == inf or values == [*counts.values()])
        theirs = f"{peer:.3g} s" if peer < inf else f"> {timeout:.3g} s"
        print_row(name.removesuffix(".isl"), f"{own:.3g} s", theirs, f"{allowed:.3g} s", outcome)
        missed += outcome != "met"
    print(f"\n{len(cases) - missed} of {len(cases)} sets meet the target.")
    return int(missed > 0)
