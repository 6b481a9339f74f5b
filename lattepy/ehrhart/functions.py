"""Ehrhart functions. Each follows from the counts of the first dilates, found in one traversal."""

from collections.abc import Sequence
from fractions import Fraction
from math import gcd, lcm

from lattepy.cones.triangulation import bases, system_of
from lattepy.counting.count import dilation_counts
from lattepy.counting.origin import origin_of
from lattepy.counting.problem import Question
from lattepy.counting.univariate import interpolated, trimmed
from lattepy.ehrhart.short_series import ShortSeries, short_series
from lattepy.errors import LimitError, NotIntegralError
from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.reduction import Reduced, Shape, require_bounded
from lattepy.geometry.vectors import Vector
from lattepy.limits import MOST_TERMS
from lattepy.results import EhrhartSeries

SHORT_DEGREE = 10_000


def vertex_denominators(shape: Shape) -> set[int]:
    if not isinstance(shape, Body):
        return {point[0] // gcd(*point) for point in shape.hull}
    if shape.known_vertices is not None or shape.dimension == 0:
        return {vertex[0] for vertex in shape.vertices()}
    system = system_of(shape.vertex_pieces(dual=True)[0])
    first, denominators = len(system.rows) + 1, {1}
    for basis in bases(system):
        if (q := basis.det * system.shrink) > 1:
            denominators.add(q // gcd(q, system.stretch * gcd(*basis.column(0)[first:])))
    return denominators


def _differenced(values: Vector, step: int) -> list[int]:
    """A series times 1 - t^step, to the same length."""
    return [*values[:step], *(x - y for x, y in zip(values[step:], values))]


def constituents(values: Vector, period: int) -> list[list[Fraction]]:
    """For each residue, the polynomial that interpolates values[t] at its positive t.

    >>> constituents([0, 1, 2, 3, 2], 2)
    [[Fraction(2, 1), Fraction(0, 1)], [Fraction(0, 1), Fraction(1, 1)]]
    """
    parts = (interpolated(values[r::period], r, period) for r in (period, *range(1, period)))
    return [[Fraction(x, denominator) for x in numerators] for numerators, denominator in parts]


def _least_period(cycle: Sequence[object]) -> int:
    n = len(cycle)
    return next(k for k in range(1, n + 1) if n % k == 0 and cycle[k:] == cycle[:-k])


def _cancelled(numerator: Vector, exponent: int) -> tuple[list[int], int]:
    """Trade a factor 1 - t^exponent of a denominator for the least 1 - t^k; k = 0 for none."""
    folded = [sum(numerator[r::exponent]) for r in range(exponent)]
    least = _least_period(folded) if any(folded) else 0
    result = _differenced([*numerator, *[0] * least], least) if least else list(numerator)
    for k in range(exponent, len(result)):
        result[k] += result[k - exponent]
    return list(trimmed(result)), least


def _check_degree(degree: int) -> None:
    if degree > MOST_TERMS:
        raise LimitError(f"a Taylor expansion is limited to degree {MOST_TERMS}")


class Ehrhart:
    """The Ehrhart functions of a nonempty polytope, or of its relative interior."""

    def __init__(
        self, reduced: Reduced, runner: Runner, interior: bool = False, description: object = None
    ) -> None:
        require_bounded(reduced.body)
        self.origin = origin_of(description, reduced)
        self.shape, self.stride = reduced.body, reduced.period
        self.runner, self.interior = runner, interior
        self.order = self.shape.dimension + 1
        self.denominators: set[int] | None = None
        self.known: list[int] = []  # the counts of the body's dilates, from 1 on

    def taylor(self, degree: int) -> list[int]:
        """The counts of the dilates by 0, 1, ..., degree. An interior has no point at 0."""
        _check_degree(degree)
        dilations = degree // self.stride
        if dilations > len(self.known):
            self.known = dilation_counts(
                self.shape, Question(dilations, self.interior), self.runner, self.origin
            )
        counts = [0] * (degree + 1)
        counts[:: self.stride] = [int(not self.interior), *self.known[:dilations]]
        return counts

    def is_integral(self) -> bool:
        """Whether all vertices are integral, which a count by cones shows. If so, fill `known`."""
        options, shape = self.runner.options, self.shape
        by_the_way = isinstance(shape, Body) and shape.known_vertices is None
        if options.homogenize or options.algorithm == "enumerate" or not by_the_way:
            self.denominators = vertex_denominators(shape)
        if self.denominators not in (None, {1}):
            return False
        try:
            self.known = dilation_counts(
                shape, Question(self.order, self.interior, True), self.runner, self.origin
            )
        except NotIntegralError:
            return False
        self.denominators = {1}
        return True

    def periods(self) -> set[int]:
        """The denominators of the polytope's vertices."""
        if self.denominators is None and not self.is_integral():
            self.denominators = self.denominators or vertex_denominators(self.shape)
        return {self.stride * q for q in self.denominators or ()}

    def polynomial(self) -> list[Fraction]:
        if self.stride > 1 or not self.is_integral():
            raise NotIntegralError
        return constituents([0, *self.known], 1)[0]

    def refusal(self, what: str) -> LimitError:
        period = lcm(*self.periods())
        name = period if period < 10**1000 else f"a number of {period.bit_length()} bits"
        return LimitError(
            f"the period is {name}, so the {what} would have more than {MOST_TERMS} coefficients"
            "; integrate --valuation=top-ehrhart gives the counts as a step polynomial"
        )

    def quasipolynomial(self) -> list[list[Fraction]]:
        """One polynomial for each residue modulo the least period."""
        period = lcm(*self.periods())
        if period * self.order > MOST_TERMS:
            raise self.refusal("quasi-polynomial")
        parts = constituents(self.taylor(period * self.order), period)
        return parts[: _least_period(parts)]

    def numerator(self, exponents: Sequence[int], what: str) -> list[int]:
        if sum(exponents) > MOST_TERMS:
            raise self.refusal(what)
        series = self.taylor(sum(exponents))
        for exponent in exponents:
            series = _differenced(series, exponent)
        return list(trimmed(series))

    def h_star(self) -> list[int]:
        """The numerator over (1 - t^q)^(d + 1), q being the vertices' common denominator."""
        return self.numerator([lcm(*self.periods())] * self.order, "h*-vector")

    def exponents(self) -> list[int]:
        """A denominator of the series: every pole's order divides some vertex's denominator."""
        periods: list[int] = []
        for q in sorted(self.periods(), reverse=True):
            if all(larger % q for larger in periods):
                periods.append(q)
        return (periods if sum(periods) <= 2 * lcm(*periods) else [lcm(*periods)]) * self.order

    def series(self) -> EhrhartSeries:
        exponents = self.exponents()
        numerator, denominator = self.numerator(exponents, "simplified series"), []
        for exponent in exponents:
            numerator, least = _cancelled(numerator, exponent)
            denominator += [least] if least else []
        return EhrhartSeries(numerator, sorted(denominator))

    def any_series(self) -> ShortSeries:
        """The simplified series while that is short, and otherwise a sum of fractions."""
        if sum(self.exponents()) > SHORT_DEGREE:
            return short_series(self.shape, self.stride, self.runner, self.interior)
        numerator, denominator = self.series()
        return {tuple(denominator): dict(enumerate(map(Fraction, numerator)))}


class EmptyEhrhart(Ehrhart):
    """No dilate of the empty set has a point, not even the dilate by 0."""

    def __init__(self) -> None:
        self.stride, self.order, self.denominators = 1, 1, {1}

    def taylor(self, degree: int) -> list[int]:
        _check_degree(degree)
        return [0] * (degree + 1)

    def polynomial(self) -> list[Fraction]:
        return [Fraction()]


def ehrhart_of(
    reduced: Reduced | None, runner: Runner, interior: bool, description: object
) -> Ehrhart:
    return Ehrhart(reduced, runner, interior, description) if reduced else EmptyEhrhart()
