"""The sum of a weight over the lattice points of a dilate, as a step polynomial in the dilation."""

from collections.abc import Iterator
from fractions import Fraction
from math import gcd, lcm

from lattepy.counting.problem import Question
from lattepy.ehrhart.dilation import Coefficients, Dilation
from lattepy.ehrhart.functions import Ehrhart, interpolated, vertex_denominators
from lattepy.ehrhart.periodic import from_values
from lattepy.ehrhart.step_polynomial import StepPolynomial
from lattepy.ehrhart.weights import Polynomials, Weight
from lattepy.errors import OptionError
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.lattices import affine_lattice, determinant, integer_kernel
from lattepy.geometry.reduction import Reduced, require_bounded
from lattepy.geometry.vectors import Matrix, dot, identity, primitive, transposed

MOST_VALUES = 200_000  # to interpolate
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
    d, whole_cones = body.dimension, len(powers) > body.dimension
    if d == 0 or (whole_cones and not real):
        parts = _quasipolynomial(body, weight, runner)
        if parts:
            return ((n, from_values([part[n] for part in parts])) for n in powers)
    if weight.degrees == [0] and not real and (found := _as_knapsack(body, weight, powers, runner)):
        return found
    from lattepy.ehrhart.faces import Faces

    faces = Faces(body, weight, real, whole_cones, runner)
    return ((n, faces.coefficient(n)) for n in powers)


def _quasipolynomial(body: Body, weight: Weight, runner: Runner) -> list[list[Fraction]] | None:
    """A polynomial for each residue, if that is likely to be shorter than a sum over cones."""
    from lattepy.ehrhart.sums import dilation_sums

    d, ehrhart = body.dimension, Ehrhart(Reduced(body, identity(body.dimension + 1)), runner)
    plain = weight.degrees == [0]
    denominators = ehrhart.periods() if plain else vertex_denominators(body)
    period, order = lcm(*denominators), d + weight.degrees[-1] + 1
    if sum(denominators) > 2 * 3**d or (period > 1 and period * order > MOST_VALUES):
        return None
    if plain:
        constant = Fraction(weight.numerator_at([0] * (d + 1)), weight.denominator)
        return [[constant * c for c in part] for part in ehrhart.quasipolynomial()]
    sums = [Fraction(), *dilation_sums(body, weight, Question(period * order), runner)]
    scaled = [int(total * weight.denominator) for total in sums]
    return [
        [c / weight.denominator for c in interpolated(r, period, scaled[r::period])]
        for r in (period, *range(1, period))
    ]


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
    constant = Fraction(weight.numerator_at([0] * (d + 1)), weight.denominator)
    return (
        (n, dilation.coefficient(n, coefficient, constant))
        for n, coefficient in knapsack.coefficients(range(len(powers)))
    )
