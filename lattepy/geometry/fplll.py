"""fpylll, without the signal handlers that it brings.

It uses cysignals, whose package takes over SIGINT, SIGHUP, SIGALRM and others when it is
imported, and cannot be imported off the main thread. fpylll needs only the compiled module inside
that package, which installs nothing. So the package's `__init__` is left to a host that wants it.
"""

import sys
from importlib.util import find_spec, module_from_spec
from threading import Lock

from lattepy.geometry.vectors import Matrix

ONE_AT_A_TIME = Lock()  # cysignals keeps its state in globals


def _import_without_handlers() -> None:
    package = find_spec("cysignals")
    if package is not None:
        sys.modules["cysignals"] = module_from_spec(package)
    try:
        __import__("fpylll")
    finally:
        for name in ("cysignals", "cysignals.signals"):
            sys.modules.pop(name, None)


def lll_transformation(rows: Matrix) -> Matrix:
    """The unimodular matrix that LLL-reduces the rows."""
    with ONE_AT_A_TIME:
        if "fpylll" not in sys.modules and "cysignals" not in sys.modules:
            _import_without_handlers()
        from fpylll import LLL, IntegerMatrix

        transformation = IntegerMatrix.identity(len(rows))
        LLL.reduction(IntegerMatrix.from_matrix(rows), transformation)
        return [list(row) for row in transformation]
