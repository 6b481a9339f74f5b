"""`count --parameters` beside barvinok, on the table in the folder beside the instance folder.

Our time is a whole process's; barvinok's leaves out Python's start. With --only='all chambers',
two large families are tried in full.
"""

import json
import re
import tempfile
from fractions import Fraction
from functools import partial
from math import floor
from pathlib import Path

from benchmarks import instances
from benchmarks.measure import CORES, OURS, Bench, Run, best_of, print_head, print_row, run_once

PEER_TIMEOUT = 20
LONG_TIMEOUT = 600
LONG_RUNS = ("kostant-A5", "table-3x4")


def barvinok(bench: Bench, name: str, parameters: str) -> Run:
    problem = instances.problem([name], bench.folder) | {"parameters": int(parameters)}
    script = Path(__file__).with_name("parametric_peer.py")
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "problem.json").write_text(json.dumps(problem))
        command = [str(bench.peers / "bin/python"), str(script)]
        run = run_once(command, Path(scratch), CORES[-1:], PEER_TIMEOUT, OURS)
    if run.answer is None:
        return run
    seconds, formula = run.output.splitlines()[-1].split(" ", 1)
    return run._replace(seconds=float(seconds), answer=formula)


def has_values(formula: str, fields: list[str]) -> bool:
    """Whether our text gives each `point=count`, as Python reads it."""

    def compiled(text: str) -> object:
        code = re.sub(r"\b\d+", r"F(\g<0>)", text.strip()).replace("^", "**")
        return compile(code.replace("mod", "%").replace(" = ", " == "), "formula", "eval")

    pieces = [piece.partition(":") for piece in formula.partition("{")[2].rstrip("}").split(";")]
    conditions = [compiled(condition or "1") for _, _, condition in pieces]
    for point, count in (field.split("=") for field in fields):
        names = {f"p{k}": int(x) for k, x in enumerate(point.split(","))}
        names |= {"F": Fraction, "floor": floor}
        holding = (piece[0] for piece, where in zip(pieces, conditions) if eval(where, names))
        if sum(eval(compiled(expression), names) for expression in holding) != int(count):
            return False
    return True


def misses(ours: Run, peer: Run) -> list[str]:
    """10 times faster where barvinok takes over a second, else at most 0.1 s slower."""
    allowed = peer.seconds / 10 if peer.seconds > 1 else peer.seconds + 0.1
    slow = [f"over {allowed:.3g} s"] * (peer.answer is not None and ours.seconds > allowed)
    long = peer.answer is not None and len(ours.answer) > 2 * len(peer.answer)
    return slow + ["over twice the length"] * long


def main(bench: Bench) -> int:
    bench = bench.beside("parametric")
    print_head("Family", "Pieces", "lattepy", "barvinok", "Characters", "barvinok's", "Misses")
    failed = False

    def report(label: str, ours: Run, peer: Run, fields: list[str]) -> bool:
        text = ours.answer or ""
        faults = misses(ours, peer) if text and has_values(text, fields) else ["no right answer"]
        lengths = (f"{len(run.answer):,}" if run.answer else "" for run in (ours, peer))
        print_row(label, text.count(";") + bool(text), ours, peer, *lengths, ", ".join(faults))
        return bool(faults)

    for row in (bench.folder / "table.tsv").read_text().splitlines():
        name, parameters, extent, _, *fields = row.split("\t")
        line, no_peer = f"count --quiet --parameters={parameters}", Run(0, None)
        if extent == "all" and bench.only.search(name):
            attempts = (
                partial(bench.ours, f"{line} {name}"),
                partial(barvinok, bench, name, parameters),
            )
            failed |= report(name, *best_of(attempts, 0.5), fields)
        elif bench.only.search(name):
            flag = f"--chamber={fields[0].partition('=')[0]}"
            (ours,) = best_of([partial(bench.ours, f"{line} {flag} {name}")], 0.5)
            failed |= report(f"{name}, one chamber", ours, no_peer, fields[:1])
        if name in LONG_RUNS and bench.only.pattern == "all chambers":
            ours = bench.ours(f"{line} {name}", LONG_TIMEOUT)
            failed |= report(f"{name}, all chambers", ours, no_peer, fields)
    return int(failed)
