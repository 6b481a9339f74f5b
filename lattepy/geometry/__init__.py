"""Polyhedra, lattices, and the reduction to full dimension."""
