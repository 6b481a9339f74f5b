# What the simplices of a hull tell: its facets, its extreme rows and its edges.
#
# Uses: integers.pxi (Integers), vectors.pxi (make_primitive), rows.pxi (Stack),
# quickhull.pxi (Quickhull).


@cython.final
cdef class Boundary(Quickhull):
    """The triangulated boundary of the cone of the rows, or of those that are in it so far."""

    cdef Stack facet_of, by_facet  # each simplex's first in its facet; all, a facet at a time
    cdef Stack starts, stars  # from starts[i] on, the simplices at row i, a facet at a time
    cdef Stack shared, last_facet, neighbours

    cdef int find_facets(self) except -1:
        """Gather coplanar neighbours, and return the number of facets."""
        cdef int first, simplex, other, corner, count = 0, done = 0
        self.facet_of, self.by_facet = filled(self.slots, -1), Stack()
        for first in range(self.slots):
            if self.record(first)[SEEN_BY] != REMOVED and self.facet_of.at[first] < 0:
                self.facet_of.at[first], count = first, count + 1
                self.by_facet.push(first)
            while done < self.by_facet.count:
                simplex, done = self.by_facet.at[done], done + 1
                for other in self.across(simplex)[:self.size]:
                    if self.facet_of.at[other] < 0:
                        corner = self.corners(other)[self.place(self.across(other), simplex)]
                        if self.side(simplex, corner) == 0:
                            self.facet_of.at[other] = first
                            self.by_facet.push(other)
                PyErr_CheckSignals()
        return count

    cdef int find_stars(self) except -1:
        cdef int row, simplex
        self.find_facets()
        self.starts = filled(self.rows.count + 2, 0)
        self.stars = filled(self.by_facet.count * self.size, 0)
        for simplex in self.by_facet.at[:self.by_facet.count]:
            for row in self.corners(simplex)[:self.size]:
                self.starts.at[row + 2] += 1
        for row in range(self.rows.count):
            self.starts.at[row + 2] += self.starts.at[row + 1]
        for simplex in self.by_facet.at[:self.by_facet.count]:
            for row in self.corners(simplex)[:self.size]:
                self.stars.at[self.starts.at[row + 1]] = simplex
                self.starts.at[row + 1] += 1
        self.shared, self.last_facet = filled(self.rows.count, 0), filled(self.rows.count, -1)
        self.neighbours = Stack()
        return 0

    cdef int visit(self, int row) except -1:
        """List the corners of a row's simplices, and count the facets that each shares with it."""
        cdef int simplex, other
        for other in self.neighbours.at[:self.neighbours.count]:
            self.shared.at[other], self.last_facet.at[other] = 0, -1
        self.neighbours.count = 0
        for simplex in self.stars.at[self.starts.at[row]:self.starts.at[row + 1]]:
            for other in self.corners(simplex)[:self.size]:
                if self.last_facet.at[other] < 0:
                    self.neighbours.push(other)
                self.shared.at[other] += self.last_facet.at[other] != self.facet_of.at[simplex]
                self.last_facet.at[other] = self.facet_of.at[simplex]
        return PyErr_CheckSignals()

    def facet_count(self):
        return self.find_facets()

    def facets(self):
        """The primitive inner normals."""
        cdef Integers normal = Integers(self.width)
        cdef int simplex, k
        self.find_facets()
        found = []
        for simplex in range(self.slots):
            if self.facet_of.at[simplex] == simplex:
                for k in range(self.width):
                    int_copy(normal.at + k, self.normal(simplex)[k])
                make_primitive(normal.at, self.width, self.scratch.at)
                found.append(tuple(vector_object(normal.at, self.width)))
                PyErr_CheckSignals()
        return found

    def extreme_rows(self):
        """The corners that are alone on all their facets."""
        cdef int row, other, alike
        self.find_stars()
        found = []
        for row in range(self.rows.count):
            self.visit(row)
            alike = 0
            for other in self.neighbours.at[:self.neighbours.count]:
                alike += self.shared.at[other] == self.shared.at[row]
            if alike == 1:
                found.append(row)
        return found

    def adjacent_rows(self):
        """For each row, how many facets it is on, and the corners that may span an edge with it.

        Up to rank 4, and wherever the facets are simplices, they do span one.
        """
        cdef int row, other
        self.find_stars()
        found = []
        for row in range(self.rows.count):
            self.visit(row)
            others = [other for other in self.neighbours.at[:self.neighbours.count]
                      if other != row and self.shared.at[other] >= self.rank - 2]
            found.append((self.shared.at[row], others))
        return found

    def simplices(self):
        """The corners of one simplex after another."""
        from array import array
        cdef Stack found = Stack()
        cdef int simplex, row
        for simplex in range(self.slots):
            if self.record(simplex)[SEEN_BY] != REMOVED:
                for row in self.corners(simplex)[:self.size]:
                    found.push(row)
        return array("i", (<char *>found.at)[:found.count * sizeof(int)] if found.count else b"")

    def heights(self, vector):
        """The determinant of each simplex with a vector: positive if that is on its inner side."""
        cdef Integers x = load_matrix([vector], self.width)
        cdef int simplex
        found = []
        for simplex in range(self.slots):
            if self.record(simplex)[SEEN_BY] != REMOVED:
                int_dot(self.scratch.at, x.at, self.normal(simplex), self.width)
                found.append(int_object(self.scratch.at[0]))
                PyErr_CheckSignals()
        return found
