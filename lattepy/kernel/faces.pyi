from collections.abc import Sequence
from typing import TypeAlias

_Vector: TypeAlias = Sequence[int]
_Matrix: TypeAlias = Sequence[_Vector]

class Memo:
    capacity: int
    @property
    def size(self) -> int: ...
    def __init__(self, capacity: int) -> None: ...

class Flag:
    work: int
    def opposite_facets(self, path: _Vector) -> list[int]: ...

class Descent(Flag):
    measured: int
    highest: int
    def __init__(
        self, vertices: _Matrix, facets: _Matrix, incidences: _Vector, memo: Memo
    ) -> None: ...
    def volume(self, path: _Vector, budget: int) -> tuple[int, int] | None: ...

class Pulling(Flag):
    def __init__(
        self, vertices: _Matrix, facets: _Matrix, incidences: _Vector, capacity: int
    ) -> None: ...
    def prepare(self, path: _Vector, budget: int, most: int) -> int: ...
    def volume(self) -> tuple[int, int]: ...
    def simplices(self) -> tuple[bytes, list[int]]: ...

class Lasserre:
    work: int
    measured: int
    highest: int
    def __init__(
        self, widths: _Vector, rows: Sequence[tuple[int, Sequence[tuple[int, int]]]], memo: Memo
    ) -> None: ...
    def volume(self, path: _Vector, budget: int) -> tuple[int, int] | None: ...
    def opposite_facets(self, path: _Vector) -> list[int]: ...
