"""Formulas as text. What all notations share, and Maple's, which Python's parser accepts too."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache, lru_cache

from lattepy.geometry.rationals import Rational
from lattepy.geometry.vectors import Matrix, Vector, negated
from lattepy.io.numbers import number_text
from lattepy.light import TypeAlias

Monomial: TypeAlias = tuple[tuple[int, int], ...]  # (variable, exponent), sorted
Parts: TypeAlias = Sequence[tuple[tuple[int, Vector], int]]  # a step: ((denominator, form), weight)
Multiple: TypeAlias = tuple[Rational, str]  # of a factor, which is empty for a constant

LONGEST_LITERAL = 4000  # digits; Python refuses more than 4300


class Notation:
    """Writes sums, steps and conditions. A subclass says how a floor or a fractional part looks.

    A row or form (b, *a) stands for b + <a, variables>, and each variable's text is one factor.
    """

    times, fraction, brackets, congruence = "*", "{}/{}", "({})", "({}) mod {} = 0"
    at_least, at_most = ">=", "<="
    longest_sum: int | None = 40  # a parser recurses once for each term of a flat sum

    def __init__(self) -> None:
        self.sign_and_size = lru_cache(maxsize=2**10)(self._sign_and_size)  # coefficients recur

    def integer(self, number: int) -> str:
        return number_text(number)

    def part(self, form: Vector, denominator: int, names: Sequence[str], floors: bool) -> Multiple:
        """The floor of a quotient, or else its fractional part."""
        raise NotImplementedError

    def quotient(self, numerator: str, denominator: int) -> str:
        if denominator == 1:
            return numerator
        return self.fraction.format(numerator, self.integer(denominator))

    def _sign_and_size(self, numerator: int, denominator: int) -> tuple[str, str]:
        size = self.quotient(self.integer(abs(numerator)), denominator)
        return " - " if numerator < 0 else " + ", size

    def signed(self, coefficient: Rational, factor: str) -> str:
        sign, size = self.sign_and_size(coefficient.numerator, coefficient.denominator)
        if factor:
            return sign + factor if size == "1" else f"{sign}{size}{self.times}{factor}"
        return sign + size

    def joined(self, terms: Sequence[str]) -> str:
        """Terms that start with their signs. A long sum is bracketed into a shallow tree."""
        while (n := self.longest_sum) and len(terms) > n:
            terms = [f" + ({self.joined(terms[k : k + n])})" for k in range(0, len(terms), n)]
        text = "".join(terms)
        return "-" * text.startswith(" - ") + text[3:] or "0"

    def sum(self, terms: Iterable[Multiple]) -> str:
        """
        >>> Notation().sum([(-1, "x"), (0, "y"), (2, "z"), (-1, "")])
        '-x + 2*z - 1'
        """
        return self.joined([self.signed(c, factor) for c, factor in terms if c])

    def affine(self, form: Vector, names: Sequence[str]) -> str:
        return self.sum([*zip(form[1:], names), (form[0], "")])

    def variables(self, steps: Iterable[Parts], names: Sequence[str], floors: bool) -> list[str]:
        """The parameters and then the steps, each of which may use those before it."""
        variables = list(names)
        for step in steps:
            parts = [(weight, *self.part(form, q, variables, floors)) for (q, form), weight in step]
            terms = [(weight * c, factor) for weight, c, factor in parts]
            text = self.sum(terms)
            variables.append(text if [c for c, _ in terms] == [1] else self.brackets.format(text))
        return variables

    def polynomial(self, terms: Mapping[Monomial, Rational], variables: Sequence[str]) -> str:
        """Terms that start with the same power share it.

        >>> terms = {(): 1, ((0, 2),): 3, ((0, 2), (1, 1)): -1, ((0, 1), (1, 1)): 5}
        >>> Notation().polynomial(terms, "xy")
        '(-y + 3)*x^2 + 5*x*y + 1'
        """

        @cache
        def power(factor: tuple[int, int]) -> str:
            variable, exponent = factor
            return variables[variable] + (f"^{exponent}" if exponent > 1 else "")

        def nested(monomials: Iterable[Monomial], depth: int) -> str:
            groups, parts, last = defaultdict(list), [], []
            for monomial in monomials:
                if len(monomial) > depth:
                    groups[monomial[depth]].append(monomial)
                else:
                    last.append(self.signed(terms[monomial], ""))
            for factor in sorted(groups, key=lambda factor: (factor[0], -factor[1])):
                if len(group := groups[factor]) > 1:
                    parts.append(f" + ({nested(group, depth + 1)})*{power(factor)}")
                else:
                    product = "*".join(map(power, group[0][depth:]))
                    parts.append(self.signed(terms[group[0]], product))
            return self.joined(parts + last)

        return nested(terms, 0)

    def relation(self, row: Vector, signs: Sequence[str], names: Sequence[str]) -> str:
        """Each variable goes to the side on which it is added. The second sign is for -row."""
        turned = max(row[1:], default=0) <= 0
        b, *a = negated(row) if turned else row
        left, right = [0, *(max(x, 0) for x in a)], [-b, *(max(-x, 0) for x in a)]
        return f"{self.affine(left, names)} {signs[turned]} {self.affine(right, names)}"

    def conditions(
        self,
        inequalities: Matrix,
        equations: Matrix,
        congruences: Iterable[tuple[Vector, int]],
        names: Sequence[str],
    ) -> list[str]:
        multiples = ((self.affine(row, names), self.integer(m)) for row, m in congruences)
        return [
            *(self.relation(row, ("=", "="), names) for row in equations),
            *(self.congruence.format(*each) for each in multiples),
            *(self.relation(row, (self.at_least, self.at_most), names) for row in inequalities),
        ]


class Maple(Notation):
    """
    >>> Maple().part([1, 3], 7, ["t"], floors=False)
    (1, 'MOD((3*t+1)/7,1)')
    """

    def integer(self, number: int) -> str:
        digits = number_text(number)
        if len(digits) <= LONGEST_LITERAL:
            return digits
        blocks = []
        for power in range(0, len(digits), LONGEST_LITERAL):
            block = digits[: len(digits) - power][-LONGEST_LITERAL:].lstrip("0")
            blocks += [f" + {block}*10^{power}"] if block else []
        return f"({self.joined(blocks)})"

    def part(self, form: Vector, denominator: int, names: Sequence[str], floors: bool) -> Multiple:
        if not floors and not any(form[1:]):
            return Fraction(form[0] % denominator, denominator), ""
        text = self.affine(form, names)
        text = self.quotient(f"({text.replace(' ', '')})" if " " in text else text, denominator)
        return 1, f"floor({text})" if floors else f"MOD({text},1)"
