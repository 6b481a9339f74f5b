"""What is to be integrated, and what a method of integration is."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from operator import floordiv

from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body, Box
from lattepy.geometry.polyhedron import Description
from lattepy.geometry.vectors import Matrix
from lattepy.integration import costs
from lattepy.integration.integrand import Part
from lattepy.light import TYPE_CHECKING

if TYPE_CHECKING:
    from lattepy.geometry.race import Race
    from lattepy.kernel.exact import Boundary, DoubleDescription


class TooFewPrimes(Exception):
    """The vertices' common denominator is longer than was foreseen."""

    def __init__(self, common: int) -> None:
        self.common = common


class Problem:
    """An integral over a bounded body of dimension 1 or more.

    The body is the polytope that `description` gives, times `period`, in the lattice of its
    affine hull. Its vertices may include other points. The parts of a volume are the constant 1.
    """

    def __init__(
        self,
        description: Description,
        body: Body,
        period: int,
        parts: Sequence[Part],
        runner: Runner,
        name: str | None,
        frame: Matrix | None = None,
    ) -> None:
        self.description, self.body, self.period = description, body, period
        self.parts, self.runner = parts, runner
        self.frame = frame  # of the reduction, unless the description is the body's own
        self.name = name  # of the method, if one was asked for
        self.rows = body.facets() if body.given_by_facets else body.vertices()
        self.is_volume = not any(part.forms for part in parts)
        self.hull: Boundary | DoubleDescription | None = None  # of the given rows, once found

    @cached_property
    def box(self) -> Box:
        """As the body's, but quick for many points."""
        if self.body.given_by_facets:
            return self.body.box()
        heights, *columns = zip(*self.body.vertices())
        floors = ([*map(floordiv, column, heights)] for column in columns)
        return [(min(each), max(each) + 1) for each in floors]

    @cached_property
    def race(self) -> "Race":
        from lattepy.geometry.race import Race

        return Race(self.rows, costs.MOST_RAYS)

    def seek_hull(self, work: float) -> None:
        """Go on with the conversion to the other description, up to this much work in all."""
        if self.hull is None and work >= costs.LOADING * len(self.rows) * self.body.dimension:
            self.hull = self.race.hull(min(work, costs.MOST_CONVERSION))

    def affords_both(self, limit: float) -> bool:
        """Whether both the facets and the vertices can be had in a share of the limit."""
        body, work = self.body, costs.SHARE * limit
        if body.known_facets is None or body.known_vertices is None:
            if limit <= costs.GOOD_ENOUGH:
                return False
            if len(self.rows) == body.dimension + 1:  # a simplex needs no search
                return bool(body.facets() and body.vertices())
            self.seek_hull(work)
            if self.hull is None or len(self.hull) * body.dimension * costs.LOADING > work:
                return False
            if body.given_by_facets:
                body.known_vertices = sorted(self.hull.facets())
            else:
                body.known_facets = sorted(self.hull.facets())
        return True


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

    def integrals(self) -> list[Fraction]:
        return [self.integral()]
