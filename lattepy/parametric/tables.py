"""A vertex's share from a table of its series at each residue of the parameters.

The cones are summed on the kernel as for a count, modulo primes, so they may be millions. The
result is written in waves, where whatever cancels as a function cancels as a formula.
"""

from collections.abc import Iterator, Mapping, Sequence
from math import lcm, prod

from lattepy.cones.cone import Apex, Cone, Family, Form, polar_index
from lattepy.cones.modular import primes_beyond
from lattepy.cones.plans import Plan, automatic_rule
from lattepy.cones.roots import MOST_APEXES, RootSettings
from lattepy.cones.triangulation import system_of
from lattepy.counting.barvinok.job import SPARE_BITS, CountingJob
from lattepy.counting.problem import Question
from lattepy.ehrhart.todd import todd_denominator
from lattepy.ehrhart.unimodular import Summand, least_generic_form, shifted
from lattepy.errors import NotGeneric, OptionError, VerificationError
from lattepy.execution.runner import Runner
from lattepy.execution.units import Codec, Draws, Statistics, Unit, Worker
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
    """Its sums map (a simplicial cone's number, a residue's number) to weights. Both start at 1.

    A count of several dilates gives the series' own coefficients, if each vertex has the value 1.
    """

    counting: CountingJob
    roots: Sequence[Cone]

    @property
    def method(self) -> str:
        return f"{self.counting.plan}, a table of residues"

    def units(self) -> list[Unit]:
        return list(self.roots)

    def worker(self) -> Worker:
        return self.counting.worker()

    def codec(self) -> Codec:
        raise OptionError("a parametric count has no checkpoints")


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
        """Forms to try as the generic one. The kernel keeps no rays to check them against."""
        d, draw = self.system.dimension, Draws(self.runner.options.seed)
        yield least_generic_form({ray for cone in self.cones for ray in cone.rays}, d)
        for bits in FORM_BITS:
            yield [draw(2 << bits) - (1 << bits) for _ in range(d)]

    def bound(self, root: RootCone, generic: Vector) -> int:
        """A bound on a cone's weights times their denominator. For C the sum of the rays'
        magnitudes, each point's series is dominated by 1 / (1 - C t)^2."""
        d, q = len(generic), self.vertices[root.tight].denominator
        size = sum(abs(dot(generic, ray)) for ray in root.rays) * q
        bound: int = polar_index(root.cone) * (d + 1) * todd_denominator(d) * size**d
        return bound

    def roots(self, number: int, generic: Vector, modulus: int) -> Iterator[Cone]:
        """A cone with an apex for each residue, moved to integer bounds below the index."""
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
        plan = Plan(True, False, automatic_rule(bound, many_apexes=capacity > 1))
        settings, question = RootSettings(modulus=modulus), Question(max(capacity, 2))
        counting = CountingJob(plan, [self.system], settings, question, primes, False, bound)
        sums = self.runner.run(TableJob(counting, roots))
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
    """A vertex's share. In it, a floor's variable stands for the quotient's fractional part."""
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
