# Systems of sparse rows in a box 0 <= x <= widths, and their facets as systems of the same kind.
# Uses: memory.pxi (Memory), integers.pxi (Integer, Integers), basics.pxi (Array, product_work)
#
# Each step keeps the set of solutions, or shows that it has no volume. None relies on the set
# having an interior, or on the rows being irredundant.

cdef struct Term:
    int64_t variable  # as wide as an Integer, so that terms are released as Integers are
    Integer coefficient


cdef struct Row:  # constant + terms >= 0
    Term *terms  # by rising variable. Those of an earlier level are shared until they change.
    int length
    bint changed  # whether the box may follow from it, or it from the box
    Integer constant


cdef struct System:  # some variables of a level, and the rows in them
    int dimension, row_count
    int *variables
    Row *rows


cdef enum:
    LOWER = 1
    UPPER = 2


cdef struct Level:  # one face
    bint flat  # whether it is known to have no volume; then nothing else is filled in
    System whole
    System *components
    int component_count
    Py_ssize_t term_count  # at most
    Integer *widths  # by variable, as is the next
    char *implied  # LOWER and UPPER, for the bounds that a row implies
    Array row_space, term_space


cdef inline void swap_rows(Row *x, Row *y) noexcept nogil:
    """Rows own their constants, so they are swapped and never overwritten."""
    x[0], y[0] = y[0], x[0]


cdef inline const Term *term_of(const Row *row, int variable) noexcept nogil:
    cdef const Term *term = row.terms + row.length - 1
    while term > row.terms and term.variable > variable:
        term -= 1
    return term if term.variable == variable else NULL


cdef int compare_rows(const Row *x, const Row *y) except -3 nogil:
    """An order in which parallel rows are neighbours: 0 for the same direction, -1 or 1 for
    opposite ones, and else -2 or 2.
    """
    cdef Integer x_lead = x.terms[0].coefficient, y_lead = y.terms[0].coefficient
    cdef int k, order
    for k in range(min(x.length, y.length)):
        if x.terms[k].variable != y.terms[k].variable:
            return -2 if x.terms[k].variable < y.terms[k].variable else 2
    if x.length != y.length:
        return -2 if x.length < y.length else 2
    for k in range(1, x.length):
        order = int_compare_products(x.terms[k].coefficient, y_lead, y.terms[k].coefficient, x_lead)
        if order:
            return 2 * order * int_sign(x_lead) * int_sign(y_lead)
    return (int_sign(x_lead) - int_sign(y_lead)) // 2


cdef inline int compare_offsets(const Row *x, const Row *y) except -2 nogil:
    """For parallel rows, the sign of x - y if they point the same way, and else of x + y, once
    they are scaled to one length.
    """
    cdef Integer x_lead = x.terms[0].coefficient, y_lead = y.terms[0].coefficient
    return int_compare_products(x.constant, y_lead, y.constant, x_lead) * int_sign(y_lead)


@cython.no_gc
cdef class Systems:
    """A chain of levels from the polytope down, each a facet of a system of the one before.

    A row is given as its constant and a list of (variable, coefficient), by rising variable.
    The facets of a system are numbered: its rows, and then its variables' upper bounds.
    """

    cdef Memory memory
    cdef Level *levels
    cdef int dimension
    cdef Integers widths, lows, scratch  # lows are 0, but while bounds are being tightened
    cdef int *labels  # scratch, by variable, as is the next
    cdef int *sorted_variables
    cdef Array sorted_rows
    cdef public int64_t work

    def __init__(self, widths, rows):
        cdef int k, d = len(widths)
        self.memory, self.scratch = Memory(), Integers(4)
        self.widths, self.lows = Integers(<Py_ssize_t>(d + 1) * d), Integers(d)
        self.labels, self.sorted_variables = self.memory.ints(d), self.memory.ints(d)
        self.levels = <Level *>self.memory.take((d + 1) * sizeof(Level))
        self.dimension = d
        for k in range(d + 1):
            self.levels[k].whole.variables = self.memory.ints(d - k)
            self.levels[k].components = <System *>self.memory.take((d - k) * sizeof(System))
            self.levels[k].widths = self.widths.at + <Py_ssize_t>k * d
            self.levels[k].implied = <char *>self.memory.take(d)
        self.load(self.levels, widths, rows)
        self.levels.flat = not self.simplify(self.levels)

    def __dealloc__(self):
        cdef Level *level
        cdef size_t i
        cdef int k
        for k in range(0 if self.levels == NULL else self.dimension + 1):
            level = self.levels + k
            for i in range(level.row_space.capacity // sizeof(Row)):
                int_clear(&level.whole.rows[i].constant)
            free(level.row_space.data)
            release_integers(&level.term_space)
        free(self.sorted_rows.data)

    cdef int load(self, Level *level, widths, rows) except -1:
        cdef Row *row
        cdef Term *term
        cdef int k
        level.term_count = sum([len(terms) for _, terms in rows])
        row = level.whole.rows = <Row *>room(&level.row_space, len(rows) * sizeof(Row))
        term = <Term *>room(&level.term_space, level.term_count * sizeof(Term))
        level.whole.dimension, level.whole.row_count = self.dimension, len(rows)
        for k in range(self.dimension):
            level.whole.variables[k] = k
            int_load(level.widths + k, widths[k])
        for constant, terms in rows:
            if not terms or not all([0 <= j < self.dimension and a for j, a in terms]):
                raise ValueError("a row needs terms in the box's variables")
            row.terms, row.length, row.changed = term, len(terms), True
            int_load(&row.constant, constant)
            for variable, coefficient in terms:
                term.variable = variable
                int_load(&term.coefficient, coefficient)
                term += 1
            row += 1
        return 0

    # A row in the box.

    @cython.final
    cdef inline int extreme(self, const Level *level, const Row *row, int sign) except -1 nogil:
        """Put the row's maximum (sign 1) or minimum (-1) in the first scratch number."""
        cdef Integer *value = self.scratch.at
        cdef const Term *term = row.terms
        cdef Integer end
        cdef int k
        int_copy(value, row.constant)
        for k in range(row.length):
            end = (level.widths if int_sign(term[k].coefficient) == sign else self.lows.at)[
                term[k].variable]
            if end.word:
                int_add_product(value, term[k].coefficient, end)
        self.work += 5 + row.length * (3 + product_work(value[0], term.coefficient))
        return 0

    @cython.final
    cdef inline int compare_span(self, const Term *term, Integer span) except -2 nogil:
        """The sign of |coefficient| span less the row's maximum, which `extreme` has found."""
        cdef int sign = int_sign(term.coefficient)
        return sign * int_compare_products(term.coefficient, span, self.scratch.at[0], small(sign))

    @cython.final
    cdef int find_implied(self, Level *level, const System *system) except -1 nogil:
        """Mark the bounds that follow from one row and the bounds of the other variables."""
        cdef const Term *term
        cdef int i, k, side
        for k in range(system.dimension):
            level.implied[system.variables[k]] = 0
        for i in range(system.row_count):
            self.extreme(level, system.rows + i, 1)
            for k in range(system.rows[i].length):
                term = system.rows[i].terms + k
                if self.compare_span(term, level.widths[term.variable]) >= 0:
                    side = LOWER if int_sign(term.coefficient) > 0 else UPPER
                    level.implied[term.variable] |= side
        return 0

    @cython.final
    cdef int tighten(self, Level *level, const Row *row) except -1 nogil:
        """Shrink the box to what a row with a positive maximum allows, rounded outwards.

        Return whether a bound has moved.
        """
        cdef Integer *span = self.scratch.at + 1
        cdef Integer *allowed = self.scratch.at + 2
        cdef Integer *low
        cdef Integer *high
        cdef const Term *term
        cdef int k, sign
        cdef bint moved = False
        for k in range(row.length):
            term = row.terms + k
            low, high = self.lows.at + term.variable, level.widths + term.variable
            int_subtract(span, high[0], low[0])
            if self.compare_span(term, span[0]) > 0:
                sign = int_sign(term.coefficient)
                int_multiply(allowed, term.coefficient, small(-sign))
                int_divide(allowed, NULL, self.scratch.at[0], allowed[0])
                int_negate(allowed)
                if int_compare(allowed[0], span[0]) < 0:
                    moved = True
                    if sign > 0:
                        int_subtract(low, high[0], allowed[0])
                    else:
                        int_add(high, low[0], allowed[0])
        self.work += row.length * (5 + product_work(self.scratch.at[0], span[0]))
        return moved

    # Simplifying a level. False means that it has no volume.

    @cython.final
    cdef int simplify(self, Level *level) except -1 nogil:
        cdef bint has_volume = self.propagate(level)
        cdef int k
        has_volume = has_volume and self.drop_needless_rows(level)
        if has_volume:
            self.split(level)
        for k in range(level.whole.dimension):
            int_clear(self.lows.at + level.whole.variables[k])
        return has_volume

    @cython.final
    cdef int propagate(self, Level *level) except -1 nogil:
        """Tighten the box by the rows, in as many rounds as a system of differences needs."""
        cdef System *whole = &level.whole
        cdef Row *row
        cdef bint moved = False
        cdef int i, turn
        for turn in range(whole.dimension + 1):
            moved = False
            for i in range(whole.row_count):
                row = whole.rows + (whole.row_count - 1 - i if turn & 1 else i)
                row.changed |= turn > 0
                if row.changed:
                    self.extreme(level, row, 1)
                    if int_sign(self.scratch.at[0]) <= 0:
                        return False
                    moved |= self.tighten(level, row)
            if not moved:
                break
        if turn > 0:
            self.translate(level)
        return True

    @cython.final
    cdef int translate(self, Level *level) except -1 nogil:
        """Move the origin to the box's lower corner."""
        cdef Integer *lows = self.lows.at
        cdef const Term *term
        cdef Row *row
        cdef int i, k
        for i in range(level.whole.row_count):
            row = level.whole.rows + i
            for k in range(row.length):
                term = row.terms + k
                int_add_product(&row.constant, term.coefficient, lows[term.variable])
        for i in range(level.whole.dimension):
            k = level.whole.variables[i]
            int_subtract(level.widths + k, level.widths[k], lows[k])
            int_clear(lows + k)
        self.work += 4 * level.term_count
        return 0

    @cython.final
    cdef int drop_needless_rows(self, Level *level) except -1 nogil:
        """Those that the box implies, and all but the tightest of each direction."""
        cdef Row *rows = level.whole.rows
        cdef int i, count = 0
        cdef bint unsorted = False
        for i in range(level.whole.row_count):
            if rows[i].changed:
                self.extreme(level, rows + i, -1)
                if int_sign(self.scratch.at[0]) >= 0:
                    continue
                rows[i].changed, unsorted = False, True
            if count < i:
                swap_rows(rows + count, rows + i)
            count += 1
        level.whole.row_count = count
        return not unsorted or self.merge_parallel_rows(&level.whole)

    @cython.final
    cdef int merge_parallel_rows(self, System *system) except -1 nogil:
        """The sum over the facets would count a hyperplane again if two rows shared it."""
        cdef Row *rows = system.rows
        cdef int i, k, order, count = 0
        for i in range(1, system.row_count):  # few are out of place
            k = i
            while k and compare_rows(rows + k - 1, rows + k) > 0:
                swap_rows(rows + k - 1, rows + k)
                k -= 1
            self.work += 12 * (i - k + 2)
        for i in range(system.row_count):
            order = compare_rows(rows + count - 1, rows + i) if count else -2
            if order == -1 and compare_offsets(rows + count - 1, rows + i) <= 0:
                return False
            if order != 0:
                swap_rows(rows + count, rows + i)
                count += 1
            elif compare_offsets(rows + count - 1, rows + i) > 0:
                swap_rows(rows + count - 1, rows + i)
        system.row_count = count
        return True

    @cython.final
    cdef inline int first_linked(self, int variable) noexcept nogil:
        """The root of its tree in `labels`, which is the least variable that rows link it to."""
        cdef int *parents = self.labels
        while parents[variable] != variable:
            parents[variable] = parents[parents[variable]]
            variable = parents[variable]
        return variable

    @cython.final
    cdef int label_components(self, const System *whole) noexcept nogil:
        """Put the number of each variable's component in `labels`, and count the components."""
        cdef int *labels = self.labels
        cdef int i, k, first, other, count = 0
        for k in range(whole.dimension):
            labels[whole.variables[k]] = whole.variables[k]
        for i in range(whole.row_count):
            first = self.first_linked(whole.rows[i].terms[0].variable)
            for k in range(1, whole.rows[i].length):
                other = self.first_linked(whole.rows[i].terms[k].variable)
                labels[max(first, other)], first = min(first, other), min(first, other)
        for k in range(whole.dimension):  # linked variables are in rising order
            i = whole.variables[k]
            if labels[i] == i:
                labels[i], count = count, count + 1
            else:
                labels[i] = labels[labels[i]]
        return count

    @cython.final
    cdef int split(self, Level *level) except -1 nogil:
        """Sort the variables and the rows by their components, and keep their order in each."""
        cdef System *whole = &level.whole
        cdef System *parts = level.components
        cdef System *part
        cdef int *variables = whole.variables
        cdef Row *rows = whole.rows
        cdef Row *old
        cdef int i
        level.component_count = self.label_components(whole)
        self.work += 5 * whole.dimension + 12 * whole.row_count
        if level.component_count == 1:
            parts[0] = whole[0]
            return 0
        old = <Row *>room(&self.sorted_rows, whole.row_count * sizeof(Row))
        memcpy(old, rows, whole.row_count * sizeof(Row))
        memcpy(self.sorted_variables, variables, whole.dimension * sizeof(int))
        memset(parts, 0, level.component_count * sizeof(System))
        for i in range(whole.dimension):
            parts[self.labels[variables[i]]].dimension += 1
        for i in range(whole.row_count):
            parts[self.labels[rows[i].terms[0].variable]].row_count += 1
        for i in range(level.component_count):
            part = parts + i
            part.variables, part.rows = variables, rows
            variables, rows = variables + part.dimension, rows + part.row_count
            part.dimension = part.row_count = 0
        for i in range(whole.dimension):
            part = parts + self.labels[self.sorted_variables[i]]
            part.variables[part.dimension] = self.sorted_variables[i]
            part.dimension += 1
        for i in range(whole.row_count):
            part = parts + self.labels[old[i].terms[0].variable]
            part.rows[part.row_count] = old[i]
            part.row_count += 1
        return 0

    # From a system to a facet.

    @cython.final
    cdef inline Row bound_row(self, const Level *level, int variable, int side,
                              Term *term) noexcept nogil:
        """It borrows its constant, and has its one term in `term`."""
        cdef Row row
        term.variable, term.coefficient = variable, small(1 if side == LOWER else -1)
        row.terms, row.length, row.changed = term, 1, True
        row.constant = small(0) if side == LOWER else level.widths[variable]
        return row

    @cython.final
    cdef inline Row facet_row(self, const Level *level, const System *system, int facet,
                              Term *spare) noexcept nogil:
        if facet < system.row_count:
            return system.rows[facet]
        return self.bound_row(level, system.variables[facet - system.row_count], UPPER, spare)

    @cython.final
    cdef int narrow(self, Level *parent, const System *system, const Row *equation) except -1 nogil:
        """Make the next level: the system where a row is 0, without that row's last variable.

        That variable's bounds become rows, unless `find_implied` has marked them.
        """
        cdef Level *level = parent + 1
        cdef System *whole = &level.whole
        cdef int i, side, k = 0, dropped = equation.terms[equation.length - 1].variable
        cdef size_t most_terms = parent.term_count + (system.row_count + 2) * equation.length
        cdef Term *unused = <Term *>room(&level.term_space, most_terms * sizeof(Term))
        cdef Term term
        cdef Row bound
        whole.rows = <Row *>room(&level.row_space, (system.row_count + 2) * sizeof(Row))
        whole.dimension, whole.row_count, level.term_count = system.dimension - 1, 0, 0
        for i in range(system.dimension):
            if system.variables[i] != dropped:
                whole.variables[k], k = system.variables[i], k + 1
                int_copy(level.widths + system.variables[i], parent.widths[system.variables[i]])
        self.work += 100 + 3 * system.dimension + 8 * system.row_count
        level.flat = True
        for i in range(system.row_count):
            if not self.add_row(level, system.rows + i, equation, &unused):
                return 0
        for side in range(LOWER, UPPER + 1):
            if not parent.implied[dropped] & side:
                bound = self.bound_row(parent, dropped, side, &term)
                if not self.add_row(level, &bound, equation, &unused):
                    return 0
        level.flat = not self.simplify(level)
        return 0

    @cython.final
    cdef inline int add_row(self, Level *level, const Row *row, const Row *equation,
                            Term **unused) except -1 nogil:
        """Add a row of the parent to a level. False if it leaves a false statement."""
        cdef Row *target = level.whole.rows + level.whole.row_count
        cdef const Term *term = term_of(row, equation.terms[equation.length - 1].variable)
        target.changed = term != NULL
        if term == NULL:
            target.terms, target.length = row.terms, row.length
            int_copy(&target.constant, row.constant)
        else:
            target.terms = unused[0]
            self.substitute(target, row, term.coefficient, equation)
            unused[0] += target.length
        level.whole.row_count += target.length > 0
        level.term_count += target.length
        return target.length > 0 or int_sign(target.constant) >= 0

    @cython.final
    cdef int substitute(self, Row *target, const Row *row, Integer factor,
                        const Row *equation) except -1 nogil:
        """The primitive row that has lost the equation's last variable, whose `factor` it had."""
        cdef Integer pivot = equation.terms[equation.length - 1].coefficient, own, other
        cdef Integer sign = small(int_sign(pivot))
        cdef Integer *common = self.scratch.at + 3
        cdef Term *term = target.terms
        cdef int i = 0, k = 0
        int_cross(&target.constant, row.constant, pivot, equation.constant, factor, sign)
        int_copy(common, target.constant)
        while i < row.length or k < equation.length:
            term.variable = row.terms[i].variable if i < row.length else self.dimension
            if k < equation.length:
                term.variable = min(term.variable, equation.terms[k].variable)
            own = other = small(0)
            if i < row.length and row.terms[i].variable == term.variable:
                own, i = row.terms[i].coefficient, i + 1
            if k < equation.length and equation.terms[k].variable == term.variable:
                other, k = equation.terms[k].coefficient, k + 1
            int_cross(&term.coefficient, own, pivot, other, factor, sign)
            if term.coefficient.word:
                if common.word != 1:
                    int_gcd(common, common[0], term.coefficient)
                term += 1
        target.length = term - target.terms
        self.work += 20 + (i + k) * (5 + 2 * product_work(pivot, factor))
        if target.length and common.word != 1:
            int_divide_exactly(&target.constant, target.constant, common[0])
            for k in range(target.length):
                term = target.terms + k
                int_divide_exactly(&term.coefficient, term.coefficient, common[0])
            self.work += 40 * product_work(common[0], factor) + 10 * target.length
        return 0
