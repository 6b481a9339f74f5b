# The pulling triangulation: each face is the cone from its apex over its opposite facets.
#
# A face's place in it is worked out once and kept as a node. The simplices are then the paths
# from a node down to a leaf.
# Uses: integers.pxi (Integer), basics.pxi (Array, Ratio), memo.pxi (Memo),
# flag.pxi (Flag, Face)

cdef struct Node:
    int apex  # or -1 for a simplex
    int count  # of its links, or of its vertices
    Py_ssize_t first  # the place of those in `links`
    Py_ssize_t numbers  # of each link's slack and pivot, or of the simplex's volume
    int64_t simplices
    bint plain  # whether, here and below, each q and pivot is 1 and each other number is short


@cython.final
@cython.no_gc
cdef class Pulling(Flag):
    cdef Memo known
    cdef Array node_space, link_space, number_space
    cdef Node *nodes
    cdef int *links
    cdef Integer *numbers
    cdef Py_ssize_t node_count, link_count, number_count
    cdef size_t capacity
    cdef int64_t budget, most
    cdef Face *top  # the face that is prepared
    cdef int root  # and its node
    cdef int *corners  # the next simplex to be listed goes here

    def __init__(self, vertices, facets, incidences, size_t capacity):
        super().__init__(vertices, facets, incidences)
        self.capacity, self.known = capacity, Memo(capacity // 2)

    def __dealloc__(self):
        free(self.node_space.data)
        free(self.link_space.data)
        release_integers(&self.number_space)

    def prepare(self, path, int64_t budget, int64_t most):
        """The number of simplices below a path; 0 if it exceeds `most` or the budget is spent."""
        if 32 * <size_t>(self.node_count + self.link_count) > self.capacity // 2:
            self.known = Memo(self.capacity // 2)
            self.node_count = self.link_count = self.number_count = 0
        self.top = self.follow(path)
        self.budget, self.most = self.work + budget, max(most, 1)
        with nogil:
            self.root = self.node_for(self.top)
        return 0 if self.root < 0 else self.nodes[self.root].simplices

    cdef int allot(self, Node *node, int count, int numbers) except -1 nogil:
        node.count, node.first, node.numbers = count, self.link_count, self.number_count
        self.link_count += count
        self.number_count += numbers
        self.links = <int *>room(&self.link_space, self.link_count * sizeof(int))
        self.numbers = <Integer *>room(&self.number_space, self.number_count * sizeof(Integer))
        return 0

    cdef int node_for(self, Face *face) except -2 nogil:
        """Or -1, on giving up."""
        cdef Node node
        cdef Integer known = small(0), unused = small(0)
        self.identify(face)
        if self.known.recall(&face.identity, &known, &unused, &unused):
            return known.word if self.nodes[known.word].simplices <= self.most else -1
        if is_simplex(face):
            self.fill_leaf(&node, face)
        elif not self.fill_links(&node, face):
            return -1
        self.nodes = <Node *>room(&self.node_space, (self.node_count + 1) * sizeof(Node))
        self.nodes[self.node_count] = node
        self.known.store(&face.identity, small(self.node_count), small(0), small(0))
        self.node_count += 1
        return self.node_count - 1

    cdef int fill_leaf(self, Node *node, Face *face) except -1 nogil:
        self.measure_simplex(face)
        self.allot(node, face.rank, 2)
        node.apex, node.simplices = -1, 1
        node.plain = face.volume.bottom.word == 1 and is_small(face.volume.top)
        memcpy(self.links + node.first, face.vertices, face.rank * sizeof(int))
        int_copy(self.numbers + node.numbers, face.volume.top)
        return int_copy(self.numbers + node.numbers + 1, face.volume.bottom)

    cdef int fill_links(self, Node *node, Face *face) except -1 nogil:
        cdef int i, child, k = 0
        self.open(face)
        self.allot(node, face.opposite_count, 2 * face.opposite_count)
        node.apex, node.simplices = face.vertices[face.apex], 0
        node.plain = self.apex_degree(face).word == 1
        for i in range(face.facet_count):
            if not is_opposite(face, i):
                continue
            self.narrow(face, i)
            child = self.node_for(face + 1) if self.work <= self.budget else -1
            if child < 0 or node.simplices + self.nodes[child].simplices > self.most:
                return False
            self.links[node.first + k] = child
            node.simplices += self.nodes[child].simplices
            node.plain &= (self.nodes[child].plain and face[1].pivot.word == 1
                           and is_small(face[1].slack))
            int_copy(self.numbers + node.numbers + 2 * k, face[1].slack)
            int_copy(self.numbers + node.numbers + 2 * k + 1, face[1].pivot)
            k += 1
        return True

    def volume(self):
        """The volume of the prepared simplices, added one by one."""
        with nogil:
            self.add_up(self.nodes + self.root, self.top)
        return self.pyramid_volume(self.top)

    cdef int add_up(self, const Node *node, Face *level) except -1 nogil:
        """Into the level's `volume`. A height that simplices share is taken out of their sum."""
        cdef Integer *numbers = self.numbers + node.numbers
        cdef Ratio *total = &level.volume
        cdef const Ratio *base
        cdef Node *child
        cdef int k
        if node.apex < 0:
            int_copy(&total.top, numbers[0])
            return int_copy(&total.bottom, numbers[1])
        int_set(&total.top, self.add_plainly(node) if node.plain else 0)
        int_set(&total.bottom, 1)
        if total.top.word:
            return 0
        for k in range(node.count):
            child = self.nodes + self.links[node.first + k]
            if child.apex < 0:
                base = <Ratio *>(self.numbers + child.numbers)
            else:
                self.add_up(child, level + 1)
                base = &level[1].volume
            self.add_pyramid(total, base, numbers[2 * k], numbers[2 * k + 1])
        return int_multiply(&total.bottom, total.bottom, self.vertex(node.apex)[0])

    cdef int64_t add_plainly(self, const Node *node) noexcept nogil:
        """The same for a plain node with links, or 0 if the sum is long."""
        cdef Node *child
        cdef int128 total = 0
        cdef int64_t base
        cdef int k
        for k in range(node.count):
            child = self.nodes + self.links[node.first + k]
            base = self.numbers[child.numbers].word if child.apex < 0 else self.add_plainly(child)
            total += <int128>base * self.numbers[node.numbers + 2 * k].word
            if base == 0 or not fits_small(total):
                return 0
        return <int64_t>total

    def simplices(self):
        """The prepared simplices: the bytes of their vertices' numbers, and their determinants."""
        cdef int64_t count = self.nodes[self.root].simplices
        cdef bytearray listed = bytearray(count * self.length * sizeof(int))
        cdef Face *face = self.faces
        cdef list dets = []
        slacks = pivots = 1
        while face != self.top:
            self.places[face - self.faces] = face.vertices[face.apex]
            face += 1
            slacks, pivots = slacks * int_object(face.slack), pivots * int_object(face.pivot)
        int_load(&face.volume.top, slacks)
        int_load(&face.volume.bottom, pivots)
        self.corners = <int *><char *>listed
        self.list_below(self.nodes + self.root, face, dets)
        return bytes(listed), dets

    cdef int list_below(self, const Node *node, Face *level, list dets) except -1:
        """`places` holds the apexes above, and the level's `volume` their heights' product."""
        cdef Integer *numbers = self.numbers + node.numbers
        cdef Ratio *height = &level.volume
        cdef int k, depth = level - self.faces
        if node.apex < 0:
            memcpy(self.corners, self.places, depth * sizeof(int))
            memcpy(self.corners + depth, self.links + node.first, node.count * sizeof(int))
            self.corners += self.length
            int_cross(self.scratch.at, height.top, numbers[0], small(0), small(0), height.bottom)
            dets.append(int_object(self.scratch.at[0]))
            return 0
        self.places[depth] = node.apex
        for k in range(node.count):
            int_multiply(&level[1].volume.top, height.top, numbers[2 * k])
            int_multiply(&level[1].volume.bottom, height.bottom, numbers[2 * k + 1])
            self.list_below(self.nodes + self.links[node.first + k], level + 1, dets)
        return 0
