"""The solutions of a formula: from SMT-LIB, or from polyhedra that are combined."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from lattepy.errors import InputError
from lattepy.execution.runner import Runner
from lattepy.geometry.polyhedron import Inequalities
from lattepy.masks import mask_of
from lattepy.sets.blocks import Block, Propagation, Range
from lattepy.sets.cells import Region, Summand, region_of
from lattepy.sets.formula import (
    Floor,
    Form,
    Node,
    Rewriting,
    Sum,
    compared,
    conjunction,
    disjunction,
    linear,
    negation,
    variable,
)
from lattepy.sets.search import Question, candidates, leaf

BOOL, INT, REAL = "Bool", "Int", "Real"
EITHER = "Int or Real"  # the variables of a polyhedron, which has lattice points and a volume
OPERATIONS: dict[str, Callable[[Node, Node], Node]] = {
    "union": lambda a, b: disjunction([a, b]),
    "intersect": lambda a, b: conjunction([a, b]),
    "subtract": lambda a, b: conjunction([a, negation(b)]),
}


class _Lifting(Rewriting):
    """Replaces each floor by a new variable, which its definition determines."""

    def __init__(self, count: int) -> None:
        super().__init__(-1, {})
        self.count, self.definitions = count, list[Node]()

    def rewritten(self, node: Node, parts: list[Any]) -> Node:
        if not isinstance(node, Floor):
            return super().rewritten(node, parts)
        rest = linear([(1, parts[0]), (-1, self.count)])
        self.definitions += [compared(rest), negation(compared(linear([(1, rest)], -1)))]
        self.count += 1
        return variable(self.count - 1)


class FormulaSet:
    """A formula, with its variables' `sorts` in order, and the `places` where each sort is new."""

    parameters = own_parameters = ()
    is_polynomial = has_parameters = False

    def __init__(self, formula: Node, sorts: Mapping[str, str], places: Mapping[str, str]) -> None:
        self.formula, self.sorts, self.places = formula, sorts, places
        skipped = BOOL if REAL in places else None
        self.coordinates = [k for k, sort in enumerate(sorts.values()) if sort != skipped]
        self.variables = tuple(name for name, sort in sorts.items() if sort != skipped)

    @classmethod
    def of(cls, polyhedron: Inequalities) -> "FormulaSet":
        d, rows, equations = polyhedron
        atoms = [
            compared(linear([(c, k) for k, c in enumerate(a) if c], b), is_equation)
            for part, is_equation in ((rows, False), (equations, True))
            for b, *a in part
        ]
        return cls(conjunction(atoms), {f"x{k}": EITHER for k in range(d)}, {})

    def combined(self, operation: str, other: "FormulaSet") -> "FormulaSet":
        """Polyhedra take the variables of a script. Two scripts must declare the same."""
        if len(self.variables) != len(other.variables):
            raise InputError("the sets have different numbers of variables")
        if self.places and other.places and [*self.sorts.items()] != [*other.sorts.items()]:
            raise InputError("the formulas must declare the same variables, in the same order")
        named = self if self.places else other
        first, second = (each.in_coordinates(named.coordinates) for each in (self, other))
        return FormulaSet(OPERATIONS[operation](first, second), named.sorts, named.places)

    def in_coordinates(self, coordinates: Sequence[int]) -> Node:
        if coordinates == self.coordinates:
            return self.formula
        values: dict[int, Sum] = dict(zip(self.coordinates, map(variable, coordinates)))
        return Rewriting(-1, values)(self.formula)

    def summands(self, volume: bool, kept: Iterable[int] | None, runner: Runner) -> list[Summand]:
        """The set as one summand, whose cells have the coordinates with the `kept` indices.

        With None they have all, and are disjoint.
        """
        discrete = self.places.get(INT) or (REAL not in self.places and self.places.get(BOOL))
        if volume and discrete:
            raise InputError(f"{discrete}, but a volume is in Real variables; use count")
        if not volume and REAL in self.places:
            raise InputError(f"{self.places[REAL]}, but a count is of Int variables; use integrate")
        booleans = mask_of(k for k, sort in enumerate(self.sorts.values()) if sort == BOOL)
        reals = mask_of(self.coordinates) if volume else 0
        needed = -1 if kept is None else mask_of(self.coordinates[k] for k in kept)
        needed &= reals if volume else -1
        region = self.region(Question(reals, booleans, needed, kept is not None), runner)
        return [Summand(region, list(self.sorts), self.coordinates)]

    def region(self, question: Question, runner: Runner) -> Region:
        lifting, formula = _Lifting(len(self.sorts)), self.formula
        if any(isinstance(node, Floor) for node in formula.nodes()):
            formula = lifting(formula)
        ranges: dict[Form, Range] = {
            ((k, 1),): (0, 1) for k in range(len(self.sorts)) if question.booleans >> k & 1
        }
        propagation = Propagation(
            Block(range(lifting.count), ranges, ()), question.reals, question.kept
        )
        blocks = propagation.blocks([formula, *lifting.definitions], {})
        factors: list[Region] = [blocks is not None]
        for block in sorted(blocks or [], key=lambda block: len(block.formulas)):
            if factors[-1] != 0:
                region = leaf(block, question)
                factors.append(
                    runner.solve(candidates(block, question)) if region is None else region
                )
        return region_of([factors])
