"""The methods that a count chooses among. docs/architecture.md says how to add one."""

from lattepy.counting.barvinok.method import HomogenizedCone, PrimalCones
from lattepy.counting.enumeration.method import ENUMERATIONS, Propagation
from lattepy.counting.halving.method import Halving
from lattepy.counting.problem import Method
from lattepy.counting.sweep.method import Sweep

ON_ROWS: list[type[Method]] = [Halving, Propagation, Sweep]  # these need no reduction


def named(algorithm: str | None) -> list[type[Method]]:
    """With no name, all but the dual cones, which are tried before any of these is loaded."""
    if algorithm == "enumerate":
        return [*ENUMERATIONS]
    if algorithm == "sweep":
        return [Halving, Sweep]  # for one row, halving stands in for a table of right-hand sides
    return [*ENUMERATIONS, PrimalCones, HomogenizedCone, Halving, Sweep]
