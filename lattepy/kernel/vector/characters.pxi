# A dual cone's numerator, as a sum over the characters of its group; see cones/characters.py.
# Uses: memory.pxi (grown), words.pxi (vec and its arithmetic), residues.pxi (Ring and its
# arithmetic), cone.pxi (Cone, ConeSpace), substitution.pxi (Substitution), model.pxi (CostModel,
# MOST_CHARACTERS, LONGEST_SUM, leading_entries), group.pxi (Cycle, CharacterGroup, MOST_CYCLES),
# dedekind.pxi (DedekindSum)

cdef enum:
    ORBIT_ORDER, ORBIT_POLES, ORBIT_HEAD  # an orbit's record, which goes on with a generator
    KEPT_INVERSES = 128
    MOST_ORBITS = 65536


cdef inline void sum_along_cycle(vec *row, int order, int step, int cycles, vec unit,
                                 const Ring *ring) noexcept nogil:
    """Divide by 1 - x^step: take running sums, less their mean. Entries are below 5.5p."""
    cdef vec value, running = splat(0), total = splat(0)
    cdef int n = 0, h = 0
    while True:
        running = running + row[h]
        row[h] = value = centred(running, ring)
        total = tally(total, value, n, ring)
        running = value if n & 3 == 3 else running
        n, h = n + 1, h + step - (order if h + step >= order else 0)
        if h == 0:
            break
    value = mul(centred(total, ring), unit, ring)
    for h from 0 <= h < order by cycles:
        row[h] = row[h] - value


cdef inline void complete_row(vec *row, int order, int known) noexcept nogil:
    """Fill in a multiple of Ramanujan's sum from its leading entries; it at most doubles them.

    At a primitive root, z = x^(order / 6) has z^2 = z - 1, and x^(order / 2) is -1.
    """
    cdef int h
    for h in range(known, order // 2):
        row[h] = row[h - known // 2] - row[h - known]
    for h in range(max(known, order // 2), order):
        row[h] = -row[h - order // 2]


@cython.final
cdef class Orbits:
    """Lists a generator of each nontrivial cyclic subgroup, or of those with a pole."""

    cdef CharacterGroup group
    cdef CostModel model
    cdef bint poles_only
    cdef int count, stride, most_poles
    cdef int poles_without[MOST_CYCLES]  # the most, among orders prime to each of the primes
    cdef double work, most_work
    cdef double inherited  # the part of the work that a split would not save
    cdef double *records
    cdef size_t size
    cdef double *partial  # the sum over the cycles before each

    def __init__(self, CharacterGroup group, CostModel model):
        self.group, self.model, self.stride = group, model, ORBIT_HEAD + group.width
        self.partial = group.memory.doubles((MOST_CYCLES + 1) * group.width)

    def __dealloc__(self):
        free(self.records)

    cdef bint find(self, bint poles_only, double most_work) except -1 nogil:
        """False if it would take more than this work to sum over them, beyond a split's."""
        self.poles_only, self.most_work = poles_only, most_work
        self.count = self.most_poles = 0
        self.work = self.inherited = 0
        memset(self.poles_without, 0, self.group.prime_count * sizeof(int))
        return self.extend(0, 1, 1)

    cdef inline bint affordable(self) noexcept nogil:
        return self.work <= min(self.most_work + self.inherited, LONGEST_SUM)

    cdef bint record(self, const double *k, int order, int poles) except -1 nogil:
        cdef double *record
        cdef double work = self.model.orbit(order, poles)
        cdef int j
        self.work += work
        self.inherited += min(work, LONGEST_SUM) * self.model.inherited(order, poles)
        if not self.affordable() or self.count == MOST_ORBITS:
            return False
        self.records = <double *>grown(self.records, &self.size,
                                       (self.count + 1) * self.stride * sizeof(double))
        record = self.records + self.count * self.stride
        record[ORBIT_ORDER], record[ORBIT_POLES] = order, poles
        copy_row(record + ORBIT_HEAD, k, self.group.width)
        self.count, self.most_poles = self.count + 1, max(self.most_poles, poles)
        for j in range(self.group.prime_count):
            if order % self.group.primes[j]:
                self.poles_without[j] = max(self.poles_without[j], poles)
        return True

    cdef bint extend(self, int j, int order, int part) except -1 nogil:
        """Go on from cycle j. Of the order so far, `part` is the power of that cycle's prime.

        The units modulo that part are spent on the earlier cycles. So a component that raises the
        order is fixed only up to the units that are 1 modulo the part.
        """
        cdef double *k = self.partial + j * self.group.width
        cdef Cycle *cycle = self.group.cycles + j
        cdef int c, poles, shared
        cdef int64_t raised_part
        self.work += 10
        if j == self.group.cycle_count or cycle.place == 0:
            poles, part = self.group.zeros(k), 1
            if poles == 0 and self.poles_only:
                return self.affordable()
            if j == self.group.cycle_count:
                return order == 1 or self.record(k, order, poles)
        shared, raised_part = min(part, cycle.order), <int64_t>part * cycle.prime
        for c in range(shared):
            if not self.extend_by(j, c * (cycle.order // shared), order, part):
                return False
        while raised_part <= cycle.order:
            for c in range(1, max(part, 2)):
                if c % cycle.prime and not self.extend_by(
                        j, c * (cycle.order // raised_part), order // part * raised_part,
                        raised_part):
                    return False
            raised_part *= cycle.prime
        return True

    cdef inline bint extend_by(self, int j, int multiple, int order, int part) except -1 nogil:
        cdef int width = self.group.width
        self.group.combine(self.partial + (j + 1) * width, self.partial + j * width, multiple,
                           self.group.basis + j * width)
        return self.extend(j + 1, order, part)


@cython.final
cdef class CharacterSum:
    """Takes a cone in three steps: `price`, `prepare`, and `expand` for each bank.

    The numerator at a corner b is exp(t <c, b>) times a series, over `divisor`.
    """

    cdef ConeSpace space
    cdef Substitution substitution
    cdef CostModel model
    cdef CharacterGroup group
    cdef Orbits orbits
    cdef DedekindSum dedekind
    cdef bint rounds  # whether the Dedekind sum stands for the characters without a pole
    cdef int degree, length  # a series has `length` coefficients
    cdef double work
    cdef vec *series  # for each bank and corner
    cdef vec *ray_series  # for each ray, exp(-c t) to one more term than any orbit has
    cdef vec *common  # the product of (exp(-c t) - 1) / t over an orbit's rays without a pole
    cdef vec *growth
    cdef vec *inverses
    cdef vec *table  # an element of the group ring: for each power of t, one for each of x
    cdef size_t table_size

    def __init__(self, ConeSpace space, Substitution substitution, CostModel model):
        self.space, self.substitution, self.model = space, substitution, model
        self.degree = <int>model.degree
        self.length = space.dimension + self.degree + 1
        self.group = CharacterGroup(space.dimension, space.capacity)
        self.orbits = Orbits(self.group, model)
        self.dedekind = DedekindSum(self.group, space.capacity)
        self.series = vectors(space.memory,
                              <size_t>space.primes.banks * space.capacity * self.length)
        self.ray_series = vectors(space.memory, space.dimension * self.length)
        self.common = vectors(space.memory, self.length)
        self.growth = vectors(space.memory, self.length)
        self.inverses = vectors(space.memory, space.primes.banks * KEPT_INVERSES)

    def __dealloc__(self):
        free(self.table)

    cdef void find_denominator(self) noexcept nogil:
        """Its p-part is p^(n / (p - 1)) if a character has up to n entries of p-power order."""
        cdef Cycle *cycle
        cdef int j, entries, first = 0
        for j in range(1, self.group.cycle_count + 1):
            if j == self.group.cycle_count or self.group.cycles[j].place == 0:
                cycle = self.group.cycles + first
                entries = (self.orbits.poles_without[cycle.prime_number]
                           if self.group.always_has_pole(first, j) else self.group.dimension)
                self.dedekind.scale_by(cycle.prime, entries // (cycle.prime - 1))
                first = j

    cdef double price(self, Cone *cone, double most_work) except -1 nogil:
        """The work of the sum. Infinity if it is too long, or exceeds a split's of this work."""
        cdef double rounded, fixed = self.model.listing(1, cone.corner_count) + 200
        cdef double exact = self.model.orbit(cone.index, 0)
        most_work = min(most_work, LONGEST_SUM) - fixed
        if cone.index >= MOST_CHARACTERS or most_work < min(
                self.model.rounded_sum(cone.index, 1), cone.index * self.model.banks):
            return INFINITY
        self.group.read(cone)
        rounded = self.model.rounded_sum(cone.index, self.group.lines())
        self.rounds = (rounded < exact
                       and not self.group.always_has_pole(0, self.group.cycle_count))
        self.dedekind.factor_count = 0
        if not self.orbits.find(self.rounds, most_work - (rounded if self.rounds else 0)):
            return INFINITY
        self.work = fixed + self.orbits.work
        if not self.rounds:
            return self.work
        self.find_denominator()
        rounded += (self.dedekind.likely_moduli(self.model)
                    * self.model.modular_sum(cone.index, self.group.lines()))
        return self.work + rounded if self.work + rounded <= LONGEST_SUM else INFINITY

    cdef bint prepare(self, Cone *cone, double most_work) noexcept nogil:
        """Do what all primes share. False means that this turns out to take more work."""
        cdef bint done = not self.rounds or self.dedekind.compute(
            cone.corner_count, self.model, min(most_work, 4 * LONGEST_SUM))
        self.work += self.dedekind.work if self.rounds else 0
        return done

    cdef inline vec reciprocal(self, int n, int bank) noexcept nogil:
        cdef vec *kept = self.inverses + bank * KEPT_INVERSES + (n if n < KEPT_INVERSES else 0)
        if n >= KEPT_INVERSES or lanes(kept)[0] == 0:
            kept[0] = inverse(splat(n), self.space.primes.rings + bank)
        return kept[0]

    cdef inline void start_table(self, int order, int terms) noexcept nogil:
        """Ramanujan's sum, which is `order` at the primitive roots of unity and else 0."""
        cdef int h, j, p, stride = order, sign = 1
        memset(self.table, 0, <size_t>order * terms * sizeof(vec))
        for j in range(self.group.prime_count):
            if order % self.group.primes[j] == 0:
                stride, sign = stride // self.group.primes[j], -sign
        for h from 0 <= h < order by stride:
            self.table[h] = splat(sign * stride)
        for j in range(self.group.prime_count):
            p = self.group.primes[j]
            for h from 0 <= h < (0 if order % p else order) by stride * p:
                self.table[h] = self.table[h] * splat(1 - p)

    cdef inline void divide(self, int order, int terms, int step, const vec *ray, vec unit,
                            Ring ring) noexcept nogil:
        """Divide the table by exp(-c t) - x^step, given the inverse of the order."""
        cdef int level, start, h, cycles = 1 if order < 4 else <int>gcd(order, step)
        cdef int known = leading_entries(order)
        cdef vec *row
        if cycles > 1:
            unit = times(unit, cycles, &ring)
        for level in range(terms):
            row = self.table + level * order
            if level:
                for h in range(known):
                    row[h] = row[h] - inner(ray, row + h - order, -order, level, &ring)
                complete_row(row, order, known)
            if order == 2:
                row[0] = mul(centred(row[0], &ring), unit, &ring)
                row[1] = -row[0]
            else:
                for start in range(cycles):
                    sum_along_cycle(row + start, order, step, cycles, unit, &ring)

    cdef int add_orbit(self, Cone *cone, const double *record, int bank, vec scale) except -1 nogil:
        cdef Ring *ring = self.space.primes.rings + bank
        cdef const double *k = record + ORBIT_HEAD
        cdef int order = <int>record[ORBIT_ORDER]
        cdef int i, n, r, terms = <int>record[ORBIT_POLES] + 1 + self.degree
        cdef double spacing = self.group.exponent / order
        cdef vec unit = self.reciprocal(order, bank)
        cdef vec *ray
        cdef vec *values
        cdef vec *series
        self.table = <vec *>grown(self.table, &self.table_size, <size_t>order * terms * sizeof(vec))
        self.start_table(order, terms)
        memset(self.common, 0, terms * sizeof(vec))
        self.common[0] = scale
        for i in range(self.space.dimension):
            if k[i] != 0:
                ray = self.ray_series + i * self.length + 1
                self.divide(order, terms, <int>(k[i] / spacing), ray, unit, ring[0])
                for n in range(terms - 1, -1, -1):
                    self.common[n] = inner(ray, self.common + n, -1, n + 1, ring)
        for r in range(cone.corner_count):
            values = self.table + (order - <int>(self.group.phase(k, r) / spacing)) % order
            series = self.series + (bank * self.space.capacity + r + 1) * self.length - terms
            for n in range(terms):
                series[n] = centred(series[n] + inner(self.common, values + n * order, -order,
                                                      n + 1, ring), ring)
        return 0

    cdef int expand(self, Cone *cone, int bank, vec *denominator) except -1 nogil:
        """Find each corner's series, and multiply a denominator by their divisor."""
        cdef Ring *ring = self.space.primes.rings + bank
        cdef vec *form = cone.residues + bank * self.space.span
        cdef vec *series = self.series + <size_t>bank * self.space.capacity * self.length
        cdef vec scale = self.dedekind.denominator(ring), rays = splat(1)
        cdef int i, r, d = self.space.dimension
        for i in range(d):
            self.substitution.exponential(bank, -form[i], self.ray_series + i * self.length,
                                          self.orbits.most_poles + 2 + self.degree)
            rays = mul(rays, -form[i], ring)
        memset(series, 0, cone.corner_count * self.length * sizeof(vec))
        for r in range(cone.corner_count):
            series[r * self.length] = scale
            if self.rounds:
                series[r * self.length + d] = mul(rays, self.dedekind.numerator(r, ring), ring)
        for i in range(self.orbits.count):
            self.add_orbit(cone, self.orbits.records + i * self.orbits.stride, bank, scale)
        denominator[0] = mul(denominator[0], times(scale, cone.index, ring), ring)
        return 0

    cdef void numerator(self, int bank, int r, vec base, vec *result, int step) noexcept nogil:
        """Every `step`-th coefficient, from the last, of corner r's series times exp(base t)."""
        cdef vec *series = self.series + (<size_t>bank * self.space.capacity + r) * self.length
        cdef Ring *ring = self.space.primes.rings + bank
        cdef int n, lowest = self.space.dimension - self.orbits.most_poles
        self.substitution.exponential(bank, base, self.growth, self.length)
        for n from self.length > n >= 0 by step:
            result[n] = mul(series[0], self.growth[n], ring)
            if n >= lowest:
                result[n] = result[n] + inner(series + lowest, self.growth + n - lowest, -1,
                                              n + 1 - lowest, ring)
