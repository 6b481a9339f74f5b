"""Enumeration: searches that fix one coordinate after another."""
