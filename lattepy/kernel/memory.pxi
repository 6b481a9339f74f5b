# Memory for the kernel's objects: blocks that grow, and blocks that last as long as an owner.

cimport cython
from libc.stdlib cimport free, realloc
from libc.string cimport memset
from posix.stdlib cimport posix_memalign


cdef void *resized(void *block, size_t size) except NULL nogil:
    block = realloc(block, size or 1)
    if block == NULL:
        with gil:
            raise MemoryError
    return block


cdef inline void *grown(void *block, size_t *size, size_t needed) except NULL nogil:
    """The block of `size` bytes if it has room to spare, or else a larger one with its contents."""
    if needed >= size[0]:
        block = resized(block, 2 * needed + 64)
        size[0] = 2 * needed + 64
    return block


@cython.final
@cython.no_gc
cdef class Memory:
    """Zeroed, aligned blocks that live as long as their owner."""

    cdef list blocks

    def __cinit__(self):
        self.blocks = []

    def __dealloc__(self):
        for address in self.blocks or ():
            free(<void *><size_t>address)

    cdef void *take(self, size_t size) except NULL:
        cdef void *block = NULL
        if posix_memalign(&block, 64, size or 1):
            raise MemoryError
        self.blocks.append(<size_t>block)
        return memset(block, 0, size)

    cdef double *doubles(self, size_t count) except NULL:
        return <double *>self.take(count * sizeof(double))

    cdef int *ints(self, size_t count) except NULL:
        return <int *>self.take(count * sizeof(int))
