"""States as bit fields, and a stage as the kernel's program; see kernel/sweep/transition.pxi.

Fields are sized by the values that the level before really held, so a loose box costs nothing.
"""

from collections.abc import Sequence

from lattepy.counting.sparse.system import Range
from lattepy.counting.sweep.layers import Setting
from lattepy.counting.sweep.measure import Polynomial, antidifference
from lattepy.counting.sweep.residuals import LONG_RANGE, Form, Link, Stage, Successor
from lattepy.errors import WordOverflow
from lattepy.geometry.vectors import ceiling
from lattepy.light import NamedTuple

FAR = 2**61  # stands for an absent side
MOST_BITS = 58  # in the other numbers, so that a sum of a few stays far from it
LINE_BITS = 30  # in the numbers of a stage that takes running sums
SEGMENT_BITS = 21  # a longer line is cut, so that no shard takes long to grow
SIEVE_RANGE, SIEVE_TERMS = 1 << 14, 24  # beyond, a sieve is dear and sifts little

Ends = tuple[Range | None, Range | None]  # where an interval's low and high end can lie


class Field(NamedTuple):
    """An interval's code is (low - origin) << high_bits | (high - origin - high_base).

    An equation stores only its low end, and an open side is not stored.
    """

    origin: int
    low_bits: int
    high_base: int
    high_bits: int
    place: int = 0  # in the key

    @property
    def bits(self) -> int:
        return self.low_bits + self.high_bits

    def end(self, high: bool) -> tuple[int, int, int]:
        """Its base, its place and its mask."""
        if high:
            return self.origin + self.high_base, self.place, (1 << self.high_bits) - 1
        return self.origin, self.place + self.high_bits, (1 << self.low_bits) - 1

    def after(self, words: int) -> "Field":
        """The same field in a key that has so many words put before it."""
        return self._replace(place=self.place + 64 * words) if self.bits else self


class Program(NamedTuple):
    top: int
    spreads: bool
    constants: list[int]
    copies: list[list[int]]
    links: list[list[int]]
    movers: list[list[int]]
    classes: list[list[int]]
    positions: list[tuple[int, int]]
    sieves: bytes
    line_mask: int | None
    polynomial: Polynomial
    antidifference: Polynomial
    keeps: bool


def held_ends(form: Form, field: Field, always: int, ever: int) -> Ends:
    """From the AND and the OR of all the keys of a table."""

    def span(high: bool) -> Range:
        base, place, mask = field.end(high)
        return base + (always >> place & mask), base + (ever >> place & mask)

    low, high, equal = form.sides
    return span(False) if low else None, span(not equal) if high else None


def _source_ends(link: Link, held: Sequence[Ends]) -> Ends:
    if isinstance(link.source, int):
        return held[link.source]
    low, high = link.source
    return None if low is None else (low, low), None if high is None else (high, high)


def _moving_links(stage: Stage) -> list[tuple[list[Link], Range]]:
    return [(stage.closed, (0, 0)), *((s.links, s.reach) for s in stage.successors if s.reach)]


def held_values(stage: Stage, held: Sequence[Ends]) -> Range:
    """A range of x that covers all the states. It is never empty."""
    first, last = stage.values
    for links, reach in _moving_links(stage):
        for link in links:
            low, high = _source_ends(link, held)
            least, most = sorted(link.factor * end for end in reach)
            for limit, upper in ((low and low[0] - most, False), (high and high[1] - least, True)):
                if isinstance(limit, int) and link.rate:
                    if upper == (link.rate > 0):
                        last = min(last, limit // link.rate)
                    else:
                        first = max(first, ceiling(limit, link.rate))
    return first, max(first, last)


def _successor_ends(successor: Successor, held: Sequence[Ends], values: Range) -> Ends:
    if successor.reach is None:
        return _source_ends(successor.links[0], held)
    least, most = successor.reach
    low, high = (least, least), (most, most)
    for link in successor.links:
        small, large = sorted(link.rate * x for x in values)
        ends = _source_ends(link, held)
        for upper, span in enumerate(ends if link.factor > 0 else ends[::-1]):
            if span:
                a, b = (span[0] - large, span[1] - small)[:: 1 if link.factor > 0 else -1]
                if upper:
                    high = min(high[0], a // link.factor), min(high[1], b // link.factor)
                else:
                    a, b = ceiling(a, link.factor), ceiling(b, link.factor)
                    low = max(low[0], a), max(low[1], b)
    top = max(high[1], low[0])  # no end lies beyond the other
    low, high = (low[0], min(low[1], top)), (max(high[0], low[0]), top)
    sides = successor.form.sides
    return low if sides.low else None, high if sides.high else None


def _hull(spans: Sequence[Range]) -> Range | None:
    return (min(spans)[0], max(last for _, last in spans)) if spans else None


def _field(form: Form, members: Sequence[Ends]) -> Field:
    """One that holds any of these intervals."""
    low, high = (_hull([span for span in side if span]) for side in zip(*members))
    if low is None or high is None or form.sides.equal:
        first, last = low or high or (0, 0)
        bits = (last - first).bit_length()
        return Field(first, bits, 0, 0) if low else Field(first, 0, 0, bits)
    bits = (low[1] - low[0]).bit_length()
    return Field(low[0], bits, high[0] - low[0], (high[1] - high[0]).bit_length())


def fields_after(stage: Stage, held: Sequence[Ends], values: Range) -> tuple[list[Field], int]:
    """The fields of the next level, and the words of a key. No field straddles two words."""
    ends = [_successor_ends(successor, held, values) for successor in stage.successors]
    classes = {k: members for members in stage.unsorted for k in members}
    shapes: dict[int, Field] = {}
    fields, place = [], 1  # the lowest bit marks a slot as used
    for k, successor in enumerate(stage.successors):
        members = classes.get(k, [k])
        if members[0] not in shapes:
            shapes[members[0]] = _field(successor.form, [ends[member] for member in members])
        shape = shapes[members[0]]
        if shape.bits > 62:
            raise WordOverflow
        if place % 64 + shape.bits > 64:
            place += -place % 64
        fields.append(Field(*shape[:4], place if shape.bits else 0))
        place += shape.bits
    return fields, (place + 63) // 64


def odd_numbers(count: int) -> list[int]:
    """Multipliers for a hash that is linear modulo 2^64."""
    return [pow(0x9E3779B97F4A7C15, k + 1, 2**64) for k in range(count)]


def line_probes(
    level: int, forms: Sequence[Form], fields: Sequence[Field], words: int
) -> list[list[int]]:
    """A linear function of keys that the next variable does not change, to keep lines together."""
    still, sides, segments = (1 << 64 * words) - 1, [], []
    for form, field in zip(forms, fields):
        if form.terms[0][0] == level:
            still &= ~((1 << field.bits) - 1 << field.place)
            ends = [field.end(high)[1:] for high in (False, True)]
            sides += [(form.terms[0][1], *end) for end in ends if end[1] and form.terms[1:]]
            cut = SEGMENT_BITS + abs(form.terms[0][1]).bit_length() - 1
            segments += [(place + cut, mask >> cut) for place, mask in ends if mask >> cut]
    odd = odd_numbers(words + len(sides) + 1)
    probes = [[k, 0, still >> 64 * k, odd.pop()] for k in range(words)]
    probes += [[*divmod(place, 64), mask, odd.pop()] for place, mask in segments[:1]]
    if sides[1:]:
        (rate, *first), balance = sides[0], 0
        for other, place, mask in sides[1:]:
            balance -= odd[-1] * other
            probes.append([*divmod(place, 64), mask, odd.pop() * rate])
        probes.append([*divmod(first[0], 64), first[1], balance])
    return probes


def _sieve(stage: Stage, successor: Successor, field: Field) -> bytes:
    """The values of an equation that its remaining variables reach, if they miss some."""
    terms, (least, most) = successor.form.terms, successor.reach or (0, 0)
    if not successor.form.sides.equal or most - least > 64 * SIEVE_RANGE:
        return b""
    if len(terms) > SIEVE_TERMS or 1 << field.bits > SIEVE_RANGE:
        return b""
    if all(a * a == 1 for _, a in terms):
        return b""
    wanted, reached = (1 << field.origin - least + (1 << field.bits)) - 1, 1
    for place, a in terms:
        left, batch = stage.box[place][1] - stage.box[place][0], 1
        while left:  # by doubling
            batch = min(batch, left)
            reached = (reached | reached << batch * abs(a)) & wanted
            left, batch = left - batch, 2 * batch
    return (reached >> field.origin - least).to_bytes((1 << field.bits) // 8 + 1, "little")


class Compiler:
    """Writes the program from one table's fields to another's."""

    def __init__(
        self, stage: Stage, forms: Sequence[Form], sources: Sequence[Field], values: Range
    ) -> None:
        self.stage, self.forms, self.sources, self.values = stage, forms, sources, values
        self.copies: list[list[int]] = []
        self.links: list[list[int]] = []
        self.movers: list[list[int]] = []
        self.largest = values[1] - values[0]  # of the numbers that the kernel will meet
        self.read = 0  # the bits of a key that links read

    def side(self, link: Link, high: bool, sign: int, shift: int) -> list[int]:
        """The kernel's Side for sign * (an end of the source) + shift."""
        base, place, mask = None, 0, 0
        if not isinstance(link.source, int):
            base = link.source[high]
        elif (sides := self.forms[link.source].sides)[high]:
            base, place, mask = self.sources[link.source].end(high and not sides.equal)
        if base is None:
            return [0, 0, 0, 0, FAR if high == (sign > 0) else -FAR]
        self.largest = max(self.largest, abs(sign * base + shift) + mask)
        self.read |= mask << place
        return [*divmod(place if mask else 0, 64), mask, sign, sign * base + shift]

    def link(self, link: Link, origin: int, reach: Range, survives: bool) -> None:
        sign, (first, last) = 1 if link.factor > 0 else -1, self.values
        rate, divisor = sign * link.rate, abs(link.factor)
        shift = -rate * first - divisor * origin
        sides = [*self.side(link, sign < 0, sign, shift), *self.side(link, sign > 0, sign, shift)]
        least, most = (_clamped(divisor * (end - origin)) for end in reach)
        self.links.append([*sides, rate, divisor, least, most, survives])
        self.largest = max(self.largest, abs(rate) * max(last - first, 1), divisor)

    def move(self, successor: Successor, field: Field, cell: int, left: int, sieve: int) -> None:
        assert successor.reach
        start = len(self.links)
        for link in successor.links:
            self.link(link, field.origin, successor.reach, True)
        least, most = (_clamped(end - field.origin) for end in successor.reach)
        self.largest = max(self.largest, abs(field.high_base) + (1 << max(field[1], field[3])))
        code = [field.end(False)[2], field.high_bits, field.high_base, field.end(True)[2]]
        self.movers.append([start, len(self.links), least, most, *code, cell, left, sieve])

    def copy(self, successor: Successor, field: Field, cell: int, left: int) -> int:
        """Return what the cell needs besides the copied bits."""
        source, constant = successor.links[0].source, 0
        assert isinstance(source, int)
        low, high, equal = successor.form.sides
        for upper in [True] * (high and not equal) + [False] * low:
            (old, place, mask), (new, shift, _) = self.sources[source].end(upper), field.end(upper)
            shift += left - field.place
            constant += old - new << shift
            if mask:
                self.copy_bits(*divmod(place, 64), mask, cell, shift)
        return constant

    def copy_bits(self, word: int, shift: int, mask: int, cell: int, left: int) -> None:
        """Neighbours that stay neighbours are copied together."""
        if self.copies:
            last = self.copies[-1]
            width = last[2].bit_length()
            if [word, shift - width, cell, left - width] == [*last[:2], *last[3:]]:
                last[2] |= mask << width
                return
        if left < 64:  # or else the field has shrunk to nothing at the end of a word
            self.copies.append([word, shift, mask, cell, left])

    def program(
        self, fields: Sequence[Field], words: int, setting: Setting, polynomial: Polynomial
    ) -> Program:
        stage, sieves = self.stage, b""
        positions, classes = [(0, 0)] * words, []
        cells = {k: divmod(field.place, 64) for k, field in enumerate(fields)}
        for members in stage.unsorted:
            first = len(positions)
            positions += [cells[k] for k in members]
            still = [k for k in members if stage.successors[k].reach is None]
            moving = [k for k in members if k not in still]
            cells |= {k: (first + rank, 0) for rank, k in enumerate(still + moving)}
            classes.append([first, first + len(still), len(positions)])
        constants = [1] + [0] * (len(positions) - 1)
        for link in stage.closed:
            self.link(link, 0, (0, 0), False)
        for k, (successor, field) in enumerate(zip(stage.successors, fields)):
            cell, left = cells[k]
            if successor.reach is None:
                constants[cell] += self.copy(successor, field, cell, left)
            else:
                sieve = (
                    _sieve(stage, successor, field) if field.origin >= successor.reach[0] else b""
                )
                self.move(successor, field, cell, left, len(sieves) if sieve else -1)
                sieves += sieve
        if self.largest >> MOST_BITS:
            raise WordOverflow
        top = self.values[1] - self.values[0]
        spreads = stage.spreads
        by_lines = (
            spreads and top >= LONG_RANGE and not (setting.greatest or self.largest >> LINE_BITS)
        )
        if not stage.closed and any(
            not isinstance(link.source, int) for s in stage.successors for link in s.links
        ):
            by_lines = False  # a new form records x, so no two parents share a child
        summed = (
            antidifference(polynomial)[0]
            if polynomial and not (spreads or setting.greatest)
            else ()
        )
        return Program(
            *(top, spreads, constants, self.copies, self.links, self.movers, classes, positions),
            *(sieves, ~self.read if by_lines else None, polynomial, summed, setting.keeps),
        )


def _clamped(number: int) -> int:
    """A limit beyond every stored value may be moved closer, short of the absent sides."""
    return max(-FAR // 2, min(number, FAR // 2))
