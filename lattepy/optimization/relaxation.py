"""What the optimizers report besides an optimum: the linear program's, and the number of ties."""

from collections.abc import Sequence
from fractions import Fraction

from lattepy.geometry.body import Body
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.rationals import Rational, cleared
from lattepy.geometry.reduction import Reduced
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import Vector, combination, dot


def best_vertex(reduced: Reduced, cost: Sequence[Rational]) -> list[Fraction] | None:
    """A real point of greatest cost, if there is one."""
    body, frame = reduced
    assert isinstance(body, Body)
    vertex: Vector = [1]
    if body.dimension:
        costs = cleared(cost)[0]
        program = Program(body.dimension, body.facets(), [[dot(costs, row[1:]) for row in frame]])
        if program.objective(0, 1) is None:
            return None
        vertex = program.vertex()
    height, *point = combination(vertex, frame)
    return [Fraction(x, height) for x in point]


def level_set(reduced: Reduced, cost: Sequence[Rational], value: Rational) -> Inequalities:
    """The part of the body where the cost has this value. Its lattice points are the ties."""
    body, frame = reduced
    assert isinstance(body, Body)
    equation = cleared([-value, *cost])[0]
    return Inequalities(body.dimension, body.facets(), [[dot(equation, row) for row in frame]])
