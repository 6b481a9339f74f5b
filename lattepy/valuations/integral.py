"""Exact integrals, over a triangulation of the polytope or over its vertex cones.

Both read the bases that `count` reads. Measure is the lattice measure of the affine hull.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import comb, factorial, inf, lcm, prod

from lattepy.cones.triangulation import System, bases, system_of
from lattepy.errors import LimitError, OptionError
from lattepy.execution.runner import Runner
from lattepy.execution.units import Draws, Statistics
from lattepy.geometry.body import Body
from lattepy.geometry.rationals import Rational, cleared
from lattepy.geometry.reduction import Reduced, require_bounded
from lattepy.geometry.tableau import Basis
from lattepy.geometry.vectors import Matrix, Vector, combination, dot, negated
from lattepy.light import NamedTuple
from lattepy.limits import MOST_DEGREE
from lattepy.valuations.fraction_sum import fraction_sum
from lattepy.valuations.series import Monomial, Pairing

Fractions = Iterator[tuple[int, int]]


class FormPolynomial(NamedTuple):
    """A polynomial in some linear forms: the sum of terms[m] * prod(form_k(x)^m_k)."""

    forms: Sequence[Sequence[Rational]]
    terms: Mapping[Monomial, Rational]


def collected(
    products: Iterable[tuple[Rational, Iterable[tuple[int, Sequence[Rational]]]]],
) -> list[FormPolynomial]:
    """A sum of products of powers of forms, as one polynomial for each set of forms."""
    polynomials: dict[tuple[tuple[Rational, ...], ...], dict[Monomial, Rational]] = {}
    for coefficient, factors in products:
        powers: dict[tuple[Rational, ...], int] = {}
        for power, form in factors:
            powers[tuple(form)] = powers.get(tuple(form), 0) + power
        terms, monomial = polynomials.setdefault(tuple(powers), {}), tuple(powers.values())
        terms[monomial] = terms.get(monomial, 0) + coefficient
    return [FormPolynomial(*item) for item in polynomials.items()]


class Part:
    """A FormPolynomial on the body: integer affine forms and terms, over one denominator."""

    def __init__(self, polynomial: FormPolynomial, frame: Matrix) -> None:
        used = [k for k in range(len(polynomial.forms)) if any(m[k] for m in polynomial.terms)]
        forms = [cleared(polynomial.forms[k]) for k in used]
        scales = [scale * frame[0][0] for _, scale in forms]
        monomials = [tuple([m[k] for k in used]) for m in polynomial.terms]
        numerators, self.denominator = cleared(
            [
                Fraction(c, prod(map(pow, scales, m)))
                for m, c in zip(monomials, polynomial.terms.values())
            ]
        )
        self.forms = [[dot(form, row[1:]) for row in frame] for form, _ in forms]
        self.terms = dict(zip(monomials, numerators))
        self.pairing = Pairing(self.terms)

    def by_degree(self, values: Vector, scale: int, dimension: int) -> tuple[int, int]:
        """The sum of values[M] / (scale^M (M + dimension)!), over the denominator."""
        total = 0
        for degree, value in enumerate(values):
            total = total * scale * (degree + dimension) + value
        top = len(values) - 1
        return total, scale**top * factorial(top + dimension) * self.denominator


def _metered(stream: Iterator[Basis], runner: Runner, length: float = inf) -> Iterator[Basis]:
    done = accounted = 0
    for done, basis in enumerate(stream, 1):
        yield basis
        if runner.monitor.wants_progress:
            runner.tick(Statistics(1, 1), done / length)
            accounted = done
    runner.account(Statistics(done - accounted, done - accounted))


def over_simplices(body: Body, parts: Sequence[Part], runner: Runner) -> Fractions:
    """On a simplex, z^m integrates to d! vol m! / (|m| + d)! [t^m] 1 / prod(1 - <t, z(vertex)>)."""
    system = system_of(body.homogenized_pieces(dual=False)[0])
    vertices = [row[1:] for row in system.rows]
    values = [[[dot(form, vertex) for form in part.forms] for vertex in vertices] for part in parts]
    for basis in _metered(bases(system), runner):
        corners = basis.tight[1:]
        heights = [vertices[i][0] for i in corners]
        common = lcm(*heights)
        for part, at in zip(parts, values):
            points = [
                [x * (common // q) for x in at[i]] for i, q in zip(corners, heights) if part.forms
            ]
            total, denominator = part.by_degree(part.pairing.pair(points), common, body.dimension)
            yield basis.det * total, prod(heights) * denominator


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
    d, common = len(generic.rays), lcm(*generic.rays) if forms else 1
    divisors = [
        [-form.rays[i] * (common // c) for form in forms]
        for i, c in enumerate(generic.rays)
        if forms
    ]
    if forms:
        factor = [generic.vertex, *(common * form.vertex for form in forms)]
        values = part.pairing.pair(divisors, factor, d)
    else:
        values = [part.terms[()] * generic.vertex**d]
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
    """By Brion's theorem. The rays are the columns of a tableau, of determinant det^(d - 1)."""
    system = system_of(body.vertex_pieces(dual=True)[0])
    direction, count = _generic_form(system, runner.options.seed)
    needs_rays = any(part.forms for part in parts)
    for basis in _metered(bases(system, [direction]), runner, count):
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


METHODS = {"triangulation": over_simplices, "cones": over_cones}


def integrate(
    reduced: Reduced | None, integrand: Sequence[FormPolynomial], method: str | None, runner: Runner
) -> Fraction:
    """Without a method, the one that starts from the given description is used."""
    if method not in (None, *METHODS):
        raise OptionError(f"the method must be {' or '.join(map(repr, METHODS))}")
    if any(sum(monomial) > MOST_DEGREE for _, terms in integrand for monomial in terms):
        raise LimitError(f"the degree of an integrand is limited to {MOST_DEGREE}")
    if reduced is None:
        return Fraction()
    body, frame = reduced
    assert isinstance(body, Body)
    require_bounded(body)
    parts = [Part(polynomial, frame) for polynomial in integrand if polynomial.terms]
    if body.dimension == 0 or not parts:
        return Fraction()
    method = method or ("cones" if body.given_by_facets else "triangulation")
    runner.announce(method)
    scale: int = reduced.period**body.dimension
    return fraction_sum(METHODS[method](body, parts, runner)) / scale
