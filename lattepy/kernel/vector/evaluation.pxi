# What becomes of a cone of low index: the interface, and terms of a generating function.


cdef class Evaluator:
    """Receives each cone of low index, as a primal cone whose parallelepiped is tabulated."""

    cdef ConeSpace space
    cdef Parallelepiped group
    cdef double *corner  # room for the result of `least_corner`
    cdef bint divisible  # whether a parallelepiped may come in parts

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

    cdef bint accepts(self, Cone *cone) noexcept nogil:
        return True

    cdef int64_t add(self, Cone *cone, int64_t first_block, int64_t last_block) except -1 nogil:
        """Take in these blocks of the cone's points, and return the work done."""
        raise NotImplementedError


@cython.final
cdef class Terms(Evaluator):
    """Collects (sign, points, rays) in the coordinates that the exact forms give."""

    cdef list terms
    cdef double *point

    def __init__(self, int dimension, int forms):
        super().__init__(ConeSpace(dimension, (), 1, forms))
        self.terms, self.point = [], self.space.memory.doubles(self.space.width)

    cdef int64_t add(self, Cone *cone, int64_t first_block, int64_t last_block) except -1 nogil:
        with gil:
            self.terms.append((cone.sign, self.points(cone, last_block), self.rays(cone)))
        return 1000 * self.space.exact_count * (self.space.dimension + <int64_t>cone.index)

    cdef list rays(self, Cone *cone):
        cdef int i, t, width = self.space.width
        return [tuple([<int64_t>cone.exact[t * width + i] for t in range(self.space.exact_count)])
                for i in range(self.space.dimension)]

    cdef list points(self, Cone *cone, int64_t blocks):
        cdef double *point = self.point
        cdef double *corner = self.least_corner(cone, 0)
        cdef int64_t block
        cdef int n, i, t, d = self.space.dimension
        points = []
        for block in range(blocks):
            for n in range(self.group.list_block(block, corner)):
                for i in range(d):
                    point[i] = corner[i] + self.group.table[i * PITCH + n]
                points.append(tuple([
                    wide_integer(cone.origins[t] + floor_quotient(
                        wide_dot(point, cone.exact + t * self.space.width, d), cone.index))
                    for t in range(self.space.exact_count)]))
            PyErr_CheckSignals()
        return points

    def collect(self):
        terms, self.terms = self.terms, []
        return terms
