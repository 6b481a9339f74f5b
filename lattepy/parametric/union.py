"""The formula of a union: a sum over convex parts, each by the method that is first to finish."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from lattepy.ehrhart.elimination import Case, NestedSums, PartialSums, Row
from lattepy.ehrhart.polynomials import Polynomial, unpacked
from lattepy.ehrhart.step_polynomial import Step
from lattepy.ehrhart.weights import Exponents
from lattepy.errors import LimitError
from lattepy.execution.portfolio import Candidate, Steps
from lattepy.execution.runner import Runner
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.rationals import Rational
from lattepy.geometry.vectors import identity, negated
from lattepy.io.step_text import Monomial
from lattepy.limits import MOST_DEGREE
from lattepy.parametric.conditions import Congruence, Pieces, definitions, irredundant
from lattepy.parametric.corners import Decompositions
from lattepy.parametric.count import Chambers, require_automatic
from lattepy.parametric.formula import ParametricCount, Piece
from lattepy.parametric.summation import make_room

MOST_KNOWN_CONES = 20_000  # that are kept for later parts

ByExponents = Mapping[Exponents, Rational]
Part = tuple[Inequalities, ByExponents | None]


def union_formula(parts: Iterable[Part], names: Sequence[str], runner: Runner) -> ParametricCount:
    """The sum of each part's weight over its lattice points; None stands for the weight 1.

    The last variables of each part are the named parameters. The pieces may overlap.
    """
    require_automatic(runner.options)
    parts = list(parts)
    pieces = runner.solve([union := Union(parts, len(names), runner)])
    weighted = any(weight is not None for _, weight in parts)
    disjoint = len(pieces) < 2 or bool(union.chambers)
    return ParametricCount(
        len(names), pieces, True, names=names, disjoint=disjoint, weighted=weighted
    )


def _finished(case: Case) -> Case | None:
    rows = irredundant(tuple(sorted(case.rows)), case.floors)
    return None if rows is None else case._replace(rows=rows)


class Union(Candidate):
    """Its result lists the pieces. The parts share their partial sums and their cones."""

    def __init__(self, parts: Sequence[Part], parameters: int, runner: Runner) -> None:
        self.parts, self.parameters, self.runner = parts, parameters, runner
        self.sums, self.cones, self.pieces = PartialSums(), Decompositions(), Pieces(parameters)
        self.weights: dict[object, Polynomial] = {}
        self.chambers: list[Piece] = []  # of the only part, if they are the result as they stand

    def steps(self) -> Steps:
        alike = Counter(
            (
                n,
                (*map(tuple, rows),),
                (*map(tuple, equations),),
                None if w is None else (*w.items(),),
            )
            for (n, rows, equations), w in self.parts
        )
        for done, ((n, rows, equations, terms), times) in enumerate(alike.items()):
            case = Case.of(Inequalities(n, rows, equations), self.parameters)
            if case := case and case.presolved():
                later = self.spent * (len(alike) - done - 1) / max(done, 1)
                yield from self.add(case, n - self.parameters, self.weight(terms, times), later)
        return self.chambers or list(self.pieces)

    def weight(self, terms: Sequence[tuple[Exponents, Rational]] | None, times: int) -> Polynomial:
        """A multiple of a weight. Equal ones are one object, by which partial sums are found."""
        if (terms, times) not in self.weights:
            if any(sum(exponents) > MOST_DEGREE for exponents, _ in terms or ()):
                raise LimitError(f"the degree of a polynomial is limited to {MOST_DEGREE}")
            weight = {m: c * times for m, c in ([((), 1)] if terms is None else terms)}
            self.weights[terms, times] = Polynomial.of(weight)
        return self.weights[terms, times]

    def add(self, case: Case, variables: int, weight: Polynomial, later: float) -> Steps:
        """Add the pieces of a part, which had this many variables before it was presolved."""
        weight = yield from self.sums.of(weight, case.operations, self)
        case = case._replace(operations=())
        if sum(len(cone.cones) for cone in self.cones.values()) > MOST_KNOWN_CONES:
            self.cones.clear()
        by_variables = NestedSums(case, weight, self.sums, _finished)
        by_chambers = PresolvedChambers(case, weight, self.cones, self.runner)
        found = yield from self.delegate(self.runner.portfolio([by_variables, by_chambers]), later)
        self.methods = tuple(dict.fromkeys(self.methods))
        if by_variables.finished:
            for leaf, polynomial in found:
                make_room(len(polynomial.terms), self.runner)
                self.add_piece(leaf, (), polynomial.monomials(variables), leaf.rows, [])
            return
        if len(self.parts) == 1 and not case.floors and by_chambers.factor == 1:
            self.chambers = found
            return
        for formula, rows, equations, congruences in found:
            rows = [*map(tuple, [*rows, *equations, *map(negated, equations)])]
            congruences = [(tuple(row), m) for row, m in congruences]
            make_room(len(terms := formula.terms), self.runner)
            if by_chambers.factor != 1:
                terms = {m: x * by_chambers.factor for m, x in terms.items()}
            self.add_piece(case, formula.steps, terms, rows, congruences)

    def add_piece(
        self,
        case: Case,
        steps: Sequence[Step],
        terms: Mapping[Monomial, Fraction],
        rows: Sequence[Row],
        congruences: list[Congruence],
    ) -> None:
        """Add a piece whose variables are the parameters, the case's floors, and its own steps."""
        known = definitions(case.floors, rows)
        congruences += [known[row] for row in map(negated, rows) if row in known]
        rows = [row for row in rows if row not in known and negated(row) not in known]
        floors = [((floor, 1),) for floor in case.floors]
        self.pieces.add([*floors, *steps], terms, rows, congruences)


class PresolvedChambers(Chambers):
    """The chambers of a case, whose floors are taken as further parameters.

    A weight that is constant is left out, and is the `factor` of the result.
    """

    def __init__(
        self, case: Case, weight: Polynomial, known: Decompositions, runner: Runner
    ) -> None:
        n = len(case.columns) - 1
        super().__init__(Inequalities(n, case.rows), n - len(case.variables), None, known, runner)
        self.case, self.weight, self.factor = case, weight, Fraction(1)

    def steps(self) -> Steps:
        terms, denominator = self.weight
        if terms.keys() == {0}:
            self.factor = Fraction(terms[0], denominator)
        else:
            variables = [unpacked(column)[0][0] for column in self.case.columns[1:]]
            monomials = self.weight.monomials(0).items()
            exponents = {(*(dict(m).get(v, 0) for v in variables),): x for m, x in monomials}
            self.polynomials = [(identity(len(variables)), exponents)]
        return (yield from super().steps())
