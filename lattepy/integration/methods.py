"""The methods that an integral chooses among. A job is imported only when it is needed."""

from collections.abc import Iterator
from functools import cached_property
from math import exp, inf, log, sqrt

from lattepy.cones.triangulation import System, system_of
from lattepy.errors import NotGeneric, VerificationError
from lattepy.execution.portfolio import DOUBT, TRY_MEMORY, Steps
from lattepy.execution.units import Draws
from lattepy.geometry.vectors import Matrix
from lattepy.integration import costs
from lattepy.integration.arithmetic import Arithmetic, arithmetic_for, fraction_totals
from lattepy.integration.by_dilates import SweptDilates
from lattepy.integration.by_halving import BoxSlice
from lattepy.integration.problem import Integration, JobIntegration, TooFewPrimes
from lattepy.integration.walks import Survey, WalkJob, least_step
from lattepy.light import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lattepy.integration.faces import Cache, FaceLattice
    from lattepy.integration.lasserre import BoxedSystem

ATTEMPTS = 8  # at a generic linear form


class Walking(JobIntegration):
    """A method whose terms are the bases of a reverse search, which needs no memory."""

    on_facets: bool
    system: System
    survey: Survey

    def prepare(self) -> Steps:
        """There are about as many bases as rows at the least, and a step reads every row.

        That is paid in advance, unless the survey may show that the given facets are generic.
        """
        body = self.integral.body
        if self.on_facets != body.given_by_facets:
            yield from self.both_descriptions()
        count = len(body.facets() if self.on_facets else body.vertices())
        steps = 0 if self.on_facets and body.given_by_facets else count
        yield from self.afford(count * body.dimension * (costs.ENTRY + 10 * steps))
        pieces = body.vertex_pieces if self.on_facets else body.homogenized_pieces
        self.system = system_of(pieces(self.on_facets)[0])
        step = least_step(self.system)
        self.left = count * step if count * step > self.estimate() else None
        yield from self.afford(costs.SURVEYED * step)
        self.survey = Survey(self.system)
        yield max(self.survey.work - costs.SURVEYED * step, 0)


class VertexCones(Walking):
    """A term for each simplicial vertex cone, by the formulas of Brion and Lawrence."""

    name, on_facets = "cones", True
    is_generic = False

    def prepare(self) -> Steps:
        """Generic facets make an answer as long as all the vertices, which no method escapes."""
        integral = self.integral
        yield from super().prepare()
        self.is_generic = integral.body.given_by_facets and self.survey.is_generic
        if self.is_generic and not self.saved_work:
            integral.favourite, self.is_sampled = self, False
        elif self.survey.rest:
            yield from self.survey.sample()

    def arithmetic(self, attempt: int) -> Arithmetic:
        vertices = self.integral.body.known_vertices
        denominators = {v[0] for v in vertices} if vertices else self.survey.denominators()
        bases = 0 if self.is_generic else self.survey.bases  # with none, primes never pay
        return arithmetic_for(self.integral, True, bases, denominators, attempt)

    def walk(self, arithmetic: Arithmetic, attempt: int = 0) -> WalkJob:
        runner = self.integral.runner
        draw = Draws(runner.options.seed + attempt)
        bound = 2**62 if arithmetic.residues else 2**32 << 8 * attempt
        form = [draw(bound) for _ in range(self.system.dimension)]
        apart = self.integral.is_volume and not arithmetic.residues and self.survey.rest
        room = runner.memory() // 2 // runner.threads() if apart and not runner.client else 0
        return WalkJob(self.name, self.system, form, arithmetic, room)

    def jobs(self) -> Iterator[WalkJob]:
        """The number of primes depends on how many vertices were known when the job began."""
        yield self.walk(own := self.arithmetic(0))
        from lattepy.integration.residues import each_number_of_primes

        for residues in each_number_of_primes(self.integral):
            yield self.walk(Arithmetic(own.parts, own.exact_work, residues))

    def solve(self) -> Steps:
        attempt = 0
        while attempt < ATTEMPTS:
            self.methods = ()
            try:
                return (yield from super().solve())
            except TooFewPrimes as shortage:
                self.survey.missed.add(shortage.common)
            except NotGeneric:
                attempt += 1
            self.job = self.walk(self.arithmetic(attempt), attempt)
        raise VerificationError("no generic linear form was found")


class Triangulation(JobIntegration):
    """A term for each simplex."""

    keyword = "triangulation"

    def arithmetics(self, count: float, vertices: Matrix) -> Iterator[Arithmetic]:
        """The arithmetic for about this many simplices, then those for none and for very many."""
        denominators = {vertex[0] for vertex in vertices}
        for terms in (count, 0, costs.FOR_EVER):
            yield arithmetic_for(self.integral, False, terms, denominators)


class WalkedSimplices(Walking, Triangulation):
    name, on_facets = "lexicographic triangulation", False

    def jobs(self) -> Iterator[WalkJob]:
        for arithmetic in self.arithmetics(self.survey.bases, self.integral.body.vertices()):
            yield WalkJob(self.keyword, self.system, (), arithmetic)


class BoundarySimplices(Triangulation):
    """The cones from one vertex over the boundary that Quickhull triangulates."""

    name = "triangulation of the boundary"

    def applies(self) -> bool:
        body = self.integral.body
        return not body.given_by_facets and body.dimension <= costs.HULL_DIMENSION

    def prepare(self) -> Steps:
        body = self.integral.body
        if len(body.vertices()) <= 2 * body.dimension + 2:  # a walk is likely to end sooner
            yield from self.afford(costs.IMPORT)
        from lattepy.integration.boundary import fan_of

        yield from self.wait_for(body.conversion.hull)
        if (boundary := body.conversion.boundary) is None:
            yield inf
        else:
            self.left = len(boundary) * costs.LISTED
            self.fan = fan_of(body.vertices(), boundary)

    def jobs(self) -> Iterator[Any]:
        """The volume of a lattice polytope is just a sum of determinants."""
        from lattepy.integration.boundary import BoundaryJob

        fan, integral = self.fan, self.integral
        if integral.is_volume and all(vertex[0] == 1 for vertex in fan.vertices):
            yield BoundaryJob(self.keyword, fan, Arithmetic(integral.parts))
        for arithmetic in self.arithmetics(len(fan.dets), fan.vertices):
            yield BoundaryJob(self.keyword, fan, arithmetic)


class InFaceLattice(JobIntegration):
    """A method that needs the vertices, the facets, and which lie on which."""

    lattice: "FaceLattice"

    def prepare(self) -> Steps:
        body = self.integral.body
        yield from self.both_descriptions()
        n, m = len(body.vertices()), len(body.facets())
        self.needs = n * m // 2 + (n + m) * body.dimension * costs.ENTRY_BYTES
        yield from self.afford((n + m) * body.dimension * costs.ENTRY // 4 + 4 * n * m)
        yield 0
        from lattepy.integration.faces import FaceLattice

        self.lattice = FaceLattice(body.vertices(), body.facets(), body.incidences())


class PulledSimplices(InFaceLattice, Triangulation):
    name = "pulling triangulation"

    def applies(self) -> bool:
        """Descent adds up the same simplices, and is never slower."""
        return self.integral.name is not None or not self.integral.is_volume

    def jobs(self) -> Iterator[Any]:
        """The kernel adds up volumes by itself."""
        from lattepy.integration.faces import PullingJob

        integral, lattice = self.integral, self.lattice
        capacity = int(min(self.memory, TRY_MEMORY * integral.runner.threads()) - self.needs)
        capacity = max(capacity, 0) // integral.runner.threads()
        if integral.is_volume:
            yield PullingJob(self.keyword, lattice, Arithmetic(integral.parts), capacity)
            return
        for arithmetic in self.arithmetics(len(lattice.vertices) * costs.UNSEEN, lattice.vertices):
            yield PullingJob(self.keyword, lattice, arithmetic, capacity)


class Recursion(JobIntegration):
    """A volume as a sum of pyramids over facets, with a cache of the faces that it has measured."""

    is_sampled = False  # a sample cannot foresee which faces will be met again
    doubt: float = DOUBT  # how many times its work so far it expects, until it has measured a face

    def applies(self) -> bool:
        return self.integral.is_volume

    @cached_property
    def cache(self) -> "Cache":
        from lattepy.integration.faces import Cache

        return Cache(self.integral.runner.options.memory)

    def most_left(self) -> float:
        """The work that it expects at most, once it has measured a face."""
        raise NotImplementedError

    def foreseen(self) -> float:
        """The work has grown by some factor with each dimension so far, and is taken to go on so.

        That is too much for a polytope with many equal faces, so a large estimate is discounted.
        """
        done, reached = self.statistics.work, self.statistics.depth
        if self.finished or self.left == inf or not done:
            return super().foreseen()
        if not reached:
            return self.doubt * self.spent
        steps = self.integral.body.dimension / reached - 1
        growth = exp(min(steps * log(1 + done / costs.LEAST_FACE), 200))
        return min(done * min(growth, sqrt(DOUBT * growth)), self.most_left())

    def solve(self) -> Steps:
        """The cache grows to what the scheduler allows, and forgets when it gets there."""
        memo, others = self.cache.memo, self.needs
        steps = self.integral.runner.steps(self.job or next(self.jobs()), self)
        try:
            while True:
                memo.capacity = int(max(self.memory - others, 0))
                work = next(steps)
                self.needs = others + min(memo.size, memo.capacity)
                self.left = self.left and min(self.left, self.foreseen())  # a sample overstates it
                yield work
        except StopIteration as end:
            self.statistics = self.statistics._replace(depth=0)
            return fraction_totals(end.value)
        finally:
            steps.close()
            self.job = None
            del self.cache


class Descent(InFaceLattice, Recursion):
    name = "descent"

    def most_left(self) -> float:
        """No facet is taken to need more than the latest ones did."""
        return self.cache.typical_work.get(1, inf) * len(self.lattice.facets)

    def jobs(self) -> Iterator[Any]:
        from lattepy.integration.faces import RecursionJob
        from lattepy.kernel import faces

        yield RecursionJob(self.name, faces.Descent, self.lattice, self.cache)


class Lasserre(Recursion):
    """Lasserre's recursion. Its work depends much on the corner that it takes for the origin."""

    name, keyword, start = "Lasserre's recursion", "lasserre", 0
    system: "BoxedSystem"

    def applies(self) -> bool:
        integral = self.integral
        return integral.is_volume and (integral.body.given_by_facets or integral.name is not None)

    def prepare(self) -> Steps:
        """Long rows do not fall apart, so its doubt grows with their length."""
        integral, body = self.integral, self.integral.body
        if integral.name:
            self.try_memory = inf
        if not body.given_by_facets:
            yield from self.both_descriptions()
        d, bits = body.dimension, body.program.tableau.det.bit_length()
        for_box = costs.exact_pivot(d * d, bits) if bits > costs.WALK_BITS else 0  # its programs
        row = costs.CORNER_ROW + d * (costs.ENTRY // 2 + for_box)
        yield from self.afford(costs.IMPORT + len(body.facets()) * row)
        from lattepy.integration.lasserre import boxed_system

        if not integral.boxed_systems:
            integral.boxed_systems = boxed_system(integral).from_both_ends()
        if (system := integral.boxed_systems[self.start]) is None:
            yield inf
        else:
            length = sum([len(terms) for _, terms in system.rows]) / len(system.rows)
            self.system, self.doubt = system, DOUBT * max(length / 2, 1) ** 4

    def most_left(self) -> float:
        """Short rows may fall apart at any time, so it keeps pace with those that await a hull."""
        return costs.AFTER_CONVERSION * self.doubt * self.statistics.work

    def jobs(self) -> Iterator[Any]:
        from lattepy.integration.faces import RecursionJob
        from lattepy.kernel import faces

        yield RecursionJob(Lasserre.name, faces.Lasserre, self.system[:2], self.cache)

    def solve(self) -> Steps:
        (volume,) = yield from super().solve()
        return [volume * self.system.scale]


class OppositeLasserre(Lasserre):
    name, start = "Lasserre's recursion from the other end", 1


METHODS: list[type[Integration]] = [
    BoundarySimplices,
    VertexCones,
    WalkedSimplices,
    BoxSlice,
    Lasserre,
    OppositeLasserre,
    Descent,
    PulledSimplices,
    SweptDilates,
]
