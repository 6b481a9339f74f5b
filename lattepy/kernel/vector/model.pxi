# The cost model: what it takes, in rough nanoseconds, to list a cone's points, to sum its
# characters, or to split it and treat each child in the cheapest way. It only guides choices.
# Uses: memory.pxi (Memory), rounding.pxi (DefaultRounding), limbs.pxi (leading_zeros),
# words.pxi (LANES), residues.pxi (Primes)

import math

from libc.math cimport exp2, log2, sqrt

cdef enum:
    OCTAVES = 64
    CORNER_OCTAVES = 9
    MOST_FLOAT_DIMENSION = 200  # products of more sines could leave the range of doubles

cdef double MOST_CHARACTERS = 2.0**31
cdef double LONGEST_SUM = 5e8  # a sum of characters cannot be paused, so a longer one is split
cdef double MOST_ORBIT_TABLE = 2.0**20  # vectors
cdef double TERM_WORK = sqrt(4.0 / LANES)  # that of a character without a pole, relative to AVX2


cdef struct Forecast:
    # For typical cones of the indices 2^0, 2^1, ... on one side.
    double splitting[OCTAVES]  # the work of a split and all that follows it
    double least[OCTAVES]  # that, or the work of taking the cone as it is
    int growth[OCTAVES]  # near a child's index, work grows as the index to this many sixteenths


cdef inline int octave_of(double index) noexcept nogil:
    return 63 - leading_zeros(<uint64_t>min(max(index, 1), 2.0**62))


cdef inline double interpolated(const double *table, double index) noexcept nogil:
    cdef int octave = octave_of(index)
    cdef double place = min(max(index, 1), 2.0**62) / (<int64_t>1 << octave) - 1
    return table[octave] + place * (table[octave + 1] - table[octave])


cdef inline double index_left(double index, double dimension) noexcept nogil:
    """The sum of the children's indices over the parent's, for a random lattice.

    The 1-norm's ball that holds two vectors has the radius (2 d!)^(1/d) / 2 index^(1 - 1/d).
    """
    return (0.18 * dimension + 0.6) * raised(index, -1 / dimension)


cdef inline int leading_entries(int order) noexcept nogil:
    """How many entries of a row of an orbit's table are computed; the others follow from them."""
    return order if order & 1 else order // 3 if order % 3 == 0 else order // 2


@cython.final
cdef class CostModel:
    """For cones with the number of corners that was last selected."""

    cdef Memory memory
    cdef double dimension, degree, length, primes, banks, expansion, corners
    cdef Forecast *tables  # a primal and a dual one for each power of two of corners
    cdef Forecast *sides  # the pair in use

    def __init__(self, Primes primes, int dimension, int degree, int length, double expansion):
        """A point's weight has this degree, and a result has `length` coefficients."""
        self.memory, self.corners = Memory(), 1
        self.dimension, self.degree, self.length = dimension, degree, length
        self.primes, self.banks, self.expansion = primes.count, primes.banks, expansion
        self.tables = <Forecast *>self.memory.take(2 * CORNER_OCTAVES * sizeof(Forecast))

    cdef inline double listing(self, double points, double corners) noexcept nogil:
        cdef double order = self.dimension + self.degree
        return self.expansion + 300 * (points > 1) + corners * order * (
            self.banks * (20 + self.degree + self.length) + points * (1 + self.primes) / 4)

    cdef inline double orbit(self, double order, double poles) noexcept nogil:
        """Of the characters that generate one cyclic subgroup."""
        cdef double terms = poles + 1 + self.degree
        if order * terms > MOST_ORBIT_TABLE:
            return INFINITY
        return 30 + self.banks * terms * (
            (self.dimension - poles) * (
                32 + 3.2 * (order + 1) + 0.5 * terms * (leading_entries(<int>order) + 1))
            + self.corners * (5 + 1.3 * terms))

    cdef inline double inherited(self, double order, double poles) noexcept nogil:
        """The share of an orbit's work that comes back after a split.

        A child keeps one ray, and with it the characters that have a pole there. They are a cone's
        worth in fewer dimensions, which later splits may reduce.
        """
        if poles == 0 or order < 16:
            return poles > 0
        return min(index_left(order, self.dimension - poles), 1) ** 2

    cdef inline double rounded_sum(self, double index, double lines) noexcept nogil:
        """Of the characters without a pole, in floating point, along some lines."""
        cdef double angles = self.dimension + self.corners
        if self.degree or self.dimension > MOST_FLOAT_DIMENSION:
            return INFINITY
        return (300 + angles * (40 * lines + 1.5 * sqrt(index * lines))
                + index * TERM_WORK * (0.25 + 0.025 * self.dimension + 0.1 * self.corners))

    cdef inline double modular_sum(self, double index, double lines) noexcept nogil:
        """Of the same characters modulo one further number."""
        cdef double each_factor = 400 * lines + 0.1 * TERM_WORK * index
        return self.corners * (8000 + (self.dimension + 8) * each_factor)

    cdef inline double further_moduli(self, double index, double denominator_bits) noexcept nogil:
        """How many are likely to be needed, from the tail of a product of random sines."""
        cdef double bits = 0.66 * self.dimension + 1.7 * log2(index) - 9 + denominator_bits
        if 1.05 * log2(index) + denominator_bits > 32:
            bits = max(bits + log2(index), 43)
        return max(ceil((bits - 42) / 48), 0)

    cdef double summing(self, double index) noexcept nogil:
        """The mean work of all the characters of a group, fitted in dimensions 5 to 20."""
        cdef double d = self.dimension, orbits = max(d / 4, 1)
        cdef double work = self.orbit(1.5 * index, min(1, d / index))
        cdef double chance = min((d + log2(index) - 24) / 20, 1) if d > 8 else 0  # of a modulus
        cdef double moduli = max(self.further_moduli(index, d / 3), chance)
        if index >= MOST_CHARACTERS:
            return INFINITY
        work = min(work, self.rounded_sum(index, 1) + orbits * self.orbit(min(index, 3 * d), 1)
                   + moduli * self.modular_sum(index, 1))
        work += self.listing(1, self.corners) + 200 + min(orbits, index / 2) * self.orbit(2, d / 2)
        return work if work < LONGEST_SUM else INFINITY

    cdef inline double one_split(self, double index) noexcept nogil:
        """To find the splitting vector and to write down the children."""
        cdef double d = self.dimension
        return (300 + min(index * d / 4, 50 * d * d)
                + d * d * (10 + d / 2 + self.corners * (2 + self.banks)))

    cdef inline double splitting(self, bint dual, double index) noexcept nogil:
        return interpolated(self.sides[dual].splitting, index)

    cdef inline double least(self, bint dual, double index) noexcept nogil:
        return interpolated(self.sides[dual].least, index)

    cdef inline int growth(self, bint dual, double index) noexcept nogil:
        return self.sides[dual].growth[octave_of(index)]

    cdef double after_split(self, bint dual, const double *splitter) noexcept nogil:
        cdef double work = self.one_split(0)
        cdef int i
        for i in range(<int>self.dimension):
            if splitter[i] != 0:
                work += self.least(dual, fabs(splitter[i]))
        return work

    cdef inline double dual_bits(self, double bits, double polar_bits) noexcept nogil:
        """The logarithm of the index of a typical dual cone that is as hard to split.

        A typical polar index is index^(d - 1), and a lower one means that poles are many.
        """
        return bits + 1.5 * (bits - (bits + polar_bits) / self.dimension)

    cdef inline double dual_splitting(self, double index, double polar_index) noexcept nogil:
        return self.splitting(True, exp2(self.dual_bits(log2(index), log2(polar_index))))

    cdef double break_even(self, bint dual, double work) noexcept nogil:
        """An index beyond which a cone takes more than this work."""
        cdef int octave = 0
        while octave < OCTAVES - 2 and self.sides[dual].least[octave] < work:
            octave += 1
        return <int64_t>1 << octave

    cdef void forecast(self, bint dual) noexcept nogil:
        """Children's indices are spread exponentially; three quantiles stand for them."""
        cdef Forecast *side = self.sides + dual
        cdef double index, child, ratio, d = self.dimension
        cdef int octave
        side.least[0] = side.splitting[0] = self.listing(1, self.corners)
        for octave in range(1, OCTAVES):
            index = exp2(octave)
            child = index * index_left(index, d) / d
            side.splitting[octave] = self.one_split(index) + d / 3 * (
                self.least(dual, min(0.2 * child, index / 2))
                + self.least(dual, min(0.7 * child, index / 2))
                + self.least(dual, min(2.1 * child, index / 2)))
            side.least[octave] = min(side.splitting[octave], self.summing(index) if dual
                                     else self.listing(index, self.corners))
            ratio = self.least(dual, min(3 * child, index)) / self.least(dual, child / 3)
            side.growth[octave] = <int>min(max(rint(16 * log2(ratio) / log2(9)), 6), 16)

    cdef inline void select(self, int corners) noexcept nogil:
        cdef int octave = min(octave_of(corners), CORNER_OCTAVES - 1)
        self.sides, self.corners = self.tables + 2 * octave, 1 << octave
        if self.sides.least[0] == 0:
            self.forecast(False)
            self.forecast(True)
        self.corners = corners

    cdef inline bint turns(self, bint dual, double index, double polar_index,
                           double whole) noexcept nogil:
        """Given the work of taking it as it is. A cone that turns will not turn back."""
        if dual:
            return self.least(False, polar_index) < min(whole,
                                                        self.dual_splitting(index, polar_index))
        return self.dual_splitting(polar_index, index) < self.least(False, index)

    cpdef bint favours_polar(self, bint dual, index, polar_index, int corners) except -1:
        """Whether a cone of any index should turn. The kernel will not turn it back."""
        cdef double bits = math.log2(index), polar_bits = math.log2(polar_index)
        if max(bits, polar_bits) < 50:
            with DefaultRounding():
                self.select(corners)
            return self.turns(dual, index, polar_index, INFINITY)
        if dual:
            return polar_bits + 8 < self.dual_bits(bits, polar_bits)
        return self.dual_bits(polar_bits, bits) < bits
