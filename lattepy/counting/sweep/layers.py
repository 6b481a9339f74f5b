"""A level's table from states to weights: what the kernel's and Python's have in common."""

from lattepy.counting.sweep.measure import GREATEST, MOMENTS, Polynomial
from lattepy.counting.sweep.residuals import Stage
from lattepy.errors import VerificationError
from lattepy.kernel.sweep import Allowance
from lattepy.light import Any, NamedTuple

CHECK_MODULUS = 2**64 - 1


class Setting(NamedTuple):
    """What all the layers of a sweep share."""

    kind: int  # of its measure
    allowance: Allowance
    most_limbs: int = 0  # hold a weighted sum and its sign, so weights may wrap around there

    @property
    def greatest(self) -> bool:
        return self.kind == GREATEST

    @property
    def keeps(self) -> bool:
        """Whether layers keep their states for a backward pass."""
        return self.kind == MOMENTS


class Move(NamedTuple):
    """How a layer's weight gets to the next level."""

    stage: Stage
    polynomial: Polynomial  # of the variable, or empty
    partner: Any  # the layer of a branch that is joined here, or None


class Report(NamedTuple):
    """Of an expansion. A mass is a sum of weights, modulo CHECK_MODULUS."""

    steps: int
    states_taken: int = 0
    mass_taken: int = 0
    states_made: int = 0
    mass_given: int = 0


class Layer:
    """A weight is a sum over the partial points of a state, or else their greatest gain.

    Its books hold the states and the mass that have gone in and not yet come out.
    """

    offset = 0  # is added to its greatest gains
    state_price = 0  # the work to hold a new state, beyond that of the step
    filling = False

    def __init__(self, level: int, setting: Setting) -> None:
        self.level, self.setting = level, setting
        self.has_mass = not setting.greatest
        self.states_due = self.mass_due = 0

    def __len__(self) -> int:
        """The states that have not been taken for expansion."""
        raise NotImplementedError

    @property
    def size(self) -> int:
        """In bytes."""
        raise NotImplementedError

    @property
    def is_midway(self) -> bool:
        """Whether some parents have given it only a part of their weight."""
        raise NotImplementedError

    @property
    def spoiled(self) -> bool:
        """Whether weight was lost on the way to it, for lack of memory or by an interrupt."""
        raise NotImplementedError

    def price(self, move: Move) -> int:
        """The work of a step that ends in this layer."""
        raise NotImplementedError

    def following(self, move: Move) -> "Layer":
        """An empty layer that can receive all of this one's children."""
        raise NotImplementedError

    def expand(self, target: Any, move: Move, steps: int, threads: int) -> Report:
        """Move the weight of some states to their children, in about this many steps."""
        raise NotImplementedError

    def backward(self, move: Move, completions: Any) -> "Backward":
        """For a layer that has kept its states, from the completions of its children."""
        raise NotImplementedError

    def weight(self) -> int:
        """Of its one state, at either end of a sweep."""
        raise NotImplementedError

    def close(self) -> None:
        """It is to receive no more."""
        self.filling = False

    def book(self, states: int, mass: int) -> None:
        self.states_due += states
        self.mass_due += mass * self.has_mass

    def audit(self) -> None:
        """For a layer that has been emptied, or a partner that is complete."""
        if self.states_due != len(self) or (self.mass_due % CHECK_MODULUS and not len(self)):
            raise VerificationError("a state was lost or done twice; the result is withheld")


class Backward:
    """One level of a backward pass: from the completions of the children to those of the parents.

    Its `moment` is the sum of the level's variable, less the `origin`, over all solutions.
    """

    completions: Layer
    partner_completions: Layer | None
    moment = origin = 0
    finished = False

    def advance(self, steps: int, threads: int) -> int:
        """Take about this many steps, and return their number."""
        raise NotImplementedError
