"""A layer on the kernel."""

from collections.abc import Sequence

from lattepy.counting.sweep.layers import Layer, Report
from lattepy.counting.sweep.packing import (
    Compiler,
    Ends,
    Field,
    fields_after,
    held_ends,
    held_values,
    line_probes,
)
from lattepy.counting.sweep.residuals import Form, Stage
from lattepy.errors import OutOfMemory
from lattepy.kernel.sweep import Allowance, Table, Transition
from lattepy.light import NamedTuple

SHARD_STATES = 4096
MOST_SHARDS = 1024
SHARDS_A_THREAD = 4  # fewer do not repay its start


class Layout(NamedTuple):
    fields: Sequence[Field]
    words: int  # of a key
    limbs: int  # of a weight


class PackedLayer(Layer):
    def __init__(
        self,
        level: int,
        greatest: bool,
        offset: int,
        forms: Sequence[Form],
        layout: Layout,
        expected: tuple[int, int],
        allowance: Allowance,
    ) -> None:
        """`expected` is a likely number of states, and a generous one."""
        super().__init__(level, greatest, offset)
        self.forms, self.layout, self.allowance = forms, layout, allowance
        fields, words, limbs = layout
        self.slot = 8 * (words + limbs)
        room = max(allowance.left, 0) // (8 * self.slot)
        self.shards = min(min(expected[1], 4 * room) // SHARD_STATES + 1, MOST_SHARDS)
        probes = line_probes(level, forms, fields, words) if self.shards > 1 else []
        self.table = Table(
            words, limbs, greatest, self.shards, probes, min(expected[0], room), level, allowance
        )
        self.held: list[Ends] | None = None
        self.inflow: Transition | None = None

    def __len__(self) -> int:
        return len(self.table)

    @property
    def size(self) -> int:
        return self.table.size

    @property
    def spoiled(self) -> bool:
        return self.table.spoiled

    def ends(self) -> list[Ends]:
        if self.held is None:
            always, ever, _ = self.table.extremes()
            pairs = zip(self.forms, self.layout.fields)
            self.held = [held_ends(form, field, always, ever) for form, field in pairs]
        return self.held

    def following(self, stage: Stage, gain: int) -> "PackedLayer":
        first, last = values = held_values(stage, self.ends())
        fields, words = fields_after(stage, self.ends(), values)
        heaviest, states = self.table.extremes()[2], len(self)
        if self.greatest:
            heaviest += abs(gain) * (last - first)
        else:
            heaviest *= states * (last - first + 1)
        most = min(states * (last - first + 1), 1 << sum(field.bits for field in fields))
        return PackedLayer(
            self.level + 1,
            self.greatest,
            self.offset + min(gain * first, gain * last),
            [successor.form for successor in stage.successors],
            Layout(fields, words, max((heaviest.bit_length() + 63) // 64, 1)),
            (min(states, most), min(most, 4 * states + 16 * SHARD_STATES)),
            self.allowance,
        )

    def expand(
        self,
        target: "PackedLayer",
        stage: Stage,
        gain: int,
        steps: int,
        most_steps: int,
        threads: int,
    ) -> Report:
        if target.inflow is None:
            values = held_values(stage, self.ends())
            gains = (
                (self.offset + gain * values[0] - target.offset, gain) if self.greatest else None
            )
            compiler = Compiler(stage, self.forms, self.layout.fields, values)
            program = compiler.program(target.layout.fields, target.layout.words, gains)
            target.inflow = Transition(self.table, target.table, program)
        room = max(self.allowance.left, 0) // (8 * target.slot)  # to see a full budget in time
        threads = max(min(threads, self.shards // SHARDS_A_THREAD, room // (32 * target.shards)), 1)
        return Report(*target.inflow.advance(min(steps, room // threads), most_steps, threads))

    def load(self, records: bytes) -> None:
        try:
            self.book(*self.table.load(records))
        except MemoryError:
            raise OutOfMemory from None

    def weight(self) -> int:
        return self.offset + int.from_bytes(self.table.dump()[8:], "little")

    def seed(self, weight: int) -> None:
        self.load((weight << 64 | 1).to_bytes(16, "little"))
