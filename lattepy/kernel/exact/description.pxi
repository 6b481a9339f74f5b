# Motzkin's double description method.
#
# It keeps the extreme rays of {x : <row, x> >= 0}, which are the facets of the rows' cone, and
# never triangulates one. A ray's set of rows is a bit mask over those that have cut something off.
#
# Uses: integers.pxi (Integer, Integers), rows.pxi (Rows, Stack), basis.pxi (Basis),
# bits.pxi (Bits), vectors.pxi (make_primitive).


@cython.final
cdef class DoubleDescription:
    cdef Rows rows
    cdef readonly int rank
    cdef readonly int64_t work
    cdef int width, count, words  # of a row; the rays; the length of a mask
    cdef Integers rays, values, scratch
    cdef Bits *masks
    cdef Stack sizes  # of the masks
    cdef Stack used  # the row of each bit
    cdef int next_row
    cdef int old_count  # during a cut: the rays before it,
    cdef Stack few  # those on the side with fewer, less those that have had their turn,
    cdef Stack near, occupied  # for that one: see `find_near`; the words of its mask that are not 0
    cdef int untried  # how many of those near it are still to be tried

    def __init__(self, rows):
        cdef Basis basis = Basis(rows, len(rows[0]), 1)
        cdef Stack columns = basis.eliminate()
        cdef int i, k
        self.rows, self.width, self.rank = basis.rows, basis.width, columns.count
        self.rays, self.values, self.scratch = Integers(0), Integers(0), Integers(1)
        self.sizes, self.used, self.few = Stack(), Stack(), Stack()
        self.near, self.occupied = Stack(), Stack()
        self.words = self.rank // 64 + 1
        for i in range(self.rank):
            self.used.push(basis.tight_row.at[columns.at[i]])
            self.new_ray()
            for k in range(self.width):
                int_copy(self.ray(i) + k, basis.form(columns.at[i])[k])
            make_primitive(self.ray(i), self.width, self.scratch.at)
            for k in range(self.rank):
                if k != i:
                    self.put_on(i, k)

    def __dealloc__(self):
        free(self.masks)

    def __len__(self):
        return self.count

    @property
    def left(self):
        """The rows that are still to come."""
        return self.rows.count - self.next_row

    @property
    def bytes_each(self):
        """The memory for a ray like the last, with the room that the arrays keep to grow."""
        ray = vector_bytes(self.ray(self.count - 1), self.width) if self.count else 0
        return ray + 4 * self.width + 8 * self.words + 32

    cdef inline Integer *ray(self, int number) noexcept nogil:
        return self.rays.at + <Py_ssize_t>number * self.width

    cdef inline Bits *mask(self, int number) noexcept nogil:
        return self.masks + <Py_ssize_t>number * self.words

    cdef inline void put_on(self, int number, int bit) noexcept nogil:
        insert(self.mask(number), bit)
        self.sizes.at[number] = self.sizes.at[number] + 1

    cdef int new_ray(self) except -1 nogil:
        cdef Py_ssize_t capacity = self.count + self.count // 2 + 16
        if self.count == self.values.count:
            self.masks = <Bits *>resized(self.masks, capacity * self.words * sizeof(Bits))
            self.rays.resize(capacity * self.width)
            self.sizes.resize(capacity)
            self.values.resize(capacity)
        memset(self.mask(self.count), 0, self.words * sizeof(Bits))
        self.sizes.at[self.count] = 0
        self.count += 1
        return self.count - 1

    cdef int lengthen_masks(self) except -1 nogil:
        cdef int number, k, old = self.words
        self.masks = <Bits *>resized(self.masks, self.values.count * 2 * old * sizeof(Bits))
        self.words = 2 * old
        for number in range(self.count - 1, -1, -1):
            for k in range(self.words - 1, -1, -1):
                self.mask(number)[k] = self.masks[<Py_ssize_t>number * old + k] if k < old else 0
        return 0

    cdef int begin_cut(self, int row) except -1 nogil:
        cdef int number, sign, outside = 0, inside = 0
        for number in range(self.count):
            self.rows.evaluate(self.values.at + number, row, self.ray(number))
            sign = int_sign(self.values.at[number])
            outside, inside = outside + (sign < 0), inside + (sign > 0)
        if self.count:
            self.work += self.count * self.width * cross_work(self.values.at[0]) // 5
        if outside:
            if self.used.count == 64 * self.words:
                self.lengthen_masks()
            self.used.push(row)
            self.old_count, sign = self.count, 1 if outside > inside else -1
            for number in range(self.count):
                if int_sign(self.values.at[number]) == sign:
                    self.few.push(number)
        return 0

    cdef int find_near(self, int number) except -1 nogil:
        """The rays that share enough rows with this one to span an edge with it."""
        cdef Bits *own = self.mask(number)
        cdef int k, other, shared
        self.occupied.count = self.near.count = 0
        for k in range(self.words):
            if own[k]:
                self.occupied.push(k)
        for other in range(self.old_count):
            shared = 0
            for k in self.occupied.at[:self.occupied.count]:
                shared += ones(own[k] & self.mask(other)[k])
            if shared >= self.rank - 2 and other != number:
                self.near.push(other)
        self.untried = self.near.count
        self.work += self.old_count * (2 + 3 * self.occupied.count // 2)
        return 0

    cdef bint span_an_edge(self, int first, int second) noexcept nogil:
        """Whether no third ray lies on all the rows that two rays share; it would be `near`."""
        cdef Bits *x = self.mask(first)
        cdef Bits *y = self.mask(second)
        cdef int i, k, third
        if min(self.sizes.at[first], self.sizes.at[second]) == self.rank - 1:
            return True
        for i in range(self.near.count):
            third = self.near.at[i]
            for k in self.occupied.at[:self.occupied.count]:
                if x[k] & y[k] & ~self.mask(third)[k]:
                    break
            else:
                if third != second:
                    self.work += 2 * i
                    return False
        self.work += 2 * self.near.count
        return True

    cdef int cross_edge(self, int inside, int outside) except -1 nogil:
        """Add the ray in which the cut meets an edge."""
        cdef int k, new = self.new_ray()
        for k in range(self.width):
            int_cross(self.ray(new) + k, self.values.at[inside], self.ray(outside)[k],
                      self.values.at[outside], self.ray(inside)[k], small(1))
        make_primitive(self.ray(new), self.width, self.scratch.at)
        for k in range(self.words):
            self.mask(new)[k] = self.mask(inside)[k] & self.mask(outside)[k]
            self.sizes.at[new] = self.sizes.at[new] + ones(self.mask(new)[k])
        int_clear(self.values.at + new)
        self.work += self.words + 6 * self.width * cross_work(self.values.at[inside])
        return 0

    cdef int cross_edges(self, int number, double work) except -1 nogil:
        """Those to the rays that are near, until this much work is done."""
        cdef int other, sign = int_sign(self.values.at[number])
        while self.untried and self.work <= work:
            other = self.near.at[self.near.count - self.untried]
            self.untried -= 1
            if int_sign(self.values.at[other]) == -sign and self.span_an_edge(number, other):
                self.cross_edge(number if sign > 0 else other, other if sign > 0 else number)
        return 0

    cdef void end_cut(self) noexcept nogil:
        """The last rays take the places of those that are cut off."""
        cdef int k, number
        for number in range(self.count - 1, -1, -1):
            if self.values.at[number].word == 0:
                self.put_on(number, self.used.count - 1)
            elif int_sign(self.values.at[number]) < 0:
                self.count -= 1
                for k in range(self.width):
                    self.ray(number)[k], self.ray(self.count)[k] = (self.ray(self.count)[k],
                                                                    self.ray(number)[k])
                for k in range(self.words):
                    self.mask(number)[k] = self.mask(self.count)[k]
                self.sizes.at[number] = self.sizes.at[self.count]
        self.old_count = 0

    def advance(self, double work, double most):
        """Go on until this much work is done or there are more rays. True at the end."""
        cdef bint ended
        with nogil:
            ended = self.cut(work, most)
        return ended

    cdef bint cut(self, double work, double most) except -1 nogil:
        while self.old_count or self.next_row < self.rows.count:
            if self.old_count == 0:
                if self.work > work or self.count > most:
                    return False
                self.begin_cut(self.next_row)
                self.next_row += 1
            elif self.few.count == 0 and self.untried == 0:
                self.end_cut()
            elif self.work > work or self.count > most:
                return False
            elif self.untried:
                self.cross_edges(self.few.at[self.few.count], work)
            else:
                self.few.count -= 1
                self.find_near(self.few.at[self.few.count])
        return True

    def facet_count(self):
        return self.count

    def facets(self):
        return [tuple(vector_object(self.ray(number), self.width)) for number in range(self.count)]

    def extreme_rows(self):
        """Those that are alone on all their facets."""
        cdef Bits *common = <Bits *>self.rows.memory.take(self.words * sizeof(Bits))
        cdef int bit, number, k, alike
        found = []
        for bit in range(self.used.count):
            memset(common, 255, self.words * sizeof(Bits))
            for number in range(self.count):
                if has(self.mask(number), bit):
                    for k in range(self.words):
                        common[k] &= self.mask(number)[k]
            alike = 0
            for k in range(self.words):
                alike += ones(common[k])
            if alike == 1:
                found.append(self.used.at[bit])
            PyErr_CheckSignals()
        return found
