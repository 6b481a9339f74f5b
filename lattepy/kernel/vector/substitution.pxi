# The two substitutions; see counting/barvinok/substitution.py. Each turns the values c_i of
# n rays into weights W_k, a centre and a denominator, such that a point of value a adds
#
#     sum_k W_k (a - centre)^k / k! / denominator.
# Uses: memory.pxi (Memory), rounding.pxi (DefaultRounding), words.pxi (vec and its arithmetic),
# residues.pxi (Primes, Ring and its arithmetic)


@cython.final
cdef class Substitution:
    cdef Memory memory
    cdef Primes primes
    cdef bint polynomial
    cdef int length  # of every series here: the dimension plus two
    cdef vec *reciprocals  # 1/k
    cdef vec *inverse_factorials
    cdef vec *constants
    cdef int constant_count
    cdef vec *weights
    cdef vec *centres
    cdef vec *denominators
    cdef vec *first
    cdef vec *second

    def __init__(self, Primes primes, int dimension, bint polynomial):
        cdef int bank
        self.memory = Memory()
        self.primes, self.polynomial, self.length = primes, polynomial, dimension + 2
        self.constant_count = self.length * (self.length if polynomial else 1)
        self.reciprocals = vectors(self.memory, primes.banks * self.length)
        self.inverse_factorials = vectors(self.memory, primes.banks * self.length)
        self.constants = vectors(self.memory, <size_t>primes.banks * self.constant_count)
        self.weights = vectors(self.memory, primes.banks * self.length)
        self.centres = vectors(self.memory, primes.banks)
        self.denominators = vectors(self.memory, primes.banks)
        self.first = vectors(self.memory, self.length)
        self.second = vectors(self.memory, self.length)
        with DefaultRounding():
            for bank in range(primes.banks):
                self.tabulate_factorials(bank)
                if polynomial:
                    self.tabulate_logarithms(bank)
                else:
                    self.tabulate_bernoulli(bank)

    cdef void tabulate_factorials(self, int bank) noexcept:
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *reciprocals = self.reciprocals + bank * self.length
        cdef vec *inverse_factorials = self.inverse_factorials + bank * self.length
        cdef int k
        inverse_factorials[0] = splat(1)
        for k in range(1, self.length):
            reciprocals[k] = inverse(splat(k), ring)
            inverse_factorials[k] = mul(inverse_factorials[k - 1], reciprocals[k], ring)

    cdef void tabulate_bernoulli(self, int bank) noexcept:
        """Constant k is k [t^2k] log((t/2) / sinh(t/2)), which is -B_2k / (2 (2k)!)."""
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *inverse_factorials = self.inverse_factorials + bank * self.length
        cdef vec *todd = self.first  # t / (exp(t) - 1)
        cdef int k
        todd[0] = splat(1)
        for k in range(1, self.length - 1):
            todd[k] = -inner(inverse_factorials + 2, todd + k - 1, -1, k, ring)
        for k in range(1, self.length // 2):
            self.constants[bank * self.length + k] = mul(-todd[2 * k], inverse_factorials[2], ring)

    cdef int tabulate_logarithms(self, int bank) except -1:
        """Row k of the constants is the series of log(1 + s)^k."""
        cdef vec *power = self.constants + <size_t>bank * self.constant_count
        cdef vec *logarithm = self.first
        cdef int j, k, length = self.length
        for j in range(length):
            logarithm[j] = splat(1 if j & 1 else -1) * self.reciprocals[bank * length + j]
        power[0] = splat(1)
        for k in range(1, length):
            for j in range(k, length):
                power[length + j] = inner(power, logarithm + j, -1, j, self.primes.rings + bank)
            power += length
            PyErr_CheckSignals()
        return 0

    cdef inline void exponential(self, int bank, vec value, vec *series, int length) noexcept nogil:
        """The first coefficients of exp(value t)."""
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *factors = self.inverse_factorials + bank * self.length
        cdef vec power = value
        cdef int k
        series[0] = splat(1)
        for k in range(1, length):
            series[k], power = mul(power, factors[k], ring), mul(power, value, ring)

    cdef inline void todd_weights(self, int bank, vec *rays, int n) noexcept nogil:
        """The product of (c t/2) / sinh(c t/2), as the exponential of a sum of even powers."""
        cdef Ring ring = self.primes.rings[bank]
        cdef vec *reciprocals = self.reciprocals + bank * self.length
        cdef vec *logarithm = self.constants + bank * self.constant_count
        cdef vec *weights = self.weights + bank * self.length
        cdef vec *squares = rays
        cdef vec *powers = self.first
        cdef vec *derivative = self.second
        cdef vec total = splat(0)
        cdef int i, k
        for i in range(n):
            total = tally(total, squares[i], i, &ring)
            squares[i] = mul(squares[i], squares[i], &ring)
            powers[i] = squares[i]
        self.centres[bank] = mul(centred(total, &ring), reciprocals[2], &ring)
        for k in range(1, n // 2 + 1):
            total = splat(0)
            for i in range(n):
                total = tally(total, powers[i], i, &ring)
                powers[i] = mul(powers[i], squares[i], &ring)
            derivative[k] = mul(centred(total, &ring), logarithm[k], &ring)
        weights[n] = splat(1)
        for k in range(1, n // 2 + 1):
            total = inner(derivative + 1, weights + n - 2 * k + 2, 2, k, &ring)
            weights[n - 2 * k] = mul(total, reciprocals[k], &ring)
        for k in range(n - 1, -1, -2):
            weights[k] = splat(0)

    cdef void binomial_weights(self, int bank, vec *rays, int n) noexcept nogil:
        """The product of c s / ((1 + s)^c - 1), paired with the powers of log(1 + s)."""
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *reciprocals = self.reciprocals + bank * self.length
        cdef vec *log_powers = self.constants + bank * self.constant_count
        cdef vec *series = self.first
        cdef vec *factor = self.second
        cdef int i, k
        memset(series, 0, self.length * sizeof(vec))
        series[0] = splat(1)
        factor[0] = splat(1)
        for i in range(n):
            for k in range(1, n + 1):
                factor[k] = mul(mul(rays[i] - splat(k), reciprocals[k + 1], ring),
                                factor[k - 1], ring)
                series[k] = centred(series[k] - inner(factor + 1, series + k - 1, -1, k, ring),
                                    ring)
        for k in range(n + 1):
            self.weights[bank * self.length + k] = inner(
                log_powers + k * self.length, series + n, -1, n + 1, ring)
        self.centres[bank] = splat(0)

    cdef void expand(self, int bank, vec *rays, int n) noexcept nogil:
        """Expand n rays' values, each below p in magnitude, and spoil them."""
        cdef Ring *ring = self.primes.rings + bank
        cdef vec even = splat(-1 if n & 1 else 1), odd = splat(1)
        cdef int i
        for i in range(n):
            even, odd = odd, mul(even, rays[i], ring)
        self.denominators[bank] = mul(even, odd, ring)
        if self.polynomial:
            self.binomial_weights(bank, rays, n)
        else:
            self.todd_weights(bank, rays, n)

    cdef inline int64_t work(self, int64_t n) noexcept nogil:
        return self.primes.banks * (2000 + 2 * n * n * n if self.polynomial else 200 + 3 * n * n)
