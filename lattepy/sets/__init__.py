"""Sets given by formulas: isl's notation, SMT-LIB, and combinations of polyhedra."""
