"""The interface of every build: portable, avx2 and avx512."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

_Vector: TypeAlias = Sequence[int]
_Matrix: TypeAlias = Sequence[_Vector]
_Branch: TypeAlias = tuple[list[int], int, int]

def set_word_bits(bits: int) -> None: ...
def reduce_basis(rows: _Matrix) -> list[list[int]]: ...

class Tableau:
    def __init__(self, rows: _Matrix, constraints: int, tight: _Vector, det: int) -> None: ...
    @property
    def tight(self) -> list[int]: ...
    @property
    def det(self) -> int: ...
    @property
    def work(self) -> int: ...
    def least_row(self, column: int) -> int: ...
    def row(self, row: int) -> list[int]: ...
    def column(self, column: int) -> list[int]: ...
    def enforce(self, row: int, enforced: bool) -> None: ...
    def pivot(self, row: int, column: int) -> None: ...
    def blocking_row(self, column: int, direction: int) -> int: ...
    def descend(self, row: int, sign: int, stop_at_zero: bool) -> int: ...

class Walk(Tableau):
    postponed: list[list[int]]
    refused: list[list[int]]
    def step(self) -> bool: ...

class Tour(Walk):
    def __init__(self, rows: _Matrix, lines: _Matrix) -> None: ...

class CostModel:
    def favours_polar(self, dual: bool, index: int, polar_index: int, corners: int) -> bool: ...

class Evaluator:
    @property
    def model(self) -> CostModel: ...

class Terms(Evaluator):
    def __init__(self, dimension: int, forms: int) -> None: ...
    def collect(self) -> bytes: ...

class Counter(Evaluator):
    def collect(self) -> dict[tuple[int, int], list[int]]: ...

class VertexCounter(Counter):
    def __init__(
        self, dimension: int, primes: _Vector, capacity: int, length: int, polynomial: bool
    ) -> None: ...

class HeightCounter(Counter):
    def __init__(self, dimension: int, primes: _Vector, top: int, polynomial: bool) -> None: ...

class PowerCounter(VertexCounter):
    def __init__(
        self, dimension: int, primes: _Vector, capacity: int, length: int, degrees: _Vector
    ) -> None: ...
    def weigh(self, coefficients: _Vector, shift: int) -> None: ...

class Roots:
    def __init__(
        self,
        evaluator: Evaluator,
        system: Any,
        walk: Any,
        generic: _Vector,
        exact: _Vector,
        dilations: int,
        interior: bool,
    ) -> None: ...
    @property
    def walk(self) -> Walk: ...

class WideSplitter:
    def __init__(self, dimension: int) -> None: ...
    def children(self, cone: Any) -> list[Any]: ...

class Decomposer:
    postponed: list[Any]
    refused: list[Any]
    refused_bases: list[list[int]]
    work: int
    simplicial: int
    leaves: int
    points: int
    depth: int
    foresees: bool
    waits: bool
    def __init__(
        self,
        evaluator: Evaluator,
        maxdet: float,
        bias: float,
        power: float,
        sums_characters: bool = False,
        by_cost: bool = False,
    ) -> None: ...
    def decompose(self, cone: Any, budget: int) -> bool: ...
    def traverse(self, roots: Roots, path: _Vector, budget: int) -> bool: ...

class Enumerator:
    work: int
    nodes: int
    postponed: list[_Branch]
    def __init__(
        self, rows: _Matrix, largest_slacks: _Vector, box: _Matrix, listing: bool
    ) -> None: ...
    def take_segments(self) -> bytes: ...
    def search(self, fixed: _Vector, low: int, high: int, budget: int) -> int: ...

class SeriesPairing:
    def __init__(
        self,
        primes: _Vector,
        variables: int,
        divisors: Sequence[Sequence[tuple[int, int]]],
        degree_starts: _Vector,
        weights: _Vector,
    ) -> None: ...
    def pair(self, forms: _Matrix, factor: _Vector, power: int) -> list[int]: ...

class Visitor:
    work: int
    count: int
    visit_work: int
    def traverse(self, walk: Walk, path: _Vector, budget: int) -> bool: ...

class Relay(Visitor):
    def __init__(self, function: Callable[[Walk], None]) -> None: ...

class Denominators(Visitor):
    @property
    def found(self) -> set[int]: ...

class Integrator(Visitor):
    def collect(self) -> list[int]: ...

class SimplexIntegrator(Integrator):
    def __init__(
        self, primes: _Vector, dimension: int, integrands: Sequence[Any], points: _Matrix
    ) -> None: ...
    def add_listed(self, listed: bytes, dets: list[int]) -> None: ...

class ConeIntegrator(Integrator):
    def __init__(
        self,
        primes: _Vector,
        dimension: int,
        integrands: Sequence[Any],
        generic: _Vector,
        offsets: _Vector,
    ) -> None: ...
    @property
    def denominators(self) -> Denominators: ...
