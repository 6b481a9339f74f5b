"""What is computed from the cones: counts, series, integrals and optima."""
