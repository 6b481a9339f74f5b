# The fundamental parallelepiped as the group M / D Z^d; see cones/parallelepiped.py.
# Uses: memory.pxi (Memory), words.pxi (vec and its arithmetic), residues.pxi (Ring, ring_modulo,
# times, least, reduce_row, combine_rows)

cdef enum:
    BLOCK = 256  # points listed at a time
    PITCH = BLOCK + 8  # room for a vector that starts at the last point


cdef inline double bezout(double a, double b, double *u, double *v) noexcept nogil:
    """gcd(a, b) = u a + v b for positive words; |u| <= b and |v| <= a."""
    cdef double q, s = 1, t = 0, next_s = 0, next_t = 1
    while b != 0:
        q = floor(a / b)
        a, b = b, a - q * b
        s, next_s = next_s, s - q * next_s
        t, next_t = next_t, t - q * next_t
    u[0], v[0] = s, t
    return a


@cython.final
cdef class Parallelepiped:
    """Lists the sums of n_k generator_k, 0 <= n_k < order_k, one coordinate a row."""

    cdef Memory memory
    cdef int dimension, width
    cdef double index
    cdef Ring ring
    cdef int rank
    cdef double *generators  # triangular: each is zero before its leading column
    cdef double *orders
    cdef int *leading
    cdef double *rows
    cdef double *offset
    # The table spans the generators before `cut`, and `copies` multiples of that one.
    # Each block is a translate of it, made in place so that it stays in the cache.
    cdef double *table
    cdef int cut, copies, size
    cdef int64_t blocks

    def __init__(self, int dimension):
        self.memory = Memory()
        self.dimension, self.width = dimension, padded(dimension)
        self.generators = self.memory.doubles(dimension * self.width)
        self.orders = self.memory.doubles(dimension)
        self.leading = self.memory.ints(dimension)
        self.rows = self.memory.doubles(dimension * self.width)
        self.offset = self.memory.doubles(self.width)
        self.table = self.memory.doubles(dimension * PITCH)

    cdef inline void mix(self, double *x, double *y, double a, double b,
                         double c, double d) noexcept nogil:
        """(x, y) becomes (a x + b y, c x + d y) modulo the index, which bounds all six."""
        cdef Ring *ring = &self.ring
        cdef vec left, right
        cdef int i
        for i from 0 <= i < self.width by LANES:
            left, right = at(x + i)[0], at(y + i)[0]
            at(x + i)[0] = least(times(left, a, ring) + times(right, b, ring), ring)
            at(y + i)[0] = least(times(left, c, ring) + times(right, d, ring), ring)

    cdef void triangularize(self, const double *lattice, double index) noexcept nogil:
        """Find generators by Hermite's method, stopping once their orders multiply to the index."""
        cdef double *generator
        cdef double *row
        cdef double entry, lead, common, u = 0, v = 0, missing = index
        cdef int i, column = 0, width = self.width
        self.index, self.ring, self.rank = index, ring_modulo(index), 0
        if index == 1:
            return
        reduce_row(self.rows, lattice, self.dimension * width, &self.ring)
        while missing > 1 and column < self.dimension:
            generator, lead = self.generators + self.rank * width, index
            memset(generator, 0, width * sizeof(double))
            for i in range(self.dimension):
                row = self.rows + i * width
                entry = row[column]
                if entry == 0:
                    continue
                if entry == rint(entry / lead) * lead:
                    combine_rows(row, row, -entry / lead, generator, width, &self.ring)
                else:
                    common = bezout(lead, entry, &u, &v)
                    self.mix(generator, row, u, v, -entry / common, lead / common)
                    lead = common
                    if index == missing * lead:
                        break
            if lead < index:
                self.leading[self.rank], self.orders[self.rank] = column, index / lead
                missing /= index / lead
                self.rank += 1
            column += 1

    cdef inline void repeat_table(self, const double *generator, int copies) noexcept nogil:
        """Append the table's translates by multiples of a generator, by doubling."""
        cdef vec step, index = self.ring.modulus
        cdef double *row
        cdef int i, n, done = self.size, total = self.size * copies
        copy_row(self.offset, generator, self.width)
        while done < total:
            for i in range(self.dimension):
                row, step = self.table + i * PITCH, splat(self.offset[i])
                for n from 0 <= n < min(done, total - done) by LANES:
                    at(row + done + n)[0] = wrapped(at(row + n)[0] + step, index)
            for i from 0 <= i < self.width by LANES:
                at(self.offset + i)[0] = wrapped(2 * at(self.offset + i)[0], index)
            done *= 2
        self.size = total

    cdef void tabulate(self, const double *corner) noexcept nogil:
        """List the first block for this corner, and count the blocks that make up the group."""
        cdef int k
        cdef double low
        for k in range(self.dimension):
            low = ceil(corner[k])
            self.table[k * PITCH] = ceil(low / self.index) * self.index - low if self.rank else 0
        self.size, self.blocks, self.cut = 1, 1, self.rank
        for k in range(self.rank):
            if self.cut < k:
                self.blocks *= <int64_t>self.orders[k]
                continue
            self.copies = <int>min(self.orders[k], BLOCK // self.size)
            self.repeat_table(self.generators + k * self.width, self.copies)
            if self.copies < self.orders[k]:
                self.cut, self.blocks = k, <int64_t>ceil(self.orders[k] / self.copies)

    cdef int list_block(self, int64_t number, const double *corner) noexcept nogil:
        """Fill the table with points minus the corner, modulo the index; return how many."""
        cdef Ring *ring = &self.ring
        cdef vec step, index = ring.modulus
        cdef double *row
        cdef int64_t radix, multiple, unit
        cdef int i, k, n, count = self.size
        for i from 0 <= i < self.width by LANES:
            at(self.offset + i)[0] = least(-at(corner + i)[0], ring)
        for k in range(self.cut, self.rank):
            unit = self.copies if k == self.cut else 1
            radix = <int64_t>ceil(self.orders[k] / unit)
            multiple, number = number % radix * unit, number // radix
            if multiple + unit > self.orders[k]:
                count = self.size // self.copies * <int>(self.orders[k] - multiple)
            combine_rows(self.offset, self.offset, multiple, self.generators + k * self.width,
                         self.width, ring)
        for i in range(self.dimension):
            row = self.table + i * PITCH
            if row[0] != self.offset[i]:
                step = least(splat(self.offset[i] - row[0]), ring)
                for n from 0 <= n < self.size by LANES:
                    at(row + n)[0] = wrapped(at(row + n)[0] + step, index)
        return count

    cdef void annihilator(self, int column, double *result) noexcept nogil:
        """One row of a triangular basis of {s : <s, generator> = 0 modulo the index}."""
        cdef double *generator
        cdef int128 total
        cdef int k, later
        memset(result, 0, self.width * sizeof(double))
        result[column] = 1
        for k in range(self.rank - 1, -1, -1):
            if self.leading[k] == column:
                result[column] = self.orders[k]
            elif self.leading[k] < column:
                generator = self.generators + k * self.width
                total = product(generator[column], result[column])
                for later in range(k + 1, self.rank):
                    if self.leading[later] < column:
                        total += product(generator[self.leading[later]],
                                         result[self.leading[later]])
                result[self.leading[k]] = residue(-total, self.index) / generator[self.leading[k]]
