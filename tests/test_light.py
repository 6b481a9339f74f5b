"""The light named tuples against those of `typing`."""

import pickle
import typing

import pytest

from lattepy import light


class Light(light.NamedTuple):
    first: int
    second: int
    third: int = 3


class Real(typing.NamedTuple):
    first: int
    second: int
    third: int = 3


@pytest.mark.parametrize(
    "make",
    [
        lambda kind: kind(1, 2),
        lambda kind: kind(1, third=5, second=4),
        lambda kind: kind(1, 2, 7)._replace(first=0),
    ],
)
def test_they_behave_alike(make):
    ours, real = make(Light), make(Real)
    assert (ours, ours.second, ours._asdict()) == (real, real.second, real._asdict())
    assert repr(pickle.loads(pickle.dumps(ours))) == repr(real).replace("Real", "Light")


@pytest.mark.parametrize(
    "make",
    [
        lambda: Light(1),
        lambda: Light(1, 2, 3, 4),
        lambda: Light(1, 2, first=1),
        lambda: Light(1, 2, fourth=1),
        lambda: Light(1, 2)._replace(fourth=1),
    ],
)
def test_wrong_fields_are_refused(make):
    with pytest.raises(TypeError, match="has the fields"):
        make()
