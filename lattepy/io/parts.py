"""The parts of a knapsack."""

from lattepy.io.text import Text, Tokens, quoted
from lattepy.limits import MOST_TERMS


def read_parts(text: Text) -> list[int]:
    """The parts, from a text that has their number and then each of them."""
    tokens, parts = Tokens(text), []
    count = tokens.integer("the number of parts", 1, MOST_TERMS)
    for k in range(1, count + 1):
        word, part = tokens.peek(), tokens.number(f"part {k} of {count}")
        if part.denominator != 1 or part <= 0:
            raise tokens.error(f"a part must be a positive integer, not {quoted(word)}")
        parts.append(part.numerator)
    tokens.expect_end(f"the {count} parts" if count > 1 else "the part")
    return parts
