"""Barvinok's algorithm as methods of counting: one for each set of cones that it can start from."""

from lattepy.cones.plans import Plan, automatic_rule
from lattepy.counting import costs
from lattepy.counting.barvinok.job import CountingJob, counting_job
from lattepy.counting.problem import Problem, TreeMethod


class Cones(TreeMethod):
    homogenized = False

    def build(self) -> CountingJob:
        problem, question = self.problem, self.problem.question
        rule = automatic_rule(problem.bound, question.dilations > 1 and not question.integral)
        plan = Plan(self.needs_facets, self.homogenized, rule)
        return counting_job(
            problem.body, plan, question, problem.bound, problem.options, problem.attempt
        )

    def passes_trial(self) -> bool:
        """The job needs the box, for its primes."""
        return not self.problem.body.box_work and self.finishes_within(costs.TRIAL)


class DualCones(Cones):
    """The vertex cones, triangulated by a walk on the facets."""

    def applies(self, rival: float) -> bool:
        body = self.problem.body
        if rival <= body.box_work or not self.problem.affords_facets(rival):
            return False
        return not (
            self.problem.has_vertices
            and len(body.facets()) >= costs.LOPSIDED * len(body.vertices())
        )

    def cost(self, rival: float, rough: bool = False) -> float:
        """With no other cones to be had, and only a hopeless rival, a short job is just run."""
        if rival > costs.HOPELESS and not self.problem.has_vertices:
            if self.finishes_within(costs.SECOND_TRIAL):
                return 0
            return min(super().cost(costs.HOPELESS, rough), costs.HOPELESS)
        return super().cost(rival, rough)


class PrimalCones(Cones):
    """The vertex cones, each triangulated by its edges."""

    needs_facets = False

    def applies(self, rival: float) -> bool:
        problem, body = self.problem, self.problem.body
        if not problem.by_facets:
            return True
        return problem.has_vertices and len(body.vertices()) < len(body.facets())


class HomogenizedCone(Cones):
    """One triangulation of the polytope serves all dilations, if its vertices are integral."""

    needs_facets, homogenized = False, True

    def applies(self, rival: float) -> bool:
        problem = self.problem
        return (
            problem.question.integral
            and problem.has_vertices
            and all(vertex[0] == 1 for vertex in problem.body.vertices())
        )


def native_cones(problem: Problem) -> Cones:
    """Those that need no conversion of the polytope."""
    return (DualCones if problem.by_facets else PrimalCones)(problem)
