# The split of a cone whose index is no word. Its numbers are Python's integers, and doubles that
# hold their leading bits make the choices. See `children` in cones/decomposition.py.
# Uses: rounding.pxi (DefaultRounding), words.pxi (vec and its arithmetic), residues.pxi (Ring,
# ring_modulo, centred), lll.pxi (Reducer), splitting.pxi (SHORT_ROWS, USUAL_GROWTH)

cdef enum:
    LEADING_BITS = 40
    SETTLED = 1024  # a transformation with smaller entries did not use up the leading bits


cdef int most_bits(list rows) except -1:
    cdef int bits = 0
    for row in rows:
        for x in row:
            bits = max(bits, <int>x.bit_length())
    return bits


cdef object exact_dot(x, y):
    total = 0
    for i in range(len(x)):
        total += x[i] * y[i]
    return total


cdef list exact_pivot(x, list a, int j):
    """x in the coordinates of child j, times the parent's index and the sign of a_j."""
    return [x[i] * a[j] - a[i] * x[j] for i in range(len(a))]


@cython.final
cdef class WideSplitter:
    """Cones come and go as the fields of a rounded cones.cone.Cone."""

    cdef Reducer reducer
    cdef int dimension, width
    cdef double *rows  # each is followed by its row of the transformation

    def __init__(self, int dimension):
        self.dimension, self.width = dimension, padded(dimension)
        self.reducer = Reducer(dimension, 2 * self.width)
        self.rows = self.reducer.memory.doubles(2 * dimension * self.width)

    cdef int load(self, list lattice, int excess) except -1:
        cdef int i, k, d = self.dimension
        for k in range(d):
            for i in range(d):
                self.rows[2 * k * self.width + i] = lattice[k][i] >> excess
                self.rows[(2 * k + 1) * self.width + i] = i == k
        return 0

    cdef list reduced(self, list lattice):
        """A reduced basis, found from leading bits as `reduction` in geometry/lll.py finds it."""
        cdef int k, before = 0, bits = most_bits(lattice), d = self.dimension
        cdef double largest = INFINITY
        cdef double *step
        while largest >= SETTLED and bits != before:
            self.load(lattice, max(bits - LEADING_BITS, 0))
            self.reducer.reduce(self.rows)
            columns, lattice, largest = list(zip(*lattice)), [], 0
            for k in range(d):
                step = self.rows + (2 * k + 1) * self.width
                largest, factors = max(largest, largest_entry(step, self.width)), integers(step, d)
                lattice.append([exact_dot(factors, column) for column in columns])
            before, bits = bits, min(bits, most_bits(lattice))
        return lattice

    cdef list splitter(self, list lattice, index):
        """The best of the rows, their sums and their differences, reduced modulo the index."""
        cdef int excess = max(most_bits(lattice) - 500, 0), w = 2 * self.width
        cdef Ring ring = ring_modulo(min(index >> excess, 2**600) + (excess > 0))
        cdef int i, k, n, sign, first = 0, second = 0, factor = 0
        cdef double cost, least_cost = INFINITY
        cdef vec x
        self.load(lattice, excess)
        for k in range(self.dimension):
            for n in range(2 * k + 1 if k < SHORT_ROWS else 1):
                cost, sign = 0, (n > 0) - 2 * (n & 1)
                for i from 0 <= i < self.width by LANES:
                    x = muladd(splat(sign), at(self.rows + max(n - 1, 0) // 2 * w + i)[0],
                               at(self.rows + k * w + i)[0])
                    cost += lane_sum(concave_power(magnitude(centred(x, &ring)), USUAL_GROWTH))
                if 0 < cost < least_cost:
                    least_cost, first, second, factor = cost, k, max(n - 1, 0) // 2, sign
        half = index >> 1
        a = [(u + factor * v + half) % index - half
             for u, v in zip(lattice[first], lattice[second])]
        return a if max(a) > 0 else [-u for u in a]

    cdef tuple apex(self, bint dual, apex, list a, int j, index):
        """Child j's rounded apex, and how many of the child's index each bound has lost."""
        cdef int i
        bounds, _, sides = apex
        bounds, strict, det = list(bounds), list(sides), abs(a[j])
        if dual:
            quotient, rest = divmod(-exact_dot(a, bounds), index)
            leading = [a[i] for i in range(len(a)) if sides[i] and a[i]]
            bounds[j], strict[j] = -quotient, not rest and len(leading) > 0 and leading[0] > 0
        else:
            for i, x in enumerate(exact_pivot(bounds, a, j)):
                if i != j:
                    quotient, rest = divmod(-x if a[j] > 0 else x, index)
                    side = sides[i] if i < j or not a[i] else sides[j] != (a[i] * a[j] > 0)
                    bounds[i], strict[i] = -quotient, side and not rest
            bounds[j], strict[j] = bounds[j] if a[j] > 0 else -bounds[j], sides[j] != (a[j] < 0)
        return ([x % det for x in bounds], 1, strict), [x // det for x in bounds]

    cdef tuple form(self, bint dual, form, unit, list a, int j, index, list translations):
        """Child j's form. If that has a modulus, `unit` is the inverse of the index."""
        values, origins, modulus = form
        if dual:
            x = exact_pivot(values, a, j)
            x[j] = values[j] * index
            x = x if a[j] > 0 else [-u for u in x]
        else:
            x = [u * index for u in values]
            x[j] = exact_dot(values, a)
        values = [u * unit % modulus for u in x] if modulus else [u // index for u in x]
        origins = [u + exact_dot(values, steps) for u, steps in zip(origins, translations)]
        return values, [u % modulus for u in origins] if modulus else origins, modulus

    def children(self, cone):
        """The signed cones; none if words are narrowed, or rounding hid every splitting vector."""
        cdef int j
        if LIMIT < 2.0**48:
            return []
        dual, sign, index, lattice, apexes, forms, family, depth, part = cone
        with DefaultRounding():
            lattice = self.reduced(list(lattice))
            a = self.splitter(lattice, index)
        try:
            units = [modulus and pow(index, -1, modulus) for _, _, modulus in forms]
        except ValueError:
            raise NotGeneric("an index vanishes modulo a prime") from None
        result = []
        for j in range(self.dimension):
            if a[j]:
                divisor, rows = index if a[j] > 0 else -index, []
                for row in lattice:
                    rows.append([x // divisor for x in exact_pivot(row, a, j)])
                    rows[-1][j] = row[j] if a[j] > 0 else -row[j]
                placed = [self.apex(dual, apex, a, j, index) for apex in apexes]
                translations = [steps for _, steps in placed]
                result.append((
                    dual, sign if a[j] > 0 else -sign, abs(a[j]), rows,
                    [apex for apex, _ in placed],
                    [self.form(dual, form, unit, a, j, index, translations)
                     for form, unit in zip(forms, units)], family, depth + 1, part))
        return result
