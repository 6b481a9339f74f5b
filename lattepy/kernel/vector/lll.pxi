# LLL reduction. The Gram-Schmidt data are approximate, but only exact integer row
# operations touch the basis, so rounding can cost quality and never the lattice.
# Uses: memory.pxi (Memory), rounding.pxi (DefaultRounding), words.pxi (vec and its arithmetic)

cdef double LOVASZ = 0.9
cdef double SIZE_SLACK = 0.51


cdef inline double rough_dot(const double *x, const double *y, int width) noexcept nogil:
    cdef vec total = at(x)[0] * at(y)[0]
    cdef int i
    for i from LANES <= i < width by LANES:
        total = muladd(at(x + i)[0], at(y + i)[0], total)
    return lane_sum(total)


@cython.final
cdef class Reducer:
    """Scratch space for reducing bases of one shape."""

    cdef Memory memory
    cdef int rank, width
    cdef double *mu  # Gram-Schmidt coefficients, rank x rank
    cdef double *projected  # squared lengths of the Gram-Schmidt vectors
    cdef double *squares  # squared lengths of the basis vectors
    cdef double *overlap
    cdef double *spare

    def __init__(self, int rank, int width):
        self.memory = Memory()
        self.rank, self.width = rank, width
        self.mu = self.memory.doubles(rank * rank)
        self.projected = self.memory.doubles(rank)
        self.squares = self.memory.doubles(rank)
        self.overlap = self.memory.doubles(rank)
        self.spare = self.memory.doubles(width)

    cdef inline void orthogonalize(self, const double *basis, int k) noexcept nogil:
        cdef double *overlap = self.overlap
        cdef double total
        cdef int i, j, rank = self.rank, width = self.width
        for j in range(k):
            total = rough_dot(basis + k * width, basis + j * width, width)
            for i in range(j):
                total -= self.mu[j * rank + i] * overlap[i]
            overlap[j] = total
            self.mu[k * rank + j] = total / self.projected[j]

    cdef inline double size_reduce(self, double *basis, int k) noexcept nogil:
        """Return the largest multiplier used, or infinity if one was too large."""
        cdef double *row = basis + k * self.width
        cdef double *mu = self.mu + k * self.rank
        cdef double q, largest = 0, square = self.squares[k]
        cdef int i, j
        for j in range(k - 1, -1, -1):
            if fabs(mu[j]) <= SIZE_SLACK:
                continue
            q = rint(mu[j])
            # Both rows are shorter than 2^51.5, so the operation is exact.
            if not q * q * self.squares[j] + square < EXACT * EXACT / 8:
                return INFINITY
            add_multiple(row, -q, basis + j * self.width, self.width)
            square = rough_dot(row, row, self.width)
            for i in range(j):
                mu[i] -= q * self.mu[j * self.rank + i]
            mu[j] -= q
            largest = max(largest, fabs(q))
        self.squares[k] = square
        return largest

    cdef inline int insert(self, double *basis, int k) noexcept nogil:
        """Move row k down until Lovasz's condition holds, and return its new place."""
        cdef double *mu = self.mu + k * self.rank
        cdef double *remaining = self.overlap  # of its squared length, after j projections
        cdef double square = self.squares[k]
        cdef int i, j, place = k, width = self.width
        remaining[0] = square
        for j in range(k):
            remaining[j + 1] = remaining[j] - mu[j] * mu[j] * self.projected[j]
        while place > 0 and remaining[place - 1] < LOVASZ * self.projected[place - 1]:
            place -= 1
        self.projected[place] = remaining[place]
        if place < k:
            for i from 0 <= i < width by LANES:
                at(self.spare)[0] = at(basis + k * width + i)[0]
                for j in range(k, place, -1):
                    at(basis + j * width + i)[0] = at(basis + (j - 1) * width + i)[0]
                at(basis + place * width + i)[0] = at(self.spare)[0]
            for j in range(k, place, -1):
                self.squares[j] = self.squares[j - 1]
            self.squares[place] = square
            for j in range(place):
                self.mu[place * self.rank + j] = mu[j]
        return place

    cdef int64_t reduce(self, double *basis) noexcept nogil:
        """Reduce in place, as far as doubles allow, and return the number of rounds."""
        cdef int64_t rounds = 0, most_rounds = min(200 * self.rank * self.rank, 200_000)
        cdef double largest
        cdef int k
        for k in range(self.rank):
            self.squares[k] = rough_dot(basis + k * self.width, basis + k * self.width, self.width)
        self.projected[0] = self.squares[0]
        k = 1
        while k < self.rank and rounds < most_rounds:
            rounds += 1
            self.orthogonalize(basis, k)
            largest = self.size_reduce(basis, k)
            if largest == INFINITY:
                break
            if largest < 1024:  # larger multipliers leave too few correct bits in mu
                k = self.insert(basis, k) + 1
        return rounds


def reduce_basis(rows):
    """LLL-reduce independent rows whose entries are below 2^48."""
    cdef int i, j, rank = len(rows), length = len(rows[0]), width = padded(length)
    cdef Reducer reducer = Reducer(rank, width)
    cdef double *basis = reducer.memory.doubles(<size_t>rank * width)
    for i in range(rank):
        for j in range(length):
            basis[i * width + j] = machine_integer(rows[i][j])
    if largest_entry(basis, rank * width) > 2.0**48:
        raise WordOverflow
    with DefaultRounding(), nogil:
        reducer.reduce(basis)
    return [integers(basis + i * width, length) for i in range(rank)]
