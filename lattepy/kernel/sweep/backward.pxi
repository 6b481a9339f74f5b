# The backward pass: a parent's number of completions is the sum of its children's. Each solution
# passes through one parent and one x, so the sum of x over the solutions is that of
# (the parent's weight) * x * (the child's completions).
#
# Along a run there are two running weights: P, the completions so far, and Q, the sum of P. By
# partial summation, x times the completions adds up to x P - Q.
#
# Uses: limbs.pxi (add_limbs), weights.pxi (the arithmetic), table.pxi (send, weight_in),
# transition.pxi (find_child), index.pxi (Directory, Entry), worker.pxi (Worker, may_go_on),
# forward.pxi (find_total).

cdef inline const uint64_t *completions_for(Worker *worker, int64_t x) noexcept nogil:
    """One step: those of the parent's child for x, or NULL."""
    worker.steps += 1
    if find_child(worker.plan, &worker.parent, x, worker.cells):
        return weight_in(worker.completions, worker.cells)
    return NULL


cdef void gather_from_run(Worker *worker) noexcept nogil:
    """On a line, the running weights are kept for each place."""
    cdef const uint64_t *completions
    cdef uint64_t *running = worker.running
    cdef int limbs = worker.limbs
    while worker.x <= worker.last_x and may_go_on(worker):
        completions = completions_for(worker, worker.x)
        if completions != NULL:
            add(running, completions, limbs)
        add(running + limbs, running, limbs)
        worker.x += 1
        if worker.lines.sums != NULL:
            copy_words(worker.lines.sums + (worker.x - worker.parent.low) * 2 * limbs, running,
                       2 * limbs)


cdef inline void sum_of_x(uint64_t *total, const uint64_t *running, int64_t x,
                          int limbs) noexcept nogil:
    """x P - Q, for the running weights as they are before x."""
    copy_words(total, running, limbs)
    scale(total, x, limbs)
    subtract(total, running + limbs, limbs)


cdef void credit(Worker *worker, const uint64_t *completions, const uint64_t *xs) noexcept nogil:
    """Book a parent's completions, and the sum of x over them."""
    cdef const Store *other
    cdef uint64_t *product = worker.spare
    cdef int limbs = worker.limbs
    if not limb_sum(completions, limbs):
        return
    multiply(product, xs, limbs, worker.weight, limbs)
    add(worker.moment, product, limbs)
    if worker.partners == NULL:
        send(&worker.outbox, worker.record, completions)
        return
    other = worker.partners.store
    multiply(product, completions, limbs, worker.partner + other.words, other.limbs)
    send(&worker.outbox, worker.record, product)
    multiply(product, completions, limbs, worker.record + worker.source.words, worker.source.limbs)
    send(&worker.partner_outbox, worker.partner, product)


cdef void end_gathering(Worker *worker) noexcept nogil:
    cdef uint64_t *xs = worker.spare + worker.limbs
    sum_of_x(xs, worker.running, worker.last_x + 1, worker.limbs)
    credit(worker, worker.running, xs)


cdef void credit_total(Worker *worker, const uint64_t *completions) noexcept nogil:
    """For a parent that is paired with an interval of partners. Only one thread may do this."""
    cdef uint64_t *changes = worker.partners.changes
    cdef uint64_t *product = worker.spare
    cdef int limbs = worker.limbs
    multiply(product, completions, limbs, worker.running, limbs)
    send(&worker.outbox, worker.record, product)
    multiply(product, completions, limbs, worker.weight, limbs)
    add(changes + worker.first_entry * limbs, product, limbs)
    subtract(changes + worker.last_entry * limbs, product, limbs)


cdef void credit_partner(Worker *worker, int64_t n) noexcept nogil:
    """Once all parents are done, for each entry in turn. Its x is in all of its solutions."""
    cdef const Directory *partners = worker.partners
    cdef const Entry *entry = partners.entries + n
    cdef int limbs = worker.limbs
    cdef uint64_t *completions = partners.changes + n * limbs
    if n:
        add(completions, completions - limbs, limbs)
    if limb_sum(completions, limbs):
        send(&worker.partner_outbox, entry.record, completions)
        multiply(worker.spare, completions, limbs, entry.record + partners.store.words,
                 partners.store.limbs)
        add_limbs(worker.moment, limbs, worker.spare, limbs,
                  partners.sign * (<int64_t>entry.rank - partners.offset))


cdef void begin_gathering(Worker *worker) noexcept nogil:
    cdef int64_t low = worker.parent.low, high = worker.parent.high, count = high - low + 1
    cdef const uint64_t *completions
    cdef uint64_t *xs = worker.spare + worker.limbs
    cdef int limbs = worker.limbs
    if worker.plan.spreads:
        clear(worker.running, 2 * limbs)
        worker.x, worker.last_x = low, high
        return
    completions = completions_for(worker, low)
    if completions == NULL:
        return
    if worker.partners != NULL and worker.partners.totals != NULL:
        if find_total(worker):
            credit_total(worker, completions)
    else:
        copy_words(worker.running, completions, limbs)
        scale(worker.running, count, limbs)
        copy_words(xs, completions, limbs)
        scale(xs, count if count % 2 else count // 2, limbs)
        scale(xs, (low + high) // 2 if count % 2 else low + high, limbs)
        credit(worker, worker.running, xs)
