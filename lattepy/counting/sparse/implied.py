"""Finding the constraints that a few of their neighbours imply.

An implied row ties variables together for nothing, and so can hide that a system falls apart. It is
a sum of multiples of other rows and of bounds. The signs of the entries show which rows may be in
such a sum, most often none, and a small exact linear program decides. What it proves holds over the
reals, and so for every dilate.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from lattepy.counting.sparse.system import Constraint
from lattepy.geometry.simplex import Program
from lattepy.geometry.vectors import Vector, negated

MOST_NEIGHBOURS, MOST_ENTRIES = 300, 30_000  # of a row, and of its linear program
VISIT, PROGRAM, ENTRY = 700, 100_000, 150  # the work of a term, a program, and an entry of that
ALLOWANCE, ALLOWANCE_A_TERM = 30_000_000, 5000  # of work on rows that turn out to stay
REWARD = 20  # times the work of a success is added to that


class Search:
    """A sign is 2 v + 1 for a positive coefficient of v, and 2 v for a negative one.

    Side 2 k is constraint k, and side 2 k + 1 is the opposite of an equation.
    """

    def __init__(self, constraints: Sequence[Constraint]) -> None:
        self.constraints, self.work = constraints, 0
        self.signs: dict[int, list[int]] = {}  # of each side
        self.sides: dict[int, set[int]] = defaultdict(set)  # that have each sign
        self.bounds: dict[int, list[Constraint]] = defaultdict(list)
        for k, (_, terms, equal) in enumerate(constraints):
            if len(terms) == 1:
                self.bounds[terms[0][0]].append(constraints[k])
                continue
            for opposite in range(1 + equal):
                side = 2 * k + opposite
                self.signs[side] = [2 * v + ((a > 0) != opposite) for v, a in terms]
                for sign in self.signs[side]:
                    self.sides[sign].add(side)

    def drop(self, k: int) -> None:
        for side in (2 * k, 2 * k + 1):
            for sign in self.signs.pop(side, ()):
                self.sides[sign].remove(side)

    def neighbourhoods(self, side: int) -> Iterator[set[int]]:
        """The sides that share a sign with this one; then also those that cancel a further sign."""
        found: set[int] = set()
        wanted = seen = set(self.signs[side])
        while wanted and len(found) < MOST_NEIGHBOURS:
            ring = {other for sign in wanted for other in self.sides[sign] if other ^ side > 1}
            if not (ring := ring - found):
                return
            found |= ring
            self.work += VISIT * sum([len(self.signs[other]) for other in found])
            yield found
            further = {sign for other in ring for sign in self.signs[other]}
            wanted = {sign ^ 1 for sign in further.difference(self.signs[side])} - seen
            seen = seen | wanted

    def summands(self, side: int, neighbours: set[int]) -> set[int]:
        """The constraints that share two signs with the side, or whose other signs can cancel."""
        own, longest = set(self.signs[side]), len(self.signs[side])
        if self.constraints[
            side // 2
        ].equal:  # one of a table's equations would go, with its symmetry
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
            self.work += VISIT * len(present)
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

    def is_implied(self, k: int) -> bool:
        claim, tried = self.constraints[k], set[int]()
        for neighbours in self.neighbourhoods(2 * k):
            if (summands := self.summands(2 * k, neighbours)) - tried:
                tried, premises = summands, [self.constraints[j] for j in sorted(summands)]
                if self.proves(premises, claim):
                    return True
        return False


def implied_constraints(constraints: Sequence[Constraint]) -> tuple[set[int], int]:
    """The numbers of some constraints that the rest imply, and the work that it took to find them.

    The longest are tried first, since sums are long. The search stops when it has long found none.
    """
    search, implied = Search(constraints), set()
    lengths = {k: len(each.terms) for k, each in enumerate(constraints) if each.terms[1:]}
    allowance = ALLOWANCE + ALLOWANCE_A_TERM * sum(lengths.values())
    for k in sorted(lengths, key=lambda k: (-lengths[k], k * 40503 % 65537)):
        if (before := search.work) > allowance:
            break
        if search.is_implied(k):
            implied.add(k)
            search.drop(k)
            allowance += REWARD * (search.work - before)
    return implied, search.work
