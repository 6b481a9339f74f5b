"""How the kernel finds a state's partners in another branch; see kernel/sweep/index.pxi."""

from lattepy.counting.sweep.layers import Move
from lattepy.counting.sweep.packing import odd_numbers
from lattepy.counting.sweep.residuals import agreements, bounded_sides
from lattepy.light import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from lattepy.counting.sweep.packed import PackedLayer

SPARE_BITS = 8  # of a hash, beyond those that number the partners


class Join(NamedTuple):
    """The fields of the kernel's Directory, and the rank of a partner in terms of its own key."""

    bits: int
    probes: list[list[int]]
    offset: int
    sign: int
    limbs: int  # of the running totals, if there are any
    own_probes: list[list[int]]
    constant: int


def by_equal_values(source: "PackedLayer", partner: "PackedLayer") -> Join:
    """Where both states fix the value of a form, only those that agree are paired."""
    pairs, probes, own, offset = agreements(source.forms, partner.forms), [], [], 0
    for (mine, theirs, sign), odd in zip(pairs, odd_numbers(len(pairs))):
        base, place, mask = source.layout.fields[mine].end(False)
        own_base, own_place, own_mask = partner.layout.fields[theirs].end(False)
        probes.append([*divmod(place if mask else 0, 64), mask, odd * sign])
        own.append([*divmod(own_place if own_mask else 0, 64), own_mask, odd])
        offset += odd * (sign * base - own_base)
    bits = len(partner).bit_length() + SPARE_BITS if pairs else 0
    return Join(bits, probes, offset, 1, 0, own, 0)


def takes_totals(move: Move, source: "PackedLayer") -> bool:
    """Whether a state's partners can be summed before they are paired with it.

    A greatest weight is known only for the intervals that are open on one side.
    """
    if not move.stage.sums_partners(move.partner.forms) or move.polynomial:
        return False
    return not (source.setting.greatest and all(bounded_sides(move.stage, source.forms)))


def by_totals(move: Move, source: "PackedLayer", first: int) -> Join:
    """The partners in the order of x, which the kernel counts from `first`."""
    partner: PackedLayer = move.partner
    base, place, mask = partner.layout.fields[0].end(False)
    sign = -1 if bounded_sides(move.stage, source.forms)[0] else 1
    own, constant = [[*divmod(place if mask else 0, 64), mask, sign]], mask * (sign < 0)
    limbs = (partner.table.extremes()[2] * len(partner)).bit_length() // 64 + 1
    return Join(mask.bit_length(), [], constant + sign * (first - base), sign, limbs, own, constant)
