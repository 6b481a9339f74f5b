"""Sets of small natural numbers, held as the bits of an integer."""

from collections.abc import Iterable


def mask_of(numbers: Iterable[int]) -> int:
    mask = 0
    for number in numbers:
        mask |= 1 << number
    return mask


def bits_of(mask: int) -> list[int]:
    """The numbers in a mask, from the least.

    >>> bits_of(0b1101)
    [0, 2, 3]
    """
    numbers = []
    while mask:
        numbers.append(mask.bit_length() - 1)
        mask ^= 1 << numbers[-1]
    return numbers[::-1]
