"""Instances that are made here, and the peers' view of any instance."""

import random
from collections.abc import Sequence
from itertools import product
from math import hypot
from pathlib import Path

from lattepy.geometry.polyhedron import Description, Generators, Inequalities, dilated
from lattepy.geometry.reduction import inequalities_of
from lattepy.io.matrices import read_table
from lattepy.io.text import read_text

Rows = list[list[int]]


def matrix(rows: Sequence[Sequence[int]]) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in ((len(rows), len(rows[0])), *rows))


def birkhoff(n: int) -> str:
    cells = list(product(range(n), repeat=2))
    sums = [[1, *(-(cell[axis] == k) for cell in cells)] for axis in (0, 1) for k in range(n)]
    lists = (
        f"{word} {count} {' '.join(map(str, range(1, count + 1)))}\n"
        for word, count in (("linearity", 2 * n), ("nonnegative", n * n))
    )
    return matrix(sums) + "".join(lists)


def two_tetrahedra() -> str:
    """A 6-dimensional polytope with 16 vertices, combinatorially a product of tetrahedra."""
    signs = [[1, *(int(i == k) for k in range(6))] for i in range(6)]
    return matrix([*signs, [3, -1, -1, -1, 0, 0, 0], [9, -1, 0, 0, -1, -1, -1]])


def dense_polynomial(variables: int, degree: int) -> str:
    rng = random.Random(1)
    exponents = (m for m in product(range(degree + 1), repeat=variables) if sum(m) <= degree)
    return str([[rng.randint(1, 100), list(m)] for m in exponents]).replace(" ", "") + "\n"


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


GENERATED = {
    "triangle": lambda: matrix([[0, 1, 0], [0, 0, 1], [6, -2, -3]]),
    "birkhoff-5": lambda: birkhoff(5),
    "six-dimensional": two_tetrahedra,
    "degree-2": lambda: dense_polynomial(2, 2),
    "degree-10": lambda: dense_polynomial(6, 10),
}


def fence(d: int) -> Rows:
    """The order polytope of x1 < x2 > x3 < ..."""
    units = [[int(k == j) for k in range(d)] for j in range(d)]
    steps = [[(-1) ** j * (y - x) for x, y in zip(*units[j : j + 2])] for j in range(d - 1)]
    return [*([0, *a] for a in units + steps), *([1, *(-x for x in a)] for a in units)]


def disguised(polytope: Inequalities) -> str:
    """A file of the polytope with implied rows, all shuffled, reflected and translated."""
    rng, d = random.Random(1), polytope.dimension
    implied = ([*map(sum, zip(*rng.sample(polytope.rows, 3)))] for _ in range(d))
    opposite = ([-x for x in row] for row in polytope.equations)
    rows = [*polytope.rows, *implied, *polytope.equations, *opposite]
    axes = [(k, rng.choice([1, -1]), rng.randrange(10**6)) for k in rng.sample(range(d), d)]
    return matrix(
        [
            [b + sum(a[k] * move for k, _, move in axes), *(a[k] * sign for k, sign, _ in axes)]
            for b, *a in rng.sample(rows, len(rows))
        ]
    )


def described(path: Path) -> Description:
    return read_table(read_text(str(path)), path.suffix == ".vrep").description()


def problem(words: Sequence[str], folder: Path) -> dict[str, object]:
    """What a `count` command asks, as plain data for peer.py."""
    polyhedron = read_table(read_text(str(folder / words[-1])), "--vrep" in words).description()
    for word in words:
        if word.startswith("--dilation="):
            polyhedron = dilated(polyhedron, int(word.partition("=")[2]))
    if "--ehrhart-polynomial" in words and isinstance(polyhedron, Generators):
        return {"vertices": polyhedron.rows}
    return inequalities_of(polyhedron)._asdict()
