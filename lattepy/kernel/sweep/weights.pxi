# Weights: natural numbers of a fixed number of limbs, the least significant first. Arithmetic
# wraps around. A table has enough limbs for every weight that it can receive, or else for the
# answer, which is then right modulo a power of 2.
#
# Uses: memory.pxi (Memory, memset).

from cpython.long cimport PyLong_AsUnsignedLongLongMask
from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t, uint8_t, uint64_t
from libc.stdlib cimport calloc, realloc
from libc.string cimport memcpy

cdef extern from * nogil:
    """
    typedef unsigned __int128 u128;
    #define prefetch(address) __builtin_prefetch(address, 1)
    #define fetch_add(address, x) __atomic_fetch_add(address, x, __ATOMIC_RELAXED)
    #define try_lock(flag) (!__atomic_exchange_n(flag, 1, __ATOMIC_ACQUIRE))
    #define unlock(flag) __atomic_store_n(flag, 0, __ATOMIC_RELEASE)
    """
    ctypedef unsigned long long u128
    void prefetch(const void *address)
    int64_t fetch_add(int64_t *address, int64_t x)
    bint try_lock(int *flag)
    void unlock(int *flag)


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
    cdef u128 carry = 0
    cdef int i
    for i in range(limbs):
        carry += <u128>x[i] + y[i]
        x[i], carry = <uint64_t>carry, carry >> 64


cdef inline void subtract(uint64_t *x, const uint64_t *y, int limbs) noexcept nogil:
    cdef u128 carry = 1
    cdef int i
    for i in range(limbs):
        carry += <u128>x[i] + ~y[i]
        x[i], carry = <uint64_t>carry, carry >> 64


cdef inline void add_multiple(uint64_t *x, const uint64_t *y, uint64_t factor,
                              int limbs) noexcept nogil:
    cdef u128 carry = 0
    cdef int i
    for i in range(limbs):
        carry += <u128>y[i] * factor + x[i]
        x[i], carry = <uint64_t>carry, carry >> 64


cdef inline void clear(uint64_t *x, int limbs) noexcept nogil:
    x[0] = 0
    if limbs > 1:
        memset(x + 1, 0, (limbs - 1) * 8)


cdef inline void widen(uint64_t *x, int limbs, const uint64_t *y, int y_limbs) noexcept nogil:
    cdef int i
    for i in range(limbs):
        x[i] = y[i] if i < y_limbs else 0


cdef inline void scale(uint64_t *x, uint64_t factor, int limbs) noexcept nogil:
    cdef u128 carry = 0
    cdef int i
    for i in range(limbs):
        carry += <u128>x[i] * factor
        x[i], carry = <uint64_t>carry, carry >> 64


cdef void multiply(uint64_t *product, const uint64_t *x, int limbs, const uint64_t *y,
                   int y_limbs) noexcept nogil:
    """The product has as many limbs as x, and overlaps neither factor."""
    cdef int i
    clear(product, limbs)
    for i in range(min(limbs, y_limbs)):
        if y[i]:
            add_multiple(product + i, x, y[i], limbs - i)


cdef void evaluate(uint64_t *value, const uint64_t *coefficients, int count, uint64_t x,
                   int limbs) noexcept nogil:
    """Horner's rule for a polynomial whose constant comes first."""
    cdef int k
    clear(value, limbs)
    for k in reversed(range(count)):
        scale(value, x, limbs)
        add(value, coefficients + k * limbs, limbs)


cdef inline bint is_less(const uint64_t *x, const uint64_t *y, int limbs) noexcept nogil:
    cdef int i = limbs - 1
    while i and x[i] == y[i]:
        i -= 1
    return x[i] < y[i]


cdef inline u128 limb_sum(const uint64_t *x, int limbs) noexcept nogil:
    """Congruent to the weight modulo 2^64 - 1, and zero only if it is."""
    cdef u128 total = x[0]
    cdef int i
    for i in range(1, limbs):
        total += x[i]
    return total


cdef object from_limbs(const uint64_t *x, int limbs):
    total = 0
    for i in reversed(range(limbs)):
        total = total << 64 | x[i]
    return total


cdef object from_wide(u128 x):
    return <object><uint64_t>(x >> 64) << 64 | <uint64_t>x


cdef uint64_t *weights_of(Memory memory, numbers, int limbs) except NULL:
    """An array of integers, modulo 2^(64 limbs)."""
    cdef uint64_t *array = <uint64_t *>memory.take(len(numbers) * limbs * 8)
    cdef Py_ssize_t i = 0
    for number in numbers:
        for _ in range(limbs):
            array[i], number = PyLong_AsUnsignedLongLongMask(number), number >> 64
            i += 1
    return array
