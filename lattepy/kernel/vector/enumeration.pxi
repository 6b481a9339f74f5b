# Lattice points by branching on one coordinate after another, the last first; see
# counting/enumeration.py.

cdef double MULTIPLIER = 2.0**52


@cython.final
cdef class Enumerator:
    """Searches rows (b, a), b + <a, y> >= 0, inside a box.

    Every row must be a word all over the box. Then slacks are exact in doubles, and a
    combination of up to 2^10 rows with multipliers up to 2^52 is exact in 128 bits.
    """

    cdef Memory memory
    cdef int dimension, count, stride
    cdef int64_t *rows  # the a, one after another
    cdef double *columns
    cdef double *scales  # about the reciprocal of each row's largest slack
    cdef double *scaled_columns
    cdef double *lower
    cdef double *upper
    cdef double *spans
    cdef double *slacks  # level k: the slacks with the coordinates from k on fixed, others 0
    cdef double *point
    cdef double *constants
    cdef double *multipliers
    cdef int *combined
    cdef i128 *cut
    cdef Relaxation *relaxations
    cdef double low, high  # the range being narrowed
    cdef bint listing
    cdef i128 found
    cdef int64_t budget
    cdef public int64_t work, nodes
    cdef public list postponed, segments

    def __init__(self, rows, largest_slacks, box, bint listing):
        cdef int i, j, d = len(box), m = len(rows)
        cdef Memory memory = Memory()
        self.memory, self.dimension, self.count, self.stride = memory, d, m, padded(m)
        self.listing, self.postponed, self.segments = listing, [], []
        self.lower, self.upper, self.spans = memory.doubles(d), memory.doubles(d), memory.doubles(d)
        for j in range(d):
            self.lower[j], self.upper[j] = word(box[j][0]), word(box[j][1])
            self.spans[j] = max(self.upper[j] - self.lower[j], 1)
        radii = [1] + [max(abs(low), abs(high), 1) for low, high in box]
        self.rows = <int64_t *>memory.take(<size_t>m * d * sizeof(int64_t))
        self.columns = memory.doubles(<size_t>d * self.stride)
        self.scaled_columns = memory.doubles(<size_t>d * self.stride)
        self.scales = memory.doubles(m)
        self.slacks = memory.doubles(<size_t>(d + 1) * self.stride)
        for i, row in enumerate(rows):
            word(sum([abs(a) * radius for a, radius in zip(row, radii)]))
            self.scales[i] = 1 / max(<double>largest_slacks[i], 1)
            self.slacks[d * self.stride + i] = row[0]
            for j in range(d):
                self.rows[i * d + j] = row[1 + j]
                self.columns[j * self.stride + i] = self.rows[i * d + j]
                self.scaled_columns[j * self.stride + i] = self.rows[i * d + j] * self.scales[i]
        self.point, self.constants = memory.doubles(d), memory.doubles(padded(m + d + 1))
        self.multipliers, self.combined = memory.doubles(d + 1), memory.ints(d + 1)
        self.cut = <i128 *>memory.take(d * sizeof(i128))
        self.relaxations = <Relaxation *>memory.take(2 * d * sizeof(Relaxation))

    cdef Relaxation *relaxation(self, int free, int direction) except NULL nogil:
        cdef Relaxation *lp = self.relaxations + 2 * free + (direction > 0)
        if lp.free == 0:
            lp.constraints, lp.height = self.count, padded(self.count + free + 1)
            with gil:
                lp.columns = self.memory.doubles(<size_t>free * lp.height)
                lp.slacks, lp.tight = self.memory.doubles(lp.height), self.memory.ints(free)
            lp.free, lp.direction, lp.pivots = free, direction, FRESH_PIVOTS
        if lp.pivots >= FRESH_PIVOTS:
            restart(lp, self.scaled_columns, self.stride, self.spans)
        return lp

    cdef inline void apply_cut(self, int free, int terms) noexcept nogil:
        """Narrow the range by a combination of rows, in exact arithmetic."""
        cdef i128 *cut = self.cut
        cdef int64_t *row
        cdef int64_t multiplier
        cdef i128 constant = 0, last
        cdef double largest = 0
        cdef int t, j
        for t in range(terms):
            largest = max(largest, self.multipliers[t])
        memset(cut, 0, free * sizeof(i128))
        for t in range(terms):
            multiplier = <int64_t>(self.multipliers[t] / largest * MULTIPLIER)
            row = self.rows + self.combined[t] * self.dimension
            constant += product(multiplier, self.slacks[free * self.stride + self.combined[t]])
            for j in range(free):
                cut[j] += <i128>multiplier * row[j]
        for j in range(free - 1):  # the other variables do the most that the box lets them
            constant += cut[j] * <int64_t>(self.upper[j] if cut[j] > 0 else self.lower[j])
        last = cut[free - 1]
        if constant + last * <int64_t>(self.high if last > 0 else self.low) < 0:
            self.high = self.low - 1
        elif last > 0 and constant + last * <int64_t>self.low < 0:
            self.low = self.high - <int64_t>((constant + last * <int64_t>self.high) // last)
        elif last < 0 and constant + last * <int64_t>self.high < 0:
            self.high = self.low + <int64_t>((constant + last * <int64_t>self.low) // -last)

    cdef int narrow(self, int free, int direction) except -1 nogil:
        cdef Relaxation *lp = self.relaxation(free, direction)
        cdef int i, j, row, terms = 0, m = self.count, pivots = lp.pivots
        cdef double multiplier
        for i in range(m):
            self.constants[i] = self.slacks[free * self.stride + i] * self.scales[i]
        for j in range(free):
            self.constants[m + j] = -self.lower[j] / self.spans[j]
        if direction > 0:
            self.constants[m + free - 1] = self.upper[free - 1] / self.spans[free - 1]
        row = optimize(lp, self.constants)
        if row < m:
            self.multipliers[0], self.combined[0], terms = self.scales[row], row, 1
        for j in range(free):
            multiplier = lp.columns[j * lp.height + row] * (1 if row == m + free else -1)
            if lp.tight[j] < m and 1e-100 < multiplier < 1e100:
                self.multipliers[terms] = multiplier * self.scales[lp.tight[j]]
                self.combined[terms] = lp.tight[j]
                terms += 1
        self.apply_cut(free, terms)
        self.work += 60 + free * free + (1 + lp.pivots - pivots) * (40 + m + lp.height * free // 8)
        return 0

    cdef inline void narrow_last(self) noexcept nogil:
        """With one variable left, each row is a bound. Quotients of words round safely."""
        cdef double *slacks = self.slacks + self.stride
        cdef double a, low = self.low, high = self.high
        cdef int i
        for i in range(self.count):
            a = self.columns[i]
            if a > 0:
                low = max(low, -floor(slacks[i] / a))
            elif a < 0:
                high = min(high, floor(slacks[i] / -a))
            elif slacks[i] < 0:
                high = -EXACT
        self.low, self.high = low, high
        self.work += 10 + 2 * self.count

    cdef inline void fix(self, int k, double value) noexcept nogil:
        cdef double *slacks = self.slacks + k * self.stride
        cdef int i
        self.point[k] = value
        for i from 0 <= i < self.stride by LANES:
            at(slacks + i)[0] = muladd(splat(value), at(self.columns + k * self.stride + i)[0],
                                       at(slacks + self.stride + i)[0])

    cdef int record(self, bint postponed, int k, double low, double high) except -1 with gil:
        branch = integers(self.point + k + 1, self.dimension - k - 1), <int64_t>low, <int64_t>high
        (self.postponed if postponed else self.segments).append(branch)
        self.work += 0 if postponed else 1000
        return 0

    cdef int branch(self, int k, double low, double high) except -1 nogil:
        """Let coordinate k run from low to high, the later ones being fixed."""
        cdef double middle, value = low
        if k == 0:
            self.low, self.high = low, high
            self.narrow_last()
            if self.low <= self.high:
                self.found += <int64_t>(self.high - self.low + 1)
                if self.listing:
                    self.record(False, 0, self.low, self.high)
            return 0
        while value <= high:
            if self.work > self.budget:
                middle = high if value == low else floor((value + high) / 2)
                self.record(True, k, value, middle)
                return self.record(True, k, middle + 1, high) if middle < high else 0
            self.nodes += 1
            self.fix(k, value)
            self.low, self.high = self.lower[k - 1], self.upper[k - 1]
            if k > 1:
                self.narrow(k, 1)
                if self.low <= self.high:
                    self.narrow(k, -1)
            if self.low <= self.high:
                self.branch(k - 1, self.low, self.high)
            value += 1
        return 0

    def search(self, fixed, double low, double high, int64_t budget):
        """Count the points whose last coordinates are `fixed`, the one before being in a range."""
        cdef int j, k = self.dimension - 1 - len(fixed)
        if k < 0:
            raise ValueError("too many coordinates")
        for j in range(self.dimension - 1, k, -1):
            self.fix(j, fixed[j - k - 1])
        self.found, self.budget = 0, self.work + budget
        with DefaultRounding(), nogil:
            self.branch(k, low, high)
        return wide_integer(self.found)
