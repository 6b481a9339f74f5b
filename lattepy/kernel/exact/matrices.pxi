# Products of large matrices, and Euclid's algorithm on a basis.
#
# Uses: integers.pxi (Integer, Integers), vectors.pxi (load_matrix, vector_object),
# rows.pxi (Rows, Stack).


def matrix_product(left, right):
    """See geometry/vectors.py. Zeros on either side cost nothing."""
    cdef int i, j, k, inner = len(right), width = len(right[0])
    cdef Integers factors = load_matrix(right, width), x = Integers(inner), z = Integers(width)
    cdef Stack support = Stack(), starts = filled(1, 0)
    cdef Integer *row
    for k in range(inner):
        for j in range(width):
            if factors.at[<Py_ssize_t>k * width + j].word:
                support.push(j)
        starts.push(support.count)
    product = []
    for numbers in left:
        load_vector(x.at, numbers, inner)
        for j in range(width):
            int_clear(z.at + j)
        for k in range(inner):
            row = factors.at + <Py_ssize_t>k * width
            for i in range(starts.at[k], starts.at[k + 1] if x.at[k].word else 0):
                int_add_product(z.at + support.at[i], x.at[k], row[support.at[i]])
        product.append(vector_object(z.at, width))
        PyErr_CheckSignals()
    return product


cdef int least_magnitude(const Integer *values, int count) except -2:
    """The first place of the least one that is not 0, or -1."""
    cdef int i, least = -1
    for i in range(count):
        if values[i].word and (least < 0 or int_compare_products(
                values[i], values[i], values[least], values[least]) < 0):
            least = i
    return least


cdef int split_off(Integers basis, Stack order, const Integer *form, int width) except -1:
    """Drop the vector that Euclid's algorithm leaves off the form's kernel; 0 if there is none."""
    cdef Integers values = Integers(order.count + 2)
    cdef Integer *quotient = values.at + order.count
    cdef Integer *x
    cdef Integer *y
    cdef int i, k, least, left = 2
    for i in range(order.count):
        int_dot(values.at + i, form, basis.at + order.at[i] * width, width)
    while left > 1:
        least = least_magnitude(values.at, order.count)
        if least < 0:
            return 0
        left, y = 1, basis.at + order.at[least] * width
        for i in range(order.count):
            if i != least and values.at[i].word:
                int_cross(quotient, values.at[i], small(2), values.at[least], small(-1), small(1))
                int_add(quotient + 1, values.at[least], values.at[least])
                int_divide(quotient, NULL, quotient[0], quotient[1])
                int_negate(quotient)
                x = basis.at + order.at[i] * width
                for k in range(width):
                    if y[k].word:
                        int_add_product(x + k, quotient[0], y[k])
                int_add_product(values.at + i, quotient[0], values.at[least])
                left += values.at[i].word != 0
        PyErr_CheckSignals()
    order.count -= 1
    for i in range(least, order.count):
        order.at[i] = order.at[i + 1]
    return 1


def orthogonal_part(basis, rows, Py_ssize_t done, int most_bits, bint settled):
    """See geometry/lattices.py."""
    cdef int i, k, width = len(basis[0])
    cdef Integers vectors = load_matrix(basis, width), form = Integers(width)
    cdef Stack order = Stack()
    cdef bint grown = False
    for i in range(len(basis)):
        order.push(i)
    while done < len(rows) and order.count and not grown:
        load_vector(form.at, rows[done], width)
        done += 1
        if split_off(vectors, order, form.at, width) or not settled:
            for i in order.at[:order.count]:
                for k in range(width):
                    grown |= int_bits(vectors.at[i * width + k]) > most_bits
    return [vector_object(vectors.at + i * width, width) for i in order.at[:order.count]], done


def zero_masks(forms, vectors):
    """For each form, the bit mask of the vectors on which it vanishes."""
    cdef Rows rows = Rows(vectors, len(vectors[0]))
    cdef Integers form = Integers(rows.width + 1)
    cdef Integer *value = form.at + rows.width
    cdef double *shadow = rows.memory.doubles(rows.width)
    cdef unsigned char *bits
    cdef Estimate estimate
    cdef int i
    masks = []
    for numbers in forms:
        load_vector(form.at, numbers, rows.width)
        rows.cast(form.at, 1, shadow)
        mask = bytearray(rows.count // 8 + 1)
        bits = mask
        for i in range(rows.count):
            estimate = rows.estimate(i, shadow)
            if fabs(estimate.value) <= estimate.error:
                rows.evaluate(value, i, form.at)
                bits[i >> 3] |= (value.word == 0) << (i & 7)
        masks.append(int.from_bytes(mask, "little"))
        PyErr_CheckSignals()
    return masks
