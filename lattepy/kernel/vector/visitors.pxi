# What is done at each basis of a walk, for integrals; see integration/walks.py.
# Uses: rounding.pxi (DefaultRounding), words.pxi (gcd), walk.pxi (Walk)

cdef enum:
    RECENT = 1021  # denominators that need not be reported again


cdef class Visitor:
    """By itself it only counts."""

    cdef public int64_t work, count
    cdef public int64_t visit_work

    cdef int visit(self, Walk walk) except -1 nogil:
        return 0

    def traverse(self, Walk walk, path, int64_t budget):
        """Visit the bases from the end of a path down. False if the way there overflows."""
        cdef int64_t limit = self.work + budget
        cdef bint more
        with DefaultRounding():
            more = walk.start(path)
            if not more:
                return False
            with nogil:
                while more:
                    self.work += walk.step_work() + self.visit_work
                    self.count += 1
                    self.visit(walk)
                    more = walk.advance(self.work <= limit)
        return True


@cython.final
cdef class Relay(Visitor):
    """Shows each basis to a function in Python."""

    cdef object function

    def __init__(self, function):
        self.function = function

    cdef int visit(self, Walk walk) except -1 nogil:
        with gil:
            self.function(walk)
        return 0


@cython.final
cdef class Denominators(Visitor):
    """Collects those of the vertices, or multiples of them where the constants are set aside."""

    cdef readonly set found
    cdef double recent[RECENT]

    def __init__(self):
        self.found = set()

    cdef int visit(self, Walk walk) except -1 nogil:
        cdef double q, common = walk.denominator if walk.aside is None else 1
        cdef int k = 0
        while common > 1 and k < walk.columns - 1:
            common = gcd(common, walk.unit_line(k)[0])
            k += 1
        q = walk.denominator / common
        if self.recent[<int64_t>q % RECENT] != q:
            self.recent[<int64_t>q % RECENT] = q
            with gil:
                self.found.add(<int64_t>q)
        return 0
