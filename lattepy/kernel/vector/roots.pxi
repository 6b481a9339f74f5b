# The cone that each basis of a walk stands for; see cones/roots.py.
# Uses: memory.pxi (Memory), integers.pxi (Integer, Integers, integers_of, int_residue), words.pxi
# (vec and its arithmetic), residues.pxi (LinearForm, Ring and its arithmetic), walk.pxi (Walk),
# cone.pxi (Cone, ConeSpace, SCALE, SLOPE, OFFSETS, rounded_corner), evaluation.pxi (Evaluator)


@cython.final
cdef class Roots:
    """A walk over one cones.triangulation.System, with what turns its bases into cones.

    After the objective, the tableau has a row for each unit vector, and then one for each
    exact form (dual) or one for the apex (primal). The apex is stretch / shrink times the
    vertex that the tableau gives.
    """

    cdef Memory memory
    cdef ConeSpace space
    cdef readonly Walk walk
    cdef bint dual, interior
    cdef int sign, row_count
    cdef int64_t dilations, fixed_period
    cdef double shrink
    cdef Integers stretch  # one number, which is small where there are exact forms
    cdef double *constants  # dual: of each row; primal: its values under the exact forms
    cdef Integers long_constants  # in their place if they are not words, or else None
    cdef vec *constant_residues  # of those
    cdef LinearForm generic  # dual: the generic form; primal: its value on each row
    cdef vec *factors  # the stretch, and the inverse of the shrink
    cdef double *apex  # times the shrink and over the stretch, in the cone's coordinates
    cdef double *remainder

    def __init__(self, Evaluator evaluator, system, Walk walk, generic, exact, int64_t dilations,
                 bint interior):
        self.memory, self.space = Memory(), evaluator.space
        self.walk, self.row_count = walk, len(system.rows)
        self.dual, self.sign, self.shrink = system.dual, system.sign, word(system.shrink)
        self.dilations, self.interior = dilations, interior
        self.fixed_period = 0 if self.dual else min(system.apex_period(), dilations)
        stretch = system.stretch
        if self.space.exact_count and stretch >> 20:
            raise WordOverflow
        self.stretch = integers_of([stretch])
        self.load_constants(exact)
        self.generic = LinearForm(self.space.primes, generic)
        self.factors = vectors(self.memory, 2 * self.space.primes.banks)
        self.space.primes.load(self.factors, 2, stretch)
        try:
            self.space.primes.load(self.factors + 1, 2,
                                   pow(system.shrink, -1, self.space.primes.modulus))
        except ValueError:
            raise NotGeneric("a denominator vanishes modulo a prime") from None
        self.apex = self.memory.doubles(self.space.width)
        self.remainder = self.memory.doubles(self.space.width)

    cdef int load_constants(self, numbers) except -1:
        self.constants = self.memory.doubles(len(numbers))
        try:
            load_words(self.constants, numbers)
        except WordOverflow:
            if self.space.exact_count:
                raise
            self.long_constants = integers_of(numbers)
            self.constant_residues = self.space.primes.table(self.memory, numbers)
        return 0

    cdef inline double reduced(self, Integer x) noexcept nogil:
        """Modulo the denominator of the apex."""
        return <int64_t>int_residue(x, <int64_t>(self.shrink * self.walk.denominator))

    cdef inline void read_vertex(self) noexcept nogil:
        """The apex of a dual cone. Long constants give it only modulo its denominator."""
        cdef int i, row
        for i in range(self.space.dimension):
            row = self.walk.tight_row[1 + i]
            if self.long_constants is None:
                self.apex[i] = -self.constants[row]
            else:
                self.apex[i] = -self.reduced(self.long_constants.at[row])

    cdef inline vec value_at_apex(self, const vec *form, int bank) noexcept nogil:
        cdef Ring *ring = self.space.primes.rings + bank
        cdef vec total = splat(0), constant
        cdef int i, rows = self.row_count
        if self.long_constants is None:
            return combination(self.apex, 1, form, self.space.dimension, ring)
        for i in range(self.space.dimension):
            constant = self.constant_residues[bank * rows + self.walk.tight_row[1 + i]]
            total = tally(total, mul(form[i], -constant, ring), i, ring)
        return centred(total, ring)

    cdef inline bint fits(self) noexcept nogil:
        return self.shrink * self.walk.denominator < LIMIT

    cdef int64_t period(self) noexcept nogil:
        """The denominator of the apex, or the number of dilations if that is less."""
        cdef double stretch, modulus = self.shrink * self.walk.denominator, common = modulus
        cdef double entry
        cdef int k, d = self.space.dimension
        if self.fixed_period or self.dilations == 1 or modulus == 1:
            return max(self.fixed_period, 1)
        stretch = self.reduced(self.stretch.at[0])
        self.read_vertex()
        for k in range(d):
            entry = residue(wide_dot(self.walk.unit_line(k) + 1, self.apex, d), modulus)
            common = gcd(common, residue(product(stretch, entry), modulus))
        return min(<int64_t>(modulus / common), self.dilations)

    cdef inline bint facet_is_strict(self, int i) noexcept nogil:
        """In the primal, the objective and then the unit vectors give a generic inner direction."""
        cdef int k = -1
        if self.dual:
            return self.interior
        while self.walk.unit_line(k)[1 + i] == 0:
            k += 1
        return (self.walk.unit_line(k)[1 + i] < 0) != self.interior

    cdef inline void read_dual(self, Cone *cone) noexcept nogil:
        cdef int i, bank, d = self.space.dimension, width = self.space.width
        cdef double largest = largest_entry(cone.lattice, d * width)
        self.read_vertex()
        for i in range(self.space.exact_count):
            copy_row(cone.exact + i * self.space.width, self.walk.unit_line(d + i) + 1, d)
        for bank in range(self.space.primes.banks):
            self.generic.on_columns(bank, cone.lattice, width, largest,
                                    cone.residues + bank * self.space.span)

    cdef inline void read_primal(self, Cone *cone) noexcept nogil:
        cdef int i, k, row, d = self.space.dimension, rows = self.row_count
        copy_row(self.apex, self.walk.unit_line(d) + 1, d)
        for i in range(d):
            row = self.walk.tight_row[1 + i]
            for k in range(self.space.exact_count):
                cone.exact[k * self.space.width + i] = self.constants[k * rows + row]
            for k in range(self.space.primes.banks):
                cone.residues[k * self.space.span + i] = self.generic.values[k * rows + row]

    cdef inline void place_corner(self, Cone *cone, int r, double stretch) noexcept nogil:
        """Split the dilated apex into a lattice vector, the origin, and a remainder."""
        cdef double modulus = self.shrink * cone.index
        cdef int64_t dilation = cone.first + r
        cdef double *corner = cone.corners + r * self.space.width
        cdef double *row
        cdef vec *form
        cdef vec rest
        cdef Ring *ring
        cdef int i, bank, d = self.space.dimension
        stretch = residue(product(stretch, dilation), modulus)
        for i in range(d):
            if stretch == 0:
                self.remainder[i], corner[i] = 0, 0.5 * self.facet_is_strict(i)
            else:
                self.remainder[i] = residue(product(stretch, self.apex[i]), modulus)
                corner[i] = rounded_corner(<int64_t>self.remainder[i], self.shrink,
                                           self.facet_is_strict(i))
        for bank in range(self.space.primes.banks):
            form, ring = cone.residues + bank * self.space.span, self.space.primes.rings + bank
            rest = combination(self.remainder, 1, form, d if stretch else 0, ring)
            form[d + OFFSETS + r] = (times(form[d + SLOPE], dilation, ring)
                                     - mul(rest, self.factors[2 * bank + 1], ring))
        for i in range(self.space.exact_count):  # the stretch is below 2^20, and d below 2^10
            row = cone.exact + i * self.space.width
            cone.origins[i] = floor_quotient(
                wide_dot(self.apex, row, d) * self.stretch.at[0].word
                - wide_dot(self.remainder, row, d), modulus)

    cdef void read(self, Cone *cone, int64_t period, int64_t first) noexcept nogil:
        """Fill in the current basis's cone, for as many residues from `first` on as it holds."""
        cdef double stretch
        cdef vec *form
        cdef Ring *ring
        cdef int k, bank, d = self.space.dimension
        cone.dual, cone.sign, cone.index = self.dual, self.sign, self.walk.denominator
        cone.depth = cone.first_block = cone.last_block = 0
        cone.period, cone.first = period, first
        cone.corner_count = <int>min(period + 1 - first, self.space.capacity)
        for k in range(d):
            copy_row(cone.lattice + k * self.space.width, self.walk.unit_line(k) + 1, d)
        if self.dual:
            self.read_dual(cone)
        else:
            self.read_primal(cone)
        for bank in range(self.space.primes.banks):
            form, ring = cone.residues + bank * self.space.span, self.space.primes.rings + bank
            form[d + SCALE] = splat(cone.index)
            form[d + SLOPE] = mul(self.value_at_apex(form, bank),
                                  mul(self.factors[2 * bank], self.factors[2 * bank + 1], ring),
                                  ring)
        stretch = self.reduced(self.stretch.at[0])
        for k in range(cone.corner_count):
            self.place_corner(cone, k, stretch)
