"""Whole processes, timed beside their peers. docs/benchmarks.md has the results."""
