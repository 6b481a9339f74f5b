# Integers held in doubles.
#
# A *word* is an integer of magnitude below LIMIT <= 2^48. Rows of words are padded
# with zeros to a whole number of vectors. Loops over vectors are written `for ... from
# ... by`, since `range` becomes a C loop only when its step is a literal.
# Uses: memory.pxi (Memory), limbs.pxi (int128)

from cpython.exc cimport PyErr_CheckSignals
from cpython.long cimport PyLong_AsLongLongAndOverflow
from libc.math cimport INFINITY, ceil, fabs, floor, rint
from libc.math cimport pow as raised

from lattepy.errors import NotGeneric, WordOverflow

cdef extern from "primitives.h" nogil:
    ctypedef double vec
    enum: LANES
    vec splat(double x)
    vec muladd(vec a, vec b, vec c)
    vec nearest_product(vec a, vec b)
    vec magnitude(vec x)
    vec larger(vec a, vec b)
    vec wrapped(vec x, vec m)
    double lane_sum(vec x)
    double lane_max(vec x)
    unsigned int lanes_above(vec x, double limit)
    vec lane_numbers()
    vec concave_power(vec x, unsigned int sixteenths)
    vec sine(vec y)
    vec cosine(vec y)
    vec cross(vec a, vec b, vec c, vec d)
    vec mulmod(vec a, vec b, vec m, vec reciprocal)

cdef double EXACT = 2.0**53
cdef double LIMIT = 2.0**48
cdef double HALF_WORD = 2.0**24


def set_word_bits(int bits):
    """Narrow the words, so that small inputs take the paths meant for overflow."""
    global LIMIT
    if not 0 <= bits <= 48:
        raise ValueError("words have 0 to 48 bits")
    LIMIT = 2.0**bits


cdef int64_t machine_integer(number) except? -1:
    cdef int overflow = 0
    cdef int64_t value = PyLong_AsLongLongAndOverflow(number, &overflow)
    if overflow:
        raise WordOverflow
    return value


cdef double word(number) except? -1:
    cdef double value = machine_integer(number)
    if fabs(value) >= LIMIT:
        raise WordOverflow
    return value


cdef int load_words(double *target, numbers) except -1:
    cdef Py_ssize_t i = 0
    for number in numbers:
        target[i] = word(number)
        i += 1
    return 0


cdef list integers(const double *words, int count):
    return [<int64_t>words[i] for i in range(count)]


cdef inline int padded(int count) noexcept nogil:
    return (count + LANES - 1) // LANES * LANES


cdef inline vec *at(const double *words) noexcept nogil:
    return <vec *>words


cdef inline double *lanes(const vec *x) noexcept nogil:
    return <double *>x


cdef inline void copy_row(double *target, const double *source, int width) noexcept nogil:
    memcpy(target, source, width * sizeof(double))


cdef inline void add_multiple(double *x, double factor, const double *y, int width) noexcept nogil:
    cdef int i
    for i from 0 <= i < width by LANES:
        at(x + i)[0] = muladd(splat(factor), at(y + i)[0], at(x + i)[0])


cdef inline double largest_entry(const double *words, Py_ssize_t count) noexcept nogil:
    cdef vec largest = splat(0)
    cdef Py_ssize_t i
    for i from 0 <= i < count by LANES:
        largest = larger(largest, magnitude(at(words + i)[0]))
    return lane_max(largest)


cdef inline int128 product(double a, double b) noexcept nogil:
    return <int128><int64_t>a * <int64_t>b


cdef inline int128 wide_dot(const double *x, const double *y, int count) noexcept nogil:
    """Exact: products of words are below 2^96, and there are fewer than 2^31 of them."""
    cdef int128 total = 0
    cdef int i
    for i in range(count):
        total += product(x[i], y[i])
    return total


cdef inline bint is_word(int128 value) noexcept nogil:
    return -<int64_t>LIMIT < value < <int64_t>LIMIT


cdef inline int128 floor_quotient(int128 numerator, double denominator) noexcept nogil:
    """The floor of a quotient by a positive word."""
    cdef int128 quotient
    if is_word(numerator):  # rounding cannot carry a quotient this small to the next integer
        return <int64_t>floor(<int64_t>numerator / denominator)
    quotient = numerator // <int64_t>denominator
    return quotient - (quotient * <int64_t>denominator > numerator)


cdef inline double residue(int128 value, double modulus) noexcept nogil:
    """The least nonnegative residue modulo a positive word."""
    return <int64_t>(value - floor_quotient(value, modulus) * <int64_t>modulus)


cdef inline int compare_products(double a, double b, double c, double d) noexcept nogil:
    """The sign of a b - c d. Rounding is monotone, so only a tie needs a closer look."""
    cdef double left = a * b, right = c * d
    if left != right or fabs(left) < EXACT:
        return (left > right) - (left < right)
    return (product(a, b) > product(c, d)) - (product(a, b) < product(c, d))


cdef inline double gcd(double a, double b) noexcept nogil:
    a, b = fabs(a), fabs(b)
    while b > 1:
        a, b = b, fabs(a - rint(a / b) * b)
    return a if b == 0 else 1


cdef inline vec pivoted(vec x, double x_j, vec a, double a_j, double scale) noexcept nogil:
    """(x a_j - a x_j) scale, where scale = +-1/D and the division by D is known to be exact.

    The relative error before rounding is below 2^-50, so a result that is a word is exact.
    """
    return nearest_product(cross(x, splat(a_j), a, splat(x_j)), splat(scale))


cdef inline vec *vectors(Memory memory, size_t count) except NULL:
    return <vec *>memory.take(count * sizeof(vec))
