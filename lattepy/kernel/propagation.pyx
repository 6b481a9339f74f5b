"""A search that propagates bounds through sparse rows; see counting/enumeration/propagation.py."""

from libc.stdint cimport int64_t
from libc.string cimport memcpy

include "memory.pxi"
include "records.pxi"

from lattepy.errors import WordOverflow


cdef struct Entry:
    int index
    int64_t size  # of the coefficient


cdef struct Lists:  # list k is entries[starts[k]:starts[k + 1]]
    int *starts
    Entry *entries


cdef Lists packed(Memory memory, lists) except *:
    cdef Lists result
    cdef int k = 0, count = 0
    result.starts = memory.ints(len(lists) + 1)
    result.entries = <Entry *>memory.take(sum(map(len, lists)) * sizeof(Entry))
    for entries in lists:
        for index, size in entries:
            result.entries[count], count = Entry(index, size), count + 1
        k += 1
        result.starts[k] = count
    return result


@cython.final
cdef class Propagator:
    """Searches rows b + <a, y> >= 0, each below 2^60 in size on the box from 0 to the widths.

    End 2 v is the upper bound of y[v], and end 2 v + 1 is that of -y[v]. A state is the ends,
    then the most that each row can be, then the number of free variables in each equation.
    """

    cdef Memory memory
    cdef int dimension, count, equations, length
    cdef Lists terms  # of each row: the end that helps it
    cdef Lists uses  # of each end: the rows that it helps
    cdef int64_t *steepest  # of each row: the most that one variable can take from it
    cdef int64_t *states  # one for each depth
    cdef int64_t *path
    cdef int *queue
    cdef int *queued
    cdef int waiting
    cdef bint feasible
    cdef Records segments  # if they are to be listed
    cdef int64_t found, budget
    cdef public int64_t work, nodes
    cdef public list postponed

    def __init__(self, rows, int equations, widths, bint listing):
        """Rows are (b, terms). The first `equations` of them have their opposites later on."""
        cdef int r, v, d = len(widths), m = len(rows)
        cdef Memory memory = Memory()
        self.memory, self.dimension, self.count, self.equations = memory, d, m, equations
        self.length = 2 * d + m + equations
        self.postponed, self.segments = [], Records() if listing else None
        self.states = <int64_t *>memory.take(<size_t>(d + 1) * self.length * sizeof(int64_t))
        self.steepest = <int64_t *>memory.take(m * sizeof(int64_t))
        self.path = <int64_t *>memory.take(d * sizeof(int64_t))
        self.queue, self.queued = memory.ints(m), memory.ints(m)
        if max(widths) >> 30:  # so a search cannot find 2^63 points
            raise WordOverflow
        for v in range(d):
            self.states[2 * v] = widths[v]
        terms, uses = [], [[] for _ in range(2 * d)]
        for r, (b, row) in enumerate(rows):
            shares = [abs(a) * widths[v] for v, a in row]
            if abs(b) + sum(shares) >> 60:
                raise WordOverflow
            terms.append([(2 * v + (a < 0), abs(a)) for v, a in row])
            for end, size in terms[r]:
                uses[end].append((r, size))
            self.states[2 * d + r] = b + sum([a * widths[v] for v, a in row if a > 0])
            self.steepest[r], self.queue[r], self.queued[r] = max(shares), r, True
            if r < equations:
                self.states[2 * d + m + r] = len(row)
        self.terms, self.uses, self.waiting = packed(memory, terms), packed(memory, uses), m
        self.feasible = self.propagate(self.states)

    cdef inline void lower(self, int64_t *ends, int end, int64_t value) noexcept nogil:
        """Lower an end, though not past its opposite, and queue the rows that may now bind."""
        cdef int64_t *most = ends + 2 * self.dimension
        cdef int64_t drop = ends[end] - value
        cdef Entry *uses = self.uses.entries
        cdef int k, r
        if drop == 0:
            return
        ends[end] = value
        for k in range(self.uses.starts[end], self.uses.starts[end + 1]):
            r = uses[k].index
            most[r] -= drop * uses[k].size
            if most[r] < self.steepest[r] and not self.queued[r]:
                self.queue[self.waiting], self.queued[r] = r, True
                self.waiting += 1
        self.work += 5 + 4 * (self.uses.starts[end + 1] - self.uses.starts[end])
        if value + ends[end ^ 1] == 0:
            for k in range(self.uses.starts[end & ~1], self.uses.starts[(end | 1) + 1]):
                if uses[k].index < self.equations:
                    most[self.count + uses[k].index] -= 1

    cdef bint propagate(self, int64_t *ends) noexcept nogil:
        """Until no row moves a bound. Return whether every row can still hold."""
        cdef Entry *terms = self.terms.entries
        cdef bint feasible = True
        cdef int64_t most
        cdef int k, r, end
        while self.waiting:
            self.waiting -= 1
            r = self.queue[self.waiting]
            self.queued[r], most = False, ends[2 * self.dimension + r]
            feasible &= most >= 0
            if not feasible:
                continue
            for k in range(self.terms.starts[r], self.terms.starts[r + 1]):
                end = terms[k].index
                if terms[k].size * (ends[end] + ends[end ^ 1]) > most:
                    self.lower(ends, end ^ 1, (most // terms[k].size if most else 0) - ends[end])
            self.work += 5 + 2 * (self.terms.starts[r + 1] - self.terms.starts[r])
        return feasible

    cdef int chosen(self, const int64_t *ends) noexcept nogil:
        """The narrowest free variable, of the equation that has fewest; -1 if none is free."""
        cdef const int64_t *free = ends + 2 * self.dimension + self.count
        cdef int64_t width, least = 1 << 30
        cdef int k, v, first = 0, last = self.dimension, row = -1, best = -1
        for k in range(self.equations):
            if 0 < free[k] < least:
                row, least = k, free[k]
        if row >= 0:
            first, last = self.terms.starts[row], self.terms.starts[row + 1]
        least = 1 << 30
        for k in range(first, last):
            v = k if row < 0 else self.terms.entries[k].index >> 1
            width = ends[2 * v] + ends[2 * v + 1]
            if 0 < width < least:
                best, least = v, width
        return best

    cdef bint fix(self, int depth, int v, int64_t value) noexcept nogil:
        """Make the state below this depth, and return whether it is feasible."""
        cdef int64_t *ends = self.states + <size_t>(depth + 1) * self.length
        memcpy(ends, ends - self.length, self.length * sizeof(int64_t))
        self.path[depth] = value
        self.work += 30 + self.length // 4 + self.equations
        self.lower(ends, 2 * v, value)
        self.lower(ends, 2 * v + 1, -value)
        return self.propagate(ends)

    cdef int postpone(self, int depth, int64_t low, int64_t high) except -1 with gil:
        self.postponed.append(([self.path[k] for k in range(depth)], low, high))
        return 0

    cdef int record_point(self, const int64_t *ends) except -1 nogil:
        cdef int64_t *segment = self.segments.extend(1 + self.dimension)
        cdef int v
        segment[0] = ends[0]
        for v in range(self.dimension):
            segment[1 + v] = ends[2 * v]
        self.work += 10 * self.dimension
        return 0

    cdef int branch(self, int depth, int64_t low, int64_t high) except -1 nogil:
        """Let the chosen variable take those of its values that are from low to high."""
        cdef int64_t *ends = self.states + <size_t>depth * self.length
        cdef int v = self.chosen(ends)
        cdef int64_t middle, value
        if v < 0:
            self.found += 1
            return 0 if self.segments is None else self.record_point(ends)
        low, high = max(low, -ends[2 * v + 1]), min(high, ends[2 * v])
        for value in range(low, high + 1):
            if self.work > self.budget:
                middle = high if value == low else (value + high) >> 1
                self.postpone(depth, value, middle)
                return self.postpone(depth, middle + 1, high) if middle < high else 0
            self.nodes += 1
            if self.fix(depth, v, value):
                self.branch(depth + 1, 0, 1 << 30)
        return 0

    def search(self, path, int64_t low, int64_t high, int64_t budget):
        """Count the points where the chosen variables take these values, and then a range."""
        cdef int64_t *ends
        cdef int64_t work = self.work
        cdef int v, depth = len(path)
        for k, value in enumerate(path):
            ends = self.states + <size_t>k * self.length
            v = self.chosen(ends)
            if v < 0 or not -ends[2 * v + 1] <= value <= ends[2 * v] or not self.fix(k, v, value):
                raise ValueError("this is no branch of the search")
        self.found, self.budget, self.work = 0, work + budget, work
        with nogil:
            if self.feasible:
                self.branch(depth, low, high)
        return self.found

    def take_segments(self):
        return self.segments.take()
