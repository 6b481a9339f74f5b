# Weights: natural numbers of a fixed number of limbs, the least significant first. Arithmetic
# wraps around. A table has enough limbs for every weight that it can receive, or else for the
# answer, which is then right modulo a power of 2.
#
# Uses: memory.pxi (Memory, memset), limbs.pxi (its arithmetic, load_limbs).

cdef inline void copy_words(uint64_t *target, const uint64_t *source, int count) noexcept nogil:
    """Most records are a few words, for which a call of memcpy costs more than the copy."""
    cdef int i
    target[0] = source[0]
    if count > 1:
        target[1] = source[1]
        for i in range(2, count):
            target[i] = source[i]


cdef inline bint same_words(const uint64_t *x, const uint64_t *y, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        if x[i] != y[i]:
            return False
    return True


cdef inline void add(uint64_t *x, const uint64_t *y, int limbs) noexcept nogil:
    """Each step of a sweep adds, and this loop compiles to less than `add_limbs` does."""
    cdef uint128 carry = 0
    cdef int i
    for i in range(limbs):
        carry += <uint128>x[i] + y[i]
        x[i], carry = <uint64_t>carry, carry >> 64


cdef inline void subtract(uint64_t *x, const uint64_t *y, int limbs) noexcept nogil:
    subtract_limbs(x, limbs, y, limbs, 1)


cdef inline void clear(uint64_t *x, int limbs) noexcept nogil:
    x[0] = 0
    if limbs > 1:
        memset(x + 1, 0, (limbs - 1) * 8)


cdef inline void widen(uint64_t *x, int limbs, const uint64_t *y, int y_limbs) noexcept nogil:
    cdef int i
    for i in range(limbs):
        x[i] = y[i] if i < y_limbs else 0


cdef inline void scale(uint64_t *x, uint64_t factor, int limbs) noexcept nogil:
    cdef uint128 carry = 0
    cdef int i
    for i in range(limbs):
        carry += <uint128>x[i] * factor
        x[i], carry = <uint64_t>carry, carry >> 64


cdef void multiply(uint64_t *product, const uint64_t *x, int limbs, const uint64_t *y,
                   int y_limbs) noexcept nogil:
    """The product has as many limbs as x, and overlaps neither factor."""
    cdef int i
    clear(product, limbs)
    for i in range(min(limbs, y_limbs)):
        if y[i]:
            add_limbs(product + i, limbs - i, x, limbs - i, y[i])


cdef void evaluate(uint64_t *value, const uint64_t *coefficients, int count, uint64_t x,
                   int limbs) noexcept nogil:
    """Horner's rule for a polynomial whose constant comes first."""
    cdef int k
    clear(value, limbs)
    for k in reversed(range(count)):
        scale(value, x, limbs)
        add(value, coefficients + k * limbs, limbs)


cdef inline void merge(uint64_t *x, const uint64_t *y, int limbs, bint greatest) noexcept nogil:
    """Make x the sum of two weights that meet, or the greater of them."""
    if not greatest:
        add(x, y, limbs)
    elif compare_limbs(x, y, limbs) < 0:
        copy_words(x, y, limbs)


cdef inline uint128 limb_sum(const uint64_t *x, int limbs) noexcept nogil:
    """Congruent to the weight modulo 2^64 - 1, and zero only if it is."""
    cdef uint128 total = x[0]
    cdef int i
    for i in range(1, limbs):
        total += x[i]
    return total


cdef uint64_t *weights_of(Memory memory, numbers, int limbs) except NULL:
    """An array of integers, modulo 2^(64 limbs)."""
    cdef uint64_t *array = <uint64_t *>memory.take(len(numbers) * limbs * 8)
    cdef Py_ssize_t i
    for i, number in enumerate(numbers):
        load_limbs(array + i * limbs, limbs, number & (<object>1 << 64 * limbs) - 1)
    return array
