# Running sums. States that differ by a multiple of the variable's column lie on a line, and
# have the same children. Each adds its weight to an interval of the line, so a child takes
# one step, however many parents it has. Rates and ends are below 2^30 here.

cdef enum:
    SAMPLE = 16  # states, by which a shard is judged
    LONG_RANGE = 8  # shorter ones do not repay the grouping


cdef struct Member:
    int64_t shift  # from a place on the line to this state's x
    int64_t low, high  # its interval of places
    int64_t following  # the next state on its line, plus 1


cdef inline int64_t name_line(const Plan *plan, const uint64_t *key, int words,
                              const Parent *parent, uint64_t *name) noexcept nogil:
    """Name a line by its point where the first moving form is least; return the x of that."""
    cdef const Link *link
    cdef int64_t shift = 0
    cdef bint found = False
    cdef int i
    for i in range(words):
        name[i] = key[i] & plan.line_mask[i]
    for i in range(plan.link_count):
        link = plan.links + i
        if not link.survives:
            continue
        if link.rate and not found:
            found, shift = True, floor_quotient(parent.ends[2 * i + (link.low.sign == 0)],
                                                max(link.rate, -link.rate))
            shift = shift if link.rate > 0 else -shift
        name[words + 2 * i] = parent.ends[2 * i] - link.rate * shift if link.low.sign else 0
        name[words + 2 * i + 1] = (parent.ends[2 * i + 1] - link.rate * shift
                                   if link.high.sign else 0)
    return shift


cdef void expand_line(Hand *hand, const uint64_t *records, const Member *members,
                      int64_t first) noexcept nogil:
    cdef int64_t n = first, low = INT64_MAX, high = INT64_MIN, separately = 0, place, size
    cdef int limbs = hand.target.limbs, width = hand.source.width
    cdef uint64_t *changes = NULL
    while n >= 0:
        low, high = min(low, members[n].low), max(high, members[n].high)
        separately = min(separately + members[n].high - members[n].low + 1, <int64_t>1 << 40)
        n = members[n].following - 1
    if high - low + 1 < min(separately, hand.most_steps - hand.steps):
        size = (high - low + 2) * limbs * 8
        changes = <uint64_t *>reserve(hand.target.memory_left, size)
    n = first
    while n >= 0:
        if changes == NULL:
            expand_state(hand, records + n * width)
        else:
            read_weight(hand, records + n * width)
            add(changes + (members[n].low - low) * limbs, hand.weight, limbs)
            subtract(changes + (members[n].high + 1 - low) * limbs, hand.weight, limbs)
        n = members[n].following - 1
    if changes == NULL:
        return
    find_range(hand.plan, records + first * width, &hand.parent)
    copy_fixed(hand.plan, records + first * width, &hand.parent)
    memset(hand.spare, 0, limbs * 8)
    for place in range(low, high + 1):
        add(hand.spare, changes + (place - low) * limbs, limbs)
        if limb_sum(hand.spare, limbs) and not hand.failed:
            give(hand, place + members[first].shift, hand.spare)
    release(hand.target.memory_left, changes, size)


cdef bint ranges_are_long(Hand *hand, const uint64_t *records, int64_t count) noexcept nogil:
    cdef int64_t n, total = 0
    for n in range(min(count, SAMPLE)):
        find_range(hand.plan, records + n * hand.source.width, &hand.parent)
        total += min(max(hand.parent.high - hand.parent.low + 1, 0), 1 << 20)
    return total >= LONG_RANGE * min(count, SAMPLE)


cdef bint expand_by_lines(Hand *hand, const uint64_t *records, int64_t count) noexcept nogil:
    """False if that would not pay, or has no room; then nothing was done."""
    cdef const Plan *plan = hand.plan
    cdef int words = hand.source.words, length = words + 2 * plan.link_count
    cdef int64_t n, place, shift, size = count * (sizeof(Member) + 8 * length + 16)
    if plan.line_mask == NULL or count < 2 or not ranges_are_long(hand, records, count):
        return False
    cdef Member *members = <Member *>reserve(hand.target.memory_left, size)
    if members == NULL:
        return False
    cdef int64_t *heads = <int64_t *>(members + count)  # of the lines, plus 1, by their hash
    cdef uint64_t *names = <uint64_t *>(heads + 2 * count)
    for n in range(count):
        find_range(plan, records + n * hand.source.width, &hand.parent)
        if hand.parent.low > hand.parent.high:
            continue
        shift = name_line(plan, records + n * hand.source.width, words, &hand.parent,
                          names + n * length)
        place = place_of(names + n * length, length, hand.target.salt, 2 * count)
        while heads[place] and not same_words(names + (heads[place] - 1) * length,
                                              names + n * length, length):
            place = place + 1 if place + 1 < 2 * count else 0
        members[n] = Member(shift, hand.parent.low - shift, hand.parent.high - shift, heads[place])
        heads[place] = n + 1
    for place in range(2 * count):
        if heads[place]:
            expand_line(hand, records, members, heads[place] - 1)
    release(hand.target.memory_left, members, size)
    return True
