"""A picture of the pieces of a count in two parameters. Their conditions have no floors."""

from collections.abc import Sequence
from fractions import Fraction
from math import prod
from textwrap import fill
from typing import Any

from lattepy.arguments import matrices
from lattepy.errors import InputError
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.vectors import Matrix, dot
from lattepy.io.isl_text import condition_text, expression_text
from lattepy.minimal import Minimal
from lattepy.pictures.canvas import MOST_POINTS, Canvas, box_around, dot_size, require_matplotlib

LEAST_SIDE = 12  # of the window, if a piece is unbounded
MOST_LISTED = 16  # pieces with a number and a line in the legend
LABEL_WIDTH, LABEL_LINES = 32, 24  # characters in a line of the legend, and lines in all


def check_drawable(parameters: int) -> None:
    require_matplotlib()
    if parameters != 2:
        raise InputError(f"a picture of chambers needs 2 parameters, but here are {parameters}")


def _region(piece: Any, sides: Matrix = ()) -> Minimal:
    """The piece's polyhedron, within some further sides."""
    return Minimal(Inequalities(2, [*piece.inequalities, *sides], piece.equations))


def _meets_congruences(piece: Any, point: Sequence[int]) -> bool:
    return not any(dot(row, [1, *point]) % modulus for row, modulus in piece.congruences)


def _window(regions: Sequence[Minimal]) -> list[tuple[int, int]]:
    """A box around all the vertices, with room on each side where a region goes on."""
    box = box_around([v for region in regions for v in region.vertices] or [(0, 0)])
    directions = [(x, y) for region in regions for q, x, y in region.generators if not q]
    lines = [line for region in regions for line in region.lines.values()]
    directions += [(s * x, s * y) for _, x, y in lines for s in (1, -1)]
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
    if piece.congruences:
        text = f"[{condition_text((), (), piece.congruences, names)}] {text}"
    return fill(f"{number}: {text[:1000]}", LABEL_WIDTH, max_lines=lines, placeholder=" ...")


def draw_chambers(
    pieces: Sequence[Any], names: Sequence[str], target: Any = None, window: Any = None
) -> Any:
    """Draw each piece in a colour, with its integer points if they are few. Return the axes."""
    check_drawable(len(names))
    from matplotlib import colormaps

    box = _window([*map(_region, pieces)]) if window is None else _checked(window)
    (left, right), (bottom, top) = box
    sides = [(-left, 1, 0), (right, -1, 0), (-bottom, 0, 1), (top, 0, -1)]
    canvas = Canvas(target, box, names)
    few_points = prod(high - low + 1 for low, high in box) <= MOST_POINTS
    axes, palette = canvas.axes, colormaps["tab10" if len(pieces) <= 10 else "tab20"].colors
    numbers: dict[tuple[float, ...], list[str]] = {}
    for k, piece in enumerate(pieces):
        if not (corners := (visible := _region(piece, sides)).vertices):
            continue
        colour, outline = palette[k % len(palette)], canvas.outline(corners)
        lines = min(LABEL_LINES // len(pieces), 4)
        label = _label(k + 1, piece, names, lines) if len(pieces) <= MOST_LISTED else None
        axes.fill(*zip(*outline), facecolor=(*colour, 0.3), edgecolor=colour, label=label)
        points = visible.points() if few_points or len(corners) == 1 else ()
        kept = (point for point in points if _meets_congruences(piece, point))
        canvas.dots(kept, s=dot_size(box) / 2 if few_points else 20, color=colour, zorder=3)
        if label:
            middle = [Fraction(sum(xs), len(xs)) for xs in zip(*corners)]
            numbers.setdefault(canvas.spot(middle), []).append(str(k + 1))
    plate = {"boxstyle": "round,pad=0.2", "facecolor": "white", "linewidth": 0, "alpha": 0.85}
    for spot, listed in numbers.items():
        axes.text(*spot, ", ".join(listed), ha="center", va="center", bbox=plate, zorder=4)
    if numbers:
        axes.legend(loc="upper left", bbox_to_anchor=(1.02, 1), fontsize="small", frameon=False)
    axes.set_title(f"{len(pieces)} piece{'s' * (len(pieces) != 1)}")
    return axes
