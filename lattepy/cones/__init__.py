"""Simplicial cones and their signed decomposition, for numbers of any size."""
