"""Exact integrals, by the method that is named or else the fastest.

Measure is the lattice measure of the affine hull.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import prod

from lattepy.errors import LimitError, OptionError
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.polyhedron import Description, Inequalities
from lattepy.geometry.reduction import Reduced, require_bounded
from lattepy.integration import costs
from lattepy.integration.integrand import ONE, FormPolynomial, Part
from lattepy.integration.methods import METHODS
from lattepy.integration.problem import Integral
from lattepy.limits import MOST_DEGREE


def integrate_all(
    description: Description,
    reduced: Reduced | None,
    integrands: Sequence[Sequence[FormPolynomial]],
    name: str | None,
    runner: Runner,
) -> list[Fraction]:
    """The integral of each sum of polynomials, all from one pass over the polytope."""
    names = dict.fromkeys(kind.keyword or kind.name for kind in METHODS)
    if name not in (None, *names):
        raise OptionError(f"the method must be one of {', '.join(map(repr, names))}")
    monomials = (m for integrand in integrands for _, terms in integrand for m in terms)
    if any(sum(monomial) > MOST_DEGREE for monomial in monomials):
        raise LimitError(f"the degree of an integrand is limited to {MOST_DEGREE}")
    results = [Fraction()] * len(integrands)
    if reduced is None:
        return results
    body, frame = reduced
    assert isinstance(body, Body)
    require_bounded(body)
    places = [k for k, integrand in enumerate(integrands) if any(terms for _, terms in integrand)]
    parts = [Part(p, frame, i) for i, k in enumerate(places) for p in integrands[k] if p.terms]
    if body.dimension == 0 or not parts:
        return results
    scale = Fraction(1, reduced.period**body.dimension)
    if any(part.forms for part in parts):
        integral = Integral(description, body, reduced.period, parts, runner, name, frame)
        for k, value in zip(places, _solved(integral)):
            results[k] = scale * value
        return results
    integral = Integral(description, body, reduced.period, [Part(ONE, frame)], runner, name, frame)
    volume = prod((_solved(each)[0] for each in _factors(integral)), start=scale)
    for part in parts:
        results[places[part.integrand]] += Fraction(part.terms[()], part.denominator) * volume
    return results


def _solved(integral: Integral) -> list[Fraction]:
    named = (
        kind(integral) for kind in METHODS if integral.name in (None, kind.keyword or kind.name)
    )
    methods = [each for each in named if each.applies()]
    if not methods:
        subject = "this volume" if integral.is_volume else "an integral"
        raise OptionError(f"the method {integral.name!r} does not apply to {subject}")
    values: list[Fraction] = integral.runner.solve(methods)
    return values


def _factors(integral: Integral) -> list[Integral]:
    """The volume of a product is the product of the volumes."""
    if integral.name or integral.body.dimension < costs.PRODUCT_DIMENSION:
        return [integral]
    from lattepy.geometry.products import factors

    bodies, runner = factors(integral.body).values(), integral.runner
    if len(bodies) == 1:
        return [integral]
    runner.announce(f"a product of {len(bodies)} polytopes in separate variables")
    return [
        Integral(Inequalities(body.dimension, body.facets()), body, 1, integral.parts, runner, None)
        for body in bodies
    ]
