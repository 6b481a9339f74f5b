"""The Python interface; docs/python.md describes it. Slow modules are imported where used."""

import os
from collections.abc import Iterable, Iterator

import lattepy
from lattepy.arguments import (
    Number,
    Polynomial,
    Rows,
    file_name,
    natural,
    rational,
    shown,
    truth,
    vector,
    word,
)
from lattepy.arguments.descriptions import generators, inequalities
from lattepy.errors import InputError
from lattepy.execution.monitor import Monitor
from lattepy.geometry.cone_lists import ConeList
from lattepy.geometry.lattices import integer_kernel
from lattepy.geometry.polyhedron import Generators, Inequalities, dilated
from lattepy.geometry.rationals import cleared
from lattepy.geometry.vectors import identity
from lattepy.light import TYPE_CHECKING, Any, TypeAlias, cached_property, fractions
from lattepy.options import AUTOMATIC, Options
from lattepy.prepared import Prepared, local_runner

MEASURES = ("lattice", "ambient", "euclidean")

if TYPE_CHECKING:  # only the Euclidean measure gives a Surd, so callers need not test for one
    Measured: TypeAlias = fractions.Fraction | Any
else:
    Measured = "fractions.Fraction | lattepy.Surd"


class Polyhedron(Prepared):
    """A rational polyhedron. It never changes; make one with a `from_` method.

    Numbers and matrices may be those of any common library. A float that is not whole needs
    `floats="decimal"` or `floats="binary"`. Computations take `options` to name a method or
    resources, and a `monitor` to watch. With `interior` they apply to the relative interior.
    """

    @classmethod
    def from_inequalities(
        cls,
        rows: Rows = (),
        equations: Rows = (),
        *,
        nonnegative: bool = False,
        dimension: int | None = None,
        floats: str | None = None,
    ) -> "Polyhedron":
        """The x with b + <a, x> >= 0 for rows (b, *a), as in LattE's files, and = 0 for equations.

        >>> Polyhedron.from_inequalities(equations=[(12, -2, -3, -5)], nonnegative=True).count()
        5
        """
        return cls(inequalities(rows, equations, nonnegative, dimension, floats))

    @classmethod
    def from_constraints(
        cls,
        A_ub: Rows | None = None,
        b_ub: Iterable[Number] | None = None,
        A_eq: Rows | None = None,
        b_eq: Iterable[Number] | None = None,
        bounds: Any = (0, None),
        *,
        dimension: int | None = None,
        floats: str | None = None,
    ) -> "Polyhedron":
        """The x with A_ub x <= b_ub and A_eq x = b_eq within the bounds, as in SciPy's `linprog`.

        As there, variables are nonnegative unless `bounds` says otherwise.

        >>> Polyhedron.from_constraints([[2, 3]], [6], bounds=[(0, None), (-1, 1)]).count()
        11
        """
        from lattepy.arguments.linprog import constraints

        return cls(constraints((A_ub, b_ub), (A_eq, b_eq), bounds, dimension, floats))

    @classmethod
    def from_vertices(
        cls,
        points: Rows,
        rays: Rows = (),
        lines: Rows = (),
        *,
        dimension: int | None = None,
        floats: str | None = None,
    ) -> "Polyhedron":
        """The convex hull of the points, plus the rays and lines."""
        return cls(generators(points, rays, lines, dimension, floats))

    @classmethod
    def from_file(cls, path: str | os.PathLike[str], *, vertices: bool = False) -> "Polyhedron":
        """Read a cddlib file, or LattE's inequalities, or with `vertices` LattE's points."""
        import warnings

        from lattepy.io.matrices import read_table
        from lattepy.io.text import read_text

        table = read_table(read_text(file_name(path)), vertices=truth(vertices, "vertices"))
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
        """The dimension of the affine hull; -1 if the polyhedron is empty."""
        if (cloud := self._cloud) is not None:
            return cloud.dimension - len(integer_kernel(cloud.rows, cloud.dimension + 1))
        return self._reduced.body.dimension if self._reduced else -1

    @property
    def is_bounded(self) -> bool:
        return not self._reduced or self._reduced.fresh().body.bounded

    def vertices(self) -> "list[tuple[int | fractions.Fraction, ...]]":
        """The vertices, sorted. If there are lines, one point of each minimal face.

        >>> Polyhedron.from_inequalities([(3, -2, -3)], nonnegative=True).vertices()
        [(0, 0), (0, 1), (Fraction(3, 2), 0)]
        """
        return list(self._minimal.vertices)

    def rays(self) -> list[tuple[int, ...]]:
        """The extreme rays, modulo the lines, as primitive vectors."""
        return [row[1:] for row in self._minimal.generators if not row[0]]

    def lines(self) -> list[tuple[int, ...]]:
        """A basis of the directions in which the polyhedron contains whole lines."""
        return sorted([row[1:] for row in self._minimal.lines.values()])

    def inequalities(self) -> list[tuple[int, ...]]:
        """A row (b, *a) with b + <a, x> >= 0 for each facet; -1 >= 0 if there is no point.

        >>> Polyhedron.from_vertices([(0, 0), (3, 0), (0, 2), (1, 1)]).inequalities()
        [(0, 0, 1), (0, 1, 0), (6, -2, -3)]
        """
        return list(self._minimal.inequalities)

    def equations(self) -> list[tuple[int, ...]]:
        """Independent rows (b, *a) such that b + <a, x> = 0 cuts out the affine hull."""
        return sorted(self._minimal.equations.values())

    def contains(
        self, point: Iterable[Number], *, interior: bool = False, floats: str | None = None
    ) -> bool:
        """Whether a rational point lies in the polyhedron. `point in polyhedron` asks the same."""
        row, _ = cleared([1, *vector(point, self.ambient_dimension, floats)])
        return self._minimal.contains(row, truth(interior, "interior"))

    def __contains__(self, point: Iterable[Number]) -> bool:
        return self.contains(point)

    def intersection(self, *others: "Polyhedron") -> "Polyhedron":
        """The points that also lie in the other polyhedra. `&` gives the same."""
        d = self.ambient_dimension
        for other in others:
            if not isinstance(other, Polyhedron) or other.ambient_dimension != d:
                raise InputError(f"expected a Polyhedron in {d} variables, not {shown(other)}")
        parts = [each._minimal.as_inequalities() for each in (self, *others)]
        rows = [row for part in parts for row in part.rows]
        return Polyhedron(Inequalities(d, rows, [row for part in parts for row in part.equations]))

    def __and__(self, other: "Polyhedron") -> "Polyhedron":
        return self.intersection(other) if isinstance(other, Polyhedron) else NotImplemented

    def union(self, other: "Polyhedron | lattepy.Set") -> "lattepy.Set":
        """The lattice points of either. `|` gives the same."""
        return lattepy.Set(self).union(other)

    def difference(self, other: "Polyhedron | lattepy.Set") -> "lattepy.Set":
        """The lattice points that the other lacks. `-` gives the same."""
        return lattepy.Set(self).difference(other)

    __or__, __sub__ = union, difference

    def project(self, variables: Iterable[int]) -> "lattepy.Set":
        """The images of the lattice points in the coordinates with these numbers."""
        return lattepy.Set(self).project(variables)

    def dilated(self, factor: Number, *, floats: str | None = None) -> "Polyhedron":
        """The polyhedron times a nonnegative rational. Times 0 it is its recession cone."""
        value, description = rational(factor, floats), self._description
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
        interior, small = truth(interior, "interior"), self._small(options, monitor)
        if small and (found := small.count(interior)) is not None:
            return found
        from lattepy.counting.count import Query

        with self._runner(options, monitor, "count", interior) as runner:
            return int(self._answer(Query(self._description, runner, interior))[0])

    def sum(
        self,
        polynomial: Polynomial,
        *,
        variables: Iterable[Any] | None = None,
        floats: str | None = None,
        interior: bool = False,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "fractions.Fraction":
        """The sum over the lattice points of a polynomial, which is given as for `integral`.

        >>> Polyhedron.from_vertices([(0,), (10,)]).sum({(2,): 1})
        Fraction(385, 1)
        """
        from lattepy.arguments.polynomials import polynomials
        from lattepy.ehrhart.sums import SumQuery

        weight = polynomials(polynomial, self.ambient_dimension, variables, floats)
        data = [[forms, [*terms.items()]] for forms, terms in weight]
        interior = truth(interior, "interior")
        with self._runner(options, monitor, "sum", interior, data) as runner:
            (total,) = self._answer(SumQuery(self._description, runner, interior, weight))
        return fractions.Fraction(total)

    def marginals(
        self,
        *,
        interior: bool = False,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> list[int]:
        """The sum of each coordinate over the lattice points. Divided by the count, it is the mean.

        >>> Polyhedron.from_inequalities([(2, -1, -2)], nonnegative=True).marginals()
        [3, 1]
        """
        from lattepy.ehrhart.marginals import MarginalsQuery

        interior = truth(interior, "interior")
        with self._runner(options, monitor, "marginals", interior) as runner:
            return self._answer(MarginalsQuery(self._description, runner, interior))[1:]

    def parametric_count(
        self,
        parameters: int,
        *,
        chamber: Iterable[Number] | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "lattepy.ParametricCount":
        """The count as a function of the last variables; with `chamber`, its piece at that point.

        >>> count = Polyhedron.from_inequalities([(0, 1, 0), (0, -2, 1)]).parametric_count(1)
        >>> print(count, count(7), count([-1, 0, 100]))
        [p0] -> { floor(p0/2) + 1 : p0 >= 0 } 4 [0, 1, 51]
        """
        from lattepy.parametric.count import parametric_count

        runner = local_runner(options, monitor)
        return parametric_count(self._description, parameters, chamber, runner)

    def parametric_sum(
        self,
        polynomial: Polynomial,
        parameters: int,
        *,
        variables: Iterable[Any] | None = None,
        floats: str | None = None,
        chamber: Iterable[Number] | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "lattepy.ParametricCount":
        """The `sum` of a polynomial in all the variables, as a function of the last ones.

        >>> below = Polyhedron.from_inequalities([(0, 1, 0), (0, -1, 1)])
        >>> print(below.parametric_sum({(1, 0): 1}, 1))
        [p0] -> { 1/2*p0^2 + 1/2*p0 : p0 >= 0 }
        """
        from lattepy.arguments.polynomials import polynomials
        from lattepy.parametric.count import parametric_count

        weight = polynomials(polynomial, self.ambient_dimension, variables, floats)
        runner = local_runner(options, monitor)
        return parametric_count(self._description, parameters, chamber, runner, weight)

    def points(self, *, interior: bool = False) -> Iterator[tuple[int, ...]]:
        """The lattice points, one at a time.

        >>> sorted(Polyhedron.from_vertices([(0, 0), (4, 2)]).points())
        [(0, 0), (2, 1), (4, 2)]
        """
        interior, small = truth(interior, "interior"), self._as_small
        if small and (found := small.points(interior)) is not None:
            return found
        from lattepy.counting.enumeration.listing import points

        return points(self._body(AUTOMATIC), interior, self._description)

    def generating_function(
        self,
        *,
        interior: bool = False,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "Iterator[lattepy.Term]":
        """The terms of the sum of x^p over the lattice points p; none if there is a line.

        >>> list(Polyhedron.from_inequalities([(-2, 1)]).generating_function())
        [Term(sign=1, points=[(2,)], rays=[(1,)])]
        """
        from lattepy.counting.barvinok.generating import generating_function

        runner = local_runner(options, monitor)
        return generating_function(self._shape(runner.options), runner, truth(interior, "interior"))

    def ehrhart_polynomial(
        self,
        *,
        interior: bool = False,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "list[fractions.Fraction]":
        """The coefficients from t^0 up, for a polytope whose vertices are lattice points.

        >>> Polyhedron.from_vertices([(0, 0), (1, 0), (0, 1)]).ehrhart_polynomial()
        [Fraction(1, 1), Fraction(3, 2), Fraction(1, 2)]
        """
        interior, small = truth(interior, "interior"), self._small(options, monitor)
        if small and (found := small.ehrhart_polynomial(interior)) is not None:
            return found
        with self._ehrhart(options, monitor, "polynomial", interior) as ehrhart:
            return ehrhart.polynomial()

    def ehrhart_quasipolynomial(
        self,
        *,
        interior: bool = False,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "list[list[fractions.Fraction]]":
        """For each residue of t modulo the least period, the coefficients from t^0 up."""
        with self._ehrhart(options, monitor, "quasi-polynomial", interior) as ehrhart:
            return ehrhart.quasipolynomial()

    def ehrhart_step_polynomial(
        self,
        weight: Polynomial | None = None,
        *,
        variables: Iterable[Any] | None = None,
        floats: str | None = None,
        top: int | None = None,
        real: bool = False,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "lattepy.StepPolynomial":
        """The count of the dilate by t, or the `sum` of a weight over it, whatever the period.

        With `top` it has only that many of the highest powers. With `real` it holds for all t >= 0.

        >>> print(Polyhedron.from_inequalities([(0, 1), (1, -2)]).ehrhart_step_polynomial())
        1/2*T - MOD(t/2,1) + 1
        """
        from lattepy.ehrhart.dilation import assembled

        count = None if top is None else natural(top, "the number of coefficients")
        real = truth(real, "real")
        parts = self._top_coefficients(weight, count, real, options, monitor, variables, floats)
        return assembled(parts, real)

    def ehrhart_series(
        self,
        *,
        interior: bool = False,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "lattepy.EhrhartSeries":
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
        interior, small = truth(interior, "interior"), self._small(options, monitor)
        if small and (found := small.h_star(interior)) is not None:
            return found
        with self._ehrhart(options, monitor, "h*", interior) as ehrhart:
            return ehrhart.h_star()

    def volume(
        self,
        *,
        measure: str = "lattice",
        method: str | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> Measured:
        """The volume, which is 0 for a point.

        The measure matters if the polytope is flat. It is that of the "lattice" in the affine
        hull, the "ambient" one, which gives 0, or the "euclidean" one, which gives a `Surd`.
        The method is "triangulation", "cones", "descent", "lasserre" or "sweep"; by default the
        fastest.

        >>> segment = Polyhedron.from_vertices([(0, 0), (2, 2)])
        >>> print(*(segment.volume(measure=m) for m in ("lattice", "ambient", "euclidean")))
        2 0 2*sqrt(2)
        """
        small = method is None and self._small(options, monitor)
        if small and word(measure, "measure", MEASURES) != "euclidean":
            agrees = measure == "lattice" or small.dimension == self.ambient_dimension
            if agrees and (found := small.volume()) is not None:
                return found
        return self.integral(1, measure=measure, method=method, options=options, monitor=monitor)

    def integral(
        self,
        polynomial: Polynomial,
        *,
        variables: Iterable[Any] | None = None,
        floats: str | None = None,
        measure: str = "lattice",
        method: str | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> Measured:
        """The integral of a constant, of {exponents: coefficient}, or of a library's polynomial.

        `variables` lists that polynomial's symbols in the order of the coordinates. The measure
        is as for `volume`. The method is "triangulation" or "cones"; by default the faster.

        >>> Polyhedron.from_vertices([(0,), (2,)]).integral({(2,): 1})
        Fraction(8, 3)
        """
        how: dict[str, Any] = {"method": method, "options": options, "monitor": monitor}
        return self.integrals(
            [polynomial], variables=variables, floats=floats, measure=measure, **how
        )[0]

    def integral_of_products(
        self,
        products: Iterable[tuple[Number, Iterable[tuple[int, Iterable[Number]]]]],
        *,
        floats: str | None = None,
        measure: str = "lattice",
        method: str | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> Measured:
        """The integral of [(coefficient, [(power, linear form), ...]), ...], a sum of products."""
        return self.integral(
            products,
            floats=floats,
            measure=measure,
            method=method,
            options=options,
            monitor=monitor,
        )

    def integrals(
        self,
        polynomials: Iterable[Polynomial],
        *,
        variables: Iterable[Any] | None = None,
        floats: str | None = None,
        measure: str = "lattice",
        method: str | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> list[Measured]:
        """The `integral` of each polynomial, all from one pass over the polytope."""
        from lattepy.arguments.polynomials import polynomial_list

        word(measure, "measure", MEASURES)
        integrands = polynomial_list(polynomials, self.ambient_dimension, variables, floats)
        if measure == "ambient" and self.dimension < self.ambient_dimension:
            nothing = Prepared(Generators(self.ambient_dimension, []))
            return [*nothing._integrals(integrands, method, options, monitor)]
        values = self._integrals(integrands, method, options, monitor)
        if measure != "euclidean":
            return [*values]
        from lattepy.measures import euclidean

        span = self._span(AUTOMATIC)
        return [*euclidean(values, span.frame if span else [])]

    def centroid(
        self,
        *,
        method: str | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "tuple[fractions.Fraction, ...]":
        """The centre of mass of a polytope.

        >>> print(*Polyhedron.from_vertices([(0, 0), (3, 0), (0, 2)]).centroid())
        1 2/3
        """
        from fractions import Fraction

        coordinates = [[(1, [(1, unit)])] for unit in identity(self.ambient_dimension)]
        volume, *moments = self.integrals(
            [1, *coordinates], method=method, options=options, monitor=monitor
        )
        if volume:
            return tuple([moment / volume for moment in moments])
        if self.dimension < 0:
            raise InputError("an empty polyhedron has no centroid")
        return tuple(map(Fraction, self.vertices()[0]))

    def maximize(
        self,
        cost: Iterable[Number],
        *,
        floats: str | None = None,
        method: str | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "lattepy.Optimum":
        """The greatest <cost, x> over the lattice points. A method is "digging" or "bisection".

        >>> Polyhedron.from_vertices([(0, 0), (3, 0), (0, 2)]).maximize([2, 5])
        Optimum(value=10, point=(0, 2))
        """
        from lattepy.optimization.optimum import optimum

        costs = vector(cost, self.ambient_dimension, floats)
        runner = local_runner(options, monitor)
        return optimum(
            self._description, self._body(runner.options), costs, word(method, "method"), runner
        )

    def minimize(
        self,
        cost: Iterable[Number],
        *,
        floats: str | None = None,
        method: str | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> "lattepy.Optimum":
        """The least <cost, x> over the lattice points."""
        opposite = [-x for x in vector(cost, None, floats)]
        best = self.maximize(opposite, method=method, options=options, monitor=monitor)
        return best._replace(value=-best.value)

    def plot(self, axes: Any = None) -> Any:
        """Draw a polytope of dimension 3 or less with its lattice points, on matplotlib's axes."""
        from lattepy.pictures.polytopes import draw_polytope

        return draw_polytope(self._minimal, self.count, axes)
