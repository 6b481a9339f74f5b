"""Presolving keeps the integer points, against brute force."""

import random
from itertools import product

from lattepy.counting.sparse.cliques import with_cliques
from lattepy.counting.sparse.source import bounded_source
from lattepy.counting.sparse.system import Infeasible, components, meet
from lattepy.geometry.polyhedron import Inequalities
from lattepy.geometry.reduction import reduce
from lattepy.geometry.vectors import combination, negated
from tests.oracles import slack
from tests.structured import box_rows, shuffled, sparse_system, table


def holds(value, interval):
    return meet((value, value), interval) == (value, value)


def points_of(system):
    """By its rows and given bounds alone, so a box that is too tight or too loose shows."""
    ranges = [range(low - 1, high + 2) for low, high in system.box.values()]
    ranges = [[x for x in r if holds(x, system.given[v])] for r, v in zip(ranges, system.box)]
    for values in product(*ranges):
        y = dict(zip(system.box, values))
        if all(holds(sum(a * y[v] for v, a in terms), ends) for terms, ends in system.rows):
            yield y


def presolved_points(rows, equations, t=1, interior=False):
    source = bounded_source(Inequalities(len(rows[0]) - 1, rows, equations))
    try:
        presolved = source.presolve(t * source.scale, interior)
    except Infeasible:
        return []
    return sorted(tuple(presolved.point(y)) for y in points_of(presolved.system))


def brute_force(rows, equations, box, t=1, margin=0):
    rows, equations = ([[t * b, *a] for b, *a in part] for part in (rows, equations))
    return [
        x
        for x in product(*(range(t * low, t * high + 1) for low, high in box))
        if not any(slack(e, x) for e in equations)
        and all(slack(row, x) >= margin for row in rows if any(row[1:]))
    ]


def linked_system(seed):
    """Equations in two or three variables, most of which hold at one point."""
    rng = random.Random(seed)
    n = rng.randint(2, 4)
    box = [(low := rng.randint(-4, 2), low + rng.randint(2, 5)) for _ in range(n)]
    point, parts = [rng.randint(*side) for side in box], (box_rows(box), [])
    for equal in [1, *rng.choices([0, 1], k=rng.randint(0, 3))]:
        support = rng.sample(range(n), rng.choice([2, 2, min(3, n)]))
        form = [rng.choice([1, -1, 1, -1, 2, -2, 3, -4]) * (v in support) for v in range(n)]
        room = rng.random() < 0.1 if equal else rng.randint(0, 6)
        parts[equal].append([room - slack([0, *form], point), *form])
    return *parts, box


def test_short_equations_are_solved_and_the_points_map_back():
    for seed in range(300):
        rows, equations, box = linked_system(seed)
        t = 1 + (seed % 5 == 0)
        assert presolved_points(rows, equations, t) == brute_force(rows, equations, box, t), seed
        if inside := presolved_points(rows, equations, t, True):
            assert set(brute_force(rows, equations, box, t, 1)) <= set(inside), seed


def test_sparse_systems_keep_their_points():
    for seed in range(120):
        rows, equations, box = sparse_system(seed, most=6)
        if bounded_source(Inequalities(len(box), rows, equations)):
            assert presolved_points(rows, equations) == brute_force(rows, equations, box), seed


def test_a_table_of_two_rows_leaves_one_row():
    rows, equations = shuffled(*table([100, 110], list(range(1, 21))), 0)
    source = bounded_source(Inequalities(40, rows, equations))
    system = source.presolve(source.scale, False).system
    assert (len(system.rows), len(system.box)) == (1, 20)
    assert len(source.presolve(source.scale, False, as_released=True).system.box) == 40


def test_a_bounded_source_is_bounded():
    rng, proved = random.Random(0), 0
    for _ in range(400):
        n = rng.randint(1, 3)
        rows = [[rng.randint(0, 3), *rng.choices([0, 0, 1, -1], k=n)] for _ in range(2 * n + 1)]
        polyhedron = Inequalities(n, rows[1:], [[0, *rows[0][1:]]][: rng.randrange(2)])
        if bounded_source(polyhedron):
            proved += 1
            assert reduce(polyhedron).body.bounded, polyhedron
    assert proved > 80


def test_a_false_constant_row_is_left_to_the_reduction():
    assert bounded_source(Inequalities(1, [[0, 1], [1, -1], [1, 0]], [[0, 0]]))
    assert not bounded_source(Inequalities(1, [[0, 1], [1, -1], [-1, 0]]))
    assert not bounded_source(Inequalities(1, [[0, 1], [1, -1]], [[1, 0]]))


def with_implied_rows(rows, equations, seed, number):
    """And sums of multiples of two or three rows, some of them loosened."""
    rng, sums = random.Random(seed), []
    for _ in range(number):
        parts = rng.sample([*rows, *equations], rng.randint(2, 3))
        total = combination([rng.randint(1, 3) for _ in parts], parts)
        sums.append([total[0] + rng.randint(0, 1), *total[1:]])
    return shuffled([*rows, *sums], equations, seed)


def test_dropping_implied_rows_keeps_the_points():
    dropped = 0
    for seed in range(150):
        rows, equations, box = linked_system(seed) if seed % 2 else sparse_system(seed, most=4)
        rows = [*rows, *([b + seed % 2, *a] for b, *a in rows[-2:]), *map(negated, equations)]
        rows += [combination([1, 2], random.Random(seed + k).sample(rows, 2)) for k in range(4)]
        if source := bounded_source(Inequalities(len(box), rows, equations)):
            list(source.drop_implied())
            dropped += len(source.implied)
            assert presolved_points(rows, equations) == brute_force(rows, equations, box), seed
    assert dropped > 300


def tree_rows(n, seed):
    rng, rows = random.Random(seed), []
    for child in range(1, n):
        rows.append(row := [rng.randint(2, 3)] + [0] * n)
        row[1 + child], row[1 + rng.randrange(child)] = rng.choices([1, -1], k=2)
    return rows + box_rows([(-2, 2)] * n)


def test_implied_rows_leave_a_tree_a_tree():
    for seed in range(5):
        rows, _ = with_implied_rows(tree_rows(60, seed), [], seed, 60)
        source = bounded_source(Inequalities(60, rows))
        system = source.presolve(source.scale, False).system
        assert all(len(part.rows) < len(part.box) for part in components(system)), seed


def test_a_transitive_closure_is_reduced_to_its_covers():
    pairs = [(i, j) for i in range(1, 31) for j in range(2 * i, 31, i)]  # the order of divisors
    rows = [[0, *((k == j) - (k == i) for k in range(1, 31))] for i, j in pairs]
    source = bounded_source(Inequalities(30, rows + box_rows([(0, 1)] * 30)))
    covers = [(i, j) for i, j in pairs if all(j // i % k for k in range(2, j // i))]
    assert len(source.presolve(1, False).system.rows) == len(covers)


def test_a_table_keeps_its_dependent_equation():
    source = bounded_source(Inequalities(9, *table([3, 3, 3], [3, 3, 3])))
    assert len(source.presolve(source.scale, False).system.rows) == 6


def test_cliques_keep_the_points():
    shortened = 0
    for seed in range(150):
        rng, n = random.Random(seed), 6
        box = [(low := rng.randint(-1, 1), low + 1 + (rng.random() < 0.1)) for _ in range(n)]
        rows, equations, signs = box_rows(box), [], rng.choices([1, -1], k=n)
        for _ in range(rng.randint(4, 14)):
            support = rng.sample(range(n), rng.choice([2, 2, 2, 2, 3]))
            form = [rng.choice([2, 2, 3, 3, 3, -2]) * signs[v] * (v in support) for v in range(n)]
            least = sum(a * box[v][a < 0] for v, a in enumerate(form))
            part = equations if rng.random() < 0.03 else rows
            part.append([least + rng.choice([3, 3, 3, 4]), *(-a for a in form)])
        try:
            source = bounded_source(Inequalities(n, rows, equations))
            system = source.presolve(source.scale, False, as_released=True).system
        except Infeasible:
            continue
        covered = with_cliques(system)
        shortened += len(covered.rows) < len(system.rows)
        assert list(points_of(covered)) == list(points_of(system)), seed
    assert shortened > 40


def test_arcs_that_imply_one_another_do_not_all_go():
    """Cycles of weight 0 hide equations, and then either of two arcs follows from the other."""
    dropped = 0
    for seed in range(200):
        rng, box = random.Random(seed), [(-1, 1)] * 4
        rows = box_rows(box)
        for _ in range(rng.randint(4, 12)):
            rows.append(row := [rng.choice([0, 0, 0, 1, 2]), 0, 0, 0, 0])
            i, j = rng.sample(range(1, 5), 2)
            row[i], row[j] = rng.choice([1, 1, 1, -1]), rng.choice([-1, -1, -1, 1])
        assert presolved_points(rows, []) == brute_force(rows, [], box), seed
        source = bounded_source(Inequalities(4, rows))
        list(source.drop_implied())
        dropped += len(source.implied)
    assert dropped > 400


def test_rows_that_hold_on_the_box_go_with_no_linear_program(monkeypatch):
    monkeypatch.setattr("lattepy.counting.sparse.implied.Search.is_a_sum", lambda *_: False)
    rows = [[13, 2, -3], [12, 2, -3], [1, -1, 1], [0, -1, 1], *box_rows([(-2, 2), (1, 3)])]
    source = bounded_source(Inequalities(2, rows))
    list(source.drop_implied())
    assert source.implied == {0, 2}
