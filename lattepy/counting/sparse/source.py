"""A polytope by the input's own sparse rows. Solving its equations would fill them in."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from math import gcd

from lattepy.counting import costs
from lattepy.counting.origin import Origin
from lattepy.counting.sparse.implied import find_implied
from lattepy.counting.sparse.substitution import Presolved, translated, without_short_equations
from lattepy.counting.sparse.system import OPEN, Constraint, Interval, Row, System, presolved
from lattepy.geometry.body import Body, finite
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.simplex import Program, Ratio
from lattepy.geometry.vectors import Matrix, ceiling, negated
from lattepy.kernel.terms import nonzero_terms


def sparse(polyhedron: Inequalities, dilation: int) -> list[Constraint]:
    """The constraints of the polyhedron's dilate, in lowest terms, but for the constant ones."""
    constraints = []
    for equal, rows in ((True, polyhedron.equations), (False, polyhedron.rows)):
        for row in rows:
            if terms := nonzero_terms(row):
                k = gcd((b := row[0]) * dilation, *[x for _, x in terms])
                terms = [(v, x // k) for v, x in terms] if k > 1 else terms
                constraints.append(Constraint(b * dilation // k, tuple(terms), equal))
    return constraints


def _reached(constraints: Sequence[Constraint], variables: set[int]) -> set[int]:
    """These variables, and all that a chain of rows ties to them."""
    supports = [{v for v, _ in each.terms} for each in constraints if each.terms[1:]]
    while touching := [support for support in supports if not variables.isdisjoint(support)]:
        supports = [support for support in supports if variables.isdisjoint(support)]
        variables = variables.union(*touching)
    return variables


def _bounded_ends(constraints: Sequence[Constraint]) -> int:
    """How many of the variables' lower and upper ends are finite by passing bounds through rows.

    A row bounds a variable once all of its other terms have a greatest value.
    """
    rows = [[(v, a > 0) for v, a in each.terms] for each in constraints]
    rows += [[(v, a < 0) for v, a in each.terms] for each in constraints if each.equal]
    unknown = [len(row) for row in rows]  # of the terms, those with no greatest value so far
    rows_of: dict[tuple[int, bool], list[int]] = {}
    for number, row in enumerate(rows):
        for end in row:
            rows_of.setdefault(end, []).append(number)
    finite: set[tuple[int, bool]] = set()
    found = [(row[0][0], not row[0][1]) for row in rows if len(row) == 1]
    for end in found:
        if end in finite:
            continue
        finite.add(end)
        for number in rows_of.get(end, ()):
            unknown[number] -= 1
            if unknown[number] <= 1:
                ends = [e for e in rows[number] if not unknown[number] or e not in finite]
                found += [(v, not upper) for v, upper in ends]
    return len(finite)


class Source:
    """A polytope as `scale` times a unit one, whose constants have no common factor."""

    def __init__(
        self, constraints: Sequence[Constraint], frame: Matrix | None, is_input: bool = False
    ) -> None:
        """The frame spans the affine hull. With none, only the equations that show are known."""
        self.unscaled, self.frame = constraints, frame
        self.is_input = is_input or frame is not None  # or else its variables are the body's
        self.scale = gcd(*[each.constant for each in constraints]) or 1
        self.constraints = [c._replace(constant=c.constant // self.scale) for c in constraints]
        self.variables = sorted({v for each in constraints for v, _ in each.terms})
        self.extents: dict[int, tuple[Ratio, Ratio]] = {}
        self.implied: set[int] = set()  # the numbers of constraints that the rest imply
        self.search = find_implied(self.constraints, self.implied)
        self.latest: dict[object, tuple[System, dict[int, int]]] = {}  # rivals ask for the same one
        self.size = sum(len(each.terms) for each in constraints)

    @cached_property
    def flat(self) -> list[bool]:
        """Which constraints are zero all over the polytope."""
        if self.frame is None:
            stated = {(b, terms) for b, terms, _ in self.constraints}
            return [
                equal or (-b, tuple([(v, -a) for v, a in terms])) in stated
                for b, terms, equal in self.constraints
            ]
        (_, *origin), *basis = self.frame
        return [
            equal
            or (
                b + sum([a * origin[v] for v, a in terms]) == 0
                and not any(sum([a * step[1 + v] for v, a in terms]) for step in basis)
            )
            for b, terms, equal in self.unscaled
        ]

    def unit_polytope(self) -> Inequalities:
        place = {variable: k for k, variable in enumerate(self.variables, 1)}
        rows, equations = (
            [each.dense(place) for each in self.constraints if each.equal == equal]
            for equal in (False, True)
        )
        return Inequalities(len(place), rows, equations)

    def measure(self, variables: Sequence[int]) -> None:
        """Find the extents of some variables by linear programming."""
        d, rows, equations = self.unit_polytope()
        program = Program(d, [*rows, *equations, *map(negated, equations)])
        for variable in variables:
            line = program.count + self.variables.index(variable)
            low, high = (finite(program.extreme(line, side)) for side in (-1, 1))
            self.extents[variable] = low, high

    def dilate(
        self,
        t: int,
        interior: bool,
        spend: Callable[[float], None] = lambda work: None,
        omitted: Collection[int] = (),
    ) -> tuple[System, dict[int, int]]:
        """The system of t times the unit polytope, without the omitted rows, and its origin."""
        if (key := (t, interior, len(omitted))) in self.latest:
            system, origin = self.latest[key]
            return system, dict(origin)
        flat = self.flat if interior else [True] * len(self.constraints)
        rows = [
            Row(terms, (-t * b + (not closed), -t * b if equal else None))
            for k, ((b, terms, equal), closed) in enumerate(zip(self.constraints, flat))
            if k not in omitted
        ]
        while True:
            spend(costs.PRESOLVE_TERM * self.size)
            hints: dict[int, Interval] = dict.fromkeys(self.variables, OPEN)
            for variable, ((a, p), (b, q)) in self.extents.items():
                hints[variable] = ceiling(t * a, p), t * b // q
            if not isinstance(result := presolved(rows, hints), list):
                self.latest = {key: result}
                return result[0], dict(result[1])
            spend(costs.EXTENT * len(result) * len(self.variables) * len(rows))
            self.measure(result)

    def drop_implied(self) -> Iterator[int]:
        """Yield the work of each step of this part of presolving. Rivals may take turns at it."""
        return iter(lambda: next(self.search, None), None)  # a rival's end must not close it

    def presolve(
        self,
        t: int,
        interior: bool,
        spend: Callable[[float], None] = lambda work: None,
        as_released: bool = False,
    ) -> Presolved:
        """The integer points of t times the unit polytope. It may raise Infeasible.

        `spend` is told of the work. Checkpoints of version 1 hold jobs on the system `as_released`,
        which keeps its implied rows and its short equations.
        """
        if as_released:
            return translated(*self.dilate(t, interior, spend))
        spend(sum(self.drop_implied()))
        return without_short_equations(translated(*self.dilate(t, interior, spend, self.implied)))


def bounded_source(polyhedron: Inequalities) -> Source | None:
    """The input's rows, if they show with no linear program that it is bounded. It may be empty.

    Hidden equations are not looked for, and one leaves no point strictly inside all inequalities.
    So the interior that this source gives is right if it has a point, and else proves nothing.
    """
    constraints = sparse(polyhedron, 1)
    if len(constraints) < len(polyhedron.rows) + len(polyhedron.equations) and (
        any(row[0] < 0 and not any(row[1:]) for row in polyhedron.rows)
        or any(row[0] and not any(row[1:]) for row in polyhedron.equations)
    ):
        return None
    bounded = 0 < _bounded_ends(constraints) == 2 * polyhedron.dimension
    return Source(constraints, None, is_input=True) if bounded else None


def source_of(body: Body, origin: Origin | None) -> Source:
    """The input's rows if they show the body as a factor, and else its facets."""
    if origin is not None:
        polyhedron, frame, coordinates = origin
        constraints = sparse(polyhedron, frame[0][0])
        mine = [step for k, step in enumerate(frame) if k in coordinates]
        others = [step for k, step in enumerate(frame) if k and k not in coordinates]
        if not others:
            return Source(constraints, frame)
        variables = _reached(constraints, {v for step in mine for v, x in enumerate(step[1:]) if x})
        if not any(step[1 + v] for step in others for v in variables):
            return Source([c for c in constraints if c.terms[0][0] in variables], [frame[0], *mine])
    return Source(sparse(Inequalities(body.dimension, body.facets()), 1), None)
