"""Matplotlib's axes, and exact coordinates of any size as floats on them."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from importlib.util import find_spec
from math import atan2, ceil, floor, log10
from typing import Any

from lattepy.arguments import shown
from lattepy.errors import OptionError
from lattepy.geometry.rationals import Rational
from lattepy.io.numbers import number_text

Point = Sequence[Rational]
Spot = tuple[float, ...]

MOST_POINTS = 4000  # more would merge into one blot
PLAIN_SIZE = 10**9  # beyond it, an axis gets an origin or a unit of its own
INK, FILL, ACCENT, FAINT = "#1f4e79", "#9ecae9", "#d1495b", "#c4c4c4"


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise OptionError("pictures need matplotlib: install lattepy's extra [plot]")


def short(number: int) -> str:
    """
    >>> short(-1234), short(3**100)
    ('-1234', '5.153...e47')
    """
    digits = number_text(abs(number))
    text = digits if len(digits) <= 24 else f"{digits[0]}.{digits[1:4]}...e{len(digits) - 1}"
    return "-" * (number < 0) + text


def _axes(target: Any, dimension: int) -> Any:
    """The target itself, or new axes in it if it is a figure, or in a new figure if it is None."""
    require_matplotlib()
    if target is None:
        from matplotlib import pyplot

        target = pyplot.figure(layout="compressed")
    if hasattr(target, "add_subplot"):
        return target.add_subplot(projection="3d" if dimension == 3 else None)
    if not hasattr(target, "scatter"):
        raise OptionError(f"{shown(target)} is neither matplotlib's axes nor a figure")
    if (target.name == "3d") != (dimension == 3):
        raise OptionError(f"this picture needs axes with{'out' * (dimension < 3)} projection='3d'")
    return target


class Canvas:
    """Axes that show a box, which is a pair (low, high) of distinct integers for each name."""

    def __init__(self, target: Any, box: Sequence[tuple[int, int]], names: Sequence[str]) -> None:
        self.axes = _axes(target, len(box))
        from matplotlib.ticker import MaxNLocator

        self.origin = [low if abs(low) > PLAIN_SIZE * (high - low) else 0 for low, high in box]
        digits = [int(log10(high - low)) if high - low > PLAIN_SIZE else 0 for low, high in box]
        self.units = [10**k for k in digits]
        sides = [high - low for low, high in box]
        self.to_scale = max(sides) <= 6 * min(sides) and len({*digits}) == 1
        limits = zip(*map(self.spot, zip(*box)))
        for letter, name, origin, k, (low, high) in zip("xyz", names, self.origin, digits, limits):
            label = f"{name} {'+-'[origin > 0]} {short(abs(origin))}" if origin else name
            label = f"{f'({label})' if origin else label} / 1e{k}" if k else label
            margin = 0.04 * (high - low) * (len(box) < 3)
            self.axes.set(
                **{f"{letter}lim": (low - margin, high + margin), f"{letter}label": label}
            )
            ticks = MaxNLocator(8 if len(box) < 3 else 5, steps=[1, 2, 5, 10], integer=not k)
            getattr(self.axes, f"{letter}axis").set_major_locator(ticks)
        if len(box) == 3:
            self.axes.set_box_aspect(
                [x / max(sides) if self.to_scale else 1 for x in sides], zoom=0.9
            )
        elif self.to_scale:
            self.axes.set_aspect("equal")

    def spot(self, point: Point) -> Spot:
        return tuple(float(Fraction(x - o, u)) for x, o, u in zip(point, self.origin, self.units))

    def dots(self, points: Iterable[Point], **style: Any) -> None:
        if spots := list(map(self.spot, points)):
            flat = {"depthshade": False} if len(self.origin) == 3 else {}
            self.axes.scatter(*zip(*spots), linewidths=0, **flat, **style)

    def outline(self, corners: Sequence[Point]) -> list[Spot]:
        """The vertices of a polygon, in their order around it."""
        columns = list(zip(*corners))
        centre = [Fraction(sum(column), len(corners)) for column in columns]
        offsets = [[x - c for x, c in zip(corner, centre)] for corner in corners]
        if len(corners) > 3:  # in the basis of two offsets, even a sliver has distinct angles
            u = offsets[0]
            pairs = [(i, j) for j in range(len(centre)) for i in range(j)]
            minors = ((u[i] * v[j] - u[j] * v[i], v, i, j) for v in offsets for i, j in pairs)
            det, v, i, j = max(minors, key=lambda minor: abs(minor[0]))
            angles = [
                _angle((w[i] * v[j] - w[j] * v[i]) / det, (u[i] * w[j] - u[j] * w[i]) / det)
                for w in offsets
            ]
            corners = [corner for _, corner in sorted(zip(angles, corners))]
        return list(map(self.spot, corners))


def _angle(x: Fraction, y: Fraction) -> float:
    size = abs(x) + abs(y)
    return atan2(y / size, x / size)


def box_around(points: Sequence[Point]) -> list[tuple[int, int]]:
    """The least integer box, widened where it would be flat."""
    box = [(floor(min(column)), ceil(max(column))) for column in zip(*points)]
    return [(low, high) if low < high else (low - 1, high + 1) for low, high in box]


def dot_size(box: Sequence[tuple[int, int]]) -> float:
    """The area of a marker that stays clear of its neighbours."""
    side = min(max(high - low for low, high in box), MOST_POINTS)
    return max(1.5, min(6.5, (130 if len(box) < 3 else 55) / side)) ** 2
