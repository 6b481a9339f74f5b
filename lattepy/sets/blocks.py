"""A formula's independent blocks, after all that its asserted atoms settle."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property, reduce
from math import inf
from operator import or_
from typing import Any

from lattepy.geometry.lattices import affine_lattice
from lattepy.geometry.simplex import Program
from lattepy.limits import MOST_DIMENSIONS
from lattepy.masks import mask_of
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
    difference,
    interval,
    linear,
    negation,
    sides,
)

Range = tuple[Bound, Bound]
EVERYTHING = (-inf, inf)
SHORT_EQUATION = 5  # variables; solving a longer one would tie too many formulas together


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

    def holes(self, form: Form) -> list[Atom]:
        """The equations in this form that the block forbids."""
        denied = (formula.parts[0] for formula in self.formulas if isinstance(formula, Not))
        return [atom for atom in denied if isinstance(atom, Atom) and atom.form == form]

    def without(self, formulas: Iterable[Node]) -> "Block":
        dropped = set(formulas)
        return Block(self.variables, self.ranges, [f for f in self.formulas if f not in dropped])

    def cell(self) -> Cell:
        """The polyhedron that the ranges describe."""
        columns = {variable: k for k, variable in enumerate(self.variables, 1)}
        rows: list[Row] = []
        equations: list[Row] = []
        for form, (low, high) in self.ranges.items():
            for sign, bound in sides(low, high):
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
    unless it is `kept`. If the block is `bounded`, no variable will have to be named as unbounded,
    and so any short equation is solved, in new variables that take the numbers of the old.
    """

    def __init__(self, block: Block, reals: int, kept: int, bounded: bool = False) -> None:
        super().__init__(0, {})
        self.reals, self.kept, self.bounded = reals, kept, bounded
        self.variables = dict.fromkeys(block.variables)
        self.ranges, self.formulas = dict(block.ranges), dict.fromkeys(block.formulas)
        self.known: Mapping[Node, Node] = {}

    def blocks(self, asserted: Iterable[Node], known: Mapping[Node, Node]) -> list[Block] | None:
        """The blocks after these assertions, with `known` formulas replaced; None if empty."""
        pending = list(asserted)[::-1]
        self.known, self.touched = known, 0
        for node in (*pending, *known):
            self.touched |= node.mask
        while pending or self.touched:
            if not self.absorb(pending):
                return None
            self.values, self.done = self.solved() or self.parametrized(), dict(self.known)
            pending = self.stale_ranges() + self.stale_formulas()
            self.known, self.touched = {}, 0
        self.drop_floors()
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

    def parametrized(self) -> dict[int, Sum]:
        """The integer solutions of one short equation, in all its variables but the last."""
        for form, (low, high) in self.ranges.items() if self.bounded else ():
            if low == high and 1 < len(form) <= SHORT_EQUATION:
                variables, coefficients = zip(*form)
                if mask_of(variables) & self.kept:
                    continue
                frame = affine_lattice([[-int(low), *coefficients]], len(form))
                assert frame and frame[0][0] == 1, "a form's coefficients are coprime"
                self.touched |= mask_of(variables)
                del self.variables[variables[-1]]
                return {
                    x: linear(zip(steps, variables), start)
                    for x, (start, *steps) in zip(variables, list(zip(*frame))[1:])
                }
        return {}

    def implied_range(self, form: Form) -> Range:
        """The range that the bounds of its variables give a form."""
        ranges = self.ranges
        return interval([(c, *ranges.get(((x, 1),), EVERYTHING)) for x, c in form])

    def stale_ranges(self) -> list[Node]:
        """Drop the bounds of forms that are implied, and give back those that need rewriting."""
        pending, values, touched = [], self.values, self.touched
        for form, (low, high) in list(self.ranges.items()):
            if len(form) == 1 and (form[0][0] not in values or not values[form[0][0]].mask):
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
        """TRUE or FALSE if the ranges say so.

        An equation at a bound becomes an inequality, which takes in the holes next to it.
        """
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
        if not atom.is_equation or len(form) > 1 or low not in (least, most):
            return atom
        step = 1 if low == least else -1
        while negation(Atom.of(form, low + step, low + step)) in self.formulas:
            low += step
        return Atom.of(form, *((-inf, low) if step > 0 else (low, inf)))

    def linearized(self, condition: Node, then: Sum, otherwise: Sum) -> Sum | None:
        """A choice by a 0/1 variable, between terms that differ by a constant, as a linear term."""
        if isinstance(condition, Not):
            condition, then, otherwise = condition.parts[0], otherwise, then
        if self.reals or not isinstance(condition, Atom) or len(condition.form) > 1:
            return None
        if self.ranges.get(condition.form) != (0, 1) or condition.integer_range != (1, inf):
            return None
        if (step := difference(then, otherwise)).mask:
            return None
        return linear([(1, otherwise), (step.constant, condition.form[0][0])])

    def drop_floors(self) -> None:
        """Remove each variable that is the floor of a term in earlier ones, with no other use."""
        floors = [
            form
            for form, (low, high) in self.ranges.items()
            if ((form[-1][0], 1),) not in self.ranges
            and -inf < low <= high < inf
            and high - low + 1 == abs(form[-1][1])
        ]
        if not floors:
            return
        uses = Counter(x for form in self.ranges for x, _ in form)
        needed = reduce(or_, [formula.mask for formula in self.formulas], self.kept)
        for form in sorted(floors, key=lambda form: form[-1], reverse=True):
            variables = [x for x, _ in form]
            is_used = uses[variables[-1]] > 1 or needed >> variables[-1] & 1
            if not is_used and not mask_of(variables) & self.reals:
                uses.subtract(variables)
                del self.ranges[form], self.variables[variables[-1]]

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
