# Sums of powers of the generic form over the points; see power_sums in ehrhart/power_job.py.
# Uses: words.pxi (vec and its arithmetic), residues.pxi (Ring and its arithmetic), cone.pxi (Cone,
# SCALE, SLOPE), substitution.pxi (Substitution), moments.pxi (PowerSums), model.pxi (CostModel),
# counters.pxi (Total, VertexCounter)


@cython.final
cdef class PowerCounter(VertexCounter):
    """Where a count adds 1 for a point, this adds the sum of c_j a^j / j! over some degrees j.

    Here a is the generic form's value at the point, plus `constant` times the dilation.
    """

    cdef int order  # of every series: the dimension plus the highest degree
    cdef int count
    cdef int *degrees  # ascending
    cdef vec *coefficients  # for each bank, the c_j and then the constant
    cdef vec *centres  # before the constant
    cdef vec *parts

    def __init__(self, int dimension, primes, int capacity, int length, degrees):
        cdef int j
        super().__init__(dimension, primes, capacity, length, False)
        self.count, self.degrees = len(degrees), self.space.memory.ints(len(degrees))
        for j in range(self.count):
            self.degrees[j] = degrees[j]
        self.order = dimension + self.degrees[self.count - 1]
        self.substitution = Substitution(self.primes, self.order, False)
        self.power_sums = PowerSums(self.primes, dimension, self.order,
                                    length == 1 and len({n % 2 for n in degrees}) == 1)
        self.coefficients = vectors(self.space.memory, self.primes.banks * (self.count + 1))
        self.centres = vectors(self.space.memory, self.primes.banks)
        self.rays = vectors(self.space.memory, self.order)
        self.parts = vectors(self.space.memory, self.order + 1)
        self.model = CostModel(self.primes, dimension, self.order - dimension, length,
                               self.substitution.work(self.order))

    def weigh(self, coefficients, constant):
        """Set a c_j for each degree, and the constant, for the cones to come."""
        cdef int j
        for j in range(self.count):
            self.primes.load(self.coefficients + j, self.count + 1, coefficients[j])
        self.primes.load(self.coefficients + self.count, self.count + 1, constant)

    cdef inline vec scaled_constant(self, Cone *cone, int bank) noexcept nogil:
        return mul(self.coefficients[bank * (self.count + 1) + self.count],
                   cone.residues[bank * self.space.span + self.space.dimension + SCALE],
                   self.primes.rings + bank)

    cdef void expand(self, Cone *cone, int bank) noexcept nogil:
        """Rays of value 0 leave the Todd series as it is, and carry it to a higher order.

        The part of degree j comes out times scale^j, so the denominator takes the highest power.
        """
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *form = cone.residues + bank * self.space.span
        cdef int i, d = self.space.dimension
        cdef vec denominator = splat(-1 if d & 1 else 1)
        memset(self.rays, 0, self.order * sizeof(vec))
        self.find_rays(cone, form, bank)
        for i in range(self.order):
            denominator = mul(denominator, self.rays[i] if i < d else form[d + SCALE], ring)
        self.substitution.todd_weights(bank, self.rays, self.order)
        self.substitution.denominators[bank] = denominator
        self.centres[bank] = self.substitution.centres[bank]

    cdef void move_centres(self, Cone *cone, int r) noexcept nogil:
        cdef int bank
        for bank in range(self.primes.banks):
            self.substitution.centres[bank] = self.centres[bank] - times(
                self.scaled_constant(cone, bank), cone.first + r, self.primes.rings + bank)

    cdef inline void multiply_series(self, int bank) noexcept nogil:
        """Put in `parts` the coefficients that are needed of Todd's series times the numerator."""
        cdef Ring *ring = self.primes.rings + bank
        cdef int k, n, start = bank * self.substitution.length
        cdef int step = 2 if self.power_sums.one_parity else 1
        cdef int lowest = max(self.space.dimension + self.degrees[0] + 1 - self.length, 0)
        cdef vec *sums = self.power_sums.sums + bank * (self.order + 1)
        cdef vec *weights = self.substitution.weights + start + self.order
        cdef vec value
        for n from self.order >= n >= lowest by step:
            value = splat(0)
            for k in range(n // 2 + 1):
                value = tally(value, mul(weights[-2 * k], sums[n - 2 * k], ring), k, ring)
            self.parts[n] = centred(value, ring)

    cdef void add_polynomial(self, Cone *cone, int r, int bank, Total *total) noexcept nogil:
        """Expand in the dilation as a count does, by Horner's rule in the scale."""
        cdef Ring *ring = self.primes.rings + bank
        cdef int j, n, power, d = self.space.dimension
        cdef vec *form = cone.residues + bank * self.space.span
        cdef vec *coefficients = self.coefficients + bank * (self.count + 1)
        cdef vec slope = centred(form[d + SLOPE] + self.scaled_constant(cone, bank), ring)
        cdef vec value, factor = splat(1)
        self.multiply_series(bank)
        for power in range(self.length):
            value, j = splat(0), 0
            for n in range(self.degrees[0], self.order - d + 1):
                value = mul(value, form[d + SCALE], ring)
                if n == self.degrees[j]:
                    if d + n >= power:
                        value = value + mul(coefficients[j], self.parts[d + n - power], ring)
                    j += 1
            self.add_fraction(total, bank, r * self.length + power, mul(value, factor, ring),
                              cone.sign)
            factor = mul(factor, slope, ring)
