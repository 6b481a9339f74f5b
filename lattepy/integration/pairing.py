"""Power series in several variables, kept only at the divisors of a polynomial's monomials."""

from _thread import get_ident
from collections.abc import Mapping
from math import comb, factorial, prod

from lattepy.errors import LimitError
from lattepy.geometry.vectors import Matrix, Vector, dot
from lattepy.integration.integrand import Monomial
from lattepy.kernel import build
from lattepy.limits import MOST_DIVISORS

KERNEL_LINKS = 100  # fewer products a pass do not repay the conversion to residues

Level = dict[Monomial, list[tuple[int, Monomial]]]  # each monomial, and it over each variable


def _lowered(monomial: Monomial) -> list[tuple[int, Monomial]]:
    return [(k, (*monomial[:k], e - 1, *monomial[k + 1 :])) for k, e in enumerate(monomial) if e]


def _divisors_by_degree(monomials: list[Monomial]) -> list[Level]:
    refusal = LimitError(f"the integrand's monomials have more than {MOST_DIVISORS} divisors")
    if any(prod(e + 1 for e in monomial) > MOST_DIVISORS for monomial in monomials):
        raise refusal
    levels: list[Level] = [{} for _ in range(max(map(sum, monomials)) + 1)]
    for monomial in monomials:
        levels[sum(monomial)][monomial] = []
    for degree in range(len(levels) - 1, 0, -1):
        level = levels[degree] = {monomial: _lowered(monomial) for monomial in levels[degree]}
        levels[degree - 1].update({m: [] for lowered in level.values() for _, m in lowered})
        if sum(map(len, levels)) > MOST_DIVISORS:
            raise refusal
    return levels


class Pairing:
    """Pairs a polynomial sum c_m z^m with series sum s_m t^m: sum c_m m! s_m, for each degree."""

    def __init__(self, polynomial: Mapping[Monomial, int]) -> None:
        levels = _divisors_by_degree(list(polynomial))
        monomials = [monomial for level in levels for monomial in level]
        place = {monomial: i for i, monomial in enumerate(monomials)}
        self.variables, self.degree = len(monomials[0]), len(levels) - 1
        self.divisors = [[(k, place[m]) for k, m in x] for level in levels for x in level.values()]
        self.starts = [*(place[next(iter(level))] for level in levels), len(monomials)]
        self.weights = [
            polynomial[m] * prod(map(factorial, m)) if m in polynomial else 0 for m in monomials
        ]
        self.weight_bits = max(map(abs, self.weights)).bit_length()
        self.links = sum(map(len, self.divisors))
        self.use_kernel = self.variables > 1 and self.links >= KERNEL_LINKS
        self.kernels: dict[tuple[int, int], tuple[build.SeriesPairing, int]] = {}  # by thread, size

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"kernels": {}}

    def pair(self, forms: Matrix, factor: Vector = (), power: int = 0) -> list[int]:
        """In degree M, with the series (b + <u, t>)^(M + power) / prod(1 - <form, t>).

        The factor is (b, u), or else 1.
        """
        return (self.modular if self.use_kernel else self.exact)(forms, factor, power)

    def exact(self, forms: Matrix, factor: Vector, power: int) -> list[int]:
        series, results = [1] + [0] * (len(self.divisors) - 1), []
        for form in forms:
            for i, divisors in enumerate(self.divisors):
                series[i] += sum([form[k] * series[j] for k, j in divisors])
        for degree in range(-power, self.degree + 1):
            if factor and degree > -power:
                series = [
                    factor[0] * x + sum([factor[1 + k] * series[j] for k, j in divisors])
                    for x, divisors in zip(series, self.divisors)
                ]
            if degree >= 0:
                part = slice(self.starts[degree], self.starts[degree + 1])
                results.append(dot(self.weights[part], series[part]))
        return results

    def modular(self, forms: Matrix, factor: Vector, power: int) -> list[int]:
        """The same on the kernel, modulo more than twice a bound from a majorant series."""
        norm = max(sum(map(abs, form)) for form in (*forms, factor[1:]))
        base = abs(factor[0]) + 1 if factor else 1
        bound = base ** (self.degree + power) * (norm + 1) ** self.degree
        bits = (bound * comb(self.degree + len(forms), self.degree)).bit_length() + self.weight_bits
        size = (bits + 1) // 380 + 1  # whole banks, and few different sizes
        size += -size % (1 << max(size.bit_length() - 3, 0))
        if (key := (get_ident(), size)) not in self.kernels:
            from lattepy.cones.modular import primes_beyond

            primes = primes_beyond(380 * size)
            kernel = build.SeriesPairing(
                primes, self.variables, self.divisors, self.starts, self.weights
            )
            self.kernels[key] = kernel, prod(primes)
        kernel, modulus = self.kernels[key]
        return [x - modulus if 2 * x > modulus else x for x in kernel.pair(forms, factor, power)]
