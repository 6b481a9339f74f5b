"""latte-warm: run a command whose many small calls of the executables start at once."""

import os
import sys
from collections.abc import Sequence

from lattepy.cli import flags
from lattepy.cli.console import Console
from lattepy.cli.dialect import Arguments, Parser, Tool

TOOLS = [
    Tool(
        "latte-warm",
        "run a command that calls the other executables many times",
        "COMMAND runs with small launchers first on PATH. They hand each call to a fork of a "
        "process that has already started, which saves most of the time of a small call. That "
        "process ends with COMMAND. This needs Linux: elsewhere COMMAND runs as it would anyway.",
        {"COMMAND...": "a program and its arguments"},
        {"reporting": flags.GENERAL},
        [
            (
                "latte-warm sh -c 'for n in 1 2 3; do count --quiet --dilation=$n triangle; done'",
                "Count three dilates.",
            )
        ],
        [
            (
                "$TMPDIR/latte-warm-*",
                "A private folder with the launchers and a socket, for as long as COMMAND runs.",
            )
        ],
    )
]
EXIT_STATUS = (
    "That of COMMAND, or the signal that ended it. 127 if COMMAND is not found, 126 if it cannot "
    "be run, and 1 on any other error."
)


def parse(words: Sequence[str]) -> Arguments:
    """Options come first. The other words are the command's, whatever they look like."""
    cut = next((k for k, w in enumerate(words) if w == "--" or w[:1] != "-"), len(words))
    command = words[cut + ("--" in words[cut : cut + 1]) :]
    return Parser(TOOLS[0]).parse(
        [*words[:cut], *(["--", "\0".join(command)] if any(command[:1]) else [])]
    )


def run(name: str, arguments: Arguments, console: Console) -> int:
    from lattepy.cli.warm.command import become

    words = arguments["COMMAND..."].split("\0")
    if sys.platform != "linux":
        become(words, dict(os.environb))
    from lattepy.cli.warm.session import run_warm

    return run_warm(words)
