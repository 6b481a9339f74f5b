"""The kernel, compiled for AVX-512."""

include "vector/body.pxi"
