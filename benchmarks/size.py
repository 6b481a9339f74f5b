"""Counts of large input beside Normaliz, and their growth. The status tells if targets were met."""

from functools import partial

from benchmarks.growth import Family, growth
from benchmarks.instances import Rows, cloud, described, sphere, tangents
from benchmarks.measure import Bench, methods_of, print_head, print_row, verdict
from benchmarks.volumes import SLACK
from lattepy.geometry.polyhedron import dilated

SETTINGS = ("", "Projection", "ProjectionFloat", "Projection NoLLL", "PrimalMode", "DualMode")


def around(radius: int, d: int, count: int, digits: int = 9) -> Rows:
    return [[radius * b, *a] for b, *a in tangents(d, count, digits)]


GROWTH: list[Family] = [
    ("edges of a polygon", "", partial(around, 10**5, 2), 5000),
    ("tangents to a sphere, dimension 3", "", partial(around, 20, 3), 2000),
    ("points on a circle", "--vrep", partial(sphere, 2, digits=9), 2000),
    ("points on a sphere, dimension 3", "--vrep", partial(sphere, 3), 1000),
    ("points in a cube, dimension 3", "--vrep", partial(cloud, 3), 50_000),
    ("digits of 600 tangents, dimension 4", "", partial(around, 6, 4, 600), 15),
    ("digits of a polygon with 200 edges", "", partial(around, 10**5, 2, 200), 15),
]


def beside_normaliz(bench: Bench) -> bool:
    print_head("Instance", "lattepy", "Method", "Normaliz", "Its best settings", "Target")
    met = True
    for line, count in bench.table("size.tsv"):
        if not count.isdigit():
            continue
        run, polytope = bench.best(line), described(bench.folder / line.split()[-1])
        for word in line.split():
            if word.startswith("--dilation="):
                polytope = dilated(polytope, int(word.partition("=")[2]))
        rival, settings = bench.best_normaliz("Normaliz-points", polytope._asdict(), SETTINGS, run)
        right = run.answer == count and rival.answer in (None, count)
        result = verdict(run.seconds <= rival.seconds + SLACK, right)
        name = line.removeprefix("count").replace("--vrep", "").strip()
        print_row(name, run, methods_of(run), rival, settings, result)
        met &= result == "met"
    return met


def main(bench: Bench) -> int:
    met = beside_normaliz(bench.beside("frontier"))
    print()
    return int(not (growth("count", GROWTH, bench) and met))
