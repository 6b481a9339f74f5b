"""What is to be integrated, and what a method of integration is."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.hull import Budget, within
from lattepy.geometry.polyhedron import Description
from lattepy.integration import costs
from lattepy.integration.integrand import Part


class Problem:
    """An integral over a bounded body of dimension 1 or more.

    The body is the polytope that `description` gives, times `period`, in the lattice of its
    affine hull. The parts of a volume are the constant 1.
    """

    def __init__(
        self,
        description: Description,
        body: Body,
        period: int,
        parts: Sequence[Part],
        runner: Runner,
        name: str | None,
    ) -> None:
        self.description, self.body, self.period = description, body, period
        self.parts, self.runner = parts, runner
        self.name = name  # of the method, if one was asked for
        self.is_volume = not any(part.forms for part in parts)
        self.denied = costs.SHARE * costs.GOOD_ENOUGH  # the largest budget that did not convert

    def affords_facets(self, limit: float) -> bool:
        return self.body.known_facets is not None or self._affords(self.body.facets, limit)

    def affords_vertices(self, limit: float) -> bool:
        return self.body.known_vertices is not None or self._affords(self.body.vertices, limit)

    def _affords(self, conversion: Callable[[Budget], object], limit: float) -> bool:
        work = min(costs.SHARE * limit, costs.MOST_CONVERSION)
        if work < 2 * self.denied:
            return False
        self.denied = work
        return within(conversion, Budget(work, costs.MOST_RAYS))


class Method:
    """One way to solve a problem."""

    name: str  # which asks for it. Several ways may share one.

    def __init__(self, problem: Problem) -> None:
        self.problem = problem

    def applies(self) -> bool:
        """This takes next to no time."""
        return True

    def cost(self, limit: float) -> float:
        """An estimate of the work that is left; infinite if a share of the limit gives none.

        It is asked again with larger limits, until some method costs less than the limit.
        """
        raise NotImplementedError

    def integral(self) -> Fraction:
        """Over the body."""
        raise NotImplementedError
