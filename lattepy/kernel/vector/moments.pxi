# Power sums of a linear form over a block of points: the innermost loops.
# Uses: memory.pxi (Memory), words.pxi (vec and its arithmetic), residues.pxi (Primes, Ring and its
# arithmetic), parallelepiped.pxi (Parallelepiped, PITCH)


@cython.final
cdef class PowerSums:
    """Adds up value^k for k <= degree, or only for those k with the parity of the degree."""

    cdef Memory memory
    cdef Primes primes
    cdef int dimension, degree
    cdef bint one_parity
    cdef vec *sums  # degree + 1 for each bank
    cdef double *high
    cdef double *low
    cdef double *values
    cdef double *powers

    def __init__(self, Primes primes, int dimension, int degree, bint one_parity):
        self.memory, self.primes = Memory(), primes
        self.dimension, self.degree, self.one_parity = dimension, degree, one_parity
        self.sums = vectors(self.memory, primes.banks * (degree + 1))
        self.high = self.memory.doubles(dimension)
        self.low = self.memory.doubles(dimension)
        self.values = self.memory.doubles(PITCH)
        self.powers = self.memory.doubles(PITCH)

    cdef inline void clear(self, int bank) noexcept nogil:
        memset(self.sums + bank * (self.degree + 1), 0, (self.degree + 1) * sizeof(vec))

    cdef inline void add_point(self, int bank, vec value) noexcept nogil:
        """One point, with a prime in each lane."""
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *sums = self.sums + bank * (self.degree + 1)
        cdef vec even = splat(1), odd = value, square = mul(value, value, ring)
        cdef int k
        if not self.one_parity or not self.degree & 1:
            for k in range(0, self.degree + 1, 2):
                sums[k] = centred(sums[k] + even, ring)
                even = mul(even, square, ring)
        if not self.one_parity or self.degree & 1:
            for k in range(1, self.degree + 1, 2):
                sums[k] = centred(sums[k] + odd, ring)
                odd = mul(odd, square, ring)

    cdef inline void evaluate(self, Parallelepiped group, int count, const vec *form, int lane,
                              double base, const Ring *ring) noexcept nogil:
        """Put the form's value at each point in `values`, and zeros after them."""
        cdef double *block = group.table
        cdef vec x, high, low
        cdef int i, n, d = self.dimension
        if group.index * d < 8 * HALF_WORD:
            # Halves of residues are at most 2^25, so both sums stay exact below 2^52.
            for i in range(d):
                self.high[i] = rint(lanes(form + i)[lane] / HALF_WORD)
                self.low[i] = lanes(form + i)[lane] - self.high[i] * HALF_WORD
            for n from 0 <= n < count by LANES:
                high, low = splat(0), splat(base)
                for i in range(d):
                    x = at(block + i * PITCH + n)[0]
                    high = muladd(x, splat(self.high[i]), high)
                    low = muladd(x, splat(self.low[i]), low)
                at(self.values + n)[0] = centred(times(high, HALF_WORD, ring) + low, ring)
        else:
            for n from 0 <= n < count by LANES:
                low = splat(base)
                for i in range(d):
                    x = times(at(block + i * PITCH + n)[0], lanes(form + i)[lane], ring)
                    low = tally(low, x, i, ring)
                at(self.values + n)[0] = centred(low, ring)
        at(self.values + count)[0] = splat(0)

    cdef inline double next_power(self, const double *powers, int count,
                                  const Ring *ring) noexcept nogil:
        """Multiply powers by `values` into `self.powers`, and return their sum."""
        cdef double *values = self.values
        cdef double *result = self.powers
        cdef vec power, total = splat(0)
        cdef int n, start
        for start from 0 <= start < count by 16 * LANES:
            for n from start <= n < min(count, start + 16 * LANES) by LANES:
                power = mul(at(powers + n)[0], at(values + n)[0], ring)
                at(result + n)[0] = power
                total = total + power
            total = centred(total, ring)
        return lane_sum(total)

    cdef inline void add_lane(self, vec *sums, int lane, int count,
                              const Ring *ring) noexcept nogil:
        """Add the power sums of `values`, a point in each lane, to one lane of `sums`."""
        cdef double *powers = self.powers
        cdef vec value, total = splat(0)
        cdef bint even = self.one_parity and not self.degree & 1
        cdef int n, k, step = 2 if self.one_parity else 1
        for n from 0 <= n < count by LANES:
            value = at(self.values + n)[0]
            if self.one_parity:
                at(self.values + n)[0] = mul(value, value, ring)
            if even:
                value = at(self.values + n)[0]
            at(powers + n)[0] = value
            total = tally(total, value, n // LANES, ring)
        lanes(sums)[lane] += count
        lanes(sums + 1 + even)[lane] += lane_sum(centred(total, ring))
        for k from 1 + even + step <= k < self.degree + 1 by step:
            lanes(sums + k)[lane] += self.next_power(powers, count, ring)

    cdef void add_block(self, int bank, Parallelepiped group, int count, const vec *form,
                        vec base) noexcept nogil:
        """The listed points X, whose values are base + sum X_i form[i]."""
        cdef Ring *rings = self.primes.rings + bank
        cdef vec *sums = self.sums + bank * (self.degree + 1)
        cdef Ring ring
        cdef int n, lane, used = min(LANES, self.primes.count - bank * LANES)
        if count <= 2 * used:
            for n in range(count):
                self.add_point(
                    bank, base + combination(group.table + n, PITCH, form, self.dimension, rings))
            return
        for lane in range(used):
            ring.modulus = splat(lanes(&rings.modulus)[lane])
            ring.reciprocal = splat(lanes(&rings.reciprocal)[lane])
            self.evaluate(group, count, form, lane, lanes(&base)[lane], &ring)
            self.add_lane(sums, lane, count, &ring)
        for n in range(self.degree + 1):
            sums[n] = centred(sums[n], rings)
