"""Exact lattice point counting, Ehrhart functions, integration and optimization.

>>> from lattepy import Polyhedron
>>> Polyhedron.from_vertices([(0, 0), (3, 0), (0, 2)]).count()
7
"""

from lattepy.errors import (
    CheckpointError,
    ClusterError,
    InputError,
    LattepyError,
    LimitError,
    NoLatticePointError,
    NotIntegralError,
    OptionError,
    UnboundedError,
    VerificationError,
)
from lattepy.light import TYPE_CHECKING, Any
from lattepy.version import VERSION as __version__

if TYPE_CHECKING:
    from lattepy.api import Polyhedron
    from lattepy.ehrhart.step_polynomial import StepPolynomial
    from lattepy.execution.monitor import Monitor
    from lattepy.execution.units import Statistics
    from lattepy.measures import Surd
    from lattepy.options import Options
    from lattepy.parametric.formula import ParametricCount
    from lattepy.results import EhrhartSeries, Optimum, Term
    from lattepy.sets.set import Set

__all__ = [
    "CheckpointError",
    "ClusterError",
    "EhrhartSeries",
    "InputError",
    "LattepyError",
    "LimitError",
    "Monitor",
    "NoLatticePointError",
    "NotIntegralError",
    "Optimum",
    "OptionError",
    "Options",
    "ParametricCount",
    "Polyhedron",
    "Set",
    "Statistics",
    "StepPolynomial",
    "Surd",
    "Term",
    "UnboundedError",
    "VerificationError",
    "__version__",
]

# Imported on first use: --help and the man pages must not need the compiled kernel.
_HOMES = {
    "EhrhartSeries": "results",
    "Monitor": "execution.monitor",
    "Optimum": "results",
    "Options": "options",
    "ParametricCount": "parametric.formula",
    "Polyhedron": "api",
    "Set": "sets.set",
    "Statistics": "execution.units",
    "StepPolynomial": "ehrhart.step_polynomial",
    "Surd": "measures",
    "Term": "results",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'lattepy' has no attribute {name!r}")
        return getattr(__import__(f"lattepy.{_HOMES[name]}", fromlist=[name]), name)

    def __dir__() -> list[str]:
        return __all__
