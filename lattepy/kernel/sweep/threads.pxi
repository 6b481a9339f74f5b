# Threads take the shards of a table in turn. They start and end within one call, so an interrupt
# finds each state's weight either in the source or in the target, unless a shard was so long
# that its worker had to stop midway.
#
# Uses: all the other files of this folder.

cdef extern from "<pthread.h>" nogil:
    ctypedef struct pthread_t:
        pass
    int pthread_create(pthread_t *thread, void *settings, void *(*start)(void *) noexcept nogil,
                       void *argument)
    int pthread_join(pthread_t thread, void **result)


cdef inline void begin_parent(Worker *worker, const uint64_t *key) noexcept nogil:
    cdef const Store *other
    find_range(worker.plan, key, &worker.parent)
    if worker.parent.low > worker.parent.high:
        return
    copy_fixed(worker.plan, key, &worker.parent)
    read_weight(worker, worker.record)
    if key == worker.key:
        other = worker.partners.store
        combine_weight(worker, worker.partner + other.words, other.limbs)
    if worker.completions == NULL:
        begin_giving(worker)
    else:
        begin_gathering(worker)


cdef inline void begin_pair(Worker *worker) noexcept nogil:
    worker.partner = worker.partners.entries[worker.next_partner].record
    worker.next_partner += 1
    worker.steps += 1
    copy_words(worker.key + worker.source.words, worker.partner, worker.partners.store.words)
    begin_parent(worker, worker.key)


cdef inline void begin_state(Worker *worker) noexcept nogil:
    cdef const Directory *partners = worker.partners
    cdef int64_t rank, n = worker.next_state
    worker.record, worker.next_state = state_at(worker, n), n + 1
    worker.steps += 1
    if partners != NULL and partners.totals == NULL:
        rank = hashed(probed(partners.probes, partners.probe_count, worker.record)
                      + <uint64_t>partners.offset, partners.bits)
        worker.next_partner = entries_below(partners, rank)
        worker.last_partner = entries_below(partners, rank + 1)
        copy_words(worker.key, worker.record, worker.source.words)
    elif worker.lines.members == NULL or not worker.lines.members[n].is_done:
        begin_parent(worker, worker.record)


cdef inline void continue_run(Worker *worker) noexcept nogil:
    if worker.completions == NULL:
        give_to_run(worker)
    else:
        gather_from_run(worker)
    if worker.x <= worker.last_x:
        return
    if worker.completions != NULL and worker.lines.sums != NULL:
        visit_members(worker)
    elif worker.completions != NULL:
        end_gathering(worker)
    drop_sums(worker)


cdef void begin_shard(Worker *worker, Shard *shard) noexcept nogil:
    cdef Store *source = worker.source
    cdef int64_t n
    close_gaps(source, shard)
    worker.shard, worker.next_state = shard, 0
    for n in range(shard.count):
        worker.mass_taken += limb_sum(state_at(worker, n) + source.words, source.limbs)
    worker.states_taken += shard.count
    find_lines(worker)


cdef void continue_shard(Worker *worker) noexcept nogil:
    while may_go_on(worker):
        if worker.x <= worker.last_x:
            continue_run(worker)
        elif worker.next_partner < worker.last_partner:
            begin_pair(worker)
        elif worker.lines.next_head < worker.lines.head_count:
            begin_line(worker)
        elif worker.next_state < worker.shard.count:
            begin_state(worker)
        else:
            drop_lines(worker)
            if worker.plan.keeps and worker.completions == NULL:
                shrink(worker.source, worker.shard)
            else:
                empty(worker.source, worker.shard)
            worker.shard = NULL
            return


cdef struct Thread:
    Worker worker
    int64_t *next_shard
    int64_t budget  # of steps, after which no further shard is taken
    pthread_t handle
    bint started


cdef void *work(void *argument) noexcept nogil:
    cdef Thread *thread = <Thread *>argument
    cdef Worker *worker = &thread.worker
    cdef int64_t number
    while may_go_on(worker):
        if worker.shard == NULL:
            if worker.steps > thread.budget:
                break
            number = fetch_add(thread.next_shard, 1)
            if number >= worker.source.shard_count:
                break
            begin_shard(worker, worker.source.shards + number)
        continue_shard(worker)
    flush_all(&worker.outbox)
    flush_all(&worker.partner_outbox)
    return NULL


cdef int read_plan(Plan *plan, Memory memory, program, int words, int limbs) except -1:
    plan.top, plan.spreads, plan.keeps = program.top, program.spreads, program.keeps
    plan.cell_count, plan.copy_count = len(program.constants), len(program.copies)
    plan.link_count, plan.mover_count = len(program.links), len(program.movers)
    plan.class_count = len(program.classes)
    plan.constants = unsigned_rows(memory, [program.constants], plan.cell_count)
    plan.copies = <Copy *>unsigned_rows(memory, program.copies, sizeof(Copy) // 8)
    plan.links = <Link *>unsigned_rows(memory, program.links, sizeof(Link) // 8)
    plan.movers = <Mover *>unsigned_rows(memory, program.movers, sizeof(Mover) // 8)
    plan.classes = <Orbit *>unsigned_rows(memory, program.classes, sizeof(Orbit) // 8)
    plan.positions = <Position *>unsigned_rows(memory, program.positions, sizeof(Position) // 8)
    plan.sieves = <const uint8_t *>memcpy(memory.take(len(program.sieves)),
                                          <const char *>program.sieves, len(program.sieves))
    if program.line_mask is not None:
        plan.line_mask = weights_of(memory, [program.line_mask], words)
    plan.terms = len(program.polynomial) or 1
    if program.polynomial:
        plan.polynomial = weights_of(memory, program.polynomial, limbs)
        plan.antidifference = weights_of(memory, program.antidifference, limbs)
        plan.rises = program.polynomial[plan.terms - 1] > 0
    return 0


@cython.final
@cython.no_gc
cdef class Transition:
    """Fixes one variable: moves the weight of a source's states to a target.

    With the `completions` of the children it goes backwards. The target then gets those of the
    source's states, and `partner_target` those of their partners.
    """

    cdef Memory memory
    cdef Table source, target, completions, partner_target
    cdef Index partners
    cdef Plan plan
    cdef Thread **threads
    cdef int thread_count

    def __init__(self, Table source, Table target, program, Index partners=None,
                 Table completions=None, Table partner_target=None):
        self.memory, self.source, self.target, self.partners = Memory(), source, target, partners
        self.completions, self.partner_target = completions, partner_target
        read_plan(&self.plan, self.memory, program, source.store.words, target.store.limbs)
        self.threads = <Thread **>self.memory.take(source.store.shard_count * sizeof(Thread *))

    def __dealloc__(self):
        cdef int k
        for k in range(self.thread_count):
            drop_lines(&self.threads[k].worker)

    cdef int add_thread(self) except -1:
        cdef Thread *thread = <Thread *>self.memory.take(sizeof(Thread) + 64)
        cdef Worker *worker = &thread.worker
        cdef int cells = self.plan.cell_count, ends = 2 * self.plan.link_count
        cdef int limbs = self.target.store.limbs, words = self.source.store.words
        worker.plan, worker.source, worker.limbs = &self.plan, &self.source.store, limbs
        worker.last_x, thread.next_shard = -1, &self.source.next_shard
        if self.partners is not None:
            worker.partners = &self.partners.directory
            words += worker.partners.store.words
        if self.completions is not None:
            worker.completions = &self.completions.store
        if self.partner_target is not None:
            self.partner_target.open(&worker.partner_outbox, self.memory)
        self.target.open(&worker.outbox, self.memory)
        worker.cells = <uint64_t *>self.memory.take(
            (2 * cells + ends + words + (5 + self.plan.terms) * limbs + 8) * 8)
        worker.parent.cells = worker.cells + cells
        worker.parent.ends = <int64_t *>worker.parent.cells + cells
        worker.key = <uint64_t *>worker.parent.ends + ends
        worker.weight = worker.key + words
        worker.moment, worker.spare = worker.weight + limbs, worker.weight + 2 * limbs
        worker.running = worker.weight + 4 * limbs
        self.threads[self.thread_count] = thread
        self.thread_count += 1
        return 0

    @property
    def is_midway(self):
        """Whether some states have passed on only a part of their weight."""
        cdef int k
        for k in range(self.thread_count):
            if self.threads[k].worker.shard != NULL:
                return True
        return False

    @property
    def moment(self):
        """The sum of x over the solutions that a backward pass has met."""
        return sum([from_limbs(self.threads[k].worker.moment, self.target.store.limbs)
                    for k in range(self.thread_count)])

    cdef void run(self, int count) noexcept nogil:
        cdef Thread *thread
        cdef int k
        for k in range(1, count):
            thread = self.threads[k]
            thread.started = pthread_create(&thread.handle, NULL, work, thread) == 0
        work(self.threads[0])
        for k in range(1, count):
            if self.threads[k].started:
                pthread_join(self.threads[k].handle, NULL)
            else:
                work(self.threads[k])

    def advance(self, int64_t budget, int64_t most_steps, int threads):
        """Expand some shards. Return the fields of a Report of counting/sweep/layers.py.

        A thread stops midway at `most_steps`. The next calls then only finish what was begun.
        """
        cdef Worker *worker
        cdef int k
        if self.is_midway:
            budget, threads = -1, self.thread_count
        threads = min(threads, self.source.store.shard_count)
        while self.thread_count < threads:
            self.add_thread()
        for k in range(threads):
            worker = &self.threads[k].worker
            self.threads[k].budget, worker.most_steps = budget, most_steps
            worker.steps = worker.states_taken = worker.outbox.states_made = 0
            worker.mass_taken = worker.mass_given = 0
        with nogil:
            self.run(threads)
        totals = [0] * 5
        for k in range(threads):
            worker = &self.threads[k].worker
            self.target.take_note(&worker.outbox)
            if self.partner_target is not None:
                self.partner_target.take_note(&worker.partner_outbox)
            figures = (worker.steps, worker.states_taken, from_int128(worker.mass_taken),
                       worker.outbox.states_made, from_int128(worker.mass_given))
            totals = [x + y for x, y in zip(totals, figures)]
        return totals

    def credit_partners(self, int64_t first, int64_t last):
        """The end of a backward pass over totals, for the next range of entries."""
        cdef Worker *worker = &self.threads[0].worker
        cdef int64_t n
        with nogil:
            for n in range(first, last):
                credit_partner(worker, n)
            flush_all(&worker.partner_outbox)
        self.partner_target.take_note(&worker.partner_outbox)
