# A table from states to weights. A record is a key of some words and then a weight; the lowest
# bit of a key is 1, and an empty slot is zero. The table is cut into shards by open addressing,
# so that threads seldom meet, and memory is taken and given back in small steps.
#
# Uses: memory.pxi (Memory, free, realloc, posix_memalign), limbs.pxi (from_limbs, from_int128),
# weights.pxi (the arithmetic).

from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.long cimport PyLong_AsUnsignedLongLongMask
from libc.stdlib cimport calloc
from posix.mman cimport madvise

cdef extern from * nogil:
    """
    #include <sched.h>
    #include <sys/mman.h>
    #ifndef MADV_HUGEPAGE
    #define MADV_HUGEPAGE MADV_NORMAL
    #endif
    #define prefetch(address) __builtin_prefetch(address, 1)
    #define fetch_add(address, x) __atomic_fetch_add(address, x, __ATOMIC_RELAXED)
    #define try_lock(flag) (!__atomic_exchange_n(flag, 1, __ATOMIC_ACQUIRE))
    #define unlock(flag) __atomic_store_n(flag, 0, __ATOMIC_RELEASE)
    """
    void prefetch(const void *address)
    int64_t fetch_add(int64_t *address, int64_t x)
    bint try_lock(int *flag)
    void unlock(int *flag)
    int sched_yield()
    int MADV_HUGEPAGE

cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15
cdef enum:
    BATCH = 32  # records go into a shard together, so that their cache misses overlap
    HUGE_PAGE = 2 << 20
    LONG_BLOCK = 64 << 20  # takes too long to clear at once, so the system does that page by page


cdef struct Shard:
    uint64_t *slots
    int64_t capacity, count
    int busy


cdef struct Probe:
    # Bits of a key, and their multiplier in a linear function of keys.
    uint64_t word, shift, mask, multiplier


cdef struct Store:
    int words, limbs, width, shard_count, probe_count
    bint greatest  # whether weights that meet leave the greatest, and not their sum
    uint64_t salt
    int64_t first_capacity, size
    int64_t *memory_left
    Shard *shards
    Probe *probes


cdef inline uint64_t mixed(uint64_t x) noexcept nogil:
    cdef uint128 wide = <uint128>x * GOLDEN
    return (<uint64_t>(wide >> 64) ^ <uint64_t>wide) * GOLDEN


cdef inline int64_t place_of(const uint64_t *key, int words, uint64_t salt,
                             int64_t capacity) noexcept nogil:
    cdef int i
    for i in range(words):
        salt = mixed(salt ^ key[i])
    return <int64_t>(<uint128>salt * <uint64_t>capacity >> 64)


cdef inline uint64_t probed(const Probe *probes, int count, const uint64_t *key) noexcept nogil:
    cdef uint64_t total = 0
    cdef int i
    for i in range(count):
        total += (key[probes[i].word] >> probes[i].shift & probes[i].mask) * probes[i].multiplier
    return total


cdef inline int shard_of(const Store *store, const uint64_t *key) noexcept nogil:
    cdef uint64_t total = probed(store.probes, store.probe_count, key)
    return <int>((mixed(total) >> 32) * store.shard_count >> 32)


cdef inline const uint64_t *weight_in(const Store *store, const uint64_t *key) noexcept nogil:
    """NULL if the table does not hold the state."""
    cdef const Shard *shard = store.shards + shard_of(store, key)
    cdef int64_t place = place_of(key, store.words, store.salt, shard.capacity)
    while shard.count and shard.slots[place * store.width]:
        if same_words(shard.slots + place * store.width, key, store.words):
            return shard.slots + place * store.width + store.words
        place = place + 1 if place + 1 < shard.capacity else 0
    return NULL


cdef void *reserve(int64_t *memory_left, int64_t size) noexcept nogil:
    """Zeroed memory within the budget, or NULL."""
    cdef void *block = NULL
    if fetch_add(memory_left, -size) >= size:
        if size < HUGE_PAGE:
            block = calloc(size, 1)
        elif size >= LONG_BLOCK:
            block = calloc(size, 1)
            if block != NULL:
                madvise(<void *>((<size_t>block | (HUGE_PAGE - 1)) + 1), size - HUGE_PAGE,
                        MADV_HUGEPAGE)
        elif posix_memalign(&block, HUGE_PAGE, size) == 0:
            madvise(block, size, MADV_HUGEPAGE)
            memset(block, 0, size)
    if block == NULL:
        fetch_add(memory_left, size)
    return block


cdef void release(int64_t *memory_left, void *block, int64_t size) noexcept nogil:
    free(block)
    fetch_add(memory_left, size)


cdef void empty(Store *store, Shard *shard) noexcept nogil:
    cdef int64_t size = shard.capacity * store.width * 8
    release(store.memory_left, shard.slots, size)
    fetch_add(&store.size, -size)
    shard.slots, shard.capacity, shard.count = NULL, 0, 0


cdef void close_gaps(const Store *store, Shard *shard) noexcept nogil:
    """Move a shard's records to its start, without a branch. It can then only be read in turn."""
    cdef uint64_t *record
    cdef int64_t i, count = 0
    for i in range(shard.capacity):
        record = shard.slots + i * store.width
        copy_words(shard.slots + count * store.width, record, store.width)
        count += record[0] & 1


cdef void shrink(Store *store, Shard *shard) noexcept nogil:
    """Give back the slots that follow the records, once the gaps are closed."""
    cdef int64_t size = shard.count * store.width * 8
    cdef int64_t freed = shard.capacity * store.width * 8 - size
    cdef void *slots = realloc(shard.slots, size or 1)
    if slots != NULL:
        shard.slots = <uint64_t *>slots
    shard.capacity = shard.count
    fetch_add(store.memory_left, freed)
    fetch_add(&store.size, -freed)


cdef bint grow(Store *store, Shard *shard) noexcept nogil:
    cdef int64_t i, place, count = shard.count, width = store.width
    cdef int64_t capacity = max(2 * shard.capacity, store.first_capacity)
    cdef uint64_t *record
    cdef uint64_t *slots = <uint64_t *>reserve(store.memory_left, capacity * width * 8)
    if slots == NULL:
        return False
    for i in range(shard.capacity):
        record = shard.slots + i * width
        if record[0]:
            place = place_of(record, store.words, store.salt, capacity)
            while slots[place * width]:
                place = place + 1 if place + 1 < capacity else 0
            copy_words(slots + place * width, record, width)
    empty(store, shard)
    fetch_add(&store.size, capacity * width * 8)
    shard.slots, shard.capacity, shard.count = slots, capacity, count
    return True


cdef inline int insert(const Store *store, Shard *shard, const uint64_t *records, int count,
                       uint64_t *seen, int words, int limbs) noexcept nogil:
    """Put records into a shard that has room, and return how many states are new.

    `seen` gathers the OR of the records, and then the OR of the complements of the keys.
    """
    cdef uint64_t *places[BATCH]
    cdef uint64_t *slot
    cdef uint64_t *end = shard.slots + shard.capacity * (words + limbs)
    cdef const uint64_t *record
    cdef int n, i, created = 0, width = words + limbs
    for n in range(count):
        places[n] = shard.slots + width * place_of(records + n * width, words, store.salt,
                                                   shard.capacity)
        prefetch(places[n])
        prefetch(places[n] + 2 * width - 1)
    for n in range(count):
        slot, record = places[n], records + n * width
        while slot[0] and not same_words(slot, record, words):
            slot = slot + width if slot + width < end else shard.slots
        created += slot[0] == 0
        for i in range(words):
            slot[i] = record[i]
            seen[i] |= record[i]
            seen[width + i] |= ~record[i]
        merge(slot + words, record + words, limbs, store.greatest)
        for i in range(words, width):
            seen[i] |= slot[i]
    shard.count += created
    return created


cdef int absorb(Store *store, int number, const uint64_t *records, int count,
                uint64_t *seen) noexcept nogil:
    """`insert` for any thread; -1 if memory has run out. The usual shapes are compiled apart."""
    cdef Shard *shard = store.shards + number
    cdef int created = -1
    while not try_lock(&shard.busy):
        sched_yield()
    if 5 * (shard.count + count) <= 3 * shard.capacity or grow(store, shard):
        if store.width == 2:
            created = insert(store, shard, records, count, seen, 1, 1)
        elif store.width == 3 and store.words == 1:
            created = insert(store, shard, records, count, seen, 1, 2)
        elif store.width == 4 and store.words == 1:
            created = insert(store, shard, records, count, seen, 1, 3)
        else:
            created = insert(store, shard, records, count, seen, store.words, store.limbs)
    unlock(&shard.busy)
    return created


cdef struct Outbox:
    # One thread's records on their way to a table.
    Store *store
    uint64_t *batches  # for each shard
    int *filled
    uint64_t *seen  # as in `insert`
    int64_t states_made
    bint failed  # memory ran out, and weight was lost


cdef inline void flush(Outbox *box, int shard) noexcept nogil:
    cdef int created = absorb(box.store, shard, box.batches + shard * BATCH * box.store.width,
                              box.filled[shard], box.seen)
    box.filled[shard] = 0
    box.states_made += created
    box.failed |= created < 0


cdef inline void send(Outbox *box, const uint64_t *key, const uint64_t *weight) noexcept nogil:
    cdef Store *store = box.store
    cdef int shard = shard_of(store, key)
    cdef uint64_t *record = box.batches + (shard * BATCH + box.filled[shard]) * store.width
    copy_words(record, key, store.words)
    copy_words(record + store.words, weight, store.limbs)
    box.filled[shard] += 1
    if box.filled[shard] == BATCH:
        flush(box, shard)


cdef void flush_all(Outbox *box) noexcept nogil:
    cdef int shard
    for shard in range(box.store.shard_count if box.store != NULL else 0):
        if box.filled[shard]:
            flush(box, shard)


@cython.final
cdef class Allowance:
    """The bytes that some tables may still take."""

    cdef public int64_t left

    def __init__(self, int64_t size):
        self.left = size


@cython.final
@cython.no_gc
cdef class Table:
    cdef Memory memory
    cdef Allowance allowance
    cdef Store store
    cdef uint64_t *seen
    cdef int64_t next_shard  # those before it have been expanded
    cdef readonly bint spoiled  # weight was lost on the way to it

    def __init__(self, int words, int limbs, bint greatest, int shards, probes, int64_t expected,
                 uint64_t salt, Allowance allowance):
        cdef Store *store = &self.store
        self.memory, self.allowance = Memory(), allowance
        store.words, store.limbs, store.width = words, limbs, words + limbs
        store.greatest, store.salt, store.memory_left = greatest, mixed(salt), &allowance.left
        store.first_capacity = 2 * (expected // shards + BATCH)
        store.shards = <Shard *>self.memory.take(shards * sizeof(Shard))
        store.shard_count, store.probe_count = shards, len(probes) if shards > 1 else 0
        store.probes = <Probe *>unsigned_rows(self.memory, probes, 4)
        self.seen = <uint64_t *>self.memory.take((2 * words + limbs) * 8)

    def __dealloc__(self):
        cdef int number
        for number in range(self.store.shard_count):
            empty(&self.store, self.store.shards + number)

    def __len__(self):
        cdef int64_t number, count = 0
        for number in range(self.next_shard, self.store.shard_count):
            count += self.store.shards[number].count
        return count

    @property
    def size(self):
        """In bytes."""
        return self.store.size

    cdef int open(self, Outbox *box, Memory memory) except -1:
        cdef Store *store = &self.store
        box.store = store
        box.batches = <uint64_t *>memory.take(store.shard_count * BATCH * store.width * 8)
        box.filled = memory.ints(store.shard_count + 16)
        box.seen = <uint64_t *>memory.take((store.width + store.words + 8) * 8)
        return 0

    cdef void take_note(self, const Outbox *box) noexcept:
        cdef int i
        self.spoiled |= box.failed
        for i in range(self.store.width + self.store.words):
            self.seen[i] |= box.seen[i]

    def rewind(self):
        """Make the states that an expansion has kept due again."""
        self.next_shard = 0

    def extremes(self):
        """The AND and the OR of all the keys that it has held, and the OR of the weights."""
        cdef int words = self.store.words
        return (~from_limbs(self.seen + self.store.width, words), from_limbs(self.seen, words),
                from_limbs(self.seen + words, self.store.limbs))

    def load(self, bytes data):
        """Add records, and return the number of new states and a checksum of the weights."""
        cdef Store *store = &self.store
        cdef uint64_t *record = <uint64_t *>self.memory.take(store.width * 8)
        cdef int64_t start, states = 0
        cdef uint128 mass = 0
        for start in range(len(data) // (store.width * 8)):
            memcpy(record, <char *>data + start * store.width * 8, store.width * 8)
            created = absorb(store, shard_of(store, record), record, 1, self.seen)
            if created < 0:
                raise MemoryError
            states += created
            mass += limb_sum(record + store.words, store.limbs)
        self.next_shard = 0
        return states, from_int128(mass)

    def dump(self):
        """All its records."""
        cdef int64_t i, number, size = self.store.width * 8
        cdef Shard *shard
        data = PyBytes_FromStringAndSize(NULL, len(self) * size)
        cdef char *end = data
        for number in range(self.next_shard, self.store.shard_count):
            shard = self.store.shards + number
            for i in range(shard.capacity):
                if shard.slots[i * self.store.width]:
                    memcpy(end, shard.slots + i * self.store.width, size)
                    end += size
        return data


cdef uint64_t *unsigned_rows(Memory memory, rows, int length) except NULL:
    """An array of structs of 64-bit members, from rows of integers taken modulo 2^64."""
    cdef uint64_t *result = <uint64_t *>memory.take(len(rows) * length * 8)
    cdef Py_ssize_t i = 0
    for row in rows:
        if len(row) != length:
            raise ValueError("a row does not match its struct")
        for number in row:
            result[i] = PyLong_AsUnsignedLongLongMask(number)
            i += 1
    return result
