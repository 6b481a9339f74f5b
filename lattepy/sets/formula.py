"""Boolean combinations of linear constraints, as graphs in which equal subformulas are one node.

Variables are numbers from 0. A Boolean variable is 0 or 1. Nothing here recurses far, so a formula
may be of any depth. Make nodes with the functions, which fold constants, not with the classes.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, gcd, inf
from typing import Any, ClassVar, TypeAlias, TypeVar
from weakref import WeakValueDictionary

from lattepy.geometry.rationals import Rational, cleared
from lattepy.masks import bits_of, mask_of

Bound: TypeAlias = "Rational | float"  # a float is infinite
Form = tuple[tuple[int, int], ...]  # variables with coprime coefficients, the first one positive
Kind = TypeVar("Kind", bound="Node")
Item = TypeVar("Item", bound=Hashable)
MOST_EXTREMA = 100  # nested maxima and minima that a comparison is distributed over


def bottom_up(root: Item, parts: Callable[[Item], Sequence[Item]]) -> Iterator[Item]:
    """Each node of an acyclic graph once, after its parts."""
    seen, stack = {root}, [(root, iter(parts(root)))]
    while stack:
        for part in stack[-1][1]:
            if part not in seen:
                seen.add(part)
                stack.append((part, iter(parts(part))))
                break
        else:
            yield stack.pop()[0]


class Node:
    """A formula or a term. `mask` has a bit for each of its variables."""

    living: ClassVar["WeakValueDictionary[object, Any]"] = WeakValueDictionary()
    fields: tuple[Any, ...]
    convex = False  # whether it is a conjunction of inequalities and equations

    def __init__(self, *parts: Any) -> None:
        self.parts, self.mask = parts, 0
        for part in parts:
            self.mask |= part.mask

    @classmethod
    def of(cls: type[Kind], *fields: Any) -> Kind:
        node: Kind | None = Node.living.get((cls, fields))
        if node is None:
            node = Node.living[cls, fields] = cls(*fields)
            node.fields = fields
        return node

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy is the node itself, since nodes are compared by identity."""
        return self.of, self.fields

    def rebuilt(self, parts: Sequence[Any], values: Mapping[int, "Sum"]) -> "Node":
        """The same kind of node from other parts, with these values for its own variables."""
        raise NotImplementedError

    @cached_property
    def variables(self) -> list[int]:
        return bits_of(self.mask)

    @cached_property
    def atoms(self) -> list["Atom"]:
        return [node for node in self.nodes() if isinstance(node, Atom)]

    def nodes(self) -> Iterator["Node"]:
        return bottom_up(self, lambda node: node.parts)


class Sum(Node):
    """A constant, plus multiples of variables, plus multiples of choices and floors."""

    def __init__(
        self,
        constant: Rational,
        terms: tuple[tuple[int, Rational], ...] = (),
        compound: tuple[tuple["Choice | Floor", Rational], ...] = (),
    ) -> None:
        super().__init__(*[part for part, _ in compound])
        self.constant, self.terms, self.compound = constant, terms, compound
        self.mask |= mask_of([variable for variable, _ in terms])
        self.low: Bound = -inf
        self.high: Bound = inf
        if not terms:
            ranges = [(c, part.low, part.high) for part, c in compound]
            self.low, self.high = interval([(1, constant, constant), *ranges])

    def rebuilt(self, parts: Sequence[Any], values: Mapping[int, "Sum"]) -> "Sum":
        multiples = [
            (c, _alone(old) if new is old else new) for (old, c), new in zip(self.compound, parts)
        ]
        return linear([*multiples, *_substituted(self.terms, values)], self.constant)


class Choice(Node):
    """The second part where the first holds, and the third elsewhere."""

    def __init__(self, condition: Node, then: Sum, otherwise: Sum) -> None:
        super().__init__(condition, then, otherwise)
        self.low, self.high = min(then.low, otherwise.low), max(then.high, otherwise.high)
        nested = (part for part in then.parts + otherwise.parts if isinstance(part, Choice))
        self.size: int = min(1 + sum(part.size for part in nested), MOST_EXTREMA + 1)

    @cached_property
    def sense(self) -> int:
        """1 if it is seen to be the maximum of its terms, -1 if the minimum, and else 0."""
        condition, a, b = self.parts
        if self.size > MOST_EXTREMA:
            return 0
        more, less = compared(difference(a, b)), compared(difference(b, a))
        return (condition in (more, negation(less))) - (condition in (less, negation(more)))

    def rebuilt(self, parts: Sequence[Any], values: Mapping[int, Sum]) -> Sum:
        return choice(*parts)


class Floor(Node):
    """The greatest integer that is at most its part."""

    low, high = -inf, inf

    def rebuilt(self, parts: Sequence[Any], values: Mapping[int, Sum]) -> Sum:
        return rounded_down(*parts)


class Atom(Node):
    """low <= form <= high, where one of the bounds is infinite or both are the same."""

    convex = True

    def __init__(self, form: Form, low: Bound, high: Bound) -> None:
        self.parts, self.mask = (), mask_of([variable for variable, _ in form])
        self.form, self.low, self.high = form, low, high
        self.is_equation = low == high
        self.integer_range = (
            low if isinstance(low, float) else ceil(low),
            high if isinstance(high, float) else floor(high),
        )

    def rebuilt(self, parts: Sequence[Any], values: Mapping[int, Sum]) -> Node:
        if not any(variable in values for variable, _ in self.form):
            return self
        if all(variable in values and not values[variable].mask for variable, _ in self.form):
            value = sum([c * values[variable].constant for variable, c in self.form])
            return TRUE if self.low <= value <= self.high else FALSE
        return between(linear(_substituted(self.form, values)), self.low, self.high)


class Comparison(Node):
    """A sum is 0, or at least 0. It becomes an atom when its choices and floors are gone."""

    def __init__(self, total: Sum, is_equation: bool) -> None:
        super().__init__(total)
        self.is_equation = is_equation

    def rebuilt(self, parts: Sequence[Any], values: Mapping[int, Sum]) -> Node:
        return compared(parts[0], self.is_equation)


class Not(Node):
    def __init__(self, part: Node) -> None:
        super().__init__(part)
        self.convex = isinstance(part, Atom) and not part.is_equation

    def rebuilt(self, parts: Sequence[Any], values: Mapping[int, Sum]) -> Node:
        return negation(parts[0])


class And(Node):
    def __init__(self, *parts: Node) -> None:
        super().__init__(*parts)
        self.convex = all(part.convex for part in parts)

    def rebuilt(self, parts: Sequence[Any], values: Mapping[int, Sum]) -> Node:
        return conjunction(parts)


TRUE = And.of()
FALSE = Not.of(TRUE)


def interval(multiples: Iterable[tuple[Rational, Bound, Bound]]) -> tuple[Bound, Bound]:
    """The range of a sum of c x, from each c with the range of its x.

    >>> interval([(2, 0, 5), (-1, 3, inf)])
    (-inf, 7)
    """
    low: Bound = 0
    high: Bound = 0
    for c, least, most in multiples:
        if c < 0:
            least, most = most, least
        low = -inf if isinstance(least, float) or isinstance(low, float) else low + c * least
        high = inf if isinstance(most, float) or isinstance(high, float) else high + c * most
    return low, high


def constant(value: Rational) -> Sum:
    return Sum.of(_plain(value), (), ())


def variable(index: int) -> Sum:
    return Sum.of(0, ((index, 1),), ())


def _alone(part: Choice | Floor) -> Sum:
    return Sum.of(0, (), ((part, 1),))


def _plain(number: Rational) -> Rational:
    return number.numerator if number.denominator == 1 else number


def _substituted(
    terms: Iterable[tuple[int, Rational]], values: Mapping[int, Sum]
) -> list[tuple[Rational, Sum | int]]:
    return [(c, values.get(index, index)) for index, c in terms]


def linear(multiples: Iterable[tuple[Rational, Sum | int]], offset: Rational = 0) -> Sum:
    """The offset plus each number times its sum, or times the variable with that index."""
    terms: dict[int, Rational] = {}
    compound: dict[Node, Rational] = {}
    for factor, each in multiples:
        if isinstance(each, int):
            terms[each] = terms.get(each, 0) + factor
            continue
        offset += factor * each.constant
        for index, c in each.terms:
            terms[index] = terms.get(index, 0) + factor * c
        for part, c in each.compound:
            compound[part] = compound.get(part, 0) + factor * c
    return Sum.of(
        _plain(offset),
        tuple(sorted([(index, _plain(c)) for index, c in terms.items() if c])),
        tuple([(part, _plain(c)) for part, c in compound.items() if c]),
    )


def difference(a: Sum, b: Sum) -> Sum:
    return linear([(1, a), (-1, b)])


def choice(condition: Node, then: Sum, otherwise: Sum) -> Sum:
    if condition is TRUE or then is otherwise:
        return then
    if condition is FALSE:
        return otherwise
    return _alone(Choice.of(condition, then, otherwise))


def rounded_down(total: Sum) -> Sum:
    return _alone(Floor.of(total)) if total.mask else constant(floor(total.constant))


def compared(total: Sum, is_equation: bool = False) -> Node:
    """The formula total >= 0, or total = 0."""
    if total.high < 0 or (is_equation and total.low > 0):
        return FALSE
    if total.low >= 0 and (not is_equation or total.high == 0):
        return TRUE
    if total.compound:
        return _distributed(total, is_equation) or Comparison.of(total, is_equation)
    coefficients, denominator = cleared([c for _, c in total.terms])
    divisor = gcd(*coefficients) * (1 if coefficients[0] > 0 else -1)
    form = tuple([(index, c // divisor) for (index, _), c in zip(total.terms, coefficients)])
    scaled = -total.constant * denominator
    bound = Fraction(scaled, divisor) if scaled % divisor else scaled // divisor
    if is_equation:
        return Atom.of(form, bound, bound)
    return Atom.of(form, bound, inf) if divisor > 0 else Atom.of(form, -inf, bound)


def _distributed(total: Sum, is_equation: bool) -> Node | None:
    """The comparison of a sum with one maximum or minimum, from those with each of its terms.

    Cases by the conditions of n nested ones would make 2^n cells.
    """
    (part, c), *others = total.compound
    if others or not isinstance(part, Choice) or (is_equation and part.size == 1) or not part.sense:
        return None
    if is_equation:
        return conjunction([compared(total), compared(linear([(-1, total)]))])
    cases = [
        compared(linear([(c, term), *_substituted(total.terms, {})], total.constant))
        for term in part.parts[1:]
    ]
    return (disjunction if c * part.sense > 0 else conjunction)(cases)


def sides(low: Bound, high: Bound) -> list[tuple[int, Rational]]:
    """The (sign, bound) with sign * (x - bound) >= 0 in a range. A single value gives one.

    >>> sides(2, 5), sides(-inf, 5), sides(5, 5)
    ([(1, 2), (-1, 5)], [(-1, 5)], [(1, 5)])
    """
    both = [(1, low)] if low == high else [(1, low), (-1, high)]
    return [(sign, bound) for sign, bound in both if not isinstance(bound, float)]


def between(total: Sum, low: Bound, high: Bound) -> Node:
    distances = [linear([(sign, total)], -sign * bound) for sign, bound in sides(low, high)]
    return conjunction([compared(distance, low == high) for distance in distances])


def negation(formula: Node) -> Node:
    opposite: Node = formula.parts[0] if isinstance(formula, Not) else Not.of(formula)
    return opposite


def conjunction(formulas: Iterable[Node]) -> Node:
    parts = dict.fromkeys(formulas)
    parts.pop(TRUE, None)
    if FALSE in parts or any(isinstance(each, Not) and each.parts[0] in parts for each in parts):
        return FALSE
    if len(parts) == 2:
        a, b = parts
        if isinstance(a, Atom) and isinstance(b, Atom) and a.form == b.form:
            low, high = max(a.low, b.low), min(a.high, b.high)
            if low == high:  # so that "less or greater" is seen to be "not equal"
                return Atom.of(a.form, low, high)
    return next(iter(parts)) if len(parts) == 1 else And.of(*parts)


def disjunction(formulas: Iterable[Node]) -> Node:
    return negation(conjunction(map(negation, formulas)))


def either(condition: Node, then: Node, otherwise: Node) -> Node:
    """The formula `then` where the condition holds, and `otherwise` elsewhere."""
    return conjunction(
        [disjunction([negation(condition), then]), disjunction([condition, otherwise])]
    )


class Rewriting:
    """Substitutes values for variables. It visits only the nodes that have a `touched` one."""

    def __init__(self, touched: int, values: Mapping[int, Sum]) -> None:
        self.touched, self.values = touched, values
        self.done: dict[Node, Node] = {}

    def __call__(self, root: Node) -> Node:
        done, touched, stack = self.done, self.touched, [root]
        while stack:
            node = stack[-1]
            if node in done:
                stack.pop()
            elif waiting := [p for p in node.parts if p.mask & touched and p not in done]:
                stack += waiting
            else:
                done[stack.pop()] = self.rewritten(node, [done.get(p, p) for p in node.parts])
        return done[root]

    def rewritten(self, node: Node, parts: list[Any]) -> Node:
        if isinstance(node, (And, Not)) and node.parts == tuple(parts):
            return node
        return node.rebuilt(parts, self.values)
