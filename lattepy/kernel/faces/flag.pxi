# A chain of faces from the polytope down, each a facet of the one before.
#
# A face is a cone over its vertices (q, p). It is measured in its projection onto as many
# coordinates as its rank. Each step drops the last coordinate that the facet's form depends on.
# Those are the pivots of an echelon form, so they do not depend on the way to the face.
# Uses: memory.pxi (Memory), integers.pxi (Integer, Integers), exact/bits.pxi (Bits),
# exact/vectors.pxi (load_matrix), basics.pxi (Array, Ratio), memo.pxi (Key)

cdef enum Stage:
    NARROWED  # the vertices and the columns are known
    BOUNDED  # also the facets and the apex
    OPENED  # also the facets' forms


cdef struct Face:
    Stage stage
    int number  # among its parent's facets
    int rank, vertex_count, facet_count
    int dropped  # the position of the column that the parent has besides
    int apex  # the first of the vertices that lie on the most facets
    int opposite_count  # of the facets that do not hold the apex
    int *vertices
    int *columns
    int *sources  # for each facet, the parent's facet that cuts it out
    Array incidences  # for each facet, the set of positions in `vertices`
    Array forms
    Integer slack, pivot  # their quotient is the height of the parent's apex
    Ratio volume
    Key identity, shape
    Integer shape_det


cdef inline Bits *vertices_on(const Face *face, int facet) noexcept nogil:
    return <Bits *>face.incidences.data + facet * words_for(face.vertex_count)


cdef inline Integer *form_of(const Face *face, int facet) noexcept nogil:
    return <Integer *>face.forms.data + <Py_ssize_t>facet * face.rank


cdef inline bint is_opposite(const Face *face, int facet) noexcept nogil:
    return not has(vertices_on(face, facet), face.apex)


cdef inline bint is_simplex(const Face *face) noexcept nogil:
    return face.vertex_count == face.rank


@cython.no_gc
cdef class Flag:
    """Bit v of a facet's incidence says whether vertex v lies on it."""

    cdef Memory memory
    cdef Integers coordinates, scratch
    cdef Face *faces
    cdef int length, depth  # of a vertex; of the chain
    cdef Bits *facets_at  # for each vertex, if the facets are fewer, or else NULL
    cdef int *tally  # this and the next three are scratch, for the vertices or for the facets
    cdef int *places
    cdef int *chain
    cdef int *maximal
    cdef Array traces, matrix
    cdef Integer **rows  # of the matrix
    cdef Ratio spare
    cdef public int64_t work

    def __init__(self, vertices, facets, incidences):
        cdef int k, n = len(vertices), m = len(facets), length = len(vertices[0])
        self.memory, self.scratch = Memory(), Integers(2)
        self.faces = <Face *>self.memory.take(length * sizeof(Face))
        self.length = length
        for k in range(length):
            self.faces[k].vertices, self.faces[k].sources = self.memory.ints(n), self.memory.ints(m)
            self.faces[k].columns = self.memory.ints(length)
        self.tally, self.places = self.memory.ints(n + 1), self.memory.ints(n)
        self.chain, self.maximal = self.memory.ints(max(m, n)), self.memory.ints(m)
        self.rows = <Integer **>self.memory.take(length * sizeof(Integer *))
        self.coordinates = load_matrix(vertices, length)
        self.load_polytope(self.faces, n, facets, incidences)

    def __dealloc__(self):
        cdef Face *face
        cdef int k
        for k in range(self.length):
            face = self.faces + k
            free(face.incidences.data)
            free(face.identity.words.data)
            free(face.shape.words.data)
            release_integers(&face.forms)
            int_clear(&face.slack)
            int_clear(&face.pivot)
            int_clear(&face.shape_det)
            clear_ratio(&face.volume)
        free(self.traces.data)
        release_integers(&self.matrix)
        clear_ratio(&self.spare)

    cdef int load_polytope(self, Face *face, int n, facets, incidences) except -1:
        cdef int i, j, m = len(facets)
        cdef const unsigned char *data
        face.rank, face.vertex_count, face.facet_count = self.length, n, m
        face.stage, face.pivot = OPENED, small(1)
        for i in range(n):
            face.vertices[i] = i
        for i in range(face.rank):
            face.columns[i] = i
        room(&face.forms, <size_t>m * face.rank * sizeof(Integer))
        room(&face.incidences, m * words_for(n) * sizeof(Bits))
        if m < n:
            self.facets_at = <Bits *>self.memory.take(n * words_for(m) * sizeof(Bits))
        for i in range(m):
            load_vector(form_of(face, i), facets[i], face.rank)
            text = incidences[i].to_bytes(8 * words_for(n), "little")
            data = text
            for j in range(8 * words_for(n)):
                vertices_on(face, i)[j >> 3] |= <Bits>data[j] << 8 * (j & 7)
            for j in range(list_members(self.places, vertices_on(face, i), words_for(n))):
                self.tally[self.places[j]] += 1
                if m < n:
                    insert(self.facets_at + self.places[j] * words_for(m), i)
        self.choose_apex(face)
        return 0

    @cython.final
    cdef inline Integer *vertex(self, int number) noexcept nogil:
        return self.coordinates.at + <Py_ssize_t>number * self.length

    @cython.final
    cdef inline Integer apex_degree(self, const Face *face) noexcept nogil:
        return self.vertex(face.vertices[face.apex])[0]

    # From a face to a facet.

    @cython.final
    cdef int narrow(self, Face *parent, int facet) except -1 nogil:
        """Make a facet of an opened face the last of the chain."""
        cdef Face *face = parent + 1
        cdef Integer *form = form_of(parent, facet)
        cdef Integer *apex = self.vertex(parent.vertices[parent.apex])
        cdef int i
        self.depth = face - self.faces
        face.stage, face.number, face.rank = NARROWED, facet, parent.rank - 1
        face.vertex_count = list_members(face.vertices, vertices_on(parent, facet),
                                         words_for(parent.vertex_count))
        for i in range(face.vertex_count):
            face.vertices[i] = parent.vertices[face.vertices[i]]
        int_clear(&face.slack)
        for i in range(parent.rank):
            if form[i].word:
                int_add_product(&face.slack, form[i], apex[parent.columns[i]])
                face.dropped = i
        for i in range(face.rank):
            face.columns[i] = parent.columns[i + (i >= face.dropped)]
        self.work += 40 + 2 * face.vertex_count + face.rank * product_work(face.slack, apex[0])
        return int_multiply(&face.pivot, form[face.dropped], small(int_sign(form[face.dropped])))

    @cython.final
    cdef int find_sources(self, Face *face) except -1 nogil:
        """The facets of a face are the maximal ones among its traces on its parent's others."""
        cdef Face *parent = face - 1
        cdef Bits *own = vertices_on(parent, face.number)
        cdef Bits *traces
        cdef Bits *trace
        cdef Py_ssize_t w, words = 0
        cdef int i, j, size, larger, count = 0
        for w in range(words_for(parent.vertex_count)):  # only these words matter
            self.places[words] = w
            words += own[w] != 0
            if words == face.vertex_count:
                break
        traces = <Bits *>room(&self.traces, parent.facet_count * words * sizeof(Bits))
        memset(self.tally, -1, (face.vertex_count + 1) * sizeof(int))  # the first of each size
        for i in range(parent.facet_count):
            trace, size = traces + i * words, 0
            for w in range(words):
                trace[w] = own[self.places[w]] & vertices_on(parent, i)[self.places[w]]
                size += ones(trace[w])
            self.chain[i], self.tally[size] = self.tally[size], i
            face.sources[i] = False
        for size in range(face.vertex_count - 1, face.rank - 2, -1):
            i, larger = self.tally[size], count
            while i >= 0:
                j = 0
                while j < larger and not is_subset(traces + i * words,
                                                   traces + self.maximal[j] * words, words):
                    j += 1
                if j == larger:
                    self.maximal[count], face.sources[i] = i, True
                    count += 1
                self.work += 5 + 2 * j
                i = self.chain[i]
        face.facet_count = 0
        for i in range(parent.facet_count):
            if face.sources[i]:
                face.sources[face.facet_count] = i
                face.facet_count += 1
        self.work += parent.facet_count * (4 + 3 * words)
        return 0

    @cython.final
    cdef int bound(self, Face *face) except -1 nogil:
        cdef Face *parent
        cdef Py_ssize_t w, words
        cdef Bits *own
        cdef Bits *target
        cdef Bits rest
        cdef size_t size
        cdef int i, place
        if face.stage >= BOUNDED:  # as the polytope is, which has no parent
            return 0
        parent = face - 1
        words = words_for(parent.vertex_count)
        self.find_sources(face)
        own = vertices_on(parent, face.number)
        for i in range(list_members(self.chain, own, words)):
            self.places[self.chain[i]], self.tally[i] = i, 0
        size = face.facet_count * words_for(face.vertex_count) * sizeof(Bits)
        memset(room(&face.incidences, size), 0, size)
        for i in range(face.facet_count):
            target = vertices_on(face, i)
            for w in range(words):
                rest = own[w] & vertices_on(parent, face.sources[i])[w]
                while rest:
                    place = self.places[64 * w + trailing_zeros(rest)]
                    insert(target, place)
                    self.tally[place] += 1
                    rest &= rest - 1
        self.choose_apex(face)
        self.work += <int64_t>face.facet_count * (10 + words + 2 * face.vertex_count)
        face.stage = BOUNDED
        return 0

    @cython.final
    cdef void choose_apex(self, Face *face) noexcept nogil:
        """`tally` holds the number of facets at each vertex."""
        cdef int i
        face.apex = 0
        for i in range(face.vertex_count):
            if self.tally[i] > self.tally[face.apex]:
                face.apex = i
        face.opposite_count = face.facet_count - self.tally[face.apex]

    @cython.final
    cdef int open(self, Face *face) except -1 nogil:
        """Restrict the forms to the face, by one step of Bareiss's elimination."""
        cdef Face *parent = face - 1
        cdef Integer *own
        cdef Integer *form
        cdef Integer *target
        cdef Integer divisor
        cdef bint unchanged
        cdef int i, j, k, dropped = face.dropped
        if face.stage == OPENED:
            return 0
        self.bound(face)
        room(&face.forms, <size_t>face.facet_count * face.rank * sizeof(Integer))
        own = form_of(parent, face.number)
        int_multiply(self.scratch.at, parent.pivot, small(int_sign(own[dropped])))
        divisor = self.scratch.at[0]
        for i in range(face.facet_count):
            form, target = form_of(parent, face.sources[i]), form_of(face, i)
            unchanged = form[dropped].word == 0 and int_compare(own[dropped], divisor) == 0
            for j in range(face.rank):
                k = j + (j >= dropped)
                if unchanged:
                    int_copy(target + j, form[k])
                else:
                    int_cross(target + j, form[k], own[dropped], own[k], form[dropped], divisor)
        self.work += face.facet_count * face.rank * product_work(face.pivot, divisor)
        face.stage = OPENED
        return 0

    @cython.final
    cdef Face *follow(self, path) except NULL:
        """Make the chain that a path of facets' numbers names, and return its last face."""
        cdef Face *face = self.faces
        cdef int facet
        for facet in path:
            if face - self.faces >= self.depth or face[1].number != facet:
                if not is_simplex(face):
                    self.open(face)
                if is_simplex(face) or not 0 <= facet < face.facet_count:
                    raise ValueError("no such path")
                self.narrow(face, facet)
            face += 1
        return face

    def opposite_facets(self, path):
        """The numbers of the facets of a face, which is no simplex, that do not hold its apex."""
        cdef Face *face = self.follow(path)
        self.bound(face)
        return [i for i in range(face.facet_count) if is_opposite(face, i)]

    @cython.final
    cdef tuple pyramid_volume(self, Face *face):
        """Of the hull of a face, whose own volume is known, and of the apexes above it."""
        top, bottom, pivots = int_object(face.volume.top), int_object(face.volume.bottom), 1
        while face != self.faces:
            top *= int_object(face.slack)
            pivots *= int_object(face.pivot)
            face -= 1
            bottom *= int_object(self.apex_degree(face))
        return top // pivots, bottom * factorial(self.length - 1)

    # Its vertices.

    @cython.final
    cdef int identify(self, Face *face) except -1 nogil:
        """Name a face by its vertices, or by the facets that hold it if those are fewer."""
        cdef Py_ssize_t w, words = words_for(min(self.faces.vertex_count, self.faces.facet_count))
        cdef Bits *key = <Bits *>room(&face.identity.words, words * sizeof(Bits))
        cdef int i
        memset(key, 0 if self.facets_at == NULL else -1, words * sizeof(Bits))
        for i in range(face.vertex_count):
            if self.facets_at == NULL:
                insert(key, face.vertices[i])
            else:
                for w in range(words):
                    key[w] &= self.facets_at[face.vertices[i] * words + w]
        face.identity.kind, face.identity.length = BY_IDENTITY, words * sizeof(Bits)
        self.work += 150 + face.vertex_count * (1 if self.facets_at == NULL else words)
        return seal(&face.identity)

    @cython.final
    cdef int eliminate(self, Face *face, const int *vertices, Integer *det) except -1 nogil:
        """Bring the matrix whose columns are the vertices into `rows`, in echelon form.

        `det` belongs to the first independent ones. If there are others, `rows` is det times
        the reduced form.
        """
        cdef int n = face.vertex_count, rank = face.rank, done = 0, i, j
        cdef Integer *entries = <Integer *>room(&self.matrix, <size_t>n * rank * sizeof(Integer))
        cdef Integer **rows = self.rows
        for i in range(rank):
            rows[i] = entries + <Py_ssize_t>i * n
            for j in range(n):
                int_copy(rows[i] + j, self.vertex(vertices[j])[face.columns[i]])
        self.work += 3 * n * rank
        int_set(det, 1)
        for j in range(n):
            i = rank - 1
            while i >= done and rows[i][j].word == 0:
                i -= 1
            if i >= done:
                rows[i], rows[done] = rows[done], rows[i]
                self.clear_column(face, done, j, det[0])
                int_copy(det, rows[done][j])
                done += 1
        return 0

    @cython.final
    cdef int clear_column(self, Face *face, int row, int column, Integer det) except -1 nogil:
        cdef Integer *lead = self.rows[row]
        cdef Integer *target
        cdef int i, j, n = face.vertex_count
        cdef bint same_det
        if int_sign(lead[column]) < 0:
            for j in range(column, n):
                int_negate(lead + j)
        same_det = int_compare(lead[column], det) == 0
        for i in range(row if is_simplex(face) else 0, face.rank):
            target = self.rows[i]
            if i == row or same_det and target[column].word == 0:
                continue
            for j in range(column if same_det or i > row else 0, n):
                if j != column and (lead[j].word or not same_det):
                    int_cross(target + j, target[j], lead[column], lead[j], target[column], det)
            int_clear(target + column)
            self.work += (n - column) * product_work(lead[column], det)
        return 0

    # Volumes. A simplex has |det| / (the product of its q), and the denominator of a face's
    # volume is a multiple of that of each simplex in some triangulation.

    @cython.final
    cdef int measure_simplex(self, Face *face) except -1 nogil:
        cdef int i
        self.eliminate(face, face.vertices, &face.volume.top)
        int_set(&face.volume.bottom, 1)
        for i in range(face.rank):
            int_multiply(&face.volume.bottom, face.volume.bottom, self.vertex(face.vertices[i])[0])
        return 0

    @cython.final
    cdef inline int add_pyramid(self, Ratio *total, const Ratio *base, Integer slack,
                                Integer pivot) except -1 nogil:
        """The division is exact, since it is so for each simplex: it gives a determinant."""
        int_cross(self.scratch.at, base.top, slack, small(0), small(0), pivot)
        self.work += 5 * product_work(total.bottom, base.bottom)
        return add_ratio(total, self.scratch.at[0], base.bottom, &self.spare)
