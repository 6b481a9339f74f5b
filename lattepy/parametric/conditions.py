"""Pieces whose conditions have floors, and the merging of such pieces where that is cheap."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache

from lattepy.ehrhart.elimination import Row
from lattepy.ehrhart.step_polynomial import FractionalPart, Step, StepPolynomial, merged
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import Vector, negated
from lattepy.io.step_text import Monomial
from lattepy.light import NamedTuple
from lattepy.parametric.formula import Piece
from lattepy.parametric.regions import joined
from lattepy.parametric.summation import check_size

Congruence = tuple[Row, int]


def definitions(floors: Sequence[FractionalPart], rows: Sequence[Row]) -> dict[Row, Congruence]:
    """The two rows that define each floor that the rows depend on, each with the congruence that
    holds where it is tight. The floors are the rows' last columns."""
    found: dict[Row, Congruence] = {}
    width = len(rows[0]) if rows else 0
    for column, (q, form) in zip(range(width - 1, 0, -1), reversed(floors)):
        if any(row[column] for row in (*rows, *found)):
            form += (0,) * (width - len(form))
            below = (*form[:column], -q, *form[column + 1 :])
            found[below] = form, q
            above = q - 1 - below[0], *negated(below[1:])
            found[above] = ((form[0] + 1) % q, *form[1:]), q
    return found


@lru_cache(maxsize=2**10)
def irredundant(rows: tuple[Row, ...], floors: tuple[FractionalPart, ...]) -> list[Row] | None:
    """The rows that the others and the floors' definitions do not imply. None if clearly empty."""
    known = definitions(floors, rows)
    others = [row for row in rows if row not in known]
    if not others:
        return []
    program = Program(len(rows[0]) - 1, [*others, *known])
    if not program.feasible:
        return None
    for i in range(len(others)):
        program.enforce(i, program.can_be_violated(i))
    return [row for row, is_needed in zip(others, program.enforced) if is_needed]


class Condition(NamedTuple):
    """Where a piece holds. Its rows are on 1, the parameters and the steps, and are sorted."""

    steps: tuple[Step, ...]
    rows: tuple[Row, ...]
    congruences: tuple[Congruence, ...]


class NumberedSteps:
    """The steps of one piece, which are numbered as they come."""

    def __init__(self, parameters: int, steps: Iterable[Step] = ()) -> None:
        self.parameters = parameters
        self.numbers = {step: v for v, step in enumerate(steps, parameters)}

    def adopt(self, steps: Sequence[Step], wanted: set[int]) -> dict[int, int]:
        """Add some variables of another piece, and those that they depend on. Return their
        numbers here."""
        k = self.parameters
        for v in range(k + len(steps) - 1, k - 1, -1):
            if v in wanted:
                wanted |= _support(part.form for part, _ in steps[v - k])
        renamed = {v: v for v in range(k)}
        for v in sorted(wanted - renamed.keys()):
            step = tuple(
                [
                    (FractionalPart(q, self.moved(form, renamed)).trimmed(k + 1), weight)
                    for (q, form), weight in steps[v - k]
                ]
            )
            renamed[v] = self.numbers.setdefault(step, k + len(self.numbers))
        return renamed

    def moved(self, row: Vector, renamed: Mapping[int, int]) -> Row:
        """A row of that other piece, as one on all the variables that there are."""
        k = self.parameters
        result = [*row[: k + 1], *[0] * (k + 1 - len(row)), *[0] * len(self.numbers)]
        for v, x in enumerate(row[k + 1 :], k):
            if x:
                result[renamed[v] + 1] += x
        return tuple(result)


def _support(rows: Iterable[Vector]) -> set[int]:
    return {v for row in rows for v, x in enumerate(row[1:]) if x}


class Pieces:
    """A sum of pieces in the making. Those with one condition are added up."""

    def __init__(self, parameters: int) -> None:
        self.parameters, self.terms = parameters, 0
        self.sums: dict[Condition, tuple[NumberedSteps, dict[Monomial, Fraction]]] = {}

    def add(
        self,
        steps: Sequence[Step],
        terms: Mapping[Monomial, Fraction],
        rows: Sequence[Row],
        congruences: Sequence[Congruence] = (),
    ) -> None:
        """Add a formula where some rows and congruences hold. An equation is two opposite rows."""
        k, own = self.parameters, NumberedSteps(self.parameters)
        if steps:
            renamed = own.adopt(steps, _support([*rows, *(row for row, _ in congruences)]))
            rows = [own.moved(row, renamed) for row in rows]
            congruences = [(own.moved(row, renamed), m) for row, m in congruences]
        condition = Condition((*own.numbers,), (*sorted(rows),), (*sorted(congruences),))
        own, total = self.sums.setdefault(condition, (own, {}))
        if steps:
            renamed = own.adopt(steps, {v for monomial in terms for v, _ in monomial if v >= k})
        is_renamed, before = steps and any(v != w for v, w in renamed.items()), len(total)
        for monomial, x in terms.items():
            if is_renamed:
                monomial = merged([(renamed[v], e) for v, e in monomial])
            total[monomial] = total[monomial] + x if monomial in total else x
        self.terms += len(total) - before
        check_size(self.terms)

    def __iter__(self) -> Iterator[Piece]:
        """The pieces. Neighbours with one formula are joined, if their union is convex."""
        regions = defaultdict(list)
        for (steps, rows, congruences), (own, total) in self.sums.items():
            if terms := {monomial: x for monomial, x in total.items() if x}:
                formula = StepPolynomial(self.parameters, [*own.numbers], terms, floors=True)
                regions[formula, len(steps), congruences].append(rows)
        for (formula, _, congruences), alike in regions.items():
            for region in joined(alike) if alike[1:] else alike:
                opposites = set(map(negated, region))
                equations = [
                    row for row in region if row in opposites and row[1:] > negated(row[1:])
                ]
                inequalities = [row for row in region if row not in opposites]
                yield Piece(formula, inequalities[::-1], equations, list(congruences))
