"""Volumes, and integrals of polynomials."""
