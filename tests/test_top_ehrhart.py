"""Step polynomials of polytopes, against sums over the points of their dilates."""

import json
import random
from fractions import Fraction
from itertools import product
from math import comb, factorial, prod

import pytest

from lattepy import LimitError, Monitor, OptionError, Options, Polyhedron, UnboundedError
from lattepy.ehrhart import faces, orthants, top
from lattepy.ehrhart.periodic import from_values
from tests.oracles import Sample, knapsack_count, sample
from tests.weights import assigned_values, maple_value, random_weight, weight_at

FRACTIONAL = [Fraction(1, 2), Fraction(2, 3), Fraction(3, 2), Fraction(13, 7)]


def case(seed):
    """A polytope, one of its descriptions, and every other time a weight."""
    polytope, rng = sample(seed), random.Random(seed)
    degree = rng.randint(1, max(4 - polytope.dimension, 1))
    weight = random_weight(rng, polytope.dimension, degree) if seed % 2 else None
    return polytope, rng.choice(list(polytope.polyhedra())), weight


def brute_force(polytope, weight, t):
    return sum(weight_at(weight, point) for point in polytope.points(t))


@pytest.fixture
def without_tables(monkeypatch):
    is_short = top.Interpolation.is_short
    monkeypatch.setattr(
        top.Interpolation, "is_short", lambda t: is_short(t) and not t.body.dimension
    )


def check_integers(seeds):
    for seed in seeds:
        polytope, polyhedron, weight = case(seed)
        formula = polyhedron.ehrhart_step_polynomial(weight)
        for t in range([8, 6, 4, 3][polytope.dimension - 1]):
            assert formula(t) == brute_force(polytope, weight, t), (seed, t)


def test_integer_dilations():
    check_integers(range(60))


def test_integer_dilations_by_cones(without_tables):
    check_integers(range(60, 100))


def test_cones_that_do_not_fit_the_kernel(without_tables, word_bits):
    word_bits(3)
    check_integers(range(100, 112))


def test_real_dilations():
    for seed in range(120, 170):
        polytope, polyhedron, weight = case(seed)
        formula = polyhedron.ehrhart_step_polynomial(weight, real=True)
        for t in (0, 1, 2, *FRACTIONAL):
            assert formula(t) == brute_force(polytope, weight, t), (seed, t)
        assert maple_value(str(formula), t=t, T=t) == formula(t)


@pytest.mark.parametrize("constant", [0, 2, 3, 4])
def test_real_dilations_off_the_origin(constant):
    """The plane 2x + 4y + 6z = constant t meets the lattice at other t than the integers."""
    box = [[3, 1, 0, 0], [-1, 0, 1, 0], [4, -1, 0, 0], [5, 0, -2, 0]]
    polytope, weight = Sample(box, [[constant, -2, -4, -6]]), {(1, 0, 1): 1, (0, 0, 0): 2}
    for polyhedron in polytope.polyhedra():
        formula = polyhedron.ehrhart_step_polynomial(weight, real=True)
        for t in (Fraction(k, 6) for k in range(15)):
            assert formula(t) == brute_force(polytope, weight, t)


def test_real_dilations_far_from_the_origin():
    far = 10**9 + 1
    polytope = Sample([[-far, 1, 0], [0, 0, 1], [2 * far + 5, -2, -3]])
    for polyhedron in polytope.polyhedra():
        formula = polyhedron.ehrhart_step_polynomial({(1, 0): 1}, real=True)
        assert [*map(formula, FRACTIONAL)] == [
            brute_force(polytope, {(1, 0): 1}, t) for t in FRACTIONAL
        ]


@pytest.mark.parametrize("real", [False, True])
def test_truncations_match_the_full_formula(real):
    for seed in range(200 + 30 * real, 230 + 30 * real):
        _, polyhedron, weight = case(seed)
        full = polyhedron.ehrhart_step_polynomial(weight, real=real)
        if isinstance(weight, list):
            degree = max(sum(e for e, _ in factors) for _, factors in weight)
        else:
            degree = max(map(sum, weight or [()]))
        highest = polyhedron.dimension + degree
        for count in range(1, polyhedron.dimension + 2):
            cut = polyhedron.ehrhart_step_polynomial(weight, top=count, real=real)
            for n in range(highest + 1):
                for t in (1, 2, 101, *FRACTIONAL[: 2 * real]):
                    expected = full.coefficient(n)(t) if n > highest - count else 0
                    assert cut.coefficient(n)(t) == expected, (seed, count, n, t)


def test_four_coefficients_in_dimension_five():
    rng = random.Random(5)
    polytope = Polyhedron.from_vertices(
        [[Fraction(rng.randint(-2, 2), 1 + k % 2) for _ in range(5)] for k in range(6)]
    )
    parts, cut = polytope.ehrhart_quasipolynomial(), polytope.ehrhart_step_polynomial(top=4)
    for t in (4, 7):
        assert [cut.coefficient(n)(t) for n in range(2, 6)] == parts[t % 2][2:]


def test_only_cones_of_low_dimension_are_decomposed(monkeypatch):
    sizes, cones = set(), orthants.Orthant.cones
    monkeypatch.setattr(
        orthants.Orthant, "cones", lambda self, r: sizes.add(len(self.basis)) or cones(self, r)
    )
    d, sides = 14, [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 3]
    simplex = Polyhedron.from_vertices(
        [[0] * d, *([Fraction(k == i, a) for k in range(d)] for i, a in enumerate(sides))]
    )
    cut = simplex.ehrhart_step_polynomial(top=3)
    assert sizes == {1, 2}
    for t in range(6):
        values = [knapsack_count(t + 6 * k, [*sides, 1]) for k in range(d + 1)]
        rest = [value - cut(t + 6 * k) for k, value in enumerate(values)]
        assert sum((-1) ** k * comb(d - 2, k) * rest[k] for k in range(d - 1)) == 0


def test_a_simplex_that_is_a_knapsack():
    parts, monitor = [6, 10, 15, 21, 35, 14], Monitor()
    polytope = Polyhedron.from_inequalities([], [[4, *(-3 * a for a in parts)]], nonnegative=True)
    formula = polytope.ehrhart_step_polynomial({(0,) * 6: 2}, top=5, monitor=monitor)
    assert "the poles of a knapsack" in monitor.methods
    for t in (3, 4, 33, 51):
        full = polytope.ehrhart_step_polynomial({(0,) * 6: 2})
        assert full(t) == (0 if t % 3 else 2 * knapsack_count(4 * t // 3, parts))
        assert formula(t) == full(t) - full.coefficient(0)(t)


def test_an_astronomic_period():
    parts = [1000003, 1000033, 999983]
    polytope = Polyhedron.from_inequalities([[1, *(-a for a in parts)]], nonnegative=True)
    with pytest.raises(LimitError, match="integrate --valuation=top-ehrhart"):
        polytope.ehrhart_quasipolynomial()
    formula = polytope.ehrhart_step_polynomial()
    for t in (0, 10**6, 12345678, 7**40):
        assert formula(t) == polytope.dilated(t).count()


def test_forms_that_vanish_on_a_ray_are_drawn_again(monkeypatch, without_tables):
    monkeypatch.setattr(faces, "FIRST_BOUND", 1)
    monkeypatch.setattr(faces, "GROWTH", 2)
    check_integers(range(300, 310))
    wedge, weight = Sample([[0, 0, 1], [0, 1, -1], [3, -2, -1]]), {(1, 0): 1}
    for seed in range(12):  # an edge points away from 0, so a form vanishes at both ends or none
        formula = next(wedge.polyhedra()).ehrhart_step_polynomial(
            weight, options=Options(seed=seed)
        )
        assert formula(5) == brute_force(wedge, weight, 5)


def test_a_cube_and_a_high_degree():
    cube = Polyhedron.from_vertices([(x, y, z) for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)])
    assert str(cube.ehrhart_step_polynomial()) == "8*T^3 + 12*T^2 + 6*T + 1"
    assert str(cube.ehrhart_step_polynomial(real=True).coefficient(2)) == "-24*MOD(t,1) + 12"
    interval = Polyhedron.from_vertices([(0,), (Fraction(1, 997),)])
    assert interval.ehrhart_step_polynomial({(30,): 1})(9999) == sum(k**30 for k in range(11))
    sides = range(2, 22)
    simplex = Polyhedron.from_inequalities([[1, *(-a for a in sides)]], nonnegative=True)
    volume = Fraction(1, factorial(20) * prod(sides))
    assert simplex.ehrhart_step_polynomial(top=1, real=True)(1) == volume


def test_periodic_functions_have_one_spelling():
    rng = random.Random(0)
    for q in (1, 2, 4, 6, 9, 12, 30, 36):
        values = [Fraction(rng.randint(-9, 9), rng.randint(1, 3)) for _ in range(q)]
        function = from_values(values)
        assert [function(t) for t in range(-q, q)] == values * 2
        assert str(from_values(values * 6)) == str(function)
        assert len(function.terms) <= q


def test_refusals(monkeypatch):
    with pytest.raises(UnboundedError):
        Polyhedron.from_inequalities([[0, 1]]).ehrhart_step_polynomial()
    polytope = Polyhedron.from_inequalities([[1, -101, -103, -107]], nonnegative=True)
    with pytest.raises(OptionError):
        polytope.ehrhart_step_polynomial(options=Options("enumerate"))
    monkeypatch.setattr(orthants, "MOST_TERMS", 10)
    with pytest.raises(LimitError, match="ask for fewer"):
        polytope.ehrhart_step_polynomial()


TOP = "integrate --valuation=top-ehrhart"
SMALL = "3 3\n0 1 0\n0 0 1\n3 -2 -3\n"


def test_the_output_and_the_saved_file(folder):
    folder.write("small", SMALL)
    lines = folder.run(f"{TOP} --top-ehrhart-save=out small").stdout.splitlines()
    terms = ["(3/4)*T^2", "(3/2)*T^1", "(-1/2*MOD(t/2,1) + 1)"]
    assert lines[:9] == [
        "Starting to compute the Ehrhart polynomial",
        *(f"+ {term}" for term in terms),
        *[""] * 3,
        f"The Ehrhart polynomial={' + '.join(terms)}",
        "Evaluation at 1 is 3",
    ]
    assert (folder / "out").read_text() == "epoly:= " + "".join(
        f"\\ \n+ {x}" for x in terms
    ) + ";\n"
    output = folder.run(f"{TOP} --num-coefficients=2 --top-ehrhart-save=out small").stdout
    assert "\n+ " not in output
    assert (folder / "out").read_text() == "epoly:= (3/4)*T^2 + (3/2)*T^1;\n"
    assert folder.new_files() == {"out"}


@pytest.mark.parametrize(
    ("flag", "text"),
    [
        ("--monomials=weight", "[[1, [1, 1]]]"),
        ("--linear-forms=weight", "[[1/4, [2, [1, 1]]], [-1/4, [2, [1, -1]]]]"),
        ("--product-linear-forms=weight", "[[1, [[1, [1, 0]], [1, [0, 1]]]]]"),
        ("--interactive-mode", "p\n[[1, [1, 1]]]"),
    ],
)
def test_each_kind_of_weight(folder, flag, text):
    folder.write("small", SMALL)
    folder.write("weight", text)
    folder.run(f"{TOP} --real-dilations --top-ehrhart-save=out {flag} small", input=text)
    values = [assigned_values((folder / "out").read_text(), t) for t in ("2/3", "5/3", "5/2")]
    assert [each["epoly"] for each in values] == [0, 1, 3]


def test_json(folder):
    folder.write("small", SMALL)
    result = json.loads(folder.run(f"{TOP} --json small").stdout)
    assert result["expression"] == "3/4*T^2 + 3/2*T - 1/2*MOD(t/2,1) + 1"
    assert result["step_polynomial"]["steps"] == [
        [{"weight": "1", "form": ["0", "1"], "denominator": "2"}]
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--num-coefficients=0 triangle", "at least 1"),
        ("--num-coefficients=x triangle", "not a number"),
        ("--top-ehrhart-unweighted --monomials=cubic.mono triangle", "contradicts"),
        ("--monomials=square.forms triangle", "square.forms:1:"),
        ("ray", "unbounded"),
    ],
)
def test_a_failure_leaves_no_formula(folder, words, message):
    folder.write("ray", "1 2\n0 1\n")
    folder.write("out", "epoly:= 1;")
    assert message in folder.run(f"{TOP} --top-ehrhart-save=out {words}", status=1).stderr
    assert not (folder / "out").exists()


def test_its_options_go_with_no_other_valuation(folder):
    result = folder.run("integrate --valuation=volume --real-dilations triangle", status=1)
    assert "needs --valuation=top-ehrhart" in result.stderr


def test_top_coefficients_come_from_all_if_those_are_cheaper(monkeypatch):
    rows = [[1, -1, -1, -1, -1], [0, 1, 1, -1, -1], [0, 1, -1, 1, -1]]
    polytope, tried = Polyhedron.from_inequalities(rows, nonnegative=True), []
    weight = dict.fromkeys(product(range(2, 5), repeat=4), 1)
    whole = polytope.ehrhart_step_polynomial(weight)
    coefficient = faces.Faces.coefficient

    def watched(self, power):
        tried.append((yield from coefficient(self, power)))
        return tried[-1]

    monkeypatch.setattr(faces.Faces, "coefficient", watched)
    cut = polytope.ehrhart_step_polynomial(weight, top=4)
    assert len(tried) < 4
    for n, t in [(n, t) for n in range(17, 21) for t in range(4)]:
        assert cut.coefficient(n)(t) == whole.coefficient(n)(t) != 0
