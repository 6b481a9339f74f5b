"""Linear algebra and convex hulls on integers of any size."""

include "integers.pxi"
include "exact/arithmetic.pxi"
