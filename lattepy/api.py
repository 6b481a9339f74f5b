"""The Python interface; docs/python.md describes it. Slow modules are imported where used."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property, partial

from lattepy.arguments import Number, Rows, matrices, natural, rational, vector
from lattepy.errors import InputError, LimitError
from lattepy.execution.monitor import Monitor
from lattepy.execution.runner import Runner
from lattepy.geometry.cone_lists import ConeList
from lattepy.geometry.lattices import integer_kernel
from lattepy.geometry.polyhedron import (
    Description,
    Generators,
    Inequalities,
    dilated,
)
from lattepy.geometry.rationals import cleared
from lattepy.geometry.reduction import Reduced, reduce
from lattepy.geometry.vectors import identity
from lattepy.light import TYPE_CHECKING
from lattepy.limits import MOST_DIMENSIONS
from lattepy.options import WITHOUT_CONES, Options, require_local, settled

if TYPE_CHECKING:
    from fractions import Fraction

    from lattepy.ehrhart.functions import Ehrhart
    from lattepy.ehrhart.short_series import ShortSeries
    from lattepy.ehrhart.step_polynomial import StepPolynomial
    from lattepy.ehrhart.weights import Monomials, Products
    from lattepy.integration.integrand import FormPolynomial
    from lattepy.parametric.formula import ParametricCount
    from lattepy.results import EhrhartSeries, Optimum, Term

AUTOMATIC = Options()
CLOUD, CLOUD_DIMENSION = 60, 10  # more points, in no more variables, are reduced only on demand


def _monomial(exponents: tuple[int, ...], length: int) -> tuple[int, ...]:
    plain = type(exponents) is tuple and set(map(type, exponents)) == {int}
    if plain and len(exponents) == length and min(exponents) >= 0:
        return exponents
    return tuple([natural(e, "an exponent") for e in vector(exponents, length)])


class Polyhedron:
    """A rational polyhedron. It never changes; make one with a `from_` method.

    Computations take `options` to name a method or resources, and a `monitor` to watch.
    With `interior` they apply to the relative interior.
    """

    def __init__(self, description: Description | ConeList) -> None:
        if description.dimension > MOST_DIMENSIONS:
            raise LimitError(f"the dimension is limited to {MOST_DIMENSIONS}")
        self._description = description

    @classmethod
    def from_inequalities(
        cls,
        rows: Rows = (),
        equations: Rows = (),
        *,
        nonnegative: bool = False,
        dimension: int | None = None,
    ) -> "Polyhedron":
        """The x with b + <a, x> >= 0 for rows (b, *a), as in LattE's files, and = 0 for equations.

        >>> Polyhedron.from_inequalities(equations=[(12, -2, -3, -5)], nonnegative=True).count()
        5
        """
        length, parts = matrices(None if dimension is None else dimension + 1, rows, equations)
        if not 0 < length <= MOST_DIMENSIONS + 1:
            raise InputError(f"a row has a constant and up to {MOST_DIMENSIONS} coefficients")
        inequalities, equalities = ([cleared(row)[0] for row in part] for part in parts)
        signs = identity(length)[1:] if nonnegative else []
        return cls(Inequalities(length - 1, inequalities + signs, equalities))

    @classmethod
    def from_vertices(
        cls, points: Rows, rays: Rows = (), lines: Rows = (), *, dimension: int | None = None
    ) -> "Polyhedron":
        """The convex hull of the points, plus the rays and lines."""
        length, parts = matrices(dimension, points, rays, lines)
        vertices, directions, both_ways = (
            [cleared([height, *row])[0] for row in part] for height, part in zip((1, 0, 0), parts)
        )
        return cls(Generators(length, vertices + directions, both_ways))

    @classmethod
    def from_file(cls, path: str | os.PathLike[str], *, vertices: bool = False) -> "Polyhedron":
        """Read a cddlib file, or LattE's inequalities, or with `vertices` LattE's points."""
        import warnings

        from lattepy.io.matrices import read_table
        from lattepy.io.text import read_text

        table = read_table(read_text(os.fspath(path)), vertices=vertices)
        for warning in table.warnings:
            warnings.warn(warning, stacklevel=2)
        return cls(table.description())

    def __repr__(self) -> str:
        return f"<Polyhedron in {self.ambient_dimension} variables>"

    @property
    def ambient_dimension(self) -> int:
        return self._description.dimension

    @cached_property
    def dimension(self) -> int:
        """Of the affine hull; -1 if the polyhedron is empty."""
        if (cloud := self._cloud) is not None:
            return cloud.dimension - len(integer_kernel(cloud.rows, cloud.dimension + 1))
        return self._reduced.body.dimension if self._reduced else -1

    @property
    def is_bounded(self) -> bool:
        return not self._reduced or self._reduced.fresh().body.bounded

    def dilated(self, factor: Number) -> "Polyhedron":
        """The polyhedron times a nonnegative rational. Times 0 it is its recession cone."""
        value, description = rational(factor), self._description
        if value < 0:
            raise InputError("a dilation factor must not be negative")
        if value == 1 or (value == 0 and self.dimension < 0):
            return self
        if isinstance(description, ConeList):
            if value:
                return Polyhedron(description.dilated(value.numerator, value.denominator))
            description = description.polytope()
        return Polyhedron(dilated(description, value.numerator, value.denominator))

    def count(
        self,
        *,
        interior: bool = False,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> int:
        """The number of lattice points."""
        from lattepy.counting.count import count, count_unreduced

        with self._runner(options, monitor, "count", interior) as runner:
            shape = partial(self._shape, runner.options)
            if "_reduced" in vars(self):
                return count(shape(), runner, interior, self._description)
            return count_unreduced(self._description, shape, runner, interior)

    def sum(
        self,
        polynomial: "Monomials | Products",
        *,
        interior: bool = False,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "Fraction":
        """Over the lattice points, of a polynomial as for `integral` or `integral_of_products`.

        >>> Polyhedron.from_vertices([(0,), (10,)]).sum({(2,): 1})
        Fraction(385, 1)
        """
        from lattepy.ehrhart.sums import lattice_sum
        from lattepy.ehrhart.weights import checked

        weight = checked(polynomial, self.ambient_dimension)
        data = [[forms, [*terms.items()]] for forms, terms in weight]
        with self._runner(options, monitor, "sum", interior, data) as runner:
            return lattice_sum(self._body(runner.options), weight, runner, interior)

    def parametric_count(
        self,
        parameters: int,
        *,
        chamber: Iterable[Number] | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "ParametricCount":
        """The count as a function of the last variables; with `chamber`, its piece at that point.

        >>> count = Polyhedron.from_inequalities([(0, 1, 0), (0, -2, 1)]).parametric_count(1)
        >>> print(count, count(7), count([-1, 0, 100]))
        [p0] -> { floor(p0/2) + 1 : p0 >= 0 } 4 [0, 1, 51]
        """
        from lattepy.parametric.count import parametric_count

        runner = self._local_runner(options, monitor)
        return parametric_count(self._description, parameters, chamber, runner)

    def points(self, *, interior: bool = False) -> Iterator[tuple[int, ...]]:
        """The lattice points, one at a time.

        >>> sorted(Polyhedron.from_vertices([(0, 0), (4, 2)]).points())
        [(0, 0), (2, 1), (4, 2)]
        """
        from lattepy.counting.enumeration.listing import points

        return points(self._body(AUTOMATIC), interior, self._description)

    def generating_function(
        self,
        *,
        interior: bool = False,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "Iterator[Term]":
        """The terms of the sum of x^p over the lattice points p; none if there is a line.

        >>> list(Polyhedron.from_inequalities([(-2, 1)]).generating_function())
        [Term(sign=1, points=[(2,)], rays=[(1,)])]
        """
        from lattepy.counting.barvinok.generating import generating_function

        runner = self._local_runner(options, monitor)
        return generating_function(self._shape(runner.options), runner, interior)

    def ehrhart_polynomial(
        self,
        *,
        interior: bool = False,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "list[Fraction]":
        """The coefficients from t^0 up, for a polytope whose vertices are lattice points.

        >>> Polyhedron.from_vertices([(0, 0), (1, 0), (0, 1)]).ehrhart_polynomial()
        [Fraction(1, 1), Fraction(3, 2), Fraction(1, 2)]
        """
        with self._ehrhart(options, monitor, "polynomial", interior) as ehrhart:
            return ehrhart.polynomial()

    def ehrhart_quasipolynomial(
        self,
        *,
        interior: bool = False,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "list[list[Fraction]]":
        """For each residue of t modulo the least period, the coefficients from t^0 up."""
        with self._ehrhart(options, monitor, "quasi-polynomial", interior) as ehrhart:
            return ehrhart.quasipolynomial()

    def ehrhart_step_polynomial(
        self,
        weight: "Monomials | Products | None" = None,
        *,
        top: int | None = None,
        real: bool = False,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "StepPolynomial":
        """The count of the dilate by t, or the `sum` of a weight over it, whatever the period.

        With `top` it has only that many of the highest powers. With `real` it holds for all t >= 0.

        >>> print(Polyhedron.from_inequalities([(0, 1), (1, -2)]).ehrhart_step_polynomial())
        1/2*T - MOD(t/2,1) + 1
        """
        from lattepy.ehrhart.dilation import assembled

        count = None if top is None else natural(top, "the number of coefficients")
        return assembled(self._top_coefficients(weight, count, real, options, monitor), real)

    def ehrhart_series(
        self,
        *,
        interior: bool = False,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "EhrhartSeries":
        """The sum of count(t P) z^t over t, as a rational function."""
        with self._ehrhart(options, monitor, "series", interior) as ehrhart:
            return ehrhart.series()

    def ehrhart_taylor(
        self,
        degree: int,
        *,
        interior: bool = False,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> list[int]:
        """The counts of the dilates by 0, 1, ..., degree."""
        degree = natural(degree, "the degree")
        with self._ehrhart(options, monitor, f"taylor {degree:x}", interior) as ehrhart:
            return ehrhart.taylor(degree)

    def h_star(
        self,
        *,
        interior: bool = False,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> list[int]:
        """The series' numerator over (1 - z^q)^(dimension + 1), for the least integral q P."""
        with self._ehrhart(options, monitor, "h*", interior) as ehrhart:
            return ehrhart.h_star()

    def volume(
        self,
        *,
        method: str | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "Fraction":
        """In the lattice measure of the affine hull; 0 for a point.

        The method is "triangulation", "cones", "descent" or "sweep"; by default the fastest.
        """
        return self.integral_of_products([(1, [])], method=method, options=options, monitor=monitor)

    def integral(
        self,
        polynomial: Mapping[tuple[int, ...], Number],
        *,
        method: str | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "Fraction":
        """Of a polynomial, given as {exponents: coefficient}.

        The method is "triangulation" or "cones"; by default it is the faster.

        >>> Polyhedron.from_vertices([(0,), (2,)]).integral({(2,): 1})
        Fraction(8, 3)
        """
        from lattepy.integration.integrand import FormPolynomial

        d = self.ambient_dimension
        terms = {_monomial(exponents, d): rational(c) for exponents, c in polynomial.items()}
        return self._integrate([FormPolynomial(identity(d), terms)], method, options, monitor)

    def integral_of_products(
        self,
        products: Iterable[tuple[Number, Iterable[tuple[int, Iterable[Number]]]]],
        *,
        method: str | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "Fraction":
        """Of a sum of products of powers of linear forms: [(coefficient, [(power, form), ...])]."""
        from lattepy.integration.integrand import collected

        d = self.ambient_dimension
        checked = [
            (rational(c), [(natural(power, "a power"), vector(form, d)) for power, form in factors])
            for c, factors in products
        ]
        return self._integrate(collected(checked), method, options, monitor)

    def maximize(
        self,
        cost: Iterable[Number],
        *,
        method: str | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "Optimum":
        """The greatest <cost, x> over the lattice points. A method is "digging" or "bisection".

        >>> Polyhedron.from_vertices([(0, 0), (3, 0), (0, 2)]).maximize([2, 5])
        Optimum(value=10, point=(0, 2))
        """
        from lattepy.optimization.optimum import optimum

        costs, runner = vector(cost, self.ambient_dimension), self._local_runner(options, monitor)
        return optimum(self._description, self._body(options), costs, method, runner)

    def minimize(
        self,
        cost: Iterable[Number],
        *,
        method: str | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "Optimum":
        """The least <cost, x> over the lattice points."""
        opposite = [-x for x in vector(cost)]
        best = self.maximize(opposite, method=method, options=options, monitor=monitor)
        return best._replace(value=-best.value)

    def _short_series(
        self, *, interior: bool, options: Options, monitor: Monitor | None
    ) -> "tuple[ShortSeries, int]":
        """The Ehrhart series in whichever form is short, and the count."""
        with self._ehrhart(options, monitor, "short series", interior) as ehrhart:
            return ehrhart.any_series(), ehrhart.taylor(1)[1]

    def _top_coefficients(
        self,
        weight: "Monomials | Products | None",
        count: int | None,
        real: bool,
        options: Options,
        monitor: Monitor | None,
    ) -> "Iterator[tuple[int, StepPolynomial]]":
        from lattepy.ehrhart.top import top_coefficients
        from lattepy.ehrhart.weights import checked

        polynomials = checked([(1, [])] if weight is None else weight, self.ambient_dimension)
        runner = self._local_runner(options, monitor)
        return top_coefficients(self._body(options), polynomials, count, real, runner)

    @cached_property
    def _reduced(self) -> Reduced | None:
        if isinstance(self._description, ConeList):
            return Reduced(self._description, identity(self.ambient_dimension + 1))
        return reduce(self._description)

    @cached_property
    def _cloud(self) -> Generators | None:
        """The description, if it is many points in few variables."""
        given = self._description
        if not isinstance(given, Generators) or given.lines or given.dimension > CLOUD_DIMENSION:
            return None
        return given if len(given.rows) > CLOUD and all(row[0] for row in given.rows) else None

    def _shape(self, options: Options) -> Reduced | None:
        if options.algorithm in WITHOUT_CONES:
            return self._body(options)
        return self._reduced and self._reduced.fresh(options.use_cddlib)

    def _body(self, options: Options) -> Reduced | None:
        """Like `_shape`, for computations that cannot use a list of cones."""
        given = self._description
        reduced = reduce(given.polytope()) if isinstance(given, ConeList) else self._reduced
        return reduced and reduced.fresh(options.use_cddlib)

    def _runner(self, options: Options, monitor: Monitor | None, *question: object) -> Runner:
        """A checkpoint belongs to the question, the input and the method, not to the resources."""
        options, description = settled(options), self._description
        method = options._replace(
            threads=None, checkpoint=None, checkpoint_interval=0, scheduler=None
        )
        given = (
            [description.homogenized, [cone._replace(place="") for cone in description.cones]]
            if isinstance(description, ConeList)
            else description
        )
        return Runner(options, monitor, [question, type(description).__name__, given, method])

    @staticmethod
    def _local_runner(options: Options, monitor: Monitor | None) -> Runner:
        require_local(options)
        return Runner(settled(options), monitor)

    @contextmanager
    def _ehrhart(
        self, options: Options, monitor: Monitor | None, name: str, interior: bool
    ) -> "Iterator[Ehrhart]":
        from lattepy.ehrhart.functions import ehrhart_of

        with self._runner(options, monitor, name, interior) as runner:
            yield ehrhart_of(self._shape(runner.options), runner, interior, self._description)

    def _integrate(
        self,
        integrand: "list[FormPolynomial]",
        method: str | None,
        options: Options,
        monitor: Monitor | None,
    ) -> "Fraction":
        from lattepy.integration.integral import integrate

        given = self._description
        question = [[each.forms, [*each.terms.items()]] for each in integrand]
        with self._runner(options, monitor, "integral", question) as runner:
            description = given.polytope() if isinstance(given, ConeList) else given
            return integrate(description, self._span(options), integrand, method, runner)

    def _span(self, options: Options) -> Reduced | None:
        """Like `_body`, but it may keep points that are no vertices."""
        if self._cloud is None:
            return self._body(options)
        from lattepy.integration.clouds import spanned

        return spanned(self._cloud).fresh(options.use_cddlib)
