# The choice of the vector that splits a cone. Any nonzero vector of the lattice with
# |a_i| <= D/2 is right; the best has the least work below it, taken as a sum of powers
# of the |a_i|. The cost model gives the exponent, and without one it is 7/8.
# Uses: memory.pxi (Memory), words.pxi (vec and its arithmetic), residues.pxi (Ring, ring_modulo,
# centred, reduce_row), lll.pxi (Reducer), parallelepiped.pxi (Parallelepiped, BLOCK, PITCH),
# cone.pxi (Cone)

cdef enum:
    SHORT_ROWS = 12  # pairs of basis vectors are tried among this many
    USUAL_GROWTH = 14


@cython.final
cdef class Splitter:
    cdef Memory memory
    cdef Reducer reducer
    cdef Parallelepiped group
    cdef int dimension, width
    cdef Ring ring
    cdef double *costs
    cdef double *origin
    cdef double *start
    cdef double *best
    cdef double best_cost
    cdef int growth  # the exponent, in sixteenths
    cdef int64_t work

    def __init__(self, Parallelepiped group):
        self.memory = Memory()
        self.group, self.dimension, self.width = group, group.dimension, group.width
        self.reducer = Reducer(self.dimension, self.width)
        self.costs = self.memory.doubles(PITCH)
        self.origin = self.memory.doubles(self.width)
        self.start = self.memory.doubles(self.width)

    cdef void search_group(self, Cone *cone) noexcept nogil:
        """Try every element of a small group, or of a cyclic one up to sign."""
        cdef double *table = self.group.table
        cdef vec cost
        cdef int i, n, count, best = 1
        self.group.triangularize(cone.lattice, cone.index)
        self.group.tabulate(self.origin)
        count = self.group.size
        if self.group.rank == 1:
            count = min(count, <int>cone.index // 2 + 1)
        for n from 0 <= n < count by LANES:
            cost = splat(0)
            for i in range(self.dimension):
                cost = cost + self.cost(at(table + i * PITCH + n)[0])
            at(self.costs + n)[0] = cost
        for n in range(2, count):
            if self.costs[n] < self.costs[best]:
                best = n
        for i in range(self.dimension):
            self.best[i] = table[i * PITCH + best]
        self.work = 300 + count * self.dimension // 2

    cdef inline vec cost(self, vec x) noexcept nogil:
        return concave_power(magnitude(centred(x, &self.ring)), self.growth)

    cdef inline void consider(self, const double *x, double factor, const double *y) noexcept nogil:
        cdef vec costs = splat(0)
        cdef double cost
        cdef int i
        for i from 0 <= i < self.width by LANES:
            costs = costs + self.cost(muladd(splat(factor), at(y + i)[0], at(x + i)[0]))
        cost = lane_sum(costs)
        if 0 < cost < self.best_cost:
            self.best_cost = cost
            copy_row(self.best, x, self.width)
            add_multiple(self.best, factor, y, self.width)

    cdef inline void consider_neighbours(self, const double *x, const double *rows,
                                         int count) noexcept nogil:
        cdef int k
        for k in range(count):
            self.consider(x, 1, rows + k * self.width)
            self.consider(x, -1, rows + k * self.width)

    cdef bint search_basis(self, Cone *cone) noexcept nogil:
        """Try a reduced basis, its sums and differences, and the neighbours of the best."""
        cdef double *row
        cdef int k, d = self.dimension
        self.work = self.reducer.reduce(cone.lattice) * (40 + 6 * d) + 12 * d * d
        if largest_entry(cone.lattice, d * self.width) >= LIMIT:
            return False
        self.best_cost = INFINITY
        for k in range(d):
            row = cone.lattice + k * self.width
            self.consider(row, 0, row)
            if k < SHORT_ROWS:
                self.consider_neighbours(row, cone.lattice, k)
        copy_row(self.start, self.best, self.width)
        self.consider_neighbours(self.start, cone.lattice, d)
        return True

    cdef bint choose(self, Cone *cone, int growth) noexcept nogil:
        """Set the cone's splitter. False means that its reduced basis outgrew words."""
        cdef double *a = cone.splitter
        cdef bint some_positive = False
        cdef int i
        self.best, self.ring, self.growth = a, ring_modulo(cone.index), growth
        if cone.index <= BLOCK:
            self.search_group(cone)
        elif not self.search_basis(cone):
            return False
        reduce_row(a, a, self.width, &self.ring)
        for i in range(self.dimension):
            if 2 * a[i] > cone.index:
                a[i] -= cone.index
            some_positive |= a[i] > 0
        if not some_positive:
            for i in range(self.dimension):
                a[i] = -a[i]
        return True
