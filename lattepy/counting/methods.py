"""The methods that a count chooses among. docs/architecture.md says how to add one."""

from lattepy.counting.by_cones import DualCones, HomogenizedCone, PrimalCones
from lattepy.counting.by_enumeration import Enumeration
from lattepy.counting.by_halving import Halving
from lattepy.counting.by_propagation import Propagation
from lattepy.counting.by_sweep import Sweep
from lattepy.counting.by_vertices import HullEnumeration
from lattepy.counting.problem import Method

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
