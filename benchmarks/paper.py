"""The experiments of Koeppe's paper: cones and time against maxdet, and the larger instances."""

import json
import subprocess
from functools import partial
from pathlib import Path

from benchmarks.measure import Bench, Run, best_of, print_head, print_row

MAXDETS = (1, 10, 100, 200, 500, 1000, 2000, 5000)
METHODS = {
    "dual, polynomial": "--dual --polynomial",
    "dual, exponential": "--dual --exp",
    "primal, polynomial": "--irr --polynomial",
    "primal, exponential": "--irr --exp",
    "characters, exponential": "--characters --exp",
}
LARGER = [
    *(f"--irr hickerson/hickerson-{n}" for n in (12, 13, 14, 15, 16, 17, 18, 20)),
    *(f"--vrep --dual --maxdet=1 cross/cross-{n}.vrep" for n in (4, 5, 6, 7)),
    *(f"--vrep --all-primal cross/cross-{n}.vrep" for n in (4, 5, 6, 7, 8, 10, 12, 15)),
    *(f"--vrep --all-primal cyclotomic/cyclotomic-{n}.vrep" for n in (30, 42)),
]
PLOTTED = ("hickerson-12", "hickerson-13", "hickerson-14")
PLOT = Path(__file__).parent.parent / "docs" / "maxdet.png"


def timed(bench: Bench, line: str) -> Run:
    return best_of([partial(bench.ours, line)], 1)[0]


def main(bench: Bench) -> int:
    curves = {}
    for name in filter(bench.only.search, PLOTTED):
        print_head(f"{name}: maxdet", *METHODS)
        rows = []
        for maxdet in MAXDETS:
            runs = [
                timed(bench, f"count {flags} --maxdet={maxdet} hickerson/{name}")
                for flags in METHODS.values()
            ]
            print_row(maxdet, *(f"{run.cones} cones, {run}" for run in runs))
            rows.append([(run.cones, run.seconds) for run in runs])
        curves[name] = dict(zip(METHODS, zip(*rows)))
        print()
    print_head("`count --exp --maxdet=500`, unless it says otherwise", "Count", "Cones", "Time")
    for words in filter(bench.only.search, LARGER):
        run = timed(bench, f"count --exp --maxdet=500 {words}")
        print_row(f"`{words}`", run.answer, run.cones, run)
    if len(curves) == len(PLOTTED):
        script = Path(__file__).with_name("plot.py")
        data = json.dumps([MAXDETS, curves])
        subprocess.run(
            [bench.peers / "bin/python", script, PLOT], input=data, text=True, check=True
        )
    return 0
