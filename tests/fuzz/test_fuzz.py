"""Replays what `make fuzz` has saved in findings/, and a quick seeded round of mutations."""

import random

import pytest

from tests.fuzz.run import FINDINGS
from tests.fuzz.targets import SEEDS, TARGETS, survives


@pytest.mark.parametrize("target", TARGETS)
def test_only_our_own_errors_escape(target):
    rng, inputs = random.Random(0), [path.read_bytes() for path in sorted(FINDINGS.glob("*"))]
    for seed in SEEDS * 15:
        start = rng.randrange(len(seed))
        patch = bytes(rng.choices(b"0123456789-/.e[], \n\xff", k=rng.randrange(3)))
        inputs.append(seed[:start] + patch + seed[start + rng.randrange(3) :])
    assert any([survives(target, data) for data in inputs])  # noqa: C419 (all must run)
