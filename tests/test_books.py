"""A unit that is lost or done twice never gives a number."""

import pytest

from lattepy import Options, Polyhedron, VerificationError
from lattepy.execution.ledger import Ledger
from tests.faults import FAULTS, inject
from tests.oracles import simplex

CROSS = Polyhedron.from_vertices(
    [[side * (k == i) for k in range(9)] for i in range(9) for side in (1, -1)]
)
SIMPLEX = Polyhedron.from_inequalities(simplex(4, 1, 12)).dilated(9)
COMPUTATIONS = {
    "chosen": CROSS.ehrhart_polynomial,
    "homogenized": lambda: CROSS.ehrhart_polynomial(options=Options("all-primal", True)),
    "vertex cones": lambda: SIMPLEX.count(options=Options("dual")),
    "enumeration": lambda: SIMPLEX.count(options=Options("enumerate")),
}


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("name", COMPUTATIONS)
def test_a_lost_or_doubled_unit(monkeypatch, name, fault):
    inject(monkeypatch, fault)
    with pytest.raises(VerificationError, match="lost or done twice"):
        COMPUTATIONS[name]()


@pytest.mark.parametrize("times", [0, 2])
def test_a_slice_that_is_settled_never_or_twice(monkeypatch, times):
    settle = Ledger.settle

    def faulty(self, ticket, outcome):
        monkeypatch.setattr(Ledger, "settle", settle)
        hand = self.out.pop(ticket)
        for _ in range(times):
            self.out[ticket] = hand
            settle(self, ticket, outcome)

    monkeypatch.setattr(Ledger, "settle", faulty)
    monkeypatch.setattr("lattepy.execution.runner.FIRST_SLICE", 0)
    with pytest.raises(VerificationError, match="lost or done twice"):
        SIMPLEX.count(options=Options("enumerate"))


@pytest.mark.parametrize("fault", FAULTS)
def test_a_spoiled_state_is_not_saved(monkeypatch, tmp_path, fault):
    options = Options("enumerate", checkpoint=tmp_path / "saved")
    with monkeypatch.context() as patch, pytest.raises(VerificationError):
        inject(patch, fault)
        SIMPLEX.count(options=options)
    assert SIMPLEX.count(options=options) == SIMPLEX.count(options=Options("dual"))
