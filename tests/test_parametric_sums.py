"""Parametric sums, products and unions, against brute force and plain sums."""

import json
import random
from fractions import Fraction
from itertools import product
from math import inf, prod

import pytest

from lattepy import InputError, LimitError, Monitor, Options, Polyhedron, UnboundedError
from lattepy.ehrhart import elimination
from lattepy.execution.runner import Runner
from lattepy.geometry.polyhedron import Inequalities
from lattepy.parametric import chambers, union
from lattepy.parametric.union import union_formula
from tests.oracles import slack
from tests.test_parametric import TRIANGLE, Family, grid, huge_points, isl_values, random_family

SIZE = 3  # of the box that the variables of a random part lie in


def random_weight(draw, n):
    def monomial():
        exponents = [0] * n
        for v in draw.choices(range(n), k=draw.randint(0, 3)):
            exponents[v] += 1
        return tuple(exponents)

    return {monomial(): Fraction(draw.randint(-5, 5), draw.randint(1, 3)) for _ in range(3)}


def value(weight, point):
    return 1 if weight is None else sum(c * prod(map(pow, point, m)) for m, c in weight.items())


def plain_sum(family, weight, point):
    d, k = family.dimension, family.parameters
    fixed = [[-x, *[0] * d, *(i == j for j in range(k))] for i, x in enumerate(point)]
    return Polyhedron.from_inequalities(family.rows, [*family.equations, *fixed]).sum(weight)


@pytest.mark.parametrize("seed", range(24))
def test_sums_on_one_polyhedron_match_plain_sums(seed, monkeypatch):
    if seed % 4 == 0:
        monkeypatch.setattr("lattepy.parametric.cells.FEW_CONES", 0)
        monkeypatch.setattr("lattepy.parametric.cells.CONES_PER_FLOOR", 10**9)
    family, draw = random_family(seed, (1, 1, 2), 2), random.Random(seed)
    weight = random_weight(draw, family.dimension + family.parameters)
    total = family.polyhedron.parametric_sum(weight, family.parameters)
    points = [*draw.sample(grid(family.parameters), 10), next(huge_points(total, draw))]
    assert total(points) == [plain_sum(family, weight, point) for point in points]
    one = family.polyhedron.parametric_sum(weight, family.parameters, chamber=points[-1])
    assert total.disjoint
    assert one(*points[-1]) == total(*points[-1])


def test_weights_on_a_point_and_the_weight_zero():
    half = Polyhedron.from_inequalities([], [[0, 2, -1]], dimension=2)
    assert half.parametric_sum({(2, 1): 1}, 1)([3, 4, -6]) == [0, 16, -54]
    assert half.parametric_sum({(1, 0): 2, (0, 1): -1}, 1).pieces == []
    assert half.parametric_sum({}, 1).pieces == []


def test_a_product_has_the_vertices_of_its_factors(monkeypatch):
    """The box 0 <= (i + 1) x_i <= p, in a basis that hides it."""
    d, complexes, init = 10, [], chambers.Complex.__init__
    monkeypatch.setattr(chambers.Complex, "__init__", lambda *a: complexes.append(a[0]) or init(*a))
    forms = [[j <= i for j in range(d)] for i in range(d)]
    rows = [[0, *form, 0] for form in forms]
    rows += [[0, *(-(i % 3 + 1) * x for x in form), 1] for i, form in enumerate(forms)]
    count = Family(1, rows).formula()
    assert count([-1, 50]) == [0, prod(50 // (i % 3 + 1) + 1 for i in range(d))]
    assert len(complexes[0].vertices) == 2 * d


def test_normals_that_are_apart_in_a_finer_lattice_are_no_product():
    rows = [[0, 1, 1, 0], [0, 1, -1, 0], [0, -1, -1, 1], [0, -1, 1, 1]]
    assert Family(1, rows).formula()(range(4)) == [1, 2, 5, 8]


def random_part(draw, k, most):
    """Rows in a box, with floors of the parameters, of one another and of the variables.

    It comes with a function that completes a point by its floors.
    """
    d = draw.randint(0, most)
    floors = draw.randint(0, min(2, most - d))
    n, definitions = d + floors + k, []

    def row(sizes=(0, 0, 1, 1, -1, -1, 2, -3)):
        return [draw.randint(-2, 5), *draw.choices(sizes, k=n)]

    rows = [[SIZE, *(s * (i == j) for j in range(n))] for i in range(d) for s in (1, -1)]
    for i in range(d + 1, d + floors + 1):
        form, q, first = row(), draw.randint(2, 5), draw.choice((1, d + 1))
        form[1:first], form[i : d + floors + 1] = [0] * (first - 1), [0] * (d + floors + 1 - i)
        definitions.append((list(form), q))
        form[i] = -q
        rows += [form, [q - 1 - form[0], *(-x for x in form[1:])]]
    rows += [row() for _ in range(draw.randint(0, 4))]

    def completed(x, p):
        point = [*x, *[0] * floors, *p]
        for i, (form, q) in enumerate(definitions, d):
            point[i] = slack(form, point) // q
        return point

    def points(p):
        return [completed(x, p) for x in product(range(-SIZE, SIZE + 1), repeat=d)]

    weight = random_weight(draw, n) if draw.random() < 0.3 else None
    return Inequalities(n, rows, [row()] * (draw.random() < 0.3)), weight, points


def give_up(self):
    yield inf


@pytest.mark.parametrize("method", ["either", "chambers", "residues"])
@pytest.mark.parametrize("seed", range(25))
def test_unions_match_brute_force(seed, method, monkeypatch):
    if method == "chambers":
        monkeypatch.setattr(elimination.NestedSums, "steps", give_up)
    if method == "residues":
        monkeypatch.setattr(union, "MOST_KNOWN_CONES", 0)
        monkeypatch.setattr(elimination, "MOST_KNOWN_TERMS", 0)
        monkeypatch.setattr("lattepy.parametric.count.FAMILY_WORK", 10**8)
    draw = random.Random(f"{seed} {method}")
    k = draw.randint(1, 2)
    parts = [random_part(draw, k, 2 if method == "chambers" else 3) for _ in range(2)]
    parts += parts[: seed % 2]
    total = union_formula([part[:2] for part in parts], "mn"[:k], Runner(Options()))
    text = str(total)
    for p in draw.sample(grid(k), 6):
        expected = sum(
            value(weight, x)
            for (_, rows, equations), weight, points in parts
            for x in points(p)
            if all(slack(row, x) >= 0 for row in rows) and not any(slack(e, x) for e in equations)
        )
        assert total(*p) == expected
        assert len(text) > 20_000 or sum(isl_values(text, p)) == expected


def formula(*parts, names="n", **how):
    polyhedra = [(Inequalities(len(rows[0]) - 1, rows), None) for rows in parts]
    return union_formula(polyhedra, names, Runner(Options(), **how))


def test_pieces_are_merged():
    segment, square = (
        [[0, 1, 0], [-1, -1, 1]],
        [[0, 1, 0, 0], [-1, -1, 0, 1], [0, 0, 1, 0], [-1, 0, -1, 1]],
    )
    assert str(formula(segment, square, segment)) == "[n] -> { n^2 + 2*n : n >= 1 }"
    assert str(formula([*segment, [5, 0, -1]], [*segment, [-6, 0, 1]])) == "[n] -> { n : n >= 1 }"


def test_floors_of_the_parameters_stay_in_the_conditions():
    third = [[0, -3, 1], [2, 3, -1]]
    assert str(formula(third)) == "[n] -> { 1 }"
    assert str(formula([*third, [0, 3, -1]])) == "[n] -> { 1 : (n) mod 3 = 0 }"
    count = formula([*third, [-1, -3, 1]])
    assert count(range(-1, 4)) == [1, 0, 1, 1, 0]
    assert json.dumps(count.pieces[0].as_json())
    with pytest.raises(InputError, match="drawn"):
        count.plot()


def test_each_part_takes_its_own_method():
    loops, monitor = [[0, 1, 0, 0], [0, -1, 1, 0], [0, 0, -1, 1]], Monitor()
    formula(loops, monitor=monitor)
    assert monitor.methods == ["summation variable by variable"]
    knapsack = [[0, 1, 0, 0], [0, 0, 1, 0], [0, -101, -37, 1]]
    count = formula(loops, knapsack, monitor=monitor)
    assert "cones" in monitor.methods[1]
    assert count(138) == 139 * 140 // 2 + 6


def test_the_chambers_of_a_single_part_stay_disjoint():
    rows = [[0, 1, 0, 0, 0], [0, 0, 1, 0, 0], [0, -101, -37, 1, 0], [0, -41, -97, 0, 1]]
    count, family = formula(rows, names="mn"), Family(2, rows)
    assert count.disjoint
    assert len(count.pieces) == 3
    assert all(count(*p) == family.count(p) for p in product((-1, 0, 300, 1000), repeat=2))


def test_a_union_is_refused_if_unbounded_or_too_long(monkeypatch):
    with pytest.raises(UnboundedError):
        formula([[0, 1, 0], [0, -1, 1]], [[0, 1, -1]])
    assert formula([[0, 1, 0, 0], [-1, 0, 3, 0], [2, 0, -3, 0]]).pieces == []
    monkeypatch.setattr("lattepy.parametric.summation.MOST_FORMULA_TERMS", 2)
    with pytest.raises(LimitError, match="terms"):
        formula([[0, 1, 0, 0], [0, -1, 1, 0], [0, 0, -1, 1]])


def test_the_command(folder):
    folder.write("family", TRIANGLE)
    folder.write("weight", "[[1/7, [1, 0, 1]]]")
    points = [(x, y) for x in range(7) for y in range(5) if 2 * x + 3 * y <= 13]
    total = Fraction(13, 7) * sum(x for x, _ in points)
    line = "count --quiet --parameters=1"
    assert isl_values(folder.run(f"{line} --monomials=weight family").stdout, [13]) == [total]
    assert folder.run(f"{line} --monomials=weight --at=13 family").stdout == f"{total}\n"
    assert folder.run(f"{line} --at=13 family").stdout == f"{len(points)}\n"
    assert json.loads(folder.run(f"{line} --at=-1 --json family").stdout)["count"] == "0"
    assert "as many" in folder.run(f"{line} --at=1,2 family", status=1).stderr
    assert "--chamber" in folder.run(f"{line} --at=1 --chamber=1 family", status=1).stderr
    assert not folder.new_files()
