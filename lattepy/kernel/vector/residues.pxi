# Arithmetic modulo many primes at once: one prime a lane, LANES primes a *bank*.
#
# Primes are just below 2^48. A stored residue is below 2p in magnitude. `mul` takes two
# of those, or a word, and returns less than p, so a sum of two products may be stored.
# Uses: memory.pxi (Memory), rounding.pxi (DefaultRounding), words.pxi (vec and its arithmetic)

cdef struct Ring:
    vec modulus
    vec reciprocal


cdef inline Ring ring_modulo(double modulus) noexcept nogil:
    cdef Ring ring
    ring.modulus = splat(modulus)
    ring.reciprocal = splat(1 / modulus)
    return ring


cdef inline vec mul(vec a, vec b, const Ring *ring) noexcept nogil:
    return mulmod(a, b, ring.modulus, ring.reciprocal)


cdef inline vec times(vec a, double b, const Ring *ring) noexcept nogil:
    return mulmod(a, splat(b), ring.modulus, ring.reciprocal)


cdef inline vec centred(vec x, const Ring *ring) noexcept nogil:
    """A residue of at most about half the modulus m, for |x| <= min(24 * 2^48, 2^50 m)."""
    return muladd(nearest_product(x, ring.reciprocal), -ring.modulus, x)


cdef inline vec least(vec x, const Ring *ring) noexcept nogil:
    """The residue in [0, m)."""
    return wrapped(centred(x, ring) + ring.modulus, ring.modulus)


cdef inline void reduce_row(double *result, const double *x, int width,
                            const Ring *ring) noexcept nogil:
    """The least residues of words, modulo one number in all lanes."""
    cdef int i
    for i from 0 <= i < width by LANES:
        at(result + i)[0] = least(at(x + i)[0], ring)


cdef inline void combine_rows(double *result, const double *x, double factor, const double *y,
                              int width, const Ring *ring) noexcept nogil:
    """The least residues of x + factor y, modulo one number in all lanes."""
    cdef int i
    for i from 0 <= i < width by LANES:
        at(result + i)[0] = least(at(x + i)[0] + times(at(y + i)[0], factor, ring), ring)


cdef inline vec tally(vec total, vec term, Py_ssize_t count, const Ring *ring) noexcept nogil:
    """Add term number `count` to a sum, which is reduced before it can pass 18p."""
    return centred(total + term, ring) if count & 15 == 15 else total + term


cdef inline vec combination(
    const double *x, Py_ssize_t stride, const vec *values, int count, const Ring *ring
) noexcept nogil:
    """The sum of x[i stride] values[i]."""
    cdef vec total = splat(0)
    cdef int i
    for i in range(count):
        total = tally(total, times(values[i], x[i * stride], ring), i, ring)
    return centred(total, ring)


cdef inline vec inner(const vec *x, const vec *y, int step, int count,
                      const Ring *ring) noexcept nogil:
    """The sum of x[i] y[i step]; step -1 gives a coefficient of a product of series."""
    cdef vec total = splat(0)
    cdef int i
    for i in range(count):
        total = tally(total, mul(x[i], y[i * step], ring), i, ring)
    return centred(total, ring)


cdef vec power(vec x, vec exponent, const Ring *ring) noexcept nogil:
    """Lane by lane, for |x| below the modulus and a nonnegative word."""
    cdef vec half, result = splat(1)
    while lanes_above(exponent, 0):
        half = nearest_product(exponent - splat(0.5), splat(0.5))
        result = mul(result, muladd(exponent - half - half, x - splat(1), splat(1)), ring)
        x, exponent = mul(x, x, ring), half
    return result


cdef inline vec inverse(vec x, const Ring *ring) noexcept nogil:
    return power(x, ring.modulus - splat(2), ring)


@cython.final
cdef class Primes:
    """Converts between Python's integers modulo a product of primes and banks of residues."""

    cdef Memory memory
    cdef list primes, idempotents
    cdef object modulus, least
    cdef int count, banks
    cdef Ring *rings

    def __init__(self, primes):
        cdef int i
        self.memory = Memory()
        self.primes, self.least = list(primes), min(primes, default=0)
        self.count = len(primes)
        self.banks = padded(self.count) // LANES
        self.rings = <Ring *>self.memory.take(self.banks * sizeof(Ring))
        with DefaultRounding():
            for i in range(self.banks * LANES):  # spare lanes repeat a prime and are never read
                prime = self.primes[i % self.count]
                lanes(&self.rings[i // LANES].modulus)[i % LANES] = prime
                lanes(&self.rings[i // LANES].reciprocal)[i % LANES] = 1 / prime
        self.modulus = 1
        for p in self.primes:
            self.modulus *= p
        self.idempotents = [self.modulus // p * pow(self.modulus // p, -1, p) for p in self.primes]

    cdef int load(self, vec *target, Py_ssize_t stride, number) except -1:
        """Put the residues for bank b in target[b stride]."""
        cdef int i
        cdef bint is_short = abs(number) < self.least
        cdef double x = number if is_short else 0
        for i in range(self.count):
            lanes(target + i // LANES * stride)[i % LANES] = (
                x + (x < 0) * lanes(&self.rings[i // LANES].modulus)[i % LANES] if is_short
                else <int64_t>(number % self.primes[i]))
        return 0

    cdef vec *table(self, Memory memory, numbers) except NULL:
        """The residues of a sequence, bank after bank."""
        cdef Py_ssize_t i, length = len(numbers)
        cdef vec *result = vectors(memory, self.banks * length)
        for i in range(length):
            self.load(result + i, length, numbers[i])
        return result

    cdef object combine(self, const vec *source, Py_ssize_t stride):
        """Undo `load`, by the Chinese remainder theorem."""
        cdef int i
        total = 0
        for i in range(self.count):
            total += self.idempotents[i] * <int64_t>lanes(source + i // LANES * stride)[i % LANES]
        return total % self.modulus

    cdef int invert(self, vec *unit, const vec *x, int bank) except -1:
        """Set `unit` to the inverse of x, whose residues are those of one bank."""
        cdef int i
        unit[0] = inverse(centred(x[0], self.rings + bank), self.rings + bank)
        for i in range(min(self.count - bank * LANES, LANES)):
            if lanes(unit)[i] == 0:
                raise NotGeneric("a denominator vanishes modulo a prime")
        return 0

    cdef list quotients(self, const vec *source, Py_ssize_t count, const vec *denominator,
                        Py_ssize_t stride):
        """Combine `count` consecutive entries, each divided by the denominator."""
        cdef Memory memory = Memory()
        cdef vec *results = vectors(memory, self.banks * count)
        cdef vec unit
        cdef Py_ssize_t i, bank
        with DefaultRounding():
            for bank in range(self.banks):
                self.invert(&unit, denominator + bank * stride, bank)
                for i in range(count):
                    results[bank * count + i] = mul(source[bank * stride + i], unit,
                                                    self.rings + bank)
        return [self.combine(results + i, count) for i in range(count)]


@cython.final
cdef class LinearForm:
    """A linear form modulo the primes, for vectors of words."""

    cdef Memory memory
    cdef Primes primes
    cdef int length
    cdef vec *values  # bank after bank
    cdef vec *halves  # each value as high 2^24 + low, both at most 2^25

    def __init__(self, Primes primes, numbers):
        cdef Py_ssize_t i
        self.memory, self.primes, self.length = Memory(), primes, len(numbers)
        self.values = primes.table(self.memory, numbers)
        self.halves = vectors(self.memory, 2 * primes.banks * len(numbers))
        with DefaultRounding():
            for i in range(primes.banks * len(numbers)):
                self.halves[2 * i] = nearest_product(self.values[i], splat(1 / HALF_WORD))
                self.halves[2 * i + 1] = self.values[i] - self.halves[2 * i] * splat(HALF_WORD)

    cdef inline void on_columns(self, int bank, const double *matrix, int width, double largest,
                                vec *result) noexcept nogil:
        """Its values on the columns of a square matrix, none of whose entries exceeds `largest`."""
        cdef Ring *ring = self.primes.rings + bank
        cdef int i, j, d = self.length
        cdef vec *halves = self.halves + 2 * bank * d
        cdef vec high, low
        for j in range(d):
            if largest * d < 8 * HALF_WORD:  # then plain sums of products with halves are exact
                high = low = splat(0)
                for i in range(d):
                    high = muladd(splat(matrix[i * width + j]), halves[2 * i], high)
                    low = muladd(splat(matrix[i * width + j]), halves[2 * i + 1], low)
                result[j] = centred(times(high, HALF_WORD, ring) + low, ring)
            else:
                result[j] = combination(matrix + j, width, self.values + bank * d, d, ring)
