"""The methods that a count chooses among. docs/architecture.md says how to add one."""

from math import inf

from lattepy.counting.barvinok.method import HomogenizedCone, PrimalCones
from lattepy.counting.enumeration.method import ENUMERATIONS, Propagation
from lattepy.counting.halving.method import Halving
from lattepy.counting.problem import Method
from lattepy.counting.sweep.method import Sweep as OldSweep
from lattepy.errors import GivesWay
from lattepy.execution.portfolio import Steps


class Sweep(Method):  # SHIM
    name = "sweep"

    def applies(self) -> bool:
        self.old = OldSweep(self.problem)
        return not self.problem.options.substitution

    def has_begun(self) -> bool:
        return (
            hasattr(self.problem, "body")
            and self.problem.body.given_by_facets
            and self.old.tries.noted_rival() is not None
        )

    def steps(self) -> Steps:
        yield from self.sparse_source()
        if not (body := (yield from self.reduced_body())):
            yield inf
        self.problem.body = body
        while True:
            yield from self.afford(max(self.spent, 6e6))
            try:
                return self.old.sweep(inf if self.rival == inf else 20 * self.spent)
            except GivesWay:
                pass


if hasattr(OldSweep, "is_candidate"):
    Sweep = OldSweep  # type: ignore

ON_ROWS: list[type[Method]] = [Halving, Propagation, Sweep]  # these need no reduction


def named(algorithm: str | None) -> list[type[Method]]:
    """With no name, all but the dual cones, which are tried before any of these is loaded."""
    if algorithm == "enumerate":
        return [*ENUMERATIONS]
    if algorithm == "sweep":
        return [Halving, Sweep]  # for one row, halving stands in for a table of right-hand sides
    return [*ENUMERATIONS, PrimalCones, HomogenizedCone, Halving, Sweep]
