# The cost model: what it takes, in rough nanoseconds, to list a cone's points, to sum its
# characters, or to split it and treat each child in the cheapest way. It only guides choices.
#
# Uses: memory (Memory), words (LANES), residues (Primes), libc.math

from libc.math cimport exp2, frexp, lgamma, log2, sqrt

cdef enum:
    OCTAVES = 64  # the work of a split is tabulated at the indices 2^0 to 2^63
    MOST_FLOAT_DIMENSION = 200  # products of more sines could leave the range of doubles

cdef double MOST_CHARACTERS = 2.0**31
cdef double LONGEST_SUM = 5e8  # a sum of characters cannot be paused, so a longer one is split
cdef double MOST_ORBIT_TABLE = 2.0**20  # vectors


@cython.final
cdef class CostModel:
    """For cones with the number of corners that was last selected."""

    cdef Memory memory
    cdef double dimension, degree, length, primes, banks, expansion, corners
    cdef double shrinkage  # a child's mean index is this times index^(1 - 1/dimension)
    cdef double *tables  # for each power of two of corners, the primal and the dual octaves
    cdef double *splits  # the pair in use

    def __init__(self, Primes primes, int dimension, int degree, int length, double expansion):
        """A point's weight has this degree, and a result has `length` coefficients."""
        self.memory, self.corners = Memory(), 1
        self.dimension, self.degree, self.length = dimension, degree, length
        self.primes, self.banks, self.expansion = primes.count, primes.banks, expansion
        self.tables = self.memory.doubles(12 * 2 * OCTAVES)
        # The ball of the 1-norm with `dimension` times that radius holds two lattice vectors.
        self.shrinkage = exp2((1 + 1.4427 * lgamma(dimension + 1)) / dimension) / (2 * dimension)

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
            (self.dimension - poles) * (25 + (order + 1) * (2.5 + 0.4 * terms))
            + self.corners * (4 + terms))

    cdef inline double rounded_sum(self, double index, double lines) noexcept nogil:
        """Of the characters without a pole, in floating point, along some lines."""
        cdef double angles = self.dimension + self.corners
        if self.degree or self.dimension > MOST_FLOAT_DIMENSION:
            return INFINITY
        return (300 + angles * (40 * lines + 1.5 * sqrt(index * lines))
                + index * (0.25 + 0.025 * self.dimension + 0.1 * self.corners))

    cdef inline double modular_sum(self, double index, double lines) noexcept nogil:
        """Of the same characters modulo one further number."""
        return self.corners * (8000 + (self.dimension + 8) * (400 * lines + 0.1 * index))

    cdef inline double further_moduli(self, double index, double denominator_bits) noexcept nogil:
        """How many are likely to be needed, from the tail of a product of random sines."""
        cdef double bits = 0.66 * self.dimension + 2.4 * log2(index) * 0.7 - 9 + denominator_bits
        if 1.05 * log2(index) + denominator_bits > 32:
            bits = max(bits + log2(index), 43)
        return max(ceil((bits - 42) / 48), 0)

    cdef double summing(self, double index) noexcept nogil:
        """Of all the characters of a typical group."""
        cdef double d = self.dimension, poles = self.orbit(2, d / 2)
        cdef double work = self.orbit(1.5 * index, min(1, d / index))
        if index >= MOST_CHARACTERS:
            return INFINITY
        work = min(work, self.rounded_sum(index, 1) + self.orbit(min(index, 3 * d), 1)
                   + self.further_moduli(index, d / 3) * self.modular_sum(index, 1))
        work += self.listing(1, self.corners) + 200 + poles
        return work if work < LONGEST_SUM else INFINITY

    cdef inline double leaf(self, bint dual, double index) noexcept nogil:
        return self.summing(index) if dual and index >= 2 else self.listing(index, self.corners)

    cdef inline double one_split(self, double index) noexcept nogil:
        """To find the splitting vector and to write down the children."""
        cdef double d = self.dimension
        return (300 + min(index * d / 4, 50 * d * d)
                + d * d * (10 + d / 2 + self.corners * (2 + self.banks)))

    cdef inline double splitting(self, bint dual, double index) noexcept nogil:
        """Of a typical split and all that follows it."""
        cdef int octave = 0
        cdef double place = 2 * frexp(min(index, 2.0**62), &octave) - 1
        cdef double *ends = self.splits + dual * OCTAVES + octave - 1
        return ends[0] + place * (ends[1] - ends[0])

    cdef inline double least(self, bint dual, double index) noexcept nogil:
        if index < 2:
            return self.listing(1, self.corners)
        return min(self.leaf(dual, index), self.splitting(dual, index))

    cdef inline double mean_child(self, double index) noexcept nogil:
        return self.shrinkage * raised(index, 1 - 1 / self.dimension)

    cdef double after_split(self, bint dual, const double *splitter) noexcept nogil:
        cdef double work = 0
        cdef int i
        for i in range(<int>self.dimension):
            if splitter[i] != 0:
                work += self.least(dual, fabs(splitter[i]))
        return work

    cdef int growth(self, bint dual, double index) noexcept nogil:
        """Near a typical child's index, work grows as the index to this many sixteenths."""
        cdef double child = self.mean_child(index) + 2
        cdef double ratio = self.least(dual, 3 * child) / self.least(dual, child / 3)
        return <int>min(max(rint(16 * log2(ratio) / log2(9)), 6), 16)

    cdef double break_even(self, bint dual, double work) noexcept nogil:
        """An index beyond which a cone that is split takes more than this work."""
        cdef int octave = 0
        while octave < OCTAVES - 1 and self.least(dual, <double>(<int64_t>1 << octave)) < work:
            octave += 2
        return exp2(octave)

    cdef void select(self, int corners) noexcept nogil:
        """Children's indices are spread exponentially; three quantiles stand for them."""
        cdef int octave = 0, dual
        cdef double index, child
        frexp(min(corners, 1024), &octave)
        self.corners, self.splits = <int64_t>1 << (octave - 1), self.tables + 2 * OCTAVES * octave
        for octave in range(0 if self.splits[0] else OCTAVES):
            index = exp2(octave)
            child = self.mean_child(index)
            for dual in range(2):
                self.splits[dual * OCTAVES + octave] = self.one_split(index) + (
                    self.least(dual, min(0.2 * child, 0.499 * index))
                    + self.least(dual, min(0.7 * child, 0.499 * index))
                    + self.least(dual, min(2.1 * child, 0.499 * index))) * self.dimension / 3
        self.corners = corners

    def favours_polar(self, bint dual, index, polar_index, int corners):
        """Whether a cone of any index should turn, by a margin that keeps it from turning back."""
        excess = max(max(index, polar_index).bit_length() - 62, 0)
        cdef double own = max(index >> excess, 1), other = max(polar_index >> excess, 1)
        if excess:
            return 4 * other < own
        self.select(corners)
        if dual:
            return self.least(False, other) < self.least(True, own)
        return self.splitting(True, other) < self.least(False, own)
