# Truncated power series in several variables, for integrals; see integration/pairing.py.
# Uses: memory.pxi (Memory), rounding.pxi (DefaultRounding), words.pxi (vec and its arithmetic),
# residues.pxi (Primes, Ring and its arithmetic)


cdef class Series:
    """A series modulo one bank of primes at a time, and fixed weights to pair it with."""

    cdef Memory memory
    cdef Primes primes
    cdef int size, degree, variables
    cdef int *starts  # where each monomial's divisors begin in the next two
    cdef int *variable
    cdef int *divisor
    cdef int *degree_starts
    cdef vec *weights
    cdef vec *series

    def __init__(self, Primes primes, int variables, divisors, degree_starts, weights):
        cdef int i, n = 0, links = sum([len(each) for each in divisors])
        self.memory, self.primes = Memory(), primes
        self.size, self.degree, self.variables = len(divisors), len(degree_starts) - 2, variables
        self.starts = self.memory.ints(self.size + 1)
        self.variable, self.divisor = self.memory.ints(links), self.memory.ints(links)
        for i in range(self.size):
            for self.variable[n], self.divisor[n] in divisors[i]:
                n += 1
            self.starts[i + 1] = n
        self.degree_starts = self.memory.ints(self.degree + 2)
        for i in range(self.degree + 2):
            self.degree_starts[i] = degree_starts[i]
        self.weights = self.primes.table(self.memory, weights)
        self.series = vectors(self.memory, self.size)

    @cython.final
    cdef inline void restart(self) noexcept nogil:
        memset(self.series, 0, self.size * sizeof(vec))
        self.series[0] = splat(1)

    @cython.final
    cdef inline vec add_term(self, int i, vec total, const vec *form,
                             const Ring *ring) noexcept nogil:
        """Add coefficient i of the series times a linear form."""
        cdef int n
        for n in range(self.starts[i], self.starts[i + 1]):
            total = tally(total, mul(form[self.variable[n]], self.series[self.divisor[n]], ring),
                          n, ring)
        return centred(total, ring)

    @cython.final
    cdef void divide(self, const vec *form, const Ring *ring) noexcept nogil:
        cdef int i
        for i in range(self.size):
            self.series[i] = self.add_term(i, self.series[i], form, ring)

    @cython.final
    cdef void multiply(self, const vec *factor, const Ring *ring) noexcept nogil:
        cdef int i
        for i in range(self.size - 1, -1, -1):
            self.series[i] = self.add_term(i, mul(self.series[i], factor[0], ring), factor + 1,
                                           ring)

    @cython.final
    cdef vec paired(self, int bank, int low, int high) noexcept nogil:
        """Over the degrees from low to high."""
        cdef int start = self.degree_starts[low]
        return inner(self.series + start, self.weights + <Py_ssize_t>bank * self.size + start, 1,
                     self.degree_starts[high + 1] - start, self.primes.rings + bank)


@cython.final
cdef class SeriesPairing(Series):
    """Pairs one series at a time, degree by degree."""

    def __init__(self, primes, *tables):
        super().__init__(Primes(primes), *tables)

    def pair(self, forms, factor, int power):
        cdef Memory memory = Memory()
        cdef int bank, k, count = len(forms), n = self.variables
        cdef vec *loaded = self.primes.table(memory, [x for form in forms for x in form])
        cdef vec *multiplier = self.primes.table(memory, factor)
        cdef vec *results = vectors(memory, self.primes.banks * (self.degree + 1))
        cdef Ring *ring
        with DefaultRounding():
            for bank in range(self.primes.banks):
                ring = self.primes.rings + bank
                self.restart()
                for k in range(count):
                    self.divide(loaded + (bank * count + k) * n, ring)
                    PyErr_CheckSignals()
                for k in range(-power, self.degree + 1):
                    if k > -power and factor:
                        self.multiply(multiplier + bank * (n + 1), ring)
                        PyErr_CheckSignals()
                    if k >= 0:
                        results[bank * (self.degree + 1) + k] = self.paired(bank, k, k)
        return [self.primes.combine(results + k, self.degree + 1) for k in range(self.degree + 1)]
