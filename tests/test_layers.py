"""The packages import one way, in the order of the table in docs/architecture.md."""

import re
from collections import defaultdict
from graphlib import TopologicalSorter

from tests.conftest import ROOT

PACKAGE = ROOT / "lattepy"
IMPORT = re.compile(r"^( *)(?:from|c?import) lattepy\.(\w+)", re.MULTILINE)


def imports(at_once):
    """What each package or module of lattepy/ imports: `at_once`, or inside functions too."""
    graph = defaultdict(set)
    for path in PACKAGE.rglob("*.p[yx]*"):
        if path.suffix != ".pyc" and path != PACKAGE / "__init__.py":
            importer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
            for indent, imported in IMPORT.findall(path.read_text()):
                if imported != importer and not (indent and at_once):
                    graph[importer].add(imported)
    return graph


def test_there_is_no_cycle():
    order = list(TopologicalSorter(imports(at_once=False)).static_order())
    assert order[-1] == "cli"


def test_a_package_imports_only_those_above_it_in_the_table():
    """The modules that the table leaves out, such as errors.py, stand above all."""
    page = (ROOT / "docs/architecture.md").read_text()
    table = page[page.index("| Package | Job |") :].split("\n\n")[0]
    rank = defaultdict(int)
    for k, row in enumerate(table.splitlines()):
        rank |= dict.fromkeys(re.findall(r"`(\w+)(?:/|\.py)`", row.split("|")[1]), k)
    assert rank["cli"] > rank["kernel"] > 0
    graph = imports(at_once=True)
    assert [(a, b) for a in graph for b in graph[a] if rank[b] > rank[a]] == []
