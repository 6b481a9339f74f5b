"""A search that propagates bounds through sparse rows; see counting/enumeration/propagation.py."""

cimport cython
from libc.stdint cimport int64_t

include "memory.pxi"
include "records.pxi"
include "search.pxi"

from lattepy.errors import WordOverflow

cdef enum:
    WIDTH_BITS = 30  # so a search cannot find 2^63 points
    CROWDED = 4  # with more live rows than this for each free variable, they are sifted
    FEW_FREE = 4  # below it, no subtree repays that


cdef struct Entry:
    int index
    int64_t size  # of the coefficient
    int64_t share  # the size times the variable's whole width


cdef struct List:
    Entry *entries
    int length


cdef List *packed(Memory memory, list lists) except NULL:
    cdef List *result = <List *>memory.take(len(lists) * sizeof(List))
    cdef Entry *entry = <Entry *>memory.take(sum(map(len, lists)) * sizeof(Entry))
    cdef int k
    for k in range(len(lists)):
        result[k] = List(entry, len(lists[k]))
        for share, size, index in lists[k]:
            entry[0], entry = Entry(index, size, share), entry + 1
    return result


@cython.final
cdef class Propagator(Search):
    """Searches rows b + <a, y> >= 0, each below 2^60 in size on the box from 0 to the widths.

    End 2 v is the upper bound of y[v], and end 2 v + 1 is that of -y[v]. A row is live until it is
    found to hold on all that the ends leave. Each change goes on a trail, from which it is undone.
    """

    cdef Memory memory
    cdef int dimension, count, equations
    cdef List *terms  # of each row: the ends that help it, the largest share first
    cdef List *uses  # of each end: the live rows that it helps. The others lie behind them.
    cdef List *memberships  # of each variable: its equations
    cdef int64_t *ends
    cdef int64_t *most  # that each live row can be
    cdef int64_t *steepest  # of each row: its largest share
    cdef int *unknowns  # of each equation: how many of its variables are free
    cdef int *rows  # the live ones first
    cdef int *is_live
    cdef int live, free, free_when_sifted
    cdef Records trail  # an end and its drop; or the lengths before a sifting, and -1
    cdef int64_t *path  # the value that was chosen at each depth
    cdef int64_t *marks  # the length of the trail at each depth of the path that was followed
    cdef int depth  # of that path
    cdef int *queue
    cdef int *queued
    cdef int waiting
    cdef bint feasible
    cdef int64_t found

    def __init__(self, rows, int equations, widths, bint listing):
        """Rows are (b, terms). The first `equations` of them have their opposites later on."""
        cdef int r, v, d = len(widths), m = len(rows)
        cdef Memory memory = Memory()
        if max(widths) >> WIDTH_BITS:
            raise WordOverflow
        self.memory, self.dimension, self.count, self.equations = memory, d, m, equations
        Search.__init__(self, listing)
        self.trail = Records()
        self.ends = <int64_t *>memory.take(2 * d * sizeof(int64_t))
        self.path = <int64_t *>memory.take(d * sizeof(int64_t))
        self.marks = <int64_t *>memory.take((d + 1) * sizeof(int64_t))
        self.most = <int64_t *>memory.take(m * sizeof(int64_t))
        self.steepest = <int64_t *>memory.take(m * sizeof(int64_t))
        self.unknowns = memory.ints(equations)
        self.rows, self.is_live = memory.ints(m), memory.ints(m)
        self.queue, self.queued = memory.ints(m), memory.ints(m)
        self.live = self.waiting = m
        self.free = self.free_when_sifted = d
        for v in range(d):
            self.ends[2 * v] = widths[v]
        terms, uses, memberships = [], [[] for _ in range(2 * d)], [[] for _ in range(d)]
        for r, (b, row) in enumerate(rows):
            entries = [(abs(a) * widths[v], abs(a), 2 * v + (a < 0)) for v, a in row]
            if abs(b) + sum([entry[0] for entry in entries]) >> 60:
                raise WordOverflow
            terms.append(sorted(entries, reverse=True))
            for share, size, end in entries:
                uses[end].append((share, size, r))
                if r < equations:
                    memberships[end // 2].append((share, size, r))
                    self.unknowns[r] += 1
            self.most[r] = b + sum([a * widths[v] for v, a in row if a > 0])
            self.steepest[r] = terms[r][0][0]
            self.rows[r] = self.queue[r] = r
            self.is_live[r] = self.queued[r] = True
        self.terms, self.uses = packed(memory, terms), packed(memory, uses)
        self.memberships = packed(memory, memberships)
        self.feasible = self.propagate()
        self.trail.count = 0

    cdef inline int64_t width(self, int end) noexcept nogil:
        return self.ends[end] + self.ends[end ^ 1]

    cdef inline void count_as_free(self, int v, int change) noexcept nogil:
        cdef List equations = self.memberships[v]
        cdef int k
        self.free += change
        for k in range(equations.length):
            self.unknowns[equations.entries[k].index] += change

    cdef inline int lower(self, int end, int64_t value) except -1 nogil:
        """Lower an end, though not past its opposite, and queue the rows that may now bind."""
        cdef int64_t drop = self.ends[end] - value
        cdef int64_t *change
        cdef List uses = self.uses[end]
        cdef int k, r
        if drop == 0:
            return 0
        change = self.trail.extend(2)
        change[0], change[1], self.ends[end] = drop, end, value
        for k in range(uses.length):
            r = uses.entries[k].index
            self.most[r] -= drop * uses.entries[k].size
            if self.most[r] < self.steepest[r] and not self.queued[r]:
                self.queue[self.waiting], self.queued[r] = r, True
                self.waiting += 1
        if self.width(end) == 0:
            self.count_as_free(end >> 1, -1)
        self.work += 12 + 4 * uses.length
        return 0

    cdef int propagate(self) except -1 nogil:
        """Until no row moves a bound. Return whether every row can still hold."""
        cdef Entry *term
        cdef bint feasible = True
        cdef int64_t most
        cdef int k, r
        while self.waiting:
            self.waiting -= 1
            r = self.queue[self.waiting]
            self.queued[r], most = False, self.most[r]
            feasible &= most >= 0
            if not feasible:
                continue
            for k in range(self.terms[r].length):
                term = self.terms[r].entries + k
                if term.share <= most:
                    break
                if term.size * self.width(term.index) > most:
                    self.lower(term.index ^ 1,
                               (most // term.size if most else 0) - self.ends[term.index])
            self.work += 8 + 2 * k
        return feasible

    cdef inline bint may_fail(self, int r) noexcept nogil:
        cdef List terms = self.terms[r]
        cdef int64_t least = self.most[r]
        cdef int k
        for k in range(terms.length):
            least -= terms.entries[k].size * self.width(terms.entries[k].index)
        self.work += 5 + terms.length
        return least < 0

    cdef int sift(self) except -1 nogil:
        """Put the rows that can no longer fail behind the live ones, in every list."""
        cdef int64_t *saved = self.trail.extend(2 * self.dimension + 3)
        cdef List *uses
        cdef int k, end, ends = 2 * self.dimension
        saved[ends], saved[ends + 1], saved[ends + 2] = self.live, self.free_when_sifted, -1
        self.free_when_sifted = self.free
        for k in reversed(range(self.live)):
            if not self.may_fail(self.rows[k]):
                self.live, self.is_live[self.rows[k]] = self.live - 1, False
                self.rows[k], self.rows[self.live] = self.rows[self.live], self.rows[k]
        for end in range(ends):
            uses = self.uses + end
            saved[end] = uses.length
            for k in reversed(range(uses.length if self.width(end) else 0)):
                if not self.is_live[uses.entries[k].index]:
                    uses.length -= 1
                    uses.entries[k], uses.entries[uses.length] = (
                        uses.entries[uses.length], uses.entries[k])
            self.work += 2 + (4 * saved[end] if self.width(end) else 0)
        return 0

    cdef void undo_sifting(self) noexcept nogil:
        cdef int k, ends = 2 * self.dimension
        self.trail.count -= ends + 3
        cdef int64_t *saved = self.trail.numbers + self.trail.count
        for k in range(ends):
            self.uses[k].length = saved[k]
        for k in range(self.live, saved[ends]):
            self.is_live[self.rows[k]] = True
        self.live, self.free_when_sifted = saved[ends], saved[ends + 1]

    cdef void undo(self, Py_ssize_t mark) noexcept nogil:
        """Go back to where the trail had this length."""
        cdef List uses
        cdef int64_t drop
        cdef int k, end
        while self.trail.count > mark:
            end = self.trail.numbers[self.trail.count - 1]
            if end < 0:
                self.undo_sifting()
                continue
            self.trail.count -= 2
            drop, uses = self.trail.numbers[self.trail.count], self.uses[end]
            if self.width(end) == 0:
                self.count_as_free(end >> 1, 1)
            self.ends[end] += drop
            for k in range(uses.length):
                self.most[uses.entries[k].index] += drop * uses.entries[k].size

    cdef int chosen(self, int first) noexcept nogil:
        """The first of the narrowest free variables, in the equation that has fewest if any has.

        Some variable is free, and none before `first`.
        """
        cdef int64_t width, least = 1 << WIDTH_BITS
        cdef int k, v, row = -1, best = -1
        for k in range(self.equations):
            if 0 < self.unknowns[k] < least:
                row, least = k, self.unknowns[k]
        least = 1 << WIDTH_BITS
        for k in range(self.terms[row].length if row >= 0 else self.dimension - first):
            v = self.terms[row].entries[k].index >> 1 if row >= 0 else first + k
            width = self.width(2 * v)
            if 0 < width and (width < least or width == least and v < best):
                best, least = v, width
                if row < 0 and width == 1:
                    break
        return best

    cdef int fix(self, int depth, int v, int64_t value) except -1 nogil:
        """Give a variable its value at this depth, and return whether the rows can still hold."""
        self.path[depth] = value
        self.work += 40 + self.equations
        self.lower(2 * v, value)
        self.lower(2 * v + 1, -value)
        if not self.propagate():
            return False
        if FEW_FREE <= self.free <= 3 * self.free_when_sifted // 4:
            if self.live > CROWDED * self.free + 2 * self.equations:
                self.sift()
        return True

    cdef list fixed_before(self, int level):
        return [self.path[k] for k in range(level)]

    cdef int record_point(self) except -1 nogil:
        cdef int64_t *segment = self.segments.extend(1 + self.dimension)
        cdef int v
        segment[0] = self.ends[0]
        for v in range(self.dimension):
            segment[1 + v] = self.ends[2 * v]
        self.work += 10 * self.dimension
        return 0

    cdef int branch(self, int depth, int first, int64_t low, int64_t high) except -1 nogil:
        """Let the chosen variable take those of its values that are from low to high."""
        cdef Py_ssize_t mark = self.trail.count
        cdef int64_t value
        cdef int v
        if self.free == 0:
            self.found += 1
            return 0 if self.segments is None else self.record_point()
        while self.width(2 * first) == 0:
            first += 1
        v = self.chosen(first)
        low, high = max(low, -self.ends[2 * v + 1]), min(high, self.ends[2 * v])
        if self.free == 1 and self.segments is None:  # every row has been passed on to its range
            self.found += max(high - low + 1, 0)
            return 0
        for value in range(low, high + 1):
            if self.work > self.budget:
                return self.postpone(depth, low, value, high)
            self.nodes += 1
            if self.fix(depth, v, value):
                self.branch(depth + 1, first, 0, 1 << WIDTH_BITS)
            self.undo(mark)
        return 0

    cdef int follow(self, path) except -1:
        """Give the chosen variables these values, going back only to where the last path parts."""
        cdef int v, depth = 0
        while depth < min(self.depth, len(path)) and self.path[depth] == path[depth]:
            depth += 1
        self.depth = depth
        self.undo(self.marks[depth])
        for value in path[depth:]:
            v = self.chosen(0) if self.free else -1
            if v < 0 or not -self.ends[2 * v + 1] <= value <= self.ends[2 * v] or (
                not self.fix(self.depth, v, value)
            ):
                raise ValueError("this is no branch of the search")
            self.depth += 1
            self.marks[self.depth] = self.trail.count
        return 0

    def known_after(self, path):
        """How many variables have one value at the end of a path."""
        self.follow(path)
        return self.dimension - self.free

    def search(self, path, int64_t low, int64_t high, int64_t budget):
        """Count the points where the chosen variables take these values, and then a range."""
        cdef int64_t work = self.work
        self.follow(path)
        self.found, self.budget, self.work = 0, work + budget, work
        with nogil:
            if self.feasible:
                self.branch(self.depth, 0, low, high)
        return self.found
