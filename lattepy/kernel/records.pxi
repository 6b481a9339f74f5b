# Results on their way to writer.pyx, as 64-bit numbers, gathered without the interpreter lock.
# Uses: memory.pxi (grown, free)

from libc.stdint cimport int64_t


@cython.final
cdef class Records:
    cdef int64_t *numbers
    cdef Py_ssize_t count
    cdef size_t size

    def __dealloc__(self):
        free(self.numbers)

    cdef int64_t *extend(self, Py_ssize_t more) except NULL nogil:
        """Room for so many more numbers, valid until the next call."""
        self.numbers = <int64_t *>grown(self.numbers, &self.size,
                                        (self.count + more) * sizeof(int64_t))
        self.count += more
        return self.numbers + self.count - more

    cdef bytes take(self):
        cdef Py_ssize_t size = self.count * sizeof(int64_t)
        self.count = 0
        return (<char *>self.numbers)[:size] if size else b""
