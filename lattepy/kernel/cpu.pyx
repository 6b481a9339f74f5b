"""Which builds of the kernel this processor can run."""

cdef extern from *:
    """
    #if defined(__x86_64__)
    #define HAS_AVX2 (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
    #define HAS_AVX512 (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
    #else
    #define HAS_AVX2 0
    #define HAS_AVX512 0
    #endif
    """
    bint HAS_AVX2
    bint HAS_AVX512


def instruction_sets():
    """The usable builds, fastest first."""
    names = ["portable"]
    if HAS_AVX2:
        names.insert(0, "avx2")
        if HAS_AVX512:
            names.insert(0, "avx512")
    return names
