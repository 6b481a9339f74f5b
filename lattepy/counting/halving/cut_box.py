"""Seeing a box cut by one row in the facets of a body, whatever its coordinates."""

from fractions import Fraction
from math import gcd

from lattepy.geometry.simplex import Elimination
from lattepy.geometry.vectors import Matrix, Vector
from lattepy.light import NamedTuple


class CutBox(NamedTuple):
    """The y with <weights, y> = 0 in a box, of which a side may be open."""

    weights: Vector  # coprime
    sides: list[list[Fraction | None]]  # the lower and the upper bound of each coordinate
    lattice_index: int  # of the body's lattice among the integer points of the hyperplane


def cut_box(dimension: int, facets: Matrix) -> CutBox | None:
    """The bounded body as such a cut, if its facets have one direction more than its dimension.

    The coordinates y are the facets' primitive forms, and the weights are their one dependency.
    """
    if len(facets) > 2 * dimension + 2:
        return None
    sides: dict[Vector, list[Fraction | None]] = {}
    for b, *a in facets:
        factor = gcd(*a) if next(filter(None, a)) > 0 else -gcd(*a)
        form = (0, *(x // factor for x in a))
        sides.setdefault(form, [None, None])[factor < 0] = Fraction(-b, factor)
    if len(sides) != dimension + 1:
        return None
    tableau = Elimination(dimension, list(sides)).tableau
    (other,) = set(range(dimension + 1)).difference(tableau.tight)
    weights = dict(zip(tableau.tight[1:], tableau.row(other)[1:])) | {other: -tableau.det}
    index = gcd(*weights.values())
    return CutBox([weights[k] // index for k in sorted(weights)], list(sides.values()), index)
