"""Sweeps along any tree, for every measure, against brute force."""

import json
import random
from functools import cache
from itertools import count, product
from math import prod

import pytest

from lattepy.counting.sparse.system import Row, System
from lattepy.counting.sweep import exact, packed, tree
from lattepy.counting.sweep.codec import sweep_codec
from lattepy.counting.sweep.measure import (
    COUNT,
    GREATEST,
    MOMENTS,
    SUM,
    Measure,
    antidifference,
    value_at,
)
from lattepy.counting.sweep.race import Race
from lattepy.counting.sweep.tree import BRANCH, JOIN, tree_of
from lattepy.execution.checkpoint import decoded, encoded

SEEDS = 72


@cache
def system_with_points(seed):
    """Short rows, long rows and symmetric ones, over ranges that are short or take running sums."""
    rng = random.Random(seed)
    n, top = rng.choice([(8, 1), (9, 1), (6, 2), (5, 4), (4, 9), (3, 17)])
    box = {v: (low := rng.choice([0, 0, -2]) * (seed % 2), low + top) for v in range(n)}
    point, rows = [rng.randint(*box[v]) for v in box], []
    supports = [rng.sample(range(n), rng.choice([2, 2, 2, 3, n])) for _ in range(rng.randint(1, n))]
    if seed % 6 == 0:
        supports = [range(0, n - n % 2, 2), range(1, n, 2), *zip(range(0, n, 2), range(1, n, 2))]
        point = [top // 2] * n
    for support in supports:
        factors = [1] if seed % 6 == 0 else [1, 1, 1, -1, -1, 2, -3, 1000 ** (seed % 5)]
        terms = tuple(sorted((v, rng.choice(factors)) for v in support))
        value = sum(a * point[v] for v, a in terms)
        low, high = value - rng.randint(0, top), value + rng.randint(-(seed % 7 == 0), top)
        intervals = [(None, high), (low, None), (min(low, high), high), (value, value)]
        rows.append(Row(terms, (None, value + 1) if seed % 12 == 0 else rng.choice(intervals)))
    points = [
        x
        for x in product(*(range(low, high + 1) for low, high in box.values()))
        if all(holds(row, x) for row in rows)
    ]
    return System(rows, box, box), points


def holds(row, x):
    value, (low, high) = sum(a * x[v] for v, a in row.terms), row.interval
    return (low is None or low <= value) and (high is None or value <= high)


def any_order(variables, rng):
    if len(variables) < 2:
        return variables
    cut = rng.randrange(1, len(variables))
    if rng.random() < 0.4:
        return [*any_order(variables[:-1], rng), variables[-1]]
    return [*any_order(variables[:cut], rng), BRANCH, *any_order(variables[cut:], rng), JOIN]


def measure_with_answer(kind, system, points, rng):
    if kind == MOMENTS:
        return Measure(kind), [len(points), *map(sum, zip(*points))]
    if kind == GREATEST:
        gains = {v: (0, rng.randint(-9, 9) * rng.choice([1, 2**70])) for v in system.box}
        values = [sum(g * x[v] for v, (_, g) in gains.items()) for x in points]
        return Measure(kind, gains), max(values, default=None)
    if kind is None:
        return COUNT, len(points)
    weights = {}
    for v in rng.sample(list(system.box), rng.randint(1, 3)):
        polynomial = [rng.choice([0, 1, 5, -2, 2**66]) for _ in range(rng.randint(0, 3))] + [1]
        weights[v] = tuple(c * antidifference(tuple(polynomial))[1] for c in polynomial)
    total = sum(prod(value_at(p, x[v]) for v, p in weights.items()) for x in points)
    return Measure(kind, weights), total


@pytest.fixture(params=["packed", "in small steps", "exact"])
def budget(request, monkeypatch):
    """For each step of a sweep."""
    monkeypatch.setattr(exact, "OVERRUN", 2)
    if request.param == "exact":
        monkeypatch.setattr("lattepy.counting.sweep.packing.MOST_BITS", 0)
        return 10**5
    if request.param == "in small steps":
        monkeypatch.setattr(packed, "SHARD_STATES", 2)
        monkeypatch.setattr(packed, "OVERRUN", 3)
        return 300
    return 10**9


def begun(seed, kind, monkeypatch):
    """A race with a front on a random tree, whose branches fix copies at random."""
    rng, (system, points) = random.Random(seed), system_with_points(seed)
    monkeypatch.setattr(tree.Builder, "copies_pay", lambda *_: rng.random() < 0.6)
    monkeypatch.setattr(tree.Builder, "outgrows", lambda *_: rng.random() < 0.3)
    order = any_order(rng.sample(list(system.box), len(system.box)), rng)
    measure, answer = measure_with_answer(kind, system, points, rng)
    race = Race(system, measure, None)
    race.allow(10**8)
    race.resume(race.front_on(tree_of(system, order)))
    return race, answer if points else None


def is_right(found, answer, kind):
    return found == answer or (kind == SUM and not found and not answer)


@pytest.mark.parametrize("kind", [None, SUM, GREATEST, MOMENTS])
def test_any_tree_matches_brute_force(kind, budget, monkeypatch):
    joins = 0
    for seed in range(SEEDS if budget > 10**5 else SEEDS // 3):
        race, answer = begun(seed, kind, monkeypatch)
        front = race.furthest()
        while not front.finished:
            front.step(budget, 1 + seed % 3, may_split=False)
        assert is_right(front.answer, answer, kind), seed
        joins += len(front.tree.joins)
    assert joins > SEEDS // 8


@pytest.mark.parametrize("kind", [None, SUM, GREATEST])
def test_a_tree_that_is_split_and_saved_at_any_step(kind, budget, monkeypatch):
    monkeypatch.setattr("lattepy.counting.sweep.front.Front.is_short_of_memory", True)
    for seed in range(SEEDS // 4):
        (race, answer), rng = begun(seed, kind, monkeypatch), random.Random(seed)
        for step in count(1):
            if (front := race.furthest()).finished:
                break
            front.step(min(budget, 3000), 1, may_split=rng.random() < 20 / step)
            if rng.random() < min(0.1, 2 / step):
                text = json.dumps(encoded(sweep_codec(race, 10**8).encode(race)))
                race = Race(race.system, race.measure, None)
                sweep_codec(race, 10**8).decode(decoded(json.loads(text)))
        assert is_right(front.answer, answer, kind), seed
