# Descent in the face lattice: a face's volume is that of the pyramids over its opposite facets.
# Uses: integers.pxi (Integer), memo.pxi (Memo), flag.pxi (Flag, Face),
# shapes.pxi (Shapes)

cdef enum:
    # Looking for a face by its shape is paid from a credit, kept for each rank.
    FIRST_CREDIT = 300000
    ALLOWANCE = 32  # one part in this many of the work below each face is added
    REWARD = 16  # and so is this multiple of the work of a look that succeeds


@cython.final
@cython.no_gc
cdef class Descent(Flag):
    """Volumes are remembered by a face's identity, and by its shape where that pays."""

    cdef Memo memo
    cdef Shapes shapes
    cdef int64_t *credit
    cdef int64_t budget
    cdef public int64_t measured  # faces whose volume was not remembered
    cdef readonly int highest  # the greatest dimension of one

    def __init__(self, vertices, facets, incidences, Memo memo):
        cdef int rank
        super().__init__(vertices, facets, incidences)
        self.memo, self.shapes = memo, Shapes(self)
        self.credit = <int64_t *>self.memory.take((self.length + 1) * sizeof(int64_t))
        for rank in range(self.length + 1):
            self.credit[rank] = FIRST_CREDIT

    def volume(self, path, int64_t budget):
        """The volume of the pyramid that a path names, or None if the budget is spent."""
        cdef Face *face = self.follow(path)
        cdef bint finished
        self.budget = self.work + budget
        with nogil:
            finished = self.measure(face)
        return self.pyramid_volume(face) if finished else None

    cdef int measure(self, Face *face) except -1 nogil:
        self.identify(face)
        if self.memo.recall(&face.identity, &face.volume.top, &face.volume.bottom, self.scratch.at):
            return True
        if is_simplex(face):
            self.measure_simplex(face)
            self.measured += 1
        elif not self.measure_by_shape(face):
            return False
        self.memo.store(&face.identity, face.volume.top, face.volume.bottom, small(0))
        self.highest = max(self.highest, face.rank - 1)
        return True

    cdef int measure_by_shape(self, Face *face) except -1 nogil:
        cdef Integer *top = &face.volume.top
        cdef Integer *det = self.scratch.at  # of the face that was measured
        cdef int64_t start
        cdef bint described = False
        self.bound(face)
        if face.opposite_count > 1 and self.credit[face.rank] > 0 and face != self.faces:
            start = self.work
            described = self.shapes.describe(self, face)
            if described and self.memo.recall(&face.shape, top, &face.volume.bottom, det):
                self.credit[face.rank] += REWARD * (self.work - start)
                int_cross(top, top[0], face.shape_det, small(0), small(0), det[0])
                return True
            self.credit[face.rank] -= self.work - start
        if not self.measure_by_facets(face):
            return False
        if described:
            self.memo.store(&face.shape, face.volume.top, face.volume.bottom, face.shape_det)
        return True

    cdef int measure_by_facets(self, Face *face) except -1 nogil:
        cdef int64_t start = self.work
        cdef bint finished = True
        cdef int i
        self.open(face)
        int_set(&face.volume.top, 0)
        int_set(&face.volume.bottom, 1)
        for i in range(face.facet_count):
            if is_opposite(face, i):
                self.narrow(face, i)
                finished = self.work <= self.budget and self.measure(face + 1)
                if not finished:
                    break
                self.add_pyramid(&face.volume, &face[1].volume, face[1].slack, face[1].pivot)
        int_multiply(&face.volume.bottom, face.volume.bottom, self.apex_degree(face))
        self.credit[face.rank] += (self.work - start) // ALLOWANCE
        self.measured += finished
        return finished
