"""Sums over the points: of each variable, and of a polynomial.

A monomial is a product over the variables, so it is a weight on the steps of one sweep. A form in
several variables first becomes a variable itself. The linear terms are summed all at once.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import prod

from lattepy.counting.costs import PRESOLVE_TERM
from lattepy.counting.problem import Problem
from lattepy.counting.sparse.source import Source
from lattepy.counting.sparse.substitution import Image, Presolved
from lattepy.counting.sparse.system import Constraint, System, Terms, components
from lattepy.counting.sweep import costs
from lattepy.counting.sweep.measure import MOMENTS, Measure, Polynomial, range_sum, times_linear
from lattepy.counting.sweep.moments import TwoPasses
from lattepy.counting.sweep.sweeper import Sweeper, Sweeps
from lattepy.execution.portfolio import Steps
from lattepy.geometry.rationals import Rational, cleared
from lattepy.light import Any

# A sum of polynomials, each in some affine forms: pairs of forms and {exponents: coefficient}.
Parts = Iterable[tuple[Sequence[Sequence[Rational]], Mapping[tuple[int, ...], Rational]]]
Affine = tuple[int, Terms]  # with its constant
Product = tuple[tuple[Affine, int], ...]  # of powers


class Marginals(Sweeper):
    """Its result lists the number of points, and then the sum of each variable of the source."""

    in_two_passes = True  # which keep all their tables; or else in a sweep for each variable

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.source, problem.runner)
        self.interior = problem.question.interior

    def steps(self) -> Steps:
        presolved = yield from self.presolved(self.source.scale, self.interior)
        return (yield from self.marginals(presolved))

    def marginals(self, presolved: Presolved | None) -> Steps:
        found, nothing = [], [0] * (1 + len(self.source.variables))
        if presolved is None:
            return nothing
        for part in components(presolved.system):
            count, *sums = (yield from self.moments(part)) or [0]
            if not count:
                return nothing
            found.append((count, zip(part.box, sums)))
        total = prod([count for count, _ in found])
        sums = {v: each * (total // count) for count, pairs in found for v, each in pairs}
        return [total, *(b * total + (a and a * sums[v]) for b, a, v in presolved.images.values())]

    def moments(self, part: System) -> Steps:
        if not part.rows:
            return [range_sum(p, *ends) for ends in part.box.values() for p in ((1,), (0, 1))]
        if self.in_two_passes:
            return (yield from self.answer(part, Measure(MOMENTS)))
        sums = [(yield from self.count(part))]
        for done, variable in enumerate(part.box, 1):
            self.later = (len(part.box) - done) * self.spent / done
            sums.append((yield from self.count(part, {variable: (0, 1)})))
        return sums


def _products(parts: Parts) -> dict[Product, Fraction]:
    """The terms, with forms in integers. Those of degree 1 are split into their variables."""
    products: dict[Product, Fraction] = defaultdict(Fraction)
    for forms, terms in parts:
        whole: dict[int, tuple[Affine, int]] = {}
        for exponents, coefficient in terms.items():
            powers = {k: power for k, power in enumerate(exponents) if power}
            for k in powers.keys() - whole.keys():
                (constant, *row), scale = cleared(forms[k])
                whole[k] = (constant, tuple([term for term in enumerate(row) if term[1]])), scale
            coefficient = Fraction(coefficient, prod([whole[k][1] ** powers[k] for k in powers]))
            product = tuple([(whole[k][0], powers[k]) for k in powers])
            if sum(powers.values()) != 1:
                products[product] += coefficient
                continue
            constant, linear = product[0][0]
            products[()] += coefficient * constant
            for variable, a in linear:
                products[_variable(variable)] += coefficient * a
    return {product: coefficient for product, coefficient in products.items() if coefficient}


def _variable(variable: int) -> Product:
    return (((0, ((variable, 1),)), 1),)


class PolynomialSum(Marginals):
    """Its result lists the one sum."""

    def __init__(self, problem: Problem, parts: Parts) -> None:
        super().__init__(problem)
        self.parts = parts
        self.extended: dict[tuple[Terms, ...], Presolved | None] = {}  # by the new variables

    def steps(self) -> Steps:
        yield from self.afford(costs.TERM * sum([len(terms) for _, terms in self.parts]))
        products, total = _products(self.parts), Fraction()
        linear = [(), *map(_variable, self.source.variables)]
        if sum([each in products for each in linear]) > TwoPasses.passes:
            sums = yield from self.marginals((yield from self.with_variables_for(())))
            total += sum([products.pop(each, 0) * value for each, value in zip(linear, sums)])
        start = self.spent
        for done, (product, coefficient) in enumerate(products.items()):
            each = (self.spent - start) / done if done else costs.LEVEL * len(linear)
            waiting = len(products) - done - 1
            self.later, self.repeats = waiting * each, 0 if done else waiting
            total += coefficient * (yield from self.product_sum(product))
        return [total]

    def with_variables_for(self, forms: tuple[Terms, ...]) -> Steps:
        """The presolved points, with the values of these forms as further variables."""
        if forms not in self.extended:
            source, first = self.source, self.source.variables[-1] + 1
            if forms:
                new = [Constraint(0, (*f, (v, -1)), True) for v, f in enumerate(forms, first)]
                source = Source([*source.unscaled, *new], source.frame)
            self.extended[forms] = yield from self.presolved(source.scale, self.interior, source)
        return self.extended[forms]

    def product_sum(self, product: Product) -> Steps:
        forms = tuple(sorted({terms for (_, terms), _ in product if terms[1:]}))
        if (presolved := (yield from self.with_variables_for(forms))) is None:
            return 0
        degree = sum([power for _, power in product])
        yield from self.afford(PRESOLVE_TERM * self.source.size / 4 + costs.COEFFICIENT * degree**2)
        factor, weights = 1, dict[int, Polynomial]()
        for (constant, terms), power in product:
            if terms[1:]:
                terms = ((self.source.variables[-1] + 1 + forms.index(terms), 1),)
            b, a, v = constant, 0, 0
            for variable, rate in terms:
                b, a, v = Image(constant, rate, variable).after(presolved.images[variable])
            factor *= 1 if a else b**power
            for _ in range(power if a else 0):
                weights[v] = times_linear(weights.get(v, (1,)), b, a)
        return factor and factor * (yield from self.count(presolved.system, weights))


def summing_sweeps(problem: Problem, subject: Any, parts: Parts | None) -> Sweeps:
    """Of a polynomial, or with None of each variable. The reserve takes less memory."""
    first, reserve = (
        Marginals(problem) if parts is None else PolynomialSum(problem, parts) for _ in range(2)
    )
    reserve.in_two_passes, reserve.known = False, first.known
    return Sweeps([first], problem.source, subject, [reserve])
