"""What the pictures hold, read back from matplotlib's artists."""

import sys
from fractions import Fraction
from itertools import permutations, product

import numpy
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread

from lattepy import InputError, OptionError, Polyhedron, UnboundedError

HEXAGON = [(0, 0), (5, 4), (4, 0), (-1, 2), (6, 2), (Fraction(1, 2), 4)]
TABLES = Polyhedron.from_constraints(A_eq=[[1, 2, 1, 0, -1, 0], [0, 1, 1, 1, 0, -1]], b_eq=[0, 0])


def dots(axes, label):
    found = [each for each in axes.collections if each.get_label() == label]
    solid = axes.name == "3d"
    return {tuple(p) for c in found for p in (zip(*c._offsets3d) if solid else c.get_offsets())}


def area(patch):
    x, y = patch.get_xy().T
    return abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2


@pytest.mark.parametrize("shift", [0, 10**400], ids=["near", "far"])
def test_a_polygon(shift):
    polygon = Polyhedron.from_vertices([(x + 1 + shift, y) for x, y in HEXAGON])
    axes = polygon.plot(Figure())
    inside = {(x - shift, y) for x, y in polygon.points(interior=True)}
    assert dots(axes, "interior") == inside
    assert dots(axes, "boundary") == {(x - shift, y) for x, y in polygon.points()} - inside
    assert area(axes.patches[0]) == polygon.volume()
    assert axes.get_title() == f"{polygon.count()} lattice points, {len(inside)} in the interior"


def test_a_solid():
    axes = Polyhedron.from_vertices(list(product((0, 2), repeat=3))).plot(Figure())
    axes.figure.draw_without_rendering()
    assert (dots(axes, "interior"), len(dots(axes, "boundary"))) == ({(1, 1, 1)}, 26)
    assert len(axes.collections[0].get_paths()) == 6


@pytest.mark.parametrize(
    ("points", "inside", "boundary"),
    [
        (list(permutations(range(4))), 6, 32),
        ([(6, 0, 0), (0, 6, 0), (0, 0, 6)], 10, 18),
        ([(0, 0, 0, 0, 0), (3, 3, 3, 3, 3)], 2, 2),
        ([(Fraction(1, 2), 0, 0, 0), (Fraction(1, 2), 0, 0, 4)], 0, 0),
        ([(Fraction(1, 2),), (7,)], 6, 1),
        ([(1, 2, 3, 4)], 1, 0),
        ([()], 1, 0),
        ([(0, 0), (10**400, 1), (5, 10**399)], 0, 0),
        (numpy.zeros((0, 3)), 0, 0),
        (numpy.zeros((0, 5)), 0, 0),
    ],
)
def test_flat_empty_and_huge_polytopes(points, inside, boundary):
    axes = Polyhedron.from_vertices(points).plot(Figure())
    axes.figure.draw_without_rendering()
    assert (len(dots(axes, "interior")), len(dots(axes, "boundary"))) == (inside, boundary)


@pytest.mark.parametrize(
    "family", [TABLES, Polyhedron.from_constraints(A_eq=[[2, -1, -3]], b_eq=1)]
)
def test_chambers_mark_each_point_with_a_count_once(family):
    count = family.parametric_count(2)
    axes = count.plot(Figure(), window=[(-2, 9), (-1, 7)])
    marked = sorted(tuple(p) for each in axes.collections for p in each.get_offsets())
    assert marked == [p for p in product(range(-2, 10), range(-1, 8)) if count(*p)]
    assert len(axes.get_legend().texts) == len(count.pieces)


def test_refusals(monkeypatch):
    square = Polyhedron.from_constraints(bounds=(0, 1), dimension=2)
    with pytest.raises(InputError, match="3 dimensions"):
        Polyhedron.from_constraints(bounds=(0, 1), dimension=4).plot()
    with pytest.raises(UnboundedError):
        Polyhedron.from_constraints(dimension=2).plot()
    with pytest.raises(InputError, match="2 parameters"):
        square.parametric_count(1).plot()
    with pytest.raises(InputError, match="window"):
        TABLES.parametric_count(2).plot(window=[(0, 0), (0, 1)])
    with pytest.raises(OptionError, match="without projection"):
        square.plot(Figure().add_subplot(projection="3d"))
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(OptionError, match=r"\[plot\]"):
        square.plot()


def test_the_flag(folder):
    assert folder.run("count --plot=a.png triangle").stdout.split() == ["7"]
    assert imread(folder / "a.png").std() > 0.05
    folder.run("count --parameters=2 --plot=b.svg loops")
    assert "piece" in (folder / "b.svg").read_text()


@pytest.mark.parametrize(
    "line", ["--plot=a.png --parameters=1 loops", "--plot=a.png missing", "--plot=a.txt triangle"]
)
def test_a_failure_leaves_no_picture(folder, line):
    if "png" in line:
        folder.write("a.png", "stale")
    assert folder.run(f"count {line}", status=1).stdout == ""
    assert not list(folder.path.glob("a.*"))
