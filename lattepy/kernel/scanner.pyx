"""Matrices of numbers: a program's lists, and long texts as io/matrices.py reads short ones."""

cimport cython
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t

from math import gcd, lcm

cdef enum:
    CHUNK = 18  # digits that fit in 63 bits
    MOST_DIGITS = 400  # of a number, and the largest exponent, that are read here

cdef list POWERS = [10**k for k in map(int, range(2 * MOST_DIGITS + 1))]


def copied_rows(rows, tuple start):
    """Each row after `start`, if all are lists or tuples of ints and of one length; else None."""
    cdef list copy, copies = []
    for row in rows:
        if type(row) is not list and type(row) is not tuple or len(row) != len(rows[0]):
            return None
        copy = [*start, *row]
        for number in copy:
            if type(number) is not int:
                return None
        copies.append(copy)
    return copies


@cython.final
cdef class Scanner:
    """A place in some lines. `parse` reads the words that are not plain, or raises ValueError."""

    cdef list lines
    cdef str text  # the present line
    cdef object parse, numerator, denominator
    cdef Py_ssize_t line, word, position
    cdef Py_UCS4 ahead  # the character at the position; a space at the end of the line
    cdef int digits  # how many `number` holds
    cdef object number

    def __init__(self, list lines, Py_ssize_t line, Py_ssize_t word, parse):
        """Start after so many words of a line, the first line being 1."""
        self.lines, self.line, self.text, self.parse = lines, line, lines[line - 1], parse
        self.go_to(0)
        for _ in range(word):
            self.find_word()
            self.skip_word()

    @cython.boundscheck(False)
    @cython.wraparound(False)
    cdef inline void go_to(self, Py_ssize_t position) noexcept:
        self.position = position
        self.ahead = self.text[position] if position < len(self.text) else u" "

    cdef inline bint at_space(self) noexcept:
        return self.ahead == u" " or self.ahead.isspace()

    cdef inline bint accept(self, Py_UCS4 character) noexcept:
        if self.ahead != character:
            return False
        self.go_to(self.position + 1)
        return True

    cdef inline bint negative(self) noexcept:
        return not self.accept(u"+") and self.accept(u"-")

    cdef int find_word(self) except -1:
        while self.at_space():
            if self.position < len(self.text):
                self.go_to(self.position + 1)
            elif self.line < len(self.lines):
                self.text, self.line, self.word = self.lines[self.line], self.line + 1, 0
                self.go_to(0)
            else:
                raise ValueError
        self.word += 1
        return 0

    cdef void skip_word(self) noexcept:
        while not self.at_space():
            self.go_to(self.position + 1)

    cdef int read_digits(self, bint point) except -1:
        """Set `number` and `digits`. Return how many digits follow the point, if one may come."""
        cdef int64_t chunk = 0
        cdef int length = 0, before = -1
        self.number, self.digits = None, 0
        while self.digits <= MOST_DIGITS:
            if u"0" <= self.ahead <= u"9":
                if length == CHUNK:
                    self.append(chunk, length)
                    chunk = length = 0
                chunk = 10 * chunk + <int>self.ahead - 48
                length, self.digits = length + 1, self.digits + 1
                self.go_to(self.position + 1)
            elif point and before < 0 and self.accept(u"."):
                before = self.digits
            else:
                break
        self.append(chunk, length)
        return 0 if before < 0 else self.digits - before

    cdef inline int append(self, int64_t chunk, int length) except -1:
        self.number = chunk if self.number is None else self.number * POWERS[length] + chunk
        return 0

    cdef bint read_plain(self) except -1:
        """Set the numerator and denominator, not in lowest terms, unless the word is unusual."""
        cdef bint minus = self.negative()
        cdef int places = self.read_digits(True)
        if not 0 < self.digits <= MOST_DIGITS:
            return False
        self.numerator = -self.number if minus else self.number
        if self.ahead == u"/" and places == 0 and self.text[self.position - 1] != u".":
            self.accept(u"/")
            self.read_digits(False)
            self.denominator = self.number
            return self.number != 0 and self.at_space()
        if self.accept(u"e") or self.accept(u"E"):
            minus = self.negative()
            self.read_digits(False)
            if self.digits == 0 or self.number > MOST_DIGITS:
                return False
            places += <int>self.number if minus else -<int>self.number
        if places < 0:
            self.numerator *= POWERS[-places]
        self.denominator = POWERS[max(places, 0)]
        return self.at_space()

    @cython.boundscheck(False)
    @cython.wraparound(False)
    cdef inline int skip_zeros(self, int most) noexcept:
        """Pass up to so many words "0" of this line, of which sparse rows are made. Count them."""
        cdef Py_ssize_t k = self.position, end = len(self.text)
        cdef int zeros = 0
        while zeros < most and k < end and self.text[k] == u" ":
            while k < end and self.text[k] == u" ":
                k += 1
            if k + 1 >= end or self.text[k] != u"0" or self.text[k + 1] != u" ":
                break
            k, zeros = k + 1, zeros + 1
            self.position = k
        self.word += zeros
        return zeros

    cdef int read_number(self) except -1:
        self.find_word()
        cdef Py_ssize_t start = self.position
        if not self.read_plain():
            self.skip_word()
            number = self.parse(self.text[start:self.position])
            self.numerator, self.denominator = number.numerator, number.denominator
        return 0

    def read_rows(self, Py_ssize_t count, int columns, list rows, list denominators, list ends):
        """Append rows up to the first fault, and return the (line, word) where the last ends."""
        cdef list row
        cdef Py_ssize_t line = self.line, word = self.word
        cdef dict below  # the denominators that are not 1
        cdef int j
        one = POWERS[0]
        for _ in range(count):
            row, below, common, j = [0] * columns, {}, one, self.skip_zeros(columns)
            try:
                while j < columns:
                    self.read_number()
                    row[j] = self.numerator
                    if self.denominator is not one:
                        below[j] = self.denominator
                    j += 1 + self.skip_zeros(columns - j - 1)
            except ValueError:
                break
            if below:
                common = lcm(*below.values())
                for j in range(columns):
                    if (denominator := below.get(j, one)) != common:
                        row[j] *= common // denominator
                excess = gcd(common, *row)
                if excess != 1:
                    row, common = [x // excess for x in row], common // excess
            line, word = self.line, self.word
            rows.append(row)
            denominators.append(common)
            ends.append(line)
            PyErr_CheckSignals()
        return line, word
