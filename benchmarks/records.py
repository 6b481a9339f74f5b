"""Instances at or past what is known to be feasible, with ten minutes on one core for each."""

from benchmarks.measure import Bench, methods_of, print_head, print_row

SECONDS = 600


def main(bench: Bench) -> int:
    """The status tells whether every answer that came was right."""
    bench, wrong = bench.beside("frontier"), False
    print_head("Command", "Time", "Memory", "Method")
    for line, answer in bench.table("records.tsv"):
        run = bench.ours(line, SECONDS)
        right = run.answer in (None, answer)
        print_row(
            f"`{line}`", run if right else "WRONG", f"{run.megabytes:.0f} MB", methods_of(run)
        )
        wrong |= not right
    return int(wrong)
