"""Faults to inject into the handling of work units."""

from lattepy.execution.ledger import Ledger


def lose_a_unit(outcome):
    outcome.agenda.entries.pop(0)


def double_a_unit(outcome):
    outcome.agenda.entries.append(outcome.agenda.entries[0])


FAULTS = [lose_a_unit, double_a_unit]


def inject(monkeypatch, fault):
    """Spoil the first state of a job that has work left."""
    begin, spoiled = Ledger.__init__, []

    def faulty(self, state):
        if state.agenda and not spoiled:
            spoiled.append(fault(state))
        begin(self, state)

    monkeypatch.setattr(Ledger, "__init__", faulty)
    monkeypatch.setattr("lattepy.counting.costs.TRIAL", 0)
    monkeypatch.setattr("lattepy.execution.runner.FIRST_SLICE", 0)
