"""What is to be integrated, and what a method of integration is."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from operator import floordiv

from lattepy.execution.portfolio import Candidate, Steps
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body, Box
from lattepy.geometry.polyhedron import Description
from lattepy.geometry.vectors import Matrix
from lattepy.integration import costs
from lattepy.integration.integrand import Part
from lattepy.light import Any


class TooFewPrimes(Exception):
    """The vertices' common denominator is longer than was foreseen."""

    def __init__(self, common: int) -> None:
        self.common = common


class Integral:
    """The integral of one integrand or several, over a bounded body of dimension 1 or more.

    The body is the polytope that `description` gives, times `period`, in the lattice of its
    affine hull. Its vertices may include other points. The parts of a volume are the constant 1.
    """

    favourite: "Integration | None" = None  # a method that is known to be the one to run
    boxed_systems: Sequence[Any] = ()  # for Lasserre's recursion from either end, once found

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
        self.is_volume = not any(part.forms for part in parts)

    @cached_property
    def box(self) -> Box:
        """Integer bounds on the body's coordinates, found quickly even among many points."""
        if self.body.given_by_facets:
            return self.body.box()
        heights, *columns = zip(*self.body.vertices())
        floors = ([*map(floordiv, column, heights)] for column in columns)
        return [(min(each), max(each) + 1) for each in floors]


class Integration(Candidate):
    """One way to find an integral. Its result lists the values over the body, one an integrand."""

    keyword = ""  # the `method` that asks for it and others, if that is not its name
    handicap = 0  # lets the method that began go on, or first find the hull that it needs

    def __init__(self, integral: Integral) -> None:
        self.integral = integral
        self.saved_work = integral.runner.unclaimed_work  # by any method

    def prepare(self) -> Steps:
        """Do all that it takes to tell whether a checkpoint holds its work."""
        yield from ()

    def claim(self) -> Steps:
        """Take up what the checkpoint holds of its work, and return whether there is any."""
        yield from ()
        return False

    def solve(self) -> Steps:
        raise NotImplementedError

    def steps(self) -> Steps:
        yield from self.prepare()
        if not (self.saved_work and (yield from self.claim())):
            self.handicap = costs.HANDICAP * self.saved_work
        return (yield from self.solve())

    def foreseen(self) -> float:
        """The work that is left, as if there were no favourite."""
        left = super().estimate()
        if self.part and self.part is self.integral.body.conversion:
            return left + costs.AFTER_CONVERSION * (self.spent + left)
        return left

    def estimate(self) -> float:
        is_passed_over = self.integral.favourite not in (None, self)
        return max(self.foreseen(), costs.FOR_EVER if is_passed_over else self.handicap)

    def both_descriptions(self) -> Steps:
        """Wait until the body's facets and its vertices are known."""
        body = self.integral.body
        if body.known_facets is None or body.known_vertices is None:
            yield from self.afford(costs.IMPORT)
            yield from self.wait_for(body.conversion)


class JobIntegration(Integration):
    """A method that is one job, whose `integrals` turns its sums into the result."""

    job: Any = None

    def jobs(self) -> Iterator[Any]:
        """The job that it would run, and then the others that a checkpoint may hold of it."""
        raise NotImplementedError

    def claim(self) -> Steps:
        for job in self.jobs():
            if self.integral.runner.has_begun(job):
                self.job = job
                return True
            yield costs.FINGERPRINT
        return False

    def solve(self) -> Steps:
        job = self.job or next(self.jobs())
        if residues := job.arithmetic.residues:
            yield from self.afford(residues.start_work)
        return job.integrals((yield from self.integral.runner.steps(job, self)))
