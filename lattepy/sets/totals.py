"""The measure of regions, from that of their cells. A polynomial is split among the factors."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import prod
from typing import Any

from lattepy.api import Polyhedron
from lattepy.errors import UnboundedError
from lattepy.execution.runner import Runner
from lattepy.geometry.rationals import Rational
from lattepy.io.text import quoted
from lattepy.parametric.formula import ParametricCount
from lattepy.sets.cells import (
    Cell,
    Combination,
    Monomial,
    Summand,
    Weight,
    flattened,
    listed,
    nodes,
)
from lattepy.sets.formula import bottom_up
from lattepy.sets.notation import isl_names
from lattepy.sets.pieces import Infinite, Measure, Piece, Value, first_moved, measured, recession

Weighted = tuple[Cell | Combination, Weight | None]
Term = tuple[Rational, list[Weighted]]
Products = Sequence[tuple[Rational, Sequence[tuple[int, Sequence[Rational]]]]]


def unbounded(name: str) -> UnboundedError:
    return UnboundedError(f"The set is infinite: the variable {quoted(name)} is unbounded.")


def total(summands: Sequence[Summand], measure: Measure, runner: Runner) -> Rational:
    """The sum of the summands' measures, each with its weight."""
    values = _values(summands, measure, runner)
    weighted = any(summand.weight is not None for summand in summands)
    if weighted and any(isinstance(value, Infinite) for value in values):
        total([summand._replace(weight=None) for summand in summands], measure, runner)
        values = _values(summands, measure, runner, known_finite=True)
    for summand, value in zip(summands, values):
        if isinstance(value, Infinite):
            raise unbounded(summand.names[value.variable])
    return sum(value for value in values if not isinstance(value, Infinite))


def total_of_products(
    summands: Sequence[Summand], products: Products, measure: Measure, runner: Runner
) -> Rational:
    """The `total` for powers of forms. Those tie variables together, so all cells are listed."""
    terms = [
        (number, summand, cell, Piece(cell.description(), None, _in_cell(products, summand, cell)))
        for summand in summands
        for number, cell in listed(summand.region)
    ]
    values, result = measured([piece for *_, piece in terms], measure, runner), Fraction()
    for number, summand, cell, piece in terms:
        if isinstance(value := values[piece], Infinite):
            raise unbounded(summand.names[cell.variables[value.variable]])
        result += number * value
    return result


def points(summands: Sequence[Summand], runner: Runner) -> Iterator[tuple[Any, ...]]:
    """The lattice points. An infinite set is refused before the first one."""
    cells = {
        x.description() for each in summands for x in nodes(each.region) if isinstance(x, Cell)
    }
    if not all(Polyhedron(cell).is_bounded for cell in cells):
        total(summands, Measure(), runner)
    labelled = len({summand.label for summand in summands}) > 1
    return (
        (summand.label, *point) if labelled else point
        for summand in summands
        for _, cell in flattened(summand.region)
        for point in _points(cell, len(summand.coordinates))
    )


def _points(cell: Cell, length: int) -> Iterator[tuple[int, ...]]:
    """The lattice points of a cell of a finite set, where an unbounded cell has none."""
    polyhedron = Polyhedron(cell.description())
    return (point[:length] for point in (polyhedron.points() if polyhedron.is_bounded else ()))


def formulas(
    summands: Sequence[Summand], names: Sequence[str], runner: Runner
) -> dict[str, ParametricCount]:
    """For each first tuple of a relation, the sum over its images. `names` serve an empty set."""
    from lattepy.parametric.union import union_formula

    results = {}
    for domain in dict.fromkeys(summand.domain for summand in summands) or [""]:
        cells = []
        for summand in (each for each in summands if each.domain == domain):
            parameters = summand.parameters
            names = [summand.names[k] for k in parameters]
            for _, cell in listed(summand.region):
                order = [*(k for k in cell.variables if k not in parameters), *parameters]
                cells.append((summand, cell.in_variables(order)))
        parts = [
            (cell.description(), None if summand.weight is None else cell.exponents(summand.weight))
            for summand, cell in cells
        ]
        try:
            results[domain] = union_formula(parts, names if domain else isl_names(names), runner)
        except UnboundedError as error:
            raise next(_unbounded_fibres(cells), error) from None
    return results


def _unbounded_fibres(cells: Iterable[tuple[Summand, Cell]]) -> Iterator[UnboundedError]:
    for summand, cell in cells:
        fibre = cell.in_variables(cell.variables[: len(cell.variables) - len(summand.parameters)])
        if directions := recession(fibre.description())[1]:
            yield unbounded(summand.names[fibre.variables[first_moved(directions)]])


def _in_cell(products: Products, summand: Summand, cell: Cell) -> tuple[Any, ...]:
    def moved(form: Sequence[Rational]) -> tuple[Rational, ...]:
        coefficients = dict(zip(summand.coordinates, form))
        return tuple([coefficients.get(variable, 0) for variable in cell.variables])

    return tuple([(c, tuple([(k, moved(f)) for k, f in factors])) for c, factors in products])


def _values(
    summands: Sequence[Summand], measure: Measure, runner: Runner, known_finite: bool = False
) -> list[Value]:
    """Each summand's measure. In a set known to be finite, an infinite cell is multiplied by 0."""
    terms: dict[Weighted, list[Term]] = {}
    pieces: dict[Weighted, Piece] = {}

    def parts(node: Weighted) -> list[Weighted]:
        region, weight = node
        if isinstance(region, Cell):
            monomials = None if weight is None else tuple(region.exponents(weight).items())
            pieces[node] = Piece(region.description(), monomials)
            return []
        terms[node] = [t for c, factors in region.terms for t in _terms(c, factors, weight)]
        return [part for _, product in terms[node] for part in product]

    roots = [(_combination(summand), summand.weight) for summand in summands]
    order = [node for root in roots for node in bottom_up(root, parts)]
    distinct = list(dict.fromkeys(pieces.values()))
    if len(distinct) > 1:
        runner.announce(f"{len(distinct)} convex pieces")
    results, values = measured(distinct, measure, runner), dict[Weighted, Value]()
    for node in order:
        if not isinstance(cell := node[0], Cell):
            products = [(c, [values[part] for part in product]) for c, product in terms[node]]
            values[node] = _sum_of_products(products, node[1] is None)
        elif isinstance(value := results[pieces[node]], Infinite):
            values[node] = 0 if known_finite else Infinite(cell.variables[value.variable])
        else:
            values[node] = value
    return [values[root] for root in roots]


def _combination(summand: Summand) -> Cell | Combination:
    if isinstance(region := summand.region, (Cell, Combination)):
        return Combination([(1, [region])])
    return Combination([(region, [])] if region else [])


def _terms(
    number: Rational, factors: Sequence[Cell | Combination], weight: Weight | None
) -> list[Term]:
    """A weighted product as a sum of products of weighted factors.

    The largest factor takes polynomials, and each other one monomials.
    """
    if weight is None or not factors:
        scale = 1 if weight is None else sum(c for _, c in weight)
        return [(number * scale, [(factor, None) for factor in factors])]
    *others, (main, mask) = sorted([(f, f.mask) for f in factors], key=lambda f: f[1].bit_count())
    groups: dict[Monomial, list[tuple[Monomial, Rational]]] = defaultdict(list)
    for monomial, c in weight or [((), 0)]:
        groups[_within(monomial, ~mask)].append((_within(monomial, mask), c))
    terms = []
    for rest, polynomial in groups.items():
        (monomial, c), *more = polynomial
        first = (main, tuple(polynomial) if more else _alone(monomial))
        product = [first, *((factor, _alone(_within(rest, its))) for factor, its in others)]
        terms.append((number if more else number * c, product))
    return terms


def _within(monomial: Monomial, mask: int) -> Monomial:
    return tuple([power for power in monomial if mask >> power[0] & 1])


def _alone(monomial: Monomial) -> Weight | None:
    return ((monomial, 1),) if monomial else None


def _sum_of_products(products: Sequence[tuple[Rational, list[Value]]], plain: bool) -> Value:
    """A combination's value. If it is `plain`, without weights, a factor of 0 is an empty region.

    Nothing infinite is ever subtracted.
    """
    result: Rational = 0
    for number, factors in products:
        finite = [factor for factor in factors if not isinstance(factor, Infinite)]
        if len(finite) < len(factors) and (all(finite) or not plain):
            return min(factor for factor in factors if isinstance(factor, Infinite))
        result += number * prod(finite)
    return result
