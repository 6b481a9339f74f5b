"""Everything that lattepy raises on purpose."""

from lattepy.light import Any


class LattepyError(Exception):
    """The base of all of lattepy's exceptions."""


class InputError(LattepyError):
    """Malformed input. For a file, the message starts with its name and the line."""


class FormulaInput(InputError):
    """The input is a formula, not a matrix. Tools that read formulas go on with its `text`."""

    def __init__(self, text: Any, notation: str) -> None:
        super().__init__(
            text.message(1, f"this is {notation}, which only count and integrate read")
        )
        self.text = text


class OptionError(LattepyError):
    """An option is unknown, has a bad value, or contradicts another."""


class UnboundedError(LattepyError):
    """The polyhedron, or the objective on it, is unbounded."""

    def __init__(self, message: str = "The polyhedron is unbounded.") -> None:
        super().__init__(message)


class NotIntegralError(LattepyError):
    """The polytope has a vertex that is not a lattice point, so no Ehrhart polynomial."""

    def __init__(
        self, message: str = "The Ehrhart polynomial is only implemented for integral polytopes."
    ) -> None:
        super().__init__(message)


class NoLatticePointError(LattepyError):
    """There is no lattice point to optimize over."""

    def __init__(self, message: str = "There is no lattice point.") -> None:
        super().__init__(message)


class LimitError(LattepyError):
    """The result would pass a documented limit."""


class CheckpointError(LattepyError):
    """A checkpoint is damaged, belongs to another computation, or cannot be written."""


class ClusterError(LattepyError):
    """The cluster cannot be used."""


class VerificationError(LattepyError):
    """A result failed an internal check and is withheld."""


# These ask for another try, or for another way, and never reach a caller.


class NotGeneric(ArithmeticError):
    """A random linear form, or a prime, makes a denominator vanish. Draw both again."""


class WordOverflow(OverflowError):
    """A number does not fit the kernel, which has changed nothing. Hand over to Python."""


class Unsaveable(Exception):
    """A unit failed half way, so a checkpoint keeps what it had."""
