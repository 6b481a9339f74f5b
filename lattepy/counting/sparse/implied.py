"""Finding the constraints that a few of their neighbours imply.

An implied row ties variables together for nothing, and so can hide that a system falls apart. It is
a sum of multiples of other rows and of bounds. The signs of the entries show which rows may be in
such a sum, most often none, and a small exact linear program decides. What it proves holds over the
reals, and so for every dilate.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import permutations

from lattepy.counting.sparse.system import Constraint
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import Vector, negated

MOST_NEIGHBOURS, MOST_ENTRIES = 300, 30_000  # of a row, and of its linear program
VISIT, PROGRAM, ENTRY = 700, 100_000, 150  # the work of a term, a program, and an entry of that
ROW, SET_ENTRY = 8000, 30  # and of a row, and an entry of a set
# The work that may go into rows that stay: in any case, for each variable, and for each term.
ALLOWANCE, FOR_A_VARIABLE, FOR_A_TERM = 20_000_000, 60_000, 4000
REWARD = 20  # times the work of a success is added to that


class Search:
    """A sign is 2 v + 1 for a positive coefficient of v, and 2 v for a negative one.

    Side 2 k is constraint k, and side 2 k + 1 is the opposite of an equation. An arc is an
    inequality in two variables with the coefficients 1 or -1, one for each pair of signs.
    """

    def __init__(self, constraints: Sequence[Constraint]) -> None:
        self.constraints, self.work = constraints, 0
        self.signs: dict[int, list[int]] = {}  # of each side
        self.sides: dict[int, set[int]] = defaultdict(set)  # that have each sign
        self.bounds: dict[int, list[Constraint]] = defaultdict(list)
        self.arcs: dict[int, int] = {}  # their constants; below, by a sign and the other sign
        self.arcs_from: dict[int, dict[int, int]] = defaultdict(dict)
        self.arcs_into: dict[int, dict[int, int]] = defaultdict(dict)  # the other sign reversed
        for k, (constant, terms, equal) in enumerate(constraints):
            if len(terms) == 1:
                self.bounds[terms[0][0]].append(constraints[k])
                continue
            for opposite in range(1 + equal):
                side = 2 * k + opposite
                self.signs[side] = [2 * v + ((a > 0) != opposite) for v, a in terms]
                for sign in self.signs[side]:
                    self.sides[sign].add(side)
            if not equal and len(terms) == 2 and abs(terms[0][1] * terms[1][1]) == 1:
                s, t = self.signs[2 * k]
                if t not in self.arcs_from[s]:
                    self.arcs[k] = self.arcs_from[s][t] = self.arcs_from[t][s] = constant
                    self.arcs_into[s][t ^ 1] = self.arcs_into[t][s ^ 1] = constant

    def drop(self, k: int) -> None:
        if self.arcs.pop(k, None) is not None:
            for s, t in permutations(self.signs[2 * k]):
                del self.arcs_from[s][t], self.arcs_into[s][t ^ 1]
        for side in (2 * k, 2 * k + 1):
            for sign in self.signs.pop(side, ()):
                self.sides[sign].remove(side)

    def neighbourhoods(self, side: int) -> Iterator[set[int]]:
        """The sides that share a sign with this one; then ever more that cancel a further sign."""
        found, own, shown = set[int](), set(self.signs[side]), 0
        wanted, seen = set(own), set(own)
        while wanted and len(found) < MOST_NEIGHBOURS:
            ring = {other for s in wanted for other in self.sides[s] if other ^ side > 1} - found
            found |= ring
            wanted = {s ^ 1 for other in ring for s in self.signs[other] if s not in own} - seen
            seen |= wanted
            self.work += VISIT * (len(ring) + len(wanted))
            if len(found) > (2 * shown if wanted and len(found) < MOST_NEIGHBOURS else shown):
                shown = len(found)
                self.work += VISIT * sum([len(self.signs[other]) for other in found])
                yield found

    def summands(self, side: int, neighbours: set[int]) -> set[int]:
        """The constraints that share two signs with the side, or whose other signs can cancel."""
        own, longest = set(self.signs[side]), len(self.signs[side])
        if self.constraints[side // 2].equal:  # else a table would lose one, and its symmetry
            neighbours = {other for other in neighbours if len(self.signs[other]) < longest}
        while True:
            present = Counter([sign for other in neighbours for sign in self.signs[other]])
            kept = {
                other
                for other in neighbours
                if len(own.intersection(signs := self.signs[other])) > 1
                or all(s in own or present[s ^ 1] > (other ^ 1 in neighbours) for s in signs)
            }
            if len(kept) == len(neighbours) or not kept:
                return {other // 2 for other in kept}
            self.work += VISIT * 2 * len(neighbours)
            neighbours = kept

    def proves(self, premises: Sequence[Constraint], claim: Constraint) -> bool:
        """Whether the claim follows from the premises and the bounds of their variables."""
        variables = {v for each in (claim, *premises) for v, _ in each.terms}
        premises = [*premises, *(bound for v in variables for bound in self.bounds[v])]
        if (entries := len(variables) * (len(premises) + len(variables))) > MOST_ENTRIES:
            return False
        self.work += PROGRAM + ENTRY * entries
        place = {variable: k for k, variable in enumerate(variables, 1)}
        rows: list[Vector] = [each.dense(place) for each in premises]
        rows += [negated(row) for row, each in zip(rows, premises) if each.equal]
        program = Program(len(place), rows, [claim.dense(place)])
        return program.feasible and all(
            (end := program.objective(0, side)) is not None and side * end[0] <= 0
            for side in (-1, 1)[: 1 + claim.equal]
        )

    def middles(self, k: int) -> set[int]:
        """For an arc, the signs through which a path of two arcs has the same ends."""
        if k not in self.arcs:
            return set()
        first, last = self.signs[2 * k]
        self.work += SET_ENTRY * min(len(self.arcs_from[first]), len(self.arcs_into[last]))
        return self.arcs_from[first].keys() & self.arcs_into[last].keys()

    def holds_on_the_box(self, k: int) -> bool:
        """Whether the integral bounds of its variables imply the constraint."""
        least, terms, equal = self.constraints[k]
        for v, a in terms:
            self.work += VISIT
            ends = [b for b, ((_, x),), _ in self.bounds[v] if x == (1 if a > 0 else -1)]
            if equal or not ends:
                return False
            least -= abs(a) * min(ends)
        return least >= 0

    def is_a_path(self, k: int) -> bool:
        """Whether the constraint is an arc that two others imply, as in a transitive closure."""
        first, last = self.signs[2 * k][:2]
        for middle in self.middles(k):
            self.work += VISIT
            if self.arcs_from[first][middle] + self.arcs_into[last][middle] <= self.arcs[k]:
                return True
        return False

    def is_a_sum(self, k: int) -> bool:
        claim, tried = self.constraints[k], set[int]()
        for neighbours in self.neighbourhoods(2 * k):
            if (summands := self.summands(2 * k, neighbours)) - tried:
                tried, premises = summands, [self.constraints[j] for j in sorted(summands)]
                if self.proves(premises, claim):
                    return True
        return False


def find_implied(constraints: Sequence[Constraint], implied: set[int]) -> Iterator[int]:
    """Add the numbers of some constraints that the rest imply to a set, and yield the work.

    Sums are long, so the longest go first. An arc goes before those that its paths are made of,
    since they have fewer middles. The search stops when it has long found none.
    """
    search = Search(constraints)
    lengths = {k: len(each.terms) for k, each in enumerate(constraints) if each.terms[1:]}
    for k in list(filter(search.holds_on_the_box, lengths)):
        implied.add(k)
        search.drop(k)
        del lengths[k]
    order = sorted(lengths, key=lambda k: (-lengths[k], -len(search.middles(k)), k * 40503 % 65537))
    terms, variables = sum(lengths.values()), len({sign // 2 for sign in search.sides})
    allowance = ALLOWANCE + FOR_A_VARIABLE * variables + FOR_A_TERM * terms
    yield search.work + 4 * VISIT * terms
    for k in order:
        search.work = ROW
        if search.is_a_path(k) or search.is_a_sum(k):
            implied.add(k)
            search.drop(k)
            allowance += REWARD * search.work
        yield search.work
        if (allowance := allowance - search.work) < 0:
            return
