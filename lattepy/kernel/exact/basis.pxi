# A basis among given rows, with its inverse.
#
# Uses: integers.pxi (Integer, Integers), rows.pxi (Rows, Stack), pivot.pxi (exchange_row).


cdef class Basis:
    """Entry (i, j) of the tableau is form j on row i, over the first denominator."""

    cdef Rows rows
    cdef int width
    cdef Integers forms, scalars, entering
    cdef Integer *denominator
    cdef Integer *first_denominator
    cdef Stack tight_row  # of each column, or -1

    def __init__(self, rows, int width, det):
        cdef int j
        self.rows, self.width = Rows(rows, width), width
        self.forms, self.entering = Integers(self.width * self.width), Integers(self.width)
        self.scalars, self.tight_row = integers_of([det, det]), filled(self.width, -1)
        self.denominator, self.first_denominator = self.scalars.at, self.scalars.at + 1
        for j in range(self.width):
            int_load(self.form(j) + j, det)

    @cython.final
    cdef inline Integer *form(self, int column) noexcept:
        return self.forms.at + column * self.width

    @cython.final
    cdef inline int find_entry(self, Integer *entry, int row, int column) except -1:
        self.rows.evaluate(entry, row, self.form(column))
        if self.first_denominator.word != 1:
            int_divide_exactly(entry, entry[0], self.first_denominator[0])
        return 0

    @cython.final
    cdef int exchange(self, int row, int column) except -1:
        """Pivot on the row whose entries are in `entering`."""
        self.tight_row.at[column] = row
        return exchange_row(self.forms.at, self.width, self.width, self.denominator,
                            self.entering.at, column)

    @cython.final
    cdef Stack eliminate(self):
        """Make the first independent rows tight, and return their columns.

        The forms of those are the facets of the rows' cone, and the others vanish on every row.
        """
        cdef Stack columns = Stack()
        cdef int i, j, column
        for i in range(self.rows.count):
            for column in range(self.width):
                if self.tight_row.at[column] < 0:
                    self.find_entry(self.entering.at, i, column)
                    if self.entering.at[0].word:
                        for j in range(self.width):
                            self.find_entry(self.entering.at + j, i, j)
                        self.exchange(i, column)
                        columns.push(column)
                        break
            PyErr_CheckSignals()
        return columns
