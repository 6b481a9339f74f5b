"""Barvinok's algorithm as methods of counting: one for each set of cones that it can start from."""

from collections.abc import Iterator
from math import inf

from lattepy.cones.plans import Plan, automatic_rule, named_plan
from lattepy.counting.barvinok.job import counting_job
from lattepy.counting.problem import CountJob, Problem, TreeMethod
from lattepy.execution.portfolio import Steps

ENTRY = 1500  # the work to set up an entry of a matrix of rows or edges
VERTEX = 100_000  # and each vertex's cone
AFTER_EDGES = 4  # times the work to find the edges is the first guess at the whole
SWELL = 2  # a hull on the way may have so many times the rays of the last
LEAST_CONVERSION = 5, 4  # the dimension, and the facets for each, at which vertices may be fewer


class Cones(TreeMethod):
    """The vertex cones or the homogenized cone, triangulated in the dual or in the primal."""

    dual, homogenized = True, False

    def plan(self) -> Plan:
        problem, question = self.problem, self.problem.question
        rule = automatic_rule(problem.bound, question.dilations > 1 and not question.integral)
        return Plan(self.dual, self.homogenized, rule)

    def prepare(self) -> Steps:
        body = self.problem.body
        yield from self.few_facets() if self.dual else self.vertices()
        rows = len(body.facets() if self.dual else body.vertices())
        work = body.box_work + ENTRY * rows * body.dimension
        if not (self.dual or self.homogenized):  # each vertex's edges are found among these
            others = min(rows, len(body.known_facets or ()) // 8 or rows)
            work += rows * (VERTEX + others * body.dimension * (ENTRY + 10 * others))
            self.left = AFTER_EDGES * work
        yield from self.afford(work)

    def build(self) -> CountJob | None:
        problem = self.problem
        return counting_job(
            problem.body,
            self.plan(),
            problem.question,
            problem.bound,
            problem.options,
            problem.attempt,
        ).resumed(problem.runner.has_begun)

    def begun_jobs(self) -> Iterator[CountJob | None]:
        if self.problem.body.given_by_facets == self.dual:
            yield self.build()


class DualCones(Cones):
    name = "vertex cones from the facets"


class PrimalCones(Cones):
    name, dual = "vertex cones from the edges", False

    def applies(self) -> bool:
        body, (dimension, facets) = self.problem.body, LEAST_CONVERSION
        return not body.given_by_facets or (
            body.dimension >= dimension and len(body.facets()) >= facets * body.dimension
        )

    def prepare(self) -> Steps:
        """From given facets, the vertices help only if they are fewer."""
        body = self.problem.body
        if body.given_by_facets:
            yield from self.vertices(most=SWELL * len(body.facets()))
            if len(body.vertices()) >= len(body.facets()):
                yield inf
        yield from super().prepare()


class HomogenizedCone(PrimalCones):
    """One triangulation of the polytope serves all dilations, if its vertices are integral."""

    name, homogenized = "the homogenized cone", True

    def applies(self) -> bool:
        return self.problem.question.integral and super().applies()

    def build(self) -> CountJob | None:
        integral = all(vertex[0] == 1 for vertex in self.problem.body.vertices())
        return super().build() if integral else None


class NamedCones(Cones):
    """The cones and the decomposition that the options name."""

    name = "the named decomposition"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.dual, self.homogenized, _ = self.plan()

    def plan(self) -> Plan:
        return named_plan(self.problem.options)

    def has_begun(self) -> bool:
        return True
