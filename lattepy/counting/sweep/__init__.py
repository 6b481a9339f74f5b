"""The sweep: dynamic programming over residual systems. docs/sweep.md describes it."""
