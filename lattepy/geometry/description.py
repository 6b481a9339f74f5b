"""Motzkin's double description method. kernel/exact/description.pxi is its compiled twin."""

from lattepy.geometry.simplex import Elimination, homogeneous
from lattepy.geometry.vectors import Matrix, dot, primitive, transposed

Rays = dict[tuple[int, ...], frozenset[int]]  # with the rows that each lies on


def first_rays(rows: Matrix) -> Rays:
    """Those of the simplicial cone of some independent rows."""
    simplex = Elimination(len(rows[0]), homogeneous(rows))
    tight, rays = simplex.tableau.tight[1:], transposed(simplex.coordinates())[1:]
    return {primitive(ray): frozenset(tight) - {row} for row, ray in zip(tight, rays)}


def cut(rays: Rays, rows: Matrix, row: int) -> Rays:
    """Two rays span an edge if no third lies on all the rows that they share."""
    values = {ray: dot(rows[row], ray) for ray in rays}
    kept = {ray: rays[ray] if x else rays[ray] | {row} for ray, x in values.items() if x >= 0}
    for outside in (ray for ray, x in values.items() if x < 0):
        for inside in (ray for ray, x in values.items() if x > 0):
            shared = rays[inside] & rays[outside]
            if sum(shared <= on for on in rays.values()) == 2:
                ray = [values[inside] * x - values[outside] * y for x, y in zip(outside, inside)]
                kept[primitive(ray)] = shared | {row}
    return kept


def double_description(rows: Matrix) -> list[tuple[int, ...]]:
    """The extreme rays of {x : <row, x> >= 0}, for rows of full rank.

    >>> double_description([(1, 0), (1, 2), (1, 1)])
    [(0, 1), (2, -1)]
    """
    rays = first_rays(rows)
    for row in range(len(rows)):
        if any(dot(rows[row], ray) < 0 for ray in rays):
            rays = cut(rays, rows, row)
    return sorted(rays)
