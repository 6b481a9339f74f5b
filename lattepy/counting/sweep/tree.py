"""The levels of a sweep that follows a tree, from an order of the variables with brackets in it.

A branch is swept on its own, and its table is then joined with that of the trunk: each pair of
states is a parent. That is right if no row has variables in both, so the part of a row that lies
in the branch is first replaced by a new variable, its partial sum. And it is quick if both tables
know the value of each variable that they share, so each may first fix a copy of it.
"""

from collections.abc import Iterable, Mapping, Sequence
from math import inf, log2

from lattepy.counting.sparse.system import (
    OPEN,
    Interval,
    Range,
    Row,
    System,
    Terms,
    divided,
    meet,
    primitive_terms,
    reach,
)
from lattepy.light import NamedTuple

Order = Sequence[int]  # variables, among which BRANCH and JOIN are brackets
BRANCH, JOIN = -1, -2

LONG_BOUNDARY = 48  # variables, which bound nothing that could be swept
MANY_TERMS = 2000  # in unfinished rows, which then have no small separator
LEVEL_BITS = 11  # planning a level costs about as much as 2 ** LEVEL_BITS steps
SHORT_RANGE_BITS = 4  # a variable of a longer range wants running sums, which a join does not take


class Tree(NamedTuple):
    """The variables of each row lie on one path to the root, which is the last level."""

    system: System  # with the copies and partial sums
    variables: Sequence[int]  # one for each level
    joins: Mapping[int, int]  # from the first level of a branch to the level that joins it
    efforts: Sequence[float]  # for each level, a rough bound on the logarithm of its steps

    @property
    def effort(self) -> float:
        """The same for all levels together."""
        most = max(self.efforts)
        return most + log2(sum([2 ** (effort - most) for effort in self.efforts]))


class Level(NamedTuple):
    variable: int
    effort: float
    joined: int  # the number of levels of the branch that it joins


class Branch:
    """Some levels, and the rows that they have entered and not left.

    `bits` is the logarithm of a rough bound on the states. A row's share in it is that of the
    values of its fixed or its free part. The rows with only v left have one share, under ~v.
    """

    def __init__(self) -> None:
        self.levels: list[Level] = []
        self.fixed: dict[int, set[int]] = {}  # the variables of each row
        self.spent: dict[int, int] = {}  # the span of their terms
        self.shares: dict[int, float] = {}
        self.bits = self.all_shares = 0.0
        self.joined = 0  # the levels of a branch that the next level is to join

    def set_share(self, key: int, bits: float) -> None:
        self.all_shares += bits - self.shares.pop(key, 0)
        if bits:
            self.shares[key] = bits

    def leave(self, row: int) -> None:
        del self.fixed[row], self.spent[row]
        self.set_share(row, 0)


class Builder:
    """Rewrites a system while it goes through an order."""

    def __init__(self, system: System) -> None:
        self.box, self.given = dict(system.box), dict(system.given)
        self.bits = {v: log2(high - low + 1) for v, (low, high) in self.box.items()}
        self.columns: dict[int, dict[int, None]] = {v: {} for v in self.box}
        self.terms: list[dict[int, int]] = []
        self.intervals: list[Interval] = []
        self.spans: list[int] = []
        self.last_variable = max(self.box)
        self.placed: set[int] = set()  # the variables that have a level in some branch
        for terms, interval in system.rows:
            self.add_row(terms, interval)

    def span(self, variable: int, coefficient: int) -> int:
        low, high = self.box[variable]
        return abs(coefficient) * (high - low)

    def add_row(self, terms: Terms, interval: Interval) -> int:
        for variable, _ in terms:
            self.columns[variable][len(self.terms)] = None
        self.terms.append(dict(terms))
        self.intervals.append(interval)
        self.spans.append(sum([self.span(*term) for term in terms]))
        return len(self.terms) - 1

    def add_variable(self, values: Range) -> int:
        new = self.last_variable = self.last_variable + 1
        self.box[new], self.given[new], self.columns[new] = values, OPEN, {}
        self.bits[new] = log2(values[1] - values[0] + 1)
        return new

    def replace(self, row: int, old: Iterable[int], new: int, coefficient: int) -> None:
        for variable in old:
            self.spans[row] -= self.span(variable, self.terms[row].pop(variable))
            del self.columns[variable][row]
        self.terms[row][new], self.columns[new][row] = coefficient, None
        self.spans[row] += self.span(new, coefficient)

    def free(self, branch: Branch, row: int) -> set[int]:
        return self.terms[row].keys() - branch.fixed[row]

    def update_share(self, branch: Branch, row: int) -> None:
        spent, left = branch.spent[row], len(self.terms[row]) - len(branch.fixed[row])
        if not left:
            branch.leave(row)
        elif left > 1:
            branch.set_share(row, log2(min(spent, self.spans[row] - spent) + 1))
        else:
            (last,) = self.free(branch, row)
            branch.set_share(row, 0)
            branch.set_share(~last, self.bits[last])

    def rows_with(self, branch: Branch, variable: int) -> list[int]:
        return sorted(branch.fixed.keys() & self.columns[variable].keys())

    def knows(self, branch: Branch, variable: int) -> bool:
        """Whether a state of the branch leaves the variable only one value."""
        return any(
            self.intervals[row][0] == self.intervals[row][1]
            and len(self.terms[row]) == len(branch.fixed[row]) + 1
            for row in self.rows_with(branch, variable)
        )

    def boundary_bits(self, branch: Branch) -> float:
        """A state is a function of the fixed variables that are in unfinished rows."""
        boundary = set().union(*branch.fixed.values())
        return sum([self.bits[v] for v in boundary]) if len(boundary) < LONG_BOUNDARY else inf

    def fix(self, branch: Branch, variable: int) -> None:
        """Add a level."""
        bits = self.bits[variable]
        if branch.joined and bits > SHORT_RANGE_BITS and not self.knows(branch, variable):
            self.complete_join(branch)
        is_new = bits > SHORT_RANGE_BITS and not self.rows_with(branch, variable)
        self.placed.add(variable)
        branch.set_share(~variable, 0)
        for row in self.columns[variable]:
            branch.fixed.setdefault(row, set()).add(variable)
            span = self.span(variable, self.terms[row][variable])
            branch.spent[row] = branch.spent.get(row, 0) + span
            self.update_share(branch, row)
        before = branch.bits
        branch.bits = min(before + bits, branch.all_shares, self.boundary_bits(branch))
        effort = before + bits if is_new else max(before, branch.bits)  # or with running sums
        branch.levels.append(Level(variable, effort, branch.joined))
        branch.joined = 0

    def complete_join(self, branch: Branch) -> None:
        """A join needs a level, if only for a variable that is 0."""
        if branch.joined:
            self.fix(branch, self.add_variable((0, 0)))

    def fix_copy(self, branch: Branch, variable: int) -> None:
        """Put a copy in the variable's place in the branch's rows, and fix that."""
        copy = self.add_variable(self.box[variable])
        for row in self.rows_with(branch, variable):
            self.replace(row, [variable], copy, self.terms[row][variable])
        self.add_row(((variable, 1), (copy, -1)), (0, 0))
        branch.set_share(~variable, 0)
        self.fix(branch, copy)

    def partial_sums(self, branch: Branch, rows: Sequence[int]) -> list[int]:
        """Take the branch's variables out of these rows. Equal parts get one new variable."""
        sums: dict[Terms, int] = {}
        for row in rows:
            terms, fixed = self.terms[row], branch.fixed[row]
            part, factor = primitive_terms(tuple([(v, terms[v]) for v in sorted(fixed)]))
            if part not in sums:
                rest = tuple([term for term in terms.items() if term[0] not in fixed])
                values = self.sums_that_fit(part, factor, rest, self.intervals[row])
                sums[part] = new = self.add_variable(values)
                equation = self.add_row((*part, (new, -1)), (0, 0))
                branch.fixed[equation] = set(fixed)
                branch.spent[equation] = branch.spent[row] // abs(factor)
                self.update_share(branch, equation)
            self.replace(row, fixed, sums[part], factor)
            branch.leave(row)
        return list(sums.values())

    def sums_that_fit(self, part: Terms, factor: int, rest: Terms, interval: Interval) -> Range:
        """The values of a part for which factor * part + rest can be in the interval, or one."""
        (least, most), (low, high) = reach(rest, self.box), interval
        spare = None if low is None else low - most, None if high is None else high - least
        first, last = meet(reach(part, self.box), divided(spare, 0, factor))
        assert first is not None and last is not None
        return first, max(first, last)

    def bits_with_copies(self, branch: Branch, shared: set[int]) -> float:
        """The branch's bits beyond those of the shared variables, once it has fixed copies."""
        rows = {row for v in shared for row in self.rows_with(branch, v)}
        absorbed = [row for row in rows if self.free(branch, row) <= shared]
        gone = sum([branch.shares.get(key, 0) for key in (*absorbed, *(~v for v in shared))])
        return min(branch.bits, branch.all_shares - gone)

    def copies_pay(self, trunk: Branch, branch: Branch, shared: set[int]) -> bool:
        with_copies = sum([self.bits[v] for v in shared])
        with_copies += sum([self.bits_with_copies(each, shared) for each in (trunk, branch)])
        return trunk.bits + branch.bits > max(with_copies, LEVEL_BITS + log2(len(shared) + 1)) + 1

    def pair_bits(self, trunk: Branch, branch: Branch, shared: Sequence[int]) -> float:
        """Values that both know must agree, and a single partial sum is looked up by its order."""
        if len(shared) == 1 == len(branch.fixed) and self.knows(branch, shared[0]):
            rows = self.rows_with(trunk, shared[0])
            if all(len(self.terms[row]) == len(trunk.fixed[row]) + 1 for row in rows):
                return max(trunk.bits, branch.bits)
        known = [v for v in shared if self.knows(trunk, v) and self.knows(branch, v)]
        agreed = sum([self.bits[v] for v in known])
        return max(trunk.bits + branch.bits - agreed, trunk.bits, branch.bits)

    def outgrows(self, branch: Branch, separator: set[int]) -> bool:
        """Whether its states are many, and more than the values of the variables in its forms."""
        return branch.bits > max(sum([self.bits[v] for v in separator]) + 1, LEVEL_BITS)

    def narrow(self, branch: Branch) -> None:
        """Many forms in a few variables have more states than copies of those variables do."""
        if len(branch.levels) < 2 or sum([len(self.terms[r]) for r in branch.fixed]) > MANY_TERMS:
            return
        separator = set().union(*[self.free(branch, row) for row in branch.fixed])
        if separator.isdisjoint(self.placed) and self.outgrows(branch, separator):
            for variable in sorted(separator):
                if not self.knows(branch, variable):
                    self.fix_copy(branch, variable)

    def join(self, trunk: Branch, branch: Branch) -> None:
        self.narrow(trunk)
        self.narrow(branch)
        common = sorted(trunk.fixed.keys() & branch.fixed.keys())
        own = [self.free(branch, row) for row in branch.fixed if row not in trunk.fixed]
        others = trunk.fixed.keys() - common if common else trunk.fixed.keys()
        wanted = set().union(*own) - self.placed
        shared = {v for v in wanted if not others.isdisjoint(self.columns[v].keys())}
        copies = self.copies_pay(trunk, branch, shared)
        if len(branch.levels) == 1 and not copies:
            self.fix(trunk, branch.levels[0].variable)
            return
        sums = self.partial_sums(branch, common)
        for row in common:
            self.update_share(trunk, row)
        for each in (trunk, branch):
            for variable in sorted(shared) if copies else ():
                if not self.knows(each, variable):
                    self.fix_copy(each, variable)
            self.complete_join(each)
        trunk.bits = self.pair_bits(trunk, branch, [*sums, *shared])
        trunk.levels += branch.levels
        trunk.joined = len(branch.levels)
        trunk.fixed |= branch.fixed
        trunk.spent |= branch.spent
        for key, bits in branch.shares.items():
            trunk.set_share(key, bits)
        for variable in sums:
            self.fix(trunk, variable)

    def system(self) -> System:
        rows = [Row(tuple(sorted(t.items())), ends) for t, ends in zip(self.terms, self.intervals)]
        return System(rows, self.given, self.box)


def tree_of(system: System, order: Order) -> Tree:
    """A path leaves the system as it is.

    >>> box = {v: (0, 99) for v in range(4)}
    >>> knapsack = System([Row(((0, 31), (1, 37), (2, 41), (3, 43)), (None, 5000))], box, box)
    >>> tree = tree_of(knapsack, [0, 1, BRANCH, 2, 3, JOIN])
    >>> tree.variables, tree.joins, [row.terms for row in tree.system.rows]
    ([0, 1, 2, 3, 4], {2: 4}, [((0, 31), (1, 37), (4, 1)), ((2, 41), (3, 43), (4, -1))])
    """
    builder, stack = Builder(system), [Branch()]
    for item in order:
        if item == BRANCH:
            stack.append(Branch())
        elif item == JOIN:
            branch = stack.pop()
            builder.join(stack[-1], branch)
        else:
            builder.fix(stack[-1], item)
    builder.complete_join(stack[0])
    levels = stack[0].levels
    return Tree(
        builder.system() if len(builder.box) > len(system.box) else system,
        [level.variable for level in levels],
        {k - level.joined: k for k, level in enumerate(levels) if level.joined},
        [level.effort for level in levels],
    )
