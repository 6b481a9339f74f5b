"""The lattice points in the hull of some vertices, by exact linear programs over the vertices.

The twin is in counting/enumeration/vertices.py.
"""

include "memory.pxi"
include "integers.pxi"
include "records.pxi"
include "search.pxi"
include "exact/pivot.pxi"

from libc.stdint cimport INT64_MAX

from lattepy.errors import WordOverflow

cdef enum:
    COORDINATE_BITS = 60  # so that ranges, and their sums, are small Integers


cdef void *zeroed(size_t size) except NULL nogil:
    return memset(resized(NULL, size), 0, size)


def is_full_polytope(rows):
    """Whether the rows are points (q, p) with q > 0 that lie on no hyperplane."""
    cdef int j, k, width = len(rows[0]), left = width
    cdef Integers numbers = Integers(width * (width + 2) + 1)
    cdef Integer *forms = numbers.at  # the first `left` vanish on the points so far
    cdef Integer *point = forms + width * width
    cdef Integer *values = point + width
    cdef Integer *det = values + width
    for j in range(width):
        forms[j * width + j] = det[0] = small(1)
    for row in rows:
        if row[0] <= 0:
            return False
        for j in range(left and width):
            int_load(point + j, row[j])
        for j in range(left):
            int_dot(values + j, forms + j * width, point, width)
        for j in range(left):
            if values[j].word:
                exchange_row(forms, left, width, det, values, j)
                left -= 1
                for k in range(width):
                    int_copy(forms + j * width + k, forms[left * width + k])
                break
    return left == 0


cdef struct Basis:
    # For the largest sum of weights times costs, over the weights >= 0 that combine the vertices'
    # first `size` entries into a given target. A vertex's cost is `sense` times its next entry.
    # Row i of `inverse`, over `det`, takes a target to the weight of vertex members[i]. The last
    # row takes it to the optimum, and takes each vertex to at least its cost.
    int size, sense
    int *members
    Integer *inverse
    Integer *det


@cython.final
cdef class HullSearch(Search):
    """Branches on the last coordinate first. The ranges are exact, so each has real points.

    Vertices (q, p) and the target (t, y) are stored with their coordinates in that order.
    """

    cdef int dimension, count
    cdef bint interior
    cdef Integers vertices, target, column, scratch
    cdef int64_t radius  # more than any coordinate's magnitude
    cdef Basis *bases
    cdef int128 found
    cdef readonly list widths  # about how many integers each coordinate ranges over

    def __init__(self, vertices, bint interior, bint listing):
        cdef int j, v, d = len(vertices[0]) - 1
        self.dimension, self.count, self.interior = d, len(vertices), interior
        Search.__init__(self, listing)
        self.vertices, self.target = Integers(self.count * (d + 1)), Integers(d + 1)
        self.column, self.scratch = Integers(d + 1), Integers(4)
        self.bases = <Basis *>zeroed(2 * (d + 1) * sizeof(Basis))
        for v, vertex in enumerate(vertices):
            for j in range(d + 1):
                int_load(self.vertex(v) + j, vertex[d + 1 - j if j else 0])
        self.widths = [self.measure(d - j) for j in range(d)]

    def __dealloc__(self):
        cdef Basis *basis
        cdef int b, k
        for b in range(0 if self.bases == NULL else 2 * (self.dimension + 1)):
            basis = self.bases + b
            for k in range(basis.size and (basis.size + 1) * basis.size + 1):
                int_clear(basis.inverse + k)
            free(basis.inverse)
        free(self.bases)

    cdef int64_t measure(self, int j) except -1:
        """The width of a stored coordinate, which the radius is made to cover."""
        cdef Integer *floor = self.scratch.at
        cdef int64_t low = INT64_MAX, high = -INT64_MAX
        cdef int v
        for v in range(self.count):
            int_divide(floor, NULL, self.vertex(v)[j], self.vertex(v)[0])
            if int_bits(floor[0]) > COORDINATE_BITS:
                raise WordOverflow
            low, high = min(low, floor.word), max(high, floor.word)
        self.radius = max(self.radius, 1 - low, high + 1)
        return high - low + 1

    def sort_axes(self):
        """Before any search, put the widest coordinates first. Return their former places."""
        cdef int j, k, v, d = self.dimension
        cdef Integer *x
        axes, widths = list(range(d)), self.widths
        for j in range(1, d):
            for k in range(j, 0, -1):
                if widths[k - 1] >= widths[k]:
                    break
                axes[k - 1], axes[k] = axes[k], axes[k - 1]
                widths[k - 1], widths[k] = widths[k], widths[k - 1]
                for v in range(self.count):
                    x = self.vertex(v) + d - k
                    x[0], x[1] = x[1], x[0]
        return axes

    cdef inline Integer *vertex(self, int v) noexcept nogil:
        return self.vertices.at + <size_t>v * (self.dimension + 1)

    cdef inline int surplus(self, Integer *z, Basis *basis, int v) except -1 nogil:
        """By how much the last row exceeds a vertex's cost."""
        cdef int n = basis.size
        int_dot(z, basis.inverse + n * n, self.vertex(v), n)
        if basis.sense < 0:
            return int_add_product(z, basis.det[0], self.vertex(v)[n])
        return int_cross(z, z[0], small(1), basis.det[0], self.vertex(v)[n], small(1))

    cdef int entering(self, Basis *basis, int row) except -2 nogil:
        """The dual ratio test: the first vertex met in turning about the other members, or -1."""
        cdef Integer *slope = self.scratch.at
        cdef int v, best = -1, n = basis.size
        for v in range(self.count):
            int_dot(slope, basis.inverse + row * n, self.vertex(v), n)
            if int_sign(slope[0]) < 0:
                self.surplus(slope + 1, basis, v)
                if best < 0 or int_compare_products(slope[1], slope[2], slope[3], slope[0]) > 0:
                    best, slope[0], slope[2] = v, slope[2], slope[0]
                    slope[1], slope[3] = slope[3], slope[1]
                    if int_sign(slope[3]) == 0:
                        break
        self.work += (v + 1) * (10 + 2 * n) * limb_count(basis.det[0]) ** 2
        return best

    cdef int pivot(self, Basis *basis, int row, int v) except -1 nogil:
        """Vertex v replaces the member of a row."""
        cdef Integer *column = self.column.at
        cdef int i, n = basis.size
        for i in range(n):
            int_dot(column + i, basis.inverse + i * n, self.vertex(v), n)
        self.surplus(column + n, basis, v)
        basis.members[row] = v
        self.work += 50 + 6 * n * n * limb_count(column[row]) ** 2
        return exchange_row(basis.inverse, n + 1, n, basis.det, column, row)

    cdef int start(self, Basis *basis, int size, int sense) except -1 nogil:
        """Lower a level bound onto the vertices, by turning it about one axis at a time."""
        cdef int i, j, v, numbers = (size + 1) * size + 1
        basis.inverse = <Integer *>zeroed(numbers * sizeof(Integer) + size * sizeof(int))
        basis.size, basis.sense, basis.det = size, sense, basis.inverse + numbers - 1
        basis.members = <int *>(basis.inverse + numbers)
        basis.det[0] = small(1)
        for i in range(size):
            basis.inverse[i * size + i] = small(-1)
        basis.inverse[size * size] = small(self.radius)
        for i in range(size):
            v = self.entering(basis, i)
            if v < 0:  # the vertices span the space, so some lie on the other side
                for j in range(size):
                    int_negate(basis.inverse + i * size + j)
                v = self.entering(basis, i)
            self.pivot(basis, i, v)
        return 0

    cdef int leaving(self, Basis *basis, bint bland) except -2 nogil:
        """The row of the most negative weight or, so as not to cycle, of the first such vertex."""
        cdef Integer *weights = self.column.at
        cdef int i, row = -1, n = basis.size
        for i in range(n):
            int_dot(weights + i, basis.inverse + i * n, self.target.at, n)
            if int_sign(weights[i]) < 0 and (row < 0 or (
                basis.members[i] < basis.members[row] if bland
                else int_compare(weights[i], weights[row]) < 0
            )):
                row = i
        self.work += 30 + n * (8 + n) * limb_count(basis.det[0])
        return row

    cdef int64_t reach(self, int size, int sense) except? -1 nogil:
        """The most that sense times the next coordinate can be, by the dual simplex method."""
        cdef Basis *basis = self.bases + 2 * size + (sense > 0)
        cdef Integer *optimum = self.scratch.at
        cdef int row, v, pivots = 0
        if basis.size == 0:
            self.start(basis, size, sense)
        row = self.leaving(basis, False)
        while row >= 0:
            v = self.entering(basis, row)
            if v < 0:  # the target is outside the hull
                return -(<int64_t>1 << 61)
            self.pivot(basis, row, v)
            pivots += 1
            row = self.leaving(basis, pivots > 10 + 4 * size)
        int_dot(optimum, basis.inverse + size * size, self.target.at, size)
        int_subtract(optimum, optimum[0], small(self.interior))
        int_divide(optimum, NULL, optimum[0], basis.det[0])
        return optimum.word

    cdef list fixed_before(self, int size):
        return [self.target.at[j].word for j in range(size - 1, 0, -1)]

    cdef int record_segment(self, int64_t low, int64_t high) except -1 nogil:
        cdef int64_t *segment = self.segments.extend(1 + self.dimension)
        cdef int j
        segment[0], segment[1] = high, low
        for j in range(1, self.dimension):
            segment[1 + j] = self.target.at[self.dimension - j].word
        return 0

    cdef int branch(self, int size, int64_t low, int64_t high) except -1 nogil:
        """Let the target's entry after the first `size` run from low to high."""
        cdef int64_t least, most, value = low
        if size == self.dimension:
            self.found += high - low + 1
            return 0 if self.segments is None else self.record_segment(low, high)
        while value <= high:
            if self.work > self.budget:
                return self.postpone(size, low, value, high)
            self.nodes += 1
            self.target.at[size] = small(value)
            least, most = -self.reach(size + 1, -1), self.reach(size + 1, 1)
            if least <= most:
                self.branch(size + 1, least, most)
            value += 1
        return 0

    def search(self, fixed, int64_t low, int64_t high, int64_t budget):
        """Count the points whose last coordinates are `fixed`, the one before being in a range."""
        cdef int j, size = 1 + len(fixed)
        if size > self.dimension:
            raise ValueError("too many coordinates")
        self.target.at[0] = small(1)
        for j in range(1, size):
            int_load(self.target.at + j, fixed[size - 1 - j])
        self.found, self.budget = 0, self.work + budget
        with nogil:
            if low <= high:
                self.branch(size, low, high)
        int_set(self.scratch.at, self.found)
        return int_object(self.scratch.at[0])

    def count_dilates(self, factors, int64_t budget):
        """The count of the dilate by each factor t, or for t < 0 of the interior of that by -t.

        None if they take more work than the budget. All dilates share the optimal bases.
        """
        cdef Integers numbers = integers_of(factors)
        cdef int64_t t
        cdef int k
        for factor in factors:
            if not 0 < abs(factor) <= (<int64_t>1 << COORDINATE_BITS) // self.radius:
                raise WordOverflow
        self.budget = self.work + budget
        with nogil:
            for k in range(numbers.count):
                self.interior, self.found = numbers.at[k].word < 0, 0
                t = -numbers.at[k].word if self.interior else numbers.at[k].word
                self.branch(0, t, t)
                int_set(numbers.at + k, self.found)
        return None if self.postponed else [int_object(numbers.at[k]) for k in range(numbers.count)]
