# Lasserre's recursion: d vol(P) is the sum of b vol(F) / |a| over the rows b + ... + a x >= 0,
# where F is the row's facet without the coordinate x. A row through the origin adds nothing, nor
# does one that is no facet. Volumes here are d! times the true ones, and so often whole.
# Uses: integers.pxi (Integer), basics.pxi (Ratio), memo.pxi (Memo, Key),
# systems.pxi (Systems, Level, System, Row)

cdef struct Measure:  # of a level
    Ratio whole, component
    Key key  # of that component


@cython.final
@cython.no_gc
cdef class Lasserre(Systems):
    """Each component is measured by itself, and remembered by its rows.

    A path names a pyramid. Each of its steps is a facet of a level's largest component, times the
    other components.
    """

    cdef Memo memo
    cdef Measure *measures
    cdef Ratio spare
    cdef int64_t budget
    cdef public int64_t measured  # components whose volume was not remembered
    cdef readonly int highest  # the greatest dimension of one

    def __init__(self, widths, rows, Memo memo):
        super().__init__(widths, rows)
        self.memo = memo
        self.measures = <Measure *>self.memory.take((self.dimension + 1) * sizeof(Measure))

    def __dealloc__(self):
        cdef int k
        for k in range(0 if self.measures == NULL else self.dimension + 1):
            clear_ratio(&self.measures[k].whole)
            clear_ratio(&self.measures[k].component)
            free(self.measures[k].key.words.data)
        clear_ratio(&self.spare)

    def volume(self, path, int64_t budget):
        """The signed volume of the pyramid that a path names, or None if the budget is spent."""
        cdef int depth = len(path)
        cdef bint finished
        top, bottom = self.follow(path)
        self.budget = self.work + budget
        with nogil:
            finished = self.measure(depth)
        if not finished:
            return None
        top *= int_object(self.measures[depth].whole.top)
        bottom *= int_object(self.measures[depth].whole.bottom)
        return top, bottom * factorial(self.dimension - depth)

    def opposite_facets(self, path):
        """The steps that can follow a path."""
        cdef Level *level = self.levels + len(path)
        cdef System *part
        self.follow(path)
        part = self.largest_component(level)
        return [i for i in range(part.row_count + part.dimension) if self.counts(level, part, i)]

    cdef System *largest_component(self, Level *level) except NULL:
        """Of a level that is about to be narrowed, as a whole."""
        cdef System *largest = level.components
        cdef int i
        if level.flat or level.component_count == 0:
            raise ValueError("no such path")
        for i in range(level.component_count):
            if level.components[i].dimension > largest.dimension:
                largest = level.components + i
        self.find_implied(level, largest)
        return largest

    cdef tuple follow(self, path):
        """Make the levels that a path names. Return the pyramid's volume over that of the last."""
        cdef Level *level = self.levels
        cdef System *part
        cdef Term spare
        cdef Row row
        cdef int facet
        top = bottom = 1
        for facet in path:
            part = self.largest_component(level)
            if not 0 <= facet < part.row_count + part.dimension:
                raise ValueError("no such path")
            row = self.facet_row(level, part, facet, &spare)
            top *= int_object(row.constant)
            bottom *= abs(int_object(row.terms[row.length - 1].coefficient)) * part.dimension
            self.narrow(level, &level.whole, &row)
            level += 1
        return top, bottom

    cdef inline bint counts(self, const Level *level, const System *part, int facet) noexcept nogil:
        """Whether the facet may add to the volume."""
        if facet < part.row_count:
            return part.rows[facet].constant.word != 0
        return not level.implied[part.variables[facet - part.row_count]] & UPPER

    cdef int measure(self, int depth) except -1 nogil:
        """Multiply the volumes of a level's components. False if the budget is spent."""
        cdef Level *level = self.levels + depth
        cdef Ratio *total = &self.measures[depth].whole
        cdef Ratio *factor = &self.measures[depth].component
        cdef System *part
        cdef int i, done = 0
        int_set(&total.top, not level.flat)
        int_set(&total.bottom, 1)
        for i in range(level.component_count):
            if total.top.word == 0:
                break
            part = level.components + i
            if part.row_count == 0:
                int_copy(&factor.top, level.widths[part.variables[0]])
                int_set(&factor.bottom, 1)
            elif not self.measure_component(depth, part):
                return False
            self.multiply(total, factor, done, part.dimension)
            done += part.dimension
        return True

    cdef int multiply(self, Ratio *total, const Ratio *factor, int p, int q) except -1 nogil:
        """For normalized volumes of dimensions p and q, which brings in C(p + q, p)."""
        cdef Integer *binomial = self.scratch.at
        cdef int k
        int_set(binomial, 1)
        for k in range(min(p, q)):
            int_cross(binomial, binomial[0], small(p + q - k), small(0), small(0), small(k + 1))
        int_multiply(binomial, binomial[0], factor.top)
        self.work += 20 + 3 * min(p, q) + 2 * product_work(total.top, binomial[0])
        int_multiply(&total.top, total.top, binomial[0])
        return int_multiply(&total.bottom, total.bottom, factor.bottom)

    cdef int measure_component(self, int depth, const System *part) except -1 nogil:
        cdef Measure *own = self.measures + depth
        self.describe(&own.key, self.levels + depth, part)
        if self.memo.recall(&own.key, &own.component.top, &own.component.bottom, self.scratch.at):
            return True
        if not self.measure_by_facets(depth, part):
            return False
        self.memo.store(&own.key, own.component.top, own.component.bottom, small(0))
        self.measured, self.highest = self.measured + 1, max(self.highest, part.dimension)
        self.work += 300
        return True

    cdef int measure_by_facets(self, int depth, const System *part) except -1 nogil:
        cdef Level *level = self.levels + depth
        cdef Ratio *total = &self.measures[depth].component
        cdef Ratio *base = &self.measures[depth + 1].whole
        cdef Integer pivot
        cdef Term spare
        cdef Row row
        cdef int facet
        self.find_implied(level, part)
        int_set(&total.top, 0)
        int_set(&total.bottom, 1)
        for facet in range(part.row_count + part.dimension):
            if not self.counts(level, part, facet):
                continue
            if self.work > self.budget:
                return False
            row = self.facet_row(level, part, facet, &spare)
            self.narrow(level, part, &row)
            if not self.measure(depth + 1):
                return False
            if base.top.word:
                pivot = row.terms[row.length - 1].coefficient
                int_multiply(&base.top, base.top, row.constant)
                int_multiply(&base.bottom, base.bottom, pivot)
                if int_sign(pivot) < 0:
                    int_negate(&base.bottom)
                self.work += 20 + 5 * product_work(total.bottom, base.bottom)
                add_ratio(total, base.top, base.bottom, &self.spare)
        self.cancel(total)
        return True

    cdef int cancel(self, Ratio *x) except -1 nogil:
        cdef Integer *common = self.scratch.at
        if x.bottom.word == 1:
            return 0
        self.work += 100 + 10 * product_work(x.top, x.bottom)
        int_gcd(common, x.top, x.bottom)
        int_divide_exactly(&x.top, x.top, common[0])
        return int_divide_exactly(&x.bottom, x.bottom, common[0])

    cdef int describe(self, Key *key, const Level *level, const System *part) except -1 nogil:
        """The whole component, with its variables numbered from 0. Most terms take one byte."""
        cdef const Row *row
        cdef Integer a
        cdef int i, k, place, before, first = 0
        begin(key, BY_ROWS)
        append(key, part.dimension)
        append(key, part.row_count)
        for k in range(part.dimension):
            self.labels[part.variables[k]] = k
            append_integer(key, level.widths[part.variables[k]])
        for i in range(part.row_count):
            row, before = part.rows + i, first
            append(key, row.length << 1 | (row.constant.word != 0))
            if row.constant.word:
                append_integer(key, row.constant)
            for k in range(row.length):  # each place is told from one that is not greater
                a, place = row.terms[k].coefficient, self.labels[row.terms[k].variable]
                append(key, <uint64_t>(place - before) * 3 + (a.word == 1) + 2 * (a.word == -1))
                if a.word != 1 and a.word != -1:
                    append_integer(key, a)
                before = place
            first = self.labels[row.terms[0].variable]
        self.work += 150 + 3 * key.length
        return seal(key)
