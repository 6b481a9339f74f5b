# Hashing, arrays that grow, and fractions.
# Uses: memory.pxi (resized), integers.pxi (Integer)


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
