"""Recognizing a list of cones as a subdivision of one cone."""

from collections.abc import Sequence
from fractions import Fraction
from math import prod

from lattepy.cones.triangulation import bases, system_of
from lattepy.geometry.body import cone_piece
from lattepy.geometry.cone_lists import ListedCone
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import Matrix, Vector, distinct_directions, dot


def _volume(rays: Matrix, height: Vector) -> Fraction:
    """Of the cone's part below height 1, up to a constant factor."""
    system = system_of(cone_piece(False, rays))
    heights = [dot(height, row[1:]) for row in system.rows]
    simplices = (Fraction(b.det, prod(heights[i] for i in b.tight[1:])) for b in bases(system))
    return sum(simplices, Fraction())


def merged(cones: Sequence[ListedCone], dual: bool) -> Sequence[ListedCone]:
    """One cone if these subdivide it, or with `dual` if their duals subdivide its dual.

    Adding the closed parts would count their common faces twice. Other lists stay as they are.
    """
    if len(cones) == 1 or any(cone.coefficient != 1 for cone in cones):
        return cones
    parts = [cone.generators(dual) for cone in cones]
    whole = distinct_directions(ray for part in parts for ray in part)
    positive = Program(len(whole[0]), [(-1, *ray) for ray in whole])
    if not positive.feasible:
        return cones
    height = positive.vertex()[1:]
    if sum(_volume(part, height) for part in parts) != _volume(whole, height):
        return cones
    return [cones[0]._replace(rays=() if dual else whole, normals=whole if dual else ())]
