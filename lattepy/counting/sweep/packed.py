"""A layer on the kernel."""

from collections.abc import Sequence
from functools import cached_property

from lattepy.counting.sparse.system import Range
from lattepy.counting.sweep import costs
from lattepy.counting.sweep.joins import by_equal_values, by_totals, takes_totals
from lattepy.counting.sweep.layers import Backward, Layer, Move, Report, Setting
from lattepy.counting.sweep.measure import Polynomial, magnitude, shifted
from lattepy.counting.sweep.packing import (
    Compiler,
    Ends,
    Field,
    Program,
    fields_after,
    held_ends,
    held_values,
    line_probes,
)
from lattepy.counting.sweep.residuals import Form
from lattepy.kernel.sweep import Index, Table, Transition
from lattepy.light import NamedTuple

SHARD_STATES = 4096
MOST_SHARDS = 1024
SHARDS_A_THREAD = 4  # fewer do not repay its start
OVERRUN = 1 << 15  # steps beyond the budget, after which a thread stops in the middle of a shard
LOAN = 2**61


class Layout(NamedTuple):
    fields: Sequence[Field]
    words: int  # of a key
    limbs: int  # of a weight


def limbs_for(bound: int) -> int:
    return max((bound.bit_length() + 63) // 64, 1)


class PackedLayer(Layer):
    index: Index | None = None  # of the partner, while this layer is being filled
    inflow: Transition | None = None
    program: Program  # that has expanded it, with x counted from `first`, and by this `join`

    def __init__(
        self,
        level: int,
        setting: Setting,
        forms: Sequence[Form] = (),
        layout: Layout = Layout((), 1, 1),  # noqa: B008
        expected: tuple[int, int] = (1, 1),
        by_lines: bool = False,
    ) -> None:
        """`expected` is a likely number of states, and a generous one."""
        super().__init__(level, setting)
        self.forms, self.layout, self.expected = forms, layout, expected
        fields, words, limbs = layout
        self.has_mass &= limbs != setting.most_limbs
        self.slot, self.state_price = 8 * (words + limbs), costs.NEW_WORD * (words + limbs)
        room = max(setting.allowance.left, 0) // (8 * self.slot)
        self.shards = shards = min(min(expected[1], 4 * room) // SHARD_STATES + 1, MOST_SHARDS)
        probes = line_probes(level if by_lines else -1, forms, fields, words) if shards > 1 else []
        likely = min(expected[0], room)
        self.table = Table(
            words, limbs, setting.greatest, shards, probes, likely, level, setting.allowance
        )

    @classmethod
    def single(cls, level: int, setting: Setting, weight: int, bound: int = 1) -> "PackedLayer":
        """With the one state that has no forms."""
        layer = cls(level, setting, layout=Layout((), 1, limbs_for(bound)))
        layer.load((weight << 64 | 1).to_bytes(layer.slot, "little"))
        return layer

    def __len__(self) -> int:
        return len(self.table)

    @property
    def size(self) -> int:
        return self.table.size

    @property
    def is_midway(self) -> bool:
        return self.inflow is not None and self.inflow.is_midway

    @property
    def spoiled(self) -> bool:
        return self.table.spoiled or (self.index is not None and self.index.lacks_memory)

    def price(self, move: Move) -> int:
        stage, _, partner = move
        links = len(stage.closed) + sum(
            [len(each.links) for each in stage.successors if each.reach]
        )
        price = costs.STEP + costs.LINK * links + costs.PAIR * (partner is not None)
        price += costs.RUNNING_SUM * stage.has_long_range(stage.level)
        return price + costs.LIMB * self.layout.limbs * max(len(move.polynomial), 1)

    @cached_property
    def ends(self) -> list[Ends]:
        always, ever, _ = self.table.extremes()
        return [held_ends(*pair, always, ever) for pair in zip(self.forms, self.layout.fields)]

    def ends_with(self, partner: "PackedLayer | None") -> list[Ends]:
        return self.ends if partner is None else self.ends + partner.ends

    def limbs_after(self, move: Move, values: Range, parents: int) -> int:
        (first, last), (_, polynomial, partner) = values, move
        heaviest = self.table.extremes()[2]
        if self.setting.greatest:
            heaviest += 0 if partner is None else partner.table.extremes()[2]
            return limbs_for(heaviest + (abs(polynomial[1]) if polynomial else 0) * (last - first))
        heaviest *= parents * (last - first + 1)
        heaviest *= 1 if partner is None else partner.table.extremes()[2]
        if polynomial:
            if min(shifted(polynomial, first)) < 0:
                return self.setting.most_limbs
            heaviest *= magnitude(polynomial, first, last)
        return min(limbs_for(heaviest), self.setting.most_limbs or 2**31)

    def following(self, move: Move) -> "PackedLayer":
        stage, polynomial, partner = move
        held = self.ends_with(partner)
        first, last = values = held_values(stage, held)
        fields, words = fields_after(stage, held, values)
        states, parents = len(self), len(self) * (1 if partner is None else len(partner))
        most = min(parents * (last - first + 1), 1 << sum([field.bits for field in fields]))
        generous = 4 * states + 16 * SHARD_STATES + (last - first if partner is None else parents)
        target = PackedLayer(
            stage.level + 1,
            self.setting,
            [successor.form for successor in stage.successors],
            Layout(fields, words, self.limbs_after(move, values, parents)),
            (min(states, most), min(most, generous)),
            stage.has_long_range(stage.level + 1) and not self.setting.greatest,
        )
        target.offset = self.offset + (0 if partner is None else partner.offset)
        if self.setting.greatest and polynomial:
            target.offset += min(polynomial[1] * first, polynomial[1] * last)
        return target

    def in_kernel_terms(self, move: Move, first: int, target: "PackedLayer") -> Polynomial:
        """The move's polynomial in x - first. A gain also makes up for the layers' offsets."""
        polynomial = shifted(move.polynomial, first)
        if not self.setting.greatest or not polynomial:
            return polynomial
        offsets = self.offset + (0 if move.partner is None else move.partner.offset)
        return polynomial[0] + offsets - target.offset, polynomial[1]

    def connect(self, target: "PackedLayer", move: Move) -> Transition:
        """Compile the move. A pair's key is that of this layer's state, and then its partner's."""
        stage, _, partner = move
        forms, (fields, words, _) = [*self.forms], self.layout
        values = held_values(stage, self.ends_with(partner))
        if partner is not None:
            if takes_totals(move, self):
                join = by_totals(move, self, values[0])
                stage = stage._replace(closed=[x for x in stage.closed if x.source != len(forms)])
            else:
                join = by_equal_values(self, partner)
                forms += partner.forms
                fields = [*fields, *(field.after(words) for field in partner.layout.fields)]
            target.index = Index(partner.table, join)
        polynomial = self.in_kernel_terms(move, values[0], target)
        compiler = Compiler(stage, forms, fields, values)
        self.program = compiler.program(*target.layout[:2], self.setting, polynomial)
        if partner is not None:
            self.program, self.join = self.program._replace(line_mask=None), join
        self.first = values[0]
        return Transition(self.table, target.table, self.program, target.index)

    def expand(self, target: "PackedLayer", move: Move, steps: int, threads: int) -> Report:
        if target.inflow is None:
            target.inflow = self.connect(target, move)
        if target.index is not None and not target.index.is_built:
            return Report(target.index.build(steps * costs.SORTS_A_STEP) // costs.SORTS_A_STEP)
        room = max(self.setting.allowance.left, 0) // (8 * target.slot)  # to see a lack in time
        threads = max(min(threads, self.shards // SHARDS_A_THREAD, room // (32 * target.shards)), 1)
        budget = min(steps, room) // threads
        return Report(*target.inflow.advance(budget, budget + budget // 4 + OVERRUN, threads))

    def close(self) -> None:
        self.filling, self.inflow, self.index = False, None, None

    def backward(self, move: Move, completions: "PackedLayer") -> "PackedBackward":
        return PackedBackward(self, move, completions)

    def with_limbs(self, limbs: int) -> "PackedLayer":
        """An empty layer for the same states."""
        layout, states = self.layout._replace(limbs=limbs), len(self)
        return PackedLayer(self.level, self.setting, self.forms, layout, (states, states))

    def load(self, records: bytes) -> None:
        """Add records, even if they overdraw the allowance."""
        self.setting.allowance.left += LOAN
        try:
            self.book(*self.table.load(records))
        finally:
            self.setting.allowance.left -= LOAN

    def weight(self) -> int:
        signed = self.layout.limbs == self.setting.most_limbs
        return self.offset + int.from_bytes(self.table.dump()[8:], "little", signed=signed)


class PackedBackward(Backward):
    completions: PackedLayer
    entries = range(0)  # of partners that were taken by totals, and have yet to get completions

    def __init__(self, source: PackedLayer, move: Move, after: PackedLayer) -> None:
        source.table.rewind()
        self.source, self.move, self.origin = source, move, source.first
        self.completions = target = source.with_limbs(after.layout.limbs)
        self.partner_completions = others = None
        if move.partner is not None:
            by_totals = bool(source.join.limbs)
            self.entries = range(len(move.partner) * by_totals)
            target.index = Index(move.partner.table, source.join, after.layout.limbs * by_totals)
            self.partner_completions = partners = move.partner.with_limbs(after.layout.limbs)
            others = partners.table
        self.transition = target.inflow = Transition(
            source.table, target.table, source.program, target.index, after.table, others
        )

    def advance(self, steps: int, threads: int) -> int:
        source, target = self.source, self.completions
        if len(source) or target.is_midway:
            return source.expand(target, self.move, steps, 1 if self.entries else threads).steps
        batch, self.entries = self.entries[: steps + 1], self.entries[steps + 1 :]
        if batch:
            self.transition.credit_partners(batch.start, batch.stop)
        if not self.entries:
            self.finished, self.moment = True, self.transition.moment
            target.close()
        return len(batch)
