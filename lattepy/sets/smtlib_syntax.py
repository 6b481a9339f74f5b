"""SMT-LIB's text as nested lists of words, all of which know their place."""

import re
from collections.abc import Iterator

from lattepy.errors import InputError
from lattepy.io.text import Text, quoted
from lattepy.limits import MOST_SMT_NESTING

TOKEN = re.compile(r'[()]|[^\s()|";][^\s()|;]*|;.*|\|[^|]*\||"(?:[^"]|"")*"|\S')
NEXT_COMMAND = re.compile(r"^\s*\(|\(\s*(assert|declare-|define-)", re.MULTILINE)
PASSED_OVER = ("set-info", "set-option", "set-logic", "echo")


class Word(str):
    start: int


class Group(list["Word | Group"]):
    start: int


Expression = Word | Group


class Script:
    def __init__(self, text: Text) -> None:
        self.text, self.content = text, "\n".join([*text.whole_lines, ""])

    def error(self, at: Expression | int, cause: str) -> InputError:
        start = at if isinstance(at, int) else at.start
        return self.text.error(self.content.count("\n", 0, start) + 1, cause)

    def commands(self) -> Iterator[Group]:
        """The commands that may bear on the solutions. The others need not be well formed.

        One that is never closed ends where a command seems to start. Words that follow one on its
        last line are taken as a part of it.
        """
        position = lenient_until = 0
        while match := TOKEN.search(self.content, position):
            token, position = match.group(), match.end()
            if token == "(":
                command, position = self.group(match.start())
                if not command or command[0] not in PASSED_OVER:
                    if position < 0:
                        raise self.error(command, "this parenthesis is never closed")
                    lenient_until = 0
                    yield command
                elif position < 0:
                    following = NEXT_COMMAND.search(self.content, match.end())
                    position = following.start() if following else len(self.content)
                else:
                    lenient_until = self.content.find("\n", position)
            elif token[0] != ";" and position > lenient_until:
                raise self.error(match.start(), f"expected a command, but found {quoted(token)}")

    def group(self, start: int) -> tuple[Group, int]:
        """The list that opens here, and where it ends: -1 if it never does."""
        stack: list[Group] = []
        for match in TOKEN.finditer(self.content, start):
            token = match.group()
            if token == ")":
                if len(stack) == 1:
                    return stack[0], match.end()
                stack.pop()
            elif token[0] != ";":
                item = Group() if token == "(" else Word(token)
                item.start = match.start()
                if stack:
                    stack[-1].append(item)
                if isinstance(item, Group):
                    stack.append(item)
                    if len(stack) > MOST_SMT_NESTING:
                        cause = f"parentheses are nested beyond the limit of {MOST_SMT_NESTING:,}"
                        raise self.error(item, cause)
        return stack[0], -1

    def name(self, expression: Expression) -> str:
        """The name of a symbol, which is the same with bars around it."""
        if not isinstance(expression, Word) or expression[0] in '0123456789":#':
            raise self.error(expression, f"expected a name, but found {shown(expression)}")
        if expression == "|":
            raise self.error(expression, "this bar is never closed")
        return expression[1:-1] if expression[0] == "|" else str(expression)

    def items(self, expression: Expression, what: str, length: int | None = None) -> Group:
        if not isinstance(expression, Group) or length not in (None, len(expression)):
            raise self.error(expression, f"expected {what}, but found {shown(expression)}")
        return expression


def shown(expression: Expression) -> str:
    """An expression for a message, without what is nested in it."""
    if isinstance(expression, Word):
        return quoted(str(expression))
    words = (item if isinstance(item, Word) else "(...)" for item in expression[:20])
    return quoted(f"({' '.join(words)})")
