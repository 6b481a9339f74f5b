# What is known about faces, in a hash table that threads share.
# Uses: integers.pxi (Integer, Digits), exact/bits.pxi (Bits), basics.pxi (Array, scrambled)

from cpython.pythread cimport (
    WAIT_LOCK,
    PyThread_acquire_lock,
    PyThread_allocate_lock,
    PyThread_free_lock,
    PyThread_release_lock,
    PyThread_type_lock,
)
from libc.stdlib cimport calloc
from libc.string cimport memcmp

cdef enum:
    SHARDS = 64
    FACTS = 3  # the numbers in an entry
    OVERHEAD = 32  # bytes, for a block of the heap and what points to it


cdef enum Kind:  # of what a key says about a face
    BY_IDENTITY
    BY_SHAPE
    BY_ROWS


cdef struct Key:
    Array words
    Kind kind
    int length  # in bytes
    uint64_t hash


cdef struct Entry:  # followed by the words of its key
    Entry *next
    uint64_t hash
    Kind kind
    int length
    Integer facts[FACTS]


cdef struct Shard:
    PyThread_type_lock lock
    Entry **buckets
    size_t bucket_count, entry_count, size


cdef inline void begin(Key *key, Kind kind) noexcept nogil:
    key.kind, key.length = kind, 0


cdef inline int append(Key *key, uint64_t number) except -1 nogil:
    """Seven bits a byte, which makes ten bytes at most."""
    cdef char *end = <char *>room(&key.words, key.length + 10) + key.length
    while number >> 7:
        end[0] = <char>(number | 128)
        end, number = end + 1, number >> 7
    end[0] = <char>number
    key.length = end + 1 - key.words.data
    return 0


cdef inline int append_integer(Key *key, Integer x) except -1 nogil:
    """The lowest bit says whether limbs follow, and the next is the sign."""
    cdef Limb spare
    cdef Digits digits = digits_of(x, &spare)
    cdef int i
    if is_small(x):
        return append(key, <uint64_t>spare << 2 | digits.negative << 1)
    append(key, <uint64_t>digits.size << 2 | digits.negative << 1 | 1)
    for i in range(digits.size):
        append(key, digits.limbs[i])
    return 0


cdef inline int seal(Key *key) except -1 nogil:
    """Fill up the last word, and hash."""
    cdef Bits *words = <Bits *>room(&key.words, key.length + sizeof(Bits))
    cdef Py_ssize_t w, count = (key.length + sizeof(Bits) - 1) // sizeof(Bits)
    memset(key.words.data + key.length, 0, sizeof(Bits))
    key.hash = key.length
    for w in range(count):
        key.hash = scrambled(key.hash + words[w])
    return 0


cdef inline size_t bytes_of(Integer x) noexcept nogil:
    return 0 if is_small(x) else OVERHEAD + sizeof(Limb) * limb_count(x)


cdef void empty(Shard *shard) noexcept nogil:
    cdef Entry *entry
    cdef size_t b, i
    for b in range(shard.bucket_count):
        while shard.buckets[b] != NULL:
            entry = shard.buckets[b]
            shard.buckets[b] = entry.next
            for i in range(FACTS):
                int_clear(entry.facts + i)
            free(entry)
    shard.entry_count = shard.size = 0


cdef inline void link(Shard *shard, Entry *entry) noexcept nogil:
    cdef Entry **bucket = shard.buckets + (entry.hash // SHARDS & (shard.bucket_count - 1))
    entry.next, bucket[0] = bucket[0], entry


cdef int add_buckets(Shard *shard) except -1 nogil:
    cdef size_t b, count = shard.bucket_count
    cdef Entry **old = shard.buckets
    cdef Entry **new = <Entry **>calloc(2 * count or 4, sizeof(Entry *))
    cdef Entry *entry
    if new == NULL:
        raise MemoryError
    shard.buckets, shard.bucket_count = new, 2 * count or 4
    for b in range(count):
        while old[b] != NULL:
            entry = old[b]
            old[b] = entry.next
            link(shard, entry)
    free(old)
    return 0


cdef inline Entry *find(const Shard *shard, const Key *key) noexcept nogil:
    if shard.entry_count == 0:
        return NULL
    cdef Entry *entry = shard.buckets[key.hash // SHARDS & (shard.bucket_count - 1)]
    while entry != NULL and (entry.hash != key.hash or entry.kind != key.kind
                             or entry.length != key.length
                             or memcmp(entry + 1, key.words.data, key.length)):
        entry = entry.next
    return entry


@cython.final
cdef class Memo:
    """Keys are compared in full. A shard that outgrows its part of the memory forgets all."""

    cdef Shard shards[SHARDS]
    cdef public size_t capacity  # in bytes

    def __cinit__(self, size_t capacity):
        cdef int s
        self.capacity = capacity
        for s in range(SHARDS):
            self.shards[s].lock = PyThread_allocate_lock()
            if self.shards[s].lock == NULL:
                raise MemoryError

    def __dealloc__(self):
        cdef int s
        for s in range(SHARDS):
            empty(self.shards + s)
            free(self.shards[s].buckets)
            if self.shards[s].lock != NULL:
                PyThread_free_lock(self.shards[s].lock)

    @property
    def size(self):
        """The bytes that it holds."""
        return sum([self.shards[s].size for s in range(SHARDS)])

    cdef int recall(self, const Key *key, Integer *first, Integer *second,
                    Integer *third) except -1 nogil:
        """Copy the key's numbers, and return whether there were any."""
        cdef Shard *shard = self.shards + key.hash % SHARDS
        cdef Entry *entry
        PyThread_acquire_lock(shard.lock, WAIT_LOCK)
        try:
            entry = find(shard, key)
            if entry != NULL:
                int_copy(first, entry.facts[0])
                int_copy(second, entry.facts[1])
                int_copy(third, entry.facts[2])
            return entry != NULL
        finally:
            PyThread_release_lock(shard.lock)

    cdef int store(self, const Key *key, Integer first, Integer second,
                   Integer third) except -1 nogil:
        cdef Shard *shard = self.shards + key.hash % SHARDS
        cdef size_t size = sizeof(Entry) + key.length
        cdef Entry *entry = <Entry *>memset(resized(NULL, size), 0, sizeof(Entry))
        entry.hash, entry.kind, entry.length = key.hash, key.kind, key.length
        memcpy(entry + 1, key.words.data, key.length)
        size += OVERHEAD + bytes_of(first) + bytes_of(second) + bytes_of(third)
        PyThread_acquire_lock(shard.lock, WAIT_LOCK)
        try:
            int_copy(entry.facts, first)
            int_copy(entry.facts + 1, second)
            int_copy(entry.facts + 2, third)
            if shard.size + size > self.capacity // SHARDS:
                empty(shard)
            if shard.entry_count == shard.bucket_count:
                add_buckets(shard)
            link(shard, entry)
            shard.entry_count += 1
            shard.size += size
            entry = NULL
            return 0
        finally:
            PyThread_release_lock(shard.lock)
            free(entry)
