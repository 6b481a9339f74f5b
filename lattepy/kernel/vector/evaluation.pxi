# What becomes of a cone of low index: the interface, and terms of a generating function.
# Uses: words.pxi (wide_dot, floor_quotient), parallelepiped.pxi (Parallelepiped, PITCH), cone.pxi
# (Cone, ConeSpace), model.pxi (CostModel), characters.pxi (CharacterSum), records.pxi (Records)


cdef class Evaluator:
    """Receives each cone of low index, as a primal cone whose parallelepiped is tabulated.

    One with a cost model also takes a dual cone, once its sum of characters is prepared.
    """

    cdef ConeSpace space
    cdef Parallelepiped group
    cdef double *corner  # room for the result of `least_corner`
    cdef bint divisible  # whether a parallelepiped may come in parts
    cdef readonly CostModel model
    cdef CharacterSum characters

    def __init__(self, ConeSpace space):
        self.space, self.group = space, Parallelepiped(space.dimension)
        self.corner = space.memory.doubles(space.width)

    @cython.final
    cdef inline double *least_corner(self, Cone *cone, int r) noexcept nogil:
        """The least integer coordinates in the cone at apex r, valid until the next call."""
        cdef int i
        for i in range(self.space.dimension):
            self.corner[i] = ceil(cone.corners[r * self.space.width + i])
        return self.corner

    cdef int provide_characters(self) except -1:
        """Set `characters`, whose tables many computations never need."""
        raise NotImplementedError

    cdef bint accepts(self, Cone *cone) noexcept nogil:
        return True

    cdef int64_t add(self, Cone *cone, int64_t first_block, int64_t last_block) except -1 nogil:
        """Take in these blocks of the cone's points, and return the work done."""
        raise NotImplementedError


@cython.final
cdef class Terms(Evaluator):
    """Collects terms, in the coordinates that the exact forms give, as writer.pyx reads them."""

    cdef Records records
    cdef double *point

    def __init__(self, int dimension, int forms):
        super().__init__(ConeSpace(dimension, (), 1, forms))
        self.records, self.point = Records(), self.space.memory.doubles(self.space.width)

    cdef int64_t add(self, Cone *cone, int64_t first_block, int64_t last_block) except -1 nogil:
        cdef int i, t, n, d = self.space.dimension, forms = self.space.exact_count
        cdef int64_t *term = self.records.extend(2 + d * forms)
        cdef double *corner = self.least_corner(cone, 0)
        cdef int64_t block
        term[0], term[1] = <int64_t>cone.sign, <int64_t>cone.index
        for i in range(d):
            for t in range(forms):
                term[2 + i * forms + t] = <int64_t>cone.exact[t * self.space.width + i]
        for block in range(last_block):
            for n in range(self.group.list_block(block, corner)):
                for i in range(d):
                    self.point[i] = corner[i] + self.group.table[i * PITCH + n]
                self.add_point(cone, self.point)
            if block:
                with gil:
                    PyErr_CheckSignals()
        return 100 * forms * (d + <int64_t>cone.index)

    cdef int add_point(self, Cone *cone, const double *point) except -1 nogil:
        cdef int64_t *halves = self.records.extend(2 * self.space.exact_count)
        cdef int128 value
        cdef int t
        for t in range(self.space.exact_count):
            value = wide_dot(point, cone.exact + t * self.space.width, self.space.dimension)
            value = cone.origins[t] + floor_quotient(value, cone.index)
            halves[2 * t], halves[2 * t + 1] = <int64_t>(value >> 64), <int64_t>value
        return 0

    def collect(self):
        return self.records.take()
