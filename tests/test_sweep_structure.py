"""Systems that fall apart, however they are written, against brute force and recursions."""

import random
from functools import cache
from itertools import product
from math import prod

import pytest

from lattepy import Monitor, Options, Polyhedron
from lattepy.counting.sparse.system import Row, System
from lattepy.counting.sweep import packed
from lattepy.counting.sweep.tree import tree_of
from tests.oracles import slack
from tests.structured import box_rows, shuffled, table

SWEEP = Options("sweep")


def row_of(n, constant, terms):
    return [constant, *(terms.get(k, 0) for k in range(n))]


def small_treewidth(rng):
    """Each variable has rows with one or two earlier ones that lie in a bag. One point is known."""
    n, top = rng.choice([(9, 1), (6, 2), (5, 3)])
    point, bags, rows, equations = [rng.randint(0, top) for _ in range(n)], [[0]], [], []
    for v in range(1, n):
        bags.append([*rng.choice(bags)[-2:], v])
        terms = {u: rng.choice([-2, -1, 1, 1, 3]) for u in bags[-1]}
        value = sum(a * point[u] for u, a in terms.items())
        if rng.random() < 0.15:
            equations.append(row_of(n, -value, terms))
        else:
            rows.append(row_of(n, rng.randint(0, 2 * top) - value, terms))
    return rows + box_rows([(0, top)] * n), equations, product(range(top + 1), repeat=n)


def test_small_treewidth_matches_brute_force(monkeypatch):
    monkeypatch.setattr("lattepy.counting.sweep.orders.MANY_VARIABLES", 0)
    monkeypatch.setattr("lattepy.counting.sweep.tree.LEVEL_BITS", -9)
    for seed in range(25):
        rows, equations, box = small_treewidth(rng := random.Random(seed))
        points = [
            x
            for x in box
            if all(slack(r, x) >= 0 for r in rows) and not any(slack(e, x) for e in equations)
        ]
        polytope, n = Polyhedron.from_inequalities(rows, equations), len(points[0])
        assert polytope.count(options=SWEEP) == len(points), seed
        assert polytope.marginals(options=SWEEP) == [*map(sum, zip(*points))], seed
        powers = tuple(rng.choice([0, 0, 1, 2]) for _ in range(n))
        weights = [prod(map(pow, x, powers)) for x in points]
        assert polytope.sum({powers: 1}, options=SWEEP) == sum(weights), seed
        cost = [rng.randint(-5, 5) for _ in range(n)]
        value, best = polytope.maximize(cost, options=SWEEP)
        assert (value, best in points) == (max(slack([0, *cost], x) for x in points), True), seed
        inside = sum(1 for _ in polytope.dilated(2).points(interior=True))
        assert polytope.dilated(2).count(interior=True, options=SWEEP) == inside, seed


def tree_system(n, top, rng):
    """x_parent + 2 x_child <= limit on a random tree, and its count by recursion."""
    parents = {v: rng.randrange(v) for v in range(1, n)}
    limits = {v: rng.randint(2 * top, 3 * top - 1) for v in parents}

    @cache
    def below(v, x):
        children = [c for c in parents if parents[c] == v]
        ranges = {c: range(min(top, (limits[c] - x) // 2) + 1) for c in children}
        return prod(sum(below(c, y) for y in ranges[c]) for c in children)

    rows = [row_of(n, limits[v], {parents[v]: -1, v: -2}) for v in parents]
    return rows, sum(below(0, x) for x in range(top + 1))


def disguised(rows, rng):
    """With sums of two rows added, and the variables negated, translated and shuffled."""
    touching = [(r, s) for r in rows[:40] for s in rows[:40] if r < s and slack([0, *r[1:]], s[1:])]
    rows = rows + [[*map(sum, zip(*pair))] for pair in rng.sample(touching, 15)]
    signs = [rng.choice([-1, 1]) for _ in rows[0][1:]]
    shift = [rng.randint(-(10**9), 10**9) for _ in signs]
    rows = [[slack(row, shift), *(s * a for s, a in zip(signs, row[1:]))] for row in rows]
    return shuffled(rows, [], rng.random())[0]


@pytest.mark.parametrize("top", [5, 60])
def test_a_tree_is_found_in_any_disguise(top):
    rows, count = tree_system(n := 120, top, rng := random.Random(top))
    rows += box_rows([(0, top)] * n)
    for each in (rows, disguised(rows, rng)):
        monitor = Monitor()
        assert Polyhedron.from_inequalities(each).count(monitor=monitor) == count
        assert monitor.methods == ["sweep"]
        assert monitor.statistics.enumeration_nodes < 10 * n * (top + 1)


def test_two_halves_meet_in_the_middle():
    rng, monitor = random.Random(4), Monitor()
    weights = [rng.getrandbits(45) for _ in range(30)]
    limit = sum(weights) // 2  # of a subset and its complement, just one fits if the sum is odd
    weights[0] += 1 - sum(weights) % 2
    knapsack = Polyhedron.from_inequalities(
        [[limit, *(-w for w in weights)], *box_rows([(0, 1)] * 30)]
    )
    assert knapsack.count(options=SWEEP, monitor=monitor) == 2**29
    assert monitor.statistics.enumeration_nodes < 2**19


def test_the_kernel_returns_from_the_middle_of_a_long_run(monkeypatch):
    """So a signal is heard, though the first state alone has 5 * 10^11 children."""
    steps, expand = [], packed.PackedLayer.expand

    def watched(*arguments):
        steps.append((report := expand(*arguments)).steps)
        if len(steps) == 6:
            raise KeyboardInterrupt
        return report

    monkeypatch.setattr(packed.PackedLayer, "expand", watched)
    polygon = Polyhedron.from_inequalities(
        [(10**12 + 1, -1, -2), (10**12, -2, -1)], nonnegative=True
    )
    with pytest.raises(KeyboardInterrupt):
        polygon.count(options=SWEEP._replace(memory=4 << 30))
    assert max(steps) < 10**6


def test_an_implied_row_between_the_factors_of_a_product():
    """The factors' own facets are dense, since their equations are solved."""
    rows, equations = table([5, 6, 7, 8, 9, 7, 7], [7] * 7)
    count, monitor = Polyhedron.from_inequalities(rows, equations).count(), Monitor()
    rows, equations = (
        [*([*r, *[0] * 49] for r in each), *([b, *[0] * 49, *a] for b, *a in each)]
        for each in (rows, equations)
    )
    both = Polyhedron.from_inequalities([*rows, row_of(98, 99, {0: -1, 49: -1})], equations)
    assert (both.dimension, both.count(monitor=monitor)) == (72, count**2)
    assert monitor.methods == ["sweep"]


def test_a_leaf_before_its_neighbour_has_no_running_sums():
    """x0 and x1 each bound x2, so every state of x0 meets every value of x1."""
    box = dict.fromkeys(range(3), (0, 2**20 - 1))
    star = System([Row(((v, 1), (2, -1)), (None, 5)) for v in (0, 1)], box, box)
    assert [round(tree_of(star, order).effort) for order in ([0, 1, 2], [0, 2, 1])] == [40, 22]
