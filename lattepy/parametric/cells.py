"""The formulas of the regions that span one lattice, each in the form that suits it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cache
from math import comb

from lattepy.counting.univariate import forward_differences
from lattepy.ehrhart.step_polynomial import StepPolynomial, StepSum, pruned
from lattepy.ehrhart.unimodular import Summand, add_expanded
from lattepy.ehrhart.weights import Node
from lattepy.errors import LimitError
from lattepy.execution.runner import Runner
from lattepy.execution.units import Draws
from lattepy.geometry.vectors import combination, matrix_product
from lattepy.io.step_text import Monomial
from lattepy.kernel.short_vectors import dot_products
from lattepy.light import Any, NamedTuple
from lattepy.limits import MOST_FORMULA_CONES
from lattepy.parametric.chambers import Complex, Vertex
from lattepy.parametric.corners import Corner, VertexCones, WeightNodes, corners
from lattepy.parametric.family import Rows
from lattepy.parametric.regions import Frame, Lattice, Region
from lattepy.parametric.residues import Residues, characters_of
from lattepy.parametric.summation import (
    Summation,
    check_poles,
    check_size,
    make_room,
)
from lattepy.parametric.variables import Variables

FEW_RESIDUES = 16  # a table of these is likely to give the shortest formula
MOST_RESIDUES = 4096  # of a vertex that is tabulated
TABLE_START = 100  # what a table costs besides its residues, in residues
SUMMAND_TERMS = 200  # what a summand costs besides its terms, in terms
CHEAP_TERMS = 5000  # multiplying out these costs so little that it is always tried
FEW_CONES = 300  # are multiplied out even if they share no floors
CONES_PER_FLOOR = 4  # with more, so much cancels that all are multiplied out
MOST_PRODUCTS = 10**8  # of floors, that are multiplied out
COUNT, NOTHING = (WeightNodes([Node((), [c])], [0], 1) for c in (1, 0))  # the weights 1 and 0


class Cell(NamedTuple):
    vertices: frozenset[Rows]
    region: Region


class CellFormulas:
    """The formulas of one factor of a family, on cells that span one lattice.

    A count is written from a table of residues if cones are many or residues few, or if that may
    prove it a polynomial. Otherwise, and with a weight, it is written from the cones.
    """

    def __init__(
        self,
        whole: Complex,
        factor: Rows,
        powers: WeightNodes | None,
        frame: Frame,
        cells: Sequence[Cell],
        cones: VertexCones,
        runner: Runner,
    ) -> None:
        self.family, self.dimension = whole.family, whole.family.dimension(factor)
        self.powers, self.is_count = powers or COUNT, powers is None
        self.cells = cells = [Cell(frozenset(filter(factor.issuperset, v)), r) for v, r in cells]
        self.frame, self.cones, self.runner = frame, cones, runner
        self.lattice = Lattice(matrix_product(frame, whole.family.frame))
        self.variables = Variables(self.lattice)
        self.vertices: dict[Rows, Vertex] = {}
        for tight in sorted(frozenset().union(*(cell.vertices for cell in cells)), key=sorted):
            vertex = whole.vertices[tight]
            self.vertices[tight] = vertex._replace(apex=dot_products(vertex.apex, frame))
        self.terms = 0

    def formulas(self) -> list[StepPolynomial]:
        """A formula for each cell, in their order."""
        d, cells = self.dimension, dict(enumerate(self.cells))
        if not self.is_count:
            return [formula for _, formula in self.from_cones(list(cells))]
        shared = cache(Residues)
        self.residues = {tight: shared(*characters_of(v)) for tight, v in self.vertices.items()}
        orders = {
            k: max(self.residues[tight].order for tight in cell.vertices)
            for k, cell in cells.items()
        }
        cheap = len(self.vertices) * comb(2 * d + len(self.lattice.frame) - 1, d) <= CHEAP_TERMS
        is_dear = cache(self.is_dear)
        tabulated = [
            k
            for k, order in orders.items()
            if (not cheap and 1 < order <= FEW_RESIDUES)
            or (order <= MOST_RESIDUES and any(map(is_dear, cells[k].vertices)))
        ]
        found = dict(self.from_cones(sorted(cells.keys() - tabulated)))
        tabulated += [
            k
            for k, formula in found.items()
            if formula.steps and orders[k] <= MOST_RESIDUES and self.may_shrink(formula, cells[k])
        ]
        for k, formula in self.from_tables(tabulated):
            found[k] = min(found.get(k, formula), formula, key=_length)
        return [found[k] for k in cells]

    def is_dear(self, tight: Rows) -> bool:
        """Whether a vertex's unimodular cones would take longer than its table."""
        d, k, order = self.dimension, len(self.frame) - 1, self.residues[tight].order
        residue, cone = (SUMMAND_TERMS + comb(d + n, d) for n in (k, k + d * (order > 1)))
        enough = (TABLE_START + order) * residue // cone
        return self.cones.size(tight, enough) > enough

    def may_shrink(self, formula: StepPolynomial, cell: Cell) -> bool:
        """Whether a table might do better. It has at most one floor for each residue."""
        orders = [self.residues[tight].order for tight in cell.vertices]
        return (
            max(orders) <= FEW_RESIDUES
            or sum(orders) < _length(formula)[1]
            or self.may_be_polynomial(formula)
        )

    def may_be_polynomial(self, formula: StepPolynomial) -> bool:
        """Whether a finite difference of order d + 1 vanishes, somewhere at random."""
        draw, n, frame = Draws(0), self.dimension + 1, self.lattice.frame
        start, step = ([draw(MOST_RESIDUES**2) for _ in frame[1:]] for _ in range(2))
        line = ([1, *combination([1, k], [start, step])] for k in range(n + 1))
        values = (formula(*combination(r, frame)[1:]) for r in line)
        return not forward_differences(values)[n]

    def vertices_of(self, cells: Sequence[int]) -> dict[Rows, Vertex]:
        wanted = frozenset().union(*(self.cells[k].vertices for k in cells))
        return {tight: vertex for tight, vertex in self.vertices.items() if tight in wanted}

    def from_tables(self, cells: Sequence[int]) -> Iterator[tuple[int, StepPolynomial]]:
        if cells:
            from lattepy.parametric.tables import Tabulation

            vertices = self.vertices_of(cells)
            tabulation = Tabulation(self.cones, vertices, self.residues, self.runner)
            yield from self.collected(cells, tabulation.summands(self.variables), True)

    def from_cones(self, cells: Sequence[int]) -> Iterator[tuple[int, StepPolynomial]]:
        if not cells:
            return
        vertices, count = self.vertices_of(cells), 0
        for tight in vertices:
            count += self.cones.size(tight, MOST_FORMULA_CONES - count)
            if count * len(self.powers.nodes) > MOST_FORMULA_CONES:
                raise LimitError(f"the formula would need more than {MOST_FORMULA_CONES:,} cones")
        placed = {tight: self.cones.at(tight) for tight in vertices}
        found, products = {tight: list[Corner]() for tight in vertices}, 0
        degree = self.dimension + self.powers.degrees[-1]
        for tight, corner in self.polled(corners(placed, self.powers, self.frame, self.variables)):
            found[tight].append(corner)
            if corner.floors:
                products += comb(degree + len(corner.floors), degree)
        shares_floors = count <= FEW_CONES or CONES_PER_FLOOR * len(self.variables.steps) <= count
        if shares_floors and products <= MOST_PRODUCTS:
            summands = {
                tight: (corner.multiplied_out(self.variables) for corner in self.polled(each))
                for tight, each in found.items()
            }
            yield from self.collected(cells, summands, False)
        else:
            yield from self.cone_by_cone(cells, found)

    def collected(
        self, cells: Sequence[int], summands: Mapping[Rows, Iterable[Summand]], fractional: bool
    ) -> Iterator[tuple[int, StepPolynomial]]:
        degree = self.dimension + self.powers.degrees[-1]
        summation, fraction = Summation(summands, degree, self.runner), cache(Fraction)
        for k in cells:
            terms, scale = summation.over(self.cells[k].vertices), 1
            if fractional:
                terms, scale = self.variables.in_floors(terms)
            terms, scale = (
                self.variables.within(self.cells[k].region, terms),
                scale * summation.denominator,
            )
            yield k, self.finished({monomial: fraction(x, scale) for monomial, x in terms.items()})

    def cone_by_cone(
        self, cells: Sequence[int], found: Mapping[Rows, Sequence[Corner]]
    ) -> Iterator[tuple[int, StepPolynomial]]:
        """Formulas with a step for each cone: where few floors are shared, little would cancel."""
        shares, poles = {tight: dict[Monomial, Fraction]() for tight in found}, {}
        for tight, each in found.items():
            summands = [corner.in_one_step(self.variables) for corner in self.polled(each)]
            for summand in self.polled(summands):
                add_expanded(shares[tight], [summand.unscaled()], Fraction)
            poles[tight] = sum([Fraction(s.weights[-1], s.denominator) for s in summands])
        for k in cells:
            check_poles(sum(poles[tight] for tight in self.cells[k].vertices))
            terms: dict[Monomial, Fraction] = {}
            for tight in sorted(self.cells[k].vertices, key=sorted):
                share = shares[tight]
                terms |= share | {m: terms[m] + share[m] for m in share.keys() & terms.keys()}
            yield k, self.finished({monomial: x for monomial, x in terms.items() if x})

    def finished(self, terms: Mapping[Monomial, Fraction]) -> StepPolynomial:
        self.terms += len(terms)
        check_size(self.terms)
        make_room(len(terms), self.runner)
        return self.variables.step_polynomial(terms)

    def polled(self, items: Iterable[Any]) -> Iterator[Any]:
        """The items, with a look at the memory and the progress after each."""
        for item in items:
            yield item
            make_room(0, self.runner)


def _length(formula: StepPolynomial) -> tuple[bool, int]:
    """A key that puts shorter formulas first, and a polynomial before any with floors."""
    floors = sum(bool(m) and m[-1][0] >= formula.parameters for m in formula.terms)
    return bool(floors), len(formula.terms) + 2 * floors


def product_of(formulas: Sequence[StepPolynomial], runner: Runner) -> StepPolynomial:
    """The product of some polynomials in floors."""
    first, *others = formulas
    if not others:
        return first
    total = StepSum(k := first.parameters)
    total.include(first)
    for formula in others:
        check_size(len(total.terms) * len(formula.terms))
        before, total.terms = total.terms, {}
        for monomial, x in before.items():
            make_room(len(formula.terms), runner)
            total.include(formula, x, monomial)
    make_room(len(total.terms), runner)
    result = pruned(k, total.steps, total.terms, real=False)
    return StepPolynomial(k, result.steps, result.terms, floors=True)
