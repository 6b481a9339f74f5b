# What the searches for lattice points share; see counting/enumeration/branching.py.
# Uses: records.pxi (Records)


cdef class Search:
    """Fixes one coordinate after another. Past its budget, it postpones the other values."""

    cdef Records segments  # if they are to be listed
    cdef int64_t budget
    cdef public int64_t work, nodes
    cdef public list postponed

    def __init__(self, bint listing):
        self.postponed, self.segments = [], Records() if listing else None

    cdef list fixed_before(self, int level):
        raise NotImplementedError

    cdef int postpone(self, int level, int64_t low, int64_t value, int64_t high) except -1 with gil:
        """Leave the values from this one on. A range that was begun is split, for other threads."""
        cdef int64_t middle = high if value == low else (value + high) >> 1
        self.postponed.append((self.fixed_before(level), value, middle))
        if middle < high:
            self.postponed.append((self.fixed_before(level), middle + 1, high))
        return 0

    def take_segments(self):
        return self.segments.take()
