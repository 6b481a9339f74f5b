"""The work of the sweep's parts, in rough nanoseconds."""

START = 5_000_000  # to load its code
EXACT_STEP, EXACT_FORM = 3000, 1000  # in Python
LIMB, PAIR, SORTS_A_STEP = 2, 30, 4  # for each limb of a weight, and more in a join
STEP, LINK, RUNNING_SUM = 12, 5, 10  # in the kernel; more for each form that the variable is in
NEW_WORD = 22  # of a state that is new to its table, and so takes fresh memory
STATE = 100  # with all its steps
UNIMODULAR_TERM = 2000  # for each entry of the matrix
EXPANSION = 20_000  # for each call of the kernel
TREE_LEVEL = 20_000  # to bound its steps
LEVEL, FORM = 100_000, 12_000  # to plan a level
ORDER_TERM, ORDER_PAIR = 8000, 200  # for each entry of the matrix, and each pair that is compared
TERM, COEFFICIENT = 20_000, 1000  # for a term of a weight, and times the square of its degree
LONGEST_PERIOD = 2**32  # of the vertices; with a longer one, a volume is left to the rivals
