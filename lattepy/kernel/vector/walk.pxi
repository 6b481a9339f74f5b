# Reverse search over the lexicographically feasible bases; see cones/triangulation.py.
# Uses: memory.pxi (grown, resized), rounding.pxi (DefaultRounding), words.pxi (load_words,
# copy_row, largest_entry, compare_products), tableau.pxi (Tableau)

cdef struct Step:
    int column
    int left_row


cdef class Walk(Tableau):
    """Visits a subtree of bases. The row after the constraints is the objective."""

    cdef int *loose  # the constraints that are not tight
    cdef int *by_row  # the columns, in the order of their tight rows
    cdef int loose_count, depth, top
    cdef int64_t effort  # of the ratio tests since the last step was priced
    cdef Step *steps
    cdef size_t steps_size
    cdef public list postponed, refused  # paths to the subtrees that were left out

    def __init__(self, rows, int constraints, tight, det):
        cdef int i
        super().__init__(rows, constraints, tight, det)
        self.postponed, self.refused = [], []
        self.loose_count = constraints - self.columns + 1
        self.loose = self.memory.ints(self.loose_count)
        self.by_row = self.memory.ints(self.columns - 1)
        for i in range(self.loose_count):  # the root's tight rows come last, in order
            self.loose[i] = i
        for i in range(self.columns - 1):
            self.by_row[i] = i + 1

    def __dealloc__(self):
        free(self.steps)

    @cython.final
    cdef inline double *unit_line(self, int k) noexcept nogil:
        """Coordinate k of the vertex and of the rays, times the determinant."""
        return self.line(self.constraints + 1 + k)

    @cython.final
    cdef inline bint blocks_sooner(self, int first, int second, int column) noexcept nogil:
        """Break a tie in the ratio test, row k being relaxed by epsilon^k."""
        cdef double *x = self.line(first)
        cdef double *y = self.line(second)
        cdef int i, j, order, earlier = min(first, second)
        for i in range(self.columns - 1):
            j = self.by_row[i]
            if self.tight_row[j] > earlier:
                break
            order = compare_products(x[j], y[column], y[j], x[column])
            if order:
                return order < 0
        return first > second

    @cython.final
    cdef inline int edge_end(self, int column) noexcept nogil:
        """The row that ends the edge of this column, or -1."""
        cdef double rate = 0
        cdef double *x
        cdef int i, row, order, best = -1
        cdef int64_t limbs = 0 if self.aside is None else self.limb_count
        cdef int64_t comparison = 24 + 3 * limbs * self.columns
        self.effort += self.loose_count
        for i in range(self.loose_count):
            row = self.loose[i]
            x = self.line(row)
            if x[column] < 0:
                self.effort += comparison
                order = -1 if best < 0 else self.compare_constants(row, rate, best, -x[column])
                if order < 0 or order == 0 and self.blocks_sooner(row, best, column):
                    best, rate = row, -x[column]
        return best

    @cython.final
    cdef inline int child_row(self, int column) noexcept nogil:
        """The row that ends this edge, if the least-index rule leads back along it; else -1."""
        cdef double *cost = self.line(self.constraints)
        cdef double *a
        cdef int i, j, row
        if cost[column] <= 0:
            return -1
        row = self.edge_end(column)
        if row < 0:
            return -1
        a = self.line(row)
        for i in range(self.columns - 1):
            j = self.by_row[i]
            if self.tight_row[j] > row:
                break
            if compare_products(cost[j], a[column], a[j], cost[column]) > 0:
                return -1
        return row

    @cython.final
    cdef void move(self, int row, int column) noexcept nogil:
        cdef int i = 0
        while self.loose[i] != row:
            i += 1
        self.loose[i] = self.tight_row[column]
        self.exchange(row, column)
        i = 0
        while self.by_row[i] != column:
            i += 1
        while i > 0 and self.tight_row[self.by_row[i - 1]] > row:
            self.by_row[i] = self.by_row[i - 1]
            i -= 1
        while i < self.columns - 2 and self.tight_row[self.by_row[i + 1]] < row:
            self.by_row[i] = self.by_row[i + 1]
            i += 1
        self.by_row[i] = column

    @cython.final
    cdef int go_down(self, int row, int column) except -1 nogil:
        self.steps = <Step *>grown(self.steps, &self.steps_size, (self.depth + 1) * sizeof(Step))
        self.steps[self.depth] = Step(column, self.tight_row[column])
        self.depth += 1
        self.move(row, column)
        return 0

    @cython.final
    cdef int go_up(self) noexcept nogil:
        self.depth -= 1
        self.move(self.steps[self.depth].left_row, self.steps[self.depth].column)
        return self.steps[self.depth].column

    cdef int advance(self, bint explore) except -1 nogil:
        """Move to the next basis, depth first, and return whether there was one."""
        cdef int row, column = 1
        while True:
            while column < self.columns:
                row = self.child_row(column)
                if row >= 0:
                    if explore and self.make_room(row, column):
                        self.go_down(row, column)
                        return 1
                    with gil:
                        (self.refused if explore else self.postponed).append(self.path() + [column])
                column += 1
            if self.depth == self.top:
                return 0
            column = self.go_up() + 1

    cdef int64_t step_work(self) noexcept nogil:
        cdef int64_t work = 250 + self.height * self.columns // 4 + self.effort
        self.effort = 0
        return work

    cdef list path(self):
        return [self.steps[i].column for i in range(self.depth)]

    cdef bint start(self, path) except -1:
        """Confine the walk below the end of a path of columns; False if the way overflows."""
        cdef int row, column, shared = 0
        cdef int64_t effort = self.effort  # the way there is no part of the tree's work
        while shared < min(self.depth, len(path)) and self.steps[shared].column == path[shared]:
            shared += 1
        while self.depth > shared:
            self.go_up()
        for column in path[shared:]:
            row = self.child_row(column) if 0 < column < self.columns else -1
            if row < 0:
                raise ValueError("no such path")
            if not self.make_room(row, column):
                return False
            self.go_down(row, column)
        self.top, self.effort = self.depth, effort
        return True

    def step(self):
        with DefaultRounding():
            return bool(self.advance(True))


@cython.final
cdef class Tour(Walk):
    """Visits the bases that it is given. A path lists their rows, one basis after another.

    The tableau holds only the basis's own rows and the given lines, all without constants.
    """

    cdef int count
    cdef double *rows
    cdef double *lines
    cdef double largest_given
    cdef list listed
    cdef int *numbers  # the same
    cdef Py_ssize_t place, end  # of the current basis, and of the list

    def __init__(self, rows, lines):
        cdef int i, d = len(rows[0]) - 1
        super().__init__([[0] * (d + 1)] * d + [[0, *line] for line in lines], d, [-1] * (d + 1), 1)
        self.count = len(rows)
        self.rows = self.memory.doubles(<size_t>self.count * self.width)
        self.lines = self.memory.doubles(len(lines) * self.width)
        copy_row(self.lines, self.line(d), len(lines) * self.width)
        for i in range(self.count):
            load_words(self.rows + <size_t>i * self.width + 1, rows[i][1:d + 1])
        self.largest_given = max(
            self.largest, largest_entry(self.rows, <Py_ssize_t>self.count * self.width))

    def __dealloc__(self):
        free(self.numbers)

    cdef bint invert(self, const int *basis) except -1 nogil:
        """Make these rows tight. False means that the way there does not fit in words."""
        cdef int i, column, d = self.constraints
        for i in range(d):
            copy_row(self.line(i), self.rows + <size_t>basis[i] * self.width, self.width)
        copy_row(self.line(d), self.lines, (self.height - d) * self.width)
        self.denominator, self.largest = 1, self.largest_given
        for column in range(1, self.columns):
            i = self.smallest_in(column)
            if i < 0:
                raise ValueError("no such basis")
            if not self.pivot_fits(i, column):
                return False
            self.exchange(i, column)
        for column in range(1, self.columns):
            self.tight_row[column] = basis[self.tight_row[column]]
        return True

    cdef int advance(self, bint explore) except -1 nogil:
        while self.place + self.constraints < self.end:
            self.place += self.constraints
            if not explore:
                with gil:
                    self.postponed.append(self.listed[self.place:])
                return 0
            if self.invert(self.numbers + self.place):
                return 1
            with gil:
                self.refused.append(self.path())
        return 0

    cdef int64_t step_work(self) noexcept nogil:
        return 400 + 4 * self.height * self.columns * self.columns

    cdef list path(self):
        return self.listed[self.place:self.place + self.constraints]

    cdef bint start(self, path) except -1:
        """False if the first basis does not fit."""
        cdef Py_ssize_t i
        self.listed, self.place, self.end = list(path), 0, len(path)
        if not path or self.end % self.constraints or not 0 <= min(path) <= max(path) < self.count:
            raise ValueError("no such basis")
        self.numbers = <int *>resized(self.numbers, self.end * sizeof(int))
        for i in range(self.end):
            self.numbers[i] = self.listed[i]
        return self.invert(self.numbers)
