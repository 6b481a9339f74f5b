"""The sum of a polynomial over a parametric polytope, by summing out one variable at a time.

After Tawbi and Pugh. For each choice of the greatest lower and the least upper bound on a variable
there is a case, in which Faulhaber's formula gives the sum. Bounds are compared as rationals, so
the conditions stay affine, and floors enter only the polynomial. Those must be floors of the
parameters alone, to which end other variables may be split by their residues or their values.

The cases of a nest of loops are few, and need neither vertices nor cones. Their number grows
exponentially with the rows that share variables, and their conditions on the parameters overlap.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import compress, product
from math import gcd, inf, lcm, prod

from lattepy.ehrhart.polynomials import PRODUCT_WORK, Form, Polynomial, form_of, packed
from lattepy.ehrhart.step_polynomial import FractionalPart, reduced_floor
from lattepy.execution.portfolio import Candidate, Steps
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import Vector, negated
from lattepy.light import NamedTuple, TypeAlias

MOST_RESIDUES = 8  # into which a case is split for the sake of one variable
MOST_VALUES = 64  # of a variable that is not summed but tried at each
MOST_KNOWN_TERMS = 200_000  # of the polynomials that are kept for later cases
CASE_WORK, ENTRY_WORK = 60_000, 600  # of a case, and for each entry of its rows
TERM_WORK = 15_000  # to collect and print a term of the result
LONG_STEP, TERM_BYTES = 10**7, 300  # a step with more work first asks for memory, by its terms

Row: TypeAlias = tuple[int, ...]  # on 1, the variables that are left, the parameters and the floors
Operation: TypeAlias = tuple[int, Form, Form | None]  # a variable; its value, or its start and stop


def strongest(rows: Iterable[Vector]) -> list[Row] | None:
    """Rows with the same integer solutions, of which no two have one direction. None if one fails.

    >>> strongest([(-1, 4, 6), (0, 2, 3), (5, 0, 0)])
    [(-1, 2, 3)]
    """
    least: dict[Row, int] = {}
    for row in rows:
        b, normal = row[0], tuple(row[1:])
        if (divisor := gcd(*normal)) > 1:
            b, normal = b // divisor, tuple([x // divisor for x in normal])
        if divisor:
            if least.get(normal, b) >= b:
                least[normal] = b
        elif b < 0:
            return None
    return [(b, *normal) for normal, b in least.items()]


def _eliminated(row: Row, by: Row, j: int, strictly: bool = False) -> Row:
    """What is left of a row where another is tight, without the column j."""
    a, b = (by[j], row[j]) if by[j] > 0 else (-by[j], -row[j])
    result = [a * x - b * y for x, y in zip(row, by)]
    result[0] -= strictly
    del result[j]
    return tuple(result)


class Case(NamedTuple):
    """What is left to do: to sum the polynomial that the operations make, subject to the rows.

    A polynomial's variables are the polytope's, the parameters, and then the floors.
    """

    rows: list[Row]
    variables: tuple[int, ...]  # those that are left
    columns: tuple[int, ...]  # the monomial of each entry of a row
    floors: tuple[FractionalPart, ...]  # each of a form on 1, the parameters and earlier floors
    operations: tuple[Operation, ...]

    @staticmethod
    def of(polyhedron: Inequalities, parameters: int) -> "Case | None":
        n, equations = polyhedron.dimension, polyhedron.equations
        rows = strongest([*polyhedron.rows, *equations, *map(negated, equations)])
        columns = 0, *map(packed, range(n))
        return None if rows is None else Case(rows, (*range(n - parameters),), columns, (), ())

    def with_rows(self, rows: Iterable[Vector]) -> "Case | None":
        kept = strongest(rows)
        return None if kept is None else self._replace(rows=kept)

    def residues(self, j: int, rows: Iterable[Row]) -> dict[int, int]:
        """By column, the moduli that other variables must be split by for these bounds on one."""
        moduli: dict[int, int] = {}
        for row in rows:
            if abs(a := row[j]) > 1:
                for i in range(1, len(self.variables) + 1):
                    if row[i] % a:
                        moduli[i] = lcm(moduli.get(i, 1), a // gcd(a, row[i]))
        return moduli

    def bound(self, j: int, row: Row) -> "tuple[list[int], Case]":
        """The last integer value that a row allows a variable, and the case with its floor."""
        q, first = abs(row[j]), len(self.variables) + 1
        form = [x // q for x in row] + [0] * (len(self.columns) - len(row))
        form[j], case = 0, self
        if q > 1:
            whole, sign, floor = reduced_floor((row[0], *row[first:]), q)
            form[0], form[first : len(row)] = whole[0], whole[1:]
            if floor:
                floor = floor.trimmed(1)
                if floor not in self.floors:
                    columns = *self.columns, self.columns[-1] * packed(1)
                    case = self._replace(floors=(*self.floors, floor), columns=columns)
                    form.append(0)
                form[case.floors.index(floor) - len(case.floors)] += sign
        return [-x for x in form] if row[j] > 0 else form, case

    def without(self, j: int, rows: Iterable[Vector], *forms: Vector) -> "Case | None":
        """The case after a variable has been replaced by one form, or summed between two."""
        width, (start, *stop) = len(self.columns) - 1, [form_of(f, self.columns) for f in forms]
        kept = strongest([(*row, *[0] * (width - len(row))) for row in rows])
        if kept is None:
            return None
        return Case(
            kept,
            self.variables[: j - 1] + self.variables[j:],
            self.columns[:j] + self.columns[j + 1 :],
            self.floors,
            (*self.operations, (self.variables[j - 1], start, stop[0] if stop else None)),
        )

    def narrowest(self) -> tuple[float, int, Row]:
        """The fewest values that two opposite rows leave a variable; its column, and one row."""
        n, constants = len(self.variables), {row[1:]: row[0] for row in self.rows}
        best: tuple[float, int, Row] = inf, 0, ()
        for row in self.rows:
            if max(row[1 : n + 1], default=0) > 0 and (key := negated(row[1:])) in constants:
                for j in range(n, 0, -1):
                    values = max(row[0] + constants[key], 0) // abs(row[j]) + 1 if row[j] else inf
                    if values < best[0] and not self.residues(j, [row]):
                        best = values, j, row
                if best[0] == 1:
                    break
        return best

    def presolved(self) -> "Case | None":
        """The case without the variables that the others determine. None if clearly empty."""
        case: Case | None = self
        while case and case.variables and (found := case.narrowest())[0] == 1:
            _, j, slab = found
            form, case = case.bound(j, slab)
            padding = (0,) * (len(form) - len(slab))
            rows = []
            for row in case.rows:
                a, row = row[j], row + padding
                row = tuple([x + a * y for x, y in zip(row, form)]) if a else row
                rows.append(row[:j] + row[j + 1 :])
            case = case.without(j, rows, form)
        return case

    def cheapest(self) -> tuple[float, int]:
        """The number of cases that summing out a variable would leave, and its column."""
        choices = []
        for j, column in enumerate(zip(*self.rows)):
            if 0 < j <= len(self.variables):
                lower = sum([a > 0 for a in column])
                upper = len(column) - column.count(0) - lower
                size = max(max(column), -min(column))
                residues = prod(self.residues(j, self.rows).values()) if size > 1 else 1
                cases = lower * upper * residues**2 if residues <= MOST_RESIDUES else 0
                choices.append((cases or inf, size, -j))
        cases_, _, j = min(choices, default=(inf, 0, 0))
        return cases_, -j

    def pruned(self) -> "Case | None":
        """The case without redundant rows. None if it is empty."""
        program = Program(len(self.columns) - 1, self.rows)
        if not program.feasible:
            return None
        list(program.drop_redundant())
        return self._replace(rows=list(compress(self.rows, program.enforced)))

    def by_residues(self, moduli: dict[int, int]) -> "Iterator[Case | None]":
        """The cases in which each variable x with a modulus m has become m x + r."""
        for residues in product(*map(range, moduli.values())):
            rows, operations = [list(row) for row in self.rows], self.operations
            for (i, m), r in zip(moduli.items(), residues):
                for row in rows:
                    row[0], row[i] = row[0] + r * row[i], m * row[i]
                form = form_of((r, m), (0, self.columns[i]))
                operations += ((self.variables[i - 1], form, None),)
            yield self._replace(operations=operations).with_rows(rows)

    def by_values(self, j: int, row: Row, count: int) -> "Iterator[Case | None]":
        """Slices along a row, in each of which a variable has one value."""
        q, (b, *normal) = abs(row[j]), row
        for k in range(count):
            slab = (b - k * q, *normal), (k * q + q - 1 - b, *negated(normal))
            yield self.with_rows([*self.rows, *slab])

    def by_bounds(self, j: int) -> "Iterator[Case | None]":
        """A case for each greatest lower and least upper bound; a tie goes to the earlier row.

        Rational bounds that do not cross leave at least 0 terms, so Faulhaber's formula holds.
        """
        others = [row[:j] + row[j + 1 :] for row in self.rows if not row[j]]
        sides = [[row for row in self.rows if row[j] * sign > 0] for sign in (1, -1)]
        lows, highs = (
            [
                (row, [_eliminated(x, row, j, k < i) for k, x in enumerate(side) if k != i])
                for i, row in enumerate(side)
            ]
            for side in sides
        )
        for (low, is_greatest), (high, is_least) in product(lows, highs):
            start, case = self.bound(j, low)
            stop, case = case.bound(j, high)
            stop[0] += 1
            rows = [*others, *is_greatest, *is_least, _eliminated(high, low, j)]
            yield case.without(j, rows, start, stop)


class PartialSums:
    """The polynomials of cases. Cases that begin with the same operations share that work."""

    def __init__(self) -> None:
        self.known: dict[tuple[int, Operation], tuple[Polynomial, Polynomial]] = {}
        self.terms = 0

    def of(
        self, polynomial: Polynomial, operations: Iterable[Operation], owner: Candidate
    ) -> Steps:
        """Return what the operations make of a polynomial, in the turns of a candidate."""
        for operation in operations:
            key, (variable, start, stop) = (id(polynomial), operation), operation
            if key not in self.known:
                work = polynomial.work(variable, max(start, stop or (), key=len))
                if work > LONG_STEP:
                    terms = min(work / PRODUCT_WORK, polynomial.most_terms([start, stop or ()]))
                    owner.needs = TERM_BYTES * terms
                    yield 0
                yield from owner.afford(work + CASE_WORK / 4)
                if self.terms > MOST_KNOWN_TERMS:
                    self.known, self.terms = {}, 0
                if stop is None:
                    result = polynomial.at(variable, start)
                else:
                    result = polynomial.summed(variable, start, stop)
                self.known[key] = polynomial, result  # which keeps its id from being used again
                self.terms, owner.needs = self.terms + len(result.terms) + 10, 0
            polynomial = self.known[key][1]
        return polynomial


class NestedSums(Candidate):
    """Its result lists the cases that have no variable left, each with its polynomial.

    It gives up where a variable lacks a bound, or needs too many residues.
    """

    name = "summation variable by variable"

    def __init__(
        self,
        case: Case,
        weight: Polynomial,
        sums: PartialSums,
        finish: Callable[[Case], Case | None] = lambda case: case,
    ) -> None:
        """`finish` is applied to each of those cases, and may find it empty."""
        self.case, self.weight, self.sums, self.finish = case, weight, sums, finish

    def steps(self) -> Steps:
        self.methods, self.done, self.leaves = (self.name,), 0.0, list[tuple[Case, Polynomial]]()
        waiting: list[tuple[Case | None, float]] = [(self.case, 1.0)]
        while waiting:
            case, share = waiting.pop()
            work = CASE_WORK + ENTRY_WORK * len(case.rows) * len(case.columns) if case else 0
            children = yield from self.split(case and case.presolved())
            waiting += [(child, share / len(children)) for child in children]
            self.done += 0 if children else share
            self.left = self.spent * (1 / self.done - 1) + work if self.done else None
            yield work
        return self.leaves

    def split(self, case: Case | None) -> Steps:
        """Return the cases that one falls into."""
        if case and not case.variables:
            if case := self.finish(case):
                polynomial = yield from self.sums.of(self.weight, case.operations, self)
                self.leaves += [(case, polynomial)] * bool(polynomial.terms)
                yield TERM_WORK * len(polynomial.terms)
            return []
        if case:
            count, j = case.cheapest()
            if count > 1 and (case := case.pruned()):
                count, j = case.cheapest()
        if not case:
            return []
        moduli = case.residues(j, case.rows) if count < inf else {}
        children = case.by_residues(moduli) if moduli else case.by_bounds(j)
        if moduli or count == inf:
            values, j, row = case.narrowest()
            if values <= min(count, MOST_VALUES):
                count, children = values, case.by_values(j, row, int(values))
        if count == inf:
            yield inf
        yield from self.afford(count * len(case.rows) * len(case.columns) * ENTRY_WORK / 4)
        return list(filter(None, children))
