"""The kernel's integers of any size, against Python's."""

import random
from math import gcd

from lattepy.geometry.vectors import sign
from lattepy.kernel import exact


def awkward(rng: random.Random) -> int:
    """Long runs of equal bits, and sizes near those of limbs, provoke the rare carries."""
    bits = rng.choice([0, 1, 30, 61, 62, 63, 64, 65, 124, 127, 128, 129, 192, 500, 1000, 11000])
    if rng.random() < 0.4:
        number = rng.getrandbits(bits)
    else:
        cuts = (
            rng.choice([rng.randint(0, bits), bits // 64 * 32]) for _ in range(rng.randrange(4))
        )
        number = (1 << bits) + sum(rng.choice([-1, 1]) << cut for cut in cuts) - rng.randrange(2)
    return rng.choice([-1, 1]) * number


def test_arithmetic_agrees_with_python() -> None:
    rng = random.Random(1)
    compiled = {text: compile(text, "", "eval") for text in exact.arithmetic(1, 1, 1, 1)}
    for _ in range(8000):
        a, b, c, d = (awkward(rng) for _ in range(4))
        d = d or 1
        if rng.random() < 0.3:  # common factors, nearly whole quotients, nearly equal products
            a, b, c = a * d - rng.randrange(2), b * d, a * b * d + rng.randint(-1, 1)
        names = {"a": a, "b": b, "c": c, "d": d, "gcd": gcd, "sign": sign}
        for text, result in exact.arithmetic(a, b, c, d).items():
            assert result == eval(compiled[text], names), text
