# Running sums. States that differ by a multiple of the variable's column lie on a line, and
# have the same children. Each adds its weight to an interval of the line, so a child takes
# one step, however many parents it has. Rates and ends are below 2^30 here.
#
# Uses: weights.pxi (the arithmetic), table.pxi (place_of, reserve, release), transition.pxi (Plan,
# find_range, copy_fixed), worker.pxi (Worker, Lines, Member), forward.pxi (find_differences),
# backward.pxi (sum_of_x, credit).

from libc.stdint cimport INT64_MAX, INT64_MIN

cdef enum:
    SAMPLE = 16  # states, by which a shard is judged
    LONG_RANGE = 8  # shorter ones do not repay the grouping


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


cdef bint ranges_are_long(Worker *worker) noexcept nogil:
    cdef int64_t n, total = 0, count = min(worker.shard.count, SAMPLE)
    for n in range(count):
        find_range(worker.plan, state_at(worker, n), &worker.parent)
        total += min(max(worker.parent.high - worker.parent.low + 1, 0), 1 << 20)
    return total >= LONG_RANGE * count


cdef void find_lines(Worker *worker) noexcept nogil:
    """Group the shard's states, if that seems to pay and has room."""
    cdef const Plan *plan = worker.plan
    cdef Parent *parent = &worker.parent
    cdef Lines *lines = &worker.lines
    cdef int words = worker.source.words, length = words + 2 * plan.link_count
    cdef int64_t n, place, shift, count = worker.shard.count
    if plan.line_mask == NULL or count < 2 or not ranges_are_long(worker):
        return
    lines.size = count * (sizeof(Member) + 8 * length + 16)
    lines.members = <Member *>reserve(worker.source.memory_left, lines.size)
    if lines.members == NULL:
        return
    cdef int64_t *heads = <int64_t *>(lines.members + count)
    cdef uint64_t *names = <uint64_t *>(heads + 2 * count)
    lines.heads, lines.next_head, lines.head_count = heads, 0, 2 * count
    for n in range(count):
        find_range(plan, state_at(worker, n), parent)
        if parent.low > parent.high:
            continue
        shift = name_line(plan, state_at(worker, n), words, parent, names + n * length)
        place = place_of(names + n * length, length, worker.outbox.store.salt, 2 * count)
        while heads[place] and not same_words(names + (heads[place] - 1) * length,
                                              names + n * length, length):
            place = place + 1 if place + 1 < 2 * count else 0
        lines.members[n] = Member(shift, parent.low - shift, parent.high - shift, heads[place], 0)
        heads[place] = n + 1
    worker.steps += count


cdef void spread_member(Worker *worker, const Member *member) noexcept nogil:
    """Let the parent's weight begin at the first of its places, and end after the last."""
    cdef int k, limbs = worker.limbs, terms = worker.plan.terms
    cdef uint64_t *begins = worker.lines.sums + (member.low - worker.lines.low) * terms * limbs
    cdef uint64_t *ends = begins + (member.high + 1 - member.low) * terms * limbs
    find_differences(worker, member.low + member.shift, terms)
    for k in range(terms):
        add(begins + k * limbs, worker.running + k * limbs, limbs)
    find_differences(worker, member.high + 1 + member.shift, terms)
    for k in range(terms):
        subtract(ends + k * limbs, worker.running + k * limbs, limbs)


cdef void credit_member(Worker *worker, const Member *member) noexcept nogil:
    cdef int limbs = worker.limbs
    cdef const uint64_t *before = worker.lines.sums + (member.low - worker.lines.low) * 2 * limbs
    cdef const uint64_t *after = before + (member.high + 1 - member.low) * 2 * limbs
    cdef uint64_t *xs = worker.spare + limbs
    sum_of_x(xs, after, member.high + 1 + member.shift, limbs)
    sum_of_x(worker.spare, before, member.low + member.shift, limbs)
    subtract(xs, worker.spare, limbs)
    copy_words(worker.running, after, limbs)
    subtract(worker.running, before, limbs)
    credit(worker, worker.running, xs)


cdef void visit_members(Worker *worker) noexcept nogil:
    """Of the line under way: before its run in a forward pass, and after it in a backward one."""
    cdef Member *member
    cdef int64_t n = worker.lines.first
    while n >= 0:
        member, worker.record = worker.lines.members + n, state_at(worker, n)
        read_weight(worker, worker.record)
        if worker.completions == NULL:
            spread_member(worker, member)
        else:
            credit_member(worker, member)
        member.is_done, n = True, member.following - 1


cdef void begin_line(Worker *worker) noexcept nogil:
    """Make the next line the run, unless its states are better taken one by one."""
    cdef Lines *lines = &worker.lines
    cdef const Member *members = lines.members
    cdef int64_t n, low = INT64_MAX, high = INT64_MIN, separately = 0
    cdef int size = worker.limbs * (worker.plan.terms if worker.completions == NULL else 2)
    n = lines.first = lines.heads[lines.next_head] - 1
    lines.next_head += 1
    if n < 0:
        return
    while n >= 0:
        low, high = min(low, members[n].low), max(high, members[n].high)
        separately = min(separately + members[n].high - members[n].low + 1, <int64_t>1 << 40)
        n = members[n].following - 1
    if high - low + 1 >= separately:
        return
    lines.low, lines.sums_size = low, (high - low + 2) * size * 8
    lines.sums = <uint64_t *>reserve(worker.source.memory_left, lines.sums_size)
    if lines.sums == NULL:
        return
    if worker.completions == NULL:
        visit_members(worker)
    find_range(worker.plan, state_at(worker, lines.first), &worker.parent)
    copy_fixed(worker.plan, state_at(worker, lines.first), &worker.parent)
    clear(worker.running, size)
    worker.x = worker.parent.low = low + members[lines.first].shift
    worker.last_x = high + members[lines.first].shift


cdef void drop_sums(Worker *worker) noexcept nogil:
    if worker.lines.sums != NULL:
        release(worker.source.memory_left, worker.lines.sums, worker.lines.sums_size)
    worker.lines.sums = NULL


cdef void drop_lines(Worker *worker) noexcept nogil:
    drop_sums(worker)
    if worker.lines.members != NULL:
        release(worker.source.memory_left, worker.lines.members, worker.lines.size)
    worker.lines.members, worker.lines.head_count = NULL, 0
