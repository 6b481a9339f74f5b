# Barvinok's signed decomposition, depth first; see cones/decomposition.py.
# Uses: rounding.pxi (DefaultRounding), words.pxi (LIMIT), walk.pxi (Walk), cone.pxi (Cone,
# ConeSpace), splitting.pxi (Splitter, USUAL_GROWTH), model.pxi (CostModel), evaluation.pxi
# (Evaluator), roots.pxi (Roots)

cdef enum:
    REFUSAL = 100_000  # work, so that a slice also ends when it hands much to Python
    MOST_BLOCKS = 4096  # a parallelepiped with more is handed back in halves
    QUICK_LEAF = 16384  # a leaf with fewer points is finished even after the budget is spent
    QUICK_SUM = 50_000  # and so is a sum of characters with less work
    LONG_SUM = 1_000_000  # one with more waits for the next slice, if it would overrun this one

cdef double DOUBT = 1.6  # a split may well be this much cheaper or dearer than a typical one
cdef double FAILURE = 2  # times the work in view may go into making up for a failed rounding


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
    cdef bint sums_characters
    cdef CostModel model  # None where maxdet, bias and power decide
    cdef int64_t budget
    cdef public bint waits  # whether a long sum has been put off, which ends the slice
    cdef public bint foresees  # whether long sums are only priced, which spoils the result
    cdef public list postponed, refused, refused_bases
    cdef public int64_t work, simplicial, leaves, points, depth

    def __init__(self, Evaluator evaluator, double maxdet, double bias, double power,
                 bint sums_characters=False, bint by_cost=False):
        if sums_characters and evaluator.model is None:
            raise ValueError("this evaluator takes no characters")
        self.sums_characters, self.model = sums_characters, evaluator.model if by_cost else None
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

    cdef int finish(self, Cone *cone, bint due=False) except -1 nogil:
        cdef int64_t first = cone.first_block, last = cone.last_block
        if not self.evaluator.accepts(cone):
            return self.hand_back(cone, True)
        if not due and self.work > self.budget and cone.index * cone.corner_count > QUICK_LEAF:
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
        return self.add(cone, first, last)

    cdef inline int add(self, Cone *cone, int64_t first, int64_t last) except -1 nogil:
        self.work += self.evaluator.add(cone, first, last)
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

    cdef int turn(self, Cone *cone, double polar_index) except -1 nogil:
        """Go on from the other side, whose steps have just been found."""
        if polar_index < LIMIT and self.space.polarize(cone, polar_index, self.steps,
                                                       self.evaluator.group, self.spare):
            self.work += 60 * self.space.dimension
            return self.descend(cone.below)
        return self.hand_back(cone, True)

    cdef int split(self, Cone *cone) except -1 nogil:
        """Along the vector that has been chosen."""
        cdef int j
        if not self.space.prepare_split(cone, self.spare):
            return self.hand_back(cone, True)
        for j in range(self.space.dimension):
            if cone.splitter[j] != 0:
                self.descend(self.space.child(cone, j, self.spare))
        return 0

    cdef inline bint choose_splitter(self, Cone *cone) noexcept nogil:
        cdef bint fits = self.splitter.choose(
            cone, USUAL_GROWTH if self.model is None else self.model.growth(cone.dual, cone.index))
        self.work += self.splitter.work
        return fits

    cdef double price_characters(self, Cone *cone, double most_work) except -1 nogil:
        if self.evaluator.characters is None:
            with gil:
                self.evaluator.provide_characters()
        return self.evaluator.characters.price(cone, most_work)

    cdef inline bint puts_off(self, double work) noexcept nogil:
        """Whether a sum of characters has to wait for the next slice."""
        if self.work > self.budget:
            return work > QUICK_SUM
        if self.work and max(self.budget - self.work, LONG_SUM) < work < INFINITY:
            self.budget, self.waits = -1, True
        return self.work > self.budget

    cdef bint sum_characters(self, Cone *cone, double work, double most_work) except -1 nogil:
        """For the cone that was priced last. False if rounding fails, and a split is cheaper."""
        if self.foresees and work > LONG_SUM:
            self.work += <int64_t>work
        elif self.evaluator.characters.prepare(cone, most_work):
            self.add(cone, 0, 0)
        else:
            self.work += <int64_t>self.evaluator.characters.work
            return False
        return True

    cdef int descend_by_rule(self, Cone *cone) except -1 nogil:
        cdef double work, turning_point, polar_index = INFINITY
        if cone.index <= self.maxdet and not cone.dual:
            return self.finish(cone)
        if cone.index <= self.maxdet and self.sums_characters:
            self.evaluator.model.select(cone.corner_count)
            work = self.price_characters(cone, INFINITY)
            if self.puts_off(work):
                return self.hand_back(cone, False)
            if work < INFINITY and self.sum_characters(cone, work, INFINITY):
                return 0
            if self.maxdet == INFINITY:
                return self.hand_back(cone, True)
        turning_point = 0 if self.sums_characters else self.turning_point(cone)
        if turning_point >= 1:
            polar_index = self.space.polar_index(cone, turning_point, self.steps)
        if polar_index <= turning_point:
            return self.turn(cone, polar_index)
        if self.work > self.budget:
            return self.hand_back(cone, False)
        return self.split(cone) if self.choose_splitter(cone) else self.hand_back(cone, True)

    cdef inline double cheaper_polar(self, Cone *cone, double whole) noexcept nogil:
        """The polar index if that side takes less work, and else infinity."""
        cdef double index, work = whole
        if not self.bias:
            return INFINITY
        if not cone.dual:
            work = self.model.least(False, cone.index)
        elif whole == INFINITY:
            work = self.model.dual_splitting(cone.index, cone.index)
        index = self.space.polar_index(cone, self.model.break_even(not cone.dual, work), self.steps)
        if index < INFINITY and self.model.turns(cone.dual, cone.index, index, whole):
            return index
        return INFINITY

    cdef int descend_by_cost(self, Cone *cone) except -1 nogil:
        """Take the cone as it is, turn it or split it, whichever the model finds cheapest.

        The splitting vector is sought only if it may win. The search changes the cone's basis, so
        nothing is postponed after it: the tree must not depend on the budgets.
        """
        cdef double whole, split, polar_index, inherited = 0
        self.model.select(cone.corner_count)
        split = self.model.splitting(cone.dual, cone.index)
        whole = (self.price_characters(cone, DOUBT * split) if cone.dual
                 else self.model.listing(cone.index, cone.corner_count))
        polar_index = self.cheaper_polar(cone, whole)
        if polar_index < INFINITY:
            return self.turn(cone, polar_index)
        if cone.dual and whole < INFINITY:
            inherited = self.evaluator.characters.orbits.inherited
        if (whole - inherited) * DOUBT > split and whole > 3 * self.model.one_split(cone.index):
            if self.work > self.budget or cone.dual and self.puts_off(whole):
                return self.hand_back(cone, False)
            if not self.choose_splitter(cone):
                return self.hand_back(cone, True)
            split = self.model.after_split(cone.dual, cone.splitter)
            if split + inherited < whole:
                return self.split(cone)
        elif cone.dual and self.puts_off(whole) or self.work > self.budget and whole > QUICK_SUM:
            return self.hand_back(cone, False)
        if not cone.dual:
            return self.finish(cone, True)
        if self.sum_characters(cone, whole, FAILURE * (split + whole)):
            return 0
        return self.split(cone) if self.choose_splitter(cone) else self.hand_back(cone, True)

    cdef int descend(self, Cone *cone) except -1 nogil:
        if cone.index == 1 or cone.last_block:
            return self.finish(cone)
        return self.descend_by_rule(cone) if self.model is None else self.descend_by_cost(cone)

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
