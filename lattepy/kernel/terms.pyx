"""The loops over the terms of rows and polynomials. The numbers are Python's, of any size."""


def nonzero_terms(row):
    """The pairs (v, a[v]) of a row (b, a) in which a[v] is not 0."""
    cdef list terms = []
    cdef Py_ssize_t v = -1
    zero = 0
    for entry in row:
        if entry is not zero and v >= 0 and entry:
            terms.append((v, entry))
        v += 1
    return terms


def add_terms(dict total not None, monomials, coefficients, factor=1):
    """Add a multiple of some terms to a polynomial, which keeps none that are 0."""
    cdef tuple values = tuple(coefficients)
    cdef bint is_scaled = factor != 1
    cdef Py_ssize_t k
    for k, monomial in enumerate(monomials):
        x = values[k] * factor if is_scaled else values[k]
        old = total.get(monomial)
        if old is not None:
            x = old + x
        if x:
            total[monomial] = x
        elif old is not None:
            del total[monomial]


def weighted_products(numbers, weights):
    """Each product of j of the numbers, with repeats, times weights[j].

    They are in the order of j, and then of their last factors.
    """
    cdef tuple factors = tuple(numbers)
    cdef list lower, level = [1], products = [weights[0]]
    cdef list ends = [1] * len(factors)  # so many of a level have no later factor than each
    cdef Py_ssize_t i, v
    for weight in weights[1:]:
        lower, level = level, []
        for v, factor in enumerate(factors):
            for i in range(ends[v]):
                x = lower[i] * factor
                level.append(x)
                products.append(x * weight)
            ends[v] = len(level)
    return products
