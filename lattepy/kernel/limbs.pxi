# Schoolbook arithmetic on arrays of limbs, the least significant first.
# Uses: memory.pxi (resized, free, memset)

from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

cdef extern from * nogil:
    ctypedef long long int128 "__int128"
    ctypedef unsigned long long uint128 "unsigned __int128"
    int leading_zeros "__builtin_clzll"(uint64_t x)
    int trailing_zeros "__builtin_ctzll"(uint64_t x)

ctypedef uint64_t Limb

cdef enum:
    STACK_LIMBS = 160


cdef struct Digits:  # a sign and a magnitude, whose limbs belong to someone else
    Limb *limbs
    int size
    bint negative


cdef struct Sum:  # in two's complement; short ones need no allocation
    Limb *limbs
    int size
    Limb[STACK_LIMBS] stack


cdef inline int significant(const Limb *limbs, int size) noexcept nogil:
    while size and limbs[size - 1] == 0:
        size -= 1
    return size


cdef inline int64_t bit_count(Digits x) noexcept nogil:
    return 64 * <int64_t>x.size - leading_zeros(x.limbs[x.size - 1]) if x.size else 0


cdef inline Limb limb_from(Digits x, int64_t bit) noexcept nogil:
    """The 64 bits of the magnitude from this one up. Those at negative places are 0."""
    cdef int64_t i = bit >> 6
    cdef Limb low = x.limbs[i] if 0 <= i < x.size else 0
    cdef Limb high = x.limbs[i + 1] if 0 <= i + 1 < x.size else 0
    return <Limb>((<uint128>high << 64 | low) >> (bit & 63))


cdef inline int compare_limbs(const Limb *x, const Limb *y, int size) noexcept nogil:
    """The sign of x - y."""
    cdef int i
    for i in range(size - 1, -1, -1):
        if x[i] != y[i]:
            return 1 if x[i] > y[i] else -1
    return 0


cdef inline int compare_digits(Digits x, Digits y) noexcept nogil:
    """The sign of |x| - |y|."""
    if x.size != y.size:
        return 1 if x.size > y.size else -1
    return compare_limbs(x.limbs, y.limbs, x.size)


cdef inline Limb limb_gcd(Limb a, Limb b) noexcept nogil:
    """Stein's algorithm."""
    cdef int twos
    if a == 0 or b == 0:
        return a | b
    twos = trailing_zeros(a | b)
    a >>= trailing_zeros(a)
    while b:
        b >>= trailing_zeros(b)
        a, b = min(a, b), max(a, b) - min(a, b)
    return a << twos


cdef inline Limb limb_inverse(Limb odd) noexcept nogil:
    """Modulo 2^64."""
    cdef Limb inverse = 3 * odd ^ 2  # right in 5 bits, and each of Newton's steps doubles them
    cdef int _
    for _ in range(4):
        inverse *= 2 - odd * inverse
    return inverse


cdef inline int128 exact_quotient(int128 value, int64_t divisor) noexcept nogil:
    """Most quotients have one limb, which multiplications find far sooner than a division."""
    cdef int twos = trailing_zeros(divisor)
    cdef int64_t low = <int64_t>(<Limb>(value >> twos) * limb_inverse(divisor >> twos))
    return <int128>low if <int128>low * divisor == value else value // divisor


cdef inline bint add_limbs(Limb *z, int size, const Limb *x, int count, Limb factor) noexcept nogil:
    """Add a multiple of `count` limbs to `size` limbs, no fewer. True if a carry is left."""
    cdef uint128 part
    cdef Limb carry = 0
    cdef int i
    for i in range(count):
        part = <uint128>x[i] * factor + z[i] + carry
        z[i], carry = <Limb>part, <Limb>(part >> 64)
    while carry and count < size:
        z[count] += carry
        carry = z[count] < carry
        count += 1
    return carry != 0


cdef inline bint subtract_limbs(Limb *z, int size, const Limb *x, int count,
                                Limb factor) noexcept nogil:
    """Subtract such a multiple. True if the result has wrapped round."""
    cdef uint128 part
    cdef Limb borrow = 0
    cdef int i
    for i in range(count):
        part = <uint128>x[i] * factor + borrow
        borrow = <Limb>(part >> 64) + (z[i] < <Limb>part)
        z[i] -= <Limb>part
    while borrow and count < size:
        z[count], borrow = z[count] - borrow, z[count] < borrow
        count += 1
    return borrow != 0


cdef inline void negate_limbs(Limb *z, int size) noexcept nogil:
    cdef Limb carry = 1
    cdef int i
    for i in range(size):
        z[i] = ~z[i] + carry
        carry &= z[i] == 0


cdef inline int start_sum(Sum *total, int size) except -1 nogil:
    """Start from 0. The size must leave room for the sign."""
    total.size, total.limbs = size, total.stack
    if size > STACK_LIMBS:
        total.limbs = <Limb *>resized(NULL, size * sizeof(Limb))
    memset(total.limbs, 0, size * sizeof(Limb))
    return 0


cdef inline void end_sum(Sum *total) noexcept nogil:
    if total.size > STACK_LIMBS:
        free(total.limbs)


cdef void add_digit_product(Sum *total, Digits x, Digits y, bint subtract) noexcept nogil:
    cdef int i
    if x.size < y.size:
        x, y = y, x
    for i in range(y.size):
        if subtract ^ x.negative ^ y.negative:
            subtract_limbs(total.limbs + i, total.size - i, x.limbs, x.size, y.limbs[i])
        else:
            add_limbs(total.limbs + i, total.size - i, x.limbs, x.size, y.limbs[i])


cdef inline Digits digits_of_sum(Sum *total) noexcept nogil:
    """Turn the sum, in place, into its magnitude."""
    cdef Digits x
    x.limbs, x.negative = total.limbs, total.limbs[total.size - 1] >> 63
    if x.negative:
        negate_limbs(total.limbs, total.size)
    x.size = significant(total.limbs, total.size)
    return x


cdef int divide_digits_exactly(Digits *x, Digits y) except -1 nogil:
    """In place and from the low end (Jebelean), where only the quotient's limbs matter."""
    cdef Sum odd
    cdef Limb inverse, digit
    cdef int64_t twos = 0
    cdef int i, count, size = <int>max((bit_count(x[0]) - bit_count(y) + 64) >> 6, 0)
    while y.limbs[twos >> 6] == 0:
        twos += 64
    twos += trailing_zeros(y.limbs[twos >> 6])
    start_sum(&odd, min(y.size, size + 1))
    for i in range(odd.size):
        odd.limbs[i] = limb_from(y, twos + 64 * <int64_t>i)
    for i in range(size if twos else 0):
        x.limbs[i] = limb_from(x[0], twos + 64 * <int64_t>i)
    inverse = limb_inverse(odd.limbs[0])
    for i in range(size):
        digit, count = x.limbs[i] * inverse, min(odd.size, size - i)
        subtract_limbs(x.limbs + i, size - i, odd.limbs, count, digit)
        x.limbs[i] = digit
    end_sum(&odd)
    x.size, x.negative = size, x.negative ^ y.negative
    return 0


cdef void divide_digits(Digits x, Digits y, Limb *space, Digits *whole,
                        Digits *rest) noexcept nogil:
    """Floor division (Knuth's Algorithm D), in 2 (n + 2) zeroed limbs if the longer has n."""
    cdef int i, size = max(x.size, y.size), shift = leading_zeros(y.limbs[y.size - 1])
    cdef Limb one = 1, top = limb_from(y, 64 * <int64_t>(y.size - 1) - shift)
    cdef uint128 guess
    cdef int64_t bit
    rest.limbs, rest.size, rest.negative = space, size + 1, y.negative
    whole.limbs, whole.size, whole.negative = space + size + 2, size + 1, x.negative ^ y.negative
    memcpy(space, x.limbs, x.size * sizeof(Limb))
    for i in range(size - y.size, -1, -1):
        bit = 64 * <int64_t>(i + y.size) - shift
        guess = (<uint128>limb_from(rest[0], bit) << 64 | limb_from(rest[0], bit - 64)) // top
        whole.limbs[i] = ~(<Limb>0) if guess >> 64 else <Limb>guess  # at most 2 too large
        if subtract_limbs(space + i, y.size + 1, y.limbs, y.size, whole.limbs[i]):
            whole.limbs[i] -= 1
            while not add_limbs(space + i, y.size + 1, y.limbs, y.size, 1):
                whole.limbs[i] -= 1
    rest.size = y.size
    if whole.negative and significant(space, y.size):
        add_limbs(whole.limbs, whole.size, &one, 1, 1)
        subtract_limbs(space, y.size, y.limbs, y.size, 1)
        negate_limbs(space, y.size)


# To and from Python.

cdef int load_limbs(Limb *limbs, int size, number) except -1:
    """Set them to a natural number that they can hold."""
    cdef bytes text = number.to_bytes(8 * size, "little")
    cdef const unsigned char *data = text
    cdef int i
    memset(limbs, 0, size * sizeof(Limb))
    for i in range(8 * size):
        limbs[i >> 3] |= <Limb>data[i] << 8 * (i & 7)
    return 0


cdef object from_limbs(const Limb *limbs, int size):
    cdef bytearray text = bytearray(8 * size)
    cdef unsigned char *data = text
    cdef int i
    for i in range(8 * size):
        data[i] = limbs[i >> 3] >> 8 * (i & 7) & 255
    return int.from_bytes(text, "little")


cdef object from_int128(int128 value):
    if value == <int64_t>value:
        return <int64_t>value
    return (<object><int64_t>(value >> 64) << 64) + <object><uint64_t>value
