# The simplex tableau on integers of any size. geometry/tableau.py defines what each method means,
# and both take the same pivots. Entries are worked out when they are needed, and a ratio test
# needs only those of the rows that floating point cannot rule out.
#
# Uses: integers.pxi (Integer, Integers), rows.pxi (Stack, Estimate), matrices.pxi
# (least_magnitude), basis.pxi (Basis), groups.pxi (Groups).

cdef enum:
    MOST_STALLS = 64  # degenerate pivots in a row before Bland's rule takes over
    UNGROUPED_TESTS = 24  # cost about as much as making the groups


@cython.final
cdef class LongTableau(Basis):
    cdef int constraints
    cdef Stack enforced, column_of  # of each constraint; the column is 0 unless it is tight
    cdef Integers entries
    cdef int64_t *stamps  # an entry is known if its stamp is the `clock`
    cdef int64_t clock, tests
    cdef Groups groups
    cdef double *start  # in a ratio test: the shadows of the vertex and of the edge,
    cdef double *edge
    cdef double step  # at least the distance to the blocking row,
    cdef Stack suspects  # and the rows that may block
    cdef readonly int64_t work

    def __init__(self, rows, int constraints, tight, det):
        cdef int j
        super().__init__(rows, len(tight), det)
        self.constraints, self.clock, self.suspects = constraints, 1, Stack()
        self.enforced, self.column_of = filled(constraints, 0), filled(constraints, 0)
        self.entries = Integers(self.rows.numbers.count)
        self.stamps = <int64_t *>self.rows.memory.take(self.entries.count * sizeof(int64_t))
        self.start = self.rows.memory.doubles(2 * self.width)
        self.edge = self.start + self.width
        for j in range(1, self.width):
            self.tight_row.at[j] = self.checked(tight[j], -1, constraints)
            if tight[j] >= 0:
                self.column_of.at[self.tight_row.at[j]] = j

    cdef int checked(self, int index, int first, int end) except -2:
        if not first <= index < end:
            raise IndexError(index)
        return index

    cdef inline Integer entry(self, int row, int column) except *:
        cdef Py_ssize_t place = <Py_ssize_t>row * self.width + column
        if self.stamps[place] != self.clock:
            self.find_entry(self.entries.at + place, row, column)
            self.stamps[place] = self.clock
        return self.entries.at[place]

    cdef inline int minor(self, int first, int second, int j, int k) except -2:
        """The sign of the determinant of two rows in two columns."""
        return int_compare_products(self.entry(first, j), self.entry(second, k),
                                    self.entry(first, k), self.entry(second, j))

    cdef inline bint may_block(self, int row) noexcept:
        """Whether a row may reach zero within the step, which it shortens if it surely does."""
        cdef Estimate constant, rate = self.rows.estimate(row, self.edge)
        if rate.value >= rate.error:
            return False
        constant = self.rows.estimate(row, self.start)
        if constant.value - constant.error > self.step * (rate.error - rate.value):
            return False
        if rate.value < -2 * rate.error:
            self.step = min(self.step, (fabs(constant.value) + constant.error)
                            / (-rate.value - rate.error))
        return True

    cdef inline bint examine(self, int row) except -1:
        """Note the row if it is a suspect, and say so."""
        if self.enforced.at[row] and not self.column_of.at[row] and self.may_block(row):
            self.suspects.push(row)
            return 1
        return 0

    cdef inline bint is_zero(self, int row) except -1:
        cdef Estimate constant = self.rows.estimate(row, self.start)
        return constant.value < constant.error and self.entry(row, 0).word == 0

    cdef int examine_group(self, int number) except -1:
        cdef Group *group = self.groups.at + number
        cdef int row
        self.work += 10 * self.width
        if group.enforced == 0 or self.groups.holds_at(group, self.start, self.edge, self.step):
            return 0
        if group.children:
            self.examine_group(group.children)
            return self.examine_group(group.children + 1)
        for row in self.groups.order.at[group.first:group.last]:
            self.examine(row)
        return 0

    cdef int examine_groups(self) except -1:
        """Those beside the tight rows go first, since the step is likely to end there."""
        cdef int row, parent
        for row in self.tight_row.at[1:self.width]:
            if row >= 0:
                parent = self.groups.at[self.groups.leaf_of.at[row]].parent
                self.examine_group(max(parent, 0))
        self.suspects.count = 0
        return self.examine_group(0)

    cdef int find_suspects(self, int column, int direction, bint lexicographic) except -1:
        """Unless ties matter, the first row that blocks at once ends the search."""
        cdef int k
        self.rows.cast(self.form(0), 1, self.start)
        self.rows.cast(self.form(column), 1, self.edge)
        for k in range(self.width):
            self.edge[k] *= direction
        self.step, self.suspects.count = INFINITY, 0
        self.tests += 1
        if (self.tests == UNGROUPED_TESTS and self.width <= GROUPED_WIDTH
                and self.constraints > 8 * LEAF_ROWS):
            self.groups = Groups(self.rows, self.enforced)
        if self.groups is not None:
            return self.examine_groups()
        for k in range(self.constraints):
            self.work += 2 * self.width
            if (self.examine(k) and not lexicographic and self.is_zero(k)
                    and direction * int_sign(self.entry(k, column)) < 0):
                break
        return 0

    cdef bint wins_tie(self, int first, int second, int column) except -1:
        """Row k is relaxed by epsilon^k."""
        cdef int j, order = 0, deciding = min(first, second)
        for j in range(1, self.width):
            if self.tight_row.at[j] < deciding and self.minor(first, second, j, column):
                deciding, order = self.tight_row.at[j], self.minor(first, second, j, column)
        return order < 0 if order else first > second

    cdef int ratio_test(self, int column, int direction, bint lexicographic) except -2:
        cdef int row, order, best = -1
        self.find_suspects(column, direction, lexicographic)
        for row in self.suspects.at[:self.suspects.count]:
            if self.may_block(row) and direction * int_sign(self.entry(row, column)) < 0:
                order = 1 if best < 0 else direction * self.minor(row, best, 0, column)
                if order > 0 or order == 0 and (
                    self.wins_tie(row, best, column) if lexicographic else row < best
                ):
                    best = row
                self.work += 20 * self.width
        return best

    cpdef int blocking_row(self, int column, int direction) except -2:
        cdef int best = self.ratio_test(self.checked(column, 1, self.width), direction, False)
        cdef int own = self.tight_row.at[column]
        if direction > 0 or own < 0 or not self.enforced.at[own]:
            return best
        return best if 0 <= best < own and self.entry(best, 0).word == 0 else own

    def child_row(self, int column):
        """Every constraint must be enforced."""
        cdef int j, end, cost = self.checked(self.constraints, 0, self.rows.count)
        if int_sign(self.entry(cost, self.checked(column, 1, self.width))) <= 0:
            return None
        end = self.ratio_test(column, 1, True)
        for j in range(1, self.width):
            if self.tight_row.at[j] < end and self.minor(cost, end, j, column) > 0:
                return None
        return None if end < 0 else end

    def least_row(self, int column):
        cdef Integers entries = Integers(self.constraints)
        cdef int i
        self.checked(column, 1, self.width)
        for i in range(self.constraints):
            self.find_entry(entries.at + i, i, column)
        return least_magnitude(entries.at, self.constraints)

    cdef int improving_column(self, int row, int sign, bint bland) except -1:
        cdef int j, best = 0
        for j in range(1, self.width):
            if sign * int_sign(self.entry(row, j)) < 0 and (
                best == 0
                or (self.tight_row.at[j] < self.tight_row.at[best] if bland
                    else sign * int_compare(self.entry(row, j), self.entry(row, best)) < 0)
            ):
                best = j
        return best

    def descend(self, int row, int sign, bint stop_at_zero):
        cdef int column, blocker, stalls = 0
        self.checked(row, 0, self.rows.count)
        while True:
            column = self.improving_column(row, sign, stalls > MOST_STALLS)
            if column == 0:
                return 0
            blocker = self.ratio_test(column, 1, False)
            if blocker < 0 or stop_at_zero and sign * self.minor(row, blocker, 0, column) > 0:
                return column
            stalls = stalls + 1 if self.entry(blocker, 0).word == 0 else 0
            self.pivot(blocker, column)
            PyErr_CheckSignals()

    cpdef pivot(self, int row, int column):
        cdef int j, leaving = self.tight_row.at[self.checked(column, 1, self.width)]
        if self.entry(self.checked(row, 0, self.constraints), column).word == 0:
            raise ValueError("the pivot is zero")
        for j in range(self.width):
            int_copy(self.entering.at + j, self.entry(row, j))
        self.exchange(row, column)
        if leaving >= 0:
            self.column_of.at[leaving] = 0
        self.column_of.at[row] = column
        self.clock += 1
        self.work += 2 * self.forms.count * cross_work(self.denominator[0])

    def enforce(self, int row, bint enforced):
        cdef int change = <int>enforced - self.enforced.at[self.checked(row, 0, self.constraints)]
        self.enforced.at[row] = enforced
        if change and self.groups is not None:
            self.groups.tally(row, change)

    def row(self, int row):
        self.checked(row, 0, self.rows.count)
        return [int_object(self.entry(row, j)) for j in range(self.width)]

    def column(self, int column):
        self.checked(column, 0, self.width)
        return [int_object(self.entry(i, column)) for i in range(self.rows.count)]

    @property
    def tight(self):
        return [self.tight_row.at[j] for j in range(self.width)]

    @property
    def det(self):
        return int_object(self.denominator[0])
