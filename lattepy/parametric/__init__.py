"""Counts as functions of integer parameters; docs/parametric.md describes the method."""
