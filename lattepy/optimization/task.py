"""What is to be optimized. A method's result is a lattice point of the greatest cost, or None."""

from lattepy.execution.runner import Runner
from lattepy.geometry.body import Body
from lattepy.geometry.vectors import Matrix, Vector, combination, dot
from lattepy.light import NamedTuple


class Task(NamedTuple):
    """A cost on a polytope of dimension 1 or more, whose affine hull meets the lattice."""

    description: object  # as it was given
    body: Body
    frame: Matrix
    cost: Vector
    runner: Runner

    @property
    def form(self) -> Vector:
        """The cost in the body's coordinates, less a constant."""
        return [dot(self.cost, row[1:]) for row in self.frame[1:]]

    def placed(self, point: Vector | None) -> Vector | None:
        return None if point is None else combination([1, *point], self.frame)[1:]
