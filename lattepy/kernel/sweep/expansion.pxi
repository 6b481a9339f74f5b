# One thread's share of moving the weight of a table's states to their children.

cdef struct Hand:
    const Plan *plan
    Store *source
    Store *target
    Parent parent
    uint64_t *cells
    uint64_t *weight  # the parent's, with the target's limbs
    uint64_t *spare  # another weight
    uint64_t *batches  # for each shard of the target
    int *filled
    uint64_t *seen
    int64_t steps, most_steps, states_taken, states_made
    u128 mass_taken, mass_given
    bint failed  # memory or steps ran out, and weight was lost


cdef inline void flush(Hand *hand, int shard) noexcept nogil:
    cdef int created = absorb(hand.target, shard, hand.batches + shard * BATCH * hand.target.width,
                              hand.filled[shard], hand.seen)
    hand.filled[shard] = 0
    hand.states_made += created
    hand.failed |= created < 0 or hand.steps > hand.most_steps


cdef inline void give(Hand *hand, int64_t x, const uint64_t *weight) noexcept nogil:
    """One step: pass a weight to the parent's child for x, if there is one."""
    cdef Store *target = hand.target
    cdef uint64_t *record
    cdef int shard
    hand.steps += 1
    if find_child(hand.plan, &hand.parent, x, hand.cells):
        shard = shard_of(target, hand.cells)
        record = hand.batches + (shard * BATCH + hand.filled[shard]) * target.width
        copy_words(record, hand.cells, target.words)
        copy_words(record + target.words, weight, target.limbs)
        hand.mass_given += limb_sum(weight, target.limbs)
        hand.filled[shard] += 1
        if hand.filled[shard] == BATCH:
            flush(hand, shard)


cdef inline void read_weight(Hand *hand, const uint64_t *record) noexcept nogil:
    cdef int i
    for i in range(hand.target.limbs):
        hand.weight[i] = record[hand.source.words + i] if i < hand.source.limbs else 0


cdef void expand_state(Hand *hand, const uint64_t *record) noexcept nogil:
    cdef const Plan *plan = hand.plan
    cdef Parent *parent = &hand.parent
    cdef int64_t x
    cdef int limbs = hand.target.limbs
    find_range(plan, record, parent)
    if parent.low > parent.high:
        return
    copy_fixed(plan, record, parent)
    read_weight(hand, record)
    if plan.gain != NULL:
        expand_with_gain(hand)
    elif plan.spreads:
        x = parent.low
        while x <= parent.high and hand.steps <= hand.most_steps and not hand.failed:
            give(hand, x, hand.weight)
            x += 1
    else:
        memset(hand.spare, 0, limbs * 8)
        add_multiple(hand.spare, hand.weight, parent.high - parent.low + 1, limbs)
        give(hand, parent.low, hand.spare)


cdef void expand_with_gain(Hand *hand) noexcept nogil:
    cdef int limbs = hand.target.limbs
    cdef const uint64_t *slope = hand.plan.gain + limbs
    cdef int64_t x = hand.parent.low
    cdef int64_t stride = 1 if hand.plan.spreads else max(hand.parent.high - x, 1)  # an end is best
    add(hand.weight, hand.plan.gain, limbs)
    add_multiple(hand.weight, slope, x, limbs)
    while x <= hand.parent.high and hand.steps <= hand.most_steps and not hand.failed:
        give(hand, x, hand.weight)
        add_multiple(hand.weight, slope, stride, limbs)
        x += stride


cdef void expand_shard(Hand *hand, Shard *shard) noexcept nogil:
    """Move all of a shard's weight to the batches, and empty it."""
    cdef Store *source = hand.source
    cdef uint64_t *record
    cdef int64_t i, count = 0
    for i in range(shard.capacity):  # close up the gaps, without a branch
        record = shard.slots + i * source.width
        copy_words(shard.slots + count * source.width, record, source.width)
        count += record[0] & 1
    for i in range(count):
        hand.mass_taken += limb_sum(shard.slots + i * source.width + source.words, source.limbs)
    hand.states_taken += count
    if not expand_by_lines(hand, shard.slots, count):
        for i in range(count):
            expand_state(hand, shard.slots + i * source.width)
    hand.failed |= hand.steps > hand.most_steps
    empty(source, shard)
