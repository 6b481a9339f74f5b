# Sets of bits, arrays that grow, and fractions.
# Uses: integers.pxi (Integer, resized)

ctypedef uint64_t Bits

cdef extern from * nogil:
    int lowest_bit "__builtin_ctzll" (Bits word)


cdef inline int bits_in(Bits word) noexcept nogil:
    word -= word >> 1 & 0x5555555555555555ULL
    word = (word & 0x3333333333333333ULL) + (word >> 2 & 0x3333333333333333ULL)
    return <int>((word + (word >> 4) & 0x0F0F0F0F0F0F0F0FULL) * 0x0101010101010101ULL >> 56)


cdef inline Py_ssize_t words_for(int count) noexcept nogil:
    return (count + 63) >> 6


cdef inline bint has(const Bits *members, int i) noexcept nogil:
    return members[i >> 6] >> (i & 63) & 1


cdef inline void insert(Bits *members, int i) noexcept nogil:
    members[i >> 6] |= <Bits>1 << (i & 63)


cdef inline bint is_subset(const Bits *part, const Bits *whole, Py_ssize_t words) noexcept nogil:
    cdef Py_ssize_t w
    for w in range(words):
        if part[w] & ~whole[w]:
            return False
    return True


cdef inline int list_members(int *target, const Bits *members, Py_ssize_t words) noexcept nogil:
    cdef int w, count = 0
    cdef Bits rest
    for w in range(words):
        rest = members[w]
        while rest:
            target[count] = 64 * w + lowest_bit(rest)
            count, rest = count + 1, rest & (rest - 1)
    return count


cdef inline uint64_t scrambled(uint64_t x) noexcept nogil:
    x = (x ^ x >> 32) * 0x9E3779B97F4A7C15ULL
    x = (x ^ x >> 29) * 0xBF58476D1CE4E5B9ULL
    return x ^ x >> 32


cdef struct Array:
    char *data
    size_t capacity


cdef inline void *room(Array *array, size_t size) except NULL nogil:
    """At least this many bytes. The old ones are kept, though they may move; new ones are 0."""
    if size >= array.capacity:
        size += size // 2 + 64
        size -= size % sizeof(Integer)
        array.data = <char *>resized(array.data, size)
        memset(array.data + array.capacity, 0, size - array.capacity)
        array.capacity = size
    return array.data


cdef void release_integers(Array *array) noexcept nogil:
    cdef size_t i
    for i in range(array.capacity // sizeof(Integer)):
        int_clear(<Integer *>array.data + i)
    free(array.data)


cdef inline int64_t product_work(Integer x, Integer y) noexcept nogil:
    return 3 if is_small(x) and is_small(y) else 40 + 2 * <int64_t>limb_count(x) * limb_count(y)


cdef struct Ratio:  # not in lowest terms
    Integer top, bottom


cdef inline void clear_ratio(Ratio *x) noexcept nogil:
    int_clear(&x.top)
    int_clear(&x.bottom)


cdef inline int add_ratio(Ratio *total, Integer top, Integer bottom, Ratio *spare) except -1 nogil:
    """The new denominator is the least common multiple of the old ones."""
    if int_compare(total.bottom, bottom) == 0:
        return int_add(&total.top, total.top, top)
    int_gcd(&spare.bottom, total.bottom, bottom)
    int_divide_exactly(&spare.top, bottom, spare.bottom)
    int_divide_exactly(&spare.bottom, total.bottom, spare.bottom)
    int_negate(&spare.bottom)
    int_cross(&total.top, total.top, spare.top, top, spare.bottom, small(1))
    return int_multiply(&total.bottom, total.bottom, spare.top)
