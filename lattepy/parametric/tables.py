"""A vertex's share from a table of its series at each residue of the parameters.

The cones are summed on the kernel as for a count, modulo primes, so they may be millions. The
result is written in waves, where whatever cancels as a function cancels as a formula.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import lcm, prod

from lattepy.cones.cone import Apex, Cone, Family, Form, polar_index
from lattepy.cones.decomposition import Rule
from lattepy.cones.modular import primes_beyond
from lattepy.cones.plans import Plan, automatic_rule
from lattepy.cones.roots import MOST_APEXES, RootSettings
from lattepy.cones.stream import ConeStream
from lattepy.cones.triangulation import System, system_of
from lattepy.counting.barvinok.job import SPARE_BITS
from lattepy.ehrhart.todd import todd_denominator
from lattepy.ehrhart.unimodular import Summand, least_generic_form, shifted
from lattepy.errors import NotGeneric, OptionError, VerificationError
from lattepy.execution.agenda import Agenda
from lattepy.execution.runner import Runner
from lattepy.execution.units import Codec, Draws, Outcome, Statistics, Sums, Unit, add_sums
from lattepy.geometry.body import cone_piece
from lattepy.geometry.lattices import inverse_columns
from lattepy.geometry.vectors import (
    Matrix,
    Vector,
    combination,
    dot,
    matrix_product,
    primitive,
    transposed,
)
from lattepy.kernel import build
from lattepy.kernel.short_vectors import dot_products
from lattepy.light import NamedTuple
from lattepy.parametric.chambers import Vertex
from lattepy.parametric.corners import VertexCones
from lattepy.parametric.family import Rows
from lattepy.parametric.residues import Residues
from lattepy.parametric.summation import make_room
from lattepy.parametric.variables import Variables

FORM_BITS = (20, 32, 48, 64, 96)  # of the random forms that are tried if the least one fails

Table = tuple[Matrix, int]  # the weights at each residue, and their denominator


class RootCone(NamedTuple):
    """One cone of a vertex cone's dual triangulation."""

    tight: Rows
    normals: Matrix
    cone: Cone  # without apexes and forms
    rays: Matrix


class TableJob(NamedTuple):
    """Its sums map (a simplicial cone's number, a residue's number) to weights. Both start at 1."""

    method: str
    system: System
    rule: Rule
    primes: Vector
    roots: Sequence[Cone]
    capacity: int

    def units(self) -> list[Unit]:
        return list(self.roots)

    def worker(self) -> "TableWorker":
        return TableWorker(self)

    def codec(self) -> Codec:
        raise OptionError("a parametric count has no checkpoints")


class TableWorker:
    """An Ehrhart counter whose vertices have the value 1 gives the series' own coefficients."""

    def __init__(self, job: TableJob) -> None:
        d = job.system.dimension
        self.counter = build.VertexCounter(d, job.primes, job.capacity, d + 1, False)
        self.stream = ConeStream(
            [job.system], job.rule, RootSettings(), self.counter, self.evaluate
        )
        self.sums: Sums = {}

    def evaluate(self, cone: Cone) -> None:
        from lattepy.counting.barvinok.evaluation import vertex_sums
        from lattepy.counting.barvinok.substitution import substitution_for

        d = len(cone.lattice)
        substitution = substitution_for(d, cone.forms[0].modulus, False)
        add_sums(self.sums, vertex_sums(cone, substitution, d + 1))

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        statistics = self.stream.advance(agenda, budget)
        sums, self.sums = self.sums, {}
        add_sums(sums, self.counter.collect())
        return Outcome(sums, statistics, agenda)

    def probe(
        self, unit: Unit, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Unit, float]]]:
        below = Agenda.of([unit])
        return self.stream.advance(below, 0).work, [(child, 1.0) for child in below.units()]


class Tabulation:
    """The series exp(-t vertex) * (generating function) of some vertex cones, at each residue."""

    def __init__(
        self,
        cones: VertexCones,
        vertices: Mapping[Rows, Vertex],
        residues: Mapping[Rows, Residues],
        runner: Runner,
    ) -> None:
        self.vertices, self.residues, self.runner = vertices, residues, runner
        self.cones: list[RootCone] = []
        for tight in vertices:
            for rows in cones.bases(tight):
                normals = [primitive(cones.family.normals[i]) for i in rows]
                rays, det = inverse_columns(normals)
                cone = Cone(True, 1, det, transposed(rays), (), (), Family(0, 0, 0))
                self.cones.append(RootCone(tight, normals, cone, [*map(primitive, rays)]))
        self.system = system_of(cone_piece(True, normals))
        runner.account(Statistics(simplicial_cones=len(self.cones)))

    def forms(self) -> Iterator[Vector]:
        """The kernel does not keep the rays of its cones, so it has to try a form."""
        d, draw = self.system.dimension, Draws(self.runner.options.seed)
        yield least_generic_form({ray for cone in self.cones for ray in cone.rays}, d)
        for bits in FORM_BITS:
            yield [draw(2 << bits) - (1 << bits) for _ in range(d)]

    def bound(self, root: RootCone, generic: Vector) -> int:
        """On its weights times their denominator. For C the sum of the rays' magnitudes, each
        point's series is dominated by 1 / (1 - C t)^2."""
        d, q = len(generic), self.vertices[root.tight].denominator
        size = sum(abs(dot(generic, ray)) for ray in root.rays) * q
        bound: int = polar_index(root.cone) * (d + 1) * todd_denominator(d) * size**d
        return bound

    def roots(self, number: int, generic: Vector, modulus: int) -> Iterator[Cone]:
        """With an apex for each residue, which is moved to integer bounds below the index."""
        tight, normals, cone, _ = self.cones[number]
        apex, q, _ = self.vertices[tight]
        points = [(1, *r) for r in self.residues[tight].points]
        *bounds, origin = matrix_product([*normals, generic], apex)
        values = [dot(generic, column) % modulus for column in transposed(cone.lattice)]
        unit, closed = pow(-q, -1, modulus), [False] * len(normals)
        for first in range(0, len(points), MOST_APEXES):
            some = points[first : first + MOST_APEXES]
            apexes, origins = [], []
            for r, slacks in zip(some, dot_products(some, bounds)):
                steps, rests = zip(*[divmod(-(-x // q), cone.det) for x in slacks])
                apexes.append(Apex(rests, 1, closed))
                origins.append((dot(origin, r) * unit + dot(values, steps)) % modulus)
            form, family = Form(values, origins, modulus), Family(number + 1, first + 1, 1)
            yield cone._replace(apexes=apexes, forms=[form], family=family)

    def tables(self, generic: Vector, attempt: int) -> dict[Rows, Table]:
        todd = todd_denominator(len(generic))
        scales = [
            todd * prod([dot(generic, ray) * self.vertices[v].denominator for ray in rays])
            for v, _, _, rays in self.cones
        ]
        bound = max(self.bound(cone, generic) for cone in self.cones)
        bits = bound.bit_length() + 1 + SPARE_BITS
        primes = primes_beyond(bits, attempt * len(primes_beyond(bits)))
        modulus = prod(primes)
        if any(scale % prime == 0 for scale in scales for prime in primes):
            raise NotGeneric
        make_room(sum(self.residues[root.tight].order for root in self.cones), self.runner)
        roots = [cone for k in range(len(scales)) for cone in self.roots(k, generic, modulus)]
        capacity = max(len(cone.apexes) for cone in roots)
        rule = automatic_rule(bound, many_apexes=capacity > 1)
        method = f"{Plan(True, False, rule)}, a table of residues"
        sums = self.runner.run(TableJob(method, self.system, rule, primes, roots, capacity))
        tables: dict[Rows, Table] = {}
        for number, ((tight, *_), scale) in enumerate(zip(self.cones, scales), 1):
            table: Matrix = [
                [(x * scale + bound) % modulus - bound for x in sums[number, r + 1]]
                for r in range(self.residues[tight].order)
            ]
            if max(map(max, table)) > bound:
                raise VerificationError("the cones do not add up; the result is withheld")
            tables[tight] = (
                _sum(tables[tight], (table, scale)) if tight in tables else (table, scale)
            )
        return tables

    def summands(self, variables: Variables) -> dict[Rows, list[Summand]]:
        for attempt, generic in enumerate(self.forms()):
            try:
                tables = self.tables(generic, attempt)
            except NotGeneric:
                continue
            return {
                tight: _summands(self.vertices[tight], self.residues[tight], t, generic, variables)
                for tight, t in tables.items()
            }
        raise VerificationError("no generic linear form was found")


def _sum(first: Table, second: Table) -> Table:
    common = lcm(first[1], second[1])
    factors = common // first[1], common // second[1]
    return [combination(factors, rows) for rows in zip(first[0], second[0])], common


def _summands(
    vertex: Vertex, residues: Residues, table: Table, generic: Vector, variables: Variables
) -> list[Summand]:
    """Here a floor's variable stands for the fractional part of the same quotient."""
    q, scale = 2 * vertex.denominator, vertex.denominator * variables.lattice.denominator
    parts: dict[tuple[int, ...], Vector] = {}
    mean = [q * sum(column) for column in zip(*table[0])]
    for (m, form), weights in residues.waves(table[0]).items():
        _, sign, variable = variables.floor(form, m)
        parts[(variable,)] = [sign * q * x for x in weights]
        mean = combination([1, -sign * (m - 1) * q // (2 * m)], [mean, weights])
    constant, linear = variables.linear(combination(generic, vertex.apex))
    denominator = table[1] * residues.order * q
    return [
        Summand(factor, linear, scale, *shifted(weights, denominator, constant, scale))
        for factor, weights in {(): mean, **parts}.items()
    ]
