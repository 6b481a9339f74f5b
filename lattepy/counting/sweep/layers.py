"""A level's table from states to weights: what the kernel's and the twin's have in common."""

from lattepy.counting.sweep.residuals import Stage
from lattepy.errors import VerificationError
from lattepy.light import Any, NamedTuple

CHECK_MODULUS = 2**64 - 1


class Report(NamedTuple):
    """Of an expansion. A mass is a sum of weights, modulo CHECK_MODULUS."""

    steps: int
    states_taken: int
    mass_taken: int
    states_made: int
    mass_given: int


class Layer:
    """A weight counts partial points or, if `greatest`, is their greatest gain less `offset`.

    Its books hold the states and the mass that have gone in and not yet come out.
    """

    def __init__(self, level: int, greatest: bool, offset: int) -> None:
        self.level, self.greatest, self.offset = level, greatest, offset
        self.filling = False
        self.states_due = self.mass_due = 0

    def __len__(self) -> int:
        raise NotImplementedError

    @property
    def size(self) -> int:
        """In bytes."""
        raise NotImplementedError

    @property
    def spoiled(self) -> bool:
        """Whether weight was lost on the way to it, for lack of memory or of steps."""
        raise NotImplementedError

    def following(self, stage: Stage, gain: int) -> "Layer":
        """An empty layer that can receive all of this one's children."""
        raise NotImplementedError

    def expand(
        self, target: Any, stage: Stage, gain: int, steps: int, most_steps: int, threads: int
    ) -> Report:
        """Move the weight of some states to their children, in about this many steps."""
        raise NotImplementedError

    def weight(self) -> int:
        """Of the one state of the last level."""
        raise NotImplementedError

    def seed(self, weight: int) -> None:
        """Give the first level its one state."""
        raise NotImplementedError

    def book(self, states: int, mass: int) -> None:
        self.states_due += states
        self.mass_due += 0 if self.greatest else mass

    def audit(self) -> None:
        """For a layer that has been emptied."""
        if self.states_due or self.mass_due % CHECK_MODULUS:
            raise VerificationError("a state was lost or done twice; the result is withheld")
