"""The speed of long output, into /dev/null. The status tells whether targets were met."""

import shlex
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import (
    CORES,
    OURS,
    Bench,
    Run,
    best_of,
    print_head,
    print_row,
    run_once,
    verdict,
)

POINTS = ("frontier/published/tesler8", "corpus/yoshida/3x3x3_semi_5.equ", "frontier/queens-10")
FUNCTIONS = ("corpus/hickerson/hickerson-13", "corpus/hickerson/hickerson-14")
LISTING_FACTOR, BYTES_A_SECOND = 5, 100e6
ITERATE = (
    "import sys, lattepy; print(sum(1 for _ in lattepy.Polyhedron.from_file(sys.argv[1]).points()))"
)


def shell(script: str) -> Run:
    with TemporaryDirectory() as scratch:
        return run_once(["sh", "-c", script], Path(scratch), CORES[-1:], 120, OURS)


def main(bench: Bench) -> int:
    def paths(names: tuple[str, ...]) -> list[tuple[str, str]]:
        picked = [bench.folder.parent / name for name in names if bench.only.search(name)]
        return [(path.name, shlex.quote(str(path))) for path in picked]

    results = []
    print_head("Instance", "Points", "`--enumerate`", "`--list-points`", "Ratio", "`points()`", "")
    for name, path in paths(POINTS):
        listing = f"count --quiet --list-points {path}"
        scripts = [
            f"count --quiet --enumerate {path}",
            f"{listing} > /dev/null",
            f"python -c '{ITERATE}' {path}",
        ]
        counted, listed, iterated = best_of([partial(shell, script) for script in scripts], 2)
        same = counted.answer == iterated.answer == shell(f"{listing} | wc -l").answer
        ratio = listed.seconds / counted.seconds
        results.append(verdict(ratio <= LISTING_FACTOR, same and listed.answer is not None))
        print_row(name, counted.answer, counted, listed, f"{ratio:.1f}", iterated, results[-1])
    print()
    print_head("Generating function", "Size", "Time", "Rate", "")
    for name, path in paths(FUNCTIONS):
        line = f"count --quiet --multivariate-generating-function --output=- {path}"
        size = int(shell(f"{line} | wc -c").answer or 0)
        (run,) = best_of([partial(shell, f"{line} > /dev/null")])
        rate = size / run.seconds
        results.append(verdict(rate >= BYTES_A_SECOND, run.answer is not None))
        print_row(name, f"{size / 1e6:.0f} MB", run, f"{rate / 1e6:.0f} MB/s", results[-1])
    return int(set(results) != {"met"})
