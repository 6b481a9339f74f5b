"""SHIM"""

from lattepy.geometry.vectors import Vector
from lattepy.optimization.task import Task


class Contender:
    def __init__(self, task: Task) -> None:
        self.task = task

    def best_within(self, work: float) -> Vector | None:
        raise NotImplementedError
