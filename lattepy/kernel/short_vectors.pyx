"""The commonest operations on vectors, where a call in Python costs more than the arithmetic.

The numbers are Python's, of any size and kind. As with `zip`, the shorter vector sets the length.
"""


cpdef dot(x, y):
    cdef tuple left = tuple(x), right = tuple(y)
    cdef Py_ssize_t k
    total = 0
    for k in range(min(len(left), len(right))):
        total = total + left[k] * right[k]
    return total


def dot_products(vectors, others):
    """For each of the vectors, its dot product with each of the others."""
    cdef list columns = [tuple(other) for other in others]
    return [[dot(row, column) for column in columns] for row in map(tuple, vectors)]


def negated(x):
    return tuple([-entry for entry in x])
