"""Options as a value, and the annotations of the public names."""

import copy
import inspect
import pickle
import typing
from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy
import pytest
import sympy

import lattepy
from lattepy import ClusterError, Monitor, OptionError, Options, Polyhedron

TRIANGLE = Polyhedron.from_vertices([(0, 0), (3, 0), (0, 2)])


def test_memory_takes_part_in_equality():
    limited = Options(memory=1000)
    assert (limited == Options(), limited != Options()) == (False, True)
    assert (limited == Options(memory=1000), limited != Options(memory=1000)) == (True, False)
    assert len({Options(), limited, Options(memory=1000), tuple(Options())}) == 2


@pytest.mark.parametrize(
    "clone",
    [
        lambda options: eval(repr(options)),
        lambda options: Options(**options._asdict()),
        lambda options: pickle.loads(pickle.dumps(options)),
        copy.deepcopy,
    ],
)
def test_memory_survives(clone):
    twin = clone(Options("dual", threads=2, memory=1000))
    assert (twin.algorithm, twin.threads, twin.memory) == ("dual", 2, 1000)


@pytest.mark.parametrize("name", ["memroy", "threads"])
def test_a_misspelt_attribute_cannot_be_set(name):
    with pytest.raises(AttributeError):
        setattr(Options(), name, 5)


@pytest.mark.parametrize(
    "kind", [numpy.int64, numpy.uint32, float, sympy.Integer, gmpy2.mpz, Decimal, Fraction]
)
def test_numbers_of_any_library(kind, tmp_path):
    def statistics(kind, yes):
        monitor = Monitor()
        options = Options(
            "primal",
            homogenize=yes,
            maxdet=kind(2),
            seed=kind(7),
            threads=kind(1),
            checkpoint=tmp_path / kind.__name__,
            checkpoint_interval=kind(5),
            memory=kind(10**9),
        )
        assert TRIANGLE.count(interior=yes, options=options, monitor=monitor) == 1
        return monitor.statistics.cones

    assert statistics(kind, numpy.True_) == statistics(int, True) > 0


def test_a_path_as_scheduler(tmp_path):
    import dask

    (file := tmp_path / "scheduler.json").write_text("no address")
    brief = dask.config.set({"distributed.comm.timeouts.connect": "10ms"})
    with brief, pytest.raises(ClusterError, match="cannot read the scheduler file"):
        TRIANGLE.count(options=Options(scheduler=file))


@pytest.mark.parametrize("field", [*Options._fields, "memory"])
@pytest.mark.parametrize("value", [numpy.array([1, 2]), object(), 1j, "?"])
def test_a_bad_value_is_an_option_error(field, value):
    switch = field in ("homogenize", "decompose", "use_cddlib")
    path = field in ("checkpoint", "scheduler")
    if (switch and not isinstance(value, numpy.ndarray)) or (path and isinstance(value, str)):
        value = numpy.array([0, 1])
    with pytest.raises(OptionError):
        TRIANGLE.count(options=Options(**{field: value}))


def test_a_null_character_in_the_name_of_a_checkpoint():
    with pytest.raises(OptionError, match="null character"):
        TRIANGLE.count(options=Options(checkpoint="a\0b"))


@pytest.mark.parametrize("how", [{"options": None}, {"options": {}}, {"monitor": print}])
@pytest.mark.parametrize("question", ["count", "volume", "h_star", "generating_function"])
def test_other_things_in_place_of_options_or_a_monitor(question, how):
    with pytest.raises(OptionError):
        getattr(TRIANGLE, question)(**how)


def test_every_annotation_resolves():
    for kind in filter(inspect.isclass, (getattr(lattepy, name) for name in lattepy.__all__)):
        typing.get_type_hints(kind)
        for name, member in inspect.getmembers(kind):
            function = getattr(member, "fget", None) or getattr(member, "func", member)
            ours = getattr(function, "__module__", None) or ""
            if ours.startswith("lattepy") and (name[0] != "_" or name.endswith("__")):
                typing.get_type_hints(function)
    assert Fraction in typing.get_args(typing.get_type_hints(Polyhedron.volume)["return"])
    assert typing.get_type_hints(Polyhedron.sum)["return"] is Fraction
    assert typing.get_type_hints(Polyhedron.maximize)["return"] is lattepy.Optimum
