"""Exact integrals, by the method that is named or else the fastest.

Measure is the lattice measure of the affine hull.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import inf

from lattepy.errors import LimitError, OptionError
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.polyhedron import Description, Inequalities
from lattepy.geometry.reduction import Reduced, require_bounded
from lattepy.integration import costs
from lattepy.integration.integrand import ONE, FormPolynomial, Part
from lattepy.integration.methods import METHODS
from lattepy.integration.problem import Method, Problem
from lattepy.limits import MOST_DEGREE


def integrate(
    description: Description,
    reduced: Reduced | None,
    integrand: Sequence[FormPolynomial],
    name: str | None,
    runner: Runner,
) -> Fraction:
    names = dict.fromkeys(kind.name for kind in METHODS)
    if name not in (None, *names):
        raise OptionError(f"the method must be one of {', '.join(map(repr, names))}")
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
    factor = Fraction(1, reduced.period**body.dimension)
    if not any(part.forms for part in parts):
        factor *= sum(Fraction(part.terms[()], part.denominator) for part in parts)
        parts = [Part(ONE, frame)]
    for problem in _factors(Problem(description, body, reduced.period, parts, runner, name, frame)):
        factor *= choose(problem).integral()
    return factor


def _factors(problem: Problem) -> list[Problem]:
    """The volume of a product is the product of the volumes."""
    if problem.name or not problem.is_volume or problem.body.dimension < costs.PRODUCT_DIMENSION:
        return [problem]
    from lattepy.geometry.products import factors

    bodies, runner = factors(problem.body).values(), problem.runner
    if len(bodies) == 1:
        return [problem]
    runner.announce(f"a product of {len(bodies)} polytopes in separate variables")
    return [
        Problem(Inequalities(body.dimension, body.facets()), body, 1, problem.parts, runner, None)
        for body in bodies
    ]


def choose(problem: Problem) -> Method:
    """Ask each method for its cost, with a limit that grows until the cheapest is within it.

    So no step of the choice takes more than a share of what the computation will.
    """
    named = (kind(problem) for kind in METHODS if problem.name in (None, kind.name))
    methods = [method for method in named if method.applies()]
    if not methods:
        subject = "this volume" if problem.is_volume else "an integral"
        raise OptionError(f"the method {problem.name!r} does not apply to {subject}")
    best, least, limit = methods[0], inf, float(costs.GOOD_ENOUGH)
    while len(methods) > 1:
        for method in methods:
            if (cost := method.cost(min(limit, least))) < least:
                best, least = method, cost
            if least <= costs.GOOD_ENOUGH:
                break
        if least <= limit or limit >= costs.FOR_EVER:
            break
        limit = min(costs.GROWTH * limit, least)
    return best
