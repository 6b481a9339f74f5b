# Quickhull for the cone that some rows generate.
#
# The boundary is kept as simplices, each with the minors of its corners as its inner normal.
# A row that is still outside waits at one simplex that it sees. Only a row strictly beyond a
# simplex sees it, so the simplices of one facet stay apart and triangulate it.
#
# Uses: rounding.pxi (DefaultRounding), integers.pxi (Integer, Integers), rows.pxi (Rows, Stack),
# basis.pxi (Basis).

cdef enum:  # the fields of a simplex, before its corners and its neighbours
    WAITING  # the first of a list of rows, the furthest, or -1
    SEEN_BY  # the row for which `values` holds, or -1, or REMOVED
    FIELDS
    REMOVED = -2


cdef class Quickhull:
    cdef Rows rows
    cdef readonly int rank, left  # the rows that wait
    cdef readonly int64_t work
    cdef readonly bint pointed  # if not, the method has stopped
    cdef int width, size, slots  # of a row; the corners of a simplex; the simplices, with removed
    cdef bint affine  # whether the rows are points, so that distances are known
    cdef Stack records, unused, queue, next_waiting, visible, made
    cdef Py_ssize_t served
    cdef Integers normals, values, scratch
    cdef double *shadows
    cdef double *distances  # of the furthest waiting row

    def __init__(self, rows):
        with DefaultRounding():  # no sign depends on it, but the triangulation does
            self.begin(Basis(rows, len(rows[0]), 1))

    cdef int begin(self, Basis basis) except -1:
        cdef Stack columns = basis.eliminate()
        cdef int i
        self.rows, self.width, self.pointed = basis.rows, basis.width, True
        self.rank, self.size = columns.count, columns.count - 1
        self.records, self.unused, self.queue = Stack(), Stack(), Stack()
        self.visible, self.made = Stack(), Stack()
        self.normals, self.values, self.scratch = Integers(0), Integers(0), Integers(1)
        self.next_waiting, self.affine = filled(self.rows.count, -1), True
        for i in range(self.rows.count):
            self.affine &= self.rows.shadow(i)[0] > 0
        for i in range(self.rank):
            self.add_first(basis, columns, i)
        self.left = self.rows.count
        for i in range(self.rows.count):
            self.assign(i)
            PyErr_CheckSignals()
        return 0

    def __dealloc__(self):
        free(self.shadows)
        free(self.distances)

    def __len__(self):
        return self.slots - self.unused.count

    @property
    def bytes_each(self):
        """The memory for a simplex like the last, with the room that the arrays keep to grow."""
        normal = vector_bytes(self.normal(self.slots - 1), self.width) if self.slots else 0
        return normal + 12 * self.width + 16 * self.size + 64

    @cython.final
    cdef inline int *record(self, int simplex) noexcept nogil:
        return self.records.at + <Py_ssize_t>simplex * (FIELDS + 2 * self.size)

    @cython.final
    cdef inline int *corners(self, int simplex) noexcept nogil:
        return self.record(simplex) + FIELDS

    @cython.final
    cdef inline int *across(self, int simplex) noexcept nogil:
        """The neighbour opposite each corner."""
        return self.corners(simplex) + self.size

    @cython.final
    cdef inline Integer *normal(self, int simplex) noexcept nogil:
        return self.normals.at + <Py_ssize_t>simplex * self.width

    @cython.final
    cdef inline double *shadow(self, int simplex) noexcept nogil:
        return self.shadows + <Py_ssize_t>simplex * self.width

    @cython.final
    cdef int new_simplex(self) except -1 nogil:
        """Pointers into the arrays do not outlast this."""
        cdef Py_ssize_t capacity = self.slots + self.slots // 2 + 16
        cdef int simplex = self.slots
        if self.unused.count:
            self.unused.count -= 1
            simplex = self.unused.at[self.unused.count]
        else:
            if self.slots == self.values.count:
                self.records.resize(capacity * (FIELDS + 2 * self.size))
                self.shadows = <double *>resized(self.shadows,
                                                 capacity * self.width * sizeof(double))
                self.distances = <double *>resized(self.distances, capacity * sizeof(double))
                self.normals.resize(capacity * self.width)
                self.values.resize(capacity)
            self.slots += 1
        self.record(simplex)[WAITING] = self.record(simplex)[SEEN_BY] = -1
        self.made.push(simplex)
        return simplex

    cdef int add_first(self, Basis basis, Stack columns, int opposite) except -1:
        """A facet of the basis's simplicial cone."""
        cdef int k, simplex = self.new_simplex()
        for k in range(self.size):
            self.across(simplex)[k] = k + (k >= opposite)
            self.corners(simplex)[k] = basis.tight_row.at[columns.at[k + (k >= opposite)]]
        for k in range(self.width):
            int_copy(self.normal(simplex) + k, basis.form(columns.at[opposite])[k])
        self.rows.cast(self.normal(simplex), 1, self.shadow(simplex))
        return 0

    @cython.final
    cdef inline int side(self, int simplex, int row) except -2 nogil:
        """The sign of a simplex's normal on a row."""
        cdef Estimate estimate = self.rows.estimate(row, self.shadow(simplex))
        if fabs(estimate.value) > estimate.error:
            return 1 if estimate.value > 0 else -1
        self.rows.evaluate(self.scratch.at, row, self.normal(simplex))
        return int_sign(self.scratch.at[0])

    @cython.final
    cdef int assign(self, int row) except -1 nogil:
        """Let a row wait at a new simplex that it sees. If there is none, it is inside."""
        cdef int i
        for i in range(self.made.count):
            if self.side(self.made.at[i], row) < 0:
                self.work += 3 * self.width * (i + 1)
                self.made.at[i // 2], self.made.at[i] = self.made.at[i], self.made.at[i // 2]
                return self.enlist(self.made.at[i // 2], row)
        self.work += 3 * self.width * self.made.count
        self.left -= 1
        return 0

    @cython.final
    cdef inline int enlist(self, int simplex, int row) except -1 nogil:
        cdef double distance = -self.rows.estimate(row, self.shadow(simplex)).value
        cdef int *link = self.record(simplex) + WAITING
        if self.affine:
            distance /= self.rows.shadow(row)[0]
        if link[0] < 0:
            self.queue.push(simplex)
        if link[0] < 0 or distance > self.distances[simplex]:
            self.distances[simplex] = distance
        else:
            link = self.next_waiting.at + link[0]
        self.next_waiting.at[row], link[0] = link[0], row
        return 0

    @cython.final
    cdef inline bint is_visible(self, int simplex, int row) noexcept nogil:
        return self.record(simplex)[SEEN_BY] == row and int_sign(self.values.at[simplex]) < 0

    @cython.final
    cdef inline int look(self, int simplex, int row) except -1 nogil:
        if self.record(simplex)[SEEN_BY] != row:
            self.record(simplex)[SEEN_BY] = row
            self.rows.evaluate(self.values.at + simplex, row, self.normal(simplex))
            if int_sign(self.values.at[simplex]) < 0:
                self.visible.push(simplex)
        return 0

    @cython.final
    cdef int find_visible(self, int first, int row) except -1 nogil:
        """They are connected. The cone stays pointed if some normal is positive on the row."""
        cdef int simplex, done = 0
        self.visible.count, self.pointed = 0, False
        self.look(first, row)
        while done < self.visible.count:
            for simplex in self.across(self.visible.at[done])[:self.size]:
                self.look(simplex, row)
                self.pointed |= int_sign(self.values.at[simplex]) > 0
            done += 1
        for simplex in range(self.slots):
            if self.pointed:
                break
            self.pointed = self.record(simplex)[SEEN_BY] != REMOVED and self.side(simplex, row) > 0
        return 0

    @cython.final
    cdef inline int place(self, const int *numbers, int number) noexcept nogil:
        cdef int k = 0
        while numbers[k] != number:
            k += 1
        return k

    @cython.final
    cdef int cover_ridge(self, int old, int k, int row) except -1 nogil:
        """Join the row to the ridge opposite corner k of a visible simplex, on the horizon.

        By Sylvester's identity, the combination of the two normals that vanishes on the row
        is the new one times the determinant of the two simplices together.
        """
        cdef int j, new = self.new_simplex(), kept = self.across(old)[k]
        self.rows.evaluate(self.scratch.at, self.corners(old)[k], self.normal(kept))
        for j in range(self.width):
            int_cross(self.normal(new) + j, self.values.at[kept], self.normal(old)[j],
                      self.values.at[old], self.normal(kept)[j], self.scratch.at[0])
        self.rows.cast(self.normal(new), 1, self.shadow(new))
        for j in range(self.size):
            self.corners(new)[j], self.across(new)[j] = self.corners(old)[j], -1
        self.corners(new)[k], self.across(new)[k] = row, kept
        self.across(kept)[self.place(self.across(kept), old)] = self.across(old)[k] = new
        self.work += self.width * (15 * self.size + 4 * cross_work(self.scratch.at[0]))
        return 0

    @cython.final
    cdef void link(self, int old, int k, int j, int row) noexcept nogil:
        """Find neighbour j of the simplex that covers ridge k, by turning about their common face.

        Each visible simplex on the way is that face with two more corners, at k and j.
        """
        cdef int new = self.across(old)[k], first = j, following = self.across(old)[j]
        while self.is_visible(following, row):
            j = self.place(self.corners(following), self.corners(old)[k])
            k = self.place(self.across(following), old)
            old, following = following, self.across(following)[j]
        self.across(new)[first], self.across(following)[k] = following, new

    @cython.final
    cdef int insert(self, int row) except -1 nogil:
        """Replace the visible simplices by the cone from the row over their horizon."""
        cdef int old, new, j, k, following
        self.made.count = 0
        self.left -= 1
        for old in self.visible.at[:self.visible.count]:
            for k in range(self.size):
                if not self.is_visible(self.across(old)[k], row):
                    self.cover_ridge(old, k, row)
        for old in self.visible.at[:self.visible.count]:
            for k in range(self.size):
                new = self.across(old)[k]
                for j in range(0 if self.is_visible(new, row) else self.size):
                    if self.across(new)[j] < 0:
                        self.link(old, k, j, row)
        for old in self.visible.at[:self.visible.count]:
            k = self.record(old)[WAITING]
            while k >= 0:
                following = self.next_waiting.at[k]
                if k != row:
                    self.assign(k)
                k = following
            self.record(old)[WAITING], self.record(old)[SEEN_BY] = -1, REMOVED
            self.unused.push(old)
        return 0

    def advance(self, double work, double most):
        """Go on until this much work is done or there are more simplices. True at the end."""
        cdef bint ended
        with DefaultRounding(), nogil:
            ended = self.serve_queue(work, most)
        return ended

    @cython.final
    cdef bint serve_queue(self, double work, double most) except -1 nogil:
        cdef int simplex, row
        while self.served < self.queue.count:
            simplex = self.queue.at[self.served]
            row = self.record(simplex)[WAITING]
            if row >= 0:
                if not self.pointed or self.work > work or self.slots - self.unused.count > most:
                    return False
                self.find_visible(simplex, row)
                if not self.pointed:
                    return False
                self.insert(row)
            self.served += 1
        return True
