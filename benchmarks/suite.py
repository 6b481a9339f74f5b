"""Plain `count` beside all three peers, on each command of the instance folder's tables."""

from functools import partial

from benchmarks.measure import Bench, best_of, print_head, print_row

TIMEOUT = 10
PEERS = ("LattE", "barvinok", "Normaliz")


def main(bench: Bench) -> int:
    print_head("Instance", "lattepy", *PEERS, "Behind the best by")
    wrong = False
    for table in ("suite.tsv", "hard.tsv"):
        for row in (bench.folder / table).read_text().splitlines():
            if row.startswith("#") or not bench.only.search(row):
                continue
            line, expectation = row.split("\t")[:2]
            attempts = [partial(bench.ours, line), partial(bench.latte, line, TIMEOUT)]
            attempts += [partial(bench.library, peer, line, TIMEOUT) for peer in PEERS[1:]]
            runs = best_of(attempts[:1], 1) + [attempt() for attempt in attempts[1:]]
            right = [run.answer == expectation.removeprefix("count=") for run in runs]
            cells = [run if ok or run.answer is None else "wrong" for run, ok in zip(runs, right)]
            lag = runs[0].seconds - min(
                run.seconds for run, ok in zip(runs, [True, *right[1:]]) if ok
            )
            print_row(line.removeprefix("count "), *cells, f"{lag:.3f} s" if lag else "")
            wrong |= not right[0]
    return int(wrong)
