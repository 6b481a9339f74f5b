"""The measures of a polytope that is not full-dimensional, from the one of its lattice."""

from fractions import Fraction
from functools import total_ordering
from math import isqrt
from numbers import Rational
from typing import Any

from lattepy.arguments import natural, rational
from lattepy.geometry.lattices import determinant
from lattepy.geometry.vectors import Matrix, matrix_product, transposed
from lattepy.io.numbers import number_text

SMALL_FACTORS = 1000  # squares of these are taken out of a radicand


@total_ordering
class Surd:
    """The number `coefficient` * sqrt(`radicand`), exactly. It compares, and converts to a float.

    >>> area = Surd(Fraction(1, 4), 12)
    >>> print(area, float(area), area < 1, Surd(Fraction(1), 9) == 3)
    1/2*sqrt(3) 0.8660254037844386 True True
    """

    __slots__ = ("coefficient", "radicand")

    def __init__(self, coefficient: Fraction, radicand: int) -> None:
        coefficient, radicand = Fraction(rational(coefficient)), natural(radicand, "a radicand")
        for factor in range(2, min(isqrt(radicand) + 1, SMALL_FACTORS)):
            while radicand % (factor * factor) == 0:
                coefficient, radicand = coefficient * factor, radicand // (factor * factor)
        if not coefficient or isqrt(radicand) ** 2 == radicand:
            coefficient, radicand = coefficient * isqrt(radicand), 1
        self.coefficient, self.radicand = coefficient, radicand

    def __repr__(self) -> str:
        return f"Surd({self.coefficient!r}, {self.radicand})"

    def __str__(self) -> str:
        root = f"*sqrt({number_text(self.radicand)})" if self.radicand > 1 else ""
        return f"{number_text(self.coefficient)}{root}".removeprefix("1*")

    def __float__(self) -> float:
        return float(self.coefficient * Fraction(isqrt(self.radicand << 256), 1 << 128))

    def __bool__(self) -> bool:
        return bool(self.coefficient)

    def __hash__(self) -> int:
        return hash(self.coefficient if self.radicand == 1 else _signed_square(self))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Surd | Rational | float):
            return NotImplemented
        return _signed_square(self) == _signed_square(other)

    def __lt__(self, other: "Surd | Fraction | float") -> bool:
        if not isinstance(other, Surd | Rational | float):
            return NotImplemented
        return _signed_square(self) < _signed_square(other)

    def _sympy_(self) -> Any:
        import sympy

        return sympy.Rational(self.coefficient) * sympy.sqrt(self.radicand)


def _signed_square(x: Any) -> Fraction | float:
    """x |x|, which is rational and keeps the order."""
    if isinstance(x, Surd):
        return x.coefficient * abs(x.coefficient) * x.radicand
    if isinstance(x, float) and x - x:  # infinite, or not a number
        return x
    value = Fraction(x) if isinstance(x, float) else Fraction(rational(x))
    return value * abs(value)


def euclidean(values: list[Fraction], frame: Matrix) -> list[Surd]:
    """Convert values from the lattice measure, where the frame spans a volume of 1."""
    directions = frame[1:]
    full = not directions or len(frame) == len(frame[0])
    gram = 1 if full else determinant(matrix_product(directions, transposed(directions)))
    return [Surd(value, gram) for value in values]
