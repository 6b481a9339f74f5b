"""Sweeps whose keys and weights pass the ends of machine words, against brute force."""

import random
from itertools import product

import pytest

from lattepy import Options, Polyhedron
from lattepy.counting.sparse.system import Row, System
from lattepy.counting.sweep.measure import COUNT, GREATEST, MOMENTS, SUM, Measure
from lattepy.counting.sweep.race import Race
from lattepy.counting.sweep.tree import BRANCH, JOIN, tree_of
from tests.structured import box_rows
from tests.test_presolving import brute_force
from tests.test_sweep_trees import any_order, holds, is_right, measure_with_answer

SWEEP = Options("sweep", threads=1)


def swept(system, measure, order):
    race = Race(system, measure, None)
    race.allow(10**8)
    race.resume(race.front_on(tree_of(system, order)))
    front = race.furthest()
    while not front.finished:
        front.step(10**9, 1, may_split=False)
    return front.answer


def wide_system(rng):
    """Rows of unlike widths, so that their fields end at every place of a word."""
    box = {v: (low := rng.choice([0, -3]), low + rng.randint(1, 3)) for v in range(4)}
    point, rows = [rng.randint(*box[v]) for v in box], []
    for _ in range(rng.randint(3, 7)):
        size = 2 ** rng.choice([rng.randint(1, 30), rng.randint(1, 30), rng.randint(1, 64)])
        terms = tuple((v, rng.randint(-size, size) or 1) for v in box)
        value = sum(a * point[v] for v, a in terms)
        low, high = (value + side * rng.randint(0, 3 * size) for side in (-1, 1))
        rows.append(Row(terms, rng.choice([(None, high), (low, None), (low, high)])))
    grid = product(*(range(low, high + 1) for low, high in box.values()))
    return System(rows, box, box), [x for x in grid if all(holds(row, x) for row in rows)]


@pytest.mark.parametrize("kind", [None, SUM, GREATEST, MOMENTS])
def test_keys_of_several_words(kind):
    for seed in range(40):
        system, points = wide_system(rng := random.Random(f"{kind} {seed}"))
        measure, answer = measure_with_answer(kind, system, points, rng)
        order = any_order([0, 1, 2, 3], rng) if seed % 2 else [0, 1, 2, 3]
        assert is_right(swept(system, measure, order), answer, kind), seed


@pytest.mark.parametrize("kind", [SUM, GREATEST])
def test_weights_of_every_length_about_the_end_of_a_word(kind):
    for bits, sign, low in product([*range(54, 67), *range(120, 131)], [1, -1], [0, -7]):
        box = dict.fromkeys(range(3), (low, low + 7))
        system = System([Row(((0, 1), (1, 1), (2, 1)), (None, 3 * low + 20))], box, box)
        factor, top = sign * (2**bits - 1), (low + 7,) * 3
        if kind == SUM:
            measure, answer = Measure(kind, {1: (factor,)}), 511 * factor
        else:
            measure = Measure(kind, dict.fromkeys(box, (0, factor)))
            answer = factor * (sum(top) - 1 if sign > 0 else 3 * low)
        assert swept(system, measure, [0, 1, 2]) == answer, (bits, sign, low)


def test_weights_that_lack_a_constant_or_have_a_fixed_variable():
    box = [(0, 2)] * 5 + [(3, 3)]
    rows = [*box_rows(box), [9, -1, -1, -1, -1, -1, -1]]
    polytope, points = Polyhedron.from_inequalities(rows), brute_force(rows, [], box)
    linear = [(1, [(1, (1, 2, 3, 4, 0, 0))])]
    assert polytope.sum(linear, options=SWEEP) == sum(
        a + 2 * b + 3 * c + 4 * d for a, b, c, d, _, _ in points
    )
    assert polytope.sum({(1, 0, 0, 0, 0, 2): 1}, options=SWEEP) == sum(9 * x[0] for x in points)


def test_every_monomial_of_a_weight_is_summed():
    box = [(0, 2)] * 3
    rows, weight = [*box_rows(box), [4, -1, -1, -2]], {(0, 0, 0): 5, (2, 0, 0): 1, (0, 1, 1): 7}
    total = Polyhedron.from_inequalities(rows).sum(weight, options=SWEEP)
    assert total == sum(5 + x * x + 7 * y * z for x, y, z in brute_force(rows, [], box))


@pytest.mark.parametrize("kind", [None, SUM, GREATEST])
def test_joins_on_equations_whose_fields_lie_in_later_words(kind):
    box = dict.fromkeys(range(6), (0, 2))
    for seed in range(12):
        rng, rows = random.Random(seed), []
        for _ in range(5):  # each half has the same three coefficients, so they meet in many ways
            half, sign = [rng.randint(-(2**22), 2**22) for _ in range(3)], rng.choice([1, -1])
            rows.append(
                Row(tuple(enumerate(sign * a for a in half * 2)), (sign * 2 * sum(half),) * 2)
            )
        points = [x for x in product(range(3), repeat=6) if all(holds(row, x) for row in rows)]
        measure, answer = measure_with_answer(kind, system := System(rows, box, box), points, rng)
        assert is_right(swept(system, measure, [0, 1, 2, BRANCH, 3, 4, 5, JOIN]), answer, kind), (
            seed
        )


def test_long_coefficients_whose_remainders_are_short():
    """A row's common factor leaves short fields, so only the links meet the end of a word."""
    box = dict.fromkeys(range(4), (0, 3))
    for bits, seed in product(range(52, 68), range(8)):
        rng, rows = random.Random(f"{bits} {seed}"), []
        for _ in range(3):
            factor = rng.randrange(2 ** (bits - 1), 2**bits)
            first = rng.choice([1, rng.randint(-3 * factor, 3 * factor)])
            entries = [first, *(factor * rng.choice([-2, -1, 1, 3]) for _ in range(3))]
            value = sum(a * rng.randint(0, 3) for a in entries)
            rows.append(Row(tuple(enumerate(entries)), rng.choice([(None, value), (value, None)])))
        points = [x for x in product(range(4), repeat=4) if all(holds(row, x) for row in rows)]
        order = any_order([0, 1, 2, 3], rng) if seed % 2 else [0, 1, 2, 3]
        assert (swept(System(rows, box, box), COUNT, order) or 0) == len(points), (bits, seed)


def test_a_join_on_a_form_that_the_two_sides_hold_with_opposite_signs():
    box = dict.fromkeys(range(6), (-1, 2))
    for seed in range(40):
        rng, rows = random.Random(seed), []
        for own in ((0, 1), (2, 3)):
            sign = rng.choice([1, -1])
            terms = (*((v, rng.choice([1, -1, 2])) for v in own), (4, sign), (5, -sign))
            rows.append(Row(terms, (rng.randint(-1, 1),) * 2))
        points = [x for x in product(range(-1, 3), repeat=6) if all(holds(row, x) for row in rows)]
        order = [0, 1, BRANCH, 2, 3, JOIN, 4, 5]
        assert (swept(System(rows, box, box), COUNT, order) or 0) == len(points), seed
