"""The jobs of cones that the first release may have begun, where a count would now make others.

That release gave up a conversion between facets and vertices sooner. What it knew of the two
decided which cones it took, and in which order it listed their edges.
"""

from collections.abc import Iterator

from lattepy.counting import costs
from lattepy.counting.barvinok.method import Cones, DualCones, HomogenizedCone, PrimalCones
from lattepy.counting.problem import Problem
from lattepy.geometry.body import Body
from lattepy.geometry.hull import Budget, within

CONVERSION = Budget(costs.LONG / 3, rays=100_000)  # more than that release could afford


def _candidates(problem: Problem) -> Iterator[Cones]:
    given = problem.body
    native: type[Cones]
    other: type[Cones]
    if given.given_by_facets:
        body = Body(given.dimension, given.facets(), None, given.use_cddlib)
        native, other, conversion = DualCones, PrimalCones, body.vertices
    else:
        body = Body(given.dimension, None, given.vertices(), given.use_cddlib)
        native, other, conversion = PrimalCones, DualCones, body.facets
    problem = Problem(body, problem.question, problem.runner, problem.attempt)
    yield native(problem)
    if within(conversion, CONVERSION):
        yield from (other(problem), native(problem))
        if problem.question.integral:
            yield HomogenizedCone(problem)


def begun_earlier(problem: Problem) -> Cones | None:
    return next((cones for cones in _candidates(problem) if cones.has_begun()), None)
