"""The shape of the residual systems, level by level.

Once some variables are fixed, the rows that they have entered are linear forms in the others,
the same for all partial points. A state is an interval for each form. Two forms are symmetric if
swapping them permutes the remaining columns, so that swapping their intervals keeps the count.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from lattepy.counting.sparse.system import (
    Interval,
    Range,
    System,
    Terms,
    incidences,
    primitive_terms,
    reach,
)
from lattepy.light import NamedTuple

MOST_SWAP_TESTS = 12  # for a form that has changed
LONG_RANGE = 7  # from here on a variable takes running sums, as in kernel/sweep/lines.pxi


class Sides(NamedTuple):
    low: bool
    high: bool
    equal: bool


class Form(NamedTuple):
    terms: Terms  # by the places of the variables in the order
    sides: Sides
    rows: frozenset[int]  # whose remainders are its multiples
    key: Terms  # the same for its negative


class Link(NamedTuple):
    """A source is rate * x + factor * its successor, which is 0 if there is none."""

    source: int | Interval  # a form of the level before, or a row that x is the first to enter
    rate: int
    factor: int


class Successor(NamedTuple):
    form: Form
    links: list[Link]
    reach: Range | None  # None if it is its one source, unchanged


class Stage(NamedTuple):
    """From one level to the next, by fixing a variable x.

    Where a branch is joined, the forms of its state are numbered after those of the trunk's.
    """

    level: int
    values: Range
    closed: list[Link]  # the forms that end with x
    successors: list[Successor]
    unsorted: list[list[int]]  # classes of symmetric forms whose intervals are to be put in order
    box: Sequence[Range]  # of all the variables, by their places

    @property
    def spreads(self) -> bool:
        """Whether the child depends on x."""
        return any(link.rate for successor in self.successors for link in successor.links)

    def has_long_range(self, level: int) -> bool:
        return level < len(self.box) and self.box[level][1] - self.box[level][0] >= LONG_RANGE

    def sums_partners(self, forms: Sequence[Form]) -> bool:
        """Whether partners with these forms differ only in x, on which no child depends."""
        only_x = [(form.terms, form.sides.equal) for form in forms] == [(((self.level, 1),), True)]
        return only_x and not self.spreads


def bounded_sides(stage: Stage, forms: Sequence[Form]) -> tuple[bool, bool]:
    """Whether a state with these forms, or a row that ends here, bounds x below, and above."""
    sides = [
        (forms[source].sides if isinstance(source, int) else _sides(source))[:2][
            :: 1 if rate > 0 else -1
        ]
        for source, rate, _ in stage.closed
        if source != len(forms)
    ]
    return any(low for low, _ in sides), any(high for _, high in sides)


def agreements(first: Sequence[Form], second: Sequence[Form]) -> list[tuple[int, int, int]]:
    """The equations of two states that are in one form: their numbers, and the sign between."""
    numbers = {form.key: k for k, form in enumerate(second) if form.sides.equal}
    pairs = [(j, numbers[f.key]) for j, f in enumerate(first) if f.sides.equal and f.key in numbers]
    return [(j, k, 1 if first[j].terms == second[k].terms else -1) for j, k in pairs]


def _sides(interval: Interval) -> Sides:
    low, high = interval
    return Sides(low is not None, high is not None, low == high)


class Residuals:
    """Yields the stages of a system for an order of its variables, and the joins of a tree."""

    def __init__(
        self,
        system: System,
        order: Sequence[int],
        joins: Mapping[int, int],
        colours: Mapping[int, object] | None,
    ) -> None:
        """A symmetry keeps the colours of the variables. With None, none is sought."""
        self.joins, self.seeks_symmetry = joins, colours is not None
        place = {variable: k for k, variable in enumerate(order)}
        columns = incidences(system.rows, order)
        self.columns = [columns[variable] for variable in order]
        self.kinds = [(system.given[v], (colours and colours.get(v)) or None) for v in order]
        self.box = [system.box[variable] for variable in order]
        self.orbits = [[k] for k in range(len(order))]
        self.entering: list[list[tuple[Interval, Form]]] = [[] for _ in order]
        for number, (terms, interval) in enumerate(system.rows):
            placed = tuple(sorted([(place[variable], a) for variable, a in terms]))
            form = Form(placed, _sides(interval), frozenset([number]), placed)
            self.entering[placed[0][0]].append((interval, form))

    def __iter__(self) -> Iterator[Stage]:
        forms: list[Form] = []
        classes: list[list[int]] = []
        trunks: dict[int, tuple[list[Form], list[list[int]]]] = {}  # by the levels of their joins
        for level, entering in enumerate(self.entering):
            if level in self.joins:
                trunks[self.joins[level]], forms, classes = (forms, classes), [], []
            elif level in trunks:
                first, earlier = trunks.pop(level)
                classes = earlier + [[len(first) + k for k in members] for members in classes]
                forms = first + forms
            values = self.box[level]
            closed, successors = self.fix(level, [*enumerate(forms), *entering])
            forms = [form for form, _ in successors]
            kept = {
                links[0].source: k for k, (_, links) in enumerate(successors) if _is_copy(links)
            }
            sorted_before = [[kept[k] for k in members if k in kept] for members in classes]
            moved = [k for k, (_, links) in enumerate(successors) if not _is_copy(links)]
            classes = self.classify(forms, [list(c) for c in sorted_before if c], moved)
            yield Stage(
                level,
                values,
                closed,
                [
                    Successor(form, links, None if _is_copy(links) else reach(form.terms, self.box))
                    for form, links in successors
                ],
                [members for members in classes if members[1:] and members not in sorted_before],
                self.box,
            )

    @staticmethod
    def fix(
        level: int, sources: list[tuple[int | Interval, Form]]
    ) -> tuple[list[Link], list[tuple[Form, list[Link]]]]:
        """Take a variable out of the forms. Remainders that agree up to a factor become one."""
        closed = []
        found: dict[Terms, tuple[Form, list[Link]]] = {}
        for source, form in sources:
            rate, factor = 0, 1
            if form.terms[0][0] == level:
                rate = form.terms[0][1]
                if len(form.terms) == 1:
                    closed.append(Link(source, rate, 1))
                    continue
                form, factor = _remainder(form)
            if (earlier := found.get(form.key)) is None:
                found[form.key] = form, [Link(source, rate, factor)]
                continue
            other, links = earlier
            sign = 1 if other.terms[0] == form.terms[0] else -1
            low, high = form.sides[:2][::sign]
            sides = Sides(*map(max, other.sides, (low, high, form.sides.equal)))
            links.append(Link(source, rate, sign * factor))
            found[form.key] = Form(other.terms, sides, other.rows | form.rows, other.key), links
        return closed, list(found.values())

    def classify(
        self, forms: list[Form], classes: list[list[int]], moved: list[int]
    ) -> list[list[int]]:
        """Forms that have not changed are symmetric just as they were, so they need no test."""
        for k in moved if self.seeks_symmetry else ():
            length, sides = len(forms[k].terms), forms[k].sides
            alike = [c for c in classes if len(forms[c[0]].terms) == length]
            for members in alike[-MOST_SWAP_TESTS:]:
                if forms[members[0]].sides == sides and self.swap(forms[k], forms[members[0]]):
                    members.append(k)
                    members.sort(key=lambda member: forms[member].terms[0])
                    break
            else:
                classes.append([k])
        return classes

    def swap(self, first: Form, second: Form) -> bool:
        """Whether two forms are symmetric. If so, the box is widened until the swap keeps it."""
        x, y, rows = dict(first.terms), dict(second.terms), first.rows | second.rows
        if sorted(x.values()) != sorted(y.values()):
            return False
        places = defaultdict(list)
        for k in x | y:
            others = tuple([entry for entry in self.columns[k] if entry[0] not in rows])
            places[x.get(k), y.get(k), (self.kinds[k], others)].append(k)
        images = [(these, places.get((b, a, rest), ())) for (a, b, rest), these in places.items()]
        if any(len(these) != len(those) for these, those in images):
            return False
        for these, those in images:
            for j, k in zip(these, those):
                self.unite(j, k)
        return True

    def unite(self, j: int, k: int) -> None:
        if self.orbits[j] is not self.orbits[k]:
            orbit, (a, b), (c, d) = self.orbits[j] + self.orbits[k], self.box[j], self.box[k]
            if (a, b) != (c, d):
                self.box = list(self.box)  # earlier stages keep theirs
            for place in orbit:
                self.orbits[place], self.box[place] = orbit, (min(a, c), max(b, d))


def orbits(system: System) -> list[list[int]]:
    """The classes of variables that swaps of two rows with equal intervals exchange."""
    order = list(system.box)
    residuals, alike = Residuals(system, order, {}, {}), defaultdict(list)
    for entering in residuals.entering:
        for interval, form in entering:
            alike[interval].append(form)
    for forms in alike.values():
        residuals.classify(forms, [], list(range(len(forms))))
    return [[order[k] for k in orbit] for j, orbit in enumerate(residuals.orbits) if orbit[0] == j]


def _is_copy(links: list[Link]) -> bool:
    return len(links) == 1 and links[0].rate == 0


def _remainder(form: Form) -> tuple[Form, int]:
    """Without its first term, primitive, and with a sum that is not negative; and the factor."""
    rest = form.terms[1:]
    key, factor = primitive_terms(rest)
    total = sum([a for _, a in key])
    terms = key
    if total < 0 or (total == 0 and factor < 0):
        factor = -factor
        terms = rest if factor == 1 else tuple([(k, -a) for k, a in key])
    low, high, equal = form.sides
    sides = form.sides if factor > 0 else Sides(high, low, equal)
    return Form(terms, sides, form.rows, key), factor
