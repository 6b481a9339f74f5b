# The characters of a dual cone, as a product of cyclic groups; see cones/characters.py.
# Uses: memory.pxi (Memory), words.pxi (vec and its arithmetic), residues.pxi (Ring and its
# arithmetic), cone.pxi (Cone)

cdef enum:
    MOST_CYCLES = 31  # the order is below 2^31


cdef struct Cycle:
    int prime, order  # the order is a power of the prime
    int prime_number, place  # which prime of the group's order, and which of that prime's cycles


@cython.final
cdef class CharacterGroup:
    """The group M / D Z^d. Its vector k sends X to e(<k, X> / exponent)."""

    cdef Memory memory
    cdef int dimension, width
    cdef double index, exponent
    cdef Ring ring  # modulo the exponent
    cdef int prime_count, cycle_count, rank
    cdef int primes[MOST_CYCLES]
    cdef Cycle cycles[MOST_CYCLES]  # the primary decomposition: by prime, the longest first
    cdef double *basis  # a generator of each
    cdef int orders[MOST_CYCLES]  # the invariant factors, from the exponent down
    cdef double *generators
    cdef double *corners  # the cone's least integer coordinates, modulo the exponent
    cdef double *rows

    def __init__(self, int dimension, int capacity):
        self.memory = Memory()
        self.dimension, self.width = dimension, padded(dimension)
        self.basis = self.memory.doubles(MOST_CYCLES * self.width)
        self.generators = self.memory.doubles(MOST_CYCLES * self.width)
        self.corners = self.memory.doubles(capacity * self.width)
        self.rows = self.memory.doubles(dimension * self.width)

    cdef inline void combine(self, double *result, const double *x, double factor,
                             const double *y) noexcept nogil:
        """x + factor y."""
        combine_rows(result, x, factor, y, self.width, &self.ring)

    cdef inline int zeros(self, const double *k) noexcept nogil:
        """The order of a character's pole."""
        cdef int i, count = 0
        for i in range(self.dimension):
            count += k[i] == 0
        return count

    cdef inline double phase(self, const double *k, int r) noexcept nogil:
        """<k, corner r>, modulo the exponent."""
        cdef double *corner = self.corners + r * self.width
        cdef vec total = splat(0)
        cdef int i
        for i from 0 <= i < self.width by LANES:
            total = total + mul(at(k + i)[0], at(corner + i)[0], &self.ring)
        total = least(splat(lane_sum(total)), &self.ring)
        return lanes(&total)[0]

    cdef int pivot(self, const double *rows, int prime, int modulus, int missing,
                   int *place) noexcept nogil:
        """Copy rows to `self.rows` until an entry has the greatest order, and return that."""
        cdef Ring ring = ring_modulo(modulus)
        cdef int i, k, entry, order, best = 1
        for k from 0 <= k < self.dimension * self.width by self.width:
            reduce_row(self.rows + k, rows + k, self.width, &ring)
            for i in range(k, k + self.dimension):
                entry = <int>self.rows[i]
                order = modulus if entry else 1
                while order > best and entry % prime == 0:
                    entry, order = entry // prime, order // prime
                if order > best:
                    best, place[0] = order, i
                    if best == missing:
                        return best
        return best

    cdef bint add_prime(self, const double *lattice, int prime, int modulus) noexcept nogil:
        """Find the cycles of the lattice modulo a prime power, by Smith's method."""
        cdef Ring ring = ring_modulo(modulus)
        cdef double *generator
        cdef double *row
        cdef double entry
        cdef int i, k, column, order, place = 0, missing = modulus, first = self.cycle_count
        while missing > 1:
            order = self.pivot(lattice, prime, modulus, missing, &place)
            if order == 1 or order > missing:
                return False
            generator, column = self.basis + self.cycle_count * self.width, place % self.width
            for i from 0 <= i < self.width by LANES:  # from here on it is modulo its order
                at(generator + i)[0] = (at(self.rows + place - column + i)[0]
                                        / splat(modulus // order))
            self.cycles[self.cycle_count] = Cycle(prime, order, self.prime_count,
                                                  self.cycle_count - first)
            self.cycle_count += 1
            missing, lattice = missing // order, self.rows
            for k in range(self.dimension if missing > 1 else 0):
                row = self.rows + k * self.width
                entry = row[column]
                for i from 0 <= i < self.width by LANES:
                    at(row + i)[0] = (times(at(row + i)[0], generator[column], &ring)
                                      - times(at(generator + i)[0], entry, &ring))
        self.primes[self.prime_count] = prime
        self.prime_count += 1
        self.exponent *= self.cycles[first].order
        return True

    cdef bint add_primes(self, Cone *cone, unsigned int rest, unsigned int p) noexcept nogil:
        """Those of `rest`, none of which is below p. The largest, with fewest poles, go first."""
        cdef unsigned int power = 1
        if rest == 1:
            return True
        while rest % p:
            p += 1 if p == 2 else 4 if p % 6 == 1 else 2
            if p * p > rest:
                p = rest
        while rest % p == 0:
            rest, power = rest // p, power * p
        return self.add_primes(cone, rest, p) and self.add_prime(cone.lattice, p, power)

    cdef int read(self, Cone *cone) except -1 nogil:
        """For a dual cone whose index is below 2^31."""
        cdef double *row
        cdef double *generator
        cdef int i, j, place
        self.index, self.exponent = cone.index, 1
        self.prime_count = self.cycle_count = self.rank = 0
        if not self.add_primes(cone, <unsigned int>cone.index, 2):
            raise ValueError("the cone's lattice does not have its index")
        self.ring = ring_modulo(self.exponent)
        for j in range(self.cycle_count):
            place = self.cycles[j].place
            row, generator = self.basis + j * self.width, self.generators + place * self.width
            for i from 0 <= i < self.width by LANES:
                at(row + i)[0] = at(row + i)[0] * splat(self.exponent / self.cycles[j].order)
            if place == self.rank:
                self.rank, self.orders[place] = place + 1, 1
                memset(generator, 0, self.width * sizeof(double))
            self.combine(generator, generator, 1, row)
            self.orders[place] *= self.cycles[j].order
        for i in range(cone.corner_count * self.width):
            self.corners[i] = ceil(cone.corners[i])
        reduce_row(self.corners, self.corners, cone.corner_count * self.width, &self.ring)
        return 0

    cdef inline int lines(self) noexcept nogil:
        """The cosets of the first generator's multiples."""
        return <int>(self.index / self.exponent)

    cdef void line_start(self, int number, double *result) noexcept nogil:
        """The starts of the lines form a subgroup."""
        cdef int j
        memset(result, 0, self.width * sizeof(double))
        for j in range(1, self.rank):
            self.combine(result, result, number % self.orders[j], self.generators + j * self.width)
            number //= self.orders[j]

    cdef bint always_has_pole(self, int first, int last) noexcept nogil:
        """Whether some coordinate vanishes on all of these cycles."""
        cdef int i, j
        for i in range(self.dimension):
            j = first
            while j < last and self.basis[j * self.width + i] == 0:
                j += 1
            if j == last:
                return True
        return False
