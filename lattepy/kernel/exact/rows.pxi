# Integer rows with a shadow in floating point, which settles most signs.
#
# A shadow is its vector times positive factors, to within 2^-50 in each entry, and its entries
# are at most 1. Rows and linear forms are scaled inversely in each column, so the product of two
# shadows is a positive multiple of the true one.
#
# Uses: memory.pxi (Memory, resized), integers.pxi (Integer, Integers), vectors.pxi (load_matrix).

from libc.math cimport INFINITY, fabs, sqrt


cdef struct Estimate:
    double value
    double error  # more than the true error, by a margin that covers a few more roundings


@cython.final
cdef class Stack:
    """A growing array of machine integers."""

    cdef int *at
    cdef Py_ssize_t count, capacity

    def __dealloc__(self):
        free(self.at)

    cdef inline int resize(self, Py_ssize_t count) except -1 nogil:
        if count > self.capacity:
            self.at = <int *>resized(self.at, (count + count // 2 + 16) * sizeof(int))
            self.capacity = count + count // 2 + 16
        self.count = count
        return 0

    cdef inline int push(self, int value) except -1 nogil:
        self.resize(self.count + 1)
        self.at[self.count - 1] = value
        return 0


cdef Stack filled(Py_ssize_t count, int value):
    cdef Stack stack = Stack()
    cdef Py_ssize_t i
    stack.resize(count)
    for i in range(count):
        stack.at[i] = value
    return stack


cdef inline int64_t cross_work(Integer x) noexcept nogil:
    """Rough nanoseconds for `int_cross` on numbers of this size."""
    return 10 if is_small(x) else 40 + 3 * <int64_t>limb_count(x) * limb_count(x)


@cython.final
cdef class Rows:
    cdef Memory memory
    cdef Integers numbers
    cdef int count, width
    cdef double *shadows  # of unit length
    cdef int *column_bits
    cdef double precision

    def __init__(self, rows, int width):
        cdef int i, k
        self.memory, self.count, self.width = Memory(), len(rows), width
        self.numbers = load_matrix(rows, self.width)
        self.shadows = self.memory.doubles(self.numbers.count)
        self.column_bits = self.memory.ints(self.width)
        self.precision = (self.width + 24) * 2.0**-52
        for i in range(self.count):
            for k in range(self.width):
                self.column_bits[k] = max(self.column_bits[k], <int>int_bits(self.row(i)[k]))
        for i in range(self.count):
            self.cast_row(i)

    cdef inline Integer *row(self, int i) noexcept nogil:
        return self.numbers.at + <Py_ssize_t>i * self.width

    cdef inline double *shadow(self, int i) noexcept nogil:
        return self.shadows + <Py_ssize_t>i * self.width

    cdef void cast(self, const Integer *x, int side, double *shadow) noexcept nogil:
        """The shadow of a linear form (side 1) or of a row (side -1)."""
        cdef int64_t top = -(<int64_t>1 << 40)
        cdef int k
        for k in range(self.width):
            if x[k].word:
                top = max(top, int_bits(x[k]) + side * self.column_bits[k])
        for k in range(self.width):
            shadow[k] = int_scaled(x[k], side * self.column_bits[k] - top)

    cdef void cast_row(self, int i) noexcept:
        cdef double *shadow = self.shadow(i)
        cdef double length = 0
        cdef int k
        self.cast(self.row(i), -1, shadow)
        for k in range(self.width):
            length += shadow[k] * shadow[k]
        length = sqrt(length)
        for k in range(self.width if length else 0):
            shadow[k] /= length

    cdef inline Estimate estimate(self, int i, const double *form) noexcept nogil:
        """Of a form's shadow on row i. The last term of the error allows for underflow."""
        cdef double *x = self.shadow(i)
        cdef double term, total = 0, size = 0
        cdef int k
        for k in range(self.width):
            term = x[k] * form[k]
            total += term
            size += fabs(term)
        return Estimate(total, size * self.precision + 2.0**-900)

    cdef inline int evaluate(self, Integer *value, int i, const Integer *form) except -1 nogil:
        return int_dot(value, self.row(i), form, self.width)
