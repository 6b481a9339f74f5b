"""A count as a piecewise step polynomial of its parameters."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property

from lattepy.arguments import Number, many_points, natural, vector
from lattepy.ehrhart.step_polynomial import StepPolynomial
from lattepy.errors import InputError, VerificationError
from lattepy.geometry.vectors import Matrix, Vector, dot
from lattepy.io.isl_text import ISL, condition_text, function_chunks
from lattepy.io.numbers import number_text
from lattepy.light import Any, PublicTuple


class Piece(PublicTuple):
    """A formula, and where it holds. A row (b, *a) stands for b + <a, p>.

    In the formula of a set, a row may go on with coefficients of the formula's steps.
    """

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
    """A sum of `pieces`, which overlap unless they are `disjoint`. If they are `complete`, the
    count is 0 outside them. If it is `weighted`, it is a polynomial's sum, and may be a fraction.

    Call it with the parameters for a count, or with one iterable of points for a list of counts.
    `str` gives isl's notation, in the parameters' `names`.
    """

    def __init__(
        self,
        parameters: int,
        pieces: Sequence[Piece],
        complete: bool,
        *,
        names: Sequence[str] | None = None,
        disjoint: bool = True,
        weighted: bool = False,
    ) -> None:
        self.parameters, self.pieces, self.complete = parameters, pieces, complete
        self.names = tuple(names or (f"p{i}" for i in range(parameters)))
        self.disjoint, self.weighted = disjoint, weighted

    def __repr__(self) -> str:
        return f"<ParametricCount of {self.parameters} parameters in {len(self.pieces)} pieces>"

    def __str__(self) -> str:
        return "".join(function_chunks(self._piece_texts(), self.names))

    def __eq__(self, other: object) -> bool:
        """Whether the spelling is the same."""
        return isinstance(other, ParametricCount) and self._spelling() == other._spelling()

    def __hash__(self) -> int:
        return hash((self.names, len(self.pieces)))

    def __call__(self, *arguments: Any) -> Any:
        points = many_points(arguments)
        return self._count(arguments) if points is None else list(map(self._count, points))

    def to_sympy(self, *symbols: Any) -> Any:
        """SymPy's expression, in these symbols or else in ones with the parameters' names."""
        from lattepy.io.symbolic import piecewise_expression

        if self.disjoint:
            return piecewise_expression(self.pieces, self.complete, symbols, self.names)
        return sum(piecewise_expression([p], True, symbols, self.names) for p in self.pieces)

    def plot(self, axes: Any = None, *, window: Any = None) -> Any:
        """Draw the pieces of a count in two parameters, on matplotlib's axes."""
        from lattepy.pictures.chambers import draw_chambers

        rows = (row for piece in self.pieces for row, _ in _conditions(piece))
        if not self.disjoint or any(len(row) > self.parameters + 1 for row in rows):
            raise InputError("only disjoint pieces whose conditions have no floors can be drawn")
        return draw_chambers(self.pieces, self.names, axes, window)

    def _sympy_(self) -> Any:
        return self.to_sympy()

    def _repr_latex_(self) -> str | None:
        from lattepy.io.latex import piecewise_latex

        return piecewise_latex(self.pieces, self.complete, self.names) if self.disjoint else None

    def _spelling(self) -> tuple[object, ...]:
        return self.names, self.complete, list(self.pieces)

    def _piece_texts(self) -> Iterator[tuple[str, str]]:
        """Each piece's expression and condition."""
        for formula, rows, equations, congruences in self.pieces:
            variables = ISL.variables(formula.steps, self.names, floors=True)
            expression = ISL.polynomial(formula.terms, variables)
            yield expression, condition_text(rows, equations, congruences, variables)

    @cached_property
    def _needs(self) -> dict[tuple[tuple[int, ...], int], int]:
        """For each condition on the parameters themselves, the pieces that have it, as bits."""
        needs: dict[tuple[tuple[int, ...], int], int] = defaultdict(int)
        for k, piece in enumerate(self.pieces):
            for row, modulus in _conditions(piece):
                if not any(row[self.parameters + 1 :]):
                    needs[tuple(row), modulus] |= 1 << k
        return needs

    def _pieces_at(self, point: Vector) -> Iterator[Piece]:
        candidates, homogeneous = (1 << len(self.pieces)) - 1, [1, *point]
        for (row, modulus), pieces in self._needs.items():
            if candidates & pieces and not _holds(dot(row, homogeneous), modulus):
                candidates &= ~pieces
        while candidates:
            piece = self.pieces[last := candidates.bit_length() - 1]
            candidates ^= 1 << last
            longer = [(row, m) for row, m in _conditions(piece) if len(row) > len(homogeneous)]
            values = piece.formula._values(point) if longer else ()
            if all(_holds(dot(row, values), modulus) for row, modulus in longer):
                yield piece

    def _count(self, parameters: Iterable[Number]) -> int | Fraction:
        point = integer_point(parameters, self.parameters)
        values = [piece.formula(*point) for piece in self._pieces_at(point)]
        if not values and not self.complete:
            raise InputError("these parameters are outside the one piece that was computed")
        total = sum(values, Fraction())
        is_count = total.denominator == 1 and total >= 0
        if (self.disjoint and len(values) > 1) or not (is_count or self.weighted):
            raise VerificationError("the formula does not give a count; the result is withheld")
        return total if self.weighted else total.numerator


def _conditions(piece: Piece) -> list[tuple[Vector, int]]:
    """Each row with its modulus, which is 0 in an equation and -1 in an inequality."""
    _, rows, equations, congruences = piece
    return [*((row, -1) for row in rows), *((row, 0) for row in equations), *congruences]


def _holds(value: int, modulus: int) -> bool:
    return value >= 0 if modulus < 0 else not (value % modulus if modulus else value)


def checked_parameters(parameters: int, dimension: int) -> int:
    parameters = natural(parameters, "the number of parameters")
    if not 1 <= parameters <= dimension:
        raise InputError(
            f"the number of parameters must be from 1 to that of the variables, {dimension}"
        )
    return parameters


def integer_point(numbers: Iterable[Number], parameters: int) -> list[int]:
    point = vector(numbers)
    if len(point) != parameters:
        raise InputError(f"expected {parameters} parameters, but got {len(point)}")
    if any(x.denominator > 1 for x in point):
        raise InputError("parameters must be integers")
    return [x.numerator for x in point]
