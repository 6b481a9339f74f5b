"""SMT-LIB scripts, judged by z3 point by point."""

import copy
import random
from fractions import Fraction
from itertools import product
from math import comb, factorial, perm, prod

import pytest
import z3

from lattepy import InputError, LimitError, Monitor, Options, Set, UnboundedError
from lattepy.sets import formula_sets, pieces, search

RULES = [search.ByAtoms, search.ByValues, search.ByClauses]


def script(body, ints="", bools="", reals=""):
    kinds = (("Int", ints), ("Real", reals), ("Bool", bools))
    names = ((name, sort) for sort, each in kinds for name in each.split())
    return "".join(f"(declare-const {name} {sort})\n" for name, sort in names) + body


def numbered(n):
    return " ".join(f"x{k}" for k in range(n))


def numeral(k):
    return str(k) if k >= 0 else f"(- {-k})"


class Writer:
    """Random formulas with every operator."""

    def __init__(self, seed, numbers, bools):
        self.rng, self.numbers, self.bools = random.Random(seed), numbers.split(), bools.split()

    def term(self, depth):
        pick, k = self.rng.choice, numeral(self.rng.choice([-3, -2, 2, 3, 4]))
        if depth <= 0:
            return pick([*self.numbers * 2, numeral(self.rng.randint(-3, 3))])
        a, b, c = self.term(depth - 1), self.term(depth - 2), self.formula(depth - 2)
        compound = [f"(div {a} {k})", f"(mod {a} {k})", f"(abs {a})", f"(ite {c} {a} {b})"]
        linear = [f"(+ {a} {b})", f"(- {a} {b} 1)", f"(* {k} {a})", f"(- {a})", a, f"(f {a} {c})"]
        order = pick(["<", "<=", ">", ">="])
        compound += [f"(ite ({order} {a} {b}) {a} {b})", f"(ite ({order} {b} {a}) {a} {b})"]
        return pick([*compound, *linear, *linear, f"(ite {pick(self.bools)} (+ {a} {k}) {a})"])

    def formula(self, depth):
        pick = self.rng.choice
        if depth < 0 or self.rng.random() < 0.1:
            return pick(self.bools)
        if depth == 0:
            operator = pick(["<", "<=", "=", "distinct", "distinct", ">", ">="])
            terms = (self.term(pick([0, 0, 1, 1, 2]) - 1) for _ in range(pick([2, 2, 2, 3])))
            return f"({operator} {self.term(pick([0, 1, 1]))} {' '.join([*terms][1:])})"
        a, b, c = (self.formula(self.rng.randrange(depth)) for _ in range(3))
        x, y = self.numbers[:2]
        return pick(
            [f"(or {a} {b} {c})", f"(or {a} {b})", f"(and {a} {b})", f"(not {a})"] * 2
            + [f"({operator} {a} {b} {c})" for operator in ("xor", "=>", "=", "ite")]
            + [f"(distinct {a} {b})", f"(let (({x} {y}) ({y} {x})) {a})", self.comparison()]
        )

    def comparison(self):
        return f"(<= {self.term(2)} {self.term(0)})"

    def assertions(self):
        return "".join(f"(assert {self.formula(3)})\n" for _ in range(self.rng.randint(1, 3)))


class GridWriter(Writer):
    """Its lines are x = k and x ± y = k, so it is constant on each quarter of a unit square."""

    def term(self, depth):
        pick, k = self.rng.choice, numeral(2 * self.rng.randint(-1, 1))
        if depth <= 0:
            return pick([*self.numbers * 2, k])
        a, b, c = self.term(depth - 1), self.term(depth - 2), self.formula(depth - 2)
        extreme = f"(ite ({pick('<>')} {a} {b}) {a} {b})"
        return pick([extreme, f"(+ {a} {k})", f"(- {a})", f"(abs {a})", f"(ite {c} {a} {b})"])


def solutions(text, variables, points):
    """Those of the points that z3 takes for models."""
    formula, found = z3.And(*z3.parse_smt2_string(text)), []
    for point in points:
        model = z3.Model()
        for variable, x in zip(variables, point):
            value = z3.BoolVal(bool(x)) if z3.is_bool(variable) else variable.sort().cast(x)
            model.update_value(variable, value)
        if z3.is_true(model.eval(formula)):
            found.append(point)
    return found


def with_each_rule(monkeypatch):
    """All rules in turns, and then each alone."""
    yield
    for rule in RULES:
        with monkeypatch.context() as patch:
            patch.setattr(formula_sets, "candidates", lambda *given, rule=rule: [rule(*given)])
            yield


@pytest.mark.parametrize("seed", range(10))
def test_counts_sums_points_and_projections_of_random_scripts(seed, monkeypatch):
    body = "(define-fun f ((x Int) (q Bool)) Int (ite q (+ x y) x))\n"
    text = script(body + Writer(seed, "x y z", "p q").assertions(), "x y z", "p q")
    box = product(*[range(-2, 2)] * 3, (0, 1), (0, 1))
    wanted = solutions(text, [*z3.Ints("x y z"), *z3.Bools("p q")], box)
    found = Set(text, bits=2)
    for _ in with_each_rule(monkeypatch):
        assert found.count() == len(wanted)
    assert sorted(found.points()) == wanted
    weight = {(2, 0, 0, 1, 0): 3, (0, 1, 0, 0, 0): Fraction(1, 2), (0,) * 5: 7}
    assert found.sum(weight) == sum(3 * x * x * p + Fraction(y, 2) + 7 for x, y, _, p, _ in wanted)
    if seed % 5 == 0:
        power = [(1, [(3, (1, 0, -2, 1, 0))])]
        assert found.sum(power) == sum((x - 2 * z + p) ** 3 for x, _, z, p, _ in wanted)
        assert {*found.project(["z", "x"]).points()} == {(z, x) for x, _, z, _, _ in wanted}
        counts = found.project([0, 1, 2, 3]).parametric_count(2)
        for z, p in product(range(-3, 3), (0, 1)):
            assert counts(z, p) == len({point[:2] for point in wanted if point[2:4] == (z, p)})


@pytest.mark.parametrize("seed", range(6))
def test_volumes_and_integrals_of_random_scripts(seed, monkeypatch):
    bounds = "(assert (< (- 3) x 3)) (assert (<= (abs y) 2))"
    text = script(bounds + GridWriter(seed, "x y", "p").assertions(), reals="x y", bools="p")
    quarters = [(Fraction(a, 6), Fraction(b, 6)) for a, b in ((1, 3), (5, 3), (3, 1), (3, 5))]
    grid = product(range(-3, 3), range(-2, 2), quarters, (0, 1))
    centroids = [(x + a, y + b, p) for x, y, (a, b), p in grid]
    wanted = solutions(text, [*z3.Reals("x y"), z3.Bool("p")], centroids)
    found = Set(text)
    for _ in with_each_rule(monkeypatch):
        assert found.volume() == Fraction(len(wanted), 4)
    moment = sum(x - 3 * y for x, y, _ in wanted) / Fraction(4)
    assert (
        found.integral({(1, 0): 1, (0, 1): -3}) == found.integral([(1, [(1, (1, -3))])]) == moment
    )


@pytest.mark.parametrize("seed", range(12))
def test_random_disequalities(seed, monkeypatch):
    """In few directions, so that many are parallel, and some lie next to the bounds."""
    rng = random.Random(seed)
    forms = [[rng.choice([-3, -2, 0, 0, 1, 2]) for _ in "xyz"] for _ in range(4)] + [[0, 1, 0]]
    holes = [(rng.choice(forms), rng.randint(-4, 3)) for _ in range(rng.randint(4, 20))]
    terms = [" ".join(f"(* {numeral(a)} {x})" for a, x in zip(form, "xyz")) for form, _ in holes]
    first, *rest = (f"(distinct (+ {term}) {numeral(c)})" for term, (_, c) in zip(terms, holes))
    body = f"(assert (and {' '.join(rest)} (or {first} (< (mod (+ x z) 3) 1))))"
    wanted = []
    for x, y, z in product(range(-4, 4), repeat=3):
        avoids, *others = (a * x + b * y + c * z != d for (a, b, c), d in holes)
        wanted += [x] * (all(others) and (avoids or (x + z) % 3 < 1))
    found = Set(script(body, "x y z"), bits=3)
    assert found.sum({(2, 0, 0): 1}) == sum(x * x for x in wanted)
    for _ in with_each_rule(monkeypatch):
        assert found.count() == len(wanted)


@pytest.mark.parametrize(
    ("body", "count"),
    [
        ("", 2 * 16),
        ("(assert false)", 0),
        ("(assert (= x -5)) (check-sat) (get-model) (get-value (x)) (exit) (assert false) (", 2),
        ("(assert (! (> |x| 0) :named big)) (assert (= p big))", 7),
        ("(assert ((_ divisible 3) x)) (assert p)", 5),
        ("(assert (< (/ x 2) 1.25))", 2 * 11),
        ("(assert (is_int (/ (to_real x) 4)))", 2 * 4),
        ("(assert (= (to_int (/ x 3)) (- 1)))", 2 * 3),
        ("(define-sort N () Int) (define-const k N (* 2 3)) (assert (>= (* k x) k))", 2 * 7),
        ("(set-info :f1.smt2) (set-info :source | a ; ( | ) (assert p) ; (assert false)", 16),
        ('(set-info :a 5" :-)) (echo "(assert ""false)") (assert p)', 16),
        ("(set-info :status sat\n(assert p)", 16),
        ("(set-info :status sat\n  (assert p)", 16),
        ("(set-info :status sat (assert p)", 16),
        ("(assert (let ((|1| 9)) (= x 1)))", 2),
        ("(set-info :source a;b)\n(assert p)", 16),
        ("(declare-const |a b| Bool) (assert (implies |a b| p))", 3 * 16),
    ],
)
def test_the_language(body, count):
    assert Set(script(body, "x", "p"), bits=4).count() == count


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("(assert (> (* x y) 0))", "nonlinear"),
        ("(assert (> (mod x y) 0))", "nonlinear"),
        ("(assert (> (div x 0) 0))", "divides by zero"),
        ("(assert (> w 0))", "'w' is an unknown name"),
        ("(assert (sin x))", "'sin' is an unknown function"),
        ("(assert (x 1))", "takes no arguments"),
        ("(declare-const v (_ BitVec 8))", "sort '\\(_ BitVec 8\\)' is not supported"),
        ("(declare-fun g (Int) Int)", "not declared"),
        ("(declare-const x Int)", "in use"),
        ("(push 1)", "command 'push' is not supported"),
        ("(check-sat-assuming (p))", "not supported"),
        ("(set-info :a) (asert false)", "'asert' is not supported"),
        ("(assert (exists ((v Int)) (= x v)))", "quantifiers"),
        ("(assert x)", "expected a formula"),
        ("(assert (and x p))", "takes formulas"),
        ("(assert (< x p))", "takes numbers"),
        ("(assert (= x p))", "one sort"),
        ("(assert (not p p))", "takes 1 arg"),
        ("(assert (> x 1)", "never closed"),
        ("assert p)", "expected a command"),
        ("(assert p))", "expected a command"),
        ("(assert (= x 1.2.3))", "not a number"),
        ("(assert (let ((a 1) (a 2)) p))", "bound twice"),
        ("(assert (and (let ((a p)) a) a))", "unknown name"),
        ("(define-fun g ((a Int)) Int (g a)) (assert (= (g 1) 1))", "recursive"),
        ("(declare-const r Real)", "'r' has the sort Real.*use integrate"),
        ("(declare-const r Real) (assert (is_int r))", "not supported on terms with Real"),
        ("(assert" + " (not" * 100, "nested beyond the limit"),
        ("(assert (let ((a 9))" + " (let ((a (* a a)))" * 30 + " p" + ")" * 32, "limit of .* bits"),
    ],
    ids=lambda value: value[:30],
)
def test_bad_input_is_refused_with_its_line(body, cause, monkeypatch):
    monkeypatch.setattr("lattepy.sets.smtlib_syntax.MOST_SMT_NESTING", 100)
    monkeypatch.setattr("lattepy.sets.smtlib_operators.MOST_BITS", 1000)
    with pytest.raises(InputError, match=f"^<text>:4: .*{cause}"):
        Set(script(body, "x y", "p").replace("Bool)", "Bool) (set-info :a)"), bits=2).count()


def test_functions_that_double_are_refused(monkeypatch):
    monkeypatch.setattr("lattepy.sets.smtlib.MOST_SMT_EXPANSION", 1000)
    body = "(define-fun f0 ((a Int)) Int a)" + "".join(
        f"(define-fun f{k + 1} ((a Int)) Int (+ (f{k} (* 2 a)) (f{k} (+ (* 2 a) 1))))"
        for k in range(40)
    )
    with pytest.raises(InputError, match="expand beyond the limit"):
        Set(script(body + "(assert (= (f40 x) 0))", "x"))


@pytest.mark.parametrize(
    ("body", "outcome"),
    [
        ("(assert (<= 0 x 3)) (assert (<= 0 z 3)) (assert (> y x))", "y"),
        ("(assert (= x y 1))", "z"),
        ("(assert (= x z 1)) (assert (= (mod y 2) 0))", "y"),
        ("(assert (= x 1)) (assert (<= 1 (- (* 3 y) (* 6 z)) 3))", "y"),
        ("(assert (<= 1 (- (* 3 y) (* 6 z)) 2))", 0),
        ("(assert (= (+ x y) (* 2 z))) (assert (= (mod (- x y) 2) 1))", 0),
        ("(assert (< 0 (+ x y) 2)) (assert (< (- 1) (- x y) 1))", 0),
        ("(assert (= y z 0)) (assert (or (= x 1) (= x 2)))", 2),
        ("(assert (= y z 0)) (assert (= y (* 0 x))) (assert (< (abs x) 9))", 17),
    ],
)
def test_an_infinite_count_names_a_variable_unless_there_is_no_point(body, outcome):
    found = Set(script(body, "x y z"))
    for answer in (found.count, lambda: len([*found.points()]), lambda: found.sum(1)):
        if isinstance(outcome, int):
            assert answer() == outcome
        else:
            with pytest.raises(UnboundedError, match=f"'{outcome}' is unbounded"):
                answer()


def test_an_infinite_cell_beside_an_empty_block_ends_no_search(monkeypatch):
    never = "(and (distinct y z) (distinct (+ y z) 1))"
    body = f"(assert (<= 0 y 1)) (assert (<= 0 z 1)) (assert (or (<= 0 x 4) {never}))"
    for _ in with_each_rule(monkeypatch):
        assert Set(script(body, "x y z")).count() == 5 * 4


def test_a_sum_that_cancels_does_not_hide_an_infinite_factor():
    with pytest.raises(UnboundedError, match="'y'"):
        Set(script("(assert (<= (- 1) x 1))", "x y")).sum({(1, 0): 1})


def test_what_is_flat_has_no_volume_even_if_it_is_unbounded():
    assert Set(script("(assert (= x y))", reals="x y")).volume() == 0
    rows = "(assert (<= x y z x)) (assert (<= w (+ x y)))"
    assert Set(script(rows, reals="x y z w")).volume() == 0
    with pytest.raises(UnboundedError, match="'y'"):
        Set(script("(assert (< 0 x 1))", reals="x y")).volume()


def test_boolean_variables_alone_have_no_volume():
    with pytest.raises(InputError, match=r"'p' has the sort Bool.*use count"):
        Set(script("(assert (<= (+ (ite p 1 0) (ite q 1 0)) 1))", bools="p q")).volume()


def test_a_copy_has_the_same_solutions():
    assert copy.deepcopy(Set(script("(assert false)", "x"))).count() == 0


def test_a_formula_has_names_that_isl_reads():
    found = Set(
        script("(assert (< |a b| x floor))", "x floor").replace(
            "(assert", "(declare-const |a b| Int) (assert"
        )
    )
    assert found.parametric_count(2).names == found.project([1, 2]).variables == ("floor_", "a_b")


def test_holes_and_floors_make_no_further_cells():
    def count(body, ints):
        monitor = Monitor()
        value = Set(script(f"(assert (and {body}))", ints), bits=32).count(monitor=monitor)
        assert not any("pieces" in method for method in monitor.methods)
        return value

    assert count(" ".join(f"(distinct (- x y) {k})" for k in range(300)), "x y") == 2**64 - sum(
        2**32 - k for k in range(300)
    )
    lines = " ".join(f"(distinct (* 2 x) (* {2 * k + 3} y))" for k in range(20))
    assert count(f"{lines} (<= 1 x 1000) (<= 1 y 1000)", "x y") == 1000**2 - sum(
        1000 // (2 * k + 3) for k in range(20)
    )
    primes = (2, 3, 5, 7, 11, 13)
    coprime = " ".join(f"(distinct (mod x {p}) 0)" for p in primes)
    assert count(f"{coprime} (<= 1 x {prod(primes)})", "x") == prod(p - 1 for p in primes)


def test_structure_spares_the_normal_form():
    n, size = 30, 2**32
    chain = "".join(f"(assert (distinct x{k} x{k + 1}))" for k in range(n - 1))
    assert Set(script(chain, numbered(n)), bits=32).count() == size * (size - 1) ** (n - 1)
    different = f"(assert (distinct {numbered(12)}))"
    assert Set(script(different, numbered(12)), bits=32).count() == perm(size, 12)
    ones = " ".join(f"(ite x{k} 1 0)" for k in range(n))
    assert Set(script(f"(assert (= (+ {ones}) 20))", bools=numbered(n))).count() == comb(n, 20)
    pairs = "".join(f"(assert (or (< x{k} x{k + 1}) (= x{k} 0)))" for k in range(0, n, 2))
    assert Set(script(pairs, numbered(n)), bits=3).count() == (28 + 5) ** 15


def test_nested_maxima_make_few_cells():
    n, body = 20, "(define-fun max ((a Int) (b Int)) Int (ite (> a b) a b))"
    greatest = "".join(f"(max x{k} " for k in range(1, n)) + "x0" + ")" * (n - 1)
    for relation, count in ("<", 9**n), (">=", 16**n - 9**n), ("=", 10**n - 9**n):
        text = script(f"{body} (assert ({relation} {greatest} 1))", numbered(n))
        assert Set(text, bits=4).count() == count


def test_queens():
    n = 6
    rules = "".join(f"(assert (<= 1 x{k} {n}))" for k in range(n)) + "".join(
        f"(assert (distinct {' '.join(f'(+ x{k} {numeral(slope * k)})' for k in range(n))}))"
        for slope in (-1, 0, 1)
    )
    monitor = Monitor()
    assert Set(script(rules, numbered(n))).count(monitor=monitor) == 4
    assert monitor.methods == ["cases by values"]


def test_deep_terms():
    depth = 2000
    lets = "(let ((x (+ x 1))) " * depth + f"(> x {depth})" + ")" * depth
    negations = "(not (and p " * depth + "(> x 3)" + "))" * depth
    assert Set(script(f"(assert {lets}) (assert {negations})", "x", "p"), bits=4).count() == 7 + 4


def tangle(n):
    """Each of n clauses doubles the cells."""
    clauses = (f"(or (< x{k} x{n}) (< (+ x{k} x{n}) 0) (< x{k} (* 3 x{n + 1})))" for k in range(n))
    return script(f"(assert (and {' '.join(clauses)}))", numbered(n + 2))


def test_too_many_cells_are_foreseen_or_met(monkeypatch):
    monkeypatch.setattr(search, "PROBED_AT", (5, 20))
    with pytest.raises(LimitError, match="convex pieces"):
        Set(tangle(24), bits=32).count()
    with pytest.raises(UnboundedError):  # which the first infinite cell shows
        Set(tangle(24)).count()
    monkeypatch.setattr(search, "MOST_SET_PIECES", 3)
    with pytest.raises(LimitError, match="convex pieces"):
        Set(tangle(3), bits=32).count()


def test_a_cache_that_forgets_changes_nothing(monkeypatch):
    monkeypatch.setattr(search, "ITEM_BYTES", 2**60)
    assert Set(script(f"(assert (distinct {numbered(4)}))", numbered(4)), bits=2).count() == 24


@pytest.mark.parametrize("large", [False, True])
def test_pieces_on_threads(large, monkeypatch):
    wanted = Set(tangle(3), bits=10).count(options=Options(threads=1))
    monkeypatch.setattr(pieces, "SAMPLE", 0)
    monkeypatch.setattr(pieces, "LEAST_SHARED", -1)
    if large:
        measure = pieces.Measure.of

        def reporting(self, piece, options, monitor):
            if len(piece.polyhedron.rows) % 2:
                monitor.progress(monitor.statistics, None)
            return measure(self, piece, options, monitor)

        monkeypatch.setattr(pieces.Measure, "of", reporting)
    monkeypatch.setattr(formula_sets, "candidates", lambda *given: [search.ByAtoms(*given)])
    monitor = Monitor()
    assert Set(tangle(3), bits=10).count(options=Options(threads=3), monitor=monitor) == wanted
    assert "pieces as work units" in monitor.methods
    with pytest.raises(UnboundedError):
        Set(tangle(3)).count(options=Options(threads=3))


def test_a_union_of_simplices():
    def simplex(k):
        bounds = " ".join(f"(> x{i} {k if i == 0 else 0})" for i in range(5))
        return f"(and {bounds} (< (+ {numbered(5)}) {k + 2}))"

    text = script(f"(assert (or {' '.join(map(simplex, range(20)))}))", reals=numbered(5))
    assert Set(text).volume() == Fraction(20 * 2**5 - 19, factorial(5))
