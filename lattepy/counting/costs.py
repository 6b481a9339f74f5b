"""The constants by which a method is chosen. Work is counted in rough nanoseconds."""

TRIAL = 2_000_000  # a count that ends within it needs no choice
GOOD_ENOUGH = 2_000_000  # less is not worth another estimate
LONG = 1e10
HOPELESS = 1e13  # hours
FOR_EVER = 1e18

FACET_SHARE = 0.03  # of the best estimate may go into finding the facets
MOST_FACET_WORK = 3 * LONG
LOPSIDED = 4  # with this many facets a vertex, the dual walk is far longer than its estimate
MOST_ENUMERATION_ENTRIES = 20_000_000  # in the tableaux of all levels
