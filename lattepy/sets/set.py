"""The public class for sets; docs/sets.md describes it."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import prod
from typing import Any

from lattepy.api import Polyhedron
from lattepy.arguments import Number, entries, file_name, natural, shown
from lattepy.arguments.options import checked_monitor, settled
from lattepy.arguments.polynomials import polynomials
from lattepy.errors import InputError, OptionError
from lattepy.execution.monitor import Monitor
from lattepy.execution.runner import Runner
from lattepy.geometry.reduction import inequalities_of
from lattepy.io.text import Text, decode, read_text
from lattepy.limits import MOST_BITS
from lattepy.options import AUTOMATIC, Options
from lattepy.parametric.formula import ParametricCount, integer_point
from lattepy.prepared import local_runner
from lattepy.sets import isl_reader, smtlib
from lattepy.sets.cells import Monomial, Summand, Weight
from lattepy.sets.formula_sets import FormulaSet
from lattepy.sets.isl_sets import IslSet
from lattepy.sets.notation import SMTLIB, notation_of
from lattepy.sets.pieces import Measure
from lattepy.sets.totals import formulas, points, total, total_of_products

COUNTING = Measure()


class Set:
    """A set that need not be convex. It never changes.

    The source is text in isl's notation or in SMT-LIB, an object of islpy's, or a polyhedron.
    `bits` bounds each numeric variable of an SMT-LIB script as a signed word of that length.

    >>> Set("{ [x, y] : 0 <= x < y < 10 and (x + y) mod 2 = 0 }").count()
    20
    >>> Set("(declare-const x Int) (assert (distinct x 0))", bits=8).count()
    255
    """

    _set: FormulaSet | IslSet

    def __init__(self, source: "str | Polyhedron | Set | Any", *, bits: int | None = None) -> None:
        if isinstance(source, str):
            source = decode("<text>", source.encode(errors="replace"))
        if isinstance(source, Text) and notation_of(source) == SMTLIB:
            if bits is not None and not 0 < (bits := natural(bits, "bits")) <= MOST_BITS:
                raise OptionError(f"bits must be from 1 to {MOST_BITS}")
            self._set = smtlib.read(source, bits)
        elif bits is not None:
            raise OptionError("bits applies to formulas in SMT-LIB")
        elif isinstance(source, Text):
            self._set = IslSet(isl_reader.read(source))
        elif isinstance(source, Polyhedron):
            self._set = FormulaSet.of(inequalities_of(source._polyhedron))
        elif isinstance(source, (Set, FormulaSet, IslSet)):
            self._set = source._set if isinstance(source, Set) else source
        elif type(source).__module__.startswith("islpy"):
            self._set = IslSet(source)
        else:
            raise InputError(f"expected text, a polyhedron or islpy's set, but got {shown(source)}")

    @classmethod
    def from_file(cls, path: str | os.PathLike[str], *, bits: int | None = None) -> "Set":
        """Read isl's notation or SMT-LIB."""
        return cls(read_text(file_name(path)), bits=bits)

    def __repr__(self) -> str:
        if isinstance(self._set, IslSet):
            return "<Set of isl's>"
        return f"<Set in {self.ambient_dimension} variables>"

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of a point's coordinates. Beside Real variables, Boolean ones are left out."""
        return self._set.variables

    @property
    def parameters(self) -> tuple[str, ...]:
        """The names of its parameters, followed for a relation by those of the first tuple."""
        return self._set.parameters

    @property
    def ambient_dimension(self) -> int:
        return len(self.variables)

    def at(self, *values: Number) -> "Set":
        """The set at these values of its `parameters`.

        >>> Set("[n] -> { [i] -> [j] : i <= j < n }").at(10, 3).count()
        7
        """
        point = integer_point(values, len(self.parameters))
        if point and isinstance(self._set, IslSet):
            return Set(IslSet(self._set.source, point))
        return self

    def count(self, *, options: Options = AUTOMATIC, monitor: Monitor | None = None) -> int:
        """The number of lattice points. Those of tuples with different names add up."""
        with _runner(options, monitor) as runner:
            return int(total(self._unweighted(False, (), runner), COUNTING, runner))

    def sum(
        self,
        polynomial: Any = None,
        *,
        variables: Iterable[Any] | None = None,
        floats: str | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> Fraction:
        """The sum over the lattice points of a polynomial as for `Polyhedron.sum`, or of its own.

        >>> Set("{ [i] -> i^2 : 0 <= i <= 10 and i != 5 }").sum()
        Fraction(360, 1)
        """
        with _runner(options, monitor) as runner:
            if polynomial is not None:
                return self._total(polynomial, variables, floats, COUNTING, runner)
            self._require_polynomial()
            return Fraction(total(self._summands(False, (), runner), COUNTING, runner))

    def points(self) -> Iterator[tuple[Any, ...]]:
        """The lattice points. If the tuples have several names, each point starts with its own."""
        with _runner(AUTOMATIC, None) as runner:
            return points(self._unweighted(False, None, runner), runner)

    def volume(
        self,
        *,
        method: str | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> Fraction:
        """The volume in all Real variables, summed over Boolean ones. What is flat adds nothing."""
        with _runner(options, monitor) as runner:
            return Fraction(
                total(self._unweighted(True, (), runner), Measure(True, method), runner)
            )

    def integral(
        self,
        polynomial: Any,
        *,
        variables: Iterable[Any] | None = None,
        floats: str | None = None,
        method: str | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> Fraction:
        """The integral of a polynomial as for `Polyhedron.integral`, in the measure of `volume`."""
        with _runner(options, monitor) as runner:
            return self._total(polynomial, variables, floats, Measure(True, method), runner)

    def parametric_count(
        self,
        parameters: int | None = None,
        *,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> ParametricCount:
        """The count as a function of its `parameters`, or else of that many last variables.

        >>> print(Set("[n] -> { [i] : 0 <= i < n }").parametric_count())
        [n] -> { n : n >= 1 }
        """
        self._refuse_polynomial()
        return _only(self._formulas(None, parameters, options, monitor))

    def parametric_sum(
        self,
        polynomial: Any = None,
        parameters: int | None = None,
        *,
        variables: Iterable[Any] | None = None,
        floats: str | None = None,
        options: Options = AUTOMATIC,
        monitor: Monitor | None = None,
    ) -> ParametricCount:
        """A `sum` as a function of the parameters, which come last in the polynomial."""
        weight = None
        if polynomial is None:
            self._require_polynomial()
        else:
            weight = self._weight(polynomial, variables, floats)
        return _only(self._formulas(weight, parameters, options, monitor))

    def union(self, other: "Set | Polyhedron") -> "Set":
        return self._combined("union", other)

    def intersection(self, other: "Set | Polyhedron") -> "Set":
        return self._combined("intersect", other)

    def difference(self, other: "Set | Polyhedron") -> "Set":
        return self._combined("subtract", other)

    __or__, __and__, __sub__ = union, intersection, difference

    def __rand__(self, other: Polyhedron) -> "Set":
        return Set(other).intersection(self)

    def project(self, variables: Iterable[int | str]) -> "Set":
        """The images of the lattice points in these variables, given by name or by index.

        >>> sorted(Set("{ [x, y] : x = 3y and 0 <= y < 3 }").project(["x"]).points())
        [(0,), (3,), (6,)]
        """
        names, kept = self.variables, []
        for each in [variables] if isinstance(variables, str) else entries(variables, "variables"):
            k = names.index(each) if isinstance(each, str) and each in names else each
            if isinstance(k, str) or (k := natural(k, "a variable's index")) >= len(names):
                raise InputError(f"{shown(each)} is not one of the {len(names)} variables")
            kept.append(k)
        return Set(self._in_isl(None).projected(kept))

    def to_isl(self) -> Any:
        """Its lattice points as islpy's UnionSet, or for a relation as a UnionMap."""
        return self._in_isl(None).union()

    def _in_isl(self, like: IslSet | None) -> IslSet:
        if isinstance(self._set, IslSet):
            return self._set
        return IslSet.of(self._set.summands(False, None, _runner(AUTOMATIC, None))[0], like)

    def _combined(self, operation: str, other: "Set | Polyhedron") -> "Set":
        first, second = self._set, (other := Set(other))._set
        if isinstance(first, FormulaSet) and isinstance(second, FormulaSet):
            return Set(first.combined(operation, second))
        like = next(each for each in (first, second) if isinstance(each, IslSet))
        return Set(self._in_isl(like).combined(operation, other._in_isl(like)))

    def _require_polynomial(self) -> None:
        if not self._set.is_polynomial:
            raise InputError("a sum needs a polynomial")

    def _refuse_polynomial(self) -> None:
        if self._set.is_polynomial:
            raise InputError("this is a piecewise polynomial, which can only be summed by itself")

    def _summands(self, volume: bool, kept: Iterable[int] | None, runner: Runner) -> list[Summand]:
        if names := self.parameters:
            raise InputError(f"this needs values for the parameters {', '.join(names)}")
        return self._set.summands(volume, kept, runner)

    def _unweighted(
        self, volume: bool, kept: Iterable[int] | None, runner: Runner
    ) -> list[Summand]:
        self._refuse_polynomial()
        return self._summands(volume, kept, runner)

    def _products(self, polynomial: Any, variables: Any, floats: str | None) -> list[Any]:
        """The polynomial as products of forms. Symbols named as in the set need no `variables`."""
        names = [*self.variables, *self.parameters]
        own = names if isinstance(self._set, IslSet) or self._set.places else ()
        return [
            (c, [(k, form) for k, form in zip(exponents, forms) if k])
            for forms, terms in polynomials(polynomial, len(names), variables, floats, own)
            for exponents, c in terms.items()
        ]

    def _weight(self, polynomial: Any, variables: Any, floats: str | None) -> Weight:
        self._refuse_polynomial()
        is_symbolic = isinstance(getattr(polynomial, "free_symbols", None), set)
        if is_symbolic and hasattr(polynomial, "expand"):
            polynomial = polynomial.expand()
        if (weight := _monomials(self._products(polynomial, variables, floats))) is None:
            raise InputError("with parameters, a polynomial must be given by its monomials")
        return weight

    def _total(
        self, polynomial: Any, variables: Any, floats: str | None, measure: Measure, runner: Runner
    ) -> Fraction:
        products = self._products(polynomial, variables, floats)
        if (weight := _monomials(products)) is None:
            summands = self._unweighted(measure.volume, None, runner)
            return Fraction(total_of_products(summands, products, measure, runner))
        kept = {k for monomial, _ in weight for k, _ in monomial}
        summands = [
            each.weighted(weight) for each in self._unweighted(measure.volume, kept, runner)
        ]
        return Fraction(total(summands, measure, runner))

    def _formulas(
        self,
        weight: Weight | None,
        parameters: int | None,
        options: Options,
        monitor: Monitor | None,
    ) -> dict[str, ParametricCount]:
        """The formula for each first tuple of a relation. A set has the one key ""."""
        runner = local_runner(options, monitor)
        if parameters is None:
            if not self._set.has_parameters:
                raise InputError("the set has no parameters; say how many of its variables are")
            summands = self._set.summands(False, None, runner)
        elif self._set.has_parameters:
            raise InputError("the set names its own parameters")
        elif not 1 <= (count := natural(parameters, "parameters")) <= self.ambient_dimension:
            raise InputError("the number of parameters must be from 1 to that of the variables")
        else:
            summands = [each.with_parameters(count) for each in self._summands(False, None, runner)]
        if weight is not None:
            summands = [each.weighted(weight) for each in summands]
        return formulas(summands, () if summands else self.parameters, runner)


def _runner(options: Options, monitor: Monitor | None) -> Runner:
    if (options := settled(options)).checkpoint is not None:
        raise OptionError("checkpoints serve polyhedra, not sets and formulas")
    return Runner(options, checked_monitor(monitor))


def _only(formulas: dict[str, ParametricCount]) -> ParametricCount:
    if len(formulas) > 1:
        raise InputError("the relation has several first tuples; restrict it to one")
    return next(iter(formulas.values()))


def _monomials(products: list[Any]) -> Weight | None:
    """The same polynomial, if each of its forms is a multiple of one variable."""
    weight: dict[Monomial, Any] = defaultdict(int)
    for c, factors in products:
        terms = [([(x, a) for x, a in enumerate(form) if a], k) for k, form in factors]
        if any(len(form) != 1 for form, _ in terms):
            return None
        exponents: dict[int, int] = defaultdict(int)
        for form, k in terms:
            exponents[form[0][0]] += k
        weight[tuple(sorted(exponents.items()))] += c * prod(f[0][1] ** k for f, k in terms)
    return tuple(weight.items())
