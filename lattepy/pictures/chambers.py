"""The pieces of a count in two parameters."""

from collections.abc import Sequence
from math import prod
from textwrap import fill
from typing import Any

from lattepy.api import Polyhedron
from lattepy.arguments import matrices
from lattepy.errors import InputError
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.vectors import dot
from lattepy.io.isl_text import condition_text, expression_text
from lattepy.pictures.canvas import MOST_POINTS, Canvas, box_around, dot_size, require_matplotlib

LEAST_SIDE = 12  # of the window, if a piece is unbounded
MOST_LISTED = 16  # pieces with a number and a line in the legend
LABEL_WIDTH, LABEL_LINES = 32, 24  # characters in a line of the legend, and lines in all


def check_drawable(parameters: int) -> None:
    require_matplotlib()
    if parameters != 2:
        raise InputError(f"a picture of chambers needs 2 parameters, but here are {parameters}")


def _region(piece: Any) -> Polyhedron:
    """Where the conditions without floors hold."""
    rows, equations = (
        [row[:3] for row in part if not any(row[3:])]
        for part in (piece.inequalities, piece.equations)
    )
    return Polyhedron(Inequalities(2, rows, equations))


def _holds(piece: Any, point: Sequence[int]) -> bool:
    values = [1, *point]
    for step in piece.formula.steps:
        values.append(sum(weight * (dot(form, values) // q) for (q, form), weight in step))
    return not (
        any(dot(row, values) < 0 for row in piece.inequalities)
        or any(dot(row, values) for row in piece.equations)
        or any(dot(row, values) % modulus for row, modulus in piece.congruences)
    )


def _window(regions: Sequence[Polyhedron]) -> list[tuple[int, int]]:
    """A box around all the vertices, with room on each side where a region goes on."""
    box = box_around([v for region in regions for v in region.vertices()] or [(0, 0)])
    directions = [ray for region in regions for ray in region.rays()]
    directions += [(s * x, s * y) for r in regions for x, y in r.lines() for s in (1, -1)]
    room = max(LEAST_SIDE, *(high - low for low, high in box))
    return [
        (
            low - room * any(ray[k] < 0 for ray in directions),
            high + room * any(ray[k] > 0 for ray in directions),
        )
        for k, (low, high) in enumerate(box)
    ]


def _checked(window: Any) -> list[tuple[int, int]]:
    length, (pairs,) = matrices(None, window)
    if length != 2 or len(pairs) != 2 or any(low >= high for low, high in pairs):
        raise InputError("the window must be a pair (low, high) for each of the two parameters")
    return box_around(list(zip(*pairs)))


def _label(number: int, piece: Any, names: Sequence[str], lines: int) -> str:
    text = expression_text(piece.formula.terms, piece.formula.steps, names)
    if piece.congruences and not any(any(row[3:]) for row, _ in piece.congruences):
        text = f"[{condition_text((), (), piece.congruences, names)}] {text}"
    return fill(f"{number}: {text[:1000]}", LABEL_WIDTH, max_lines=lines, placeholder=" ...")


def draw_chambers(
    pieces: Sequence[Any], names: Sequence[str], target: Any = None, window: Any = None
) -> Any:
    """Each piece in a colour, with its integer points if they are few. Gives the axes."""
    check_drawable(len(names))
    from matplotlib import colormaps

    regions = list(map(_region, pieces))
    (left, right), (bottom, top) = box = _window(regions) if window is None else _checked(window)
    sides = [(-left, 1, 0), (right, -1, 0), (-bottom, 0, 1), (top, 0, -1)]
    frame, canvas = Polyhedron(Inequalities(2, sides)), Canvas(target, box, names)
    few_points = prod(high - low + 1 for low, high in box) <= MOST_POINTS
    axes, palette = canvas.axes, colormaps["tab10" if len(pieces) <= 10 else "tab20"].colors
    numbers: dict[tuple[float, ...], list[str]] = {}
    for k, (piece, region) in enumerate(zip(pieces, regions)):
        if not (corners := (visible := region & frame).vertices()):
            continue
        colour, outline = palette[k % len(palette)], canvas.outline(corners)
        lines = min(LABEL_LINES // len(pieces), 4)
        label = _label(k + 1, piece, names, lines) if len(pieces) <= MOST_LISTED else None
        axes.fill(*zip(*outline), facecolor=(*colour, 0.3), edgecolor=colour, label=label)
        points = visible.points() if few_points or len(corners) == 1 else ()
        kept = (point for point in points if _holds(piece, point))
        canvas.dots(kept, s=dot_size(box) / 2 if few_points else 20, color=colour, zorder=3)
        if label:
            numbers.setdefault(canvas.spot(visible.centroid()), []).append(str(k + 1))
    plate = {"boxstyle": "round,pad=0.2", "facecolor": "white", "linewidth": 0, "alpha": 0.85}
    for spot, listed in numbers.items():
        axes.text(*spot, ", ".join(listed), ha="center", va="center", bbox=plate, zorder=4)
    if numbers:
        axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1), fontsize="small", frameon=False)
    axes.set_title(f"{len(pieces)} piece{'s' * (len(pieces) != 1)}")
    return axes
