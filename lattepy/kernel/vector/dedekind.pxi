# The Fourier-Dedekind sum of a cone: over the characters without a pole, the sum of
#
#     e(<k, b> / E) / prod (1 - e(k_i / E)),
#
# where E is the group's exponent and b a corner. A known multiple of it is an integer. That is
# found in floating point, and if the error bound leaves a doubt, also modulo further numbers.
# docs/cones.md proves the bound.
#
# A character and its conjugate have conjugate terms, so half of each line of the group is summed.
# That half is laid out in rows: place t is the row's first place plus the column.
# Uses: memory.pxi (Memory), limbs.pxi (trailing_zeros), words.pxi (vec and its arithmetic),
# residues.pxi (Ring and its arithmetic), parallelepiped.pxi (bezout), model.pxi (CostModel),
# group.pxi (CharacterGroup, MOST_CYCLES)

from libc.math cimport M_PI, ldexp

cdef enum:
    MOST_COLUMNS = 256
    SPAN = MOST_COLUMNS + 8  # between the rows of a table, which keeps them apart in the cache
    STRIP = 4 * LANES  # columns that are multiplied up at a time
    MOST_MODULI = 20  # an estimate whose error they cover is finite

cdef double TINY = 2.0**-400  # products above it stay clear of underflow and overflow


cdef struct Angles:
    # Some characters' angles pi k_i / E, and their phases at each corner.
    double *tangents
    double *cosines  # the product over the coordinates
    double *phases  # for each corner a row of sines and a row of cosines


cdef inline vec reduced_angle(vec m, const Ring *ring, double exponent, vec *sign) noexcept nogil:
    """y with |y| <= pi/2 and e^(i pi m / E) = sign e^(iy). The ring is modulo 2 E."""
    cdef vec rest = centred(m, ring)
    cdef vec turns = nearest_product(rest, ring.reciprocal + ring.reciprocal)
    sign[0] = muladd(magnitude(turns), splat(-2), splat(1))
    return muladd(turns, splat(-exponent), rest) * splat(M_PI / exponent)


cdef inline vec nonzero(vec x) noexcept nogil:
    """0 where x is 0, and 1 where |x| >= 1."""
    return -larger(-magnitude(x), splat(-1))


cdef inline vec long_residue(double x, const Ring *ring) noexcept nogil:
    """Of an integer of any size that a double holds."""
    cdef double high = rint(x * 2.0**-40)
    cdef vec low = splat(x - high * 2.0**40)
    return centred(times(long_residue(high, ring), 2.0**40, ring) + low, ring) if high else low


cdef inline double word_inverse(vec x, const Ring *ring) noexcept nogil:
    """Modulo the one number in all lanes, or 0 if there is none."""
    cdef vec reduced = least(x, ring)
    cdef double u = 0, v = 0
    return u if bezout(lanes(&reduced)[0], lanes(&ring.modulus)[0], &u, &v) == 1 else 0


@cython.final
cdef class DedekindSum:
    """The sum at each corner, times the product of `factors`, as estimate + sum of digit_j M_j.

    Here M_j is the product of the moduli before number j.
    """

    cdef Memory memory
    cdef CharacterGroup group
    cdef int dimension, corners, columns
    cdef int factor_count, modulus_count
    cdef double *factors
    cdef double *estimates
    cdef double *digits
    cdef double moduli[MOST_MODULI]
    cdef double error  # of every estimate
    cdef double work
    cdef Ring circle  # modulo 2 E
    cdef Angles of_rows, of_columns
    cdef double *start  # of the line: its coordinates, and then its phases
    cdef double *step
    cdef double *origin
    cdef double *terms  # of one row, without their phases
    cdef double *large_places  # of the line's terms that are too large for the tables' accuracy
    cdef int large_count
    cdef double large_total  # the sum of their magnitudes, over all lines
    cdef vec *totals  # for each corner, a sum and its rounding errors

    def __init__(self, CharacterGroup group, int capacity):
        cdef Angles *angles
        cdef int i, d = group.dimension, width = padded(d + capacity + 1)
        self.memory, self.group, self.dimension = Memory(), group, d
        for i in range(2):
            angles = &self.of_rows if i else &self.of_columns
            angles.tangents = self.memory.doubles((d + 1 + 2 * capacity) * SPAN)
            angles.cosines = angles.tangents + d * SPAN
            angles.phases = angles.cosines + SPAN
        self.factors = self.memory.doubles(d + MOST_CYCLES)
        self.estimates = self.memory.doubles(capacity)
        self.digits = self.memory.doubles(capacity * MOST_MODULI)
        self.start, self.step = self.memory.doubles(width), self.memory.doubles(width)
        self.origin, self.terms = self.memory.doubles(width), self.memory.doubles(SPAN)
        self.large_places = self.memory.doubles(2 * SPAN)
        self.totals = vectors(self.memory, 2 * capacity)

    cdef inline void scale_by(self, int prime, int exponent) noexcept nogil:
        cdef int _
        for _ in range(exponent):
            if self.factor_count == 0 or self.factors[self.factor_count - 1] * prime > 2.0**47:
                self.factors[self.factor_count] = 1
                self.factor_count += 1
            self.factors[self.factor_count - 1] *= prime

    cdef inline double rough_denominator(self) noexcept nogil:
        cdef double result = 1
        cdef int j
        for j in range(self.factor_count):
            result *= self.factors[j]
        return result

    cdef inline double likely_moduli(self, CostModel model) noexcept nogil:
        return model.further_moduli(self.group.index, log2(self.rough_denominator()))

    cdef inline vec denominator(self, const Ring *ring) noexcept nogil:
        cdef vec result = splat(1)
        cdef int j
        for j in range(self.factor_count):
            result = times(result, self.factors[j], ring)
        return result

    cdef inline vec numerator(self, int r, const Ring *ring) noexcept nogil:
        cdef vec result = splat(0)
        cdef int j
        for j in range(self.modulus_count - 1, -1, -1):
            result = times(result, self.moduli[j], ring) + splat(self.digits[r * MOST_MODULI + j])
        return centred(result + long_residue(self.estimates[r], ring), ring)

    cdef inline double coordinate_sum(self, const double *k) noexcept nogil:
        cdef double total = 0
        cdef int i
        for i in range(self.dimension):
            total += k[i]
        return total

    cdef void add_phases(self, double *k, double offset) noexcept nogil:
        """The term of k has the real part cos(pi <k, 2b - 1> / E + pi d / 2) / prod 2 sin."""
        cdef double total = self.coordinate_sum(k)
        cdef int r
        for r in range(self.corners):
            k[self.dimension + r] = 2 * self.group.phase(k, r) - total + offset

    cdef void tabulate(self, Angles *angles, const double *start, double first, double stride,
                       int count, double offset) noexcept nogil:
        """At the places first, first + stride, ... The offset keeps every cosine away from 0."""
        cdef Ring circle = self.circle
        cdef double exponent = self.group.exponent
        cdef vec places, cosines, y, c, sign = splat(1)
        cdef int i, j, d = self.dimension
        for j from 0 <= j < count by LANES:
            places = muladd(lane_numbers() + splat(j), splat(stride), splat(first))
            cosines = splat(1)
            for i in range(d):
                y = reduced_angle(times(places, self.step[i], &circle) + splat(start[i] + offset),
                                  &circle, exponent, &sign)
                c = cosine(y)
                at(angles.tangents + i * SPAN + j)[0] = sine(y) / c
                cosines = cosines * (c * sign)
            at(angles.cosines + j)[0] = cosines
            if lanes_above(-magnitude(cosines), -TINY):
                self.error = INFINITY
            for i in range(self.corners):
                y = reduced_angle(times(places, self.step[d + i], &circle) + splat(start[d + i]),
                                  &circle, exponent, &sign)
                at(angles.phases + 2 * i * SPAN + j)[0] = sine(y) * sign
                at(angles.phases + (2 * i + 1) * SPAN + j)[0] = cosine(y) * sign

    cdef inline vec row_terms(self, int row, int count, double scale) noexcept nogil:
        """sin(a + b) = cos a cos b (tan a + tan b). Returns each lane's largest magnitude."""
        cdef double *row_tangents = self.of_rows.tangents + row
        cdef double *terms = self.terms
        cdef vec *column
        cdef vec a, b, c, d, tangent, largest = splat(0)
        cdef vec factor = splat(scale / self.of_rows.cosines[row])
        cdef Py_ssize_t i, j
        for j from 0 <= j < count by STRIP:
            column = at(self.of_columns.cosines + j)
            a, b, c, d = column[0], column[1], column[2], column[3]
            for i from 0 <= i < self.dimension * SPAN by SPAN:
                tangent, column = splat(row_tangents[i]), at(self.of_columns.tangents + i + j)
                a, b = a * (tangent + column[0]), b * (tangent + column[1])
                c, d = c * (tangent + column[2]), d * (tangent + column[3])
            a, b, c, d, column = factor / a, factor / b, factor / c, factor / d, at(terms + j)
            column[0], column[1], column[2], column[3] = a, b, c, d
            largest = larger(largest, larger(larger(magnitude(a), magnitude(b)),
                                             larger(magnitude(c), magnitude(d))))
        return largest

    cdef inline void set_aside_large_terms(self, double first, int count,
                                           double limit) noexcept nogil:
        """Take those above the limit, which include all poles, out of the row."""
        cdef uint64_t found
        cdef int j, start
        for start from 0 <= start < count by 64:
            found = 0
            for j from start <= j < min(start + 64, count) by LANES:
                found |= <uint64_t>lanes_above(magnitude(at(self.terms + j)[0]), limit) << j - start
            while found:
                j, found = start + trailing_zeros(found), found & found - 1
                self.terms[j], self.large_places[self.large_count] = 0, first + j
                self.large_count += j < count

    cdef inline vec angle(self, vec places, int i, vec *sign) noexcept nogil:
        """That of coordinate i, or of the phase at corner i - d, at some places of the line."""
        return reduced_angle(times(places, self.step[i], &self.circle) + splat(self.start[i]),
                             &self.circle, self.group.exponent, sign)

    cdef void add_large_terms(self) noexcept nogil:
        """Add the terms that were set aside, from sines with small relative errors."""
        cdef vec places, weights, live, nearest, sines, terms, y, sign = splat(1)
        cdef double exponent = self.group.exponent
        cdef int i, j
        for j from 0 <= j < self.large_count by LANES:
            places, sines, nearest = at(self.large_places + j)[0], splat(1), splat(-1)
            for i in range(self.dimension):
                y = self.angle(places, i, &sign)
                sines, nearest = sines * (sine(y) * (sign + sign)), larger(nearest, -magnitude(y))
            live = nonzero(nearest * splat(exponent))  # 0 at a pole
            sines = sines + (splat(1) - live)
            if lanes_above(-magnitude(sines), -TINY * TINY):
                self.error = INFINITY
            weights = nonzero(places) + nonzero(places + places - splat(exponent))  # see trim_row
            live = live * nonzero(larger(splat(self.large_count - j) - lane_numbers(), splat(0)))
            terms = live * weights / sines
            self.large_total += lane_sum(magnitude(terms))
            for i in range(self.corners):
                y = self.angle(places, self.dimension + i, &sign)
                self.accumulate(i, terms * (cosine(y) * sign))
        self.work += self.large_count * (2 + 0.7 * (self.dimension + self.corners))
        self.large_count = 0

    cdef inline void accumulate(self, int r, vec value) noexcept nogil:
        """Add to the total at corner r. Knuth's two-sum keeps the rounding error."""
        cdef vec *total = self.totals + 2 * r
        cdef vec rounded = total[0] + value, part = rounded - total[0]
        total[1] = total[1] + ((total[0] - (rounded - part)) + (value - part))
        total[0] = rounded

    cdef inline void trim_row(self, double first, int count, double factor) noexcept nogil:
        """The places 0 and E/2 are their own conjugates, and none after E/2 counts."""
        cdef int j
        if first == 0:
            self.terms[0] *= factor
        if 2 * (first + count - 1) == self.group.exponent:
            self.terms[count - 1] *= factor
        for j in range(count, self.columns):
            self.terms[j] = 0

    cdef inline void add_row(self, int row, int count) noexcept nogil:
        """cos(a + b) = cos a cos b - sin a sin b."""
        cdef double *phases
        cdef vec *terms
        cdef vec s, c, next_s, next_c
        cdef Py_ssize_t r, j
        for r in range(self.corners):
            phases = self.of_columns.phases + 2 * r * SPAN
            s = c = next_s = next_c = splat(0)
            for j from 0 <= j < count by 2 * LANES:
                terms = at(self.terms + j)
                s = muladd(terms[0], at(phases + j)[0], s)
                c = muladd(terms[0], at(phases + SPAN + j)[0], c)
                next_s = muladd(terms[1], at(phases + j)[1], next_s)
                next_c = muladd(terms[1], at(phases + SPAN + j)[1], next_c)
            phases = self.of_rows.phases + 2 * r * SPAN + row
            self.accumulate(r, (c + next_c) * splat(phases[SPAN]) - (s + next_s) * splat(phases[0]))

    cdef void add_line(self, double limit) noexcept nogil:
        """Add the first half of the line that begins at `start`."""
        cdef double first = 0, places = floor(self.group.exponent / 2) + 1
        cdef double scale = ldexp(2, -self.dimension)
        cdef int row, rows, count
        while first < places and self.error == 0:
            rows = <int>min(ceil((places - first) / self.columns), MOST_COLUMNS)
            self.tabulate(&self.of_rows, self.start, first, self.columns, rows, 0.25)
            for row in range(rows):
                count = <int>min(places - first, self.columns)
                if lanes_above(self.row_terms(row, count, scale), limit):
                    self.set_aside_large_terms(first, count, limit)
                    if self.large_count >= MOST_COLUMNS:
                        self.add_large_terms()
                self.trim_row(first, count, 0.5)
                self.add_row(row, count)
                first += self.columns
        self.add_large_terms()

    cdef void estimate(self, bint rough) noexcept nogil:
        """Set the estimates and their error. If they may be rough, few terms count as large.

        Narrow words count as short mantissas, so that small inputs make the bound fail.
        """
        cdef int r, line, d = self.dimension
        cdef double denominator = self.rough_denominator()
        cdef double delta = 2 / LIMIT  # 2^-47, which bounds the error of a sine
        cdef double reach = delta * self.group.index * (d * (1 + log2(self.group.exponent)) + 6)
        cdef double limit = 0.25 / (reach * denominator)  # on a term without its conjugate
        cdef double pole = ldexp(1, 46 - d)  # a pole's term comes out above this
        limit = pole if rough else min(limit, pole)
        self.error, self.large_total, self.circle = 0, 0, ring_modulo(2 * self.group.exponent)
        self.columns = STRIP * <int>max(min(
            rint(sqrt(self.group.index * 0.6) / STRIP), ceil((self.group.exponent / 2 + 1) / STRIP),
            MOST_COLUMNS // STRIP, 3200 // (STRIP * (d + 3))), 1)
        memset(self.totals, 0, 2 * self.corners * sizeof(vec))
        copy_row(self.step, self.group.generators, self.group.width)
        self.add_phases(self.step, 0)
        self.tabulate(&self.of_columns, self.origin, 0, 1, self.columns, -0.25)
        for line in range(self.group.lines()):
            self.group.line_start(line, self.start)
            self.add_phases(self.start, d * self.group.exponent / 2)
            self.add_line(2 * limit)
        self.error += denominator * (limit * reach + self.large_total * delta * (d / 3.0 + 6))
        for r in range(self.corners):
            self.estimates[r] = rint(
                denominator * lane_sum(self.totals[2 * r] + self.totals[2 * r + 1]))

    cdef bint is_primitive(self, vec root, const Ring *ring) noexcept nogil:
        """Whether it has order E modulo every prime factor of the modulus."""
        cdef vec one = least(power(root, splat(self.group.exponent), ring), ring)
        cdef int j
        if lanes(&one)[0] != 1:
            return False
        for j in range(self.group.prime_count):
            one = power(root, splat(self.group.exponent / self.group.primes[j]), ring)
            if not word_inverse(one - splat(1), ring):
                return False
        return True

    cdef vec next_modulus(self, Ring *ring, double *unit) noexcept nogil:
        """Return a root of unity, and set the ring, and the inverse there of the earlier moduli."""
        cdef double period = 2 * self.group.exponent
        cdef double below = self.moduli[self.modulus_count - 1] if self.modulus_count else 2.0**48
        cdef int64_t m = <int64_t>((below - 2) / period)
        cdef vec root, earlier
        cdef int j
        while True:
            ring[0] = ring_modulo(m * period + 1)
            root = power(splat(2 + m % 1000), splat(2 * m), ring)
            if self.is_primitive(root, ring):
                earlier = splat(1)
                for j in range(self.modulus_count):
                    earlier = times(earlier, self.moduli[j], ring)
                unit[0] = word_inverse(earlier, ring)
                if unit[0]:
                    break
            m -= 1
        return root

    cdef void raise_root(self, vec root, double *k, int r, double factor,
                         const Ring *ring) noexcept nogil:
        """Replace k by the root to the powers factor k_i, factor <k, b> and factor <k, 1 - b>."""
        cdef int i, d = self.dimension
        k[d] = self.group.phase(k, r)
        k[d + 1] = self.coordinate_sum(k) - k[d]
        for i from 0 <= i < d + 2 by LANES:
            at(k + i)[0] = power(root, least(times(at(k + i)[0], factor, &self.group.ring),
                                             &self.group.ring), ring)

    cdef void tabulate_powers(self, vec root, int r, const Ring *ring) noexcept nogil:
        """Those of each column, and in `step` what takes one row's to the next."""
        cdef double *row
        cdef vec stride
        cdef int i, j
        copy_row(self.start, self.group.generators, self.group.width)
        copy_row(self.step, self.group.generators, self.group.width)
        self.raise_root(root, self.start, r, 1, ring)
        self.raise_root(root, self.step, r, -self.columns, ring)
        for i in range(self.dimension + 2):
            row = self.of_columns.tangents + i * SPAN
            at(row)[0] = power(splat(self.start[i]), lane_numbers(), ring)
            stride = times(splat(row[LANES - 1]), self.start[i], ring)
            for j from LANES <= j < self.columns by LANES:
                at(row + j)[0] = mul(at(row + j - LANES)[0], stride, ring)

    cdef inline void add_fractions(self, double first, int count, Ring ring) noexcept nogil:
        """Add a row's terms to a fraction for each column: 1 - a b = a (1/a - b)."""
        cdef double *table = self.of_columns.tangents
        cdef double *terms = self.terms
        cdef double *numerators = self.of_rows.tangents
        cdef double *denominators = numerators + SPAN
        cdef int i, j, d = self.dimension
        cdef vec a, top, bottom, live
        cdef vec u = splat(-self.start[d] if d & 1 else self.start[d]), v = splat(self.start[d + 1])
        for j from 0 <= j < count by LANES:
            at(terms + j)[0] = centred(splat(self.start[0]) - at(table + j)[0], &ring)
        for i in range(1, d):
            a = splat(self.start[i])
            for j from 0 <= j < count by LANES:
                at(terms + j)[0] = mul(at(terms + j)[0], a - at(table + i * SPAN + j)[0], &ring)
        self.trim_row(first, count, 2)
        table += d * SPAN
        for j from 0 <= j < count by LANES:
            live = nonzero(at(terms + j)[0])
            bottom = at(terms + j)[0] + (splat(1) - live)
            top = live * (mul(v, at(table + j)[0], &ring) + mul(u, at(table + SPAN + j)[0], &ring))
            at(numerators + j)[0] = (mul(at(numerators + j)[0], bottom, &ring)
                                     + mul(top, at(denominators + j)[0], &ring))
            at(denominators + j)[0] = mul(at(denominators + j)[0], bottom, &ring)

    cdef vec modular_value(self, vec root, int r, const Ring *ring) noexcept nogil:
        """The sum at one corner, with the root in place of e(1 / E)."""
        cdef double *numerators = self.of_rows.tangents
        cdef double *denominators = numerators + SPAN
        cdef double first, places = floor(self.group.exponent / 2) + 1
        cdef vec top = splat(0), bottom = splat(1)
        cdef int i, line
        self.tabulate_powers(root, r, ring)
        for i in range(self.columns):
            numerators[i], denominators[i] = 0, 1
        for line in range(self.group.lines()):
            self.group.line_start(line, self.start)
            self.raise_root(root, self.start, r, -1, ring)
            first = 0
            while first < places:
                self.add_fractions(first, <int>min(places - first, self.columns), ring[0])
                for i from 0 <= i < self.dimension + 2 by LANES:
                    at(self.start + i)[0] = mul(at(self.start + i)[0], at(self.step + i)[0], ring)
                first += self.columns
        for i in range(self.columns):
            top = times(top, denominators[i], ring) + times(bottom, numerators[i], ring)
            bottom = times(bottom, denominators[i], ring)
        return times(top, word_inverse(bottom, ring), ring)

    cdef void add_digit(self) noexcept nogil:
        """One step of Garner's algorithm."""
        cdef Ring ring
        cdef double unit = 0
        cdef vec digit, root = self.next_modulus(&ring, &unit)
        cdef int r
        for r in range(self.corners):
            digit = mul(self.modular_value(root, r, &ring), self.denominator(&ring), &ring)
            digit = centred(times(digit - self.numerator(r, &ring), unit, &ring), &ring)
            self.digits[r * MOST_MODULI + self.modulus_count] = lanes(&digit)[0]
        self.moduli[self.modulus_count] = lanes(&ring.modulus)[0]
        self.modulus_count += 1

    cdef bint compute(self, int corners, CostModel model, double most_work) noexcept nogil:
        """Find the sum at each corner. False if the error bound asks for more than this work."""
        cdef double count = 0, each = model.modular_sum(self.group.index, self.group.lines())
        self.corners, self.modulus_count = corners, 0
        self.work = model.rounded_sum(self.group.index, self.group.lines())
        self.estimate(self.likely_moduli(model) > 0)
        if not self.error < 0.5:
            count = ceil(log2(8 * self.error + 8) / 47)
            if not (count <= MOST_MODULI and count * each <= most_work):
                return False
        while self.modulus_count < count:
            self.add_digit()
        self.work += count * each
        return count == 0 or self.moduli[self.modulus_count - 1] > 2.0**47
