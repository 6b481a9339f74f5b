"""The constants by which a method is chosen. Work is counted in rough nanoseconds."""

from lattepy.geometry.polyhedron import Inequalities

DEAR_REDUCTION = 15_000_000  # sparse methods do not wait for one that takes longer
TRIAL = 2_000_000  # a count that ends within it needs no choice
SECOND_TRIAL = 20_000_000  # before cones that have no rival are sampled
GOOD_ENOUGH = 2_000_000  # less is not worth another estimate
DOUBT = 4  # a method that has overrun its estimate may well have this many times its work to go
LONG = 1e10
HOPELESS = 1e13  # hours
FOR_EVER = 1e18

FACET_SHARE = 0.03  # of the best estimate may go into finding the facets
MOST_FACET_WORK, MOST_FACET_ENTRIES = 3 * LONG, 10_000_000
LOPSIDED = 4  # with this many facets a vertex, the dual walk is far longer than its estimate
MOST_ENUMERATION_ENTRIES = 20_000_000  # in the tableaux of all levels

# The sweep may spend these shares of its rival's estimate. It is promising if it would still win
# were the work that seems left to grow by CAUTION.
TRY_SHARE, PROMISING_SHARE, CAUTION = 0.05, 0.75, 2
SPARSE_START = 3_000_000  # to load the code for sparse rows
SWEEP_START = 6_000_000  # to load its code
STEP, EXACT_STEP = 20, 3000  # and as much again for each FORMS_A_STEP in a state
FORMS_A_STEP = 16
SHORT_KEY, KEY_WORD = 3, 80  # longer keys seldom merge, so each further word is new memory
STATE = 100  # with all its steps
LEVEL, FORM = 100_000, 10_000  # to plan a level
PRESOLVE_TERM, ORDER_TERM = 5000, 5000  # for each entry of the matrix
EXTENT = 10  # for a linear program, times the rows and the variables
RACE = ((5, 4_000_000), (3, 16_000_000), (2, 100_000_000))  # orders, and the work of each
MOST_HULL_WORK, MOST_VERTICES = 1e10, 200_000  # to find the period of a polytope

PROPAGATION_DIMENSION, NARROW = 12, 64  # in fewer or wider variables, segments are long

HALVING_START = 30_000_000  # to load FLINT
CLUSTER, COEFFICIENT, BITS_A_NANOSECOND = 3000, 30, 16
MOST_HALVING_STEP = 1e9


def reduction(description: object) -> int:
    """To solve equations and drop redundant rows; 0 where there are no rows to start from."""
    if not isinstance(description, Inequalities):
        return 0
    d, rows = description.dimension, len(description.rows) + len(description.equations)
    many = rows > 6 * d >= 36  # in few variables, a hull sifts the rows
    return rows * d * (500 + 2 * d + rows * d * many // 2) * (d >= 6)
