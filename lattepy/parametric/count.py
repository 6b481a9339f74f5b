"""A count or a sum on one polyhedron: the family, its chambers, and a formula for each."""

from collections import defaultdict
from collections.abc import Iterable
from math import comb

from lattepy.arguments import Number
from lattepy.ehrhart.step_polynomial import StepPolynomial
from lattepy.ehrhart.weights import Polynomials, Weight
from lattepy.errors import LimitError, OptionError
from lattepy.execution.portfolio import Candidate, Steps
from lattepy.execution.runner import Runner
from lattepy.execution.units import Statistics
from lattepy.geometry.cone_lists import ConeList
from lattepy.geometry.polyhedron import Description, Generators, Inequalities
from lattepy.geometry.rationals import cleared
from lattepy.geometry.reduction import inequalities_of
from lattepy.geometry.vectors import Matrix, Vector, identity, primitive
from lattepy.limits import MOST_PIECES
from lattepy.options import Options
from lattepy.parametric.cells import COUNT, NOTHING, Cell, CellFormulas, product_of
from lattepy.parametric.chambers import Chamber, Complex
from lattepy.parametric.corners import Decompositions, VertexCones, WeightNodes
from lattepy.parametric.family import Family, family_of, with_a_factor
from lattepy.parametric.formula import ParametricCount, Piece, checked_parameters, integer_point
from lattepy.parametric.regions import Frame, Lattice, joined, region_of
from lattepy.parametric.summation import check_size

FAMILY_WORK, ROW_WORK = 500_000, 3000  # to reduce a family, and for each entry of its rows
WALL_WORK = 4000  # for each entry of the walls that a chamber's vertices have
TERM_WORK = 1500  # to multiply out a term of a vertex's share


def parametric_count(
    given: Description | ConeList,
    parameters: int,
    point: Iterable[Number] | None,
    runner: Runner,
    polynomials: Polynomials | None = None,
) -> ParametricCount:
    """All pieces, or the one that holds a point. With polynomials, those of their sum."""
    require_automatic(runner.options)
    parameters = checked_parameters(parameters, given.dimension)
    point = None if point is None else integer_point(point, parameters)
    pieces = runner.solve(
        [Chambers(_inequalities(given), parameters, polynomials, {}, runner, point)]
    )
    return ParametricCount(parameters, pieces, point is None, weighted=polynomials is not None)


def require_automatic(options: Options) -> None:
    if options.algorithm or options.substitution:
        raise OptionError("a parametric count chooses its own algorithm")


def _inequalities(given: Description | ConeList) -> Inequalities:
    polyhedron = given.polytope() if isinstance(given, ConeList) else given
    if isinstance(polyhedron, Generators) and not any(row[0] for row in polyhedron.rows):
        return Inequalities(given.dimension, [[-1] + [0] * given.dimension])
    return inequalities_of(polyhedron)


class Chambers(Candidate):
    """Its result lists disjoint pieces: all whose formula is not 0, or the one at a point."""

    name = "vertex cones, chamber by chamber"

    def __init__(
        self,
        polyhedron: Inequalities,
        parameters: int,
        polynomials: Polynomials | None,
        known: Decompositions,
        runner: Runner,
        point: Vector | None = None,
    ) -> None:
        self.polyhedron, self.parameters, self.polynomials = polyhedron, parameters, polynomials
        self.known, self.runner, self.point = known, runner, point
        rows = len(polyhedron.rows) + len(polyhedron.equations)
        self.awaited = FAMILY_WORK + ROW_WORK * rows * polyhedron.dimension

    def steps(self) -> Steps:
        yield from self.afford(self.awaited)
        self.awaited, weighed = 0, []
        for forms, terms in self.polynomials or ():
            weighed += [cleared(form)[0] for form, *powers in zip(forms, *terms) if any(powers)]
        if family := family_of(self.polyhedron, self.parameters, weighed):
            whole = Complex(with_a_factor(family))
            if self.point is None:
                pieces = yield from self.pieces(whole, whole.chambers())
                return [piece for piece in pieces if piece.formula.terms]
            coordinates = Lattice(family.frame).coordinates([1, *self.point])
            if coordinates and (chamber := whole.chamber_at(coordinates)):
                return (yield from self.pieces(whole, [chamber]))
        if self.point is None:
            return []
        equations = [[-x, *unit] for x, unit in zip(self.point, identity(self.parameters))]
        return [Piece(StepPolynomial(self.parameters, [], {}, floors=True), [], equations, [])]

    def powers(self, family: Family) -> WeightNodes | None:
        """The weight's nodes, or None for a count. The weight 0 is a node that adds nothing."""
        if self.polynomials is None:
            return None
        weight = Weight(self.polynomials, family.embedding)
        nodes = weight.nodes
        return WeightNodes(nodes, weight.degrees, weight.denominator) if nodes else NOTHING

    def pieces(self, whole: Complex, chambers: Iterable[Chamber]) -> Steps:
        family, cells = whole.family, defaultdict[Frame, list[Cell]](list)
        for count, chamber in enumerate(chambers, 1):
            if count > MOST_PIECES:
                raise LimitError(
                    f"there are more than {MOST_PIECES:,} chambers; ask for one of them"
                )
            if region := region_of(chamber, whole):
                cells[region.frame].append(Cell(chamber.vertices, region))
            self.runner.tick(Statistics())
            size = len(chamber.vertices) + 4 * len(chamber.walls)
            yield FAMILY_WORK + WALL_WORK * size * self.polyhedron.dimension
        powers = self.powers(family)
        yield from self.afford(_formula_work(whole, powers or COUNT))
        cones, terms, pieces = VertexCones(family, self.known, self.runner), 0, []
        for frame, each in cells.items():
            writers = [
                CellFormulas(whole, factor, None if k else powers, frame, each, cones, self.runner)
                for k, factor in enumerate(family.factors)
            ]
            regions, lattice = dict[StepPolynomial, list[Matrix]](), writers[0].lattice
            for cell, *factors in zip(each, *(writer.formulas() for writer in writers)):
                formula = product_of(factors, self.runner)
                check_size(terms := terms + len(formula.terms))
                regions.setdefault(formula, []).append(cell.region.rows)
            for formula, alike in regions.items():
                for walls in joined(alike):
                    rows = [primitive(lattice.pulled_back(wall)) for wall in walls]
                    pieces.append(Piece(formula, rows, lattice.equations, lattice.congruences))
        return pieces


def _formula_work(whole: Complex, powers: WeightNodes) -> float:
    """A vertex has a number of cones, and of floors, that grows with its denominator's length."""
    work = 0
    for apex, denominator, _ in whole.vertices.values():
        bits, degree = denominator.bit_length(), len(apex) + powers.degrees[-1]
        variables = whole.family.freedom + min(bits - 1, len(apex))
        work += bits * (200 + comb(degree + variables, degree))
    return TERM_WORK * min(work * len(powers.nodes), 10**100)
