"""Orders of the variables that are likely to keep the states few. They use only the matrix."""

from collections.abc import Callable
from functools import partial
from heapq import heapify, heappop, heappush
from itertools import accumulate
from math import log2

from lattepy.counting.sparse.system import System, incidences
from lattepy.counting.sweep import costs
from lattepy.counting.sweep.decomposition import by_elimination, least_fill, smallest_table
from lattepy.counting.sweep.tree import BRANCH, JOIN, Order
from lattepy.light import NamedTuple

SHORT_ROW, MANY_VARIABLES = 4, 24  # where most rows are so short, a tree is tried first


class Frontier:
    """The rows that a growing set of fixed variables has entered and not yet left."""

    def __init__(self, system: System) -> None:
        self.system, self.columns = system, incidences(system.rows, system.box)
        self.width = {v: high - low for v, (low, high) in system.box.items()}
        self.bits = {v: log2(width + 1) for v, width in self.width.items()}
        self.left = [{v: abs(a) * self.width[v] for v, a in row.terms} for row in system.rows]
        self.span = [sum(shares.values()) for shares in self.left]  # of what is left
        self.spent = [0] * len(self.left)  # the span of what is fixed
        self.active: dict[int, None] = {}
        self.order: list[int] = []

    def fix(self, variable: int) -> None:
        self.order.append(variable)
        for row, _ in self.columns[variable]:
            share = self.left[row].pop(variable)
            self.span[row] -= share
            self.spent[row] += share
            if self.left[row]:
                self.active[row] = None
            else:
                self.active.pop(row, None)

    def opened_by(self, row: int) -> int:
        """How many more rows are active once this one is finished."""
        entered = {other for v in self.left[row] for other, _ in self.columns[v]}
        mine = self.left[row].keys()
        return sum([(not self.left[r].keys() <= mine) - (r in self.active) for r in entered])

    def choices(self, row: int) -> float:
        """The logarithm of the number of ways to fill in the box of a row's variables."""
        return round(sum([self.bits[variable] for variable in self.left[row]]), 6)

    def finish(self, row: int) -> None:
        """Variables that enter no new row go first, and among them those of large coefficients."""

        def rank(variable: int) -> tuple[int, int, int]:
            column = self.columns[variable]
            new = sum([other not in self.active for other, _ in column])
            return new, -sum([abs(a) for _, a in column]), -self.width[variable]

        for variable in sorted(self.left[row], key=rank):
            self.fix(variable)


Score = Callable[[Frontier, int], tuple[float, ...]]


def narrowest(frontier: Frontier, row: int) -> tuple[float, ...]:
    return frontier.opened_by(row), len(frontier.left[row]), -frontier.choices(row)


def narrowest_small_first(frontier: Frontier, row: int) -> tuple[float, ...]:
    return frontier.opened_by(row), len(frontier.left[row]), frontier.choices(row)


def tightest(frontier: Frontier, row: int) -> tuple[float, ...]:
    return (frontier.choices(row),)


def by_rows(system: System, score: Score) -> list[int]:
    """Finish one row after another. A score is worked out again when a neighbour has changed."""
    frontier = Frontier(system)
    scores = {row: score(frontier, row) for row in range(len(system.rows))}
    heapify(heap := [(each, row) for row, each in scores.items()])
    entered: set[int] = set()
    while scores:
        old, row = heappop(heap)
        if scores.get(row) != old:
            continue
        done = len(frontier.order)
        frontier.finish(row)
        changed = {row for v in frontier.order[done:] for row, _ in frontier.columns[v]}
        entered |= (new := changed - entered)
        for row in new:
            changed.update(r for v in frontier.left[row] for r, _ in frontier.columns[v])
        for row in changed:
            if frontier.left[row]:
                scores[row] = score(frontier, row)
                heappush(heap, (scores[row], row))
            else:
                del scores[row]
    return frontier.order


def by_variables(system: System) -> list[int]:
    """Fix the variable that adds the fewest bits to a state.

    A row tells as many states apart as the lesser of its fixed and its free part has values.
    Rows with the same one variable left count once, as a bound on it.
    """
    frontier, bounded = Frontier(system), set[int]()

    def growth(variable: int) -> tuple[float, int]:
        total, least = -frontier.bits[variable] * (variable in bounded), len(system.box)
        for row, _ in frontier.columns[variable]:
            left, spent, span = frontier.left[row], frontier.spent[row], frontier.span[row]
            least = min(least, len(left) if spent else least)
            if len(left) > 1:
                total -= log2(min(spent, span) + 1)
            if len(left) > 2:
                total += log2(min(spent + left[variable], span - left[variable]) + 1)
            elif len(left) == 2 and (last := sum(left) - variable) not in bounded:
                total += frontier.bits[last]
        return round(total, 6), least

    scores = {variable: growth(variable) for variable in system.box}
    while scores:
        del scores[variable := min(scores, key=scores.__getitem__)]
        frontier.fix(variable)
        rows = [frontier.left[row] for row, _ in frontier.columns[variable]]
        new = {v for left in rows if len(left) == 1 for v in left} - bounded
        bounded |= new
        rows += [frontier.left[row] for v in new for row, _ in frontier.columns[v]]
        scores.update({v: growth(v) for v in set().union(*rows)})
    return frontier.order


def in_halves(system: System) -> Order:
    """Two halves that meet in the middle, if they share one row or only equations."""
    order = by_rows(system, tightest)
    bits = list(accumulate([log2(system.box[v][1] - system.box[v][0] + 1) for v in order]))
    middle = sum([2 * each <= bits[-1] + 1 for each in bits])
    first = set(order[:middle])
    shared = [row for row in system.rows if len({v in first for v, _ in row.terms}) == 2]
    if not 1 < middle < len(order) - 1:
        return ()
    if shared[1:] and any(low != high for _, (low, high) in shared):
        return ()
    return [*order[:middle], BRANCH, *reversed(order[middle:]), JOIN]


class Heuristic(NamedTuple):
    order: Callable[[System], Order]  # empty if it has none to offer
    work: float


def heuristics(system: System) -> list[Heuristic]:
    """The likeliest first, unless it is dear."""
    columns = incidences(system.rows, system.box).values()
    linear = costs.ORDER_TERM * sum(map(len, columns))
    row_pairs = linear + costs.ORDER_PAIR * sum(len(column) ** 2 for column in columns)
    variable_pairs = linear + 4 * costs.ORDER_PAIR * sum(len(r.terms) ** 2 for r in system.rows)
    known = [Heuristic(partial(by_rows, score=narrowest), row_pairs)]
    if len(system.rows) > 1:
        known.append(Heuristic(partial(by_rows, score=tightest), linear))
        known.append(Heuristic(partial(by_rows, score=narrowest_small_first), row_pairs))
    variable_pairs += 30 * len(system.box) ** 2
    known += Heuristic(by_variables, variable_pairs), Heuristic(lambda s: sorted(s.box), linear / 2)
    known.append(Heuristic(in_halves, linear))
    if len(system.rows) > 2:
        trees = [
            Heuristic(partial(by_elimination, score=s), 2 * linear)
            for s in (least_fill, smallest_table)
        ]
        short = sum([len(row.terms) <= SHORT_ROW for row in system.rows])
        if len(system.box) >= MANY_VARIABLES and 2 * short > len(system.rows):
            known.insert(0, trees.pop(0))
        known += trees
    return sorted(known, key=lambda each: each.work > 4 * linear)


def profile(system: System, order: Order) -> tuple[object, ...]:
    """The same for orders that a symmetry exchanges: the columns, by when their rows began."""
    columns, names = incidences(system.rows, system.box), dict[int, int]()
    entries = [
        v if v < 0 else tuple(sorted([(names.setdefault(r, len(names)), a) for r, a in columns[v]]))
        for v in order
    ]
    return (*entries, *(system.rows[row].interval for row in names))
