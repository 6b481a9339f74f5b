"""Generic inequalities, whose dual cones have large indices.

OLDER names the built source tree of the release that summed no characters. The ratios to it leave
out start-up, which is taken to be the time of a count on a triangle. `--only=reach` instead raises
the dimension until each tool takes a minute, which takes some five minutes.
"""

import os
import random
from collections.abc import Callable, Iterator
from functools import partial
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.instances import matrix
from benchmarks.measure import CORES, Bench, Run, best_of, print_head, print_row, verdict

RATIOS = {
    "count generic-5-30-100": 10,
    "count boxed-6-20-10000": 15,
    "count generic-7-9-10": 40,
    "count generic-8-10-5": 75,
    "count generic-9-11-3": 110,
    "count generic-10-11-3": 250,
    "count generic-14-15-1": 250,
}
MINUTE = 60
REACH_COEFFICIENTS = 10


def ratios(bench: Bench, older: Path) -> Iterator[str]:
    def earlier(line: str) -> Run:
        return bench.tool(older / ".venv/bin", line, 5 * MINUTE, CORES[-1:])

    starts = best_of([partial(tool, "count triangle") for tool in (earlier, bench.ours)], 2)
    print(f"Start-up: {starts[0]} in the earlier release, and {starts[1]} in this one.\n")
    print_head("Command", "Earlier release", "This one", "Cones", "Ratio", "Target", "")
    for line, answer in bench.table("dense.tsv"):
        target = RATIOS.get(line)
        now = bench.best(line)
        if target is None:
            print_row(f"`{line}`", "", now, now.cones, "", "", "")
            yield verdict(True, now.answer == answer)
            continue
        before = earlier(line)
        ratio = (before.seconds - starts[0].seconds) / max(now.seconds - starts[1].seconds, 1e-3)
        result = verdict(ratio >= target, before.answer == now.answer == answer)
        print_row(f"`{line}`", before, now, now.cones, f"{ratio:.0f}", target, result)
        yield result


def generic(d: int, count: int, largest: int) -> list[list[int]]:
    """Random rows about the origin. The last normal is minus the sum of the others."""
    rng = random.Random(d)
    normals = [[rng.randint(-largest, largest) for _ in range(d)] for _ in range(count - 1)]
    normals.append([-sum(column) for column in zip(*normals)])
    return [[rng.randrange(100_000, 200_000), *normal] for normal in normals]


def reach(bench: Bench) -> Iterator[str]:
    """With d + 2 rows in dimension d. A tool drops out at its first time-out."""
    tools: dict[str, Callable[[str, float], Run]] = {
        "lattepy": bench.ours,
        "LattE": bench.latte,
        "barvinok": partial(bench.library, "barvinok"),
    }
    print_head("Dimension", *tools, "")
    active = list(tools)
    for d in count(3):
        (bench.folder / "generic").write_text(matrix(generic(d, d + 2, REACH_COEFFICIENTS)))
        runs = {name: tools[name]("count generic", MINUTE) for name in active}
        active = [name for name in active if runs[name].answer is not None]
        result = verdict(True, len({runs[name].answer for name in active}) <= 1)
        print_row(d, *(runs.get(name, "") for name in tools), result.removesuffix("met"))
        yield result
        if not active:
            return


def main(bench: Bench) -> int:
    if bench.only.pattern == "reach":
        with TemporaryDirectory() as scratch:
            results = set(reach(bench._replace(folder=Path(scratch))))
    elif older := os.environ.get("OLDER"):
        results = set(ratios(bench.beside("dense"), Path(older).absolute()))
    else:
        raise SystemExit("set OLDER to the built source tree of the earlier release")
    return int(results != {"met"})
