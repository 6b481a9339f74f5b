"""The plain command against the best forced method: at most twice its time, plus 0.1 s.

A forced method is stopped once it has taken longer than the plain command.
"""

from functools import partial

from benchmarks.measure import Bench, Run, best_of, methods_of, print_head, print_row, verdict

TABLES = {
    "choice": ("quick.tsv", "slow.tsv"),
    "frontier": ("structure.tsv", "volume.tsv", "size.tsv"),
    "dense": ("dense.tsv",),
}
FORCED = {
    "count": (
        "--exp",
        "--characters",
        "--sweep",
        "--enumerate",
        "--dual",
        "--irr --maxdet=500",
        "--all-primal --maxdet=500",
    ),
    "integrate": (
        "--cone-decompose",
        "--triangulate",
        "--descent",
        "--sweep",
        "--lasserre",
        "--halving",
    ),
    "latte-maximize": ("--sweep", "--enumerate", "bbs"),
    "latte-minimize": ("--sweep", "--enumerate", "bbs"),
}
RATIO, SLACK, SECONDS, MOST_MEGABYTES = 2, 0.1, 30, 300


def best_forced(bench: Bench, line: str, plain: Run) -> tuple[Run, str] | None:
    best, timeout = None, plain.seconds
    for flags in FORCED[line.split()[0]]:
        if (run := bench.ours(f"{line} {flags}", timeout)).answer is not None:
            best, timeout = (run, flags), run.seconds
    return best


def compare(bench: Bench, line: str) -> str:
    plain = bench.ours(line, SECONDS)
    if plain.answer is not None and plain.seconds <= SLACK:
        print_row(f"`{line}`", plain, methods_of(plain), "", "", "", "", "met")
        return "met"
    if (best := best_forced(bench, line, plain)) is None:
        print_row(f"`{line}`", plain, methods_of(plain), "none is faster", "", "", "", "met")
        return "met"
    forced, flags = best
    if plain.answer is not None and plain.seconds > RATIO * forced.seconds + SLACK:
        again = [partial(bench.ours, each, SECONDS) for each in (line, f"{line} {flags}")]
        plain, forced = best_of(again, 1)
    added = max(plain.megabytes - forced.megabytes, 0)
    met = plain.seconds <= RATIO * forced.seconds + SLACK and added <= MOST_MEGABYTES
    result = verdict(met, plain.answer in (None, forced.answer))
    ratio = f"{plain.seconds / forced.seconds:.2f}"
    cells = f"`{flags}`", forced, ratio, f"{added:.0f} MB", result
    print_row(f"`{line}`", plain, methods_of(plain), *cells)
    return result


def main(bench: Bench) -> int:
    print_head("Command", "Time", "Method", "Best forced", "Its time", "Ratio", "More memory", "")
    results = []
    for name, tables in TABLES.items():
        folder = bench.beside(name)
        for line, _ in (row for table in tables for row in folder.table(table)):
            if not any(word in line for word in ("--sweep", "top-ehrhart", "--parameters")):
                results.append(compare(folder, line))
    print(f"\n{results.count('met')} of {len(results)} met.")
    return int(not set(results) <= {"met"})
