# Results on their way to writer.pyx, as 64-bit numbers, gathered without the interpreter lock.

cimport cython
from libc.stdint cimport int64_t
from libc.stdlib cimport free, realloc


@cython.final
cdef class Records:
    cdef int64_t *numbers
    cdef Py_ssize_t count, capacity

    def __dealloc__(self):
        free(self.numbers)

    cdef int64_t *extend(self, Py_ssize_t more) except NULL nogil:
        """Room for so many more numbers, valid until the next call."""
        cdef void *moved
        if self.count + more >= self.capacity:
            moved = realloc(self.numbers, 2 * (self.count + more + 1) * sizeof(int64_t))
            if moved == NULL:
                with gil:
                    raise MemoryError
            self.numbers, self.capacity = <int64_t *>moved, 2 * (self.count + more + 1)
        self.count += more
        return self.numbers + self.count - more

    cdef bytes take(self):
        cdef Py_ssize_t size = self.count * sizeof(int64_t)
        self.count = 0
        return (<char *>self.numbers)[:size] if size else b""
