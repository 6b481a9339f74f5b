"""top-ehrhart-knapsack: its arguments, and its answer as LattE reports it."""
