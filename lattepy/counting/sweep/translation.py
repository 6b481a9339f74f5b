"""Finding the dilation that a translation hides: P = t Q + z has the counts of t Q."""

from collections.abc import Mapping
from math import gcd, lcm

from lattepy.counting.sparse.source import Source
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import negated

LEAST_CONSTANT = 8  # smaller ones hide no dilation that matters
MOST_VARIABLES = 40  # for a linear program


def _corner(source: Source) -> tuple[Mapping[int, int], int] | None:
    """A point where as many constraints meet as there are variables, over its least denominator."""
    bounds = {terms[0][0]: (-b, terms[0][1]) for b, terms, _ in source.unscaled if not terms[1:]}
    if len(bounds) == len(source.variables):
        common = lcm(*[a for _, a in bounds.values()])
        return {v: b * common // a for v, (b, a) in bounds.items()}, common
    if len(source.variables) > MOST_VARIABLES:
        return None
    d, rows, equations = source.unit_polytope()
    if not (program := Program(d, [*rows, *equations, *map(negated, equations)])).feasible:
        return None
    denominator, *point = program.vertex()
    common = gcd(denominator, *(point := [source.scale * x for x in point]))
    return dict(zip(source.variables, [x // common for x in point])), denominator // common


def untranslated(source: Source) -> Source:
    """A translate by an integer vector whose scale is larger, or else the source itself.

    A corner of t Q + z is t u + z. Its slacks are multiples of t, and modulo t it is z.
    """
    if max([abs(each.constant) for each in source.constraints]) < LEAST_CONSTANT:
        return source
    if (found := _corner(source)) is None:
        return source
    corner, denominator = found
    t = gcd(*[denominator * b + sum([a * corner[v] for v, a in x]) for b, x, _ in source.unscaled])
    while t and (common := gcd(t, denominator)) > 1:
        t //= common
    if t <= source.scale:
        return source
    inverse = pow(denominator, -1, t)
    z = corner if denominator == 1 else {v: x * inverse % t for v, x in corner.items()}
    moved = [
        each._replace(constant=each.constant + sum([a * z[v] for v, a in each.terms]))
        for each in source.unscaled
    ]
    translate = Source(moved, None)
    translate.flat = source.flat
    return translate
