"""The methods that a count chooses among. docs/architecture.md says how to add one."""

from lattepy.counting.barvinok.method import DualCones, HomogenizedCone, PrimalCones
from lattepy.counting.enumeration.method import Enumeration, HullEnumeration, Propagation
from lattepy.counting.halving.method import Halving
from lattepy.counting.problem import Method
from lattepy.counting.sweep.method import Sweep

METHODS: list[type[Method]] = [
    Enumeration,
    DualCones,
    HullEnumeration,
    PrimalCones,
    HomogenizedCone,
    Propagation,
    Halving,
    Sweep,
]
