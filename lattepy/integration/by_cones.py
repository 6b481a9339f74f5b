"""Integrals over the vertex cones, by Brion's theorem."""

from collections.abc import Sequence
from math import comb, factorial, lcm, prod

from lattepy.cones.triangulation import System, bases, system_of
from lattepy.execution.runner import Runner
from lattepy.execution.units import Draws
from lattepy.geometry.body import Body
from lattepy.geometry.vectors import Vector, combination, dot, negated
from lattepy.integration.integrand import Fractions, Part, metered
from lattepy.light import NamedTuple


def _count_if_generic(system: System, form: Vector) -> int:
    """The number of simplicial cones, or 0 if the form vanishes on a ray of one."""
    count = 0
    for basis in bases(system, [form]):
        count += 1
        if not all(basis.row(len(system.lines))[1:]):
            return 0
    return count


def _generic_form(system: System, seed: int) -> tuple[Vector, int]:
    """A short linear form that vanishes on no ray, and the number of cones."""
    draw, bits = Draws(seed), 4
    while True:
        form = [draw(2 << bits) - (1 << bits) for _ in range(system.dimension)]
        if count := _count_if_generic(system, form):
            return form, count
        bits += 4


class Corner(NamedTuple):
    """A form's value at a cone's vertex, times a denominator, and its values on the rays."""

    vertex: int
    rays: Vector


def _polynomial_on_cone(
    part: Part, generic: Corner, forms: list[Corner], q: int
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
    return total, denominator * q**d * prod(negated(generic.rays))


def _powers_on_cone(part: Part, generic: Corner, form: Corner, q: int) -> tuple[int, int]:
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
    values = [0] * (part.pairing.degree + 1)
    for (power,), coefficient in part.terms.items():
        n = power + d
        binomials = (
            comb(n, k) * form.vertex ** (n - k) * (common * generic.vertex) ** k
            for k in range(order + 1)
        )
        values[power] = coefficient * factorial(power) * dot(binomials, reversed(series))
    total, denominator = part.by_degree(values, q, d)
    return total, denominator * q**d * common**order * prod(-(a or c) for a, c in pairs)


def over_cones(body: Body, parts: Sequence[Part], runner: Runner) -> Fractions:
    """The rays are the columns of a tableau, of determinant det^(d - 1)."""
    system = system_of(body.vertex_pieces(dual=True)[0])
    direction, count = _generic_form(system, runner.options.seed)
    needs_rays = any(part.forms for part in parts)
    for basis in metered(bases(system, [direction]), runner, count):
        q = system.shrink * basis.det
        value, *on_rays = basis.row(len(system.lines))
        generic = Corner(system.stretch * value, on_rays)
        units = system.unit_lines(basis) if needs_rays else []
        for part in parts:
            lines = [(form[0], combination(form[1:], units)) for form in part.forms]
            forms = [Corner(b * q + system.stretch * line[0], line[1:]) for b, line in lines]
            if len(forms) == 1:
                total, denominator = _powers_on_cone(part, generic, forms[0], q)
            else:
                total, denominator = _polynomial_on_cone(part, generic, forms, q)
            yield basis.det ** (body.dimension - 1) * total, denominator
