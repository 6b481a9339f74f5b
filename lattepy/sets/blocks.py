"""A formula's independent blocks, after all that its asserted atoms settle."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from math import inf
from typing import Any

from lattepy.geometry.simplex import Program
from lattepy.limits import MOST_DIMENSIONS
from lattepy.sets.cells import Cell, Row
from lattepy.sets.formula import (
    FALSE,
    TRUE,
    And,
    Atom,
    Bound,
    Choice,
    Form,
    Node,
    Not,
    Rewriting,
    Sum,
    between,
    constant,
    interval,
    linear,
)

Range = tuple[Bound, Bound]
EVERYTHING = (-inf, inf)


class Block:
    """Variables, with the ranges of some forms in them, and formulas that have yet to be split."""

    def __init__(
        self, variables: Sequence[int], ranges: dict[Form, Range], formulas: Sequence[Node]
    ) -> None:
        self.variables, self.ranges, self.formulas = variables, ranges, formulas

    def key(self) -> object:
        return tuple(self.variables), frozenset(self.ranges.items()), frozenset(self.formulas)

    def range_of(self, variable: int) -> Range:
        return self.ranges.get(((variable, 1),), EVERYTHING)

    def cell(self) -> Cell:
        """The polyhedron that the ranges describe."""
        columns = {variable: k for k, variable in enumerate(self.variables, 1)}
        rows: list[Row] = []
        equations: list[Row] = []
        for form, (low, high) in self.ranges.items():
            for sign, bound in ((1, low), (-1, high))[: 1 + (low != high)]:
                if not isinstance(bound, float):
                    row = [-sign * bound.numerator] + [0] * len(columns)
                    for variable, c in form:
                        row[columns[variable]] = sign * c * bound.denominator
                    (equations if low == high else rows).append(tuple(row))
        return Cell(tuple(self.variables), tuple(sorted(rows)), tuple(sorted(equations)))

    @cached_property
    def program(self) -> Program | None:
        if len(self.variables) > MOST_DIMENSIONS:
            return None
        return Program(len(self.variables), self.cell().inequalities())

    def is_feasible(self) -> bool:
        """False only if the ranges leave no rational point. One row is decided by the bounds."""
        rows = sum(len(form) > 1 for form in self.ranges)
        return rows < 2 or self.program is None or self.program.feasible

    @cached_property
    def is_bounded(self) -> bool:
        """True only if the ranges bound all variables. They must be feasible."""
        bounds = (bound for variable in self.variables for bound in self.range_of(variable))
        if not any(isinstance(bound, float) for bound in bounds):
            return True
        return self.program is not None and self.program.feasible and self.program.is_bounded()


class Propagation(Rewriting):
    """Turns asserted atoms into ranges, and decides what it can by those, until nothing changes.

    In the `reals`, a set of measure 0 counts as empty. An equation in two variables removes one,
    unless it is `kept`.
    """

    def __init__(self, block: Block, reals: int, kept: int) -> None:
        super().__init__(0, {})
        self.reals, self.kept = reals, kept
        self.variables = dict.fromkeys(block.variables)
        self.ranges, self.formulas = dict(block.ranges), dict.fromkeys(block.formulas)
        self.known: Mapping[Node, Node] = {}

    def blocks(self, asserted: Iterable[Node], known: Mapping[Node, Node]) -> list[Block] | None:
        """What these assertions leave, with the `known` formulas replaced; None if nothing."""
        pending = list(asserted)[::-1]
        self.known, self.touched = known, 0
        for node in (*pending, *known):
            self.touched |= node.mask
        while pending or self.touched:
            if not self.absorb(pending):
                return None
            self.values, self.done = self.solved(), dict(self.known)
            pending = self.stale_ranges() + self.stale_formulas()
            self.known, self.touched = {}, 0
        return self.components()

    def absorb(self, pending: list[Node]) -> bool:
        """Take in assertions. Return False on a contradiction."""
        seen = set()
        while pending:
            node = pending.pop()
            if node is FALSE:
                return False
            if node in seen:
                continue
            seen.add(node)
            if isinstance(node, And):
                pending += node.parts[::-1]
            elif not node.convex:
                self.formulas[node] = None
            elif not self.narrow(node):
                return False
        return True

    def own_range(self, atom: Atom) -> Range:
        return (atom.low, atom.high) if atom.mask & self.reals else atom.integer_range

    def narrow(self, literal: Node) -> bool:
        """Assert an atom or the negation of an inequality. Return False if nothing is left."""
        atom = literal if isinstance(literal, Atom) else literal.parts[0]
        (low, high), gap = self.own_range(atom), not atom.mask & self.reals
        if isinstance(literal, Not):
            low, high = (-inf, low - gap) if high == inf else (high + gap, inf)
        least, most = before = self.ranges.get(atom.form, EVERYTHING)
        low, high = self.ranges[atom.form] = max(low, least), min(high, most)
        if (low, high) != before:
            self.touched |= atom.mask
        return low <= high if gap else low < high

    def solved(self) -> dict[int, Sum]:
        """Values for the variables that an equation in one or two variables determines."""
        values: dict[int, Sum] = {}
        pairs = []
        for form, (low, high) in self.ranges.items():
            if low == high and len(form) <= 2 and self.touched >> form[-1][0] & 1:
                assert isinstance(low, int)
                if len(form) == 1:
                    values[form[0][0]] = constant(low)
                else:
                    pairs.append((form, low))
        staying = set()
        for ((x, a), (y, b)), value in pairs:
            free = x not in values and y not in values and y not in staying
            if free and abs(b) == 1 and not self.kept >> y & 1:
                values[y] = linear([(-a * b, x)], value * b)
                staying.add(x)
                del self.variables[y]
        return values

    def implied_range(self, form: Form) -> Range:
        """By the bounds of its variables."""
        ranges = self.ranges
        return interval([(c, *ranges.get(((x, 1),), EVERYTHING)) for x, c in form])

    def stale_ranges(self) -> list[Node]:
        """Drop the bounds of forms that are implied, and give back those that need rewriting."""
        pending, values, touched = [], self.values, self.touched
        for form, (low, high) in list(self.ranges.items()):
            if len(form) == 1 and form[0][0] in self.variables:
                continue
            if values and any(x in values for x, _ in form):
                del self.ranges[form]
                pending.append(between(linear([(c, values.get(x, x)) for x, c in form]), low, high))
            elif any(touched >> x & 1 for x, _ in form):
                least, most = self.implied_range(form)
                if low > most or high < least:
                    return [FALSE]
                if low <= least and high >= most:
                    del self.ranges[form]
                elif low != high:
                    self.ranges[form] = low if low > least else -inf, high if high < most else inf
        return pending[::-1]

    def stale_formulas(self) -> list[Node]:
        """Rewrite the formulas, and give back those that have changed."""
        pending = []
        for formula in [each for each in self.formulas if each.mask & self.touched]:
            if (simpler := self(formula)) is not formula:
                del self.formulas[formula]
                pending.append(simpler)
        return pending[::-1]

    def rewritten(self, node: Node, parts: list[Any]) -> Node:
        if isinstance(node, Choice) and (product := self.linearized(*parts)):
            return product
        new = super().rewritten(node, parts)
        return self.decided(new) if isinstance(new, Atom) and new not in parts else new

    def decided(self, atom: Atom) -> Node:
        """TRUE or FALSE if the ranges say so. An equation at a bound becomes an inequality."""
        (low, high), form = self.own_range(atom), atom.form
        least, most = self.ranges.get(form, EVERYTHING)
        if len(form) > 1:
            implied = self.implied_range(form)
            least, most = max(least, implied[0]), min(most, implied[1])
        if low <= least and most <= high:
            return TRUE
        start, end = max(low, least), min(high, most)
        if start > end or (start == end and atom.mask & self.reals):
            return FALSE
        if atom.is_equation and len(form) == 1 and low in (least, most):
            return Atom.of(form, *((-inf, low) if low == least else (low, inf)))
        return atom

    def linearized(self, condition: Node, then: Sum, otherwise: Sum) -> Sum | None:
        """A choice by a 0/1 variable, between terms that differ by a constant, as a linear term."""
        if isinstance(condition, Not):
            condition, then, otherwise = condition.parts[0], otherwise, then
        if self.reals or not isinstance(condition, Atom) or len(condition.form) > 1:
            return None
        if self.ranges.get(condition.form) != (0, 1) or condition.integer_range != (1, inf):
            return None
        step = linear([(1, then), (-1, otherwise)])
        return (
            None if step.mask else linear([(1, otherwise), (step.constant, condition.form[0][0])])
        )

    def components(self) -> list[Block]:
        """The variables that share a form or a formula are in one block."""
        group = {variable: [variable] for variable in self.variables}
        links = [[x for x, _ in form] for form in self.ranges if len(form) > 1]
        for first, *others in links + [formula.variables for formula in self.formulas]:
            for other in others:
                large, small = group[first], group[other]
                if large is not small:
                    if len(large) < len(small):
                        large, small = small, large
                    large += small
                    group.update(dict.fromkeys(small, large))
        parts: dict[int, tuple[list[int], dict[Form, Range], list[Node]]] = {}
        for variable, members in group.items():
            parts.setdefault(members[0], ([], {}, []))[0].append(variable)
        for form, extent in self.ranges.items():
            parts[group[form[0][0]][0]][1][form] = extent
        for formula in self.formulas:
            parts[group[formula.variables[0]][0]][2].append(formula)
        return [Block(*part) for part in parts.values()]
