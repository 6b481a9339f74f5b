# Barvinok's signed decomposition, depth first; see cones/decomposition.py.

cdef enum:
    REFUSAL = 100_000  # work, so that a slice also ends when it hands much to Python
    MOST_BLOCKS = 4096  # a parallelepiped with more is handed back in halves
    QUICK_LEAF = 16384  # a leaf with fewer points is finished even after the budget is spent


@cython.final
cdef class Decomposer:
    """Feeds an evaluator until a budget of work, in rough nanoseconds, is spent.

    What it does not finish it hands back: in `postponed` for lack of budget, and in
    `refused` where numbers outgrow words. Each cone is either summed or handed back.
    """

    cdef Evaluator evaluator
    cdef ConeSpace space
    cdef Splitter splitter
    cdef Cone *root
    cdef double *steps
    cdef double *spare
    cdef double maxdet, bias, power
    cdef int64_t budget
    cdef public list postponed, refused, refused_bases
    cdef public int64_t work, simplicial, leaves, points, depth

    def __init__(self, Evaluator evaluator, double maxdet, double bias, double power):
        self.evaluator, self.space = evaluator, evaluator.space
        self.splitter = Splitter(evaluator.group)
        self.root = self.space.allocate()
        self.steps = self.space.memory.doubles(self.space.width)
        self.spare = self.space.memory.doubles(self.space.width)
        self.maxdet, self.bias, self.power = maxdet, bias, power
        self.postponed, self.refused, self.refused_bases = [], [], []

    cdef int hand_back(self, Cone *cone, bint refused) except -1 with gil:
        (self.refused if refused else self.postponed).append(self.space.export(cone))
        self.work += REFUSAL if refused else 0
        return 0

    cdef int finish(self, Cone *cone) except -1 nogil:
        cdef int64_t first = cone.first_block, last = cone.last_block
        if not self.evaluator.accepts(cone):
            return self.hand_back(cone, True)
        if self.work > self.budget and cone.index * cone.corner_count > QUICK_LEAF:
            return self.hand_back(cone, False)
        self.evaluator.group.triangularize(cone.lattice, cone.index)
        self.evaluator.group.tabulate(cone.corners)
        if last == 0:
            last = self.evaluator.group.blocks
        if self.evaluator.divisible and (last - first) * cone.corner_count > MOST_BLOCKS:
            cone.first_block, cone.last_block = first, (first + last) // 2
            self.hand_back(cone, False)
            cone.first_block, cone.last_block = cone.last_block, last
            self.hand_back(cone, False)
            cone.first_block = cone.last_block = 0
            return 0
        self.work += self.evaluator.add(cone, first, last) + (300 if cone.index > 1 else 0)
        if first == 0 and cone.first == 1:
            self.leaves += 1
            self.points += <int64_t>cone.index
            self.depth = max(self.depth, cone.depth)
        return 0

    cdef inline double turning_point(self, Cone *cone) noexcept nogil:
        """The largest polar index at which the cone changes sides; see Rule.turns."""
        if not cone.dual:
            return raised(cone.index / 2.01 / self.bias, 1 / self.power) if self.bias else 0
        return max(self.maxdet, self.bias * raised(cone.index, self.power) if self.bias else 0)

    cdef int descend(self, Cone *cone) except -1 nogil:
        cdef double turning_point, polar_index = INFINITY
        cdef int j
        if cone.index == 1 or not cone.dual and cone.index <= self.maxdet:
            return self.finish(cone)
        turning_point = self.turning_point(cone)
        if turning_point >= 1:
            polar_index = self.space.polar_index(cone, turning_point, self.steps)
        if polar_index <= turning_point:
            if polar_index < LIMIT and self.space.polarize(cone, polar_index, self.steps,
                                                           self.evaluator.group, self.spare):
                self.work += 60 * self.space.dimension
                return self.descend(cone.below)
            return self.hand_back(cone, True)
        if self.work > self.budget:
            return self.hand_back(cone, False)
        if not (self.splitter.choose(cone) and self.space.prepare_split(cone, self.spare)):
            return self.hand_back(cone, True)
        self.work += self.splitter.work
        for j in range(self.space.dimension):
            if cone.splitter[j] != 0:
                self.descend(self.space.child(cone, j, self.spare))
        return 0

    def decompose(self, cone, int64_t budget):
        """Work on a cone. False means that it does not fit, and nothing was done."""
        try:
            self.space.load(self.root, cone)
        except WordOverflow:
            return False
        self.budget = self.work + budget
        with DefaultRounding(), nogil:
            self.descend(self.root)
        return True

    def traverse(self, Roots roots, path, int64_t budget):
        """Work on the bases from the end of a path down, with the same result."""
        cdef Walk walk = roots.walk
        cdef int64_t period, first
        cdef bint more = True
        with DefaultRounding():
            if not walk.start(path):
                return False
        self.budget = self.work + budget
        with DefaultRounding(), nogil:
            while more:
                self.work += walk.step_work()
                if roots.fits():
                    self.simplicial += 1
                    period, first = roots.period(), 1
                    while first <= period:
                        roots.read(self.root, period, first)
                        first += self.root.corner_count
                        self.descend(self.root)
                else:
                    with gil:
                        self.refused_bases.append(walk.path())
                        self.work += REFUSAL
                more = walk.advance(self.work <= self.budget)
        return True
