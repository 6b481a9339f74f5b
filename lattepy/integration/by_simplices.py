"""Integrals over a triangulation of the polytope."""

from collections.abc import Sequence
from math import lcm, prod

from lattepy.cones.triangulation import bases, system_of
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.vectors import dot
from lattepy.integration.integrand import Fractions, Part, metered


def over_simplices(body: Body, parts: Sequence[Part], runner: Runner) -> Fractions:
    """On a simplex, z^m integrates to d! vol m! / (|m| + d)! [t^m] 1 / prod(1 - <t, z(vertex)>)."""
    system = system_of(body.homogenized_pieces(dual=False)[0])
    vertices = [row[1:] for row in system.rows]
    values = [[[dot(form, vertex) for form in part.forms] for vertex in vertices] for part in parts]
    for basis in metered(bases(system), runner):
        corners = basis.tight[1:]
        heights = [vertices[i][0] for i in corners]
        common = lcm(*heights)
        for part, at in zip(parts, values):
            points = [
                [x * (common // q) for x in at[i]] for i, q in zip(corners, heights) if part.forms
            ]
            total, denominator = part.by_degree(part.pairing.pair(points), common, body.dimension)
            yield basis.det * total, prod(heights) * denominator
