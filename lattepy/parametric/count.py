"""A parametric count: the family, its chambers, and a formula for each."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from lattepy.arguments import Number, natural
from lattepy.ehrhart.step_polynomial import StepPolynomial
from lattepy.errors import InputError, LimitError, OptionError
from lattepy.execution.runner import Runner
from lattepy.execution.units import Statistics
from lattepy.geometry.cone_lists import ConeList
from lattepy.geometry.polyhedron import Description, Generators, Inequalities
from lattepy.geometry.reduction import inequalities_of
from lattepy.geometry.vectors import Matrix, Vector, identity, primitive
from lattepy.limits import MOST_PIECES
from lattepy.parametric.cells import Cell, CellFormulas
from lattepy.parametric.chambers import Chamber, Complex
from lattepy.parametric.corners import VertexCones
from lattepy.parametric.family import Family, family_of
from lattepy.parametric.formula import ParametricCount, Piece, integer_point
from lattepy.parametric.regions import Frame, Lattice, joined, region_of
from lattepy.parametric.summation import check_size


def parametric_count(
    given: Description | ConeList, parameters: int, point: Iterable[Number] | None, runner: Runner
) -> ParametricCount:
    """All pieces, or the one that holds a point."""
    if runner.options.algorithm or runner.options.substitution:
        raise OptionError("a parametric count chooses its own algorithm")
    parameters = natural(parameters, "the number of parameters")
    if not 1 <= parameters <= given.dimension:
        raise InputError(
            f"the number of parameters must be from 1 to that of the variables, {given.dimension}"
        )
    if point is not None:
        point = integer_point(point, parameters)
    family = family_of(_inequalities(given), parameters)
    if point is not None:
        return ParametricCount(parameters, [_piece_at(family, point, runner)], complete=False)
    pieces = []
    if family:
        whole = Complex(family)
        pieces = [p for p in _pieces(whole, whole.chambers(), runner) if p.formula.terms]
    return ParametricCount(parameters, pieces, complete=True)


def _inequalities(given: Description | ConeList) -> Inequalities:
    polyhedron = given.polytope() if isinstance(given, ConeList) else given
    if isinstance(polyhedron, Generators) and not any(row[0] for row in polyhedron.rows):
        return Inequalities(given.dimension, [[-1] + [0] * given.dimension])
    return inequalities_of(polyhedron)


def _piece_at(family: Family | None, point: Vector, runner: Runner) -> Piece:
    """Where there is no chamber, it is the point alone."""
    if family and (coordinates := Lattice(family.frame).coordinates([1, *point])):
        whole = Complex(family)
        if chamber := whole.chamber_at(coordinates):
            return next(_pieces(whole, [chamber], runner))
    equations = [[-x, *unit] for x, unit in zip(point, identity(len(point)))]
    return Piece(StepPolynomial(len(point), [], {}, floors=True), [], equations, [])


def _pieces(whole: Complex, chambers: Iterable[Chamber], runner: Runner) -> Iterator[Piece]:
    cells: dict[Frame, list[Cell]] = defaultdict(list)
    for count, chamber in enumerate(chambers, 1):
        if count > MOST_PIECES:
            raise LimitError(f"there are more than {MOST_PIECES:,} chambers; ask for one of them")
        if region := region_of(chamber, whole):
            cells[region.frame].append(Cell(chamber.vertices, region))
        runner.tick(Statistics())
    cones, terms = VertexCones(whole.family, runner), 0
    for frame, each in cells.items():
        writer = CellFormulas(whole, frame, each, cones, runner)
        lattice, formulas = writer.lattice, writer.formulas()
        terms += sum(len(formula.terms) for formula in formulas)
        check_size(terms)
        for formula, regions in _by_formula(formulas, each):
            for walls in joined(regions):
                rows = [primitive(lattice.pulled_back(wall)) for wall in walls]
                yield Piece(formula, rows, lattice.equations, lattice.congruences)


def _by_formula(
    formulas: Iterable[StepPolynomial], cells: Iterable[Cell]
) -> list[tuple[StepPolynomial, list[Matrix]]]:
    """Each distinct formula, with its regions. A digest spares hashing the fractions."""
    groups: dict[int, list[tuple[StepPolynomial, list[Matrix]]]] = defaultdict(list)
    for formula, cell in zip(formulas, cells):
        alike = groups[sum([hash(m) * x.numerator for m, x in formula.terms.items()])]
        for other, regions in alike:
            if (other.steps, other.terms) == (formula.steps, formula.terms):
                regions.append(cell.region.rows)
                break
        else:
            alike.append((formula, [cell.region.rows]))
    return [group for alike in groups.values() for group in alike]
