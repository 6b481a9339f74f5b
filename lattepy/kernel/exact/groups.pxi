# A tree of groups of similar rows, with which a ratio test looks at few of them.
#
# The simplex method goes round a polygon an edge at a time, so that a pass over all the rows at
# each pivot would take quadratic time. Each group lies near a chord, and along a curve its distance
# from that falls as the square of its length. So a test visits about log n groups.
#
# Uses: rows.pxi (Rows, Stack, Estimate).

cdef enum:
    GROUPED_WIDTH = 5  # longer rows are too unlike one another
    LEAF_ROWS = 12


cdef struct Group:
    int first, last  # its range in `order`
    int parent, children  # the second child follows the first; 0 in a leaf
    int enforced  # how many of its rows are
    int[2] ends  # the rows at the ends of the chord
    double[GROUPED_WIDTH] spread  # each shadow is this near to some point of the chord


@cython.final
cdef class Groups:
    cdef Rows rows
    cdef Stack order, leaf_of
    cdef Group *at
    cdef int count

    def __init__(self, Rows rows, Stack enforced):
        cdef int i = 0
        self.rows, self.order = rows, Stack()
        self.leaf_of = filled(enforced.count, 0)
        for i in range(enforced.count):
            self.order.push(i)
        self.add(0, enforced.count, -1)
        i = 0
        while i < self.count:
            self.divide(i)
            i += 1
        for i in range(enforced.count):
            self.tally(i, enforced.at[i])

    def __dealloc__(self):
        free(self.at)

    cdef int add(self, int first, int last, int parent) except -1:
        if self.count & (self.count + 1) == 0:
            self.at = <Group *>resized(self.at, (2 * <size_t>self.count + 2) * sizeof(Group))
        memset(self.at + self.count, 0, sizeof(Group))
        self.at[self.count].first, self.at[self.count].last = first, last
        self.at[self.count].parent = parent
        self.count += 1
        return 0

    cdef int find_chord(self, Group *group) noexcept:
        """Join the extremes of the coordinate that varies most, and return that."""
        cdef double x, low, high, widest = -1
        cdef int i, k, lowest = 0, highest = 0, axis = 0
        for k in range(self.rows.width):
            low, high = INFINITY, -INFINITY
            for i in self.order.at[group.first:group.last]:
                x = self.rows.shadow(i)[k]
                if x < low:
                    low, lowest = x, i
                if x > high:
                    high, highest = x, i
            if high - low > widest:
                widest, axis, group.ends[0], group.ends[1] = high - low, k, lowest, highest
        return axis

    cdef int divide(self, int number) except -1:
        """Measure a group, and halve its chord if it is large."""
        cdef Group *group = self.at + number
        cdef int i, k, row, axis = self.find_chord(group), middle = group.first
        cdef double *a = self.rows.shadow(group.ends[0])
        cdef double *b = self.rows.shadow(group.ends[1])
        cdef double *x
        cdef double share, length = b[axis] - a[axis]
        for i in range(group.first, group.last):
            row = self.order.at[i]
            x, self.leaf_of.at[row] = self.rows.shadow(row), number
            share = (x[axis] - a[axis]) / length if length else 0
            for k in range(self.rows.width):
                group.spread[k] = max(group.spread[k], fabs(a[k] + share * (b[k] - a[k]) - x[k]))
            if share < 0.5:
                self.order.at[i], self.order.at[middle] = self.order.at[middle], row
                middle += 1
        if group.last - group.first > LEAF_ROWS and length > 2.0**-44:
            group.children = self.count
            self.add(group.first, middle, number)
            self.add(middle, self.at[number].last, number)
        return 0

    cdef void tally(self, int row, int change) noexcept:
        cdef int number = self.leaf_of.at[row]
        while number >= 0:
            self.at[number].enforced += change
            number = self.at[number].parent

    cdef inline bint holds_at(self, Group *group, const double *start, const double *edge,
                              double step) noexcept:
        """Whether all its rows are surely positive after this step, or rise if it is infinite.

        All the roundings together are below 2^-46 of the two shadows' sizes.
        """
        cdef double *a = self.rows.shadow(group.ends[0])
        cdef double *b = self.rows.shadow(group.ends[1])
        cdef double x, y, at_a = 0, at_b = 0, margin = 0
        cdef int k
        for k in range(self.rows.width):
            x, y = 0, edge[k]
            if step < INFINITY:
                x, y = start[k], step * edge[k]
            at_a += a[k] * (x + y)
            at_b += b[k] * (x + y)
            margin += group.spread[k] * fabs(x + y) + 2.0**-45 * (fabs(x) + fabs(y))
        return min(at_a, at_b) > margin
