"""The options that choose how `integrate` finds a volume or an integral."""

from lattepy.cli import flags
from lattepy.cli.dialect import Option

METHOD_GROUPS = {
    "method (by default the fastest, whose answer fills all of LattE's entries)": (
        Option(
            "--triangulate --polynomial-as-plf",
            "sum over the simplices of a triangulation",
            sets="method=triangulation",
        ),
        Option("--cone-decompose", "sum over the vertex cones", sets="method=cones"),
        Option("--all", "do both, and check that they agree", sets="method=all"),
        Option(
            "--descent",
            "for a volume: descend in the face lattice",
            sets="method=descent",
            release=2,
        ),
        Option(
            "--sweep",
            "for a volume: interpolate the sweep's counts of small dilates",
            sets="method=sweep",
            release=2,
        ),
    ),
    "long runs": tuple(option._replace(release=2) for option in flags.LONG_RUNS),
}
