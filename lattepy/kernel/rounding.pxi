# The floating-point environment belongs to the thread, and a host program may have changed it.
# Every entry to the kernel that rounds does so inside `with DefaultRounding():`.

cimport cython

cdef extern from *:
    """
    #if defined(__x86_64__)
    #include <xmmintrin.h>
    typedef unsigned int float_environment;
    #define save_environment(saved) (*(saved) = _mm_getcsr())
    #define restore_environment(saved) _mm_setcsr(*(saved))
    #define default_environment() _mm_setcsr(0x1F80)
    #else
    #include <fenv.h>
    typedef fenv_t float_environment;
    #define save_environment(saved) fegetenv(saved)
    #define restore_environment(saved) fesetenv(saved)
    #define default_environment() fesetenv(FE_DFL_ENV)
    #endif
    """
    ctypedef unsigned int float_environment
    void save_environment(float_environment *saved)
    void restore_environment(float_environment *saved)
    void default_environment()


@cython.final
cdef class DefaultRounding:
    """Rounds to nearest, with no traps and no flushing to zero, and then restores the host's."""

    cdef float_environment saved

    def __enter__(self):
        save_environment(&self.saved)
        default_environment()

    def __exit__(self, kind, error, traceback):
        restore_environment(&self.saved)
