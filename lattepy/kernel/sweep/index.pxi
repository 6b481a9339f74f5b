# The states of a finished branch, sorted by a rank, for the table that is joined with them.
#
# The rank is a hash of the values on which two states must agree, or else the one value that a
# state holds. In the second case, running totals of the weights give the sum over an interval.
#
# Uses: memory.pxi (Memory), weights.pxi (the arithmetic), table.pxi (Table, Store, Probe, probed,
# mixed, reserve, release, prefetch, unsigned_rows).

cdef enum:
    DIGIT = 11  # bits, for a pass of the radix sort
    DIGITS = 1 << DIGIT


cdef struct Entry:
    uint64_t rank
    const uint64_t *record


cdef struct Directory:
    const Store *store
    Entry *entries
    int64_t count
    int64_t *starts  # of the entries, by the high bits of their ranks
    int bits, low_bits  # of a rank, and of those the ones that `starts` ignores
    Probe *probes  # of the other table's keys, which with the offset give the hash of its partners
    int probe_count
    int64_t offset, sign  # with totals, x has the rank offset + sign * x
    uint64_t *totals  # of the weights before each entry, or NULL
    int limbs  # of a total
    uint64_t *changes  # of the completions from each entry to the next, in a backward pass


cdef inline int64_t entries_below(const Directory *directory, int64_t rank) noexcept nogil:
    if rank <= 0 or rank >> directory.bits:
        return 0 if rank <= 0 else directory.count
    cdef int64_t bucket = rank >> directory.low_bits, middle
    cdef int64_t low = directory.starts[bucket], high = directory.starts[bucket + 1]
    while low < high:
        middle = (low + high) // 2
        if directory.entries[middle].rank < <uint64_t>rank:
            low = middle + 1
        else:
            high = middle
    return low


cdef inline int64_t hashed(uint64_t total, int bits) noexcept nogil:
    return mixed(total) >> 1 >> (63 - bits)


@cython.final
@cython.no_gc
cdef class Index:
    """It is built in passes over the entries, each of which can be paused."""

    cdef Memory memory
    cdef Table table
    cdef Directory directory
    cdef Probe *probes  # of the table's own keys
    cdef uint64_t constant
    cdef Entry *spare
    cdef int64_t *places  # for each pass and digit, where the next entry goes
    cdef int64_t size, spare_size, position, shard, bucket
    cdef int passes, done

    def __init__(self, Table table, join, int back_limbs=0):
        """For a backward pass over totals, `back_limbs` are those of a number of completions."""
        cdef Directory *directory = &self.directory
        cdef int64_t count = len(table), buckets
        self.memory, self.table = Memory(), table
        directory.store, directory.count, directory.bits = &table.store, count, join.bits
        directory.low_bits = max(join.bits - len(table).bit_length() + 1, 0)
        directory.probes = <Probe *>unsigned_rows(self.memory, join.probes, 4)
        directory.probe_count, directory.sign = len(join.probes), join.sign
        directory.offset = <int64_t>PyLong_AsUnsignedLongLongMask(join.offset)
        directory.limbs = join.limbs
        self.probes = <Probe *>unsigned_rows(self.memory, join.own_probes, 4)
        self.constant, self.passes = join.constant, (join.bits + DIGIT - 1) // DIGIT
        self.places = <int64_t *>self.memory.take(self.passes * DIGITS * 8)
        buckets = <int64_t>1 << (directory.bits - directory.low_bits)
        self.spare_size = count * sizeof(Entry)
        self.size = self.spare_size + 8 * (buckets + 1 + (count + 1) * (join.limbs + back_limbs))

    def __dealloc__(self):
        if self.directory.entries != NULL:
            release(self.table.store.memory_left, self.directory.entries, self.size)
        self.drop_spare()

    @property
    def lacks_memory(self):
        """Nothing is lost by that: it can be built once there is more."""
        return (self.directory.entries == NULL
                and self.table.store.memory_left[0] < self.size + self.spare_size)

    cdef int allocate(self) except -1:
        cdef Directory *directory = &self.directory
        cdef int64_t buckets = <int64_t>1 << (directory.bits - directory.low_bits)
        directory.entries = <Entry *>reserve(self.table.store.memory_left, self.size)
        self.spare = <Entry *>reserve(self.table.store.memory_left, self.spare_size)
        if directory.entries == NULL or self.spare == NULL:
            raise MemoryError
        directory.starts = <int64_t *>(directory.entries + directory.count)
        if directory.limbs:
            directory.totals = <uint64_t *>directory.starts + buckets + 1
            directory.changes = directory.totals + (directory.count + 1) * directory.limbs
        return 0

    cdef void drop_spare(self) noexcept nogil:
        if self.spare != NULL:
            release(self.table.store.memory_left, self.spare, self.spare_size)
        self.spare = NULL

    cdef inline Entry *buffer(self, int passes_left) noexcept nogil:
        return self.spare if passes_left % 2 else self.directory.entries

    cdef int64_t gather(self) noexcept nogil:
        """Rank the states of one shard, and count their digits."""
        cdef const Store *store = self.directory.store
        cdef const Shard *shard = store.shards + self.shard
        cdef Entry *entry = self.buffer(self.passes) + self.position
        cdef const uint64_t *record
        cdef int64_t i, k
        for i in range(shard.capacity):
            record = shard.slots + i * store.width
            if not record[0]:
                continue
            if self.directory.limbs:
                entry.rank = probed(self.probes, 1, record) + self.constant
            else:
                entry.rank = hashed(probed(self.probes, self.directory.probe_count, record),
                                    self.directory.bits)
            for k in range(self.passes):
                self.places[k * DIGITS + (entry.rank >> k * DIGIT & DIGITS - 1)] += 1
            entry.record = record
            entry += 1
        self.shard, self.position = self.shard + 1, self.position + shard.count
        return shard.count + 1

    cdef void scatter(self, int k, int64_t end) noexcept nogil:
        """Some of the pass for digit k."""
        cdef const Entry *source = self.buffer(self.passes - k)
        cdef Entry *target = self.buffer(self.passes - k - 1)
        cdef int64_t *places = self.places + k * DIGITS
        cdef int64_t i, digit, total = 0
        for digit in range(DIGITS if self.position == 0 else 0):
            places[digit], total = total, total + places[digit]
        for i in range(self.position, end):
            digit = source[i].rank >> k * DIGIT & DIGITS - 1
            target[places[digit]] = source[i]
            places[digit] += 1

    cdef void summarize(self, int64_t end) noexcept nogil:
        """Some of the last pass, which finds the starts and the totals."""
        cdef Directory *directory = &self.directory
        cdef const Store *store = directory.store
        cdef uint64_t *total
        cdef int64_t i, bucket, limbs = directory.limbs
        for i in range(self.position, end + (end == directory.count)):
            bucket = <int64_t>1 << directory.bits
            if i < directory.count:
                bucket = directory.entries[i].rank
            while self.bucket <= bucket >> directory.low_bits:
                directory.starts[self.bucket] = i
                self.bucket += 1
            if limbs and i < end:
                prefetch(directory.entries[min(i + 16, end - 1)].record)
                total = directory.totals + (i + 1) * limbs
                widen(total, limbs, directory.entries[i].record + store.words, store.limbs)
                merge(total, total - limbs, limbs, store.greatest)

    @property
    def is_built(self):
        return self.done == self.passes + 2

    def build(self, int64_t budget):
        """Take about this many steps towards it, and return their number."""
        cdef int64_t end, steps = 0, count = self.directory.count
        if self.lacks_memory:
            return 0
        if self.directory.entries == NULL:
            self.allocate()
        with nogil:
            while steps <= budget and self.done < self.passes + 2:
                if self.done == 0:
                    steps += self.gather()
                else:
                    end = min(self.position + budget - steps + 1, count)
                    if self.done <= self.passes:
                        self.scatter(self.done - 1, end)
                    else:
                        self.drop_spare()
                        self.summarize(end)
                    steps, self.position = steps + end - self.position, end
                if self.position == count:
                    self.done, self.position = self.done + 1, 0
        return steps
