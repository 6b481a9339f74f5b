# Keys that isomorphic faces are likely to share, and that only isomorphic faces can share.
#
# The vertices are ordered by colour refinement on the incidences, with ties broken at will.
# The key is their matrix in reduced echelon form, with their denominators q. Faces with one key
# differ by a linear map, which multiplies volumes as it does the determinant of a basis. So a
# poor order only loses a match.
# Uses: memory.pxi (Memory), integers.pxi (Integer), exact/bits.pxi (Bits), basics.pxi (Array),
# memo.pxi (Key), flag.pxi (Flag, Face)

from libc.stdlib cimport qsort


cdef struct Coloured:
    uint64_t colour
    int number


cdef struct Edge:
    int vertex, facet


cdef int by_colour(const void *x, const void *y) noexcept nogil:
    cdef uint64_t first = (<const Coloured *>x).colour, second = (<const Coloured *>y).colour
    return (first > second) - (first < second)


@cython.final
@cython.no_gc
cdef class Shapes:
    cdef Memory memory
    cdef Coloured *vertices
    cdef uint64_t *facet_colours
    cdef int *slots  # a hash table of vertices by colour
    cdef int *order
    cdef Array edges
    cdef Py_ssize_t edge_count
    cdef int tied  # the first vertex of the least colour that two have

    def __init__(self, Flag flag):
        cdef size_t n = flag.faces.vertex_count
        self.memory = Memory()
        self.vertices = <Coloured *>self.memory.take(n * sizeof(Coloured))
        self.facet_colours = <uint64_t *>self.memory.take(flag.faces.facet_count * sizeof(uint64_t))
        self.slots, self.order = self.memory.ints(8 * n), self.memory.ints(n)

    def __dealloc__(self):
        free(self.edges.data)

    cdef int list_edges(self, const Face *face) except -1 nogil:
        """Join each facet to the vertices on it, or else to those off it, whichever are fewer."""
        cdef Py_ssize_t w, words = words_for(face.vertex_count), incident = 0
        cdef Py_ssize_t pairs = <Py_ssize_t>face.vertex_count * face.facet_count
        cdef Edge *edge
        cdef Bits rest
        cdef int i
        for w in range(words * face.facet_count):
            incident += ones(vertices_on(face, 0)[w])
        self.edge_count = min(incident, pairs - incident)
        edge = <Edge *>room(&self.edges, self.edge_count * sizeof(Edge))
        for i in range(face.facet_count):
            for w in range(words):
                rest = vertices_on(face, i)[w]
                if incident > self.edge_count:
                    rest = ~rest
                while rest and 64 * w + trailing_zeros(rest) < face.vertex_count:
                    edge.vertex, edge.facet = 64 * w + trailing_zeros(rest), i
                    edge, rest = edge + 1, rest & (rest - 1)
        return 0

    cdef void refine(self, Flag flag, const Face *face) noexcept nogil:
        cdef Edge *edges = <Edge *>self.edges.data
        cdef Py_ssize_t i
        memset(self.facet_colours, 0, face.facet_count * sizeof(uint64_t))
        for i in range(self.edge_count):
            self.facet_colours[edges[i].facet] += self.vertices[edges[i].vertex].colour
        for i in range(face.facet_count):
            self.facet_colours[i] = scrambled(self.facet_colours[i])
        for i in range(self.edge_count):
            self.vertices[edges[i].vertex].colour += self.facet_colours[edges[i].facet]
        for i in range(face.vertex_count):
            self.vertices[i].colour = scrambled(self.vertices[i].colour)
        flag.work += 3 * self.edge_count + 10 * (face.vertex_count + face.facet_count)

    cdef int count_colours(self, int n) noexcept nogil:
        cdef int i, slot, count = 0, size = 4
        cdef uint64_t colour
        while size < 4 * n:
            size *= 2
        memset(self.slots, -1, size * sizeof(int))
        self.tied = -1
        for i in range(n):
            colour = self.vertices[i].colour
            slot = colour & (size - 1)
            while self.slots[slot] >= 0 and self.vertices[self.slots[slot]].colour != colour:
                slot = (slot + 1) & (size - 1)
            if self.slots[slot] < 0:
                self.slots[slot] = i
                count += 1
            elif self.tied < 0 or colour < self.vertices[self.tied].colour:
                self.tied = self.slots[slot]
        return count

    cdef int order_vertices(self, Flag flag, const Face *face) except -1 nogil:
        cdef int i, before, colours = 0, n = face.vertex_count
        self.list_edges(face)
        for i in range(n):
            self.vertices[i].number = face.vertices[i]
            self.vertices[i].colour = scrambled(flag.vertex(face.vertices[i])[0].word)
        for i in range(2 * n):  # enough, unless colours collide
            self.refine(flag, face)
            before, colours = colours, self.count_colours(n)
            if colours == n:
                break
            if colours <= before:
                self.vertices[self.tied].colour = scrambled(~self.vertices[self.tied].colour)
                colours += 1
        qsort(self.vertices, n, sizeof(Coloured), by_colour)
        for i in range(n):
            self.order[i] = self.vertices[i].number
        flag.work += 60 * n
        return 0

    cdef int describe(self, Flag flag, Face *face) except -1 nogil:
        """Fill in a bounded face's `shape` and `shape_det`. False if a number is too long."""
        cdef Integer **rows = flag.rows
        cdef Integer entry
        cdef int64_t common
        cdef int i, j, done = 0, n = face.vertex_count
        cdef bint in_basis
        cdef Key *key = &face.shape
        for j in range(n):
            if not is_small(flag.vertex(face.vertices[j])[0]):
                return False
        self.order_vertices(flag, face)
        flag.eliminate(face, self.order, &face.shape_det)
        common = face.shape_det.word
        for i in range(face.rank):
            for j in range(n):
                entry = rows[i][j]
                if not is_small(entry):
                    return False
                if common > 1 and entry.word:
                    common = limb_gcd(common, max(entry.word, -entry.word))
        begin(key, BY_SHAPE)
        append(key, n)
        append(key, face.shape_det.word // common)
        for j in range(n):  # q, whether the vertex is in the basis, and if not its coordinates
            entry = flag.vertex(self.order[j])[0]
            in_basis = done < face.rank and rows[done][j].word != 0
            append(key, <uint64_t>entry.word << 1 | in_basis)
            done += in_basis
            for i in range(0 if in_basis else done):
                entry = rows[i][j]
                append_integer(key, small(entry.word // common) if common > 1 else entry)
        seal(key)
        flag.work += 3 * n * face.rank
        return True
