"""Volumes beside Normaliz and Qhull, and their growth. The status tells whether targets were met.

Our times are of a whole process. The peers' leave out Python's start-up and reading the file.
"""

import json
import random
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import hypot, isclose
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.instances import matrix
from benchmarks.measure import CORES, OURS, Bench, Run, best_of, print_head, print_row, run_once
from lattepy.geometry.polyhedron import Description
from lattepy.io.matrices import read_table
from lattepy.io.text import read_text

VOLUME = "integrate --valuation=volume"
SETTINGS = ("", "SignedDec", "Descent", "Descent ExploitIsosMult", "NoDescent NoSignedDec")
PEER_SECONDS = 5
SLACK = 0.1  # seconds behind Normaliz
QHULL_FACTOR = 10
POINTS = ("sphere-3-5000", "cloud-3-50000", "decimals-4-400", "sphere-5-100")

Rows = list[list[int]]


def sphere(d: int, count: int, digits: int = 6) -> Rows:
    rng, rows = random.Random(1), []
    for _ in range(count):
        x = [rng.gauss(0, 1) for _ in range(d)]
        leading = (round(10**6 * each / hypot(*x)) for each in x)
        unit = 10 ** (digits - 6)
        rows.append([1, *(each * unit + rng.randrange(unit) for each in leading)])
    return rows


def cloud(d: int, count: int) -> Rows:
    rng = random.Random(1)
    return [[1, *(rng.randrange(10**6) for _ in range(d))] for _ in range(count)]


def tangents(d: int, count: int, digits: int) -> Rows:
    return [[10**digits, *row[1:]] for row in sphere(d, count, digits)]


GROWTH: list[tuple[str, str, Callable[[int], Rows], int]] = [
    ("points on a sphere, dimension 3", "--vrep", partial(sphere, 3), 5000),
    ("points in a cube, dimension 3", "--vrep", partial(cloud, 3), 50_000),
    ("points on a sphere, dimension 4", "--vrep", partial(sphere, 4), 1000),
    ("points on a sphere, dimension 5", "--vrep", partial(sphere, 5), 200),
    ("digits of 400 points, dimension 4", "--vrep", partial(sphere, 4, 400), 15),
    ("tangents to a sphere, dimension 3", "", lambda count: tangents(3, count, 6), 300),
    ("digits of 20 tangents, dimension 6", "", partial(tangents, 6, 20), 15),
]


def peer(bench: Bench, name: str, problem: dict[str, object], timeout: float) -> Run:
    with TemporaryDirectory() as scratch:
        Path(scratch, "problem.json").write_text(json.dumps(problem))
        command = [str(bench.peers / "bin/python"), str(Path(__file__).with_name("peer.py")), name]
        run = run_once(command, Path(scratch), CORES[-1:], timeout, OURS)
    if run.answer is None:
        return run
    seconds, answer = run.output.splitlines()[-1].split(" ", 1)
    return run._replace(seconds=float(seconds), answer=answer.strip())


def described(path: Path) -> Description:
    return read_table(read_text(str(path)), path.suffix == ".vrep").description()


def best_normaliz(bench: Bench, path: Path) -> tuple[Run, str]:
    problem, runs, timeout = described(path)._asdict(), [], float(PEER_SECONDS)
    for settings in SETTINGS:
        run = peer(bench, "Normaliz-volume", problem | {"settings": settings.split()}, timeout)
        runs.append((run, settings or "default"))
        if run.answer is not None:
            timeout = min(timeout, run.seconds + 0.5)
    finished = [each for each in runs if each[0].answer is not None]
    return min(finished, key=lambda each: each[0].seconds, default=(runs[0][0], "all"))


def ours(bench: Bench, line: str) -> Run:
    return best_of([partial(bench.ours, line, 60)], 1)[0]


def beside_normaliz(bench: Bench) -> bool:
    print_head("Instance", "lattepy", "Method", "Normaliz", "Its best settings", "Target")
    met = True
    for row in (bench.folder / "volume.tsv").read_text().splitlines():
        line, expectation = row.split("\t")[:2]
        if not bench.only.search(line):
            continue
        run, answer = ours(bench, line), expectation.removeprefix("answer=")
        rival, settings = best_normaliz(bench, bench.folder / line.split()[-1])
        right = run.answer == answer and rival.answer in (None, answer)
        in_time = run.seconds <= rival.seconds + SLACK
        methods = [text[8:-1] for text in run.output.splitlines() if text.startswith("Method: ")]
        verdict = "ANSWERS DIFFER" if not right else "met" if in_time else "MISSED"
        name = line.removeprefix(VOLUME).replace("--vrep", "").strip()
        print_row(name, run, ", ".join(methods), rival, settings, verdict)
        met &= right and in_time
    return met


def beside_qhull(bench: Bench) -> bool:
    print_head("Points", "lattepy", "Start-up", "Qhull", "Times Qhull's", "Target")
    start_up, met = ours(bench, f"{VOLUME} triangle"), True
    for name in filter(bench.only.search, POINTS):
        points = [[x / q for x in p] for q, *p in described(bench.folder / f"{name}.vrep").rows]
        run = ours(bench, f"{VOLUME} --vrep {name}.vrep")
        tries = [peer(bench, "Qhull", {"points": points}, 60) for _ in range(3)]
        rival = min(tries, key=lambda each: each.seconds)
        right = isclose(Fraction(run.answer or 0), float(rival.answer or "nan"), rel_tol=1e-6)
        ratio = (run.seconds - start_up.seconds) / rival.seconds
        verdict = "ANSWERS DIFFER" if not right else "met" if ratio <= QHULL_FACTOR else "MISSED"
        print_row(name, run, start_up, rival, f"{ratio:.1f}", verdict)
        met &= verdict == "met"
    return met


def growth(bench: Bench) -> bool:
    print_head("What grows", "From", "Time", "At ten times", "Ratio", "Memory then")
    finished = True
    for title, flag, rows, size in GROWTH:
        if not bench.only.search(title):
            continue
        runs = []
        for each in (size, 10 * size):
            with TemporaryDirectory() as scratch:
                (path := Path(scratch, "input")).write_text(matrix(rows(each)))
                runs.append(ours(bench, f"{VOLUME} {flag} {path}"))
        ratio = runs[1].seconds / runs[0].seconds
        print_row(title, f"{size:,}", *runs, f"{ratio:.1f}", f"{runs[1].megabytes:.0f} MB")
        finished &= all(run.answer is not None for run in runs)
    return finished


def main(bench: Bench) -> int:
    bench, met = bench._replace(folder=bench.folder.parent / "frontier"), []
    for table in (beside_normaliz, beside_qhull, growth):
        met.append(table(bench))
        print()
    return int(not all(met))
