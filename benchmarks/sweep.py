"""The sweep's targets, and the structured instances. The status tells whether targets were met."""

import random
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.instances import Rows, matrix
from benchmarks.measure import Bench, Run, best_of, methods_of, print_head, print_row, verdict

DILATE, DILATE_SECONDS = "count --dilation=13 published/birkhoff7", 0.4
H_STAR, H_STAR_RATIO = "count --quiet --h-star published/birkhoff6", 20
PET = "count normaliz/pet"
TREE_SIZE, TREE_RATIO = 100, 30
MARGINALS = ("table-3x14", "flow-12", "published/tesler15", "../sparse/schedule-30")
MARGINALS_RATIO = 3


def tree(n: int, width: int) -> Rows:
    """Each variable is in [0, 5], and has a row with `width` of an earlier one's neighbours."""
    rng, bags = random.Random(1), [[0]]
    rows: list[tuple[int, dict[int, int]]] = [(0, {v: 1}) for v in range(n)]
    rows += [(5, {v: -1}) for v in range(n)]
    for v in range(1, n):
        bags.append([*rng.choice(bags)[-width:], v])
        rows.append((rng.randint(4, 8) * width, {u: rng.choice([-2, -1, 1]) for u in bags[-1]}))
    return [[b, *(terms.get(v, 0) for v in range(n))] for b, terms in rows]


def tree_runs(bench: Bench, width: int) -> list[Run]:
    with TemporaryDirectory() as scratch:
        paths = {n: Path(scratch, str(n)) for n in (TREE_SIZE, 10 * TREE_SIZE)}
        for n, path in paths.items():
            path.write_text(matrix(tree(n, width)))
        return best_of([partial(bench.ours, f"count {path}", 60) for path in paths.values()], 2)


def targets(bench: Bench) -> list[str]:
    print_head("Command", "Time", "Beside", "Its time", "Target", "")
    results = []

    def report(line: str, *cells: object) -> None:
        print_row(f"`{line}`", *cells)
        results.append(str(cells[-1]))

    for line, count in bench.table("structure.tsv"):
        if line == DILATE:
            (run,) = best_of([partial(bench.ours, line)])
            result = verdict(run.seconds <= DILATE_SECONDS, run.answer == count)
            report(line, run, "", "", f"{DILATE_SECONDS} s", result)
    if bench.only.search(H_STAR):
        run, dual = best_of([partial(bench.ours, H_STAR + flag) for flag in ("", " --dual")])
        same = run.answer is not None and run.answer == dual.answer
        result = verdict(H_STAR_RATIO * run.seconds <= dual.seconds, same)
        report(H_STAR, run, "`--dual`", dual, f"{H_STAR_RATIO} times faster", result)
    if bench.only.search(PET):
        ours = [partial(bench.ours, line) for line in (PET, "count triangle")]
        run, start_up, rival = best_of([*ours, partial(bench.library, "Normaliz", PET)], 2)
        rival = rival._replace(seconds=rival.seconds + start_up.seconds)
        result = verdict(run.seconds <= rival.seconds, run.answer == rival.answer)
        report(PET, run, "Normaliz + our start-up", rival, "no slower", result)
    for width in (1, 3):
        if bench.only.search(line := f"count, {10 * TREE_SIZE} variables of treewidth {width}"):
            small, large = tree_runs(bench, width)
            met = (
                bool(small.answer and large.answer) and large.seconds <= TREE_RATIO * small.seconds
            )
            report(
                line, large, f"{TREE_SIZE} variables", small, f"{TREE_RATIO} times", verdict(met)
            )
    for name in MARGINALS:
        if bench.only.search(line := f"count --marginals {name}"):
            run, plain = best_of([partial(bench.ours, x) for x in (line, f"count {name}")], 2)
            met = run.answer is not None and run.seconds <= MARGINALS_RATIO * plain.seconds
            report(line, run, "the count", plain, f"{MARGINALS_RATIO} times", verdict(met))
    return results


def main(bench: Bench) -> int:
    bench = bench.beside("frontier")
    results = targets(bench)
    print()
    print_head("Command", "Time", "Method")
    for line, _ in bench.table("structure.tsv"):
        run = bench.best(line)
        print_row(f"`{line}`", run, methods_of(run))
    return int(not set(results) <= {"met"})
