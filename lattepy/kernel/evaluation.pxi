# What becomes of a cone of low index. valuations/evaluation.py does the same for
# numbers of any size.

cdef struct Total:
    # Fractions with one denominator, which is each bank's first residue.
    int64_t period, first
    Py_ssize_t rows, stride
    vec *residues
    Total *following


cdef class Evaluator:
    """Receives each cone of low index, as a primal cone whose parallelepiped is tabulated."""

    cdef ConeSpace space
    cdef Parallelepiped group
    cdef double *corner  # the least integer coordinates in the cone
    cdef bint divisible  # whether a parallelepiped may come in parts

    def __init__(self, ConeSpace space):
        self.space, self.group = space, Parallelepiped(space.dimension)
        self.corner = space.memory.doubles(space.width)

    @cython.final
    cdef inline void set_corner(self, Cone *cone, int r) noexcept nogil:
        cdef int i
        for i in range(self.space.dimension):
            self.corner[i] = ceil(cone.corners[r * self.space.width + i])

    cdef bint accepts(self, Cone *cone) noexcept nogil:
        return True

    cdef int64_t add(self, Cone *cone, int64_t first_block, int64_t last_block) except -1 nogil:
        """Take in these blocks of the cone's points, and return the work done."""
        raise NotImplementedError


@cython.final
cdef class Terms(Evaluator):
    """Collects (sign, points, rays) in the coordinates that the exact forms give."""

    cdef list terms

    def __init__(self, int dimension, int forms):
        super().__init__(ConeSpace(dimension, (), 1, forms))
        self.terms = []

    cdef int64_t add(self, Cone *cone, int64_t first_block, int64_t last_block) except -1 nogil:
        with gil:
            self.terms.append((cone.sign, self.points(cone, last_block), self.rays(cone)))
        return 1000 * self.space.exact_count * (self.space.dimension + <int64_t>cone.index)

    cdef list rays(self, Cone *cone):
        cdef int i, t, width = self.space.width
        return [tuple([<int64_t>cone.exact[t * width + i] for t in range(self.space.exact_count)])
                for i in range(self.space.dimension)]

    cdef list points(self, Cone *cone, int64_t blocks):
        cdef double *point = self.space.shift
        cdef int64_t block
        cdef int n, i, t, d = self.space.dimension
        points = []
        self.set_corner(cone, 0)
        for block in range(blocks):
            for n in range(self.group.list_block(block, self.corner)):
                for i in range(d):
                    point[i] = self.corner[i] + self.group.table[i * PITCH + n]
                points.append(tuple([
                    wide_integer(cone.origins[t] + floor_quotient(
                        wide_dot(point, cone.exact + t * self.space.width, d), cone.index))
                    for t in range(self.space.exact_count)]))
            PyErr_CheckSignals()
        return points

    def collect(self):
        terms, self.terms = self.terms, []
        return terms


cdef class Counter(Evaluator):
    """Sums polynomials of `length` coefficients, one for each period and residue."""

    cdef Memory totals_memory
    cdef Total *totals
    cdef Primes primes
    cdef Substitution substitution
    cdef int length

    def __init__(self, ConeSpace space, int length, bint polynomial):
        super().__init__(space)
        self.primes, self.length, self.divisible = space.primes, length, True
        self.substitution = Substitution(space.primes, space.dimension, polynomial)
        self.totals_memory = Memory()

    @cython.final
    cdef Total *total(self, int64_t period, int64_t first, Py_ssize_t rows) except NULL nogil:
        cdef Total *total = self.totals
        cdef int bank
        while total != NULL and (total.period != period or total.first != first):
            total = total.following
        if total == NULL:
            with gil:
                total = <Total *>self.totals_memory.take(sizeof(Total))
                total.period, total.first, total.rows = period, first, rows
                total.stride = 1 + rows * self.length
                total.residues = self.totals_memory.vectors(self.primes.banks * total.stride)
            for bank in range(self.primes.banks):
                total.residues[bank * total.stride] = splat(1)
            total.following, self.totals = self.totals, total
        return total

    @cython.final
    cdef inline void add_fraction(self, Total *total, int bank, Py_ssize_t entry, vec numerator,
                                  int sign) noexcept nogil:
        """Every entry must get a numerator before `close_fractions`."""
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *residues = total.residues + bank * total.stride
        residues[1 + entry] = (mul(residues[1 + entry], self.substitution.denominators[bank], ring)
                               + mul(numerator, times(residues[0], sign, ring), ring))

    @cython.final
    cdef inline void close_fractions(self, Total *total, int bank) noexcept nogil:
        cdef vec *denominator = total.residues + bank * total.stride
        denominator[0] = mul(denominator[0], self.substitution.denominators[bank],
                             self.primes.rings + bank)

    @cython.final
    cdef inline vec *form(self, Cone *cone, int bank) noexcept nogil:
        """A bank of the cone's residues. Only the exponential substitution ignores their scale."""
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *residues = cone.residues + bank * self.space.span
        cdef vec unit
        cdef int i, d = self.space.dimension
        if self.substitution.polynomial:
            unit = inverse(residues[d + SCALE], ring)
            for i in range(d + OFFSETS + cone.corner_count):
                residues[i] = mul(residues[i], unit, ring)
        return residues

    def collect(self):
        """The sums so far, as {(period, residue): coefficients}. The counter starts afresh."""
        cdef Memory keep_alive = self.totals_memory
        cdef Total *total = self.totals
        cdef Py_ssize_t row, k
        self.totals, self.totals_memory = NULL, Memory()
        sums = {}
        while total != NULL:
            unit = self.primes.invert(total.residues, total.stride)
            for row in range(total.rows):
                sums[total.period, total.first + row] = [
                    self.primes.combine(total.residues + 1 + row * self.length + k, total.stride)
                    * unit % self.primes.modulus for k in range(self.length)]
            total = total.following
        del keep_alive
        return sums


@cython.final
cdef class VertexCounter(Counter):
    """Counts the points of dilates from the cones at their vertices."""

    cdef PowerSums power_sums
    cdef vec *bases

    def __init__(self, int dimension, primes, int capacity, int length, bint polynomial):
        super().__init__(ConeSpace(dimension, primes, capacity, 0), length, polynomial)
        self.power_sums = PowerSums(self.primes, dimension,
                                    length == 1 and not self.substitution.polynomial)
        self.bases = self.space.memory.vectors(self.primes.banks)

    cdef inline void sum_powers(self, Cone *cone, int r, int64_t first_block,
                                int64_t last_block) noexcept nogil:
        cdef vec *form
        cdef Ring *ring
        cdef int64_t block
        cdef int bank, count, d = self.space.dimension
        self.set_corner(cone, r)
        for bank in range(self.primes.banks):
            form, ring = cone.residues + bank * self.space.span, self.primes.rings + bank
            self.bases[bank] = centred(combination(self.corner, 1, form, d, ring)
                                       + form[d + OFFSETS + r] - self.substitution.centres[bank],
                                       ring)
            self.power_sums.clear(bank)
            if cone.index == 1:
                self.power_sums.add_point(bank, self.bases[bank])
        if cone.index > 1:
            for block in range(first_block, last_block):
                count = self.group.list_block(block, self.corner)
                for bank in range(self.primes.banks):
                    self.power_sums.add_block(bank, self.group, count,
                                              cone.residues + bank * self.space.span,
                                              self.bases[bank])

    cdef inline void add_polynomial(self, Cone *cone, int r, int bank, Total *total) noexcept nogil:
        """Moving the apex by u vertices adds u slope to each value: expand in u."""
        cdef int k, power, d = self.space.dimension, start = bank * self.substitution.length
        cdef int step = 1 if self.substitution.polynomial else 2  # other weights are zero
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *sums = self.power_sums.sums + bank * (d + 1)
        cdef vec *weights = self.substitution.weights + start
        cdef vec value, factor = splat(1)
        for k in range(d + 1):
            if not self.power_sums.one_parity or (d - k) % 2 == 0:
                sums[k] = mul(sums[k], self.substitution.inverse_factorials[start + k], ring)
        for power in range(self.length):
            value = splat(0)
            for k in range((d - power) // step + 1):
                value = tally(value, mul(weights[d - k * step], sums[d - k * step - power], ring),
                              k, ring)
            value = centred(value, ring)
            if power:
                factor = mul(factor, cone.residues[bank * self.space.span + d + SLOPE], ring)
                value = mul(value, factor, ring)
            self.add_fraction(total, bank, r * self.length + power, value, cone.sign)

    cdef int64_t add(self, Cone *cone, int64_t first_block, int64_t last_block) except -1 nogil:
        cdef Total *total = self.total(cone.period, cone.first, cone.corner_count)
        cdef vec *form
        cdef int bank, i, r, d = self.space.dimension
        cdef int64_t points = (last_block - first_block) * self.group.size
        for bank in range(self.primes.banks):
            form = self.form(cone, bank)
            for i in range(d):
                self.substitution.rays[i] = times(form[i], cone.index, self.primes.rings + bank)
            self.substitution.expand(bank, d)
        for r in range(cone.corner_count):
            self.sum_powers(cone, r, first_block, last_block)
            for bank in range(self.primes.banks):
                self.add_polynomial(cone, r, bank, total)
        for bank in range(self.primes.banks):
            self.close_fractions(total, bank)
        return self.primes.banks * (100 + d * d) + cone.corner_count * (
            self.primes.banks * d * (20 + self.length) + points * d * (1 + self.primes.count) // 4)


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
        self.levels = self.space.memory.vectors((top + 1) * (dimension + 1))
        self.growth = self.space.memory.vectors(dimension + 1)

    cdef bint accepts(self, Cone *cone) noexcept nogil:
        """Whether doubles hold the heights, times the index, exactly."""
        cdef double total = 0
        cdef int i
        for i in range(self.space.dimension):
            total += fabs(cone.exact[i]) * (fabs(cone.corners[i]) + 2 * cone.index + 1)
        return is_word(cone.origins[0]) and total + fabs(<double>cone.origins[0]) * cone.index < LIMIT

    cdef inline void exponential(self, int bank, vec value, int poles) noexcept nogil:
        """Put the series of exp(value t) in `growth`."""
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *reciprocals = self.substitution.reciprocals + bank * self.substitution.length
        cdef int k
        self.growth[0] = splat(1)
        for k in range(1, poles + 1):
            self.growth[k] = mul(self.growth[k - 1], mul(value, reciprocals[k], ring), ring)

    cdef int place_points(self, Cone *cone, int bank, int poles, int64_t block) except -1 nogil:
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *form = cone.residues + bank * self.space.span
        cdef vec *level
        cdef vec heights, base = splat(0)
        cdef double height, lowest = <double>cone.origins[0] * cone.index
        cdef int n, i, k, d = self.space.dimension
        for i in range(d):
            lowest += self.corner[i] * cone.exact[i]
        if poles:
            base = centred(combination(self.corner, 1, form, d, ring) + form[d + OFFSETS]
                           - self.substitution.centres[bank], ring)
        for n in range(self.group.list_block(block, self.corner)):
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
            self.exponential(
                bank, base + combination(self.group.table + n, PITCH, form, d if poles else 0, ring),
                poles)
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
        self.exponential(bank, value, poles)
        for h in range(height, self.top + 1):
            level, lower = self.levels + h * (poles + 1), self.levels + (h - height) * (poles + 1)
            level[0] = centred(level[0] + lower[0], ring)
            for k in range(1, poles + 1):
                level[k] = centred(level[k] + inner(self.growth, lower + k, -1, k + 1, ring), ring)

    cdef int64_t add(self, Cone *cone, int64_t first_block, int64_t last_block) except -1 nogil:
        cdef Total *total = self.total(self.top, 1, self.top)
        cdef double *heights = cone.exact
        cdef Ring *ring
        cdef vec *form
        cdef vec *weights
        cdef int64_t block, h
        cdef int i, bank, poles = 0, sign = cone.sign, d = self.space.dimension
        self.set_corner(cone, 0)
        for i in range(d):
            if heights[i] < 0:
                self.corner[i] -= cone.index
                sign = -sign
        for bank in range(self.primes.banks):
            form, ring, poles = self.form(cone, bank), self.primes.rings + bank, 0
            for i in range(d):
                if heights[i] == 0:
                    self.substitution.rays[poles] = times(form[i], cone.index, ring)
                    poles += 1
            self.substitution.expand(bank, poles)
            memset(self.levels, 0, (self.top + 1) * (poles + 1) * sizeof(vec))
            for block in range(first_block, last_block):
                self.place_points(cone, bank, poles, block)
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
        return self.primes.banks * (200 + self.top * d * (2 + poles * poles)
                                    + (last_block - first_block) * self.group.size * (d + 5))
