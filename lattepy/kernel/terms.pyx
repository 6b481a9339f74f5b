"""From a dense row to its terms. With thousands of variables, that is most of reading a system."""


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
