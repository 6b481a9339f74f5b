"""LattE's dialect of arguments: abbreviations that argparse would call ambiguous, and bare words.

A tool is a table. This module parses with it; manual.py makes the help and the man page of it.
"""

import os
from collections.abc import Mapping, Sequence

from lattepy.errors import OptionError
from lattepy.light import NamedTuple

Arguments = dict[str, str]  # by key, in the order given; operands under their own names


class Option(NamedTuple):
    names: str  # separated by spaces; those without dashes are bare words
    help: str
    value: str = ""  # the name of its value, or its possible values as {a,b}
    sets: str = ""  # "key=value", for options that exclude one another: the last one wins
    abbreviation: str = ""  # wins over other options that begin like this
    refused: bool = False  # if so, `help` is the reason
    release: int = 1  # an abbreviation keeps the meaning that it had in the earliest release

    @property
    def name(self) -> str:
        return self.names.split()[0]


class Tool(NamedTuple):
    name: str
    summary: str
    description: str
    operands: dict[str, str]  # their names, in brackets if optional, and their help
    groups: Mapping[str, Sequence[Option]]
    examples: Sequence[tuple[str, str]]
    files: Sequence[tuple[str, str]] = ()

    @property
    def usage(self) -> str:
        return f"{self.name} [OPTIONS] {' '.join(self.operands)}"


class MissingOperand(OptionError):
    pass


class Parser:
    def __init__(self, tool: Tool) -> None:
        options = [option for group in tool.groups.values() for option in group]
        self.tool = tool
        self.by_name = {name: option for option in options for name in option.names.split()}
        self.bare = {name: o for name, o in self.by_name.items() if not name.startswith("-")}

    def flag(self, name: str) -> Option:
        if name in self.by_name:
            return self.by_name[name]
        matches = {o for full, o in self.by_name.items() if full.startswith(name) and name[2:]}
        earliest = min((o.release for o in matches), default=0)
        matches = {o for o in matches if o.release == earliest}
        meant = [o for o in matches if o.abbreviation and name.startswith(o.abbreviation)]
        if len(meant or matches) == 1:
            return next(iter(meant or matches))
        if matches:
            raise OptionError(f"{name} is ambiguous: {', '.join(sorted(o.name for o in matches))}")
        raise OptionError(f"unknown option {name}; see {self.tool.name} --help")

    def resembled(self, word: str) -> Option | None:
        """LattE knows a bare word by its first three letters."""
        return next((o for name, o in self.bare.items() if word[:3] == name[:3]), None)

    def awaits_value(self, word: str) -> bool:
        is_flag = word.startswith("--") and "=" not in word
        option = self.flag(word) if is_flag else self.bare.get(word)
        return bool(option and option.value)

    def operand_places(self, words: Sequence[str]) -> list[int]:
        """Which words are operands: first those unlike any bare word, then files, then the last."""
        ranks = []
        for i, word in enumerate(words):
            if (word.startswith("-") and word != "-") or (i and self.awaits_value(words[i - 1])):
                continue
            if (exists := os.path.exists(word)) or word not in self.bare:
                ranks.append((not self.resembled(word), word not in self.bare, exists, i))
        return sorted(rank[-1] for rank in sorted(ranks)[-len(self.tool.operands) :])

    def parse(self, words: Sequence[str]) -> Arguments:
        cut = words.index("--") if "--" in words else len(words)
        words, operands = words[:cut], list(words[cut + 1 :])
        places = [] if operands else self.operand_places(words)
        operands += [words[i] for i in places]
        arguments: Arguments = {}
        remaining = [word for i, word in enumerate(words) if i not in places]
        while remaining:
            self.take_option(remaining, arguments)
        if "help" not in arguments and "version" not in arguments:
            arguments |= self.named(operands)
        return arguments

    def take_option(self, words: list[str], arguments: Arguments) -> None:
        word = words.pop(0)
        name, equals, value = word.partition("=")
        option = self.flag(name) if name.startswith("-") else self.bare.get(name)
        if option is None and not os.path.exists(word):  # a second file is a mistake, not a word
            option = self.resembled(name)
        if option is None:
            raise OptionError(f"unexpected argument {word!r}; see {self.tool.name} --help")
        if option.refused:
            raise OptionError(f"{option.name} is not supported: {option.help}")
        if equals and not option.value:
            raise OptionError(f"{option.name} takes no value")
        if option.value and not equals and words:
            value = words.pop(0)
        if option.value and not value:
            raise OptionError(f"{option.name} needs a value")
        if option.value.startswith("{") and value not in option.value[1:-1].split(","):
            raise OptionError(f"{option.name} must be one of {option.value}, not {value!r}")
        if option.sets:
            key, _, setting = option.sets.partition("=")
            arguments[key] = setting
        arguments[option.name.lstrip("-")] = value

    def named(self, operands: list[str]) -> Arguments:
        names = list(self.tool.operands)
        if len(operands) > len(names):
            raise OptionError(f"too many arguments; usage: {self.tool.usage}")
        for name in [name for name in names if name.startswith("[")][: len(names) - len(operands)]:
            names.remove(name)
        if len(operands) < len(names):
            raise MissingOperand(self.tool.usage)
        return {name.strip("[]"): operand for name, operand in zip(names, operands)}
