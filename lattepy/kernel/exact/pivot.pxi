# The fraction-free pivot in revised form: the rows stay as they were given, and only the inverse
# of the basis changes. So a pivot costs the same however many rows there are.
#
# Uses: integers.pxi (Integer, int_cross and other arithmetic).


cdef int exchange_row(Integer *forms, int count, int width, Integer *det, Integer *entering,
                      int leaving) except -1 nogil:
    """Bring a row into the basis of `count` linear forms over `det`, in place of one form's row.

    `entering` holds the value of each form on the new row. The divisions are exact.
    """
    cdef Integer *pivot_form = forms + leaving * width
    cdef Integer *form
    cdef int j, k
    cdef bint rescaled
    if int_sign(entering[leaving]) < 0:
        int_negate(entering + leaving)
        for k in range(width):
            int_negate(pivot_form + k)
    rescaled = int_compare(entering[leaving], det[0]) != 0
    for j in range(count):
        if j != leaving and (rescaled or entering[j].word):
            form = forms + j * width
            for k in range(width):
                int_cross(form + k, form[k], entering[leaving], pivot_form[k], entering[j], det[0])
    return int_copy(det, entering[leaving])
