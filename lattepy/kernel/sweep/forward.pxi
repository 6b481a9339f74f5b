# The forward pass: a parent's weight goes to its children.
#
# Along a run, a child's share is a polynomial in x. The running weights are its forward
# differences, so a step takes only additions.
#
# Uses: weights.pxi (the arithmetic), table.pxi (send), index.pxi (Directory, entries_below),
# transition.pxi (find_child), worker.pxi (Worker, may_go_on, combine_weight).

cdef inline void give(Worker *worker, int64_t x, const uint64_t *weight) noexcept nogil:
    """One step: pass a weight to the parent's child for x, if there is one."""
    cdef uint128 mass = limb_sum(weight, worker.limbs)
    worker.steps += 1
    if (mass or worker.source.greatest) and find_child(worker.plan, &worker.parent, x,
                                                       worker.cells):
        worker.mass_given += mass
        send(&worker.outbox, worker.cells, weight)


cdef void find_differences(Worker *worker, int64_t x, int count) noexcept nogil:
    """The first few running weights at x, for the parent's weight."""
    cdef const Plan *plan = worker.plan
    cdef uint64_t *running = worker.running
    cdef int i, k, limbs = worker.limbs
    if plan.polynomial == NULL:
        copy_words(running, worker.weight, limbs)
    elif worker.source.greatest:
        evaluate(running, plan.polynomial, 2, x, limbs)
        add(running, worker.weight, limbs)
        copy_words(running + limbs, plan.polynomial + limbs, limbs)
    else:
        for k in range(count):
            evaluate(worker.spare, plan.polynomial, plan.terms, x + k, limbs)
            multiply(running + k * limbs, worker.weight, limbs, worker.spare, limbs)
        for i in range(1, count):
            for k in reversed(range(i, count)):
                subtract(running + k * limbs, running + (k - 1) * limbs, limbs)


cdef void give_to_run(Worker *worker) noexcept nogil:
    """On a line, each place adds to the running weights those of the parents that begin there."""
    cdef const uint64_t *changes
    cdef uint64_t *running = worker.running
    cdef int k, limbs = worker.limbs, terms = worker.plan.terms
    while worker.x <= worker.last_x and may_go_on(worker):
        if worker.lines.sums != NULL:
            changes = worker.lines.sums + (worker.x - worker.parent.low) * terms * limbs
            for k in range(terms):
                add(running + k * limbs, changes + k * limbs, limbs)
        give(worker, worker.x, running)
        for k in range(terms - 1):
            add(running + k * limbs, running + (k + 1) * limbs, limbs)
        worker.x += 1


cdef inline bint find_total(Worker *worker) noexcept nogil:
    """Find the partners whose x the parent allows, if any. Their total is the running weight."""
    cdef const Directory *partners = worker.partners
    cdef int64_t a = partners.offset + partners.sign * worker.parent.low
    cdef int64_t b = partners.offset + partners.sign * worker.parent.high
    cdef int64_t first = entries_below(partners, min(a, b))
    cdef int64_t last = entries_below(partners, max(a, b) + 1)
    if first >= last:
        return False
    worker.first_entry, worker.last_entry = first, last
    widen(worker.running, worker.limbs, partners.totals + last * partners.limbs, partners.limbs)
    if not worker.source.greatest:  # or else the first is 0
        widen(worker.spare, worker.limbs, partners.totals + first * partners.limbs, partners.limbs)
        subtract(worker.running, worker.spare, worker.limbs)
    return True


cdef inline void give_to_only_child(Worker *worker) noexcept nogil:
    """Every value of x leads to the same child."""
    cdef const Plan *plan = worker.plan
    cdef int64_t low = worker.parent.low, high = worker.parent.high
    cdef int limbs = worker.limbs
    if worker.partners != NULL and worker.partners.totals != NULL:
        if find_total(worker):
            combine_weight(worker, worker.running, limbs)
            give(worker, low, worker.weight)
        return
    if worker.source.greatest:
        find_differences(worker, high if plan.rises else low, 1)
    elif plan.polynomial == NULL:
        copy_words(worker.running, worker.weight, limbs)
        scale(worker.running, high - low + 1, limbs)
    else:
        evaluate(worker.spare, plan.antidifference, plan.terms + 1, high + 1, limbs)
        evaluate(worker.running, plan.antidifference, plan.terms + 1, low, limbs)
        subtract(worker.spare, worker.running, limbs)
        multiply(worker.running, worker.weight, limbs, worker.spare, limbs)
    give(worker, low, worker.running)


cdef inline void begin_giving(Worker *worker) noexcept nogil:
    cdef int64_t low = worker.parent.low, high = worker.parent.high
    if worker.plan.spreads:
        find_differences(worker, low, min(worker.plan.terms, high - low + 1))
        worker.x, worker.last_x = low, high
    else:
        give_to_only_child(worker)
