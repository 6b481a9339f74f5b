"""The methods that an integral chooses among. A job is imported only when it is needed."""

from fractions import Fraction
from functools import cached_property
from math import inf, sqrt

from lattepy.cones.triangulation import System, system_of
from lattepy.errors import NotGeneric, VerificationError
from lattepy.execution.agenda import Agenda
from lattepy.execution.units import Draws, Job, Outcome, Statistics, add_sums
from lattepy.geometry.vectors import Matrix
from lattepy.integration import costs
from lattepy.integration.arithmetic import Arithmetic, arithmetic_for
from lattepy.integration.by_dilates import SmallDilates
from lattepy.integration.problem import Method, TooFewPrimes
from lattepy.integration.walks import Survey, WalkJob, least_step
from lattepy.light import TYPE_CHECKING

if TYPE_CHECKING:
    from lattepy.integration.boundary import Fan
    from lattepy.integration.faces import Lattice

ATTEMPTS = 8  # at a generic linear form


class Walking(Method):
    """Its terms are the bases of a reverse search, which needs no memory."""

    @cached_property
    def system(self) -> System:
        raise NotImplementedError

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.system)

    def may_be_within(self, limit: float, on_facets: bool) -> bool:
        """There are about as many bases as rows at the least, and a step reads every row."""
        body = self.problem.body
        if on_facets != body.given_by_facets:
            if not self.problem.affords_both(limit):
                return False
            limit *= costs.SHARE
        count = len(body.facets() if on_facets else body.vertices())
        if count * body.dimension * (costs.ENTRY + 10 * count) > limit:
            return False
        return count * least_step(self.system) <= limit


class VertexCones(Walking):
    name = "cones"

    @cached_property
    def system(self) -> System:
        return system_of(self.problem.body.vertex_pieces(dual=True)[0])

    @property
    def is_generic(self) -> bool:
        return self.problem.body.given_by_facets and self.survey.is_generic

    def arithmetic(self, attempt: int) -> Arithmetic:
        vertices = self.problem.body.known_vertices
        denominators = {v[0] for v in vertices} if vertices else self.survey.denominators()
        bases = (
            0 if self.is_generic else self.survey.bases
        )  # with none, primes never repay their start
        return arithmetic_for(self.problem, True, bases, denominators, attempt)

    @cached_property
    def work(self) -> float:
        return self.survey.work + self.arithmetic(0).work

    def cost(self, limit: float) -> float:
        """Generic facets make an answer as long as all the vertices, which no method escapes."""
        if not self.may_be_within(limit, on_facets=True):
            return inf
        return 0 if self.is_generic else self.work

    def integrals(self) -> list[Fraction]:
        runner, d, attempt = self.problem.runner, self.problem.body.dimension, 0
        while attempt < ATTEMPTS:
            arithmetic, draw = self.arithmetic(attempt), Draws(runner.options.seed + attempt)
            form = [draw(2**62 if arithmetic.residues else 2**32 << 8 * attempt) for _ in range(d)]
            try:
                sums = runner.run(WalkJob(self.name, self.system, form, arithmetic))
                return arithmetic.totals(sums)
            except TooFewPrimes as shortage:
                self.survey.missed.add(shortage.common)
            except NotGeneric:
                attempt += 1
        raise VerificationError("no generic linear form was found")


class OneJob(Method):
    head_start: Outcome | None = None

    def count(self) -> float:
        """Of the simplices, roughly."""
        raise NotImplementedError

    def vertices(self) -> Matrix:
        return self.problem.body.vertices()

    @cached_property
    def arithmetic(self) -> Arithmetic:
        denominators = {vertex[0] for vertex in self.vertices()}
        return arithmetic_for(self.problem, False, self.count(), denominators)

    @cached_property
    def job(self) -> Job:
        raise NotImplementedError

    def integrals(self) -> list[Fraction]:
        sums = self.problem.runner.run(self.job, self.head_start)
        return self.arithmetic.totals(sums)


class Racing(OneJob):
    """Samples of its tree can be wrong a hundredfold, so it is tried before it is estimated."""

    def race(self, limit: float) -> float:
        allowed = min(costs.SHARE * limit, costs.MOST_TRIAL)
        sums, done, agenda = self.head_start or ({}, Statistics(), Agenda.of(self.job.units()))
        worker = None
        while agenda and done.work < allowed:
            worker = worker or self.job.worker()
            more, spent, agenda = worker.advance(agenda, int(min(allowed - done.work, costs.SLICE)))
            add_sums(sums, more)
            done = done.plus(spent)
        self.head_start = Outcome(sums, done, agenda)
        return 0 if not agenda else self.sampled if allowed == costs.MOST_TRIAL else inf

    @cached_property
    def sampled(self) -> float:
        from lattepy.execution.estimate import estimate_work

        assert self.head_start is not None
        return estimate_work(self.job.worker(), self.head_start.agenda.units(), costs.FOR_EVER)


class WalkedSimplices(Walking, Racing):
    name = "triangulation"

    @cached_property
    def system(self) -> System:
        return system_of(self.problem.body.homogenized_pieces(dual=False)[0])

    def count(self) -> float:
        return self.survey.seen * (1 if self.survey.complete else costs.UNSEEN)

    @cached_property
    def job(self) -> Job:
        return WalkJob(self.name, self.system, (), self.arithmetic)

    def cost(self, limit: float) -> float:
        if not self.may_be_within(limit, on_facets=False):
            return inf
        return self.survey.work + self.arithmetic.work if self.survey.complete else self.race(limit)


class BoundarySimplices(OneJob):
    """The cones from one vertex over the boundary that Quickhull triangulates."""

    name = "triangulation"

    def applies(self) -> bool:
        body = self.problem.body
        return not body.given_by_facets and body.dimension <= costs.HULL_DIMENSION

    @cached_property
    def fan(self) -> "Fan":
        from lattepy.integration.boundary import fan_of

        return fan_of(self.problem.rows, self.problem.race.quickhull)

    def count(self) -> float:
        return len(self.fan.dets)

    def vertices(self) -> Matrix:
        return self.fan.vertices

    @cached_property
    def job(self) -> Job:
        from lattepy.integration.boundary import BoundaryJob

        return BoundaryJob(self.name, self.fan, self.arithmetic)

    @cached_property
    def arithmetic(self) -> Arithmetic:
        """The volume of a lattice polytope is just a sum of determinants."""
        if self.problem.is_volume and all(vertex[0] == 1 for vertex in self.vertices()):
            return Arithmetic(self.problem.parts)
        return super().arithmetic

    def cost(self, limit: float) -> float:
        """Finding the boundary is most of the work, and so may take all of the limit."""
        problem, body = self.problem, self.problem.body
        if len(problem.rows) <= 2 * body.dimension + 2 and limit <= costs.GOOD_ENOUGH:
            return inf  # a walk is likely to end before the hull is imported
        problem.seek_hull(inf if body.dimension <= 3 else limit)
        if problem.hull is None or problem.hull is not problem.race.quickhull:
            return inf
        return self.count() * costs.LISTED + self.arithmetic.work


class InFaceLattice(OneJob):
    def affords_lattice(self, limit: float) -> bool:
        body = self.problem.body
        if not self.problem.affords_both(limit):
            return False
        n, m = len(body.vertices()), len(body.facets())
        return (n + m) * body.dimension * costs.ENTRY // 4 + 4 * n * m <= limit

    @cached_property
    def lattice(self) -> "Lattice":
        from lattepy.integration.faces import Lattice

        body = self.problem.body
        return Lattice(body.vertices(), body.facets(), body.incidences())

    @cached_property
    def arithmetic(self) -> Arithmetic:
        """The kernel adds up volumes by itself."""
        return Arithmetic(self.problem.parts) if self.problem.is_volume else super().arithmetic


class PulledSimplices(InFaceLattice):
    name = "triangulation"

    def applies(self) -> bool:
        """Descent adds up the same simplices, and is never slower."""
        return self.problem.name is not None or not self.problem.is_volume

    @cached_property
    def sampled(self) -> float:
        from lattepy.integration.faces import pulled_simplices

        return pulled_simplices(self.lattice)

    def count(self) -> float:
        return self.sampled

    @cached_property
    def job(self) -> Job:
        from lattepy.integration.faces import PullingJob

        return PullingJob(self.name, self.lattice, self.arithmetic)

    def cost(self, limit: float) -> float:
        if not self.affords_lattice(limit):
            return inf
        each = costs.UNSHARED + (costs.PULLED if self.problem.is_volume else costs.LISTED)
        return self.count() * each + self.arithmetic.work


class Descent(InFaceLattice, Racing):
    name = "descent"

    def applies(self) -> bool:
        return self.problem.is_volume

    @cached_property
    def job(self) -> Job:
        from lattepy.integration.faces import DescentJob, Knowledge

        return DescentJob(self.name, self.lattice, Knowledge())

    def cost(self, limit: float) -> float:
        """A sample cannot foresee which faces will be met again, so it is discounted."""
        if not self.affords_lattice(limit):
            return inf
        return sqrt(self.race(limit) * costs.MOST_TRIAL)


METHODS: list[type[Method]] = [
    BoundarySimplices,
    VertexCones,
    WalkedSimplices,
    Descent,
    PulledSimplices,
    SmallDilates,
]
