"""The options that choose how `integrate` finds a volume or an integral."""

from lattepy.cli.dialect import Option

METHOD_GROUPS = {
    "method": (
        Option(
            "--triangulate --polynomial-as-plf",
            "sum over the simplices of a triangulation",
            sets="method=triangulation",
        ),
        Option("--cone-decompose", "sum over the vertex cones", sets="method=cones"),
        Option("--all", "do both, and check that they agree; the default", sets="method=all"),
    ),
}
