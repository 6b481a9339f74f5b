"""Orders of the variables that are likely to keep the states few. They use only the matrix."""

from collections.abc import Callable, Iterator, Sequence
from math import log2

from lattepy.counting.sparse.system import System, incidences

MOST_PAIRS = 300_000  # of variables in a row, for the order that weighs each against each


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
    while scores:
        done, before = len(frontier.order), set(frontier.active)
        frontier.finish(min(scores, key=scores.__getitem__))
        changed = {row for v in frontier.order[done:] for row, _ in frontier.columns[v]}
        for row in changed - before:
            changed.update(r for v in frontier.left[row] for r, _ in frontier.columns[v])
        for row in changed:
            if frontier.left[row]:
                scores[row] = score(frontier, row)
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


def candidate_orders(system: System) -> Iterator[list[int]]:
    """The likeliest first."""
    yield by_rows(system, narrowest)
    if len(system.rows) > 1:
        yield by_rows(system, tightest)
        yield by_rows(system, narrowest_small_first)
    if sum(len(row.terms) ** 2 for row in system.rows) <= MOST_PAIRS:
        yield by_variables(system)
    yield sorted(system.box)


def profile(system: System, order: Sequence[int]) -> tuple[object, ...]:
    """The same for orders that a symmetry exchanges: the columns, by when their rows began."""
    columns, names = incidences(system.rows, order), dict[int, int]()
    entries = [sorted((names.setdefault(r, len(names)), a) for r, a in columns[v]) for v in order]
    return (*map(tuple, entries), *(system.rows[row].interval for row in names))
