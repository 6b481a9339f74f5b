"""Halving, for one row besides the bounds."""
