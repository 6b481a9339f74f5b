# Vectors and matrices of Integers, to and from Python.
# Uses: integers.pxi (Integer, Integers)

from cpython.exc cimport PyErr_CheckSignals


cdef int load_vector(Integer *target, numbers, int width) except -1:
    cdef int k = 0
    if len(numbers) != width:
        raise ValueError("rows differ in length")
    for number in numbers:
        int_load(target + k, number)
        k += 1
    return 0


cdef list vector_object(const Integer *x, int width):
    return [int_object(x[k]) for k in range(width)]


cdef Integers load_matrix(rows, int width):
    cdef Integers matrix = Integers(len(rows) * width)
    cdef Integer *target = matrix.at
    for row in rows:
        load_vector(target, row, width)
        target += width
        PyErr_CheckSignals()
    return matrix


cdef int make_primitive(Integer *x, int width, Integer *common) except -1 nogil:
    cdef int k
    int_clear(common)
    for k in range(width):
        int_gcd(common, common[0], x[k])
        if common.word == 1:
            return 0
    for k in range(width if common.word else 0):
        int_divide_exactly(x + k, x[k], common[0])
    return 0
