# Lattice points by branching on one coordinate after another, the last first; see
# counting/enumeration/facets.py.
# Uses: memory.pxi (Memory), rounding.pxi (DefaultRounding), words.pxi (vec and its arithmetic),
# relaxation.pxi (Relaxation, FRESH_PIVOTS, restart, optimize), integers.pxi (Integer, Integers,
# small, int_sign, int_scaled, int_multiply, int_dot, int_divide, int_load), search.pxi (Search)

cdef double ROUNDING = 2.0**-52  # twice the relative error of one operation
cdef double STEEP = 2.0**200  # stands for the reciprocal of 0
cdef int ROW_BITS = 47  # a long row is scaled to this size


cdef inline double tightest(const double *slacks, const double *margins, const double *reciprocals,
                            const double *gates, int width) noexcept nogil:
    """The floor of the least (slack + margin) reciprocal, among the rows whose gate is 0."""
    cdef vec most = splat(-INFINITY)
    cdef int i
    for i from 0 <= i < width by LANES:
        most = larger(most, at(gates + i)[0]
                      - (at(slacks + i)[0] + at(margins + i)[0]) * at(reciprocals + i)[0])
    return floor(-lane_max(most))


@cython.final
cdef class Enumerator(Search):
    """Searches rows (b, a), b + <a, y> >= 0, inside a box of words.

    A row's size is the most that its terms add up to in the box. If that is a word, its slacks
    are exact in doubles. A longer row is scaled and rounded, so its slacks are off by less than
    (d + 2) 2^-53 sizes. Where that leaves a point in doubt, the row's own integers decide.
    """

    cdef Memory memory
    cdef int dimension, count, stride, width
    cdef Integers long_rows  # all the rows, if some are long
    cdef Integers exact  # a point (1, y), and room for a result
    cdef double *rows  # the a, one after another
    cdef double *columns
    cdef double *sizes
    cdef double *scales  # about the reciprocal of each row's largest slack
    cdef double *scaled_columns
    cdef double *outer  # margins: with these added to the slacks, no point is lost
    cdef double *inner  # and with these, none is gained
    cdef double *reciprocals  # of the first coefficients, without their signs
    cdef double *from_below  # gates: 0 for a row that bounds the first coordinate so, else -inf
    cdef double *from_above
    cdef double *lower
    cdef double *upper
    cdef double *spans
    cdef double *slacks  # level k: the slacks with the coordinates from k on fixed, others 0
    cdef double *point
    cdef double *constants
    cdef double *cut
    cdef Relaxation *relaxations
    cdef double low, high  # the range being narrowed
    cdef int128 found

    def __init__(self, rows, largest_slacks, box, bint listing):
        cdef int i, j, d = len(box), m = len(rows)
        cdef Memory memory = Memory()
        self.memory, self.dimension, self.count = memory, d, m
        self.stride, self.width = padded(m), padded(d)
        Search.__init__(self, listing)
        self.lower, self.upper, self.spans = memory.doubles(d), memory.doubles(d), memory.doubles(d)
        for j in range(d):
            self.lower[j], self.upper[j] = word(box[j][0]), word(box[j][1])
            self.spans[j] = max(self.upper[j] - self.lower[j], 1)
        self.rows = memory.doubles(<size_t>m * self.width)
        self.columns = memory.doubles(<size_t>d * self.stride)
        self.scaled_columns = memory.doubles(<size_t>d * self.stride)
        self.slacks = memory.doubles(<size_t>(d + 1) * self.stride)
        self.sizes, self.scales = memory.doubles(self.stride), memory.doubles(self.stride)
        self.outer, self.inner = memory.doubles(self.stride), memory.doubles(self.stride)
        self.from_below, self.from_above = memory.doubles(self.stride), memory.doubles(self.stride)
        self.reciprocals = memory.doubles(self.stride)
        self.point, self.constants = memory.doubles(d), memory.doubles(padded(m + d + 1))
        self.cut = memory.doubles(self.width)
        self.relaxations = <Relaxation *>memory.take(2 * d * sizeof(Relaxation))
        for i in range(self.stride):
            self.from_below[i] = self.from_above[i] = -INFINITY
        radii = [1] + [max(abs(low), abs(high), 1) for low, high in box]
        with DefaultRounding():
            for i in range(m):
                self.load(i, rows[i], largest_slacks[i], radii)

    cdef int load(self, int i, row, largest_slack, list radii) except -1:
        cdef int j, d = self.dimension
        cdef double a
        size, unit = sum([abs(x) * radius for x, radius in zip(row, radii)]), 1
        # A quotient (slack + 1/2) / a of words is far from an integer, and rounds safely.
        self.outer[i] = self.inner[i] = 0.5
        if size >= LIMIT:
            unit = <object>1 << max(size.bit_length() - ROW_BITS, 0)
            self.outer[i] = (d + 4) * ROUNDING * (size / unit)
            self.inner[i] = -self.outer[i]
            if self.long_rows is None:
                self.long_rows, self.exact = Integers(self.count * (d + 1)), Integers(d + 2)
            for j in range(d + 1):
                int_load(self.long_rows.at + i * (d + 1) + j, row[j])
        self.sizes[i] = size / unit
        self.scales[i] = 1 / max(<double>(min(largest_slack, size) / unit), 1)
        self.slacks[d * self.stride + i] = row[0] / unit
        for j in range(d):
            a = self.rows[i * self.width + j] = row[1 + j] / unit
            self.columns[j * self.stride + i] = a
            self.scaled_columns[j * self.stride + i] = a * self.scales[i]
        self.reciprocals[i] = 1 / max(fabs(self.columns[i]), 1 / STEEP)
        if row[1] >= 0:
            self.from_below[i] = 0
        else:
            self.from_above[i] = 0
        return 0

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

    cdef inline void apply_cut(self, Relaxation *lp, int row) noexcept nogil:
        """Narrow the range by the combination of rows that a row of the tableau proposes.

        Each term of it has passed through fewer than 3 d + 8 roundings, the quotient included.
        So the allowance, of twice as many on the sum of their sizes, keeps the bound valid.
        """
        cdef double *cut = self.cut
        cdef double multiplier, last, constant = 0, size = 0
        cdef int i, j, m = self.count, free = lp.free, width = padded(lp.free)
        for j from 0 <= j < width by LANES:
            at(cut + j)[0] = splat(0)
        for j in range(-1, free):
            i = row if j < 0 else lp.tight[j]
            multiplier = 1 if j < 0 else lp.columns[j * lp.height + row]
            multiplier = multiplier if j < 0 or row == m + free else -multiplier
            if i < m and 1e-100 < multiplier < 1e100:
                multiplier *= self.scales[i]
                add_multiple(cut, multiplier, self.rows + i * self.width, width)
                constant += multiplier * self.slacks[free * self.stride + i]
                size += multiplier * self.sizes[i]
        constant += (3 * self.dimension + 8) * ROUNDING * size
        for j in range(free - 1):  # the other variables do the most that the box lets them
            constant += max(cut[j] * self.upper[j], cut[j] * self.lower[j])
        last = cut[free - 1]
        if last > 0:
            self.low = max(self.low, -floor(constant / last))
        elif last < 0:
            self.high = min(self.high, floor(constant / -last))
        elif constant < 0:
            self.high = self.low - 1

    cdef int narrow(self, int free, int direction) except -1 nogil:
        cdef Relaxation *lp = self.relaxation(free, direction)
        cdef int i, m = self.count, pivots = lp.pivots
        for i from 0 <= i < m by LANES:
            at(self.constants + i)[0] = (at(self.slacks + free * self.stride + i)[0]
                                         * at(self.scales + i)[0])
        for i in range(free):
            self.constants[m + i] = -self.lower[i] / self.spans[i]
        if direction > 0:
            self.constants[m + free - 1] = self.upper[free - 1] / self.spans[free - 1]
        self.apply_cut(lp, optimize(lp, self.constants))
        self.work += 40 + 6 * free + (1 + lp.pivots - pivots) * (30 + lp.height * (4 + free) // 9)
        return 0

    cdef inline double reach(self, const double *margins, const double *gates) noexcept nogil:
        return tightest(self.slacks + self.stride, margins, self.reciprocals, gates, self.stride)

    cdef inline int narrow_last(self) except -1 nogil:
        """With one variable left, each row is a bound."""
        cdef double *slacks = self.slacks + self.stride
        cdef double sure
        cdef int i
        self.low = max(self.low, -self.reach(self.outer, self.from_below))
        self.high = min(self.high, self.reach(self.outer, self.from_above))
        self.work += 20 + self.count // 2
        if self.long_rows is None or self.low > self.high or (
            -self.reach(self.inner, self.from_below) <= self.low
            and self.reach(self.inner, self.from_above) >= self.high
        ):
            return 0
        for i in range(self.count):
            sure = (slacks[i] + self.inner[i]) * self.reciprocals[i]
            if self.inner[i] < 0 and sure < (-self.low if self.from_below[i] == 0 else self.high):
                self.narrow_exactly(i)
        return 0

    cdef int narrow_exactly(self, int i) except -1 nogil:
        cdef int j, d = self.dimension
        cdef Integer *row = self.long_rows.at + i * (d + 1)
        cdef Integer *point = self.exact.at
        cdef Integer *result = point + d + 1
        cdef int side = int_sign(row[1])
        cdef double reach
        point[0] = small(1)
        for j in range(1, d):
            point[1 + j] = small(<int64_t>self.point[j])
        int_dot(result, row, point, d + 1)
        if side:
            int_multiply(result, result[0], small(side))
            int_divide(result, NULL, result[0], row[1])
            reach = int_scaled(result[0], 0)  # exact wherever it is inside the box
        else:
            reach = INFINITY if int_sign(result[0]) >= 0 else -INFINITY
        if side > 0:
            self.low = max(self.low, -reach)
        else:
            self.high = min(self.high, reach)
        self.work += 100 + self.count + 20 * d
        return 0

    cdef inline void fix(self, int k, double value) noexcept nogil:
        cdef double *slacks = self.slacks + k * self.stride
        cdef int i
        self.point[k] = value
        for i from 0 <= i < self.stride by LANES:
            at(slacks + i)[0] = muladd(splat(value), at(self.columns + k * self.stride + i)[0],
                                       at(slacks + self.stride + i)[0])

    cdef list fixed_before(self, int level):
        return integers(self.point + level + 1, self.dimension - level - 1)

    cdef int record_segment(self) except -1 nogil:
        cdef int64_t *segment = self.segments.extend(1 + self.dimension)
        cdef int j
        segment[0], segment[1] = <int64_t>self.high, <int64_t>self.low
        for j in range(1, self.dimension):
            segment[1 + j] = <int64_t>self.point[j]
        self.work += 10 * self.dimension
        return 0

    cdef int branch(self, int k, double low, double high) except -1 nogil:
        """Let coordinate k run from low to high, the later ones being fixed."""
        cdef double value = low
        if k == 0:
            self.low, self.high = low, high
            self.narrow_last()
            if self.low <= self.high:
                self.found += <int64_t>(self.high - self.low + 1)
                if self.segments is not None:
                    self.record_segment()
            return 0
        while value <= high:
            if self.work > self.budget:
                return self.postpone(k, <int64_t>low, <int64_t>value, <int64_t>high)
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
        self.found, self.budget = 0, self.work + budget
        with DefaultRounding():
            for j in range(self.dimension - 1, k, -1):
                self.fix(j, fixed[j - k - 1])
            with nogil:
                self.branch(k, low, high)
        return from_int128(self.found)
