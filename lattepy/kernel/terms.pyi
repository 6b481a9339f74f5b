from collections.abc import Iterable, Sequence
from typing import TypeVar

_Monomial = TypeVar("_Monomial")

def nonzero_terms(row: Sequence[int], /) -> list[tuple[int, int]]: ...
def add_terms(
    total: dict[_Monomial, int],
    monomials: Iterable[_Monomial],
    coefficients: Iterable[int],
    factor: int = 1,
) -> None: ...
def weighted_products(numbers: Iterable[int], weights: Sequence[int]) -> list[int]: ...
