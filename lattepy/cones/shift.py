"""Koeppe's explicit irrational shift (2007), in exact rationals."""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, factorial, floor, isqrt, lcm, log2, prod

from lattepy.geometry.body import finite
from lattepy.geometry.rationals import cleared
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import Matrix, Vector, bit_size, dot
from lattepy.light import NamedTuple

Point = Sequence[Fraction]


class Cube(NamedTuple):
    """Anywhere inside, the apex gives the cone the same lattice points."""

    centre: Point
    radius: Fraction


def _levels(normals: Matrix, apex: Point, interior: bool) -> list[int]:
    """The least value that each inner normal takes on the cone's lattice points."""
    values = [sum((x * y for x, y in zip(normal, apex)), Fraction()) for normal in normals]
    return [floor(value) + 1 if interior else ceil(value) for value in values]


def _norm(normal: Vector) -> int:
    return sum(map(abs, normal))


def simplicial_stability_cube(rays: Matrix, normals: Matrix, levels: Vector) -> Cube:
    """Centred half a level outside each facet. Normal i is zero on every ray but ray i."""
    weights = [
        Fraction(2 * level - 1, 2 * dot(normal, ray))
        for level, normal, ray in zip(levels, normals, rays)
    ]
    centre = [sum((w * x for w, x in zip(weights, column)), Fraction()) for column in zip(*rays)]
    return Cube(centre, Fraction(1, 2 * max(map(_norm, normals))))


def general_stability_cube(normals: Matrix, levels: Vector) -> Cube:
    """The largest cube with level - 1 <= <normal, x> <= level, by linear programming."""
    dimension = len(normals[0])
    rows = []
    for normal, level in zip(normals, levels):
        rows.append([1 - level, *normal, -_norm(normal)])
        rows.append([level, *(-x for x in normal), -_norm(normal)])
    program = Program(dimension + 1, rows)
    finite(program.extreme(len(rows) + dimension, 1))
    denominator, *numerators = program.vertex()
    *centre, radius = (Fraction(x, denominator) for x in numerators)
    return Cube(centre, radius)


def hadamard_bound(rays: Matrix) -> int:
    """At least the index of every simplicial cone on these rays."""
    squares = sorted((dot(ray, ray) for ray in rays), reverse=True)
    return isqrt(prod(squares[: len(rays[0])])) + 1


def decomposition_depth(index: int, dimension: int) -> int:
    if index < 2 or dimension < 2:
        return 1
    return floor(1 + log2(log2(index)) / log2(dimension / (dimension - 1)))


def irrational_point(cube: Cube, rays: Matrix) -> Point:
    """A point of the cube on no integer hyperplane with a normal as short as a subcone's."""
    d = len(cube.centre)
    depth = decomposition_depth(hadamard_bound(rays), d)
    longest_normal = factorial(d - 1) * (d**depth << bit_size(rays)) ** (d - 1)
    r = lcm(cleared(cube.centre)[1], floor(1 / cube.radius) + 1)
    return [x + Fraction(1, r * (4 * longest_normal) ** k) for k, x in enumerate(cube.centre, 1)]


def shifted_apex(
    rays: Matrix, normals: Matrix, apex: tuple[Vector, int], interior: bool, near_apex: bool
) -> tuple[Vector, int]:
    """An irrational apex that keeps the cone's lattice points, as numerators and denominator.

    With `near_apex`, the apex must be 0, and the result's first coordinate is in (-1, 1).
    """
    levels = _levels(normals, [Fraction(x, apex[1]) for x in apex[0]], interior)
    if len(rays) == len(apex[0]):
        normals, levels = _matched(rays, normals, levels)
        cube = simplicial_stability_cube(rays, normals, levels)
    else:
        cube = general_stability_cube(normals, levels)
    numerators, denominator = cleared(irrational_point(cube, rays))
    if near_apex:  # the stable apexes form a convex set with 0 on its boundary
        denominator *= abs(numerators[0]) // denominator + 1
    return numerators, denominator


def _matched(rays: Matrix, normals: Matrix, levels: Vector) -> tuple[Matrix, list[int]]:
    order = [next(i for i, normal in enumerate(normals) if dot(normal, ray)) for ray in rays]
    return [normals[i] for i in order], [levels[i] for i in order]
