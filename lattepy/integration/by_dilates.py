"""The volume as the leading coefficient of the sweep's counts of small dilates."""

from fractions import Fraction
from functools import cached_property
from math import inf

from lattepy.errors import GivesWay
from lattepy.geometry.polyhedron import Inequalities
from lattepy.integration import costs
from lattepy.integration.problem import Method
from lattepy.light import TYPE_CHECKING

if TYPE_CHECKING:
    from lattepy.counting.sweep.tries import Tries


class SmallDilates(Method):
    name = "sweep"
    found: Fraction | None = None

    def applies(self) -> bool:
        problem = self.problem
        return problem.is_volume and (problem.body.given_by_facets or problem.name == self.name)

    @cached_property
    def tries(self) -> "Tries":
        from lattepy.counting.sparse.source import Source, sparse
        from lattepy.counting.sweep.tries import Tries

        problem, body = self.problem, self.problem.body
        if isinstance(problem.description, Inequalities):
            source = Source(sparse(problem.description, problem.period), problem.frame)
        else:
            source = Source(sparse(Inequalities(body.dimension, body.facets()), 1), None)
        return Tries(source, body.dimension, "volume", problem.runner, problem.name == self.name)

    def cost(self, limit: float) -> float:
        """It is only tried where a matrix's unimodularity gives the period."""
        if self.problem.name == self.name:
            return 0
        if limit < costs.SWEEP_LIMIT or not self.tries.dilates.unimodular_period:
            return inf
        try:
            self.found = self.volume(max(limit, self.tries.noted_rival() or 0))
        except GivesWay:
            return inf
        return 0

    def volume(self, rival: float) -> Fraction:
        with self.tries.against(rival) as dilates:
            return Fraction(*dilates.volume())

    def integral(self) -> Fraction:
        return self.volume(inf) if self.found is None else self.found
