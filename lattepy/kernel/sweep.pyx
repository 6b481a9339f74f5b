"""The sweep's tables of packed states. counting/sweep/exact.py is the twin."""

include "memory.pxi"
include "sweep/weights.pxi"
include "sweep/table.pxi"
include "sweep/transition.pxi"
include "sweep/expansion.pxi"
include "sweep/lines.pxi"
include "sweep/crew.pxi"
