"""The jobs that a checkpoint may hold where a count would now begin with others.

A job depends on what was known of the body when it was made, and on the release that made it.
Whether both facets and vertices were known decided which cones were taken, and in which order
their edges were listed. An enumeration depended on where the body's linear program stood.
"""

from collections.abc import Iterator
from math import inf

from lattepy.counting.barvinok.method import DualCones, HomogenizedCone, PrimalCones
from lattepy.counting.enumeration.facets import enumeration_job
from lattepy.counting.enumeration.method import Enumeration
from lattepy.counting.problem import CountJob, Problem, TreeMethod
from lattepy.execution.portfolio import Steps
from lattepy.geometry.body import Body

CONVERSION = 3e10  # more work than a hull has had beside a rival


def _on(body: Body, problem: Problem) -> Iterator[CountJob | None]:
    """The jobs that need no more than is known of the body."""
    problem = Problem(body, problem.question, problem.runner, problem.attempt)
    if body.known_facets is not None:
        yield DualCones(problem).build()
    if body.known_vertices is not None:
        yield PrimalCones(problem).build()
        if problem.question.integral:
            yield HomogenizedCone(problem).build()
    if body.known_facets is not None and (method := Enumeration(problem)).applies():
        yield method.build()
        for boxed in (True, False):
            copy = body.fresh(body.use_cddlib)
            if not boxed or copy.bounded:
                yield enumeration_job(copy, problem.question.interior, problem.runner.has_begun)


class EarlierJob(TreeMethod):
    """Finishes whichever of those jobs the checkpoint holds, and begins none."""

    is_last_resort = True

    def begun_jobs(self) -> Iterator[CountJob | None]:
        given = self.problem.body
        by_facets = given.given_by_facets
        facets, vertices = (given.facets(), None) if by_facets else (None, given.vertices())
        body = Body(given.dimension, facets, vertices, given.use_cddlib)
        yield from _on(body, self.problem)
        if body.conversion.ends_within(CONVERSION):
            yield from _on(body, self.problem)

    def prepare(self) -> Steps:
        yield inf
