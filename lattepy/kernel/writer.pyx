"""Packed points and terms, as text or as Python's objects.

The twins are `LongPoints` in counting/enumeration/listing.py and `term_text` in io/expressions.py.
"""

cimport cython
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_New, PyTuple_SET_ITEM

include "memory.pxi"
include "limbs.pxi"
include "records.pxi"

cdef enum:
    WIDEST = 64  # characters in a number below 2^127, with all that surrounds it


cdef char *put_digits(char *text, uint64_t value, int least) noexcept nogil:
    cdef char[20] digits
    cdef int count = 0
    while value or count < least:
        digits[count], value, count = 48 + value % 10, value // 10, count + 1
    while count:
        count -= 1
        text[0], text = digits[count], text + 1
    return text


cdef char *put_long(char *text, int128 value) noexcept nogil:
    cdef int64_t chunk = 1_000_000_000_000_000_000
    if value < chunk:
        return put_digits(text, <uint64_t>value, 1)
    return put_digits(put_long(text, value // chunk), <uint64_t>(value % chunk), 18)


cdef inline char *put_number(char *text, int128 value) noexcept nogil:
    text[0] = b"-"
    text, value = text + (value < 0), -value if value < 0 else value
    if value >= 10:
        return put_long(text, value)
    text[0] = 48 + <char>value
    return text + 1


cdef inline char *put(char *text, const char *piece, int length) noexcept nogil:
    return <char *>memcpy(text, piece, length) + length


cdef inline int128 joined(int64_t high, uint64_t low) noexcept nogil:
    """C leaves the shift of a negative number undefined, so this multiplies."""
    return <int128>high * (<int128>1 << 64) + low


cdef int128 wide(number) except? -1:
    return joined(number >> 64, number & 0xFFFFFFFFFFFFFFFF)


cdef tuple tuple_of(const int128 *numbers, int count):
    cdef tuple result = PyTuple_New(count)
    cdef int i
    for i in range(count):
        number = from_int128(numbers[i])
        Py_INCREF(number)
        PyTuple_SET_ITEM(result, i, number)
    return result


@cython.final
cdef class Points:
    """The points (1, y) frame, for y on segments. A segment is (high, y), where y[0] is its low.

    The coordinates, and the frame's entries, must be below 2^126 all over the box of the y.
    """

    cdef Memory memory
    cdef int dimension, length
    cdef int *starts  # of each row's nonzero entries
    cdef int *places
    cdef int128 *entries
    cdef int128 *point
    cdef int64_t *source  # its y
    cdef bytes segments
    cdef const int64_t *segment
    cdef const int64_t *end
    cdef int64_t high

    def __init__(self, frame):
        cdef int i, j, count = 0
        self.memory, self.dimension, self.length = Memory(), len(frame) - 1, len(frame[0])
        self.starts = self.memory.ints(len(frame))
        self.places = self.memory.ints(self.dimension * self.length)
        self.entries = <int128 *>self.memory.take(self.dimension * self.length * sizeof(int128))
        self.point = <int128 *>self.memory.take(self.length * sizeof(int128))
        self.source = <int64_t *>self.memory.take(self.dimension * sizeof(int64_t))
        for j in range(self.length):
            self.point[j] = wide(frame[0][j])
        for i in range(self.dimension):
            for j, entry in enumerate(frame[1 + i]):
                if entry:
                    self.places[count], self.entries[count], count = j, wide(entry), count + 1
            self.starts[i + 1] = count

    def load(self, bytes segments):
        """All the points of the last ones must have been taken."""
        self.segments, self.segment = segments, <const int64_t *><const char *>segments
        self.end = self.segment + len(segments) // sizeof(int64_t)

    cdef inline void move(self, int i, int64_t value) noexcept:
        cdef int128 step = <int128>value - self.source[i]
        cdef int k
        self.source[i] = value
        for k in range(self.starts[i], self.starts[i + 1]):
            self.point[self.places[k]] += step * self.entries[k]

    cdef bint advance(self) noexcept:
        cdef int i
        if self.source[0] < self.high:
            self.move(0, self.source[0] + 1)
            return True
        if self.segment == self.end:
            return False
        self.high = self.segment[0]
        for i in range(self.dimension):
            if self.segment[1 + i] != self.source[i]:
                self.move(i, self.segment[1 + i])
        self.segment += 1 + self.dimension
        return True

    def tuples(self, int most):
        points = []
        while len(points) < most and self.advance():
            points.append(tuple_of(self.point, self.length))
        return points

    def terms(self, int most):
        """Each point as a term without rays. None if no point is left."""
        cdef Records records = Records()
        cdef int64_t *term
        cdef int j
        while most and self.advance():
            term, most = records.extend(2 + 2 * self.length), most - 1
            term[0] = term[1] = 1
            for j in range(self.length):
                term[2 + 2 * j] = <int64_t>(self.point[j] >> 64)
                term[3 + 2 * j] = <int64_t>self.point[j]
        return PackedTerms(records.take(), 0, [0] * self.length) if records.count else None

    def text(self, Py_ssize_t enough):
        """Whole lines, up to the first that reaches so many characters."""
        cdef Records room = Records()
        cdef char *start = <char *>room.extend((enough + WIDEST * self.length) // 8 + 1)
        cdef char *text = start
        cdef const int128 *point = self.point
        cdef int j, length = self.length
        while text - start < enough and self.advance():
            for j in range(length):
                text = put(put_number(text, point[j]), " ", 1)
            text[-1] = b"\n"
        return start[:text - start].decode("ascii")


@cython.final
cdef class PackedTerms:
    """Each is its sign, its number of points, its rays, and its points at two numbers an entry.

    The origin, whose entries are below 2^125, is added to each point.
    """

    cdef Memory memory
    cdef bytes data
    cdef int rays, length
    cdef int128 *origin
    cdef int128 *vector

    def __init__(self, bytes data, int rays, origin):
        self.memory, self.data, self.rays, self.length = Memory(), data, rays, len(origin)
        self.origin = <int128 *>self.memory.take(self.length * sizeof(int128))
        self.vector = <int128 *>self.memory.take(self.length * sizeof(int128))
        for j in range(self.length):
            self.origin[j] = wide(origin[j])

    cdef inline const int128 *ray(self, const int64_t *term, int64_t k) noexcept:
        cdef int j
        for j in range(self.length):
            self.vector[j] = term[2 + k * self.length + j]
        return self.vector

    cdef inline const int128 *point(self, const int64_t *term, int64_t k) noexcept:
        cdef const int64_t *halves = term + 2 + (self.rays + 2 * k) * self.length
        cdef int j
        for j in range(self.length):
            self.vector[j] = self.origin[j] + joined(halves[2 * j], halves[2 * j + 1])
        return self.vector

    cdef inline const int64_t *after(self, const int64_t *term) noexcept:
        """The next term, or the first; NULL at the end."""
        cdef const char *start = self.data
        term = term + 2 + (self.rays + 2 * term[1]) * self.length if term else <int64_t *>start
        return term if <const char *>term < start + len(self.data) else NULL

    def unpacked(self, kind):
        """A list of kind(sign, points, rays)."""
        cdef const int64_t *term = self.after(NULL)
        cdef int64_t k
        terms = []
        while term:
            points = [tuple_of(self.point(term, k), self.length) for k in range(term[1])]
            rays = [tuple_of(self.ray(term, k), self.length) for k in range(self.rays)]
            terms.append(kind(term[0], points, rays))
            term = self.after(term)
        return terms

    cdef char *put_monomial(self, char *text, const int128 *exponents) noexcept:
        cdef char *start = text
        cdef int j
        for j in range(self.length):
            if exponents[j] != 0:
                text = put(put_number(put(text, "x[", 2), j), "]", 1)
                if exponents[j] < 0:
                    text = put(put_number(put(text, "^(", 2), exponents[j]), ")", 1)
                elif exponents[j] > 1:
                    text = put_number(put(text, "^", 1), exponents[j])
                text = put(text, "*", 1)
        return text - 1 if text > start else put(text, "1", 1)

    cdef char *put_term(self, char *text, const int64_t *term) noexcept:
        cdef bint several = term[1] > 1
        cdef int64_t k
        text = put(text, " + (", 3 + several)
        for k in range(term[1]):
            if term[0] != 1:
                text = put(put_number(put(text, "(", 1), term[0]), ")*", 2)
            text = put(self.put_monomial(text, self.point(term, k)), "+", 1)
        text = put(put(text - 1, ")", several), "/(", 2)
        for k in range(self.rays):
            text = put(self.put_monomial(put(text, "(1-", 3), self.ray(term, k)), ")*", 2)
        return put(text - 1 if self.rays else put(text, "1", 1), ")\n", 2)

    def text(self):
        """A line for each term, which starts with " + "."""
        cdef const int64_t *term = self.after(NULL)
        cdef Records room = Records()
        cdef Py_ssize_t used = 0, most
        while term:
            most = WIDEST * (1 + self.length) * (1 + self.rays + term[1])
            room.extend(max((used + most) // 8 + 1 - room.count, 0))
            used = self.put_term(<char *>room.numbers + used, term) - <char *>room.numbers
            term = self.after(term)
        return (<char *>room.numbers)[:used].decode("ascii") if used else ""
