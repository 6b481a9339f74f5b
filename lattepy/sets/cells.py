"""Convex cells, and regions that are signed sums of products of them."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import prod
from typing import NamedTuple

from lattepy.errors import LimitError
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.rationals import Rational
from lattepy.geometry.vectors import negated
from lattepy.limits import MOST_SET_PIECES
from lattepy.masks import mask_of
from lattepy.sets.formula import bottom_up

Row = tuple[int, ...]
Monomial = tuple[tuple[int, int], ...]  # variables with their exponents
Weight = tuple[tuple[Monomial, Rational], ...]  # a polynomial


class Cell(NamedTuple):
    """A polyhedron in some of a set's variables, and in further ones that those determine."""

    variables: tuple[int, ...]  # one for each column but the first
    rows: tuple[Row, ...]
    equations: tuple[Row, ...]

    @property
    def mask(self) -> int:
        return mask_of(self.variables)

    def inequalities(self) -> list[Row]:
        return [*self.rows, *self.equations, *map(negated, self.equations)]

    def description(self) -> Inequalities:
        return Inequalities(len(self.variables), self.rows, self.equations)

    def in_variables(self, variables: Sequence[int]) -> "Cell":
        """The cell with columns for just these variables."""
        columns = {variable: k for k, variable in enumerate(self.variables, 1)}
        picks = [0, *(columns.get(variable, -1) for variable in variables)]
        rows, equations = (
            tuple([tuple([row[k] if k >= 0 else 0 for k in picks]) for row in part])
            for part in (self.rows, self.equations)
        )
        return Cell(tuple(variables), rows, equations)

    def exponents(self, weight: Weight) -> dict[Row, Rational]:
        """The polynomial, with an exponent for each of its variables."""
        powers = ((dict(monomial), c) for monomial, c in weight)
        return {tuple([each.get(x, 0) for x in self.variables]): c for each, c in powers}


class Combination:
    """A sum of terms: each a number times a product of regions in separate variables."""

    def __init__(self, terms: Sequence[tuple[Rational, Sequence["Cell | Combination"]]]) -> None:
        self.terms, self.mask = terms, 0
        for _, factors in terms:
            for factor in factors:
                self.mask |= factor.mask


Region = int | Fraction | Cell | Combination  # a number stands for anything of that measure


class Summand(NamedTuple):
    """The part of a set that lies in one tuple. All parts add up."""

    region: Region
    names: Sequence[str]  # of its variables, but for those that the others determine
    coordinates: Sequence[int]  # the variables that a point consists of
    parameters: Sequence[int] = ()
    weight: Weight | None = None  # that the input itself gives
    label: str = ""  # the tuple's name
    domain: str = ""  # a relation's first tuple, whose variables are the last parameters

    def weighted(self, weight: Weight) -> "Summand":
        """The summand with a weight, a polynomial in the coordinates and then the parameters."""
        order = [*self.coordinates, *self.parameters]
        moved = [(tuple([(order[k], e) for k, e in monomial]), c) for monomial, c in weight]
        return self._replace(weight=tuple(moved))

    def with_parameters(self, count: int) -> "Summand":
        """The summand with so many last coordinates as its parameters."""
        first, last = self.coordinates[:-count], self.coordinates[-count:]
        return self._replace(coordinates=first, parameters=last)


def region_of(products: Iterable[Iterable[Region]]) -> Region:
    """The sum of the products, with the numbers worked out."""
    terms: list[tuple[Rational, Sequence[Cell | Combination]]] = []
    total: Rational = 0
    for product in products:
        number: Rational = 1
        factors = []
        for factor in product:
            if isinstance(factor, (Cell, Combination)):
                factors.append(factor)
            else:
                number *= factor
        if number and factors:
            terms.append((number, factors))
        else:
            total += number
    if not terms:
        return total
    return Combination([*terms, (total, ())] if total else terms)


def flattened(region: Region) -> Iterator[tuple[Rational, Cell]]:
    """The region multiplied out. If it is disjoint and keeps all variables, each factor is 1."""
    stack: list[tuple[Rational, list[Cell], list[Region]]] = [(1, [], [region])]
    while stack:
        number, chosen, waiting = stack.pop()
        while waiting:
            if isinstance(factor := waiting.pop(), Combination):
                terms = reversed(factor.terms)
                stack += [(number * c, chosen[:], [*waiting, *factors]) for c, factors in terms]
                break
            if isinstance(factor, Cell):
                chosen.append(factor)
            else:
                number *= factor
        else:
            if number:
                yield number, _product(chosen)


def _product(cells: Sequence[Cell]) -> Cell:
    if len(cells) == 1:
        return cells[0]
    variables = sorted(variable for cell in cells for variable in cell.variables)
    wide = [cell.in_variables(variables) for cell in cells]
    return Cell(
        tuple(variables),
        tuple([row for cell in wide for row in cell.rows]),
        tuple([row for cell in wide for row in cell.equations]),
    )


def listed(region: Region) -> list[tuple[Rational, Cell]]:
    """The `flattened` region as a list, if that is within the limit."""
    counts: dict[Cell | Combination, int] = {}
    for node in nodes(region):
        terms = [(1, ())] if isinstance(node, Cell) else node.terms
        counts[node] = sum(prod(counts[factor] for factor in factors) for _, factors in terms)
    if max(counts.values(), default=0) > MOST_SET_PIECES:
        raise too_many_pieces()
    return list(flattened(region))


def nodes(region: Region) -> Iterator[Cell | Combination]:
    """Each cell and combination in a region, after its parts."""

    def parts(node: Cell | Combination) -> list[Cell | Combination]:
        return [] if isinstance(node, Cell) else [f for _, factors in node.terms for f in factors]

    return bottom_up(region, parts) if isinstance(region, (Cell, Combination)) else iter(())


def too_many_pieces() -> LimitError:
    return LimitError(f"the set falls into more than {MOST_SET_PIECES:,} convex pieces")
