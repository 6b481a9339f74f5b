"""A stack of units whose books show whether each was done exactly once."""

import os
from collections.abc import Iterable

from lattepy.errors import VerificationError
from lattepy.light import Any, TypeAlias

Unit: TypeAlias = Any  # a named tuple of the job's own
Entry: TypeAlias = tuple[int, Unit]  # with its mark


class Agenda:
    """Each unit gets a random mark when it is pushed, which is booked off when it is popped.

    The balances of all the agendas of a job add up to the marks of the units that are left. A
    lost or doubled unit, or slice, goes unnoticed with a chance of about 2^-64.

    >>> agenda = Agenda.of("ab")
    >>> agenda.pop(), agenda.units()
    ('b', ['a'])
    """

    def __init__(self, entries: Iterable[Entry] = ()) -> None:
        """Take over entries that another agenda has booked."""
        self.entries, self.balance = list(entries), 0

    @classmethod
    def of(cls, units: Iterable[Unit]) -> "Agenda":
        agenda = cls()
        agenda.push(units)
        return agenda

    def __len__(self) -> int:
        return len(self.entries)

    def units(self) -> list[Unit]:
        return [unit for _, unit in self.entries]

    def push(self, units: Iterable[Unit]) -> None:
        """The last one will be popped first."""
        for unit in units:
            mark = int.from_bytes(os.urandom(8), "little")
            self.balance += mark
            self.entries.append((mark, unit))

    def pop(self) -> Unit:
        mark, unit = self.entries.pop()
        self.balance -= mark
        return unit

    def merge(self, other: "Agenda") -> None:
        self.entries += other.entries
        self.balance += other.balance

    def audit(self) -> None:
        """For an agenda that holds all of a job's books and all of its unfinished units."""
        if self.balance != sum(mark for mark, _ in self.entries):
            raise VerificationError("a unit of work was lost or done twice; the result is withheld")
