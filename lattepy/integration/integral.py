"""Exact integrals, over a triangulation of the polytope or over its vertex cones.

Both read the bases that `count` reads. Measure is the lattice measure of the affine hull.
"""

from collections.abc import Sequence
from fractions import Fraction

from lattepy.errors import LimitError, OptionError
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.reduction import Reduced, require_bounded
from lattepy.integration.by_cones import over_cones
from lattepy.integration.by_simplices import over_simplices
from lattepy.integration.fraction_sum import fraction_sum
from lattepy.integration.integrand import FormPolynomial, Part
from lattepy.limits import MOST_DEGREE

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
