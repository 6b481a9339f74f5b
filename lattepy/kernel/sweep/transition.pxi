# From a state and a value x >= 0 of the next variable to the canonical state that remains.
# counting/sweep/packing.py writes these structs, and keeps every number here below 2^62.
#
# The child is put together in `cells`: first the words of its key, then the codes of symmetric
# forms, which are sorted.
#
# Uses: weights.pxi (copy_words).

from libc.stdint cimport uint8_t


cdef struct Copy:
    # Bits of the key that x does not affect.
    uint64_t word, shift, mask, cell, left


cdef struct Side:
    # offset + sign * (bits of the key). An absent side has the sign 0, and is far away.
    int64_t word, shift, mask, sign, offset


cdef struct Link:
    # A form's interval, whose ends less rate * x are divisor times those of its successor.
    # It must still meet [least, most].
    Side low, high
    int64_t rate, divisor, least, most, survives


cdef struct Mover:
    # A form of the child that depends on x. Its interval is clipped to [least, most], and its
    # code is (low & low_mask) << low_shift | high - high_base & high_mask. Bit `low` of the
    # sieve, if it has one, tells whether the remaining variables can reach that value.
    int64_t first_link, last_link, least, most
    int64_t low_mask, low_shift, high_base, high_mask, cell, left, sieve


cdef struct Orbit:
    # Cells to be sorted and packed. Those from `moving` on depend on x.
    int64_t first, moving, last


cdef struct Position:
    uint64_t word, shift


cdef struct Plan:
    int cell_count, copy_count, link_count, mover_count, class_count
    int64_t top  # the greatest x
    bint spreads  # whether the child depends on x at all
    uint64_t *constants  # of the cells
    Copy *copies
    Link *links
    Mover *movers
    Orbit *classes
    Position *positions  # for each cell, where the code of that rank goes
    const uint8_t *sieves
    uint64_t *line_mask  # of the key bits that no link reads, or NULL to take no running sums
    # A sum of weights is multiplied by a polynomial in x, and a greatest weight grows by one.
    int terms  # its coefficients; 1 if there is none
    uint64_t *polynomial
    uint64_t *antidifference  # which has one more
    bint rises  # whether a greatest weight is best at the greatest x
    bint keeps  # whether the source keeps its states


cdef struct Parent:
    # A state, unpacked. Its children are those for low <= x <= high.
    int64_t low, high
    int64_t *ends  # of the links
    uint64_t *cells


cdef inline int64_t floor_quotient(int64_t x, int64_t divisor) noexcept nogil:
    return x if divisor == 1 else x // divisor - (x % divisor < 0)


cdef inline int64_t side_value(const Side *side, const uint64_t *key) noexcept nogil:
    return side.offset + side.sign * (<int64_t>(key[side.word] >> side.shift) & side.mask)


cdef inline void find_range(const Plan *plan, const uint64_t *key, Parent *parent) noexcept nogil:
    cdef const Link *link
    cdef int64_t low, high, first = 0, last = plan.top
    cdef int i
    for i in range(plan.link_count):
        link = plan.links + i
        low, high = side_value(&link.low, key), side_value(&link.high, key)
        parent.ends[2 * i], parent.ends[2 * i + 1] = low, high
        if link.rate > 0:
            first = max(first, -floor_quotient(link.most - low, link.rate))
            last = min(last, floor_quotient(high - link.least, link.rate))
        elif link.rate < 0:
            first = max(first, -floor_quotient(high - link.least, -link.rate))
            last = min(last, floor_quotient(link.most - low, -link.rate))
    parent.low, parent.high = first, last


cdef inline void sink(uint64_t *codes, int count) noexcept nogil:
    """Move the last code to its place among the sorted ones, without a branch."""
    cdef uint64_t code = codes[count - 1], other
    cdef int i
    for i in range(count - 1):
        other = codes[i]
        codes[i], code = min(code, other), max(code, other)
    codes[count - 1] = code


cdef inline void copy_fixed(const Plan *plan, const uint64_t *key, Parent *parent) noexcept nogil:
    """Fill in all that the children have in common."""
    cdef uint64_t *cells = parent.cells
    cdef const Copy *copy
    cdef const Orbit *orbit
    cdef int i, k
    copy_words(cells, plan.constants, plan.cell_count)
    for i in range(plan.copy_count):
        copy = plan.copies + i
        cells[copy.cell] += (key[copy.word] >> copy.shift & copy.mask) << copy.left
    for i in range(plan.class_count):
        orbit = plan.classes + i
        for k in range(orbit.first + 1, orbit.moving):
            if cells[k] < cells[k - 1]:
                sink(cells + orbit.first, k + 1 - orbit.first)


cdef inline bint find_child(const Plan *plan, const Parent *parent, int64_t x,
                            uint64_t *cells) noexcept nogil:
    """Leave the child's key at the start of `cells`. False if it cannot have a solution."""
    cdef const Mover *mover
    cdef const Link *link
    cdef const Orbit *orbit
    cdef int64_t low, high, step
    cdef int i, k
    copy_words(cells, parent.cells, plan.cell_count)
    for i in range(plan.mover_count):
        mover = plan.movers + i
        low, high = mover.least, mover.most
        for k in range(mover.first_link, mover.last_link):
            link = plan.links + k
            step = link.rate * x
            low = max(low, -floor_quotient(step - parent.ends[2 * k], link.divisor))
            high = min(high, floor_quotient(parent.ends[2 * k + 1] - step, link.divisor))
        if low > high:
            return False
        if mover.sieve >= 0 and not plan.sieves[mover.sieve + (low >> 3)] >> (low & 7) & 1:
            return False
        cells[mover.cell] += <uint64_t>((low & mover.low_mask) << mover.low_shift
                                        | high - mover.high_base & mover.high_mask) << mover.left
    for i in range(plan.class_count):
        orbit = plan.classes + i
        for k in range(orbit.moving, orbit.last):
            sink(cells + orbit.first, k + 1 - orbit.first)
        for k in range(orbit.first, orbit.last):
            cells[plan.positions[k].word] |= cells[k] << plan.positions[k].shift
    return True
