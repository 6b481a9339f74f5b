"""Sets in isl's notation and combinations of polyhedra, against brute force."""

import pickle
import random
import re
import sys
import typing
from collections import Counter
from fractions import Fraction
from itertools import product

import flint
import islpy
import pytest
import sympy

from lattepy import (
    InputError,
    LattepyError,
    LimitError,
    OptionError,
    Polyhedron,
    Set,
    UnboundedError,
)
from lattepy.sets import isl_pieces, isl_reader

BOX = range(-3, 4)


def random_condition(rng, names, depth):
    """The same condition for isl and for Python."""

    def affine():
        terms = (f"{rng.choice([-2, -1, 1, 1, 3])}*{x}" for x in rng.sample(names, 2))
        return f"({' + '.join(terms)} + {rng.randint(-3, 3)})"

    a, b, k, kind = affine(), affine(), rng.randint(2, 4), rng.randrange(5)
    if depth == 0:
        return [
            (f"{a} >= 0",) * 2,
            (f"{a} != 0",) * 2,
            (f"{a} mod {k} <= {k - 2}", f"{a} % {k} <= {k - 2}"),
            (f"floor({a}/{k}) <= {b}", f"{a} // {k} <= {b}"),
            (f"min({a}, {names[0]}) < 1",) * 2,
        ][kind]
    if kind == 0 and "e" not in names:
        for_isl, for_python = random_condition(rng, [*names, "e"], depth - 1)
        return f"(exists e : 0 <= e <= 3 and {for_isl})", f"any({for_python} for e in range(4))"
    pairs = zip(*(random_condition(rng, names, rng.randrange(depth)) for _ in range(2)))
    pattern = ["({} or {})", "({} and {})", "({} and not ({}))"][kind % 3]
    return tuple(pattern.format(*pair) for pair in pairs)


@pytest.mark.parametrize("seed", range(8))
def test_random_sets(seed):
    for_isl, for_python = random_condition(random.Random(seed), ["x", "y", "n"], 2)
    holds = eval(f"lambda x, y, n: {for_python}")
    wanted = [point for point in product(BOX, repeat=3) if holds(*point)]
    condition = f"-3 <= x, y, n <= 3 and {for_isl}"
    whole = Set(f"{{ [x, y, n] : {condition} }}")
    assert whole.count() == len(wanted)
    assert sorted(whole.points()) == wanted
    assert whole.sum({(2, 1, 0): 1, (0, 0, 1): 5}) == sum(x * x * y + 5 * n for x, y, n in wanted)
    assert whole.project(["n", 0]).count() == len({(n, x) for x, _, n in wanted})
    family = Set(f"[n] -> {{ [x, y] : {condition} }}")
    relation = Set(f"[n] -> {{ A[x] -> B[y] : {condition} }}")
    counts, images = family.parametric_count(), relation.parametric_count()
    sums, sizes = family.parametric_sum({(1, 0, 1): 1}), Counter((n, x) for x, _, n in wanted)
    for n in range(-4, 5):
        assert counts(n) == family.at(n).count() == sum(point[2] == n for point in wanted)
        assert sums(n) == sum(x * n for x, _, m in wanted if m == n)
        assert [images(n, x) for x in BOX] == [sizes[n, x] for x in BOX]
    assert relation.at(1, 2).count() == sizes[1, 2]


@pytest.mark.parametrize("seed", range(3))
def test_random_unions_of_many_pieces(seed):
    rng, texts, wanted = random.Random(seed), [], set()
    for _ in range(16):
        a, b, k = rng.randint(-9, 6), rng.randint(-9, 6), rng.randint(2, 3)
        for_isl, for_python = rng.choice(
            [
                random_condition(rng, ["x", "y", "n"], 0),
                (f"floor((x + floor((y + n)/2))/{k}) <= y", f"(x + (y + n) // 2) // {k} <= y"),
            ]
        )
        texts.append(f"[x, y] : 0 <= x - n - ({a}) <= 3 and {b} <= y <= {b + 3} and {for_isl}")
        holds = eval(f"lambda x, y, n: {for_python}")
        box = ((a + n + i, b + j, n) for i in range(4) for j in range(4) for n in range(3))
        wanted |= {point for point in box if holds(*point)}
    family = Set(f"[n] -> {{ {'; '.join(texts)} }}")
    assert family.to_isl().as_set().n_basic_set() in isl_pieces.TABULATED
    counts = family.parametric_count()
    for n in range(3):
        assert counts(n) == family.at(n).count() == sum(point[2] == n for point in wanted)


def test_tuples_with_different_names_add_up():
    found = Set(
        "{ A[i] : 0 <= i < 2; B[i] : 0 <= i < 2; A[1]; A[5]; C[[i] -> [j]] : i = j = 7; [] }"
    )
    assert found.count() == 3 + 2 + 1 + 1
    assert {("A", 5), ("B", 0), ("C", 7, 7), ("",)} <= {*found.points()}
    with pytest.raises(InputError, match="different numbers of variables"):
        found.sum({(1,): 1})


def test_names_and_objects():
    found = Set(islpy.Map("[n] -> { S[i, 2] -> A[j] : 0 <= j < i <= n }"))
    assert (found.parameters, found.variables) == (("n", "i", "i1"), ("j",))
    assert found.parametric_count().names == found.parameters
    assert found.at(9, 4, 2).to_isl() == islpy.UnionSet("{ A[j] : 0 <= j < 4 }")
    other = islpy.BasicSet("{ [x] : 0 <= x < 7 }", islpy.Context())
    assert (Set("{ [x] : 5 <= x < 9 }") | other).count() == 9
    assert Set("[n] -> { [n] -> [j] : 0 <= j < n }").at(3, 3).count() == 3
    assert Set("[n] -> { : n > 0 }").parametric_count()([0, 1]) == [0, 1]
    empty = Set("[n] -> { [i] -> [j] : false }")
    assert empty.at(1, 2).count() == empty.parametric_count()(1, 2) == Set("{ }").count() == 0
    assert typing.get_type_hints(Set.union)["return"] is Set


def test_tuples_that_name_their_variables_differently():
    relation = Set("{ S[i, j] -> A[x] : 0 <= x < i; S[j, i] -> B[x] : 0 <= x < 10i }")
    assert relation.parametric_count()(1, 2) == relation.at(1, 2).count() == 21
    with pytest.raises(InputError, match="not clear"):
        Set("{ A[i = 1, j = 2]; B[j = 1, i = 2] }").sum(sympy.Symbol("i"))


def test_pickles():
    found = Set("[n] -> { [i] : 0 <= i < n }").at(5)
    assert found.count() == pickle.loads(pickle.dumps(found)).count() == 5


def test_long_numbers():
    n = 10**5000
    assert Set("[n] -> { [x] : 0 <= x < n and x mod 5 = 1 }").at(n).count() == n // 5


def test_piecewise_polynomials_are_summed():
    text = "[n] -> { [i, j] -> 1/3 * j * floor((i + n)/2) + n^2 : 0 <= j < i < n; [n, n] -> 1 }"
    formula = Set(text).parametric_sum()
    for n in range(7):
        terms = (Fraction((i + n) // 2 * j, 3) + n * n for i in range(n) for j in range(i))
        assert formula(n) == Set(text).at(n).sum() == 1 + sum(terms)
    inner = Set("{ [[i] -> [j]] -> i * floor((j + floor(i/2))/3) : 0 <= j < i }")
    assert (
        inner.at(9).sum() == inner.parametric_sum()(9) == sum(9 * ((j + 4) // 3) for j in range(9))
    )
    with pytest.raises(InputError, match="only be summed"):
        Set(text).at(3).count()


def test_a_polynomial_in_the_sets_own_names():
    j, n = sympy.symbols("j n")
    assert Set("{ [i, j] : 0 <= i < j < 4 }").sum(j**2) == 1 + 2 * 4 + 3 * 9
    assert Set("[n] -> { [j] : 0 <= j < n }").parametric_sum(n * j)(5) == 50
    x, _ = flint.fmpz_mpoly_ctx.get(("x", "y")).gens()
    assert Set("{ [y, x] : 0 <= y < x < 4 }").sum(x) == 14
    point, (x1, _) = (
        Polyhedron.from_vertices([(3, 5)]),
        flint.fmpz_mpoly_ctx.get(("x1", "x2")).gens(),
    )
    assert Set(point).sum(x1) == point.sum(x1) == 3
    assert Set("[n] -> { [j] : 0 <= j < 2 }").parametric_sum((n + j) ** 9)(1) == 1 + 2**9


@pytest.mark.parametrize("seed", range(4))
def test_polyhedra_combine(seed):
    rng = random.Random(seed)
    corners = [[(rng.randint(-9, 9), rng.randint(-9, 9)) for _ in range(4)] for _ in range(3)]
    a, b, c = (Polyhedron.from_vertices(points).dilated(Fraction(1, 2)) for points in corners)
    found, wanted = (Set(a) | b) - c, {*a.points(), *b.points()} - {*c.points()}
    assert sorted(found.points()) == sorted(wanted)
    assert found.count() == len(wanted)
    assert found.project([1]).count() == len({y for _, y in wanted})
    even = Set("{ P[x, y] : x mod 2 = 0 }")
    assert (
        (even & found).count()
        == (found - (a - even) & even).count()
        == sum(x % 2 == 0 for x, _ in wanted)
    )
    areas = [Set(each).volume() for each in (a, b, Set(a) & b)]
    assert a.union(b).volume() == areas[0] + areas[1] - areas[2]
    assert a.difference(b).volume() == areas[0] - areas[2]


def test_polyhedra_take_the_variables_of_a_script():
    script = Set("(declare-const p Bool) (declare-const x Real) (assert (= p (> x 1)))")
    assert (script & Polyhedron.from_vertices([(0,), (3,)])).integral({(1,): 2}) == 9


def test_a_difference_that_is_empty_keeps_its_variables():
    found = Set("{ [x, y] : 0 <= x < y < 3 }")
    assert (found - found).sum({(1, 1): 1}) == (found - found).project([0]).count() == 0


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{ [x] :\n 0 <= x <= n }", "'n' is an unknown name \\(column 12\\)"),
        ("{ [x, y] :\n 0 <= x * y <= 4 }", "nonlinear"),
        ("{ [x, y] :\n x mod y = 0 }", "nonlinear"),
        ("{ [x] :\n x^2 < 9 }", "nonlinear"),
        ("{ [x] : 0 <= x\n and <= 4 }", "column"),
        ("{ [x] : 0 <= x <= 4 }\n{ [7] }", "unexpected '{' after the set"),
        ("# {\n{ [x] : 0 <= x <= 4", "never closed"),
        ("{ [x] :\n 0 <= x <= 4) }", "does not match"),
        ("{ [x] :\n 0 \u2264 x }", "not part of the notation"),
        ("{\n rat: [x] : 0 <= x <= 1 }", "integer sets"),
        ("{ [x] :\n 0 <= x < 1e3 }", "'e3' is an unknown name"),
        ("{ [x] :\n 0 <= x < 1,000 }", "two numbers"),
        ("{ [x] :\n x = " + "1*" * 100_000 + "1 }", "more factors than the limit"),
        ("{ [x] :\n" + "(" * 100_000, "nested beyond the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_input_is_refused_with_its_line(text, cause, capfd):
    with pytest.raises(InputError, match=f"^<text>:2: .*{cause}"):
        Set(text)
    assert capfd.readouterr().err == ""


def test_what_a_set_cannot_answer():
    family = Set("[n] -> { [x, y] : 0 <= x < n and y > x }")
    for question in (family.parametric_count, family.at(3).count, family.at(3).points):
        with pytest.raises(UnboundedError, match="'y' is unbounded"):
            question()
    assert family.at(0).count() == 0
    for question, cause in [
        (family.count, "values for the parameters n"),
        (family.at(0).volume, "no volume"),
        (lambda: family.at(1, 2), "expected 1 parameters"),
        (lambda: family.project(["z"]), "not one of the 2 variables"),
        (Set("{ A[i] -> [0]; B[i] -> [0] }").parametric_count, "several first tuples"),
        (lambda: Set(5), "expected text"),
        (lambda: Set(islpy.Aff("{ [x] -> [(x)] }")), "not a Aff"),
    ]:
        with pytest.raises(InputError, match=cause):
            question()
    with pytest.raises(OptionError, match="SMT-LIB"):
        Set("{ [0] }", bits=8)


def test_a_normal_form_that_explodes_is_refused(monkeypatch):
    monkeypatch.setattr(isl_reader, "READING", 0)
    names = [f"x{k}" for k in range(40)]
    with pytest.raises(LimitError, match="operations of isl"):
        Set(f"{{ [{', '.join(names)}] : {' and '.join(f'{x} != 0' for x in names)} }}")
    assert islpy.DEFAULT_CONTEXT.get_max_operations() == 0
    assert Set("{ [0] }").count() == 1


def test_only_isls_notation_needs_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "islpy", None)
    isl_reader.islpy.cache_clear()
    assert Set("(declare-const p Bool)").count() == 2
    assert (
        Polyhedron.from_vertices([(0,), (2,)]).union(Polyhedron.from_vertices([(5,)])).count() == 4
    )
    with pytest.raises(LattepyError, match=re.escape("lattepy[sets]")):
        Set("{ [0] }")
