# Counts from cones of low index; see vertex_sums in counting/barvinok/evaluation.py.
# Uses: memory.pxi (Memory), words.pxi (vec and its arithmetic), residues.pxi (Primes, Ring and its
# arithmetic), cone.pxi (Cone, ConeSpace, SCALE, SLOPE, OFFSETS), substitution.pxi (Substitution),
# moments.pxi (PowerSums), model.pxi (CostModel), characters.pxi (CharacterSum), evaluation.pxi
# (Evaluator)

cdef struct Total:
    # Fractions with one denominator, which is each bank's first residue.
    int64_t period, first
    Py_ssize_t rows, stride
    vec *residues
    Total *following


cdef class Counter(Evaluator):
    """Sums polynomials of `length` coefficients, one for each period and residue."""

    cdef Memory totals_memory
    cdef Total *totals
    cdef Primes primes
    cdef Substitution substitution
    cdef vec *rays
    cdef int length

    def __init__(self, ConeSpace space, int length, bint polynomial):
        super().__init__(space)
        self.primes, self.length, self.divisible = space.primes, length, True
        self.substitution = Substitution(space.primes, space.dimension, polynomial)
        self.rays = vectors(space.memory, space.dimension)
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
                total.residues = vectors(self.totals_memory, self.primes.banks * total.stride)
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
        cdef Py_ssize_t row, n = self.length
        self.totals, self.totals_memory = NULL, Memory()
        sums = {}
        while total != NULL:
            values = self.primes.quotients(total.residues + 1, total.stride - 1, total.residues,
                                           total.stride)
            for row in range(total.rows):
                sums[total.period, total.first + row] = values[row * n:(row + 1) * n]
            total = total.following
        del keep_alive
        return sums


cdef class VertexCounter(Counter):
    """Counts the points of dilates from the cones at their vertices."""

    cdef PowerSums power_sums
    cdef vec *bases

    def __init__(self, int dimension, primes, int capacity, int length, bint polynomial):
        super().__init__(ConeSpace(dimension, primes, capacity, 0), length, polynomial)
        self.power_sums = PowerSums(self.primes, dimension, dimension,
                                    length == 1 and not self.substitution.polynomial)
        self.bases = vectors(self.space.memory, self.primes.banks)
        self.model = CostModel(self.primes, dimension, 0, length, self.substitution.work(dimension))

    cdef int provide_characters(self) except -1:
        self.characters = CharacterSum(self.space, self.substitution, self.model)
        return 0

    @cython.final
    cdef void find_numerator(self, Cone *cone, int r, int64_t first_block,
                             int64_t last_block) noexcept nogil:
        """Put in the power sums the series of the numerator at corner r, about the centre."""
        cdef int n, order = self.power_sums.degree, step = 2 if self.power_sums.one_parity else 1
        cdef vec *sums
        cdef vec *form
        cdef Ring *ring
        cdef int64_t block
        cdef int bank, count, d = self.space.dimension
        cdef double *corner = self.least_corner(cone, r)
        for bank in range(self.primes.banks):
            form, ring = cone.residues + bank * self.space.span, self.primes.rings + bank
            self.bases[bank] = centred(combination(corner, 1, form, d, ring)
                                       + form[d + OFFSETS + r] - self.substitution.centres[bank],
                                       ring)
            self.power_sums.clear(bank)
            if cone.index == 1:
                self.power_sums.add_point(bank, self.bases[bank])
            elif cone.dual:
                self.characters.numerator(bank, r, self.bases[bank],
                                          self.power_sums.sums + bank * (order + 1), step)
        if cone.index > 1:
            if cone.dual:
                return
            for block in range(first_block, last_block):
                count = self.group.list_block(block, corner)
                for bank in range(self.primes.banks):
                    self.power_sums.add_block(bank, self.group, count,
                                              cone.residues + bank * self.space.span,
                                              self.bases[bank])
        for bank in range(self.primes.banks):
            sums, ring = self.power_sums.sums + bank * (order + 1), self.primes.rings + bank
            form = self.substitution.inverse_factorials + bank * self.substitution.length
            for n from order >= n >= 0 by step:
                sums[n] = mul(sums[n], form[n], ring)

    cdef void add_polynomial(self, Cone *cone, int r, int bank, Total *total) noexcept nogil:
        """Moving the apex by u vertices adds u slope to each value: expand in u."""
        cdef int k, power, d = self.space.dimension, start = bank * self.substitution.length
        cdef int step = 1 if self.substitution.polynomial else 2  # other weights are zero
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *sums = self.power_sums.sums + bank * (d + 1)
        cdef vec *weights = self.substitution.weights + start
        cdef vec value, factor = splat(1)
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

    @cython.final
    cdef inline void find_rays(self, Cone *cone, const vec *form, int bank) noexcept nogil:
        """A dual cone's rays are the unit vectors, and a primal cone's the index times those."""
        cdef int i
        for i in range(self.space.dimension):
            self.rays[i] = times(form[i], 1 if cone.dual else cone.index, self.primes.rings + bank)

    cdef void expand(self, Cone *cone, int bank) noexcept nogil:
        """Set the substitution's weights, centre and denominator."""
        self.find_rays(cone, self.form(cone, bank), bank)
        self.substitution.expand(bank, self.rays, self.space.dimension)

    cdef void move_centres(self, Cone *cone, int r) noexcept nogil:
        """For corner r, where a point's value depends on the dilation."""

    cdef int64_t add(self, Cone *cone, int64_t first_block, int64_t last_block) except -1 nogil:
        cdef Total *total = self.total(cone.period, cone.first, cone.corner_count)
        cdef bint by_characters = cone.dual and cone.index > 1
        cdef int bank, r
        for bank in range(self.primes.banks):
            self.expand(cone, bank)
            if by_characters:
                self.characters.expand(cone, bank, self.substitution.denominators + bank)
        for r in range(cone.corner_count):
            self.move_centres(cone, r)
            self.find_numerator(cone, r, first_block, last_block)
            for bank in range(self.primes.banks):
                self.add_polynomial(cone, r, bank, total)
        for bank in range(self.primes.banks):
            self.close_fractions(total, bank)
        if by_characters:
            return <int64_t>self.characters.work
        return <int64_t>self.model.listing((last_block - first_block) * self.group.size,
                                           cone.corner_count)
