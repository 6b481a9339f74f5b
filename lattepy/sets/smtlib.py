"""Reads a script in SMT-LIB 2, in the logic QF_LIA or QF_LRA."""

from collections import defaultdict
from collections.abc import Generator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, cast

from lattepy.io.numbers import parse_number
from lattepy.io.text import Text, quoted
from lattepy.limits import MOST_SMT_EXPANSION, MOST_SMT_VARIABLES
from lattepy.sets.formula import (
    FALSE,
    TRUE,
    Node,
    Sum,
    between,
    compared,
    conjunction,
    constant,
    linear,
    variable,
)
from lattepy.sets.formula_sets import BOOL, INT, REAL, FormulaSet
from lattepy.sets.smtlib_operators import (
    ALIKE,
    FORMULAS,
    INTEGERS,
    NUMBERS,
    OPERATORS,
    Operator,
    divisible,
)
from lattepy.sets.smtlib_syntax import Expression, Group, Script, Word, shown

QUERIES = ("check-sat", "get-")  # how their names start
Scope = dict[str, list[Node]]  # for each local name, its values, the innermost last
Translation = Generator[tuple[Expression, Scope], Node, Node]  # yields the terms that it needs


class Function(NamedTuple):
    parameters: Sequence[tuple[str, str]]  # with their sorts
    sort: str
    body: Expression


def read(text: Text, bits: int | None = None) -> FormulaSet:
    """The script's solutions. `bits` bounds each numeric variable as a signed word."""
    reader = _Reader(Script(text))
    for command in reader.script.commands():
        if command[:1] == ["exit"]:
            break
        reader.obey(command)
    if not reader.sorts and not reader.assertions:
        raise text.error(1, "the script declares and asserts nothing")
    bounds = [
        between(variable(k), -(1 << bits - 1), (1 << bits - 1) - 1)
        for k, sort in enumerate(reader.sorts.values())
        if bits and sort != BOOL
    ]
    return FormulaSet(conjunction(bounds + reader.assertions), reader.sorts, reader.places)


class _Reader:
    def __init__(self, script: Script) -> None:
        self.script, self.error = script, script.error
        self.sorts: dict[str, str] = {}  # of the variables
        self.places: dict[str, str] = {}  # for each sort, its first declaration
        self.sort_names = {sort: sort for sort in (BOOL, INT, REAL)}
        self.meanings: dict[str, Node | Function] = {"true": TRUE, "false": FALSE}
        self.assertions: list[Node] = []
        self.reals = self.expanded = 0
        self.calls: dict[tuple[str, tuple[Node, ...]], Node] = {}
        self.calling: set[str] = set()

    def obey(self, command: Group) -> None:
        head, items = command[0] if command else command, self.script.items
        if head == "assert":
            formula = items(command, "(assert FORMULA)", 2)[1]
            self.assertions.append(self.sorted(self.translated(formula), BOOL, formula))
        elif head == "declare-const":
            self.declare(*items(command, "(declare-const NAME SORT)", 3)[1:])
        elif head == "declare-fun":
            _, name, arguments, sort = items(command, "(declare-fun NAME () SORT)", 4)
            if items(arguments, "()"):
                raise self.error(command, "functions with arguments can be defined, not declared")
            self.declare(name, sort)
        elif head == "define-const":
            _, name, sort, body = items(command, "(define-const NAME SORT TERM)", 4)
            self.define(name, Group(), sort, body)
        elif head == "define-fun":
            self.define(*items(command, "(define-fun NAME (PARAMETERS) SORT TERM)", 5)[1:])
        elif head == "define-sort":
            _, name, parameters, sort = items(command, "(define-sort NAME () SORT)", 4)
            items(parameters, "()", 0)
            self.sort_names[self.script.name(name)] = self.sort(sort)
        elif not isinstance(head, Word) or not head.startswith(QUERIES) or "assuming" in head:
            raise self.error(command, f"the command {shown(head)} is not supported")

    def sort(self, expression: Expression) -> str:
        if not isinstance(expression, Word) or expression not in self.sort_names:
            cause = f"the sort {shown(expression)} is not supported, only Int, Real and Bool"
            raise self.error(expression, cause)
        return self.sort_names[expression]

    def sorted(self, term: Node, sort: str, at: Expression) -> Node:
        """The term, if it is a formula or a number as the sort demands."""
        if isinstance(term, Sum) == (sort == BOOL):
            wanted = "a formula" if sort == BOOL else "a number"
            raise self.error(at, f"expected {wanted}, but found {shown(at)}")
        return term

    def introduce(self, symbol: Expression, meaning: Node | Function) -> str:
        if (name := self.script.name(symbol)) in self.meanings:
            raise self.error(symbol, f"the name {quoted(name)} is in use already")
        self.meanings[name] = meaning
        return name

    def declare(self, symbol: Expression, sort_name: Expression) -> None:
        sort, index = self.sort(sort_name), len(self.sorts)
        if index == MOST_SMT_VARIABLES:
            raise self.error(symbol, f"more variables than the limit of {MOST_SMT_VARIABLES:,}")
        value = compared(linear([(1, index)], -1)) if sort == BOOL else variable(index)
        name = self.introduce(symbol, value)
        self.sorts[name] = sort
        self.reals |= (sort == REAL) << index
        if sort not in self.places:
            self.places[sort] = str(self.error(symbol, f"{quoted(name)} has the sort {sort}"))

    def define(
        self, symbol: Expression, parameters: Expression, sort: Expression, body: Expression
    ) -> None:
        script = self.script
        listed = script.items(parameters, "a list of parameters")
        pairs = [script.items(pair, "(NAME SORT)", 2) for pair in listed]
        signature = [(script.name(name), self.sort(its_sort)) for name, its_sort in pairs]
        function = Function(signature, self.sort(sort), body)
        self.introduce(
            symbol, function if pairs else self.sorted(self.translated(body), function.sort, body)
        )

    def translated(self, expression: Expression) -> Node:
        """The node of a term. Translations run on a stack of their own, so terms may be deep."""
        stack: list[Translation] = []
        value: Any = None
        request: tuple[Expression, Scope] | None = expression, defaultdict(list)
        while request or stack:
            if request is None:
                try:
                    request = stack[-1].send(value)
                except StopIteration as end:
                    stack.pop()
                    value = end.value
            elif isinstance(request[0], Word):
                value, request = self.word(request[0], request[1]), None
            else:
                stack.append(self.group(request[0], request[1]))
                value = request = None
        return cast(Node, value)

    def word(self, word: Word, scope: Scope) -> Node:
        """A word such as -5 is a name by the standard, and a number unless it is declared."""
        if not word[0].isdigit():
            name = self.script.name(word)
            meaning = values[-1] if (values := scope.get(name)) else self.meanings.get(name)
            if isinstance(meaning, Node):
                return meaning
            if not word.removeprefix("-")[:1].isdigit():
                cause = "needs arguments" if meaning or name in OPERATORS else "is an unknown name"
                raise self.error(word, f"{shown(word)} {cause}")
        try:
            return constant(parse_number(str(word)))
        except ValueError as error:
            raise self.error(word, f"{shown(word)} {error}") from None

    def group(self, group: Group, scope: Scope) -> Translation:
        self.expanded += bool(self.calling)
        if self.expanded > MOST_SMT_EXPANSION:
            cause = f"defined functions expand beyond the limit of {MOST_SMT_EXPANSION:,} terms"
            raise self.error(group, cause)
        if not group:
            raise self.error(group, "expected a term, but found '()'")
        head, *rest = group
        if head == "let":
            return (yield from self.let(group, scope))
        if head == "!" and rest:
            term = yield rest[0], scope
            for key, symbol in pairwise(rest[1:]):
                if key == ":named" and not self.calling:
                    self.introduce(symbol, term)
            return term
        if head in ("exists", "forall"):
            raise self.error(
                head, "quantifiers are not supported in SMT-LIB, only in isl's notation"
            )
        callee = self.callee(head)
        arguments = []
        for item in rest:
            arguments.append(
                self.word(item, scope) if isinstance(item, Word) else (yield item, scope)
            )
        if isinstance(callee, Function):
            return (yield from self.call(group, callee, tuple(arguments)))
        try:
            self.check(callee, arguments)
            return callee.apply(*arguments)
        except ValueError as error:
            raise self.error(group, f"{shown(head)} {error}") from None

    def callee(self, head: Expression) -> Function | Operator:
        if isinstance(head, Group):
            if head[:2] == ["_", "divisible"] and head[2:] and isinstance(head[2], Word):
                k = cast(Sum, self.sorted(self.word(head[2], {}), INT, head[2]))
                return Operator(INTEGERS, 1, 1, lambda a: divisible(a, k))
            raise self.error(head, f"the function {shown(head)} is not supported")
        meaning = self.meanings.get(name := self.script.name(head))
        if isinstance(meaning, Function):
            return meaning
        if name not in OPERATORS:
            cause = "takes no arguments" if meaning else "is an unknown function"
            raise self.error(head, f"{shown(head)} {cause}")
        return OPERATORS[name]

    def check(self, operator: Operator, arguments: Sequence[Node]) -> None:
        takes, fewest, most, _ = operator
        if not fewest <= len(arguments) <= most:
            raise ValueError(f"takes {'at least ' * (most > fewest)}{fewest} argument(s)")
        numbers = sum([isinstance(argument, Sum) for argument in arguments])
        if takes == ALIKE and 0 < numbers < len(arguments):
            raise ValueError("takes terms of one sort")
        if (takes == FORMULAS and numbers) or (
            takes in (NUMBERS, INTEGERS) and numbers < len(arguments)
        ):
            raise ValueError(f"takes {takes}")
        if takes == INTEGERS and any(argument.mask & self.reals for argument in arguments):
            raise ValueError("is not supported on terms with Real variables")

    def let(self, group: Group, scope: Scope) -> Translation:
        """The bindings are parallel: none sees another."""
        script = self.script
        _, listed, body = script.items(group, "(let (BINDINGS) TERM)", 3)
        bound: dict[str, Node] = {}
        for binding in script.items(listed, "a list of bindings"):
            symbol, term = script.items(binding, "(NAME TERM)", 2)
            if (name := script.name(symbol)) in bound:
                raise self.error(symbol, f"the name {quoted(name)} is bound twice")
            bound[name] = yield term, scope
        for name, value in bound.items():
            scope[name].append(value)
        result = yield body, scope
        for name in bound:
            scope[name].pop()
        return result

    def call(self, group: Group, function: Function, arguments: tuple[Node, ...]) -> Translation:
        name = self.script.name(group[0])
        if len(arguments) != len(function.parameters):
            raise self.error(group, f"{quoted(name)} takes {len(function.parameters)} argument(s)")
        if name in self.calling:
            raise self.error(group, f"{quoted(name)} is recursive, which is not supported")
        if (name, arguments) not in self.calls:
            scope: Scope = defaultdict(list)
            for (parameter, sort), argument, at in zip(function.parameters, arguments, group[1:]):
                scope[parameter].append(self.sorted(argument, sort, at))
            self.calling.add(name)
            value = yield function.body, scope
            self.calling.remove(name)
            self.calls[name, arguments] = self.sorted(value, function.sort, function.body)
        return self.calls[name, arguments]
