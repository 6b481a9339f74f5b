"""Thousands of reflexive polytopes through the Python interface, beside PyNormaliz and PALP."""

import json
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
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
from benchmarks.small_polytopes_peer import Vertices

QUESTIONS = {  # the settings with which Normaliz is fastest, and the flag of PALP's poly.x
    "count": ([], "-p"),
    "points": (["PrimalMode"], "-p"),
    "h_star": ([], None),
    "volume": ([], "-B"),
}
SPEED = 4  # times that of PyNormaliz
DILATIONS = (1, 4, 8)
SECONDS = 0.3  # for which a run is repeated


def library(
    python: Path | str, words: Sequence[object], polytopes: list[Vertices], cores: Sequence[int]
) -> Run:
    command = [python, Path(__file__).with_name("small_polytopes_peer.py"), *words]
    with TemporaryDirectory() as scratch:
        Path(scratch, "polytopes.json").write_text(json.dumps(polytopes))
        run = run_once([*map(str, command)], Path(scratch), cores, 120, OURS)
    if run.answer is None:
        return run
    seconds, answer = run.output.splitlines()[-2:]
    return run._replace(seconds=float(seconds), answer=answer)


def palp(question: str, flag: str, polytopes: list[Vertices]) -> Run:
    """One process for all, whose start and text are counted. It lists the points to count them."""
    with TemporaryDirectory() as scratch:
        rows = [row for p in polytopes for row in [[len(p), len(p[0])], *p]]
        Path(scratch, "input").write_text("".join(" ".join(map(str, r)) + "\n" for r in rows))
        run = run_once(["poly.x", flag, "input"], Path(scratch), CORES[-1:], 120, OURS)
    if question == "volume":
        return run._replace(answer=json.dumps([*map(int, re.findall(r"vol=(\d+)", run.output))]))
    lists = [*palp_points(run.output)]
    return run._replace(answer=json.dumps([*map(len if question == "count" else sorted, lists)]))


def palp_points(output: str) -> Iterator[list[tuple[int, ...]]]:
    """Few points are printed as columns, and many as rows."""
    for table in re.split(r"(?m)^.*Points of P.*\n", output)[1:]:
        rows = [tuple(map(int, line.split())) for line in table.splitlines()]
        yield rows if len(rows) > len(rows[0]) else list(zip(*rows))


def each(run: Run, polytopes: list[Vertices]) -> str:
    return str(run) if run.answer is None else f"{run.seconds / len(polytopes) * 1e6:.0f} µs"


def one_core(bench: Bench, families: dict[str, list[Vertices]]) -> Iterator[str]:
    print_head("For each polytope", "Time", "PyNormaliz", "Ratio", "Target", "", "PALP")
    for name, polytopes in families.items():
        for question, (settings, flag) in QUESTIONS.items():
            if not bench.only.search(title := f"`{question}`, {name}"):
                continue
            ways = [
                (sys.executable, ["lattepy", question, 1]),
                (bench.peers / "bin/python", ["Normaliz", question, 1, *settings]),
            ]
            attempts = [partial(library, *way, polytopes, CORES[-1:]) for way in ways]
            if flag and shutil.which("poly.x"):
                attempts.append(partial(palp, question, flag, polytopes))
            ours, normaliz, *others = runs = best_of(attempts, SECONDS)
            ratio = normaliz.seconds / ours.seconds
            agreed = ours.answer is not None and all(run.answer == ours.answer for run in runs)
            result = verdict(ratio >= SPEED, agreed)
            times = each(ours, polytopes), each(normaliz, polytopes)
            by_palp = each(others[0], polytopes) if others else ""
            print_row(title, *times, f"{ratio:.1f}", SPEED, result, by_palp)
            yield result


def threads(bench: Bench, name: str, polytopes: list[Vertices]) -> Iterator[str]:
    print_head("For each polytope", "One thread", f"{len(CORES)} threads", "Speed-up")
    for t in DILATIONS:
        if bench.only.search(title := f"`count` in a thread pool, {name} dilated by {t}"):
            dilates = [[[t * x for x in vertex] for vertex in p] for p in polytopes]
            ways = [["lattepy", "count", count] for count in (1, len(CORES))]
            attempts = [partial(library, sys.executable, way, dilates, CORES) for way in ways]
            one, many = best_of(attempts, SECONDS)
            result = verdict(True, one.answer is not None and one.answer == many.answer)
            gain = f"{one.seconds / many.seconds:.2f}" if result == "met" else result
            print_row(title, each(one, dilates), each(many, dilates), gain)
            yield result


def main(bench: Bench) -> int:
    families = json.loads((bench.beside("outside").folder / "reflexive.json").read_text())
    results = list(one_core(bench, families))
    print()
    results += threads(bench, "ks4", families["ks4"])
    return int(set(results) != {"met"})
