"""Sparse rows on the integer points of a box, and the passing of bounds through them."""

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from math import gcd

from lattepy.geometry.vectors import ceiling
from lattepy.light import NamedTuple

Terms = tuple[tuple[int, int], ...]  # variables, in order, with their coefficients
Interval = tuple[int | None, int | None]  # None: that side is open
Range = tuple[int, int]

OPEN: Interval = None, None
SMALL_RANGE = 64  # beyond, a bound is passed on only if it cuts off an eighth


class Infeasible(Exception):
    """The rows have no integer solution."""


class Constraint(NamedTuple):
    """constant + terms >= 0, or = 0."""

    constant: int
    terms: Terms
    equal: bool

    def dense(self, place: Mapping[int, int]) -> list[int]:
        """The row (b, a), with each variable at its place, from 1."""
        row = [self.constant] + [0] * len(place)
        for variable, a in self.terms:
            row[place[variable]] = a
        return row


class Row(NamedTuple):
    terms: Terms
    interval: Interval


class System(NamedTuple):
    """Distinct rows of two or more variables, and bounds.

    The `given` bounds are constraints. The `box` only follows from all the constraints, so it
    need not have their symmetries.
    """

    rows: Sequence[Row]
    given: Mapping[int, Interval]
    box: Mapping[int, Range]


def meet(first: Interval, second: Interval) -> Interval:
    (a, b), (c, d) = first, second
    return (
        c if a is None else a if c is None else max(a, c),
        d if b is None else b if d is None else min(b, d),
    )


def divided(interval: Interval, shift: int, factor: int) -> Interval:
    """The integers y with shift + factor * y in the interval.

    >>> divided((None, 8), 1, -2)
    (-3, None)
    """
    low, high = interval if factor > 0 else interval[::-1]
    return (
        None if low is None else ceiling(low - shift, factor),
        None if high is None else (high - shift) // factor,
    )


def is_empty(interval: Interval) -> bool:
    low, high = interval
    return low is not None and high is not None and low > high


def reach(terms: Terms, box: Mapping[int, Range] | Sequence[Range]) -> Range:
    """The least and the greatest value of a form on a box."""
    least = most = 0
    for variable, a in terms:
        low, high = box[variable]
        least += a * (low if a > 0 else high)
        most += a * (high if a > 0 else low)
    return least, most


def primitive_terms(terms: Terms) -> tuple[Terms, int]:
    """The multiple with coprime coefficients of which the first is positive, and the factor."""
    factor = 0
    for _, a in terms:
        if (factor := gcd(factor, a)) == 1:
            break
    if terms[0][1] < 0:
        factor = -factor
    return (terms if factor == 1 else tuple([(v, a // factor) for v, a in terms])), factor


def merged(rows: Iterable[Row], given: dict[int, Interval]) -> list[Row]:
    """One row for each direction. Rows of one variable go into the given bounds."""
    found: dict[Terms, Interval] = {}
    for terms, interval in rows:
        if not terms:
            if is_empty(meet(interval, (0, 0))):
                raise Infeasible
            continue
        terms, factor = primitive_terms(terms)
        interval = divided(interval, 0, factor)
        if len(terms) == 1:
            interval = given[terms[0][0]] = meet(given[terms[0][0]], interval)
        else:
            interval = found[terms] = meet(found.get(terms, OPEN), interval)
        if is_empty(interval):
            raise Infeasible
    return [Row(*item) for item in found.items()]


def _implied(row: Row, bounds: Mapping[int, Interval]) -> Iterable[tuple[int, Interval]]:
    """The bounds that a row puts on each variable, given those of the others."""
    for side, limit in enumerate(row.interval):
        if limit is None:
            continue
        helps = [bounds[v][(a > 0) != side] for v, a in row.terms]  # the end that is most help
        missing = helps.count(None)
        if missing > 1:
            continue
        rest = limit - sum([a * x for (_, a), x in zip(row.terms, helps) if x is not None])
        for (v, a), x in zip(row.terms, helps):
            if x is None or not missing:
                end = rest + a * (x or 0)
                yield v, divided((None, end) if side else (end, None), 0, a)


def _is_worth_passing_on(old: Interval, new: Interval) -> bool:
    (a, b), (c, d) = old, new
    if a is None or b is None or c is None or d is None:
        return old.count(None) > new.count(None)
    return b - a <= SMALL_RANGE or 8 * (d - c) <= 7 * (b - a)


def propagated(rows: Sequence[Row], bounds: Mapping[int, Interval]) -> dict[int, Interval]:
    """Tighter bounds that hold at every integer solution."""
    bounds, rows_of = dict(bounds), incidences(rows, bounds)
    queue, queued = deque(range(len(rows))), [True] * len(rows)
    while queue:
        queued[number := queue.popleft()] = False
        for variable, implied in _implied(rows[number], bounds):
            old = bounds[variable]
            if (new := meet(old, implied)) == old:
                continue
            if is_empty(new):
                raise Infeasible
            bounds[variable] = new
            for other, _ in rows_of[variable] if _is_worth_passing_on(old, new) else ():
                if not queued[other]:
                    queued[other] = True
                    queue.append(other)
    return bounds


def incidences(rows: Sequence[Row], variables: Iterable[int]) -> dict[int, list[tuple[int, int]]]:
    """The columns: for each variable its rows, with its coefficients."""
    columns: dict[int, list[tuple[int, int]]] = {variable: [] for variable in variables}
    for number, row in enumerate(rows):
        for variable, a in row.terms:
            columns[variable].append((number, a))
    return columns


def _without_idle_tops(rows: Sequence[Row], given: dict[int, Interval]) -> dict[int, Interval]:
    """The given bounds, without the upper ones if the rest implies them: they can hide twins."""
    tops = {variable: high for variable, (_, high) in given.items() if high is not None}
    if len(set(tops.values())) < 2:
        return given
    lows: dict[int, Interval] = {variable: (low, None) for variable, (low, _) in given.items()}
    implied = propagated(rows, lows)
    idle = all(meet(implied[v], (None, top)) == implied[v] for v, top in tops.items())
    return lows if idle else given


def presolved(
    rows: Iterable[Row], hints: Mapping[int, Interval]
) -> tuple[System, dict[int, int]] | list[int]:
    """The system in the variables that can move, and the origin that they are counted from.

    The hints bound all the variables, and follow from the rows. If they and the rows do not
    show a box, the result is the list of the variables that lack one.
    """
    given = dict.fromkeys(hints, OPEN)
    rows = merged(rows, given)
    bounds = propagated(rows, {v: meet(given[v], hints[v]) for v in given})
    box = {v: (low, high) for v, (low, high) in bounds.items() if low is not None is not high}
    if len(box) < len(bounds):
        return [variable for variable in bounds if variable not in box]
    origin = {
        v: low if low == high else next(x for x in (*given[v], low) if x is not None)
        for v, (low, high) in box.items()
    }
    if any(low > high for low, high in box.values()):
        raise Infeasible
    box = {v: (low - origin[v], high - origin[v]) for v, (low, high) in box.items() if low < high}
    given = {v: divided(given[v], origin[v], 1) for v in box}
    moved = (
        Row(
            tuple([term for term in terms if term[0] in box]),
            divided(interval, sum([a * origin[v] for v, a in terms]), 1),
        )
        for terms, interval in rows
    )
    rows = merged(moved, given)
    for v, (low, high) in box.items():
        first, last = meet(given[v], (low, high))
        assert first is not None and last is not None
        if first > last:
            raise Infeasible
        box[v] = first, last
    rows = _binding(rows, given)
    return System(rows, _without_idle_tops(rows, given), box), origin


def _binding(rows: Sequence[Row], given: Mapping[int, Interval]) -> list[Row]:
    """The rows that do not hold all over the given bounds."""
    box = {v: (low, high) for v, (low, high) in given.items() if low is not None is not high}

    def holds(row: Row) -> bool:
        if any(variable not in box for variable, _ in row.terms):
            return False
        values = reach(row.terms, box)
        return meet(values, row.interval) == values

    return [row for row in rows if not holds(row)]


def on_its_box(system: System) -> System:
    """The same points with the box as the given bounds, less the rows that hold all over it."""
    return System(_binding(system.rows, system.box), system.box, system.box)


def components(system: System) -> list[System]:
    """The systems in separate variables of which this one is the product."""
    columns, parts = incidences(system.rows, system.box), []
    while columns:
        variables, numbers = [next(iter(columns))], set()
        found = set(variables)
        for variable in variables:
            for number, _ in columns.pop(variable):
                if number not in numbers:
                    numbers.add(number)
                    variables += (
                        new := [v for v, _ in system.rows[number].terms if v not in found]
                    )
                    found.update(new)
        variables.sort()
        parts.append(
            System(
                [system.rows[number] for number in sorted(numbers)],
                {v: system.given[v] for v in variables},
                {v: system.box[v] for v in variables},
            )
        )
    return parts
