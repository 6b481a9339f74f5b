# One thread's place in the expansion of a shard. It can be left and taken up between two steps.
#
# A parent is a state of the source or, where two branches are joined, a pair of states. Its
# children, or those of a line of parents, are a run of values of x.
#
# Uses: table.pxi (Store, Shard, Outbox), index.pxi (Directory), transition.pxi (Plan, Parent).

cdef struct Member:
    # A state on a line; see lines.pxi.
    int64_t shift  # from a place on the line to this state's x
    int64_t low, high  # its interval of places
    int64_t following  # the next state on its line, plus 1
    int64_t is_done


cdef struct Lines:
    Member *members  # for each state of the shard, or NULL
    int64_t *heads  # the first states of the lines, plus 1, by their hash
    int64_t size, next_head, head_count
    int64_t first, low  # of the line under way: its first state, and its least place
    uint64_t *sums  # some weights for each of its places, or NULL
    int64_t sums_size


cdef struct Worker:
    const Plan *plan
    Store *source
    const Directory *partners  # NULL unless two branches are joined
    const Store *completions  # of the children, in a backward pass; else NULL
    Outbox outbox, partner_outbox  # only a backward pass uses the second
    int limbs  # of each weight here

    Shard *shard  # under way, or NULL
    int64_t next_state, next_partner, last_partner
    int64_t first_entry, last_entry  # of the partners in a total, the last excluded
    const uint64_t *record
    const uint64_t *partner
    Lines lines
    Parent parent
    int64_t x, last_x  # what is left of the run

    uint64_t *key  # of a pair
    uint64_t *cells
    uint64_t *weight  # the parent's
    uint64_t *spare  # two more weights
    uint64_t *running  # the weights that change along a run
    uint64_t *moment  # the sum of x over the solutions, in a backward pass

    int64_t steps, most_steps, states_taken
    uint128 mass_taken, mass_given


cdef inline bint may_go_on(const Worker *worker) noexcept nogil:
    return worker.steps <= worker.most_steps and not worker.outbox.failed


cdef inline const uint64_t *state_at(const Worker *worker, int64_t n) noexcept nogil:
    return worker.shard.slots + n * worker.source.width


cdef inline void read_weight(Worker *worker, const uint64_t *record) noexcept nogil:
    widen(worker.weight, worker.limbs, record + worker.source.words, worker.source.limbs)


cdef inline void combine_weight(Worker *worker, const uint64_t *other, int limbs) noexcept nogil:
    """Make the parent's weight that of a pair with the other."""
    if worker.source.greatest:
        widen(worker.spare, worker.limbs, other, limbs)
        add(worker.weight, worker.spare, worker.limbs)
    else:
        multiply(worker.spare, worker.weight, worker.limbs, other, limbs)
        copy_words(worker.weight, worker.spare, worker.limbs)
