"""Parametric counts, against brute force, closed forms and plain counts."""

import json
import random
import re
import subprocess
import sys
import threading
from fractions import Fraction
from itertools import combinations, product
from math import comb, floor, prod

import pytest

from lattepy import (
    InputError,
    LimitError,
    Monitor,
    OptionError,
    Options,
    Polyhedron,
    UnboundedError,
    VerificationError,
)
from lattepy.counting.barvinok.job import CountingWorker
from lattepy.parametric import cells, chambers, corners, tables
from tests.conftest import ROOT
from tests.faults import FAULTS, inject
from tests.oracles import slack

FORMS = {
    "automatic": {},
    "tables": {"CellFormulas.is_dear": lambda *_: True},
    "cones": {"MOST_RESIDUES": 0, "FEW_RESIDUES": 0},
    "steps": {"MOST_RESIDUES": 0, "FEW_RESIDUES": 0, "FEW_CONES": 0, "CONES_PER_FLOOR": 10**9},
}
TRIANGLE = "3 4\n0 1 0 0\n0 0 1 0\n0 -2 -3 1\n"  # x, y >= 0 and 2x + 3y <= p


@pytest.fixture(params=FORMS)
def form(request, monkeypatch):
    for name, value in FORMS[request.param].items():
        monkeypatch.setattr(f"lattepy.parametric.cells.{name}", value)


class Family:
    """Rows (b, *a, *c) for b + <a, x> + <c, p>."""

    def __init__(self, parameters, rows, equations=()):
        self.parameters, self.rows, self.equations = parameters, rows, equations
        self.dimension = len(rows[0]) - 1 - parameters
        self.polyhedron = Polyhedron.from_inequalities(rows, equations)

    def formula(self, **how):
        return self.polyhedron.parametric_count(self.parameters, **how)

    def count(self, point):
        d = self.dimension
        rows, equations = (
            [[slack([row[0], *row[d + 1 :]], point), *row[1 : d + 1]] for row in part]
            for part in (self.rows, self.equations)
        )
        return Polyhedron.from_inequalities(rows, equations, dimension=d).count()

    def brute_force(self, point, size):
        return sum(
            all(slack(row, x + point) >= 0 for row in self.rows)
            and not any(slack(row, x + point) for row in self.equations)
            for x in product(range(-size, size + 1), repeat=self.dimension)
        )


def random_family(seed, dimensions=(1, 2, 2, 3), size=3):
    """A simplex with cuts. Among them are equations, slabs, and rows on the parameters alone."""
    draw = random.Random(seed)
    d, k = draw.choice(dimensions), draw.choice((1, 1, 2, 2, 3))
    cone, size = draw.random() < 0.3, draw.choice((1, size))

    def numbers(count, size=size):
        return [
            draw.choice((0, draw.randint(-size, size), draw.randint(-size, size)))
            for _ in range(count)
        ]

    def row(normal):
        return [0 if cone else draw.randint(-2, 6), *normal, *numbers(k)]

    rows = [row([draw.randint(1, size) * (i == j) for j in range(d)]) for i in range(d)]
    rows.append(row([-draw.randint(1, size) for _ in range(d)]))
    equations = []
    for kind in draw.choices(("cut", "slab", "domain", "equation", "tie"), (8, 3, 2, 2, 1), k=3):
        new = row(numbers(d) if kind in ("cut", "slab", "equation") else [0] * d)
        if draw.random() < 0.7:
            (equations if kind in ("equation", "tie") else rows).append(new)
            if kind == "slab":
                rows.append([draw.randint(0, 4) - new[0], *(-x for x in new[1:])])
    return Family(k, rows, equations)


def grid(parameters):
    size = {1: 12, 2: 4, 3: 2}[parameters]
    return list(product(range(-size, size + 1), repeat=parameters))


def huge_points(count, draw):
    """Far out along the rays from the small points that have a count, and anywhere."""
    points = [p for p in grid(count.parameters) if count(*p)] or grid(count.parameters)
    for _ in range(3):
        first, second = draw.choices(points, k=2)
        factor = draw.getrandbits(100)
        yield tuple(x + factor * (y - x) for x, y in zip(first, second))
        yield tuple(x + factor * y for x, y in zip(first, second))


def isl_values(text, point):
    """Of each piece whose condition holds, by Python's own parser."""
    header, body = re.fullmatch(r"\[(.*?)\] -> \{ (.*) \}\n?", text, re.S).groups()
    names = dict(zip(header.split(", "), point, strict=True)) | {"F": Fraction, "floor": floor}
    code = re.sub(r"\b\d+", r"F(\g<0>)", body).replace("^", "**")
    pieces = [p.partition(":") for p in code.replace("mod", "%").replace(" = ", " == ").split(";")]
    return [eval(x.strip(), names) for x, _, where in pieces if eval(where or "1", names)]


def json_values(pieces, point):
    def value(row):
        return slack([*map(int, row)], point)

    def formula(steps, terms, **_):
        floors = [
            sum(int(x["weight"]) * (value(x["form"]) // int(x["denominator"])) for x in step)
            for step in steps
        ]
        return sum(
            Fraction(term["coefficient"])
            * prod(map(pow, point, term["powers"]))
            * prod(floors[k] ** e for k, e in term["steps"])
            for term in terms
        )

    return [
        formula(**piece["formula"])
        for piece in pieces
        if all(value(row) >= 0 for row in piece["inequalities"])
        and not any(map(value, piece["equations"]))
        and not any(value(c["row"]) % int(c["modulus"]) for c in piece["congruences"])
    ]


def check(family, seed):
    count, points = family.formula(), grid(family.parameters)
    points += huge_points(count, random.Random(seed))
    assert count(points) == [family.count(point) for point in points]
    return count


@pytest.mark.parametrize("seed", range(12))
def test_random_families_match_plain_counts(seed, form):
    for k in range(3):
        check(random_family(3 * seed + k), seed)


@pytest.mark.parametrize("bits", [0, 6])
def test_numbers_beyond_the_kernel(bits, word_bits, form):
    word_bits(bits)
    check(Family(1, [[0, 1, 0, 0], [1, 0, 3, 0], [1, -7, -5, 1], [9, 5, -11, 2]]), bits)


def test_long_periods_and_long_constants():
    a, b, c = 10**20 + 39, 3**40, 7**60
    count = check(Family(2, [[c, 1, 0, 0, 0], [0, 0, 1, 0, -1], [-c, -a, -b, 1, 0]]), 0)
    assert len(str(count)) < 100_000


@pytest.mark.parametrize("seed", range(40))
def test_text_and_json_are_the_same_disjoint_pieces(seed):
    count = random_family(seed, (1, 2)).formula()
    text, pieces = str(count), json.loads(json.dumps([p.as_json() for p in count.pieces]))
    for point in random.Random(seed).sample(grid(count.parameters), 12):
        for values in isl_values(text, point), json_values(pieces, point):
            assert values == [count(*point)] or values == [] == [0][: count(*point)]


@pytest.mark.parametrize("seed", range(30))
def test_one_chamber_is_the_piece_at_its_point(seed):
    family = random_family(seed)
    count = family.formula()
    points = sorted(grid(family.parameters), key=lambda p: (not count(*p), hash(p)))
    for point in *points[:4], points[-1]:
        one = family.formula(chamber=point)
        assert isl_values(str(one), point) == [one(*point)] == [family.count(point)]
        inside = [other for other in points if json_values([one.pieces[0].as_json()], other)]
        assert one(inside) == count(inside)


def test_brute_force_on_walls_and_empty_fibres(form):
    rows = [
        [0, 1, 0, 0, 0],
        [0, 0, 1, 0, 0],
        [0, -1, -2, 1, 0],
        [0, -3, -1, 0, 1],
        [2, 1, -1, 0, 0],
    ]
    family, points = Family(2, rows), list(product(range(-1, 9), repeat=2))
    assert family.formula()(points) == [family.brute_force(point, 4) for point in points]


def tables_family(m, n):
    cells, k = list(product(range(m), range(n))), m + n
    sums = [[cell[0] == i for cell in cells] for i in range(m)]
    sums += [[cell[1] == j for cell in cells] for j in range(n)]
    equations = [[0, *a, *(-(i == j) for j in range(k))] for i, a in enumerate(sums)]
    return Family(k, [[0, *(x == cell for x in cells), *[0] * k] for cell in cells], equations)


def test_tables_have_their_known_chambers_and_polynomials():
    count = tables_family(2, 3).formula()
    assert len(count.pieces) == 18
    assert "floor" not in str(count)
    assert count([(2, 1, 1, 1, 1), (2, 2, 1, 1, 1)]) == [3, 0]
    n = 10**9
    macmahon = comb(n + 2, 2) + 3 * comb(n + 3, 4)
    assert tables_family(3, 3).formula(chamber=[n] * 6)(*[n] * 6) == macmahon


def test_one_chamber_visits_no_other(monkeypatch):
    monkeypatch.setattr(chambers.Complex, "beyond", None)
    count = tables_family(2, 4).formula(chamber=(9, 8, 1, 3, 6, 7))
    with pytest.raises(InputError, match="outside"):
        count(1, 16, 1, 3, 6, 7)


def test_degenerate_vertices_give_weyls_formula():
    """Gelfand-Tsetlin patterns with four rows."""
    places = [(i, j) for i in range(4) for j in range(i + 1)]
    pairs = [
        (a, b) for i, j in places[:6] for a, b in (((i + 1, j), (i, j)), ((i, j), (i + 1, j + 1)))
    ]
    count = Family(4, [[0, *((x == a) - (x == b) for x in places)] for a, b in pairs]).formula()
    for top in (9, 4, 4, -2), (0, 0, 0, 0), (10**20, 77, 5, 1):
        weyl = prod(Fraction(top[i] - top[j], j - i) + 1 for i, j in combinations(range(4), 2))
        assert count(*top) == weyl
    assert len(count.pieces) == 1


@pytest.mark.parametrize("period", [2, 12, 101, 1000])
def test_a_period_that_collapses_leaves_a_polynomial(period):
    """McAllister and Woods's triangle (0, 0), (1, (D - 1) / D), (D, 0), dilated."""
    rows = [[0, 0, 1, 0], [0, period - 1, -period, 0], [0, -1, -period, period]]
    (piece,) = Family(1, rows).formula().pieces
    assert not piece.formula.steps
    assert [2 * piece.formula(n) for n in range(3)] == [2, 2 * period + 2, 6 * period]


@pytest.mark.parametrize(
    ("parameters", "rows", "equations", "text"),
    [
        (1, [[0, 1, 0]], [[1, 2, -1]], "1 : (p0 + 1) mod 2 = 0 and p0 >= 1"),
        (2, [[0, 1, 0, 0], [0, -1, 1, 0]], [[0, 0, 2, -1]], "p0 + 1 : p1 = 2*p0 and p0 >= 0"),
        (1, [[0, 2, -1], [1, -2, 1]], [], "1"),
        (1, [[-3, 1]], [], "1 : p0 >= 3"),
        (
            1,
            [[0, 1, 0], [9, -9, 1], [25, -9, -1], [0, 0, 1], [8, 0, -1]],
            [],
            "2 : p0 >= 0 and p0 <= 8",
        ),
        (1, [[-1, 1, -1], [0, -1, 1]], [], "0"),
        (1, [[0, 1, 0]], [[1, 2, 2]], "0"),
        (1, [[0, 1, 0], [0, -8, 1], [-9, 0, 1], [14, 0, -1]], [], "2 : p0 >= 9 and p0 <= 14"),
    ],
)
def test_conditions(parameters, rows, equations, text):
    assert str(Family(parameters, rows, equations).formula()).endswith(f"-> {{ {text} }}")


def test_a_polytope_given_by_its_vertices():
    count = Polyhedron.from_vertices([(0, 0), (4, 2), (0, 4)]).parametric_count(1)
    assert count(range(-1, 6)) == [0, 1, 3, 5, 3, 1, 0]
    assert Polyhedron.from_vertices([], [(0, 1)]).parametric_count(1).pieces == []


def knapsack(*weights):
    signs = [[0, *(i == j for j in range(len(weights))), 0] for i in range(len(weights))]
    return Family(1, [*signs, [0, *(-a for a in weights), 1]])


def test_threads_share_the_tables(monkeypatch):
    monkeypatch.setattr("lattepy.execution.runner.FIRST_SLICE", 0)
    monkeypatch.setattr(cells.CellFormulas, "is_dear", lambda *_: True)
    advance, threads = CountingWorker.advance, set()
    monkeypatch.setattr(
        CountingWorker, "advance", lambda *a: threads.add(threading.get_ident()) or advance(*a)
    )
    family = knapsack(301, 23, 17, 5)
    alone = family.formula(options=Options(threads=1))
    assert threads == {threading.get_ident()}
    assert str(family.formula(options=Options(threads=2))) == str(alone)
    assert len(threads) > 1
    assert alone(10**12) == family.count([10**12])


@pytest.mark.parametrize("fault", FAULTS)
def test_a_lost_or_doubled_unit_is_caught(fault, monkeypatch):
    inject(monkeypatch, fault)
    with pytest.raises(VerificationError, match="unit"):
        knapsack(2, 3, 5).formula()


def test_a_lost_vertex_is_caught(monkeypatch, form):
    chamber = chambers.Complex.chamber
    monkeypatch.setattr(
        chambers.Complex,
        "chamber",
        lambda self, some: chamber(self, some - {max(some, key=sorted)}),
    )
    with pytest.raises(VerificationError, match="poles"):
        knapsack(2, 3).formula(chamber=[9])


def test_a_wrong_table_is_caught(monkeypatch):
    roots = tables.Tabulation.roots
    monkeypatch.setattr(
        tables.Tabulation,
        "roots",
        lambda *a: (c._replace(family=c.family._replace(slope=3**99)) for c in roots(*a)),
    )
    with pytest.raises(VerificationError, match="add up"):
        knapsack(2, 3).formula()


def test_a_form_that_vanishes_is_replaced(monkeypatch):
    monkeypatch.setattr(cells.CellFormulas, "is_dear", lambda *_: True)
    monkeypatch.setattr(tables, "least_generic_form", lambda _, d: [1] + [0] * (d - 1))
    check(knapsack(2, 3, 7), 0)


def test_a_monitor_can_stop_the_walk(monkeypatch):
    class Impatient(Monitor):
        wants_progress = True

        def progress(self, done, seconds_left):
            raise KeyboardInterrupt

    monkeypatch.setattr("lattepy.execution.runner.REPORT_SECONDS", 0)
    monkeypatch.setattr(corners.VertexCones, "__init__", None)
    with pytest.raises(KeyboardInterrupt):
        tables_family(3, 3).formula(monitor=Impatient())


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ("count.MOST_PIECES", "chambers"),
        ("summation.MOST_FORMULA_TERMS", "terms"),
        ("cells.MOST_FORMULA_CONES", "cones"),
    ],
)
def test_limits(limit, message, monkeypatch):
    monkeypatch.setattr(f"lattepy.parametric.{limit}", 10)
    with pytest.raises(LimitError, match=message):
        tables_family(2, 3).formula()


GREEDY = {
    "cones": "knapsack(*(a * 10**k for k in range(5) for a in (1, 2, 5))).formula(options=small)",
    "one expansion": """
rows = [[0, *unit(k, 12), *[0] * 12] for k in range(12)] + [[0, *[-1] * 12, *[1] * 12]]
Family(12, rows).formula(options=small)""",
    "a product": """
rows = [[0, *unit(k, 22, -1), *unit(k, 22)] for k in range(22)]
Family(22, rows + [[-3, *unit(k, 44)] for k in range(22)]).formula(options=small)""",
    "a nested sum": """
rows = [[0, *unit(0, 9)], [0, -1, *[1] * 8]]
union_formula([(Inequalities(9, rows), {(20, *[0] * 8): 1})], "abcdefgh", Runner(small))""",
}


@pytest.mark.skipif(sys.platform != "linux", reason="the peak is read from /proc")
@pytest.mark.parametrize("kind", GREEDY)
def test_a_long_formula_stays_within_the_memory_budget(kind):
    """A program has no watchdog, as the executables have."""
    program = f"""
import re, resource
from tests.test_parametric_sums import Family, Inequalities, LimitError, Options, Runner
from tests.test_parametric_sums import union_formula
from tests.test_parametric import knapsack
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) >> 10
unit = lambda k, n, x=1: [x * (j == k) for j in range(n)]
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
small, before = Options(memory=2**20, threads=1), peak()
try:
    exec({GREEDY[kind]!r})
except LimitError as error:
    print(peak() - before, error)
"""
    output = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT)
    growth, message = output.decode().split(" ", 1)
    assert int(growth) < 100
    assert "needs more memory" in message


def test_cones_whose_expansion_would_be_too_long_are_not_multiplied_out(monkeypatch):
    monkeypatch.setattr(cells, "MOST_RESIDUES", 0)
    monkeypatch.setattr(cells, "MOST_PRODUCTS", 5)
    family = knapsack(3, 5, 7)
    assert any(len(step) > 1 for piece in family.formula().pieces for step in piece.formula.steps)
    check(family, 0)


def test_bad_calls():
    family = knapsack(2, 3)
    count = family.formula()
    for arguments in (), (1, 2), (Fraction(1, 2),), (1.5,), ([(1, 2)],), ("12",):
        with pytest.raises(InputError):
            count(*arguments)
    for parameters in 0, 4, -1, 1.5:
        with pytest.raises(InputError, match=r"parameters|integer"):
            family.polyhedron.parametric_count(parameters)
    for options in Options("enumerate"), Options(maxdet=5), Options(checkpoint="saved"):
        with pytest.raises(OptionError):
            family.formula(options=options)
    for rows in [[0, 1, -1]], [[0, 0, 1]], [[0, 1, 1, 0], [0, -1, -1, 1]]:
        with pytest.raises(UnboundedError):
            Family(1, rows).formula()


def test_the_command(folder):
    folder.write("family", TRIANGLE)
    wanted = [knapsack(2, 3).brute_force((p,), 7) for p in range(14)]
    for flags in "--parameters=1", "--param 1 --chamber=5":
        result = folder.run(f"count {flags} family")
        assert [isl_values(result.stdout, [p]) for p in range(14)] == [[n] for n in wanted]
    result = folder.run("count --json --parameters=1 family")
    assert json_values(json.loads(result.stdout)["pieces"], [13]) == wanted[13:]
    result = folder.run("count --quiet --parameters=1 --chamber=-3 family")
    assert (result.stdout, result.stderr) == ("[p0] -> { 0 : p0 = -3 }\n", "")
    assert not folder.new_files()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--parameters=4 family", "from 1 to that of the variables, 3"),
        ("--parameters=two family", "--parameters: "),
        ("--chamber=1 family", "needs --parameters"),
        ("--parameters=1 --chamber=1,2 family", "as many numbers"),
        ("--parameters=1 --chamber=1/2 family", "not an integer"),
        ("--parameters=2 --chamber=1, family", "--chamber: "),
        ("--parameters=1 --h-star family", "no other result"),
        ("--parameters=1 --interior family", "--interior"),
        ("--parameters=1 --dual family", "own algorithm"),
        ("--parameters=1 --json open", "unbounded"),
    ],
)
def test_the_command_refuses(flags, message, folder):
    folder.write("family", TRIANGLE)
    folder.write("open", "1 3\n0 1 -1\n")
    result = folder.run(f"count --quiet {flags}", status=1)
    assert result.stdout == ""
    assert message in result.stderr
    assert result.stderr.count("\n") == 1
