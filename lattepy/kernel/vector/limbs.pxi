# Integers of any size, for the few places where only constants outgrow words.
# Uses: memory.pxi (Memory), words.pxi (product, residue)

cdef enum:
    LIMB_BITS = 16


@cython.final
cdef class LongNumbers:
    """Each number as `length` limbs in base 2^16, all of its sign, the most significant first."""

    cdef Memory memory
    cdef list values
    cdef int length
    cdef int *digits

    def __init__(self, numbers):
        cdef const unsigned char *data
        cdef int k, sign
        cdef Py_ssize_t i
        self.memory, self.values = Memory(), list(numbers)
        self.length = (max(map(abs, self.values)).bit_length() + LIMB_BITS - 1) // LIMB_BITS
        self.digits = self.memory.ints(len(self.values) * self.length)
        for i, number in enumerate(self.values):
            text, sign = abs(number).to_bytes(2 * self.length, "big"), -1 if number < 0 else 1
            data = text
            for k in range(self.length):
                self.digits[i * self.length + k] = sign * (data[2 * k] << 8 | data[2 * k + 1])

    cdef inline int64_t limb(self, Py_ssize_t i, int k) noexcept nogil:
        return self.digits[i * self.length + k]

    cdef double modulo(self, Py_ssize_t i, double modulus) noexcept nogil:
        cdef double result = 0
        cdef int k
        for k in range(self.length if modulus > 1 else 0):
            result = residue(product(result, 1 << LIMB_BITS) + self.limb(i, k), modulus)
        return result
