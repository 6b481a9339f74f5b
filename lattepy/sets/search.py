"""Splits a block into convex cells, with no normal form: as #SAT solvers do, but over atoms.

After each branch the block falls into independent ones, whose results are cached. Three rules for
branching each suit their own formulas, so they take turns. A new cell is charged as the work of
measuring it will be, and so the rule that finishes first is about the cheapest.
"""

from collections import defaultdict
from collections.abc import Generator, Iterator, Mapping, Sequence
from math import inf
from typing import NamedTuple

from lattepy.errors import LattepyError
from lattepy.execution.monitor import Monitor
from lattepy.execution.portfolio import Candidate, Steps
from lattepy.execution.units import Draws
from lattepy.limits import MOST_SET_PIECES
from lattepy.masks import mask_of
from lattepy.options import Options
from lattepy.sets.blocks import Block, Propagation
from lattepy.sets.cells import Cell, Combination, Region, region_of, too_many_pieces
from lattepy.sets.formula import FALSE, TRUE, And, Atom, Node, Not, negation
from lattepy.sets.pieces import Infinite, Measure, Piece

STEP, ITEM = 30_000, 8_000  # the work of a branch, and of each range and formula in it
CELL, CELL_GROWTH, DEAREST_CELL = 150_000, 1.7, 14  # of a cell, by its dimension up to the last
ITEM_BYTES = 200  # in the cache
MOST_VALUES = 256  # of a variable that is branched on
PROBED_AT = (200, 2000)  # numbers of cells
PROBES, PROBE_MARGIN = 5, 100


class Question(NamedTuple):
    """What the cells are for. Each of the first three is a mask of variables."""

    reals: int  # are measured by length, and the others by counting
    booleans: int
    kept: int  # must appear in the cells, as for a polynomial in them
    signed: bool  # whether cells may be subtracted, or must be disjoint


class Branch(NamedTuple):
    sign: int
    asserted: Sequence[Node]
    known: Mapping[Node, Node] = {}  # is replaced in the block's formulas
    block: Block | None = None  # to start from, if it has fewer formulas


def leaf(block: Block, question: Question) -> Region | None:
    """The region of a block that needs no branching, or else None.

    An interval that only needs measuring is a number, even with holes.
    """
    first, *others = block.variables
    low, high = block.range_of(first)
    if others or question.kept >> first & 1 or isinstance(low, float) or isinstance(high, float):
        return None if block.formulas else block.cell()
    holes = len(block.holes(((first, 1),)))  # propagation has left only those inside
    if holes < len(block.formulas):
        return None
    return high - low + (not question.reals >> first & 1) - holes


class ByAtoms(Candidate):
    """Branches on the atom that occurs most. It takes Boolean variables last, which then split off.

    In a bounded block it subtracts the solutions of f = c from all, rather than add the two sides,
    and does so at once for each c that is forbidden. On a graph of disequalities that is deletion
    and contraction.
    """

    name = "cases by atoms"

    def __init__(self, block: Block, question: Question) -> None:
        self.block, self.question, self.methods = block, question, (self.name,)
        self.cache: dict[object, Region] = {}
        self.infinite: set[Region] = set()  # regions that are known to be infinite
        self.cells = self.hits = self.work = 0

    def refusal(self) -> LattepyError:
        return too_many_pieces()

    def steps(self) -> Steps:
        stack = [(self.block.key(), self.region(self.block))]
        region, probes = None, list(PROBED_AT)
        while stack:
            try:
                block = stack[-1][1].send(region)  # type: ignore[arg-type]
            except StopIteration as end:
                region = self.cache[stack.pop()[0]] = end.value
            else:
                if (region := self.cache.get(key := block.key())) is None:
                    stack.append((key, self.region(block)))
                    self.make_room(ITEM_BYTES * (2 + len(block.ranges) + len(block.formulas)))
                else:
                    self.hits += bool(block.formulas)
            if probes and self.cells >= probes[0]:
                del probes[0]
                if self.is_hopeless(is_tree=not probes and not self.hits):
                    yield inf
            work, self.work = self.work, 0
            yield inf if self.cells > MOST_SET_PIECES else work
        return region

    def make_room(self, size: int) -> None:
        self.needs += size
        if self.needs > self.memory / 2:
            self.cache, self.needs = {}, 0

    def region(self, block: Block) -> Generator[Block, Region, Region]:
        """Return the block's region, and yield each smaller block whose region that needs."""
        if not block.is_feasible():
            return 0
        if (region := leaf(block, self.question)) is not None:
            self.cells += len(block.variables) > 1
            self.work += int(CELL * CELL_GROWTH ** min(len(block.variables), DEAREST_CELL))
            if isinstance(region, Cell) and self.question.signed and not block.is_bounded:
                measure, piece = Measure(bool(self.question.reals)), Piece(region.description())
                if isinstance(measure.of(piece, Options(), Monitor()), Infinite):
                    self.infinite.add(region)
            return region
        terms = []
        for sign, parts in self.children(block):
            factors: list[Region] = [sign]
            for part in sorted(parts, key=lambda part: len(part.formulas)):
                is_short = len(part.variables) == 1 and part.is_bounded
                region = leaf(part, self.question) if is_short else None
                factors.append((yield part) if region is None else region)
                if not isinstance(factors[-1], (Cell, Combination)) and not factors[-1]:
                    break
            if self.infinite and self.is_infinite(factors):  # then the other terms do not matter
                self.infinite.add(region := region_of([factors]))
                return region
            terms.append(factors)
        return region_of(terms)

    def is_infinite(self, factors: Sequence[Region]) -> bool:
        """True only if their product is: some are known to be infinite, and the rest not empty."""
        regions = [factor for factor in factors if isinstance(factor, (Cell, Combination))]
        return bool(regions) and self.infinite.issuperset(regions) and 0 not in factors

    def children(self, block: Block) -> Iterator[tuple[int, list[Block]]]:
        question = self.question
        for sign, asserted, known, start in self.branches(block):
            start = start or block
            self.work += STEP + ITEM * (len(start.ranges) + len(start.formulas))
            propagation = Propagation(start, question.reals, question.kept, bounded=sign < 0)
            parts = propagation.blocks(asserted, known)
            self.work += ITEM * len(propagation.done)
            if parts is not None:
                yield sign, parts

    def may_subtract(self, block: Block) -> bool:
        return self.question.signed and len(block.variables) > 1 and block.is_bounded

    def branches(self, block: Block) -> list[Branch]:
        atom = self.best_atom(block)
        if not atom.is_equation:
            return [Branch(1, [negation(atom)]), Branch(1, [atom])]
        holes = block.holes(atom.form)
        if (len(atom.form) > 1 or atom in holes) and self.may_subtract(block):
            false: dict[Node, Node] = {atom: FALSE}
            if atom in holes:
                rest = block.without(map(negation, holes))
                return [Branch(1, [], false, rest), *(Branch(-1, [x], false, rest) for x in holes)]
            return [Branch(1, [], false), Branch(-1, [atom], false), Branch(1, [atom])]
        sides = Atom.of(atom.form, atom.low, inf), Atom.of(atom.form, -inf, atom.high)
        return [Branch(1, [literal]) for literal in (atom, *map(negation, sides))]

    def best_atom(self, block: Block) -> Atom:
        """The atom to branch on. Short formulas count most; among equals, the last variable."""
        scores: dict[Atom, float] = defaultdict(float)
        for formula in block.formulas:
            for atom in formula.atoms:
                scores[atom] += 1 / len(formula.atoms)
        if len(block.variables) == 1:  # bisect
            ordered = sorted(scores, key=lambda atom: atom.high if atom.low == -inf else atom.low)
            return ordered[len(ordered) // 2]
        booleans = self.question.booleans
        return max(
            scores,
            key=lambda atom: (not atom.mask & booleans, scores[atom], atom.is_equation * atom.mask),
        )

    def is_hopeless(self, is_tree: bool) -> bool:
        """Whether most random paths say that the cells are far beyond the limit.

        Knuth's estimate is PROBE_MARGIN times too high with a chance of at most 1 / PROBE_MARGIN.
        But it ignores the cache, which may hit once a block has lost a variable. So a path ends
        there, unless the search has long been a tree.
        """
        draw, beyond, most = Draws(1), 0, PROBE_MARGIN * MOST_SET_PIECES
        for _ in range(PROBES):
            block, estimate = self.block, 1
            while block.formulas and estimate <= most:
                needed = 0 if is_tree else mask_of(block.variables) & ~self.question.booleans
                children = (max(parts, key=_size) for _, parts in self.children(block) if parts)
                paths = {
                    self.shape(child): child
                    for child in children
                    if not needed & ~mask_of(child.variables) and child.is_feasible()
                }
                if not paths:
                    break
                estimate *= len(paths)
                block = list(paths.values())[draw(len(paths))]
            beyond += estimate > most
        return 2 * beyond > PROBES

    def shape(self, block: Block) -> object:
        """The block's ranges, but for those of Boolean variables."""
        booleans = self.question.booleans
        return frozenset(item for item in block.ranges.items() if not booleans >> item[0][0][0] & 1)


def _size(block: Block) -> int:
    return len(block.variables)


class ByClauses(ByAtoms):
    """Inclusion and exclusion, which suits a union of polytopes that have many facets."""

    name = "inclusion and exclusion"

    def applies(self) -> bool:
        return self.question.signed and bool(_clauses(self.block))

    def branches(self, block: Block) -> list[Branch]:
        clauses = _clauses(block)
        if mixed := [clause for clause in clauses if not clause.parts[0].convex]:
            clause, parts = mixed[0], mixed[0].parts[0].parts
            return [
                Branch(1, [*parts[:k], negation(part)], {clause: TRUE})
                for k, part in enumerate(parts)
            ]
        if clauses and self.may_subtract(block):
            dropped = {clauses[0]: TRUE}
            return [Branch(-1, clauses[0].parts, dropped), Branch(1, [], dropped)]
        return super().branches(block)


def _clauses(block: Block) -> list[Node]:
    return [f for f in block.formulas if isinstance(f, Not) and isinstance(f.parts[0], And)]


class ByValues(ByAtoms):
    """Branches on the values of a variable that has few, which takes it out of all its formulas."""

    name = "cases by values"

    def applies(self) -> bool:
        return self.best_variable(self.block) is not None

    def best_variable(self, block: Block) -> int | None:
        """The variable with the fewest values for each formula that it is in."""
        occurrences: dict[int, int] = defaultdict(int)
        for formula in block.formulas:
            for variable in formula.variables:
                occurrences[variable] += 1
        choices = []
        for variable, times in occurrences.items():
            low, high = block.range_of(variable)
            is_finite = not isinstance(low, float) and not isinstance(high, float)
            if is_finite and high - low < MOST_VALUES and not self.question.reals >> variable & 1:
                choices.append(((high - low) / times, variable))
        return min(choices)[1] if choices and len(block.variables) > 1 else None

    def branches(self, block: Block) -> list[Branch]:
        if (variable := self.best_variable(block)) is None:
            return super().branches(block)
        low, high = map(int, block.range_of(variable))
        return [Branch(1, [Atom.of(((variable, 1),), x, x)]) for x in range(low, high + 1)]


def candidates(block: Block, question: Question) -> list[Candidate]:
    kinds = (ByAtoms, ByValues, ByClauses) if len(block.variables) > 1 else (ByAtoms,)
    return [rule for kind in kinds if (rule := kind(block, question)).applies()]
