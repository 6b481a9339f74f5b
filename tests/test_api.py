import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy
import pytest

import lattepy
from lattepy import InputError, LattepyError, Monitor, OptionError, Options, Polyhedron
from tests.conftest import SAMPLES
from tests.oracles import simplex

TRIANGLE = Polyhedron.from_vertices([(0, 0), (3, 0), (0, 2)])


def test_every_public_name_is_there():
    namespace = {}
    exec("from lattepy import *", namespace)
    assert set(lattepy.__all__) <= set(namespace)
    errors = [value for name, value in namespace.items() if name.endswith("Error")]
    assert all(issubclass(error, LattepyError) for error in errors)


def test_numpy_integers_do_not_wrap():
    big = 2**62
    polytope = Polyhedron.from_vertices(
        numpy.array([[0, 0], [big, 0], [0, big]], dtype=numpy.int64)
    )
    assert polytope.count() == (big + 1) * (big + 2) // 2
    rows = numpy.array([[6, -2, -3]], dtype=numpy.int8)
    best = Polyhedron.from_inequalities(rows, nonnegative=True).maximize(numpy.array([2, 5]))
    assert (best, type(best.value), type(best.point[0])) == ((10, (0, 2)), int, int)


def test_results_are_plain_python():
    assert type(TRIANGLE.count()) is int
    assert {type(c) for c in (*TRIANGLE.ehrhart_polynomial(), TRIANGLE.volume())} == {Fraction}
    series = TRIANGLE.ehrhart_series()
    assert (
        pickle.loads(pickle.dumps(series)) == series == lattepy.EhrhartSeries([1, 4, 1], [1, 1, 1])
    )
    assert pickle.loads(pickle.dumps(TRIANGLE)).count() == 7


def test_properties():
    knapsack = Polyhedron.from_file(SAMPLES / "knapsack")
    assert (knapsack.ambient_dimension, knapsack.dimension, knapsack.is_bounded) == (3, 2, True)
    assert Polyhedron.from_file(SAMPLES / "square.vrep", vertices=True).volume() == 9
    assert Polyhedron.from_vertices([], dimension=2).dimension == -1
    assert not Polyhedron.from_vertices([(0, 0)], lines=[(1, 1)]).is_bounded
    assert Polyhedron.from_inequalities([(1,)]).count() == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda: Polyhedron.from_vertices([(0.5, 1)]),
        lambda: Polyhedron.from_vertices(numpy.ones((2, 2)) / 2),
        lambda: Polyhedron.from_vertices([(1, 2), (3,)]),
        lambda: Polyhedron.from_vertices([1, 2]),
        lambda: Polyhedron.from_vertices([]),
        lambda: Polyhedron.from_inequalities([()]),
        lambda: Polyhedron.from_inequalities(5),
        lambda: TRIANGLE.dilated(-1),
        lambda: TRIANGLE.maximize([1]),
        lambda: TRIANGLE.integral({(1, -1): 1}),
        lambda: TRIANGLE.ehrhart_taylor(-1),
    ],
)
def test_bad_input(call):
    with pytest.raises(InputError):
        call()


@pytest.mark.parametrize(
    "call",
    [
        lambda: TRIANGLE.count(options=Options("fastest")),
        lambda: TRIANGLE.volume(method="guess"),
        lambda: TRIANGLE.maximize([1, 1], method="guess"),
        lambda: TRIANGLE.generating_function(options=Options(checkpoint="file")),
    ],
)
def test_bad_options(call):
    with pytest.raises(OptionError):
        call()


def test_nothing_is_printed_or_written(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    limit = sys.get_int_max_str_digits()
    results = TRIANGLE.count(), len(list(TRIANGLE.points())), TRIANGLE.volume(), TRIANGLE.h_star()
    assert results == (7, 7, 3, [1, 4, 1])
    assert (capfd.readouterr(), os.listdir(), sys.get_int_max_str_digits()) == (("", ""), [], limit)


def test_one_polyhedron_serves_many_threads():
    polytope = Polyhedron.from_inequalities(simplex(5, 1, 9)).dilated(50)
    twin = Polyhedron.from_inequalities(simplex(5, 1, 9)).dilated(50)
    expected = twin.count(options=Options("primal", maxdet=500))
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(lambda _: polytope.count(), range(8))) == {expected}


def test_a_monitor_can_stop_a_computation():
    class Impatient(Monitor):
        wants_progress = True

        def progress(self, done, seconds_left):
            raise TimeoutError(seconds_left)

    with pytest.raises(TimeoutError) as stop:
        Polyhedron.from_inequalities(simplex(9, 1)).count(
            options=Options("primal"), monitor=Impatient()
        )
    assert stop.value.args[0] > 3600


def test_the_parsers_need_no_kernel():
    code = """
import sys
sys.modules["lattepy.kernel"] = None
from lattepy.cli.executables import MODULES
from lattepy.cli.main import main
sys.exit(sum(main(name, ["--help"]) for name in MODULES))
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
