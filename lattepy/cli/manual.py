"""A tool's table as an argparse parser, from which --help and the man pages are made."""

import argparse
import textwrap

from lattepy.cli.dialect import Tool

EXIT_STATUS = (
    "0 on success. 1 on any error, with one message on standard error. After an interrupt or a "
    "closed pipe the program ends by that signal, which a shell reports as 130, 143 or 141."
)


def parser_of(tool: Tool) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        tool.name,
        tool.usage,
        textwrap.fill(f"{tool.summary[0].upper()}{tool.summary[1:]}. {tool.description}", 79),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        add_help=False,
    )
    for name, text in tool.operands.items():
        parser.add_argument(name.strip("[]"), help=text)
    for title, options in tool.groups.items():
        group = parser.add_argument_group(title)
        for option in (option for option in options if not option.refused):
            key = option.name.lstrip("-")
            if option.value:
                action = group.add_argument(f"--{key}", metavar=option.value, help=option.help)
            else:
                action = group.add_argument(f"--{key}", action="store_true", help=option.help)
            action.option_strings = option.names.split()
    return parser


def help_text(tool: Tool) -> str:
    examples = "".join(f"  {command}\n      {what}\n" for command, what in tool.examples)
    return f"{parser_of(tool).format_help()}\nexamples:\n{examples}"
