"""Counts of lattice points: a module or folder for each method, and the choice among them."""
