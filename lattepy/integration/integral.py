"""Exact integrals, by the method that is named or else the fastest.

Measure is the lattice measure of the affine hull.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import inf, prod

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
    return integrate_all(description, reduced, [integrand], name, runner)[0]


def integrate_all(
    description: Description,
    reduced: Reduced | None,
    integrands: Sequence[Sequence[FormPolynomial]],
    name: str | None,
    runner: Runner,
) -> list[Fraction]:
    """The integral of each sum of polynomials, all from one pass over the polytope."""
    names = dict.fromkeys(kind.name for kind in METHODS)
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
        problem = Problem(description, body, reduced.period, parts, runner, name, frame)
        for k, value in zip(places, choose(problem).integrals()):
            results[k] = scale * value
        return results
    problem = Problem(description, body, reduced.period, [Part(ONE, frame)], runner, name, frame)
    volume = prod((choose(each).integrals()[0] for each in _factors(problem)), start=scale)
    for part in parts:
        results[places[part.integrand]] += Fraction(part.terms[()], part.denominator) * volume
    return results


def _factors(problem: Problem) -> list[Problem]:
    """The volume of a product is the product of the volumes."""
    if problem.name or problem.body.dimension < costs.PRODUCT_DIMENSION:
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
