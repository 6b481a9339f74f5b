"""A host program may have changed the rounding mode."""

import ctypes
import ctypes.util
import platform
import random

import pytest

from lattepy import Options, Polyhedron

LIBM = ctypes.CDLL(ctypes.util.find_library("m"))
SHIFT = 10 if platform.machine().lower() in ("x86_64", "amd64") else 22  # of the mode's two bits


def sevenths():
    return [n / 7.0 for n in range(-6, 7)]


def results(seed):
    rng, d = random.Random(seed), 2 + seed % 3
    points = [[rng.randint(-9, 9) for _ in range(d)] for _ in range(d + 4)]
    rows = [[rng.randint(9, 60), *(rng.randint(-9, 9) for _ in range(d))] for _ in range(4)]
    found = []
    for polytope in (
        Polyhedron.from_vertices(points),
        Polyhedron.from_inequalities([*rows, [40] + [-3] * d], nonnegative=True),
    ):
        found += [polytope.volume(method=method) for method in (None, "triangulation", "cones")]
        found += [polytope.integral({(3,) * d: 1}), polytope.maximize([3] + [1] * (d - 1)).value]
        found += [polytope.ehrhart_taylor(3), len(list(polytope.points()))]
        found += [polytope.sum({(1,) * d: 1}), polytope.ehrhart_step_polynomial(top=2)(5)]
        for algorithm in (None, "dual", "all-primal", "enumerate", "sweep"):
            found.append(polytope.dilated(3).count(options=Options(algorithm, threads=2)))
    return [*found, *long_results(seed)]


def long_results(seed):
    """Of points that are nearly in one plane, so that most signs are close calls."""
    rng, unit = random.Random(seed), 2**70
    points = [[rng.randint(-4, 4) * unit + rng.randint(-1, 1) for _ in range(2)] for _ in range(60)]
    points = [[x, y, x - 3 * y + rng.randint(0, 2)] for x, y in points]
    hull = Polyhedron.from_vertices(points)
    polar = Polyhedron.from_inequalities([[unit, x, y, z - 1] for x, y, z in points])
    return [
        *(hull.volume(method=method) for method in ("triangulation", "descent")),
        polar.volume(),
        Polyhedron.from_inequalities([[9 * unit, x, y] for x, y, _ in points]).count(),
    ]


@pytest.mark.parametrize("mode", [1, 2, 3])
def test_results_do_not_depend_on_the_mode_and_it_is_restored(monkeypatch, mode):
    monkeypatch.setattr("lattepy.execution.runner.FIRST_SLICE", 0)  # so that threads start
    seeds = range(3 * mode, 3 * mode + 3)
    expected = [results(seed) for seed in seeds]
    assert LIBM.fesetround(mode << SHIFT) == 0
    try:
        rounded = sevenths()
        found = [results(seed) for seed in seeds]
        assert sevenths() == rounded
    finally:
        LIBM.fesetround(0)
    assert rounded != sevenths()
    assert found == expected
