"""Barvinok's algorithm: counts and generating functions from signed sums of cones."""
