# Sets of small numbers, as arrays of words.
# Uses: limbs.pxi (trailing_zeros)

ctypedef uint64_t Bits

cdef extern from *:
    """
    static inline int ones(uint64_t x) {
    #if defined(__x86_64__) && !defined(__POPCNT__)
        if (__builtin_cpu_supports("popcnt")) {
            __asm__ volatile("popcnt %0, %0" : "+r"(x) : : "cc");
            return (int)x;
        }
    #endif
        return __builtin_popcountll(x);
    }
    """
    int ones(uint64_t x) nogil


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
            target[count] = 64 * w + trailing_zeros(rest)
            count, rest = count + 1, rest & (rest - 1)
    return count
