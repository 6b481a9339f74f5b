# Counts from a homogenized cone; see height_sums in counting/barvinok/evaluation.py.
# Uses: words.pxi (vec and its arithmetic), residues.pxi (Ring and its arithmetic),
# parallelepiped.pxi (PITCH), cone.pxi (Cone, ConeSpace, OFFSETS), counters.pxi (Total, Counter)


@cython.final
cdef class HeightCounter(Counter):
    """Counts the points at heights 1 to `top` of a homogenized cone.

    The one exact form is the height. Rays that point down are turned over, so that no
    point lies below height 0. Rays of height 0 are poles; the others are expanded as
    geometric series in `levels`, which holds sum value^k / k! for each height.
    """

    cdef int64_t top
    cdef vec *levels
    cdef vec *growth

    def __init__(self, int dimension, primes, int64_t top, bint polynomial):
        super().__init__(ConeSpace(dimension, primes, 1, 1), 1, polynomial)
        self.top = top
        self.levels = vectors(self.space.memory, (top + 1) * (dimension + 1))
        self.growth = vectors(self.space.memory, dimension + 1)

    cdef bint accepts(self, Cone *cone) noexcept nogil:
        """Whether doubles hold the heights, times the index, exactly."""
        cdef double total = 0
        cdef int i
        for i in range(self.space.dimension):
            total += fabs(cone.exact[i]) * (fabs(cone.corners[i]) + 2 * cone.index + 1)
        return total + fabs(<double>cone.origins[0]) * cone.index < LIMIT

    cdef int place_points(self, Cone *cone, const double *corner, int bank, int poles,
                          int64_t block) except -1 nogil:
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *form = cone.residues + bank * self.space.span
        cdef vec *level
        cdef vec heights, value, base = splat(0)
        cdef double height, lowest = <double>cone.origins[0] * cone.index
        cdef int n, i, k, d = self.space.dimension
        for i in range(d):
            lowest += corner[i] * cone.exact[i]
        if poles:
            base = centred(combination(corner, 1, form, d, ring) + form[d + OFFSETS]
                           - self.substitution.centres[bank], ring)
        for n in range(self.group.list_block(block, corner)):
            if n % LANES == 0:
                heights = splat(lowest)
                for i in range(d):
                    heights = muladd(at(self.group.table + i * PITCH + n)[0],
                                     splat(cone.exact[i]), heights)
            height = lanes(&heights)[n % LANES]
            if height > self.top * cone.index:
                continue
            if height < 0:
                raise ValueError("the apex of a homogenized cone is below height 0")
            value = combination(self.group.table + n, PITCH, form, d if poles else 0, ring)
            self.substitution.exponential(bank, base + value, self.growth, poles + 1)
            level = self.levels + <int64_t>(height / cone.index) * (poles + 1)
            for k in range(poles + 1):
                level[k] = centred(level[k] + self.growth[k], ring)
        return 0

    cdef inline void climb(self, int bank, int64_t height, vec value, int poles) noexcept nogil:
        """Divide by 1 - z^height exp(value t)."""
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *level
        cdef vec *lower
        cdef int64_t h
        cdef int k
        cdef vec *growth = self.growth
        self.substitution.exponential(bank, value, growth, poles + 1)
        for h in range(height, self.top + 1):
            level, lower = self.levels + h * (poles + 1), self.levels + (h - height) * (poles + 1)
            level[0] = centred(level[0] + lower[0], ring)
            for k in range(1, poles + 1):
                level[k] = centred(level[k] + inner(growth, lower + k, -1, k + 1, ring), ring)

    cdef int64_t add(self, Cone *cone, int64_t first_block, int64_t last_block) except -1 nogil:
        cdef Total *total = self.total(self.top, 1, self.top)
        cdef double *heights = cone.exact
        cdef Ring *ring
        cdef vec *form
        cdef vec *weights
        cdef int64_t block, h
        cdef int i, bank, poles = 0, sign = cone.sign, d = self.space.dimension
        cdef double *corner = self.least_corner(cone, 0)
        for i in range(d):
            if heights[i] < 0:
                corner[i] -= cone.index
                sign = -sign
        for bank in range(self.primes.banks):
            form, ring, poles = self.form(cone, bank), self.primes.rings + bank, 0
            for i in range(d):
                if heights[i] == 0:
                    self.rays[poles] = times(form[i], cone.index, ring)
                    poles += 1
            self.substitution.expand(bank, self.rays, poles)
            memset(self.levels, 0, (self.top + 1) * (poles + 1) * sizeof(vec))
            for block in range(first_block, last_block):
                self.place_points(cone, corner, bank, poles, block)
            for i in range(d):
                if 0 < fabs(heights[i]) <= self.top:
                    self.climb(bank, <int64_t>fabs(heights[i]),
                               times(form[i], cone.index if heights[i] > 0 else -cone.index, ring),
                               poles)
            weights = self.substitution.weights + bank * self.substitution.length
            for h in range(1, self.top + 1):
                self.add_fraction(
                    total, bank, h - 1,
                    inner(weights, self.levels + h * (poles + 1), 1, poles + 1, ring), sign)
            self.close_fractions(total, bank)
        return self.substitution.work(poles) + self.primes.banks * (
            200 + self.top * d * (2 + poles * poles)
            + (last_block - first_block) * self.group.size * (d + 12 + 2 * poles))
