"""What a computation looks like to the code that runs it.

A job is a stack of units. A worker takes some units and a budget, and returns a partial sum
together with the units that are left. Sums are exact and added in any order, so the result
does not depend on who did what. Work is measured in rough nanoseconds, by counting.
"""

from collections.abc import Callable

from lattepy.execution.agenda import Agenda, Unit
from lattepy.light import Any, NamedTuple, Protocol, PublicTuple

__all__ = ["Codec", "Draws", "Job", "Outcome", "Statistics", "Sums", "Unit", "Worker", "add_sums"]

Sums = dict[tuple[int, int], list[Any]]  # of integers or fractions


class Statistics(PublicTuple):
    """The work that a computation did."""

    simplicial_cones: int = 0
    cones: int = 0
    parallelepiped_points: int = 0
    depth: int = 0
    enumeration_nodes: int = 0
    work: int = 0

    def plus(self, other: "Statistics") -> "Statistics":
        total = Statistics(*(x + y for x, y in zip(self, other)))
        return total._replace(depth=max(self.depth, other.depth))


class Outcome(NamedTuple):
    sums: Sums
    statistics: Statistics
    agenda: Agenda  # what is left


class Worker(Protocol):
    """Belongs to one thread."""

    def advance(self, agenda: Agenda, budget: int) -> Outcome:
        """Pop units and push what they leave to do. Make some progress, even with no budget."""

    def probe(
        self, unit: Unit, draw: Callable[[int], int]
    ) -> tuple[float, list[tuple[Unit, float]]]:
        """Estimate the work of a unit's first step, and sample the units below it, with weights.

        A worker that has probed is not used to advance.
        """


class Codec(NamedTuple):
    """A job's stored form, in nested lists of numbers. It must not change once it is released."""

    kind: str
    identity: Any  # all that the units and the sums depend on
    encode: Callable[[Unit], Any]
    decode: Callable[[Any], Unit]


class Job(Protocol):
    """A named tuple of plain data, which is pickled for clusters."""

    @property
    def method(self) -> str: ...
    def units(self) -> list[Unit]: ...
    def worker(self) -> Worker: ...
    def codec(self) -> Codec: ...


def add_sums(total: Sums, more: Sums) -> None:
    for key, terms in more.items():
        total[key] = [x + y for x, y in zip(total[key], terms)] if key in total else terms


class Draws:
    """A small deterministic generator (Knuth's MMIX): `random` is slow to import."""

    def __init__(self, seed: int) -> None:
        self.state = seed

    def __call__(self, bound: int) -> int:
        """A number from 0 to bound - 1."""
        value = 0
        for _ in range(bound.bit_length() // 32 + 2):
            self.state = (self.state * 6364136223846793005 + 1442695040888963407) % 2**64
            value = value << 32 | self.state >> 32
        return value % bound
