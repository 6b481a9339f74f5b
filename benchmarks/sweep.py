"""The sweep's targets, and the structured instances. The status tells whether targets were met."""

from functools import partial

from benchmarks.measure import Bench, best_of, methods_of, print_head, print_row, verdict

DILATE, DILATE_SECONDS = "count --dilation=13 published/birkhoff7", 0.4
H_STAR, H_STAR_RATIO = "count --quiet --h-star published/birkhoff6", 20
PET = "count normaliz/pet"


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
