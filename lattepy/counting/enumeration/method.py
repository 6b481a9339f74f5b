"""The three enumerations as methods of counting."""

from collections.abc import Iterator
from math import inf

from lattepy.counting import costs
from lattepy.counting.problem import CountJob, TreeMethod
from lattepy.execution.portfolio import Steps
from lattepy.geometry.body import Body

MOST_ENTRIES = 20_000_000  # in the tableaux of all levels
START, ENTRY = 1_000_000, 200  # the work to set up a search, and for each of those entries
WORD, ROW = 30, 5000  # on the facets an entry is a word, but each row is made in Python
HULL_DIMENSIONS = range(5, 301)  # below, facets are few; above, the bases of all levels are large
PROPAGATION_DIMENSION = 8  # in fewer variables, linear programs are cheap


class Enumeration(TreeMethod):
    name = "enumeration on the facets"

    def applies(self) -> bool:
        return self.problem.is_plain_count

    def prepare(self) -> Steps:
        yield from self.facets()
        body = self.problem.body
        entries = body.dimension**2 * (len(body.facets()) + body.dimension)
        if entries > MOST_ENTRIES and self.rival < inf:
            yield inf
        yield from self.afford(START + WORD * entries + ROW * len(body.facets()))

    def build(self) -> CountJob:
        """On a copy of the body, since the job depends on all that is known of that."""
        from lattepy.counting.enumeration.facets import enumeration_job
        from lattepy.counting.enumeration.symmetry import halved

        problem, body = self.problem, self.problem.body
        copy = Body(
            body.dimension, body.facets(), None if body.given_by_facets else body.vertices()
        )
        job = enumeration_job(copy, problem.question.interior, problem.has_begun)
        return job if problem.runner.has_begun(job) else halved(job)


class HullEnumeration(TreeMethod):
    name = "enumeration over the vertices"

    def applies(self) -> bool:
        problem, body = self.problem, self.problem.body
        by_vertices = not body.given_by_facets and body.dimension in HULL_DIMENSIONS
        return problem.is_plain_count and by_vertices

    def prepare(self) -> Steps:
        body = self.problem.body
        yield from self.afford(START + ENTRY * len(body.vertices()) * body.dimension**2)

    def build(self) -> CountJob:
        from lattepy.counting.enumeration.vertices import hull_job

        return hull_job(self.problem.body.vertices(), self.problem.question.interior)

    def begun_jobs(self) -> Iterator[CountJob]:
        yield self.build()


class Propagation(TreeMethod):
    name = "enumeration with propagated bounds"

    def applies(self) -> bool:
        return self.problem.is_plain_count and self.problem.has_sparse_rows

    def prepare(self) -> Steps:
        source = yield from self.sparse_source()
        if len(source.variables) < PROPAGATION_DIMENSION:
            yield inf
        yield from self.afford(costs.PRESOLVE_TERM * source.size)

    def build(self) -> CountJob | None:
        from lattepy.counting.enumeration.propagation import propagating_job

        problem = self.problem
        return propagating_job(problem.source, problem.question.interior, problem.has_begun)


ENUMERATIONS: list[type[TreeMethod]] = [Enumeration, HullEnumeration, Propagation]
