# The dual simplex method in floating point. It only proposes multipliers for rows;
# enumeration.pxi combines the rows with a proved allowance, and any nonnegative ones are valid.
# Uses: words.pxi (vec and its arithmetic)

cdef double TOLERANCE = 1e-9
cdef enum:
    FRESH_PIVOTS = 512  # after these, start again from the original numbers


cdef struct Relaxation:
    # Pushes the last of `free` variables in one direction, while the constants change.
    # Rows are the constraints, one bound of each free variable, and the objective;
    # column j holds how they grow with the slack of row tight[j].
    int free, constraints, height, direction, pivots
    double *columns
    double *slacks
    int *tight


cdef void restart(Relaxation *lp, const double *coefficients, int stride,
                  const double *spans) noexcept nogil:
    """Start at a corner of the box. Tiny unequal costs keep the method from cycling."""
    cdef double *column
    cdef double sense
    cdef int i, j, m = lp.constraints
    for j in range(lp.free):
        column = lp.columns + j * lp.height
        sense = -lp.direction if j == lp.free - 1 else 1
        memset(column, 0, lp.height * sizeof(double))
        for i in range(m):
            column[i] = sense * coefficients[j * stride + i] * spans[j]
        column[m + j] = 1
        column[m + lp.free] = 1 if j == lp.free - 1 else 1e-7 * (1 + j * 40503 % 997 / 997.0)
        lp.tight[j] = m + j
    lp.pivots = 0


cdef inline void relaxed_pivot(Relaxation *lp, int row, int j) noexcept nogil:
    cdef double *column = lp.columns + j * lp.height
    cdef double *other
    cdef vec scale = splat(1 / column[row])
    cdef int i
    for i from 0 <= i < lp.height by LANES:
        at(column + i)[0] = at(column + i)[0] * scale
    for i in range(lp.free):
        other = lp.columns + i * lp.height
        if i != j and other[row] != 0:
            add_multiple(other, -other[row], column, lp.height)
    add_multiple(lp.slacks, -lp.slacks[row], column, lp.height)
    lp.tight[j] = row
    lp.pivots += 1


cdef inline int most_violated(Relaxation *lp) noexcept nogil:
    """The row with the least slack, or -1 if none is negative. The objective is no constraint."""
    cdef int i, objective = lp.constraints + lp.free
    cdef vec worst = splat(0)
    cdef double value
    lp.slacks[objective] = 0
    for i from 0 <= i < lp.height by LANES:
        worst = larger(worst, -at(lp.slacks + i)[0])
    value = -lane_max(worst)
    for i in range(objective if value < -TOLERANCE else 0):
        if lp.slacks[i] == value:
            return i
    return -1


cdef int optimize(Relaxation *lp, const double *constants) noexcept nogil:
    """Return the row whose entries give the multipliers: the objective, or an infeasible one."""
    cdef int i, j, row, entering, objective = lp.constraints + lp.free
    cdef double *column
    cdef double ratio, best
    cdef vec total
    for i from 0 <= i < lp.height by LANES:
        total = at(constants + i)[0]
        for j in range(lp.free):
            total = muladd(splat(-constants[lp.tight[j]]), at(lp.columns + j * lp.height + i)[0],
                           total)
        at(lp.slacks + i)[0] = total
    for _ in range(20 + 8 * lp.free):
        row = most_violated(lp)
        if row < 0:
            break
        entering, best = -1, INFINITY
        for j in range(lp.free):
            column = lp.columns + j * lp.height
            ratio = column[objective] / column[row] if column[row] > TOLERANCE else INFINITY
            if ratio < best:
                entering, best = j, ratio
        if entering < 0:
            return row
        relaxed_pivot(lp, row, entering)
    return objective
