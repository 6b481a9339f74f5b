"""The options and examples of `top-ehrhart-knapsack`."""

from collections.abc import Sequence

from lattepy.cli import flags
from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments, MissingOperand, Option, Parser, Tool

TOOL = Tool(
    "top-ehrhart-knapsack",
    "compute the top coefficients of the number of ways to write t as a sum of given parts",
    "The number of nonnegative integer x with a_1 x_1 + ... + a_n x_n = t is a polynomial in T = t "
    "of degree n - 1, whose coefficients are periodic in t. They are printed as Maple text, with "
    "MOD(x,1) for the fractional part of x. For a fixed K the time is polynomial in n.",
    {},
    {
        "input": (Option("--file -f", "n, and then the n positive parts; required", "FILE"),),
        "result": (
            Option("-k", "only the K-th coefficient, that of T^(n-K); wins over --all-k", "K"),
            Option("--all-k", "the first K coefficients, and their polynomial", "K"),
            Option("--out -o", "write the answer here, not to standard output", "PATH"),
        ),
        "method (no value depends on these)": (
            Option(
                "--gcd-polynomial",
                "list the gcds of all but fewer than K parts (1, the default), or of any (0)",
                "{0,1}",
            ),
            Option("--random -r", "seed the generic linear form; -1 takes the clock", "SEED"),
        ),
        "reporting": flags.REPORTING,
    },
    [
        ("top-ehrhart-knapsack -f coins.parts -k 2", "The second coefficient."),
        ("top-ehrhart-knapsack -f coins.parts --all-k 3 -o answer", "All three, in a file."),
    ],
)
TOOLS = [TOOL]
SHORT_FLAGS = ("-f", "-k", "-o", "-r")


def parse(words: Sequence[str]) -> Arguments:
    """As with getopt, a short flag's value follows it at once, or is the next word."""
    joined, rest = [], iter(words)
    for word in rest:
        if word[:2] in SHORT_FLAGS:
            word = f"{word[:2]}={word[2:] or next(rest, '')}"
        joined.append(word)
    arguments = Parser(TOOL).parse(joined)
    if not arguments:
        raise MissingOperand
    return arguments | {"words": "".join([f"{word} " for word in words])}


def run(name: str, arguments: Arguments, console: Console) -> None:
    from lattepy.cli.knapsack.results import answer

    answer(name, arguments, console)
