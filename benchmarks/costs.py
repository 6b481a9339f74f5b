"""The cost of a cone and of a point in each build of the kernel, from runs at two maxdets."""

import json
import os
from functools import partial

from benchmarks.measure import Bench, best_of, print_head, print_row
from lattepy.kernel import instruction_sets

LINE = "count --json --irr hickerson/hickerson-18"


def main(bench: Bench) -> int:
    print_head("Build", "Per cone", "Per point")
    for name in filter(bench.only.search, instruction_sets()):
        os.environ["LATTEPY_KERNEL"] = name
        runs = best_of([partial(bench.ours, f"{LINE} --maxdet={n}") for n in (100, 100_000)], 8)
        (c1, p1, t1), (c2, p2, t2) = (
            [
                json.loads(run.output)["statistics"][key]
                for key in ("cones", "parallelepiped_points", "seconds")
            ]
            for run in runs
        )
        per_cone, per_point = (
            x / (c1 * p2 - c2 * p1) for x in (t1 * p2 - t2 * p1, c1 * t2 - c2 * t1)
        )
        print_row(name, f"{per_cone * 1e6:.1f} µs", f"{per_point * 1e9:.1f} ns")
    return 0
