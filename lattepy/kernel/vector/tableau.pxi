# Fraction-free pivots on words. geometry/tableau.py defines what each method means.
# Uses: memory.pxi (Memory), rounding.pxi (DefaultRounding), words.pxi (vec and its arithmetic)

cdef enum:
    MOST_STALLS = 64  # degenerate pivots in a row before Bland's rule takes over
    LIMB_BITS = 16  # so that a limb times two words leaves room for sums in 128 bits


cdef class Tableau:
    """A simplex tableau that raises WordOverflow, unchanged, rather than outgrow words.

    The constants are the first to outgrow them, and then they are set aside. If they were c
    when the denominator was D, row i has the constant (det c_i - sum x_ij c_tight[j]) / D in
    every later tableau, so they need no pivoting.
    """

    cdef Memory memory
    cdef int height, columns, width, constraints
    cdef double *entries
    cdef double *entering
    cdef int *tight_row
    cdef int *enforced
    cdef double denominator
    cdef double largest  # at least the magnitude of every entry
    cdef list aside  # c, or None while the constants are in column 0
    cdef int *limbs  # of each c_i, all of its sign, the most significant first
    cdef int limb_count
    cdef int64_t aside_denominator
    cdef readonly int64_t work  # of the simplex method

    def __init__(self, rows, int constraints, tight, det):
        cdef int i
        self.memory = Memory()
        self.height, self.columns, self.constraints = len(rows), len(tight), constraints
        self.width = padded(self.columns)
        self.entries = self.memory.doubles(<size_t>self.height * self.width)
        self.entering = self.memory.doubles(self.width)
        self.tight_row = self.memory.ints(self.columns)
        self.enforced = self.memory.ints(constraints)
        self.denominator = word(det)
        for i in range(self.height):
            if len(rows[i]) != self.columns:
                raise ValueError("rows differ in length")
            load_words(self.line(i) + 1, rows[i][1:])
        for i in range(self.columns):
            self.tight_row[i] = tight[i]
        try:
            for i in range(self.height):
                self.line(i)[0] = word(rows[i][0])
        except WordOverflow:
            self.set_aside([row[0] for row in rows])
        self.largest = largest_entry(self.entries, <Py_ssize_t>self.height * self.width)

    @cython.final
    cdef inline double *line(self, int row) noexcept nogil:
        return self.entries + <Py_ssize_t>row * self.width

    @cython.final
    cdef int set_aside(self, list constants) except -1:
        cdef const unsigned char *data
        cdef Py_ssize_t i, k, bits = max(map(abs, constants)).bit_length()
        cdef Py_ssize_t count = (bits + LIMB_BITS - 1) // LIMB_BITS
        cdef int sign
        self.limbs, self.limb_count = self.memory.ints(self.height * count), count
        self.aside, self.aside_denominator = constants, <int64_t>self.denominator
        for i, number in enumerate(constants):
            text, sign = abs(number).to_bytes(2 * count, "big"), -1 if number < 0 else 1
            data = text
            for k in range(count):
                self.limbs[i * count + k] = sign * (data[2 * k] << 8 | data[2 * k + 1])
            self.line(i)[0] = 0
        self.largest = largest_entry(self.entries, <Py_ssize_t>self.height * self.width)
        return 0

    @cython.final
    cdef inline int128 constant_limb(self, int row, int k) noexcept nogil:
        """Limb k's share of D times the constant. With under 2^11 columns it is below 2^75."""
        cdef double *x = self.line(row)
        cdef const int *limbs = self.limbs + k
        cdef Py_ssize_t stride = self.limb_count
        cdef int128 total = <int128><int64_t>self.denominator * limbs[row * stride]
        cdef int j
        for j in range(1, self.columns):
            if x[j] != 0 and self.tight_row[j] >= 0:
                total -= <int128><int64_t>x[j] * limbs[self.tight_row[j] * stride]
        return total

    @cython.final
    cdef int compare_aside(self, int first, double a, int second, double b) noexcept nogil:
        """By Horner's rule. A limb adds under 2^124, so the rest cannot outweigh 2^109."""
        cdef int128 total = 0, decisive = <int128>1 << 109
        cdef int k
        for k in range(self.limb_count):
            total = total * (1 << LIMB_BITS) + (self.constant_limb(first, k) * <int64_t>a
                                                - self.constant_limb(second, k) * <int64_t>b)
            if not -decisive < total < decisive:
                break
        return (total > 0) - (total < 0)

    @cython.final
    cdef inline int compare_constants(self, int first, double a, int second,
                                      double b) noexcept nogil:
        """The sign of a times the first row's constant minus b times the second's."""
        if self.aside is not None:
            return self.compare_aside(first, a, second, b)
        return compare_products(self.line(first)[0], a, self.line(second)[0], b)

    @cython.final
    cdef object constant(self, int row):
        cdef double *x = self.line(row)
        cdef int j
        if self.aside is None:
            return <int64_t>x[0]
        total = self.aside[row] * <int64_t>self.denominator
        for j in range(1, self.columns):
            if x[j] != 0 and self.tight_row[j] >= 0:
                total -= self.aside[self.tight_row[j]] * <int64_t>x[j]
        return total // self.aside_denominator

    @cython.final
    cdef inline bint make_room(self, int row, int column) except -1 nogil:
        """Whether a pivot fits, if need be without the constants."""
        if self.pivot_fits(row, column):
            return True
        if self.aside is None:
            with gil:
                self.set_aside(self.column(0))
        return self.pivot_fits(row, column)

    @cython.final
    cdef bint pivot_fits(self, int row, int column) noexcept nogil:
        cdef double *a = self.line(row)
        cdef double *x
        cdef double in_column = 0
        cdef vec largest = splat(0)
        cdef int i, k
        if 2 * self.largest * self.largest < LIMIT * self.denominator:
            return True
        for i in range(self.height):
            in_column = max(in_column, fabs(self.line(i)[column]))
        if 2 * self.largest * in_column < LIMIT * self.denominator:
            return True
        for i in range(self.height):
            x = self.line(i)
            for k from 0 <= k < self.width by LANES:
                largest = larger(largest, magnitude(
                    cross(at(x + k)[0], splat(a[column]), at(a + k)[0], splat(x[column]))))
        return lane_max(largest) < (LIMIT - 0.5) * self.denominator

    @cython.final
    cdef void exchange(self, int row, int column) noexcept nogil:
        """The pivot itself, whose results must be known to be words."""
        cdef double *a = self.entering
        cdef double *x
        cdef double x_j, a_j = self.line(row)[column], det = self.denominator
        cdef double scale = (1 if a_j > 0 else -1) / det
        cdef bint same_det = fabs(a_j) == det, small = max(self.largest, det) < HALF_WORD
        cdef vec entry, largest = splat(self.largest if same_det else 0)
        cdef int i, k, width = self.width
        copy_row(a, self.line(row), width)
        a[column] -= det  # makes the formula for the other columns right for this one too
        for i in range(self.height):
            x = self.line(i)
            x_j = x[column]
            if x_j == 0 and same_det:
                continue
            for k from 0 <= k < width by LANES:
                if small:  # both products are exact
                    entry = nearest_product(
                        muladd(at(x + k)[0], splat(a_j), at(a + k)[0] * splat(-x_j)), splat(scale))
                else:
                    entry = pivoted(at(x + k)[0], x_j, at(a + k)[0], a_j, scale)
                largest = larger(largest, magnitude(entry))
                at(x + k)[0] = entry
        self.largest = lane_max(largest)
        self.denominator = fabs(a_j)
        self.tight_row[column] = row

    @cython.final
    cdef int smallest_in(self, int column) noexcept nogil:
        cdef double size, least = INFINITY
        cdef int i, best = -1
        for i in range(self.constraints):
            size = fabs(self.line(i)[column])
            if 0 < size < least:
                best, least = i, size
        return best

    def least_row(self, int column):
        return self.smallest_in(column)

    cdef int improving_column(self, int row, int sign, bint bland) noexcept:
        cdef double *x = self.line(row)
        cdef int j, best = 0
        for j in range(1, self.columns):
            if sign * x[j] < 0 and (
                best == 0
                or (self.tight_row[j] < self.tight_row[best] if bland
                    else sign * x[j] < sign * x[best])
            ):
                best = j
        return best

    cpdef int blocking_row(self, int column, int direction) noexcept:
        cdef double rate = 0
        cdef double *x
        cdef int i, best = -1
        self.work += 5 * self.constraints
        for i in range(self.constraints):
            x = self.line(i)
            if direction * x[column] < 0 and self.enforced[i] and (
                best < 0 or self.compare_constants(i, rate, best, fabs(x[column])) < 0
            ):
                best, rate = i, fabs(x[column])
        return best

    def descend(self, int row, int sign, bint stop_at_zero):
        cdef int column, blocker, stalls = 0
        cdef double *x = self.line(row)
        cdef double *b
        while True:
            column = self.improving_column(row, sign, stalls > MOST_STALLS)
            if column == 0:
                return 0
            blocker = self.blocking_row(column, 1)
            if blocker < 0:
                return column
            b = self.line(blocker)
            if stop_at_zero and self.compare_constants(row, -sign * b[column],
                                                       blocker, fabs(x[column])) < 0:
                return column
            stalls = stalls + 1 if self.constant(blocker) == 0 else 0
            self.pivot(blocker, column)
            PyErr_CheckSignals()

    cpdef pivot(self, int row, int column):
        with DefaultRounding():
            if not self.make_room(row, column):
                raise WordOverflow
            self.exchange(row, column)
        self.work += 200 + <int64_t>self.height * (self.columns + 16) // 4

    def enforce(self, int row, bint enforced):
        self.enforced[row] = enforced

    def row(self, int row):
        return [self.constant(row)] + integers(self.line(row) + 1, self.columns - 1)

    cpdef list column(self, int column):
        if column == 0:
            return [self.constant(i) for i in range(self.height)]
        return [<int64_t>self.line(i)[column] for i in range(self.height)]

    @property
    def tight(self):
        return [self.tight_row[j] for j in range(self.columns)]

    @property
    def det(self):
        return <int64_t>self.denominator
