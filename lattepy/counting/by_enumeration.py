"""Enumeration as a method of counting."""

from lattepy.counting import costs
from lattepy.counting.enumeration import EnumerationJob, enumeration_job
from lattepy.counting.problem import TreeMethod


class Enumeration(TreeMethod):
    def applies(self, rival: float) -> bool:
        problem, d = self.problem, self.problem.body.dimension
        return (
            problem.question.dilations == 1
            and not problem.options.substitution
            and problem.affords_facets(rival)
            and d * d * (len(problem.body.facets()) + d) <= costs.MOST_ENUMERATION_ENTRIES
        )

    def build(self) -> EnumerationJob:
        """The first release's checkpoints are all in the rough basis."""
        body, interior, runner = (
            self.problem.body,
            self.problem.question.interior,
            self.problem.runner,
        )
        if runner.resuming and runner.has_begun(job := enumeration_job(body, interior, rough=True)):
            return job
        return enumeration_job(body, interior)
