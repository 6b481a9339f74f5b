"""A count as a piecewise step polynomial of its parameters."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from lattepy.arguments import Number, vector
from lattepy.ehrhart.step_polynomial import StepPolynomial
from lattepy.errors import InputError, VerificationError
from lattepy.geometry.vectors import Matrix, Vector, dot
from lattepy.io.isl_text import condition_text, expression_text, function_chunks
from lattepy.io.numbers import number_text
from lattepy.light import Any, PublicTuple


class Piece(PublicTuple):
    """A formula, and where it holds. A row (b, *a) stands for b + <a, p>."""

    formula: StepPolynomial
    inequalities: Matrix  # these are nonnegative
    equations: Matrix  # these are zero
    congruences: Sequence[tuple[Vector, int]]  # each row is a multiple of its number

    def as_json(self) -> dict[str, Any]:
        return {
            "formula": self.formula.as_json(),
            "inequalities": [[*map(number_text, row)] for row in self.inequalities],
            "equations": [[*map(number_text, row)] for row in self.equations],
            "congruences": [
                {"row": [*map(number_text, row)], "modulus": number_text(modulus)}
                for row, modulus in self.congruences
            ],
        }


class ParametricCount:
    """Disjoint `pieces`. If they are `complete`, the count is 0 outside them.

    Call it with the parameters for a count, or with one iterable of points for a list of counts.
    `str` gives isl's notation.
    """

    def __init__(self, parameters: int, pieces: Sequence[Piece], complete: bool) -> None:
        self.parameters, self.pieces, self.complete = parameters, pieces, complete

    def __repr__(self) -> str:
        return f"<ParametricCount of {self.parameters} parameters in {len(self.pieces)} pieces>"

    def __str__(self) -> str:
        return "".join(self._chunks())

    def __call__(self, *arguments: Any) -> Any:
        if len(arguments) == 1 and isinstance(arguments[0], Iterable):
            points = (x if isinstance(x, Iterable) else [x] for x in arguments[0])
            return list(map(self._count, points))
        return self._count(arguments)

    def _chunks(self) -> Iterator[str]:
        names = [f"p{i}" for i in range(self.parameters)]
        pieces = (
            (
                expression_text(formula.terms, formula.steps, names),
                condition_text(rows, equations, mod, names),
            )
            for formula, rows, equations, mod in self.pieces
        )
        return function_chunks(pieces, names)

    @cached_property
    def _needs(self) -> dict[tuple[tuple[int, ...], int], int]:
        """For each condition, the pieces that have it, as bits. Its modulus is 0 in an equation,
        and -1 in an inequality."""
        needs: dict[tuple[tuple[int, ...], int], int] = defaultdict(int)
        for k, (_, rows, equations, congruences) in enumerate(self.pieces):
            for row, m in *((r, -1) for r in rows), *((e, 0) for e in equations), *congruences:
                needs[tuple(row), m] |= 1 << k
        return needs

    def _count(self, parameters: Iterable[Number]) -> int:
        point = [1, *integer_point(parameters, self.parameters)]
        candidates = (1 << len(self.pieces)) - 1
        for (row, modulus), pieces in self._needs.items():
            if candidates & pieces:
                x = dot(row, point)
                if x < 0 if modulus < 0 else x % modulus if modulus else x:
                    candidates &= ~pieces
        if not candidates:
            if self.complete:
                return 0
            raise InputError("these parameters are outside the one piece that was computed")
        count = self.pieces[candidates.bit_length() - 1].formula(*point[1:])
        if candidates.bit_count() > 1 or count.denominator > 1 or count < 0:
            raise VerificationError("the formula does not give a count; the result is withheld")
        return count.numerator


def integer_point(numbers: Iterable[Number], parameters: int) -> list[int]:
    point = vector(numbers)
    if len(point) != parameters:
        raise InputError(f"expected {parameters} parameters, but got {len(point)}")
    if any(x.denominator > 1 for x in point):
        raise InputError("parameters must be integers")
    return [x.numerator for x in point]
