"""Other libraries' numbers, matrices, constraints and polynomials as arguments."""

import random
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from itertools import product
from math import factorial, inf, nan

import flint
import gmpy2
import mpmath
import numpy
import pandas
import pytest
import scipy.optimize
import scipy.sparse
import sympy
from sympy.abc import a, b, x, y, z
from sympy.polys.matrices import DomainMatrix

from lattepy import (
    InputError,
    LattepyError,
    LimitError,
    OptionError,
    Polyhedron,
    Surd,
    UnboundedError,
)
from lattepy.arguments import rational
from lattepy.arguments.polynomials import polynomials

CORNERS = [(0, 0), (3, 0), (0, 2)]
TRIANGLE = Polyhedron.from_vertices(CORNERS)
HALVES = [
    gmpy2.mpq(7, 2),
    flint.fmpq(7, 2),
    sympy.Rational(7, 2),
    sympy.QQ(7, 2),
    Decimal("3.50"),
    numpy.array(Fraction(7, 2)),
]
FLOATS = [float, numpy.float16, numpy.float32, numpy.float64, numpy.longdouble, gmpy2.mpfr]
FLOATS += [
    mpmath.mpf,
    sympy.Float,
    lambda text: sympy.Float(text, 40),
    lambda text: gmpy2.mpfr(text, 11),
]
TWOS = [kind("2") for kind in FLOATS] + [numpy.uint8(2), flint.fmpz(2), numpy.array(2.0)]


@pytest.mark.parametrize("half", HALVES, ids=repr)
def test_rationals_in_every_argument(half):
    def answers(h):
        return [
            Polyhedron.from_vertices([(0, 0), (h, 0), (0, 1)]).vertices(),
            Polyhedron.from_inequalities([(h, -1)]).vertices(),
            Polyhedron.from_constraints([[h]], [h], bounds=(None, h)).vertices(),
            TRIANGLE.dilated(h).count(),
            TRIANGLE.maximize([h, 1]),
            TRIANGLE.minimize([h, 1]),
            TRIANGLE.integrals([h, {(1, 0): h}, [(h, [(2, (h, 1))])]]),
            TRIANGLE.sum(h),
            TRIANGLE.ehrhart_step_polynomial(h, real=True)(h),
            (h, 0) in TRIANGLE,
        ]

    assert repr(answers(half)) == repr(answers(Fraction(7, 2)))


@pytest.mark.parametrize("two", TWOS, ids=repr)
def test_whole_numbers_in_every_argument(two):
    def answers(n):
        wedge = Polyhedron.from_inequalities([(0, 1, 0, 0), (0, -1, n, 1)])
        return [
            Polyhedron.from_vertices([], dimension=n),
            Polyhedron.from_inequalities(dimension=n),
            Polyhedron.from_constraints(dimension=n),
            TRIANGLE.ehrhart_taylor(n),
            TRIANGLE.integral([(1, [(n, (1, n))])]),
            str(TRIANGLE.ehrhart_step_polynomial(top=n)),
            wedge.parametric_count(n, chamber=[n, n])(n, n),
        ]

    assert repr(answers(two)) == repr(answers(2))


@pytest.mark.parametrize("kind", FLOATS)
def test_floats_are_read_as_the_keyword_says(kind):
    tenth = kind("0.1")
    with pytest.raises(InputError, match=r"floats='decimal'.*floats='binary'"):
        Polyhedron.from_vertices([(0,), (tenth,)])
    assert TRIANGLE.dilated(tenth, floats="decimal").volume() == Fraction(3, 100)
    binary = rational(tenth, "binary")
    assert binary.denominator.bit_count() == 1 and 0 < abs(binary - Fraction(1, 10)) < 1e-4
    assert rational(-tenth, "binary") * binary < 0
    for word in ("inf", "nan"):
        with pytest.raises(InputError, match="not a rational number"):
            rational(kind(word), "binary")


def test_shortest_decimals_of_other_floats_are_those_of_python():
    draw = random.Random(1)
    numbers = [draw.uniform(-1, 1) * 10.0 ** draw.randint(-30, 30) for _ in range(100)]
    for number in [*numbers, 0.0, 0.3, 0.1 + 0.2, 1e23, 2.0**70, 0.5]:
        for kind in (gmpy2.mpfr, sympy.Float):
            assert rational(kind(number), "decimal") == Fraction(repr(number))
            assert rational(kind(number), "binary") == Fraction(number)


def test_a_whole_float_with_two_readings_needs_the_keyword():
    assert (rational(1e22), rational(1e23, "decimal")) == (10**22, 10**23)
    assert rational(1e23, "binary") == 99999999999999991611392
    with pytest.raises(InputError, match="floats="):
        rational(1e23)


@pytest.mark.parametrize(
    "question",
    [
        lambda **how: Polyhedron.from_inequalities([(0.3, -1)], **how).vertices()[0][0],
        lambda **how: Polyhedron.from_constraints([[1]], [0.3], **how).vertices()[1][0],
        lambda **how: TRIANGLE.maximize([0.1, 0], **how).value,
        lambda **how: -TRIANGLE.minimize([-0.1, 0], **how).value,
        lambda **how: TRIANGLE.integral(0.1, **how),
        lambda **how: TRIANGLE.integral(0.1 * x, **how),
        lambda **how: TRIANGLE.integral(sympy.Poly(0.1 * x, x, y), **how),
        lambda **how: TRIANGLE.integral_of_products([(1, [(1, (0.1, 0))])], **how),
        lambda **how: TRIANGLE.sum({(1, 1): 0.3}, **how),
        lambda **how: TRIANGLE.ehrhart_step_polynomial(0.3, **how)(0),
        lambda **how: Fraction(3, 10) * TRIANGLE.contains((0.3, 1.8), **how),
    ],
)
def test_every_question_with_numbers_has_the_keyword(question):
    assert question(floats="decimal") == Fraction(3, 10)
    with pytest.raises(InputError, match="floats="):
        question()
    with pytest.raises(OptionError, match="floats"):
        question(floats=True)


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
@pytest.mark.parametrize(
    "kind",
    [
        lambda rows: numpy.array(rows, dtype=float),
        lambda rows: numpy.array(rows, dtype=numpy.float32),
        lambda rows: numpy.array(rows, dtype=object),
        lambda rows: numpy.matrix(rows, dtype=numpy.float32),
        numpy.matrix,
        numpy.ma.array,
        scipy.sparse.csr_matrix,
        scipy.sparse.coo_array,
        scipy.sparse.dok_array,
        sympy.Matrix,
        sympy.ImmutableSparseMatrix,
        sympy.Array,
        lambda rows: DomainMatrix.from_Matrix(sympy.Matrix(rows)),
        mpmath.matrix,
        flint.fmpz_mat,
        flint.fmpq_mat,
        pandas.DataFrame,
        lambda rows: pandas.DataFrame(rows, dtype="Int64"),
    ],
)
def test_matrices_and_vectors(kind):
    assert Polyhedron.from_vertices(kind(CORNERS)).vertices() == sorted(CORNERS)
    assert Polyhedron.from_inequalities(kind([[6, -2, -3]]), nonnegative=True).count() == 7
    bounds = kind([[0, 9], [0, 9]])
    assert Polyhedron.from_constraints(kind([[2, 3]]), kind([[6]]), bounds=bounds).count() == 7
    assert TRIANGLE.maximize(kind([[2, 5]])) == TRIANGLE.maximize(kind([[2], [5]])) == (10, (0, 2))
    with pytest.raises(InputError, match="shape"):
        Polyhedron.from_vertices([(0, 0, 0, 0)]).maximize(kind([[1, 2], [3, 4]]))


def test_arrays_keep_their_numbers():
    assert Polyhedron.from_vertices(numpy.eye(3, dtype=bool)).count() == 3
    assert Polyhedron.from_vertices([(numpy.True_,), (numpy.False_,)]).count() == 2
    assert Polyhedron.from_vertices(numpy.zeros((0, 3))).ambient_dimension == 3
    assert Polyhedron.from_vertices(map(sympy.Point, CORNERS)).count() == 7
    mixed = pandas.DataFrame({"n": [2**62 + 1], "x": numpy.array([0.1], dtype=numpy.float32)})
    point = Polyhedron.from_vertices(mixed, floats="decimal")
    assert point.vertices() == [(2**62 + 1, Fraction(1, 10))]
    assert TRIANGLE.maximize(pandas.Series([2, 5], index=["x", "y"])).value == 10


def test_no_library_is_imported():
    code = """
import decimal, sys
from lattepy import Polyhedron
Polyhedron.from_constraints([[1.5]], [decimal.Decimal(3)], floats="binary").integral(2.0)
sys.exit(bool({"numpy", "scipy", "sympy", "pandas", "matplotlib", "flint"} & {*sys.modules}))
"""
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


NONSENSE = [
    "12",
    "",
    1j,
    nan,
    object(),
    [[object()]],
    [[[1, 2]]],
    {1: 2},
    [None, None],
    sympy.sqrt(2),
    sympy.Matrix([[a, b]]),
    sympy.sin(x),
    x > 1,
    Decimal("NaN"),
    pandas.NA,
    pandas.DataFrame([[None, 1]]),
    numpy.array([["1", "2"]]),
    numpy.array([[1, 2]], dtype="datetime64[ns]"),
    numpy.ma.array([[1, 2]], mask=[[0, 1]]),
    numpy.zeros((2, 2, 2)),
    flint.arb("1 +/- 1"),
    int,
]


@pytest.mark.parametrize(
    "call",
    [
        Polyhedron,
        Polyhedron.from_vertices,
        Polyhedron.from_inequalities,
        Polyhedron.from_file,
        lambda v: Surd(v, 2),
        lambda v: Surd(1, v),
        lambda v: Polyhedron.from_vertices([(1, 2)], dimension=v),
        lambda v: Polyhedron.from_constraints(v, [1]),
        lambda v: Polyhedron.from_constraints([[1, 2]], v),
        lambda v: Polyhedron.from_constraints([[1, 2]], [1], bounds=[v, v, v]),
        TRIANGLE.dilated,
        TRIANGLE.contains,
        TRIANGLE.intersection,
        TRIANGLE.union,
        TRIANGLE.difference,
        TRIANGLE.project,
        TRIANGLE.integral,
        TRIANGLE.integrals,
        TRIANGLE.integral_of_products,
        TRIANGLE.sum,
        TRIANGLE.maximize,
        TRIANGLE.minimize,
        TRIANGLE.ehrhart_taylor,
        TRIANGLE.ehrhart_step_polynomial,
        TRIANGLE.parametric_count,
        TRIANGLE.plot,
        lambda v: TRIANGLE.parametric_count(1, chamber=v),
        lambda v: TRIANGLE.ehrhart_step_polynomial(top=v),
        lambda v: TRIANGLE.integral(x, variables=v),
        lambda v: TRIANGLE.volume(measure=v),
        lambda v: TRIANGLE.volume(method=v),
        lambda v: TRIANGLE.maximize([1, 1], method=v),
    ],
)
def test_nonsense_raises_our_own_errors(call):
    for value in NONSENSE:
        with pytest.raises(LattepyError):
            call(value)
            print("accepted:", value)


@pytest.mark.parametrize("number", [Decimal("1e999999999"), sympy.Float("1e-200000")])
def test_huge_exponents_are_refused(number):
    with pytest.raises(LimitError):
        rational(number, "decimal")


@pytest.mark.parametrize("seed", range(20))
def test_constraints_mean_what_they_mean_to_linprog(seed):
    draw = numpy.random.default_rng(seed)
    upper, equal = draw.integers(-3, 4, (3, 3)), draw.integers(-1, 2, (seed % 2, 3))
    upper = numpy.vstack([upper, numpy.eye(3), -numpy.eye(3)])
    limits, values = [*draw.integers(0, 9, 3), *[4] * 6], draw.integers(0, 3, seed % 2)
    bounds = [None, (-1, 2), (None, None), [(0, None), (-inf, 1), (-2, inf)], [(1, 3)]][seed % 5]
    sparse = scipy.sparse.csr_array if seed % 3 else numpy.array
    problem = {"A_ub": sparse(upper), "b_ub": limits, "A_eq": sparse(equal), "b_eq": values}
    polytope = Polyhedron.from_constraints(**problem, bounds=bounds)
    for cost in draw.integers(-5, 6, (3, 3)):
        best = scipy.optimize.linprog(cost, **problem, bounds=bounds)
        least = min((cost @ vertex for vertex in polytope.vertices()), default=None)
        assert least == (pytest.approx(best.fun) if best.success else None)


@pytest.mark.parametrize(
    ("given", "count"),
    [
        ({"bounds": [(0, 1), (0, 2)]}, 6),
        ({"bounds": [(0, 1)]}, 2),
        ({"bounds": [[0], [1]], "dimension": 3}, 8),
        ({"bounds": (0, 1), "dimension": 5}, 32),
        ({"bounds": scipy.optimize.Bounds([0, 0], [1, 2])}, 6),
        ({"bounds": scipy.optimize.Bounds(0, inf), "A_ub": [[1, 1]], "b_ub": 2}, 6),
        ({"bounds": numpy.array([[0, None]] * 2, float), "A_eq": [[1, 1]], "b_eq": [2]}, 3),
        ({"bounds": (0, sympy.oo), "A_ub": [[1], [1]], "b_ub": [inf, 2]}, 3),
        ({"bounds": (0, 1), "A_ub": [[1]], "b_ub": [-inf]}, 0),
        ({"bounds": [(inf, None)]}, 0),
        ({"bounds": [(2, 1)]}, 0),
        pytest.param({"bounds": [(0, 10**400)]}, 10**400 + 1, id="long"),
    ],
)
def test_bounds(given, count):
    assert Polyhedron.from_constraints(**given).count() == count


def test_constraints_that_do_not_fit():
    with pytest.raises(InputError, match="A_ub has 1 rows, but b_ub has 0"):
        Polyhedron.from_constraints([[1, 1]])
    with pytest.raises(InputError, match="A_eq has 0 rows, but b_eq has 1"):
        Polyhedron.from_constraints([[1, 1]], [1], b_eq=[1])
    with pytest.raises(InputError, match="not a pair"):
        Polyhedron.from_constraints([[1, 1]], [1], bounds=(0, 1, 2))
    with pytest.raises(LimitError):
        Polyhedron.from_constraints(scipy.sparse.coo_array((10**6, 10**6)), [])
    with pytest.raises(UnboundedError):
        Polyhedron.from_constraints([[1, 1]], [1], bounds=(None, None)).count()


@pytest.mark.parametrize(
    "polynomial",
    [
        x**2 * y - sympy.Rational(1, 3),
        y,
        (x + 2 * y) ** 3 * (x - y) / 5 + 7 * (x + y) + (x + 1) ** 2 * y,
        x * (x * y + 1) ** 2,
        (x - y / 2 + 3) ** 4 * (1 - x) - (2 * x + y - 1) ** 3,
        sympy.Integer(4),
    ],
    ids=str,
)
def test_polynomials_match_sympys_own_sums_and_integrals(polynomial):
    integral = sympy.integrate(polynomial, (y, 0, 2 - 2 * x / 3), (x, 0, 3))
    points = [p for p in product(range(4), range(3)) if 2 * p[0] + 3 * p[1] <= 6]
    total = sum(polynomial.subs({x: p, y: q}) for p, q in points)
    terms = sympy.Poly(polynomial, x, y).terms()
    ring = flint.fmpq_mpoly_ctx.get(("u", "v"), "lex")
    u = sympy.IndexedBase("u")
    for given, how in [
        (polynomial, {}),
        (sympy.Poly(polynomial, x, y), {}),
        (sympy.Poly(polynomial, y, x), {"variables": "x, y"}),
        (sympy.Poly(polynomial, z, y, x), {}),
        (sympy.ring([x, y], sympy.QQ)[0](polynomial), {}),
        (sympy.ring([y, x], sympy.QQ)[0](polynomial), {"variables": [x, y]}),
        (polynomial.subs({x: b, y: a}), {"variables": iter([b, a])}),
        (polynomial.subs({x: u[1], y: u[2]}), {}),
        (ring.from_dict({m: flint.fmpq(c.p, c.q) for m, c in terms}), {}),
    ]:
        assert TRIANGLE.integral(given, **how) == integral, given
    assert TRIANGLE.sum(polynomial) == TRIANGLE.ehrhart_step_polynomial(polynomial)(1) == total


def test_a_product_of_forms_is_expanded_only_if_that_is_shorter():
    symbols = sympy.symbols("x:12")
    simplex = Polyhedron.from_constraints([[1] * 12], [1])
    assert simplex.integral(sum(symbols) ** 100) == Fraction(1, 112 * factorial(11))
    assert simplex.integral((1 - sum(symbols)) ** 30) == Fraction(factorial(30), factorial(42))
    many = sympy.prod(x + k * y for k in range(24))
    assert TRIANGLE.sum(many) == sum(many.subs({x: p, y: q}) for p, q in TRIANGLE.points())
    assert TRIANGLE.integral(flint.fmpq_poly([1, 0, 2])) == TRIANGLE.integral(1 + 2 * x**2)


@pytest.mark.parametrize(
    ("polynomial", "message"),
    [
        (a * b, "variables="),
        (x * z, "variables="),
        (sympy.Symbol("x1"), "variables="),
        (x * sympy.Symbol("x", positive=True), "same name"),
        (1 / x, "not a polynomial"),
        (sympy.sqrt(2) * x, "over the rationals"),
        (sympy.pi * (x + y) ** 2, "over the rationals"),
        ((sympy.pi * x + y) ** 2, "over the rationals"),
        (sympy.Poly(x * y + 3, modulus=5), "over the rationals"),
        (sympy.Poly(sympy.sin(x) * y), "in symbols"),
        (sympy.Poly(a * x, x, y), "not a rational number"),
    ],
    ids=str,
)
def test_polynomials_that_are_refused(polynomial, message):
    with pytest.raises(InputError, match=message):
        TRIANGLE.integral(polynomial)


def test_the_coordinates_own_names_come_before_custom_and_a_rings_order():
    second = polynomials({(0, 1): 1}, 2)
    for given in (x, sympy.Poly(x, x, y), flint.fmpq_mpoly_ctx.get(("x", "y"), "lex").gen(0)):
        assert polynomials(given, 2, own_names=["y", "x"]) == second
        assert polynomials(given, 2, ["y", "x"], own_names=["x", "y"]) == second
    assert polynomials(y, 2, own_names=["i", "j"]) == second
    with pytest.raises(InputError, match="x is not among"):
        polynomials(x * y, 2, own_names=["y", "i"])
    with pytest.raises(InputError, match="several coordinates"):
        polynomials(x, 2, own_names=["x", "x"])
