"""The documented limits; formats/README.md lists them. Numbers themselves have none."""

MOST_DIMENSIONS = 1000  # bounds in the kernel rely on fewer than 2^10 coordinates
MOST_ROWS = 10_000_000
MOST_BYTES = 2**30  # in a file
MOST_EXPONENT = 100_000  # as in 1e100000
MOST_COEFFICIENT = 2**20  # of a cone in a cone file
MOST_NESTING = 5  # of brackets in an integrand
MOST_DEGREE = 10_000  # of an integrand
MOST_DIVISORS = 2_000_000  # monomials that divide a term of an integrand
MOST_TERMS = 1_000_000  # of a series, and coefficients of a quasi-polynomial
MOST_SLOW_POINTS = 10**8  # in a parallelepiped whose numbers do not fit the kernel
MOST_THREADS = 4096
MOST_PIECES = 100_000  # chambers of a parametric count
MOST_FORMULA_TERMS = 20_000_000  # in all its pieces
MOST_FORMULA_CONES = 200_000  # unimodular cones that it spells out
SPARE_MEMORY = 75 * 2**20  # by which the process may pass a memory budget, for Python itself
MOST_SET_PIECES = 100_000  # convex pieces of a set or formula
MOST_ISL_NESTING = 500  # of brackets in isl's notation
MOST_ISL_OPERATIONS = 20_000_000  # in one step of isl's, by its own count
MOST_SMT_NESTING = 100_000  # of parentheses in SMT-LIB
MOST_SMT_VARIABLES = 20_000
MOST_SMT_EXPANSION = 500_000  # terms that calls of defined functions expand to
MOST_BITS = 2**22  # of --bits, and of a product of constants in SMT-LIB
