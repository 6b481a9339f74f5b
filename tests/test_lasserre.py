"""Lasserre's recursion, against its plain form, the other methods and linear extensions."""

import random
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from math import factorial

import pytest

from lattepy import Monitor, OptionError, Options, Polyhedron
from lattepy.kernel import faces
from tests.oracles import sample
from tests.test_integration_methods import birkhoff

NAME = "Lasserre's recursion"


def plain_volume(rows):
    """The kernel's twin, with no box, no components and no cache. The rows are b + <a, x> >= 0."""
    d, tightest = len(rows[0]) - 1, {}
    for b, *a in rows:
        length = max(map(abs, a), default=0)
        if length:
            direction = tuple(Fraction(x, length) for x in a)
            tightest[direction] = min(
                Fraction(b, length), tightest.get(direction, Fraction(b, length))
            )
        elif b < 0:
            return 0
    total = 0
    for a, b in tightest.items():
        j, own = a.index(max(a, key=abs)), (b, *a)
        others = ([x - c[j] / a[j] * y for x, y in zip((e, *c), own)] for c, e in tightest.items())
        total += b and b * plain_volume([row[: j + 1] + row[j + 2 :] for row in others]) / Fraction(
            d
        )
    return total if d else 1


def random_system(seed):
    """Rows through corners and middles of a box, which are often redundant, flat or empty."""
    rng, d = random.Random(seed), 1 + seed % 3 + (seed % 15 == 14)
    size = rng.choice([1, 1, 3, 2**64])
    widths, rows = [rng.randint(1, 3) * rng.choice([1, size]) for _ in range(d)], []
    for _ in range(rng.randint(0, 5)):
        support = sorted(rng.sample(range(d), rng.randint(1, min(d, 3))))
        terms = [(j, rng.choice([1, -1, 1, -1, 2, -3, size])) for j in support]
        point = [rng.choice([0, w, w // 2]) for w in widths]
        rows.append((rng.choice([0, 0, 1]) - sum(a * point[j] for j, a in terms), terms))
        if factor := rng.choice([0, 0, 0, 1, 2, -1]):
            rows.append(
                (factor * rows[-1][0] + rng.randint(0, 1), [(j, factor * a) for j, a in terms])
            )
    return widths, rows


def dense(widths, rows):
    bounds = [row for j, w in enumerate(widths) for row in ((0, [(j, 1)]), (w, [(j, -1)]))]
    return [[b, *(dict(terms).get(j, 0) for j in range(len(widths)))] for b, terms in rows + bounds]


def by_units(kernel, path):
    """Split each unit that cannot be finished without any budget."""
    if volume := kernel.volume(path, 0):
        return Fraction(*volume)
    return sum(by_units(kernel, [*path, facet]) for facet in kernel.opposite_facets(path))


def test_the_kernel_matches_its_twin():
    """One cache serves all, so a key that fits two different systems would show."""
    memo, volumes = faces.Memo(2**24), []
    for seed in range(300):
        system = random_system(seed)
        volumes.append(plain_volume(dense(*system)))
        assert Fraction(*faces.Lasserre(*system, memo).volume([], 10**9)) == volumes[-1], seed
        assert by_units(faces.Lasserre(*system, faces.Memo(0)), []) == volumes[-1], seed
    assert 50 < volumes.count(0) < 250


def test_paths_and_rows_are_checked():
    kernel = faces.Lasserre([1, 1], [(1, [(0, -1), (1, -1)])], faces.Memo(0))
    for path in ([3], [-1], [0, 1, 0]):
        with pytest.raises(ValueError, match="no such path"):
            kernel.volume(path, 0)
    for terms in ([], [(2, 1)], [(0, 0)]):
        with pytest.raises(ValueError, match="needs terms"):
            faces.Lasserre([1, 1], [(1, terms)], faces.Memo(0))


def test_it_matches_the_other_methods():
    for seed in range(40):
        for polytope in sample(seed).polyhedra():
            assert polytope.volume(method="lasserre") == polytope.volume(method="descent"), seed
    assert birkhoff(4).volume(method="lasserre") == Fraction(11, 11340)
    cross = Polyhedron.from_inequalities([3, *signs] for signs in product((1, -1), repeat=4))
    assert cross.volume(method="lasserre") == Fraction(6**4, 24)


def order(n, density, seed):
    """The rows of a random order's polytope, and its volume from the linear extensions."""
    rng = random.Random(seed)
    pairs = [pair for pair in combinations(range(n), 2) if rng.random() < density]
    below = [{i for i, j in pairs if j == k} for k in range(n)]

    @cache
    def extensions(left):
        return sum(extensions(left - {k}) for k in left if not below[k] & left) if left else 1

    rows = [[0, *((k == j) - (k == i) for k in range(n))] for i, j in pairs]
    return rows + dense([1] * n, []), Fraction(extensions(frozenset(range(n))), factorial(n))


def disguised(rows, seed):
    """Shuffled, reflected and moved by fractions, among implied rows with long coefficients."""
    rng, n = random.Random(seed), len(rows[0]) - 1
    for _ in range(10):
        weights = rng.choices([1, 2, 5000], k=3)
        chosen = zip(*rng.sample(rows, 3))
        rows = [*rows, [sum(w * x for w, x in zip(weights, column)) for column in chosen]]
    places, signs = rng.sample(range(n), n), rng.choices([1, -1], k=n)
    move = [
        Fraction(rng.randint(-(10**8), 10**8), rng.choice([1, 1, 3][: 1 + seed % 3]))
        for _ in places
    ]
    turned = [
        [b, *(s * a[k] for s, k in zip(signs, places))] for b, *a in rng.sample(rows, len(rows))
    ]
    return [[b + sum(x * t for x, t in zip(a, move)), *a] for b, *a in turned]


def measured(rows, **named):
    monitor, polytope = Monitor(), Polyhedron.from_inequalities(rows)
    volume = polytope.volume(options=Options(threads=1), monitor=monitor, **named)
    return volume, monitor


def test_orders_however_they_are_written():
    for seed in range(6):
        rows, volume = order(20, 0.25, seed)
        (first, plain), (second, other) = (
            measured(each, method="lasserre") for each in (rows, disguised(rows, seed))
        )
        assert first == second == volume
        assert max(plain.statistics.enumeration_nodes, other.statistics.enumeration_nodes) < 700


def test_it_is_chosen_for_an_order():
    rows, volume = order(28, 0.2, 1)
    found, monitor = measured(disguised(rows, 2))
    assert found == volume
    assert NAME in monitor.methods


def test_a_fence_falls_into_pieces():
    """Its linear extensions are the alternating permutations, which Seidel's triangle counts."""
    n, triangle = 120, [1]
    for _ in range(n):
        triangle = [sum(triangle[len(triangle) - k :]) for k in range(len(triangle) + 1)]
    rows = [[0, *((-1) ** j * ((k == j) - (k == j + 1)) for k in range(n))] for j in range(n - 1)]
    volume, monitor = measured(rows + dense([1] * n, []), method="lasserre")
    assert volume == Fraction(triangle[-1], factorial(n))
    assert monitor.statistics.enumeration_nodes < 2 * n


def test_it_is_for_volumes(folder):
    with pytest.raises(OptionError, match="does not apply to an integral"):
        birkhoff(2).integral({(1, 0, 0, 0): 1}, method="lasserre")
    result = folder.run("integrate --valuation=volume --lasserre knapsack")
    assert f"Method: {NAME}." in result.stderr
    assert "Answer: 12/5" in result.stdout
