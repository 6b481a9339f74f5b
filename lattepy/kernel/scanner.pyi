from collections.abc import Callable, Sequence
from fractions import Fraction

def copied_rows(rows: Sequence[object], start: tuple[int, ...]) -> list[list[int]] | None: ...

class Scanner:
    def __init__(
        self, lines: list[str], line: int, word: int, parse: Callable[[str], int | Fraction]
    ) -> None: ...
    def read_rows(
        self,
        count: int,
        columns: int,
        rows: list[list[int]],
        denominators: list[int],
        ends: list[int],
    ) -> tuple[int, int]: ...
