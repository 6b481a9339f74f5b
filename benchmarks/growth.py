"""How a command's time and memory grow when its input is ten times as large."""

from collections.abc import Callable, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.instances import Rows, matrix
from benchmarks.measure import Bench, print_head, print_row

Family = tuple[str, str, Callable[[int], Rows], int]  # a title, flags, rows by size, a size


def growth(command: str, families: Sequence[Family], bench: Bench) -> bool:
    """Whether every run finished."""
    print_head("What grows", "From", "Time", "At ten times", "Ratio", "Memory then")
    finished = True
    for title, flag, rows, size in families:
        if not bench.only.search(title):
            continue
        runs = []
        for each in (size, 10 * size):
            with TemporaryDirectory() as scratch:
                (path := Path(scratch, "input")).write_text(matrix(rows(each)))
                runs.append(bench.best(f"{command} {flag} {path}"))
        ratio = runs[1].seconds / runs[0].seconds
        print_row(title, f"{size:,}", *runs, f"{ratio:.1f}", f"{runs[1].megabytes:.0f} MB")
        finished &= all(run.answer is not None for run in runs)
    return finished
