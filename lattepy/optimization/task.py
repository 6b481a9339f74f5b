"""What a method of optimization is."""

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


class Contender:
    def __init__(self, task: Task) -> None:
        self.task = task

    def best_within(self, work: float) -> Vector | None:
        """A lattice point of the greatest cost, if there is any.

        It raises GivesWay once it has done this much work in all, and may then be asked again.
        """
        raise NotImplementedError
