from collections.abc import Sequence

class Propagator:
    work: int
    nodes: int
    postponed: list[tuple[list[int], int, int]]
    def __init__(
        self,
        rows: Sequence[tuple[int, Sequence[tuple[int, int]]]],
        equations: int,
        widths: Sequence[int],
        listing: bool,
    ) -> None: ...
    def known_after(self, path: Sequence[int], /) -> int: ...
    def search(self, path: Sequence[int], low: int, high: int, budget: int, /) -> int: ...
    def take_segments(self) -> bytes: ...
