# What is known about faces, in a hash table that threads share.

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


cdef struct Key:
    Array words
    Py_ssize_t length
    uint64_t hash


cdef struct Entry:  # followed by the words of its key
    Entry *next
    uint64_t hash
    Py_ssize_t length
    Integer facts[FACTS]


cdef struct Shard:
    PyThread_type_lock lock
    Entry **buckets
    size_t bucket_count, entry_count, size


cdef inline void seal(Key *key, Py_ssize_t length) noexcept nogil:
    cdef Py_ssize_t w
    key.length = key.hash = length
    for w in range(length):
        key.hash = scrambled(key.hash + (<Bits *>key.words.data)[w])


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
    while entry != NULL and (entry.hash != key.hash or entry.length != key.length
                             or memcmp(entry + 1, key.words.data, key.length * sizeof(Bits))):
        entry = entry.next
    return entry


@cython.final
cdef class Memo:
    """Keys are compared in full. A shard that outgrows its part of the memory forgets all."""

    cdef Shard shards[SHARDS]
    cdef size_t capacity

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

    cdef int recall(self, const Key *key, Integer *facts) except -1 nogil:
        """Copy the key's numbers, and return whether there were any."""
        cdef Shard *shard = self.shards + key.hash % SHARDS
        cdef Entry *entry
        cdef int i
        PyThread_acquire_lock(shard.lock, WAIT_LOCK)
        try:
            entry = find(shard, key)
            for i in range(0 if entry == NULL else FACTS):
                int_copy(facts + i, entry.facts[i])
            return entry != NULL
        finally:
            PyThread_release_lock(shard.lock)

    cdef int store(self, const Key *key, Integer first, Integer second,
                   Integer third) except -1 nogil:
        cdef Shard *shard = self.shards + key.hash % SHARDS
        cdef size_t size = sizeof(Entry) + key.length * sizeof(Bits)
        cdef Entry *entry = <Entry *>memset(resized(NULL, size), 0, sizeof(Entry))
        entry.hash, entry.length = key.hash, key.length
        memcpy(entry + 1, key.words.data, key.length * sizeof(Bits))
        size += 32 + 8 * (limb_count(first) + limb_count(second))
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
