"""The lattice point of the greatest cost."""
