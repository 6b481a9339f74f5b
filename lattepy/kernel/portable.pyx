"""The kernel, compiled for any 64-bit processor."""

include "vector/body.pxi"
