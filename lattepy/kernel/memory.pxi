# Memory for the kernel's objects.

cimport cython
from libc.stdlib cimport free
from libc.string cimport memset
from posix.stdlib cimport posix_memalign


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
