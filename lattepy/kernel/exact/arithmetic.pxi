# The operations of integers.pxi, within reach of the tests.
#
# Uses: integers.pxi (all of its arithmetic).


def arithmetic(a, b, c, d):
    """Each operation's result, by the Python expression that it stands for; d is not 0."""
    cdef Integers numbers = integers_of([a, b, c, d, 0, 0])
    cdef Integer *x = numbers.at
    cdef Integer *z = x + 4
    results = {"sign(a - b)": int_compare(x[0], x[1]), "a.bit_length()": int_bits(x[0]),
               "sign(a * b - c * d)": int_compare_products(x[0], x[1], x[2], x[3]),
               "a % 1000003": int_residue(x[0], 1000003)}
    int_add(z, x[0], x[1])
    int_subtract(z + 1, x[0], x[1])
    results["a + b, a - b"] = int_object(z[0]), int_object(z[1])
    int_divide(z, z + 1, x[0], x[3])
    results["divmod(a, d)"] = int_object(z[0]), int_object(z[1])
    int_gcd(z, x[0], x[1])
    int_dot(z + 1, x, x + 2, 2)
    results["gcd(a, b), a * c + b * d"] = int_object(z[0]), int_object(z[1])
    int_multiply(z, x[0], x[3])
    int_cross(z, z[0], x[1], x[2], x[3], x[3])
    results["a * b - c"] = int_object(z[0])
    return results
