"""The integral over one simplex or cone, exactly. kernel/vector/integrals.pxi is the twin."""

from collections.abc import Sequence
from math import comb, factorial, lcm, prod

from lattepy.cones.triangulation import System
from lattepy.errors import NotGeneric
from lattepy.geometry.tableau import Basis
from lattepy.geometry.vectors import Matrix, Vector, combination, dot, negated
from lattepy.integration.integrand import Fractions, Part
from lattepy.light import NamedTuple


def over_simplex(parts: Sequence[Part], vertices: Matrix, det: int) -> Fractions:
    """z^m integrates to d! vol m! / (|m| + d)! [t^m] 1 / prod(1 - <t, z(vertex)>)."""
    heights = [vertex[0] for vertex in vertices]
    for part in parts:
        if part.forms:
            common = lcm(*heights)
            points = [[dot(form, v) * (common // v[0]) for form in part.forms] for v in vertices]
            values = part.pairing.pair(points)
        else:
            common, values = 1, [part.terms[()]]
        total, denominator = part.by_degree(values, common, len(vertices) - 1)
        yield det * total, prod(heights) * denominator


class FormOnCone(NamedTuple):
    """A form's value at a cone's vertex, times a denominator, and its values on the rays."""

    vertex: int
    rays: Vector


def _polynomial_on_cone(
    part: Part, generic: FormOnCone, forms: list[FormOnCone], q: int
) -> tuple[int, int]:
    """Brion's formula for the power of generic + sum t_k form_k, expanded around t = 0.

    The sum over all cones is a polynomial in t, whose top coefficients are the integrals of
    the monomials. Only the generic form divides, so a form may well vanish on an edge.
    """
    d = len(generic.rays)
    if forms:
        common, rays = lcm(*generic.rays), zip(*(form.rays for form in forms))
        divisors = [[-x * (common // c) for x in ray] for c, ray in zip(generic.rays, rays)]
        factor = [generic.vertex, *(common * form.vertex for form in forms)]
        values = part.pairing.pair(divisors, factor, d)
    else:  # a constant: Lawrence's formula for the volume
        common, values = 1, [part.terms[()] * generic.vertex**d]
    total, denominator = part.by_degree(values, common * q, d)
    return total, denominator * prod(negated(generic.rays))


def _powers_on_cone(part: Part, generic: FormOnCone, form: FormOnCone, q: int) -> tuple[int, int]:
    """Brion's formula for the powers of form + e generic, of which the term free of e counts.

    Each edge that the form vanishes on raises the order of the pole at e = 0 by one.
    """
    d, pairs = len(form.rays), list(zip(form.rays, generic.rays))
    order = form.rays.count(0)
    common = prod(filter(None, form.rays))
    series = [1] + [0] * order  # of 1 / prod(1 + e c / a), in powers of e / common
    for a, c in pairs:
        for k in range(1, order + 1 if a else 0):
            series[k] -= c * (common // a) * series[k - 1]
    values = [0] * (part.degree + 1)
    for (power,), coefficient in part.terms.items():
        n = power + d
        binomials = (
            comb(n, k) * form.vertex ** (n - k) * (common * generic.vertex) ** k
            for k in range(order + 1)
        )
        values[power] = coefficient * factorial(power) * dot(binomials, reversed(series))
    total, denominator = part.by_degree(values, q, d)
    return total, denominator * common**order * prod(-(a or c) for a, c in pairs)


def over_cone(parts: Sequence[Part], system: System, basis: Basis, line: Vector) -> Fractions:
    """The rays are the columns of a tableau, of determinant det^(d - 1). `line` is the generic
    form's, as a line of that tableau.

    Both formulas leave out their factor 1 / q^d, most of which that cancels.
    """
    q = system.shrink * basis.det
    units = system.unit_lines(basis) if any(part.forms for part in parts) else []

    def on_cone(constant: int, values: Vector) -> FormOnCone:
        return FormOnCone(constant * q + system.stretch * values[0], values[1:])

    generic = on_cone(0, line)
    if not all(generic.rays):
        raise NotGeneric("the generic form vanishes on a ray")
    for part in parts:
        forms = [on_cone(form[0], combination(form[1:], units)) for form in part.forms]
        if len(forms) == 1:
            total, denominator = _powers_on_cone(part, generic, forms[0], q)
        else:
            total, denominator = _polynomial_on_cone(part, generic, forms, q)
        yield total, denominator * basis.det * system.shrink**system.dimension
