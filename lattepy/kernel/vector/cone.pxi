# A simplicial cone in its own coordinates; see cones/cone.py for the mathematics.
#
# A corner holds the bound v for X >= v, and v + 1/2 for X > v. The residues are those
# of a multiple `scale` of the generic form, which spares every division: the point X
# has the scaled value offset + sum X_i residues[i].
# Uses: memory.pxi (Memory), words.pxi (vec and its arithmetic), residues.pxi (Primes, Ring and its
# arithmetic), parallelepiped.pxi (Parallelepiped)

cdef enum:  # where a bank's other residues follow those of the coordinates
    NEW_RAY, SCALE, SLOPE, OFFSETS


cdef struct Cone:
    bint dual
    int sign
    int depth
    double index
    int64_t period, first  # the corners belong to the dilations first, first + 1, ...
    int corner_count
    int64_t first_block, last_block  # a part of the parallelepiped, if last_block > 0
    double *lattice
    double *corners
    vec *residues
    double *exact  # the exact forms, one a row: origin + sum X_i row[i] / index
    int128 *origins
    double *splitter  # the new generator's coordinates, once chosen
    double *added  # its bounds (dual) or exact values (primal)
    Cone *below  # storage for one child at a time


cdef inline double rounded_corner(int128 numerator, double denominator, bint strict) noexcept nogil:
    """The corner for a rational bound, whose magnitude must be below 2^51."""
    cdef int128 whole = floor_quotient(numerator, denominator)
    if whole * <int64_t>denominator != numerator:
        return <int64_t>whole + 1
    return <int64_t>whole + 0.5 * strict


cdef inline bint is_strict(double corner) noexcept nogil:
    return corner != floor(corner)


cdef inline bint ceiling_of_cross(double a, double b, double c, double d, double index,
                                  double *result) noexcept nogil:
    """Round (a b - c d) / index up, all four being at most the index. True if it was exact."""
    cdef double quotient
    if index < HALF_WORD:  # the products are words, so their quotient rounds safely
        quotient = (a * b - c * d) / index
        result[0] = ceil(quotient)
        return result[0] == quotient
    quotient = rounded_corner(product(a, b) - product(c, d), index, True)
    result[0] = floor(quotient)
    return is_strict(quotient)


@cython.final
cdef class ConeSpace:
    """The shape that all cones of a computation share, and the operations on them.

    An argument named `spare` is a row that the operation may overwrite.
    """

    cdef Memory memory
    cdef Primes primes
    cdef int dimension, width, capacity, exact_count, span

    def __init__(self, int dimension, primes, int capacity, int exact_count):
        self.memory = Memory()
        self.primes = Primes(primes)
        self.dimension, self.width = dimension, padded(dimension)
        self.capacity, self.exact_count = capacity, exact_count
        self.span = dimension + OFFSETS + capacity

    cdef Cone *allocate(self) except NULL:
        cdef Cone *cone = <Cone *>self.memory.take(sizeof(Cone))
        cone.lattice = self.memory.doubles(self.dimension * self.width)
        cone.corners = self.memory.doubles(self.capacity * self.width)
        cone.residues = vectors(self.memory, self.primes.banks * self.span)
        cone.exact = self.memory.doubles(self.exact_count * self.width)
        cone.origins = <int128 *>self.memory.take(self.exact_count * sizeof(int128))
        cone.splitter = self.memory.doubles(self.width)
        cone.added = self.memory.doubles(max(self.capacity, self.exact_count))
        return cone

    cdef inline Cone *inherit(self, Cone *cone, double index) except NULL nogil:
        cdef Cone *child = cone.below
        cdef int t
        if child == NULL:
            with gil:
                child = cone.below = self.allocate()
        child.dual, child.sign, child.depth, child.index = cone.dual, cone.sign, cone.depth, index
        child.period, child.first, child.corner_count = cone.period, cone.first, cone.corner_count
        for t in range(self.exact_count):
            child.origins[t] = cone.origins[t]
        return child

    cdef inline void rescale(self, Cone *cone, Cone *child, double factor) noexcept nogil:
        cdef int bank, i, start
        for bank in range(self.primes.banks):
            start = bank * self.span + self.dimension
            for i in range(start + SCALE, start + OFFSETS + cone.corner_count):
                child.residues[i] = times(cone.residues[i], factor, self.primes.rings + bank)

    cdef void translate(self, Cone *cone, const double *steps, double *spare) noexcept nogil:
        """Move the origin by lattice vectors until 0 <= corner_i < steps_i (NULL: the index).

        An exact origin moves by less than 2^110 each time, and a path has under 2^10 cones.
        """
        cdef double *translation = spare
        cdef double *corner
        cdef vec *residues
        cdef vec moved
        cdef double step
        cdef int r, i, bank, d = self.dimension
        for r in range(cone.corner_count):
            corner = cone.corners + r * self.width
            for i in range(d):
                step = cone.index if steps == NULL else steps[i]
                translation[i] = floor(corner[i] / step) * step
                corner[i] -= translation[i]
            for bank in range(self.primes.banks):
                residues = cone.residues + bank * self.span
                moved = combination(translation, 1, residues, d, self.primes.rings + bank)
                residues[d + OFFSETS + r] = centred(residues[d + OFFSETS + r] + moved,
                                                    self.primes.rings + bank)
            for i in range(self.exact_count):  # exact forms go with a single corner
                cone.origins[i] += floor_quotient(
                    wide_dot(translation, cone.exact + i * self.width, d), cone.index)

    cdef bint prepare_split(self, Cone *cone, double *spare) noexcept nogil:
        """Work out what the children share. False means that it does not fit in words."""
        cdef double *a = cone.splitter
        cdef double *corner
        cdef vec *residues
        cdef int128 total
        cdef int r, i, bank, side, d = self.dimension
        self.translate(cone, NULL, spare)
        if cone.dual:
            for r in range(cone.corner_count):
                corner, total, side = cone.corners + r * self.width, 0, 0
                for i in range(d):
                    total += product(a[i], floor(corner[i]))
                    if side == 0 and is_strict(corner[i]):
                        side = (a[i] > 0) - (a[i] < 0)
                if not is_word(floor_quotient(total, cone.index)):
                    return False
                cone.added[r] = rounded_corner(total, cone.index, side > 0)
            return True
        for i in range(self.exact_count):
            total = floor_quotient(wide_dot(a, cone.exact + i * self.width, d), cone.index)
            if not is_word(total):
                return False
            cone.added[i] = <int64_t>total
        for bank in range(self.primes.banks):
            residues = cone.residues + bank * self.span
            residues[d + NEW_RAY] = combination(a, 1, residues, d, self.primes.rings + bank)
        return True

    cdef inline void pivot_rows(self, Cone *cone, int j, const double *rows, double *result,
                                int count, double *spare) noexcept nogil:
        """Rewrite vectors in child j's coordinates. As |a_i| <= D/2, no entry grows."""
        cdef double *a = spare
        cdef double a_j = cone.splitter[j], scale = (1 if a_j > 0 else -1) / cone.index
        cdef int k, i, width = self.width
        copy_row(a, cone.splitter, width)
        a[j] -= cone.index
        for k from 0 <= k < count * width by width:
            for i from 0 <= i < width by LANES:
                at(result + k + i)[0] = pivoted(at(rows + k + i)[0], rows[k + j],
                                                at(a + i)[0], a_j, scale)

    cdef inline void fill_dual_child(self, Cone *cone, int j, Cone *child,
                                     double *spare) noexcept nogil:
        cdef double *a = cone.splitter
        cdef Ring *ring
        cdef vec *old
        cdef vec *new
        cdef int i, bank
        copy_row(child.corners, cone.corners, cone.corner_count * self.width)
        for i in range(cone.corner_count):
            child.corners[i * self.width + j] = cone.added[i]
        if self.exact_count:
            self.pivot_rows(cone, j, cone.exact, child.exact, self.exact_count, spare)
        for bank in range(self.primes.banks):
            ring = self.primes.rings + bank
            old, new = cone.residues + bank * self.span, child.residues + bank * self.span
            for i in range(self.dimension):
                new[i] = times(old[i], a[j], ring) - times(old[j], a[i], ring)
            new[j] = times(old[j], cone.index, ring)
        self.rescale(cone, child, a[j])

    cdef inline void fill_primal_child(self, Cone *cone, int j, Cone *child) noexcept nogil:
        cdef double *a = cone.splitter
        cdef double *corner
        cdef double *result
        cdef vec *old
        cdef vec *new
        cdef double s = 1 if a[j] > 0 else -1
        cdef bint tie
        cdef int r, i, bank
        for r in range(cone.corner_count):
            corner, result = cone.corners + r * self.width, child.corners + r * self.width
            for i in range(self.dimension):
                tie = ceiling_of_cross(floor(corner[i]), child.index, s * a[i], floor(corner[j]),
                                       cone.index, result + i)
                if tie and (is_strict(corner[i]) if i < j or a[i] == 0
                            else is_strict(corner[j]) != (s * a[i] > 0)):
                    result[i] += 0.5
            result[j] = s * floor(corner[j]) + 0.5 * (is_strict(corner[j]) != (s < 0))
        copy_row(child.exact, cone.exact, self.exact_count * self.width)
        for i in range(self.exact_count):
            child.exact[i * self.width + j] = cone.added[i]
        for bank in range(self.primes.banks):
            old, new = cone.residues + bank * self.span, child.residues + bank * self.span
            for i in range(self.dimension):
                new[i] = times(old[i], cone.index, self.primes.rings + bank)
            new[j] = old[self.dimension + NEW_RAY]
        self.rescale(cone, child, child.index)

    cdef Cone *child(self, Cone *cone, int j, double *spare) except NULL nogil:
        """The cone with the splitter in place of generator j. Index 1 needs no lattice."""
        cdef Cone *child = self.inherit(cone, fabs(cone.splitter[j]))
        child.depth += 1
        if cone.splitter[j] < 0:
            child.sign = -child.sign
        if child.index > 1:
            self.pivot_rows(cone, j, cone.lattice, child.lattice, self.dimension, spare)
        if cone.dual:
            self.fill_dual_child(cone, j, child, spare)
        else:
            self.fill_primal_child(cone, j, child)
        return child

    cdef double polar_index(self, Cone *cone, double at_most, double *steps) noexcept nogil:
        """The index of the polar cone, exact if it is a word; infinity if far above `at_most`.

        Unless it is infinite, `steps` receives the polar steps of cones/cone.py.
        """
        cdef double common, estimate = 1 / cone.index
        cdef int128 total = 1
        cdef int i, k
        for i in range(self.dimension):
            common = cone.index
            for k in range(self.dimension):
                common = gcd(cone.lattice[k * self.width + i], common)
                if common == 1:
                    break
            steps[i] = cone.index / common
            estimate *= steps[i]
            if estimate > 1.01 * at_most:
                return INFINITY
        if estimate > 2 * LIMIT:
            return estimate
        for i in range(self.dimension):  # the product stays below 2^98
            total *= <int64_t>steps[i]
        return <int64_t>floor_quotient(total, cone.index)

    cdef int polarize(self, Cone *cone, double index, const double *k, Parallelepiped group,
                      double *spare) except -1 nogil:
        """Describe the cone from its other side in `cone.below`; return whether that fits.

        The polar cone has this index, and the steps k.
        """
        cdef Cone *polar = self.inherit(cone, index)
        cdef double *row
        cdef double corner
        cdef int128 value
        cdef int r, i, d = self.dimension
        self.translate(cone, k if cone.dual else NULL, spare)
        polar.dual = not cone.dual
        for r in range(self.exact_count):
            polar.origins[r] = cone.origins[r]
            row = cone.exact + r * self.width
            for i in range(d):
                value = (floor_quotient(product(row[i], k[i]), cone.index) if cone.dual
                         else floor_quotient(product(row[i], index), k[i]))
                if not is_word(value):
                    return False
                polar.exact[r * self.width + i] = <int64_t>value
        for r from 0 <= r < cone.corner_count * self.width by self.width:
            for i in range(d):
                corner = cone.corners[r + i]
                polar.corners[r + i] = rounded_corner(
                    product(floor(corner), index if cone.dual else k[i]),
                    k[i] if cone.dual else cone.index, is_strict(corner))
        for r in range(self.primes.banks):
            for i in range(d):
                polar.residues[r * self.span + i] = times(
                    cone.residues[r * self.span + i], k[i] if cone.dual else cone.index / k[i],
                    self.primes.rings + r)
        self.rescale(cone, polar, index if cone.dual else 1)
        group.triangularize(cone.lattice, cone.index)
        for r in range(d):
            row = polar.lattice + r * self.width
            group.annihilator(r, row)
            for i in range(r + 1):
                if row[i] != 0:  # an integer of at most the new index, so rounding finds it
                    row[i] = rint(row[i] / k[i] * index)
        return True

    cdef int load(self, Cone *cone, source) except -1:
        """Read a cones.cone.Cone, or raise WordOverflow."""
        cdef int i, r, d = self.dimension
        cone.dual, cone.sign, index, lattice, apexes, forms, family, cone.depth, part = source
        cone.period, cone.first, slope = family
        cone.first_block, cone.last_block = part
        cone.index, cone.corner_count = word(index), len(apexes)
        if (cone.corner_count > self.capacity or any(len(row) != d for row in lattice)
                or len(forms) != self.exact_count + (self.primes.count > 0)):
            raise ValueError("the cone belongs to another computation")
        for i in range(d):
            load_words(cone.lattice + i * self.width, lattice[i])
        for r, (bounds, denominator, strict) in enumerate(apexes):
            if denominator != 1:
                raise WordOverflow
            for i in range(d):
                cone.corners[r * self.width + i] = word(bounds[i]) + 0.5 * <bint>strict[i]
        for r in range(self.exact_count):
            values, origins, _ = forms[r]
            load_words(cone.exact + r * self.width, values[:d])
            cone.origins[r] = machine_integer(origins[0])
        if self.primes.count:
            values, origins, _ = forms[self.exact_count]
            for i in range(d):
                self.primes.load(cone.residues + i, self.span, values[i])
            for i, value in enumerate([1, slope, *origins[:cone.corner_count]]):
                self.primes.load(cone.residues + d + SCALE + i, self.span, value * index)
        return 0

    cdef tuple export(self, Cone *cone):
        """The fields of a cones.cone.Cone."""
        cdef double *row
        cdef int i, r, d = self.dimension
        index, slope = <int64_t>cone.index, 0
        lattice = [integers(cone.lattice + r * self.width, d) if cone.index > 1
                   else [int(i == r) for i in range(d)] for r in range(d)]
        apexes = []
        for r in range(cone.corner_count):
            row = cone.corners + r * self.width
            apexes.append(([<int64_t>floor(row[i]) for i in range(d)], 1,
                           [is_strict(row[i]) for i in range(d)]))
        forms = [(integers(cone.exact + r * self.width, d), [from_int128(cone.origins[r])], 0)
                 for r in range(self.exact_count)]
        if self.primes.count:
            modulus = self.primes.modulus
            plain = self.primes.quotients(cone.residues, d + OFFSETS + cone.corner_count,
                                          cone.residues + d + SCALE, self.span)
            forms.append(([x * index % modulus for x in plain[:d]], plain[d + OFFSETS:], modulus))
            slope = plain[d + SLOPE]
        return (cone.dual, cone.sign, index, lattice, apexes, forms,
                (cone.period, cone.first, slope), cone.depth, (cone.first_block, cone.last_block))
