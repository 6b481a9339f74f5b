"""A picture of a polytope of dimension 3 or less, with its lattice points."""

from collections.abc import Callable, Sequence
from itertools import product
from math import prod
from typing import Any

from lattepy.errors import InputError, UnboundedError
from lattepy.geometry.body import Body
from lattepy.geometry.polyhedron import Generators
from lattepy.geometry.rationals import cleared
from lattepy.masks import bits_of
from lattepy.minimal import Minimal
from lattepy.pictures.canvas import (
    ACCENT,
    FAINT,
    FILL,
    INK,
    MOST_POINTS,
    Canvas,
    Point,
    box_around,
    dot_size,
    require_matplotlib,
    short,
)


def _check_drawable(polytope: Minimal) -> None:
    require_matplotlib()
    if polytope.dimension > 3:
        raise InputError(f"a picture shows 3 dimensions at most, but here are {polytope.dimension}")
    if polytope.reduced and not polytope.reduced.fresh().body.bounded:
        raise UnboundedError


def _on_page(polytope: Minimal) -> tuple[Minimal, list[str]]:
    """The polytope in two or three coordinates, and their names.

    Of more than three, those of the lattice in its affine hull are taken.
    """
    d = polytope.given.dimension
    names, rows = [*"xyz"[:d]], None
    if d > 3:
        names, rows = [], []
        if reduced := polytope.reduced:
            body, period = reduced.fresh().body, reduced.period
            assert isinstance(body, Body)
            names = [f"lattice coordinate {k + 1}" for k in range(body.dimension)]
            rows = [[q * period, *p] for q, *p in body.vertices()] if names else [[1]]
    elif d < 2:
        rows = [cleared([1, *vertex])[0] for vertex in polytope.vertices]
    if rows is None:
        return polytope, names
    padding = max(2 - len(names), 0)
    rows = [[*row, *[0] * padding] for row in rows]
    return Minimal(Generators(len(names) + padding, rows)), names + [""] * padding


def _polygons(polytope: Minimal) -> list[Sequence[Point]]:
    """The vertices of each facet of a solid, or else all of them."""
    from lattepy.kernel.exact import zero_masks

    vertices = polytope.vertices
    if polytope.dimension < 3:
        return [vertices] if vertices else []
    masks = zero_masks(polytope.inequalities, [cleared([1, *v])[0] for v in vertices])
    return [[vertices[k] for k in reversed(bits_of(mask))] for mask in masks]


def draw_polytope(polytope: Minimal, counter: Callable[[], int], target: Any) -> Any:
    """Draw it on matplotlib's axes, or in a figure. Return the axes."""
    _check_drawable(polytope)
    count = counter()
    polytope, names = _on_page(polytope)
    box = box_around(polytope.vertices or [[0] * len(names)])
    canvas = Canvas(target, box, names)
    axes, size = canvas.axes, dot_size(box)
    outlines = list(map(canvas.outline, _polygons(polytope)))
    if len(box) == 3:
        from mpl_toolkits.mplot3d.art3d import Poly3DCollection

        axes.computed_zorder = False  # the points are never behind a face
        axes.add_collection3d(Poly3DCollection(outlines, facecolor=f"{FILL}38", edgecolor=INK))
    else:
        for outline in outlines:
            axes.fill(*zip(*outline), facecolor=f"{FILL}90", edgecolor=INK, linewidth=1.5)
        if prod(high - low + 1 for low, high in box) <= MOST_POINTS:
            lattice = product(*(range(a, b + 1) if x else [0] for x, (a, b) in zip(names, box)))
            canvas.dots(lattice, s=size / 3, color=FAINT, zorder=0.5)
    if not count and polytope.dimension == 0:
        canvas.dots(polytope.vertices, s=size, color=FILL, marker="D")
    title = f"{short(count)} lattice point{'s' * (count != 1)}"
    if count > MOST_POINTS:
        title += ", too many to show"
    elif count:
        inside = set(polytope.points(interior=True))
        boundary = sorted(set(polytope.points()) - inside)
        canvas.dots(boundary, s=size, color=INK, zorder=3, label="boundary")
        canvas.dots(sorted(inside), s=size, color=ACCENT, zorder=3, label="interior")
        title += f", {len(inside)} in the interior"
    if not names[1]:
        axes.set_yticks([])
    axes.set_title(title)
    return axes
