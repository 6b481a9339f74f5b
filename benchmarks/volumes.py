"""Volumes beside Normaliz and Qhull, from sparse rows, and their growth.

The status tells whether targets were met.
Our times are of a whole process. The peers' leave out Python's start-up and reading the file.
"""

from fractions import Fraction
from functools import partial
from math import isclose
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.growth import Family, growth
from benchmarks.instances import cloud, described, disguised, fence, sphere, tangents
from benchmarks.measure import Bench, methods_of, print_head, print_row, verdict
from lattepy.geometry.reduction import inequalities_of

VOLUME = "integrate --valuation=volume"
SETTINGS = ("", "SignedDec", "Descent", "Descent ExploitIsosMult", "NoDescent NoSignedDec")
SLACK = 0.1  # seconds behind Normaliz
QHULL_FACTOR = 10
DISGUISE_FACTOR, SPARSE_SECONDS = 2, 10
POINTS = ("sphere-3-5000", "cloud-3-50000", "decimals-4-400", "sphere-5-100")

GROWTH: list[Family] = [
    ("points on a sphere, dimension 3", "--vrep", partial(sphere, 3), 5000),
    ("points in a cube, dimension 3", "--vrep", partial(cloud, 3), 50_000),
    ("points on a sphere, dimension 4", "--vrep", partial(sphere, 4), 1000),
    ("points on a sphere, dimension 5", "--vrep", partial(sphere, 5), 200),
    ("digits of 400 points, dimension 4", "--vrep", partial(sphere, 4, 400), 15),
    ("tangents to a sphere, dimension 3", "", lambda count: tangents(3, count, 6), 300),
    ("digits of 21 tangents, dimension 6", "", partial(tangents, 6, 21), 15),
    ("elements of a fence", "", fence, 40),
]


def beside_normaliz(bench: Bench) -> bool:
    print_head("Instance", "lattepy", "Method", "Normaliz", "Its best settings", "Target")
    met = True
    for line, answer in bench.table("volume.tsv"):
        run, problem = bench.best(line), described(bench.folder / line.split()[-1])._asdict()
        rival, settings = bench.best_normaliz("Normaliz-volume", problem, SETTINGS, run)
        right = run.answer == answer and rival.answer in (None, answer)
        result = verdict(run.seconds <= rival.seconds + SLACK, right)
        name = line.removeprefix(VOLUME).replace("--vrep", "").strip()
        print_row(name, run, methods_of(run), rival, settings, result)
        met &= result == "met"
    return met


def beside_qhull(bench: Bench) -> bool:
    print_head("Points", "lattepy", "Start-up", "Qhull", "Times Qhull's", "Target")
    start_up, met = bench.best(f"{VOLUME} triangle"), True
    for name in filter(bench.only.search, POINTS):
        points = [[x / q for x in p] for q, *p in described(bench.folder / f"{name}.vrep").rows]
        run = bench.best(f"{VOLUME} --vrep {name}.vrep")
        tries = [bench.peer("Qhull", {"points": points}, 60) for _ in range(3)]
        rival = min(tries, key=lambda each: each.seconds)
        right = isclose(Fraction(run.answer or 0), float(rival.answer or "nan"), rel_tol=1e-6)
        ratio = (run.seconds - start_up.seconds) / rival.seconds
        result = verdict(ratio <= QHULL_FACTOR, right)
        print_row(name, run, start_up, rival, f"{ratio:.1f}", result)
        met &= result == "met"
    return met


def from_the_rows(bench: Bench) -> bool:
    """Orders and cut boxes, as they are given and with implied rows in other coordinates."""
    print_head("Instance", "lattepy", "Method", "Memory", "Disguised", "Target")
    bench, met = bench.beside("sparse"), True
    for line, answer in bench.table("sparse.tsv"):
        if not line.startswith(VOLUME):
            continue
        name = line.split()[-1]
        with TemporaryDirectory() as scratch:
            polytope = inequalities_of(described(bench.folder / name))
            (path := Path(scratch, name)).write_text(disguised(polytope))
            run, other = bench.best(line), bench.best(f"{VOLUME} {path}")
        quick = other.seconds <= DISGUISE_FACTOR * run.seconds + SLACK
        right = run.answer == other.answer == answer
        result = verdict(quick and run.seconds <= SPARSE_SECONDS, right)
        print_row(name, run, methods_of(run), f"{run.megabytes:.0f} MB", other, result)
        met &= result == "met"
    return met


def main(bench: Bench) -> int:
    bench, met = bench.beside("frontier"), []
    for table in (beside_normaliz, beside_qhull, from_the_rows, partial(growth, VOLUME, GROWTH)):
        met.append(table(bench))
        print()
    return int(not all(met))
