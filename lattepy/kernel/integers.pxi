# Signed integers of any size, without the interpreter lock.
#
# As in FLINT, an Integer is one machine word: the number itself while that is below 2^62,
# and else a tagged pointer to its limbs. So zeroed memory holds zeros. Arguments are passed by
# value and only read. A result goes through a pointer, which may point to an argument.
# Uses: memory.pxi (resized, free, memset)

from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.math cimport ldexp

include "limbs.pxi"


cdef struct Integer:
    int64_t word


cdef struct Block:  # followed by the limbs
    int size, capacity
    int64_t negative


cdef inline Integer small(int64_t value) noexcept nogil:
    """For a value below 2^62 in magnitude."""
    cdef Integer x
    x.word = value
    return x


cdef inline bint is_small(Integer x) noexcept nogil:
    return x.word < <int64_t>1 << 62


cdef inline bint fits_small(int128 value) noexcept nogil:
    return -(<int64_t>1 << 62) < value < <int64_t>1 << 62


cdef inline Block *block_of(Integer x) noexcept nogil:
    return <Block *>(<uint64_t>x.word << 2)


cdef inline Digits digits_of(Integer x, Limb *spare) noexcept nogil:
    """The one limb of a small number is put in `spare`."""
    if is_small(x):
        spare[0] = -x.word if x.word < 0 else x.word
        return Digits(spare, x.word != 0, x.word < 0)
    return Digits(<Limb *>(block_of(x) + 1), block_of(x).size, block_of(x).negative)


cdef inline int limb_count(Integer x) noexcept nogil:
    return 1 if is_small(x) else block_of(x).size


cdef inline int64_t vector_bytes(const Integer *x, int count) noexcept nogil:
    """The memory that some numbers take, with what the allocator adds."""
    cdef int64_t total = 0
    cdef int k
    for k in range(count):
        total += 8 if is_small(x[k]) else 40 + 8 * block_of(x[k]).capacity
    return total


cdef inline void int_clear(Integer *z) noexcept nogil:
    if not is_small(z[0]):
        free(block_of(z[0]))
    z.word = 0


cdef int store_digits(Integer *z, Digits x) except -1 nogil:
    """The limbs, which may have leading zeros, must not be z's own."""
    cdef Block *block
    x.size = significant(x.limbs, x.size)
    if x.size == 0 or x.size == 1 and x.limbs[0] >> 62 == 0:
        int_clear(z)
        if x.size:
            z.word = -<int64_t>x.limbs[0] if x.negative else <int64_t>x.limbs[0]
        return 0
    if is_small(z[0]) or block_of(z[0]).capacity < x.size:
        int_clear(z)
        block = <Block *>resized(NULL, sizeof(Block) + (x.size | 1) * sizeof(Limb))
        block.capacity = x.size | 1
        z.word = <int64_t>(<uint64_t>block >> 2 | <uint64_t>1 << 62)
    block = block_of(z[0])
    block.size, block.negative = x.size, x.negative
    memcpy(block + 1, x.limbs, x.size * sizeof(Limb))
    return 0


cdef inline int int_set(Integer *z, int128 value) except -1 nogil:
    cdef Limb[2] limbs
    cdef uint128 size
    if fits_small(value):
        int_clear(z)
        z.word = <int64_t>value
        return 0
    size = -<uint128>value if value < 0 else <uint128>value
    limbs[0], limbs[1] = <Limb>size, <Limb>(size >> 64)
    return store_digits(z, Digits(&limbs[0], 2, value < 0))


cdef inline int int_copy(Integer *z, Integer x) except -1 nogil:
    if is_small(x):
        return int_set(z, x.word)
    return 0 if z.word == x.word else store_digits(z, digits_of(x, NULL))


cdef inline void int_negate(Integer *z) noexcept nogil:
    if is_small(z[0]):
        z.word = -z.word
    else:
        block_of(z[0]).negative ^= 1


cdef inline int int_sign(Integer x) noexcept nogil:
    if is_small(x):
        return (x.word > 0) - (x.word < 0)
    return -1 if block_of(x).negative else 1


cdef inline int int_compare(Integer x, Integer y) noexcept nogil:
    """The sign of x - y."""
    cdef Limb[2] spare
    if is_small(x) and is_small(y):
        return (x.word > y.word) - (x.word < y.word)
    if int_sign(x) != int_sign(y):
        return 1 if int_sign(x) > int_sign(y) else -1
    return int_sign(x) * compare_digits(digits_of(x, spare), digits_of(y, spare + 1))


cdef inline int64_t int_bits(Integer x) noexcept nogil:
    cdef Limb spare
    return bit_count(digits_of(x, &spare))


cdef inline double int_scaled(Integer x, int64_t exponent) noexcept nogil:
    """About x 2^exponent: the relative error is below 2^-51, unless it leaves the range."""
    cdef int64_t dropped = 0 if is_small(x) else int_bits(x) - 62
    cdef double top = x.word if is_small(x) else (
        int_sign(x) * <int64_t>limb_from(digits_of(x, NULL), dropped))
    return ldexp(top, <int>max(min(exponent + dropped, 4000), -4000))


# Sums of products.

cdef inline void accumulate(Sum *total, Integer x, Integer y, bint subtract) noexcept nogil:
    cdef Limb[2] spare
    add_digit_product(total, digits_of(x, spare), digits_of(y, spare + 1), subtract)


cdef int store_sum(Integer *z, Sum *total, Integer divisor) except -1 nogil:
    """Store the exact quotient, and release the sum."""
    cdef Limb spare
    cdef Digits result = digits_of_sum(total)
    try:
        if divisor.word != 1:
            divide_digits_exactly(&result, digits_of(divisor, &spare))
        return store_digits(z, result)
    finally:
        end_sum(total)


cdef inline int start_cross(Sum *total, Integer a, Integer b, Integer c, Integer d) except -1 nogil:
    start_sum(total, max(limb_count(a) + limb_count(b), limb_count(c) + limb_count(d)) + 1)
    accumulate(total, a, b, False)
    accumulate(total, c, d, True)
    return 0


cdef int long_cross(Integer *z, Integer a, Integer b, Integer c, Integer d,
                    Integer divisor) except -1 nogil:
    cdef Sum total
    start_cross(&total, a, b, c, d)
    return store_sum(z, &total, divisor)


cdef inline bint are_small(Integer a, Integer b, Integer c, Integer d) noexcept nogil:
    return is_small(a) & is_small(b) & is_small(c) & is_small(d)


cdef inline int int_cross(Integer *z, Integer a, Integer b, Integer c, Integer d,
                          Integer divisor) except -1 nogil:
    """(a b - c d) / divisor, where the division is known to be exact."""
    cdef int128 value
    if not (are_small(a, b, c, d) and is_small(divisor)):
        return long_cross(z, a, b, c, d, divisor)
    value = <int128>a.word * b.word - <int128>c.word * d.word
    return int_set(z, value if divisor.word == 1 else exact_quotient(value, divisor.word))


cdef int compare_long_products(Integer a, Integer b, Integer c, Integer d) except -2 nogil:
    cdef Sum total
    cdef Digits difference
    cdef int64_t a_bits = int_bits(a), c_bits = int_bits(c)
    cdef int64_t bits = max(a_bits + int_bits(b), c_bits + int_bits(d))
    cdef double estimate = (int_scaled(a, -a_bits) * int_scaled(b, a_bits - bits)
                            - int_scaled(c, -c_bits) * int_scaled(d, c_bits - bits))
    if not -2.0**-48 < estimate < 2.0**-48:  # each product is at most 1, and within 2^-49.5
        return 1 if estimate > 0 else -1
    start_cross(&total, a, b, c, d)
    difference = digits_of_sum(&total)
    end_sum(&total)
    return -1 if difference.negative else difference.size > 0


cdef inline int int_compare_products(Integer a, Integer b, Integer c, Integer d) except -2 nogil:
    """The sign of a b - c d."""
    cdef int128 value
    if not are_small(a, b, c, d):
        return compare_long_products(a, b, c, d)
    value = <int128>a.word * b.word - <int128>c.word * d.word
    return (value > 0) - (value < 0)


cdef inline int int_add(Integer *z, Integer x, Integer y) except -1 nogil:
    return int_cross(z, x, small(1), y, small(-1), small(1))


cdef inline int int_subtract(Integer *z, Integer x, Integer y) except -1 nogil:
    return int_cross(z, x, small(1), y, small(1), small(1))


cdef inline int int_multiply(Integer *z, Integer x, Integer y) except -1 nogil:
    return int_cross(z, x, y, small(0), small(0), small(1))


cdef inline int int_add_product(Integer *z, Integer x, Integer y) except -1 nogil:
    return int_cross(z, x, y, z[0], small(-1), small(1))


cdef inline int int_divide_exactly(Integer *z, Integer x, Integer divisor) except -1 nogil:
    return int_cross(z, x, small(1), small(0), small(0), divisor)


cdef int long_dot(Integer *z, const Integer *x, const Integer *y, int count) except -1 nogil:
    cdef Sum total
    cdef int i, size = 0
    for i in range(count):
        size = max(size, limb_count(x[i]) + limb_count(y[i]))
    start_sum(&total, size + 1)
    for i in range(count):
        accumulate(&total, x[i], y[i], False)
    return store_sum(z, &total, small(1))


cdef inline int int_dot(Integer *z, const Integer *x, const Integer *y, int count) except -1 nogil:
    cdef int128 total = 0
    cdef int i
    for i in range(count):  # a term is below 2^124, and is added to less than 2^126
        if not (is_small(x[i]) and is_small(y[i]) and fits_small(total >> 64)):
            return long_dot(z, x, y, count)
        total += <int128>x[i].word * y[i].word
    return int_set(z, total)


# Division with a remainder.

cdef int long_divide(Integer *quotient, Integer *remainder, Integer x, Integer y) except -1 nogil:
    cdef Limb[2] spare
    cdef Digits top = digits_of(x, spare), bottom = digits_of(y, spare + 1), whole, rest
    cdef Sum space
    start_sum(&space, 2 * (max(top.size, bottom.size) + 2))
    divide_digits(top, bottom, space.limbs, &whole, &rest)
    try:
        if quotient != NULL:
            store_digits(quotient, whole)
        return 0 if remainder == NULL else store_digits(remainder, rest)
    finally:
        end_sum(&space)


cdef inline int int_divide(Integer *quotient, Integer *remainder, Integer x,
                           Integer y) except -1 nogil:
    """As Python's divmod, for y other than 0. Either result may be NULL."""
    cdef int64_t whole
    if not (is_small(x) and is_small(y)):
        return long_divide(quotient, remainder, x, y)
    whole = x.word // y.word
    whole -= whole * y.word != x.word and (x.word < 0) != (y.word < 0)
    if quotient != NULL:
        int_set(quotient, whole)
    return 0 if remainder == NULL else int_set(remainder, x.word - whole * y.word)


cdef inline uint64_t int_residue(Integer x, uint64_t modulus) noexcept nogil:
    """The least nonnegative residue."""
    cdef Limb spare, rest = 0
    cdef Digits digits = digits_of(x, &spare)
    cdef int i
    for i in range(digits.size - 1, -1, -1):
        rest = <Limb>((<uint128>rest << 64 | digits.limbs[i]) % modulus)
    return modulus - rest if digits.negative and rest else rest


cdef int lehmer_step(Integer *x, Integer *y, Integer *spare) except -1 nogil:
    """The steps of Euclid's algorithm that the leading bits decide, or else one; x >= y > 0."""
    cdef Limb unused
    cdef int64_t dropped = max(int_bits(x[0]) - 61, 0), a = 1, b = 0, c = 0, d = 1, q
    cdef int64_t u = limb_from(digits_of(x[0], &unused), dropped)
    cdef int64_t v = limb_from(digits_of(y[0], &unused), dropped)
    while v + c > 0 and v + d > 0:
        q = (u + a) // (v + c)
        if q != (u + b) // (v + d):
            break
        a, b, c, d, u, v = c, d, a - q * c, b - q * d, v, u - q * v
    if b == 0:
        int_divide(NULL, x, x[0], y[0])
        x[0], y[0] = y[0], x[0]
        return 0
    int_cross(spare, x[0], small(a), y[0], small(-b), small(1))
    int_cross(y, x[0], small(c), y[0], small(-d), small(1))
    x[0], spare[0] = spare[0], x[0]
    return 0


cdef int int_gcd(Integer *z, Integer x, Integer y) except -1 nogil:
    cdef Integer u = small(0), v = small(0), spare = small(0)
    if is_small(x) and is_small(y):
        return int_set(z, limb_gcd(max(x.word, -x.word), max(y.word, -y.word)))
    try:
        int_multiply(&u, x, small(int_sign(x)))
        int_multiply(&v, y, small(int_sign(y)))
        if int_compare(u, v) < 0:
            u, v = v, u
        while not is_small(v):
            lehmer_step(&u, &v, &spare)
        return int_set(z, limb_gcd(v.word, int_residue(u, v.word))) if v.word else int_copy(z, u)
    finally:
        int_clear(&u)
        int_clear(&v)
        int_clear(&spare)


# To and from Python.

cdef int load_long(Integer *z, number) except -1:
    cdef Sum space
    start_sum(&space, (number.bit_length() + 63) // 64)
    try:
        load_limbs(space.limbs, space.size, abs(number))
        return store_digits(z, Digits(space.limbs, space.size, number < 0))
    finally:
        end_sum(&space)


cdef inline int int_load(Integer *z, number) except -1:
    cdef int overflow
    cdef int64_t value = PyLong_AsLongLongAndOverflow(number, &overflow)
    return load_long(z, int(number)) if overflow else int_set(z, value)


cdef inline object int_object(Integer x):
    if is_small(x):
        return x.word
    cdef Digits digits = digits_of(x, NULL)
    number = from_limbs(digits.limbs, digits.size)
    return -number if digits.negative else number


@cython.final
cdef class Integers:
    """An array that owns its numbers."""

    cdef Integer *at
    cdef Py_ssize_t count

    def __cinit__(self, Py_ssize_t count):
        self.resize(count)

    def __dealloc__(self):
        cdef Py_ssize_t i
        for i in range(self.count):
            int_clear(self.at + i)
        free(self.at)

    cdef int resize(self, Py_ssize_t count) except -1 nogil:
        """Grow to at least this many. The array may move; the new numbers are 0."""
        if count > self.count:
            self.at = <Integer *>resized(self.at, count * sizeof(Integer))
            memset(self.at + self.count, 0, (count - self.count) * sizeof(Integer))
            self.count = count
        return 0


cdef Integers integers_of(numbers):
    cdef Integers result = Integers(len(numbers))
    cdef Py_ssize_t i
    for i, number in enumerate(numbers):
        int_load(result.at + i, number)
    return result
