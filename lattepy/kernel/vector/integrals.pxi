# Integrals over simplices and cones, modulo primes. integration/formulas.py is the exact twin.
# Uses: memory.pxi (Memory), rounding.pxi (DefaultRounding), words.pxi (vec and its arithmetic),
# residues.pxi (Primes, LinearForm, Ring and its arithmetic), walk.pxi (Walk), series.pxi (Series),
# visitors.pxi (Visitor, Denominators)


cdef inline vec power_of(vec x, int exponent, const Ring *ring) noexcept nogil:
    cdef vec result = splat(1)
    while exponent:
        if exponent & 1:
            result = mul(result, x, ring)
        x = mul(x, x, ring)
        exponent >>= 1
    return result


cdef inline vec product_of(const vec *x, int count, const Ring *ring) noexcept nogil:
    """In two chains, which the processor overlaps."""
    cdef vec even = x[count - 1] if count & 1 else splat(1), odd = splat(1)
    cdef int i
    for i in range(count // 2):
        even, odd = mul(even, x[2 * i], ring), mul(odd, x[2 * i + 1], ring)
    return mul(even, odd, ring)


cdef inline bint vanishes(vec x) noexcept nogil:
    """For a centred residue. Spare lanes hold 0."""
    return lane_max(magnitude(x)) == 0


cdef void invert_all(vec *target, const vec *x, int count, const Ring *ring) noexcept nogil:
    """With one inversion (Montgomery). If one is 0 then all results are."""
    cdef vec running = splat(1)
    cdef int i
    for i in range(count):
        target[i], running = running, mul(running, x[i], ring)
    running = inverse(running, ring)
    for i in range(count - 1, -1, -1):
        target[i], running = mul(target[i], running, ring), mul(running, x[i], ring)


@cython.final
cdef class Summand(Series):
    """A polynomial in affine forms. Its weights include the 1 / (M + d)! of each degree M.

    If there is one form, `powers` lists (n, [weight C(n, k) for k up to d]) for each n = M + d.
    """

    cdef vec *forms
    cdef int power_count
    cdef int *exponents
    cdef vec *binomials

    def __init__(self, Primes primes, forms, divisors, degree_starts, weights, powers):
        cdef int i
        super().__init__(primes, len(forms), divisors, degree_starts, weights)
        self.forms = primes.table(self.memory, [x for form in forms for x in form])
        self.power_count, self.exponents = len(powers), self.memory.ints(len(powers))
        for i in range(self.power_count):
            self.exponents[i] = powers[i][0]
        self.binomials = primes.table(self.memory, [x for _, row in powers for x in row])

    cdef inline vec *form(self, int bank, int k, int length) noexcept nogil:
        return self.forms + (<Py_ssize_t>bank * self.variables + k) * length


cdef class Integrator(Visitor):
    """Each integrand is a list of summands. Its sum is one fraction in each bank, so that most
    terms need no inversion.
    """

    cdef Memory memory
    cdef Primes primes
    cdef list summands
    cdef void **summand_at
    cdef int *starts  # of each integrand's summands, and the end of the last
    cdef int dimension, integrands
    cdef bint constant  # whether no summand has a form
    cdef vec *tops
    cdef vec *bottoms
    cdef vec *values  # scratch for the forms of a summand, at the vertex and on each ray

    def __init__(self, primes, int dimension, integrands):
        cdef int i, most = max([len(each[0]) for summands in integrands for each in summands])
        self.memory, self.primes, self.dimension = Memory(), Primes(primes), dimension
        self.summands, self.integrands, self.constant = [], len(integrands), most == 0
        self.starts = self.memory.ints(self.integrands + 1)
        for i in range(self.integrands):
            self.summands += [Summand(self.primes, *each) for each in integrands[i]]
            self.starts[i + 1] = len(self.summands)
        self.summand_at = <void **>self.memory.take(len(self.summands) * sizeof(void *))
        for i in range(len(self.summands)):
            self.summand_at[i] = <void *>self.summands[i]
        self.tops = vectors(self.memory, self.primes.banks * self.integrands)
        self.bottoms = self.primes.table(self.memory, [1] * self.integrands)
        self.values = vectors(self.memory, (most + 1) * (dimension + 1))

    @cython.final
    cdef inline void add(self, int integrand, int bank, vec top, vec bottom) noexcept nogil:
        cdef Ring *ring = self.primes.rings + bank
        cdef Py_ssize_t at = <Py_ssize_t>bank * self.integrands + integrand
        self.tops[at] = mul(self.tops[at], bottom, ring) + mul(self.bottoms[at], top, ring)
        self.bottoms[at] = mul(self.bottoms[at], bottom, ring)

    def collect(self):
        """Each integrand's sum since the last call."""
        cdef int k, n = self.integrands
        totals = []
        for k in range(n):
            totals += self.primes.quotients(self.tops + k, 1, self.bottoms + k, n)
            self.primes.load(self.tops + k, n, 0)
            self.primes.load(self.bottoms + k, n, 1)
        return totals


@cython.final
cdef class SimplexIntegrator(Integrator):
    """A point (q, p) is kept as 1 / q and, unless the integrand is constant, p / q."""

    cdef vec *points
    cdef Py_ssize_t point_count
    cdef int point_length

    def __init__(self, primes, int dimension, integrands, points):
        super().__init__(primes, dimension, integrands)
        length = 1 if self.constant else dimension + 1
        self.point_count, self.point_length = len(points), length
        self.points = self.primes.table(self.memory, [x for p in points for x in p[:length]])
        cdef vec *products = vectors(self.memory, self.point_count + 1)
        with DefaultRounding():
            for bank in range(self.primes.banks):
                self.divide_points(bank, products)

    cdef int divide_points(self, int bank, vec *products) except -1:
        """By Montgomery's trick, one inverse serves all the denominators."""
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *point
        cdef vec rest, unit
        cdef int i, k
        products[0] = splat(1)
        for i in range(self.point_count):
            products[i + 1] = mul(products[i], self.point(bank, i)[0], ring)
        self.primes.invert(&rest, products + self.point_count, bank)
        for i in reversed(range(self.point_count)):
            point = self.point(bank, i)
            unit, rest = mul(rest, products[i], ring), mul(rest, point[0], ring)
            point[0] = unit
            for k in range(1, self.point_length):
                point[k] = mul(point[k], unit, ring)
        return 0

    cdef inline vec *point(self, int bank, int number) noexcept nogil:
        return self.points + (bank * self.point_count + number) * self.point_length

    cdef vec on_simplex(self, Summand summand, int bank, const int *corners) noexcept nogil:
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *form
        cdef int i, k, d = self.dimension
        if summand.variables == 0:
            return summand.weights[bank]
        summand.restart()
        for i in range(d + 1):
            for k in range(summand.variables):
                form = summand.form(bank, k, d + 1)
                self.values[k] = form[0] + inner(form + 1, self.point(bank, corners[i]) + 1, 1, d,
                                                 ring)
            summand.divide(self.values, ring)
        return summand.paired(bank, 0, summand.degree)

    cdef void add_simplex(self, int bank, const int *corners, vec det) noexcept nogil:
        cdef Ring *ring = self.primes.rings + bank
        cdef vec *tops = self.tops + <Py_ssize_t>bank * self.integrands
        cdef vec total, term
        cdef int i, k
        for i in range(self.dimension + 1):
            self.values[i] = self.point(bank, corners[i])[0]
        det = mul(det, product_of(self.values, self.dimension + 1, ring), ring)
        for k in range(self.integrands):
            total = splat(0)
            for i in range(self.starts[k], self.starts[k + 1]):
                term = self.on_simplex(<Summand>self.summand_at[i], bank, corners)
                total = tally(total, term, i, ring)
            tops[k] = centred(tops[k] + mul(centred(total, ring), det, ring), ring)

    cdef int visit(self, Walk walk) except -1 nogil:
        cdef int bank
        for bank in range(self.primes.banks):
            self.add_simplex(bank, walk.tight_row + 1, splat(walk.denominator))
        return 0

    def add_listed(self, bytes listed, list dets):
        """The bytes are C ints: the numbers of each simplex's points."""
        cdef const int *corners = <const int *><const char *>listed
        cdef Py_ssize_t i, count = len(dets), size = self.dimension + 1
        cdef Memory memory = Memory()
        cdef vec *residues = vectors(memory, self.primes.banks * count)
        cdef int bank
        if len(listed) != count * size * <Py_ssize_t>sizeof(int):
            raise ValueError("simplices and determinants differ in number")
        for i in range(count):
            if dets[i] < LIMIT:
                for bank in range(self.primes.banks):
                    residues[bank * count + i] = splat(dets[i])
            else:
                self.primes.load(residues + i, count, dets[i])
        with DefaultRounding(), nogil:
            for bank in range(self.primes.banks):
                for i in range(count):
                    self.add_simplex(bank, corners + i * size, residues[bank * count + i])


@cython.final
cdef class ConeIntegrator(Integrator):
    """The rays are the tableau's columns. The vertex is the sum of each ray times the `offsets`
    entry of its tight row, over the determinant.
    """

    cdef readonly Denominators denominators
    cdef LinearForm generic
    cdef vec *offsets
    # For the current cone and bank:
    cdef vec *steps  # the offsets of the tight rows
    cdef vec *slopes  # the generic form on the rays, and then the determinant
    cdef vec *inverses  # of those
    cdef vec *det_power  # the determinant to the power d
    cdef vec *line  # scratch for a form on the rays
    cdef vec *poles  # scratch for two series in e

    def __init__(self, primes, int dimension, integrands, generic, offsets):
        super().__init__(primes, dimension, integrands)
        self.denominators = Denominators()
        self.generic = LinearForm(self.primes, generic)
        self.offsets = self.primes.table(self.memory, offsets)
        self.steps, self.line = vectors(self.memory, dimension), vectors(self.memory, dimension)
        self.slopes = vectors(self.memory, dimension + 1)
        self.inverses, self.det_power = vectors(self.memory, dimension + 1), vectors(self.memory, 1)
        self.poles = vectors(self.memory, 2 * dimension + 2)

    cdef int visit(self, Walk walk) except -1 nogil:
        cdef int bank, j, d = self.dimension
        for bank in range(self.primes.banks):
            for j in range(d):
                self.steps[j] = self.offsets[bank * walk.constraints + walk.tight_row[1 + j]]
            self.generic.on_columns(bank, walk.unit_line(0) + 1, walk.width, walk.largest,
                                    self.slopes)
            self.slopes[d] = splat(walk.denominator)
            self.add_cone(walk, bank)
        return self.denominators.visit(walk)

    cdef void add_cone(self, Walk walk, int bank) noexcept nogil:
        cdef Ring *ring = self.primes.rings + bank
        cdef int i, k, d = self.dimension
        cdef vec height = inner(self.slopes, self.steps, 1, d, ring), total = splat(0), term
        cdef vec bottom = product_of(self.slopes, d + 1, ring) * splat(-1 if d & 1 else 1)
        if self.constant and self.integrands == 1:  # Lawrence's formula
            for i in range(self.starts[1]):
                total = tally(total, (<Summand>self.summand_at[i]).weights[bank], i, ring)
            self.add(0, bank, mul(centred(total, ring), power_of(height, d, ring), ring), bottom)
            return
        invert_all(self.inverses, self.slopes, d + 1, ring)
        height = mul(height, self.inverses[d], ring)
        self.det_power[0] = power_of(self.slopes[d], d, ring)
        for k in range(self.integrands):
            total = splat(0)
            for i in range(self.starts[k], self.starts[k + 1]):
                if (<Summand>self.summand_at[i]).variables == 1:
                    self.add_powers(k, <Summand>self.summand_at[i], walk, bank, height)
                else:
                    term = self.polynomial(<Summand>self.summand_at[i], walk, bank, height)
                    total = centred(total + term, ring)
            self.add(k, bank, mul(total, self.det_power[0], ring), bottom)

    cdef vec read_form(self, const vec *form, Walk walk, const Ring *ring) noexcept nogil:
        """Put an affine form's values on the rays in `line`, and return that at the vertex."""
        cdef int j, d = self.dimension
        for j in range(d):
            self.line[j] = combination(walk.unit_line(0) + 1 + j, walk.width, form + 1, d, ring)
        return form[0] + mul(inner(self.line, self.steps, 1, d, ring), self.inverses[d], ring)

    cdef vec polynomial(self, Summand summand, Walk walk, int bank, vec height) noexcept nogil:
        cdef Ring *ring = self.primes.rings + bank
        cdef int j, k, d = self.dimension, n = summand.variables
        cdef vec *factor = self.values + d * n
        cdef vec total = splat(0)
        factor[0] = height
        for k in range(n):
            factor[1 + k] = self.read_form(summand.form(bank, k, d + 1), walk, ring)
            for j in range(d):
                self.values[j * n + k] = mul(-self.line[j], self.inverses[j], ring)
        summand.restart()
        for j in range(d):
            summand.divide(self.values + j * n, ring)
        for k in range(1 - d, summand.degree + 1):
            summand.multiply(factor, ring)
            if k >= 0:
                total = centred(total + summand.paired(bank, k, k), ring)
        return total

    cdef void add_powers(self, int integrand, Summand summand, Walk walk, int bank,
                         vec height) noexcept nogil:
        """A value that is 0 in a whole bank counts as a pole there, which is right modulo each
        of its primes. One that is 0 in only some lanes spoils their denominators, and is noticed.
        """
        cdef Ring *ring = self.primes.rings + bank
        cdef int i, j, k, order = 0, d = self.dimension
        cdef vec value = self.read_form(summand.form(bank, 0, d + 1), walk, ring)
        cdef vec bottom = self.slopes[d], total = splat(0), term, lower
        cdef vec *series = self.poles
        cdef vec *weights
        for j in range(d):
            if vanishes(self.line[j]):
                order, bottom = order + 1, mul(bottom, -self.slopes[j], ring)
            else:
                bottom = mul(bottom, -self.line[j], ring)
        self.expand_poles(order, bank)
        for i in range(summand.power_count):
            weights = summand.binomials + (bank * summand.power_count + i) * (d + 1)
            term, lower = splat(0), splat(1)
            for k in range(order + 1):  # Horner's rule in the value, and powers of the height
                term = mul(term, value, ring) + mul(mul(weights[k], series[order - k], ring), lower,
                                                    ring)
                lower = mul(lower, height, ring)
            term = mul(term, power_of(value, summand.exponents[i] - order, ring), ring)
            total = tally(total, term, i, ring)
        self.add(integrand, bank, mul(centred(total, ring), self.det_power[0], ring), bottom)

    cdef void expand_poles(self, int order, int bank) noexcept nogil:
        """The series of 1 / prod(1 + e slope / line), over the rays where the line is not 0."""
        cdef Ring *ring = self.primes.rings + bank
        cdef int j, k, d = self.dimension
        cdef vec *series = self.poles
        cdef vec *divisors = self.poles + d + 1
        cdef vec ratio
        memset(series, 0, (order + 1) * sizeof(vec))
        series[0] = splat(1)
        if order == 0:
            return
        for j in range(d):
            divisors[j] = splat(1) if vanishes(self.line[j]) else self.line[j]
        invert_all(self.values, divisors, d, ring)
        for j in range(d):
            if not vanishes(self.line[j]):
                ratio = mul(self.slopes[j], self.values[j], ring)
                for k in range(1, order + 1):
                    series[k] = centred(series[k] - mul(ratio, series[k - 1], ring), ring)
