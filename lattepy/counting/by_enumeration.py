"""Enumeration as a method of counting."""

from lattepy.counting import costs
from lattepy.counting.enumeration import EnumerationJob, enumeration_job
from lattepy.counting.problem import TreeMethod
from lattepy.geometry.body import Body


class Enumeration(TreeMethod):
    def applies(self, rival: float) -> bool:
        problem, d = self.problem, self.problem.body.dimension
        return (
            problem.question.dilations == 1
            and not problem.options.substitution
            and problem.affords_facets(rival)
            and d * d * (len(problem.body.facets()) + d) <= costs.MOST_ENUMERATION_ENTRIES
        )

    def body(self) -> Body:
        return self.problem.body

    def build(self) -> EnumerationJob:
        runner = self.problem.runner
        has_begun = runner.has_begun if runner.resuming else None
        return enumeration_job(self.body(), self.problem.question.interior, has_begun)
