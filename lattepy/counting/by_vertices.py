"""Enumeration in the hull of the vertices, as a method of counting."""

from lattepy.counting.problem import CountJob, TreeMethod

LEAST_DIMENSION = 5  # below it the facets are never many more than the vertices squared
SET_UP_WORK = 200  # for each vertex and pair of coordinates
MOST_DIMENSIONS = 300  # the bases of all levels hold d^3 numbers


class HullEnumeration(TreeMethod):
    needs_facets = False

    def applies(self, rival: float) -> bool:
        problem, d = self.problem, self.problem.body.dimension
        return (
            problem.question.dilations == 1
            and not problem.options.substitution
            and LEAST_DIMENSION <= d <= MOST_DIMENSIONS
            and not problem.by_facets
            and SET_UP_WORK * len(problem.body.vertices()) * d * d < rival
        )

    def build(self) -> CountJob:
        from lattepy.counting.hull_enumeration import hull_job

        return hull_job(self.problem.body.vertices(), self.problem.question.interior)
