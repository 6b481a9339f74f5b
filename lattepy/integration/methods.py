"""The methods that an integral chooses among. A job is imported only when it is needed."""

from fractions import Fraction
from functools import cached_property
from math import inf, lcm, sqrt

from lattepy.cones.triangulation import System, system_of
from lattepy.errors import NotGeneric, VerificationError
from lattepy.execution.agenda import Agenda
from lattepy.execution.units import Draws, Job, Outcome, Statistics, add_sums
from lattepy.geometry.hull import Budget, within
from lattepy.geometry.vectors import Matrix
from lattepy.integration import costs
from lattepy.integration.arithmetic import Arithmetic, TooFewPrimes, arithmetic_for
from lattepy.integration.problem import Method
from lattepy.integration.walks import Survey, WalkJob, least_step
from lattepy.light import TYPE_CHECKING

if TYPE_CHECKING:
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

    def may_be_within(self, rows: Matrix, limit: float) -> bool:
        """There are about as many bases as rows at the least, and a step reads every row."""
        count, d = len(rows), self.problem.body.dimension
        if count * d * (costs.ENTRY + 10 * count) > limit:
            return False
        return count * least_step(self.system) <= limit


class VertexCones(Walking):
    name = "cones"

    @cached_property
    def system(self) -> System:
        return system_of(self.problem.body.vertex_pieces(dual=True)[0])

    def arithmetic(self, attempt: int) -> Arithmetic:
        bases, vertices = self.survey.bases, self.problem.body.known_vertices
        denominators = {v[0] for v in vertices} if vertices else self.survey.denominators()
        return arithmetic_for(self.problem, True, bases, denominators, attempt)

    @cached_property
    def work(self) -> float:
        return self.survey.work + self.arithmetic(0).work

    def cost(self, limit: float) -> float:
        problem = self.problem
        if problem.affords_facets(limit) and self.may_be_within(problem.body.facets(), limit):
            return self.work
        return inf

    def integral(self) -> Fraction:
        runner, d, attempt = self.problem.runner, self.problem.body.dimension, 0
        while attempt < ATTEMPTS:
            arithmetic, draw = self.arithmetic(attempt), Draws(runner.options.seed + attempt)
            bits = int(self.survey.bases * d).bit_length() + 8 * (attempt + 1)
            form = [draw(1 << (62 if arithmetic.primes else bits)) for _ in range(d)]
            try:
                sums = runner.run(WalkJob(self.name, self.system, form, arithmetic))
                return arithmetic.total(sums, self.problem)
            except TooFewPrimes as shortage:
                self.survey.missed.add(lcm(*shortage.denominators))
            except NotGeneric:
                attempt += 1
        raise VerificationError("no generic linear form was found")


class OneJob(Method):
    head_start: Outcome | None = None

    def count(self) -> float:
        """Of the simplices, roughly."""
        raise NotImplementedError

    @cached_property
    def arithmetic(self) -> Arithmetic:
        denominators = {vertex[0] for vertex in self.problem.body.vertices()}
        return arithmetic_for(self.problem, False, self.count(), denominators, 0)

    @cached_property
    def job(self) -> Job:
        raise NotImplementedError

    def integral(self) -> Fraction:
        sums = self.problem.runner.run(self.job, self.head_start)
        return self.arithmetic.total(sums, self.problem)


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
        problem = self.problem
        if not problem.affords_vertices(limit):
            return inf
        if not self.may_be_within(problem.body.vertices(), costs.SHARE * limit):
            return inf
        return self.survey.work + self.arithmetic.work if self.survey.complete else self.race(limit)


class BoundarySimplices(OneJob):
    """The cones from one vertex over the boundary that Quickhull triangulates."""

    name = "triangulation"
    denied = float(costs.GOOD_ENOUGH)  # the largest budget that did not find the boundary
    found = False

    def applies(self) -> bool:
        return self.problem.body.dimension <= costs.HULL_DIMENSION

    def count(self) -> float:
        return len(self.problem.body.boundary())

    @cached_property
    def job(self) -> Job:
        from lattepy.integration.boundary import boundary_job

        return boundary_job(self.name, self.problem.body, self.arithmetic)

    def cost(self, limit: float) -> float:
        body = self.problem.body
        work = min(costs.SHARE * limit if body.given_by_facets else limit, costs.MOST_BOUNDARY)
        if not self.found and work >= 2 * self.denied and self.problem.affords_vertices(limit):
            self.found, self.denied = within(body.boundary, Budget(work)), work
        return self.count() * costs.LISTED + self.arithmetic.work if self.found else inf


class InFaceLattice(OneJob):
    def affords_lattice(self, limit: float) -> bool:
        problem, body = self.problem, self.problem.body
        if not (problem.affords_vertices(limit) and problem.affords_facets(limit)):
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
    VertexCones,
    BoundarySimplices,
    Descent,
    PulledSimplices,
    WalkedSimplices,
]
