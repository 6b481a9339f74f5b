"""The sum of a weight over the lattice points of a dilate, as a step polynomial in the dilation."""

from collections.abc import Iterator
from fractions import Fraction
from math import gcd, inf, lcm

from lattepy.counting.problem import Question
from lattepy.ehrhart.dilation import Coefficients, Dilation
from lattepy.ehrhart.functions import Ehrhart, constituents, vertex_denominators
from lattepy.ehrhart.periodic import from_values
from lattepy.ehrhart.step_polynomial import StepPolynomial
from lattepy.ehrhart.weights import Polynomials, Weight
from lattepy.errors import OptionError
from lattepy.execution.portfolio import Candidate, Steps
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.lattices import affine_lattice, determinant, integer_kernel
from lattepy.geometry.reduction import Reduced, require_bounded
from lattepy.geometry.vectors import Matrix, dot, identity, primitive, transposed
from lattepy.light import TYPE_CHECKING

if TYPE_CHECKING:
    from lattepy.ehrhart.faces import Faces

MOST_VALUES = 200_000  # to interpolate
VALUE_WORK = 2000  # for each of those and each coefficient
KNAPSACK_DIMENSION = 4  # from which the poles of a knapsack beat its faces


def top_coefficients(
    reduced: Reduced | None, polynomials: Polynomials, count: int | None, real: bool, runner: Runner
) -> Iterator[tuple[int, StepPolynomial]]:
    """The highest `count` powers of the dilation, or all, with their coefficients one by one.

    The highest is the polytope's dimension plus the weight's degree.
    """
    if runner.options.algorithm or runner.options.substitution:
        raise OptionError("a step polynomial takes no options about the algorithm")
    if reduced is None:
        return
    body, frame = reduced
    assert isinstance(body, Body)
    require_bounded(body)
    dilation = Dilation(Fraction(1, reduced.period))
    if real:
        body, frame, dilation = _for_real_dilations(body, frame)
    weight = Weight(polynomials, frame)
    if weight.degrees:
        degree = body.dimension + weight.degrees[-1]
        powers = range(degree, -1, -1)[:count]
        for power, coefficient in _on_body(body, weight, powers, not dilation.sparse, runner):
            yield power, dilation.coefficient(power, coefficient)


def _for_real_dilations(body: Body, frame: Matrix) -> tuple[Body, Matrix, Dilation]:
    """A real multiple of the frame's origin is no lattice vector, so that origin must go.

    It is a point of the directions' lattice, plus m times a vector that completes their basis.
    If m is not 0, the dilate meets the lattice only where that vector's multiple is an integer.
    """
    (period, *origin), *directions = frame
    d, n = len(directions), len(origin)
    basis = [row[1:] for row in directions]
    m = gcd(*(dot(normal, origin) for normal in integer_kernel(basis, n)))
    unknowns = [*basis, *([m * x for x in unit] for unit in identity(n) if m)]
    equations = [[-x, *(row[k] for row in unknowns)] for k, x in enumerate(origin)]
    solutions = affine_lattice(equations, len(unknowns))
    assert solutions is not None, "the directions' lattice is saturated"
    inside, across, scale = solutions[0][1 : d + 1], solutions[0][d + 1 :], m or 1
    if d:
        facets = [(b - dot(a, inside), *(scale * x for x in a)) for b, *a in body.facets()]
        body = Body(d, [*map(primitive, facets)])
    frame = [[period, *(across or [0] * n)], *directions]
    return body, frame, Dilation(Fraction(scale, period), real=True, sparse=m > 0)


def _on_body(body: Body, weight: Weight, powers: range, real: bool, runner: Runner) -> Coefficients:
    d, whole_cones, plain = body.dimension, len(powers) > body.dimension, weight.degrees == [0]
    if d == 0 or (whole_cones and not real):
        ehrhart = Ehrhart(Reduced(body, identity(d + 1)), runner)
        denominators = ehrhart.periods() if plain else vertex_denominators(body)
        if (table := Interpolation(body, weight, denominators, runner)).is_short():
            parts = table.of_counts(ehrhart) if plain else runner.solve([table])
            return ((n, from_values([part[n] for part in parts])) for n in powers)
    if plain and not real and (found := _as_knapsack(body, weight, powers, runner)):
        return found
    return _by_faces(body, weight, powers, real, runner)


def _by_faces(
    body: Body, weight: Weight, powers: range, real: bool, runner: Runner
) -> Coefficients:
    """The coefficients from the faces, or from an interpolation once that has finished sooner."""
    from lattepy.ehrhart.faces import Faces

    faces = Faces(body, weight, real, len(powers) > body.dimension, runner)
    denominators = {cone.vertex[0] // gcd(*cone.vertex) for cone in faces.cones}
    table = Interpolation(body, weight, denominators, runner)
    has_table = not real and table.is_short()
    try:
        for k, n in enumerate(powers):
            methods = [FromFaces(faces, powers[k:]), *[FromTable(table, n)] * has_table]
            yield n, runner.solve(methods[table.finished :])
    finally:
        table.close()


class FromFaces(Candidate):
    """The first of some powers' coefficients. Its estimate is for all of them."""

    name = "the transverse cones of faces"

    def __init__(self, faces: "Faces", powers: range) -> None:
        self.faces, self.powers = faces, powers

    def steps(self) -> Steps:
        steps, least = self.faces.coefficient(self.powers[0]), 0.0
        if self.rival < inf:
            least = sum(map(self.faces.least_work, self.powers))
        try:
            while True:
                self.left = max(least - self.spent, self.spent)
                yield next(steps)
        except StopIteration as end:
            return end.value


class FromTable(Candidate):
    name = "interpolation"

    def __init__(self, table: "Interpolation", power: int) -> None:
        self.table, self.power = table, power

    def steps(self) -> Steps:
        is_new, parts = not self.table.finished, (yield from self.wait_for(self.table))
        if is_new:
            self.methods, self.statistics = self.table.methods, self.table.statistics
        return from_values([part[self.power] for part in parts])


class Interpolation(Candidate):
    """Its result has a polynomial for each residue, from the sums over the first dilates."""

    def __init__(self, body: Body, weight: Weight, denominators: set[int], runner: Runner) -> None:
        """The denominators are those of the vertices."""
        self.body, self.weight, self.denominators, self.runner = body, weight, denominators, runner
        self.order, self.period = body.dimension + weight.degrees[-1] + 1, lcm(*denominators)

    def is_short(self) -> bool:
        """Whether a table of residues is likely to be shorter than a formula from cones."""
        few_values = self.period == 1 or self.period * self.order <= MOST_VALUES
        return few_values and sum(self.denominators) <= 2 * 3**self.body.dimension

    def of_counts(self, ehrhart: Ehrhart) -> list[list[Fraction]]:
        """The result for a constant weight, from counts that may be known already."""
        return [[self.weight.constant * c for c in part] for part in ehrhart.quasipolynomial()]

    def steps(self) -> Steps:
        period, question = self.period, Question(self.period * self.order)
        yield from self.afford(VALUE_WORK * (100 + question.dilations * self.order))
        from lattepy.ehrhart.sums import DilateSums

        sums = [
            0,
            *(yield from self.delegate(DilateSums(self.body, self.weight, question, self.runner))),
        ]
        return [[c / self.weight.denominator for c in part] for part in constituents(sums, period)]


def _as_knapsack(body: Body, weight: Weight, powers: range, runner: Runner) -> Coefficients | None:
    """A simplex is a knapsack in its slacks, if all their integer values are lattice points'."""
    from lattepy.ehrhart.knapsack import Knapsack

    d = body.dimension
    if d < KNAPSACK_DIMENSION or not body.given_by_facets or len(body.facets()) != d + 1:
        return None
    constants, *columns = transposed(body.facets())
    (relation,) = integer_kernel(columns, d + 1)
    parts = [abs(x) for x in relation]
    if abs(determinant([column[1:] for column in columns])) != parts[0]:
        return None
    knapsack = Knapsack(parts, len(powers), runner)
    dilation = Dilation(Fraction(dot(parts, constants)))
    return (
        (n, dilation.coefficient(n, coefficient, weight.constant))
        for n, coefficient in knapsack.coefficients(range(len(powers)))
    )
