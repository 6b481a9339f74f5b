"""Volumes and simplices from the faces of a polytope; see integration/faces.py and lasserre.py."""

from math import factorial

include "memory.pxi"
include "integers.pxi"
include "exact/bits.pxi"
include "exact/vectors.pxi"
include "faces/basics.pxi"
include "faces/memo.pxi"
include "faces/flag.pxi"
include "faces/shapes.pxi"
include "faces/descent.pxi"
include "faces/pulling.pxi"
include "faces/systems.pxi"
include "faces/lasserre.pxi"
