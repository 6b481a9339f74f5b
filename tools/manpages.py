"""Writes man/ from the tools' tables; with --check, fails if it is stale."""

import sys
from collections.abc import Iterable
from pathlib import Path

from argparse_manpage.manpage import Manpage

from lattepy.cli.executables import MODULES, module_of, tool_named
from lattepy.cli.manual import EXIT_STATUS, parser_of
from lattepy.version import VERSION

MAN = Path(__file__).parent.parent / "man"
ALIASES = ("count", "integrate", "triangulate")


def escaped(text: str) -> str:
    return text.replace("\\", r"\e").replace("-", r"\-").replace("'", r"\(aq")


def entries(pairs: Iterable[tuple[str, str]]) -> str:
    return "\n".join(f".TP\n\\fB{escaped(head)}\\fR\n{escaped(text)}" for head, text in pairs)


def page(name: str) -> str:
    tool = tool_named(name)
    parser = parser_of(tool)
    parser.man_short_description = tool.summary
    manpage = Manpage(parser, _data={"project_name": "lattepy", "version": VERSION})
    refused = [(o.name, o.help) for group in tool.groups.values() for o in group if o.refused]
    others = ", ".join(f"{other}(1)" for other in MODULES if other != name)
    for heading, content in (
        ("refused options", entries(refused)),
        ("examples", entries(tool.examples)),
        ("files", entries(tool.files) or "None are written."),
        ("exit status", escaped(getattr(module_of(name), "EXIT_STATUS", EXIT_STATUS))),
        ("see also", f"{escaped(others)}. The folder formats/ of the source specifies the files."),
    ):
        if content:
            manpage.add_section(heading, "=", content)
    body = str(manpage).partition("\n")[2]  # its own title line has today's date
    return f'.TH {escaped(name.upper())} 1 "" "lattepy {VERSION}" "User Commands"\n{body}'


def main() -> int:
    pages = {f"{name}.1": page(name) for name in MODULES}
    pages |= {f"latte-{name}.1": f".so man1/{name}.1\n" for name in ALIASES}
    if "--check" not in sys.argv:
        for name, text in pages.items():
            (MAN / name).write_text(text)
    if pages != {path.name: path.read_text() for path in MAN.iterdir()}:
        print("man/ is stale: run `make man`, and remove the pages of tools that are gone")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
