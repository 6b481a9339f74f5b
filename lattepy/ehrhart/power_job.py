"""The sum of a weight over the lattice points by Barvinok's algorithm, as a job.

A count is the constant term of the generating function at exp(z g), for a generic form g. The
coefficient of z^j is the sum of g^j / j!. So each node of a weight takes one pass over the cones.
"""

from collections.abc import Callable, Mapping, Sequence

from lattepy.cones.cone import Cone
from lattepy.cones.modular import multiplied
from lattepy.cones.roots import MOST_APEXES
from lattepy.cones.stream import ConeStream, ConeUnit, stratum
from lattepy.counting.barvinok.evaluation import numerators, ray_values
from lattepy.counting.barvinok.job import CountingJob
from lattepy.counting.barvinok.substitution import Substitution, substitution_for
from lattepy.ehrhart.weights import Node
from lattepy.execution.agenda import Agenda
from lattepy.execution.units import Codec, Job, Outcome, Statistics, Sums, Unit, add_sums
from lattepy.geometry.vectors import Vector, dot
from lattepy.kernel import build
from lattepy.light import Any, NamedTuple

PASS_WORK = 150_000  # to set up the pass of a node


class Passes(NamedTuple):
    """The whole passes of the nodes from `first` to before `last`."""

    first: int
    last: int


class PartOfPass(NamedTuple):
    node: int
    cones: ConeUnit


class PowerJob(NamedTuple):
    """The cones, the primes and the sums' layout are those of a count with twice the bound."""

    counting: CountingJob
    degrees: Vector
    nodes: Sequence[Node]

    @property
    def method(self) -> str:
        return f"{self.counting.method}, {len(self.nodes)} linear forms"

    @property
    def order(self) -> int:
        return self.counting.systems[0].dimension + self.degrees[-1]

    @property
    def length(self) -> int:
        """The number of coefficients of the polynomials in the dilation."""
        return 1 if self.counting.question.dilations == 1 else self.order + 1

    def resumed(self, has_begun: Callable[[Job], bool]) -> "PowerJob":
        """This job, unless the checkpoint holds it from a release that summed no characters."""
        counting = self.counting.resumed(lambda job: has_begun(self._replace(counting=job)))
        return self._replace(counting=counting)

    def units(self) -> list[Unit]:
        return [Passes(0, len(self.nodes))]

    def worker(self) -> "PowerWorker":
        return PowerWorker(self)

    def codec(self) -> Codec:
        inner = self.counting.codec()

        def encode(unit: Passes | PartOfPass) -> list[Any]:
            if isinstance(unit, Passes):
                return [0, unit.first, unit.last]
            return [1, unit.node, inner.encode(unit.cones)]

        def decode(data: list[Any]) -> Passes | PartOfPass:
            return PartOfPass(data[1], inner.decode(data[2])) if data[0] else Passes(*data[1:])

        nodes = [[node.form, node.coefficients] for node in self.nodes]
        return Codec("PowerJob", [inner.identity, self.degrees, nodes], encode, decode)

    def totals(self, sums: Sums) -> list[int]:
        """The sum over each dilate. Raised by half the bound, it is checked as a count is."""
        half = self.counting.bound // 2
        raised: Sums = {(1, 1): [half] + [0] * (self.length - 1)}
        add_sums(raised, sums)
        return [total - half for total in self.counting.counts(raised)]


def power_sums(
    cone: Cone, substitution: Substitution, terms: Mapping[int, int], shift: int, length: int
) -> Sums:
    """As `vertex_sums`, with sum terms[j] a^j / j! for a point. PowerCounter is the twin."""
    modulus, (period, first, slope) = substitution.modulus, cone.family
    rays, d = ray_values(cone), len(cone.lattice)
    todd = [substitution.weights(rays)[-1]] + [0] * (d + max(terms))
    for c in rays:
        todd = multiplied(todd, substitution.ray_series(c, len(todd)), modulus)
    sums = {}
    for r, series in enumerate(numerators(cone, substitution, len(todd)), first):
        series = multiplied(series, substitution.exponential(r * shift, len(todd)), modulus)
        parts = multiplied(todd, series, modulus)
        sums[period, r] = [
            cone.sign
            * pow(slope + shift, k, modulus)
            * dot(terms.values(), [parts[d + j - k] if k <= d + j else 0 for j in terms])
            % modulus
            for k in range(length)
        ]
    return sums


class PowerWorker:
    def __init__(self, job: PowerJob) -> None:
        count, self.job = job.counting, job
        capacity = min(count.question.dilations, MOST_APEXES)
        self.counter = build.PowerCounter(
            count.systems[0].dimension, count.primes, capacity, job.length, job.degrees
        )
        self.sums: Sums = {}
        self.current = -1

    def select(self, number: int) -> Statistics:
        """Make `stream` the pass of a node."""
        if number == self.current:
            return Statistics()
        count, ((shift, *form), coefficients) = self.job.counting, self.job.nodes[number]
        generic = [g + x for g, x in zip(count.settings.generic, form)]
        settings = count.settings._replace(generic=generic)
        self.counter.weigh(coefficients, shift)
        self.stream = ConeStream(
            count.systems, count.plan.rule, settings, self.counter, self.evaluate
        )
        self.current = number
        return Statistics(work=PASS_WORK)

    def evaluate(self, cone: Cone) -> None:
        job, node = self.job, self.job.nodes[self.current]
        substitution = substitution_for(job.order, job.counting.settings.modulus, False)
        terms = dict(zip(job.degrees, node.coefficients))
        add_sums(self.sums, power_sums(cone, substitution, terms, node.form[0], job.length))

    def work_on(self, unit: Passes | PartOfPass, budget: int) -> tuple[list[Unit], Statistics]:
        if isinstance(unit, PartOfPass):
            cones = Agenda.of([unit.cones])
            done = self.select(unit.node).plus(self.stream.advance(cones, budget))
            cones.audit()
            return [PartOfPass(unit.node, each) for each in cones.units()], done
        first, last = unit
        if last - first == 1:
            return [PartOfPass(first, each) for each in self.job.counting.units()], Statistics(
                work=1
            )
        middle = (first + last) // 2
        return [Passes(middle, last), Passes(first, middle)], Statistics(work=1)

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        statistics = Statistics()
        while agenda and statistics.work <= budget:
            units, done = self.work_on(agenda.pop(), budget - statistics.work)
            agenda.push(units)
            statistics = statistics.plus(done)
        sums, self.sums = self.sums, {}
        add_sums(sums, self.counter.collect())
        return Outcome(sums, statistics, agenda)

    def stratum(self, unit: Unit) -> int:
        return stratum(unit.cones) if isinstance(unit, PartOfPass) else 0

    def probe(
        self, unit: Unit, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Unit, float]]]:
        """All passes take the same work, so the first stands for them."""
        if isinstance(unit, Passes):
            passes = float(unit.last - unit.first)
            return passes * PASS_WORK, [
                (PartOfPass(0, u), passes) for u in self.job.counting.units()
            ]
        self.select(0)
        self.stream.kernel.foresees = True
        below, done = self.work_on(unit._replace(node=0), 0)
        return done.work, [(child, 1.0) for child in below]
