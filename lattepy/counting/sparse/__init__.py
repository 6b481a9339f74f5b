"""Sparse rows in the input's own variables, and presolving them."""
