from collections.abc import Sequence

class HullSearch:
    work: int
    nodes: int
    postponed: list[tuple[list[int], int, int]]
    def __init__(
        self, vertices: Sequence[Sequence[int]], interior: bool, listing: bool
    ) -> None: ...
    def search(self, fixed: Sequence[int], low: int, high: int, budget: int) -> int: ...
    def take_segments(self) -> bytes: ...
