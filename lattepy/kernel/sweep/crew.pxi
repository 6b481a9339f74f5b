# Threads take the shards of a table in turn. They start and end within one call, so an
# interrupt finds each state's weight either in the source or in the target.

cdef extern from "<pthread.h>" nogil:
    ctypedef struct pthread_t:
        pass
    int pthread_create(pthread_t *thread, void *settings, void *(*start)(void *) noexcept nogil,
                       void *argument)
    int pthread_join(pthread_t thread, void **result)


cdef struct Shift:
    Hand hand
    int64_t *next_shard
    int64_t budget  # of steps and states, after which no further shard is taken
    pthread_t thread
    bint started


cdef void *work(void *argument) noexcept nogil:
    cdef Shift *shift = <Shift *>argument
    cdef Hand *hand = &shift.hand
    cdef int64_t number
    while hand.steps + hand.states_taken <= shift.budget and not hand.failed:
        number = fetch_add(shift.next_shard, 1)
        if number >= hand.source.shard_count:
            break
        expand_shard(hand, hand.source.shards + number)
    for number in range(hand.target.shard_count):
        if hand.filled[number]:
            flush(hand, number)
    return NULL


@cython.final
cdef class Transition:
    """Fixes one variable: moves the weight of a source's states to a target."""

    cdef Memory memory
    cdef Table source, target
    cdef Plan plan
    cdef bytes sieves
    cdef list shifts

    def __init__(self, Table source, Table target, program):
        cdef Plan *plan = &self.plan
        cdef Memory memory = Memory()
        cdef int i
        self.memory, self.source, self.target, self.shifts = memory, source, target, []
        plan.top, plan.spreads = program.top, program.spreads
        plan.cell_count, plan.copy_count = len(program.constants), len(program.copies)
        plan.link_count, plan.mover_count = len(program.links), len(program.movers)
        plan.class_count = len(program.classes)
        plan.constants = unsigned_rows(memory, [program.constants], plan.cell_count)
        plan.copies = <Copy *>unsigned_rows(memory, program.copies, sizeof(Copy) // 8)
        plan.links = <Link *>unsigned_rows(memory, program.links, sizeof(Link) // 8)
        plan.movers = <Mover *>unsigned_rows(memory, program.movers, sizeof(Mover) // 8)
        plan.classes = <Twins *>unsigned_rows(memory, program.classes, sizeof(Twins) // 8)
        plan.seats = <Seat *>unsigned_rows(memory, program.seats, sizeof(Seat) // 8)
        self.sieves = program.sieves
        plan.sieves = self.sieves
        if program.line_mask is not None:
            plan.line_mask = <uint64_t *>memory.take(source.store.words * 8)
            to_limbs(plan.line_mask, source.store.words, program.line_mask)
        if program.gain is not None:
            plan.gain = <uint64_t *>memory.take(2 * target.store.limbs * 8)
            for i in range(2):
                to_limbs(plan.gain + i * target.store.limbs, target.store.limbs, program.gain[i])

    cdef Shift *shift(self, int number) except NULL:
        if number < len(self.shifts):
            return <Shift *><size_t>self.shifts[number]
        cdef Store *target = &self.target.store
        cdef Shift *shift = <Shift *>self.memory.take(sizeof(Shift) + 64)
        cdef Hand *hand = &shift.hand
        cdef int cells = self.plan.cell_count, ends = 2 * self.plan.link_count
        hand.plan, hand.source, hand.target = &self.plan, &self.source.store, target
        hand.cells = <uint64_t *>self.memory.take((2 * cells + ends + 3 * target.width + 8) * 8)
        hand.parent.cells = hand.cells + cells
        hand.parent.ends = <int64_t *>hand.parent.cells + cells
        hand.weight = <uint64_t *>hand.parent.ends + ends
        hand.spare = hand.weight + target.limbs
        hand.seen = hand.spare + target.limbs
        hand.batches = <uint64_t *>self.memory.take(target.shard_count * BATCH * target.width * 8)
        hand.filled = self.memory.ints(target.shard_count + 16)
        shift.next_shard = &self.source.next_shard
        self.shifts.append(<size_t>shift)
        return shift

    def advance(self, int64_t budget, int64_t most_steps, int threads):
        """Expand some shards. Return the fields of a Report of counting/sweep/layers.py.

        The target is spoiled if memory runs out, or a thread passes `most_steps`.
        """
        cdef Memory memory = Memory()
        cdef Shift **crew = <Shift **>memory.take(threads * sizeof(Shift *))
        cdef Hand *hand
        cdef int i, k
        for k in range(threads):
            crew[k] = self.shift(k)
            hand = &crew[k].hand
            crew[k].budget, hand.most_steps = budget, most_steps
            hand.steps = hand.states_taken = hand.states_made = 0
            hand.mass_taken = hand.mass_given = 0
        with nogil:
            for k in range(1, threads):
                crew[k].started = pthread_create(&crew[k].thread, NULL, work, crew[k]) == 0
            work(crew[0])
            for k in range(1, threads):
                if crew[k].started:
                    pthread_join(crew[k].thread, NULL)
        totals = [0] * 5
        for k in range(threads):
            hand = &crew[k].hand
            self.target.spoiled |= hand.failed
            for i in range(self.target.store.width + self.target.store.words):
                self.target.seen[i] |= hand.seen[i]
            figures = (hand.steps, hand.states_taken, from_wide(hand.mass_taken),
                       hand.states_made, from_wide(hand.mass_given))
            totals = [x + y for x, y in zip(totals, figures)]
        return totals
