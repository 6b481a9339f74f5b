"""The executables, and where each is defined."""

from lattepy.cli.dialect import Tool
from lattepy.light import Any

# Each executable's module in this package. It has `TOOLS`, and `run(name, arguments, console)`.
MODULES = {
    "count": "count.arguments",
    "ehrhart": "ehrhart",
    "integrate": "integrate.arguments",
    "top-ehrhart-knapsack": "knapsack.arguments",
    "latte-maximize": "optimize",
    "latte-minimize": "optimize",
    "latte2ine": "convert",
    "latte2ext": "convert",
    "ConvertCDDineToLatte": "convert",
    "ConvertCDDextToLatte": "convert",
    "polyhedron-to-cones": "polyhedron_to_cones",
    "triangulate": "triangulate",
    "latte-warm": "warm.arguments",
}


def module_of(name: str) -> Any:
    return __import__(f"lattepy.cli.{MODULES[name]}", fromlist=["run"])


def tool_named(name: str) -> Tool:
    tool: Tool = next(tool for tool in module_of(name).TOOLS if tool.name == name)
    return tool
