"""Counting by Barvinok's algorithm, modulo enough primes to determine the result."""

from collections.abc import Callable, Sequence
from math import factorial, prod

from lattepy.cones.cone import Cone
from lattepy.cones.modular import primes_beyond
from lattepy.cones.plans import Plan
from lattepy.cones.roots import MOST_APEXES, RootSettings
from lattepy.cones.stream import ConeStream, stratum, whole_walks
from lattepy.cones.triangulation import System
from lattepy.counting.problem import Question
from lattepy.errors import NotIntegralError, OptionError, VerificationError
from lattepy.execution.agenda import Agenda
from lattepy.execution.units import Codec, Draws, Outcome, Sums, Unit, add_sums
from lattepy.geometry.reduction import Shape
from lattepy.geometry.vectors import Vector
from lattepy.kernel import build
from lattepy.light import NamedTuple
from lattepy.options import Options

SAMPLE_ENTRY = 150  # the work to take an entry of a cone out of the kernel
SPARE_BITS = 20  # a wrong sum lands below the bound with a chance of 2^-SPARE_BITS at most


class CountingJob(NamedTuple):
    """Its sums map (period, r) to a polynomial in u for the dilations r + u, period | u."""

    plan: Plan
    systems: Sequence[System]
    settings: RootSettings
    question: Question
    primes: Vector
    polynomial: bool
    bound: int

    @property
    def method(self) -> str:
        return f"{self.plan}, {'polynomial' if self.polynomial else 'exponential'} substitution"

    def resumed(self, has_begun: Callable[["CountingJob"], bool]) -> "CountingJob":
        """This job, unless the checkpoint holds it from a release that summed no characters."""
        earlier = self._replace(plan=self.plan.without_characters())
        return earlier if earlier.plan != self.plan and has_begun(earlier) else self

    def units(self) -> list[Unit]:
        return whole_walks(self.systems)

    def worker(self) -> "CountingWorker":
        return CountingWorker(self)

    def codec(self) -> Codec:
        from lattepy.counting.barvinok.codecs import counting_codec

        return counting_codec(self)

    def counts(self, sums: Sums) -> list[int]:
        modulus = self.settings.modulus
        length = max(map(len, sums.values()), default=0)
        reciprocals = [pow(factorial(k), -1, modulus) for k in range(length)]
        totals = [0] * (self.question.dilations + 1)
        for (period, r), terms in sums.items():
            leading_first = [x * y % modulus for x, y in zip(terms, reciprocals)][::-1]
            for t in range(r, len(totals), period):
                value = 0
                for coefficient in leading_first:
                    value = value * (t - r) + coefficient
                totals[t] += value
        counts = [total % modulus for total in totals[1:]]
        if max(counts) > self.bound:
            raise VerificationError("the cones do not add up to a count; the result is withheld")
        return counts


def counting_job(
    shape: Shape, plan: Plan, question: Question, bound: int, options: Options, attempt: int
) -> CountingJob:
    """Each attempt has its own generic form and its own primes."""
    bits = bound.bit_length() + SPARE_BITS
    primes = primes_beyond(bits, attempt * len(primes_beyond(bits)))
    modulus, draw = prod(primes), Draws(options.seed + attempt)
    generic = [draw(2**62) for _ in range(shape.dimension + plan.homogenized)]
    if plan.homogenized:
        if options.algorithm == "characters":
            raise OptionError("character sums need vertex cones, and not the homogenized cone")
        plan = plan.without_characters()
        settings = RootSettings(
            [[1] + [0] * shape.dimension], generic, modulus, 1, question.interior, True
        )
    else:
        settings = RootSettings((), generic, modulus, question.dilations, question.interior)
    polynomial = options.substitution == "polynomial"
    return CountingJob(plan, plan.systems(shape), settings, question, primes, polynomial, bound)


class CountingWorker:
    counter: build.Counter
    stratum = staticmethod(stratum)

    def __init__(self, job: CountingJob) -> None:
        d, dilations = job.systems[0].dimension, job.question.dilations
        self.job, self.length = job, 1 if dilations == 1 else d + 1
        self.sample_work = SAMPLE_ENTRY * d * d
        self.sums: Sums = {}
        if job.settings.homogenized:
            self.counter = build.HeightCounter(d, job.primes, dilations, job.polynomial)
        else:
            capacity = min(dilations, MOST_APEXES)
            self.counter = build.VertexCounter(d, job.primes, capacity, self.length, job.polynomial)
        self.stream = ConeStream(
            job.systems, job.plan.rule, job.settings, self.counter, self.evaluate
        )

    def evaluate(self, cone: Cone) -> None:
        """For a cone that the kernel refuses, which is rare enough to import this late."""
        from lattepy.counting.barvinok.evaluation import height_sums, vertex_sums
        from lattepy.counting.barvinok.substitution import substitution_for

        job = self.job
        substitution = substitution_for(len(cone.lattice), job.settings.modulus, job.polynomial)
        if job.settings.homogenized:
            add_sums(self.sums, height_sums(cone, substitution, job.question.dilations))
        else:
            add_sums(self.sums, vertex_sums(cone, substitution, self.length))

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        statistics = self.stream.advance(agenda, budget)
        sums, self.sums = self.sums, {}
        add_sums(sums, self.counter.collect())
        by_vertex = self.job.question.integral and not self.job.settings.homogenized
        if by_vertex and any(period > 1 for period, _ in sums):
            raise NotIntegralError
        return Outcome(sums, statistics, agenda)

    def probe(
        self, unit: Unit, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Unit, float]]]:
        below, self.stream.kernel.foresees = Agenda.of([unit]), True
        return self.stream.advance(below, 0).work, [(child, 1.0) for child in below.units()]
