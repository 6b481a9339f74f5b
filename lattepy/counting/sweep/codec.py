"""How checkpoints hold a sweep; formats/checkpoint.md specifies it."""

from lattepy.counting.sparse.system import System
from lattepy.counting.sweep.exact import ExactLayer
from lattepy.counting.sweep.front import Front
from lattepy.counting.sweep.layers import Layer
from lattepy.counting.sweep.packed import Layout, PackedLayer
from lattepy.counting.sweep.packing import Field
from lattepy.errors import Unsaveable
from lattepy.execution.units import Codec
from lattepy.light import Any


def _layer_data(layer: Layer) -> list[Any]:
    if isinstance(layer, ExactLayer):
        return [layer.level, layer.filling, None, list(layer.weights.items())]
    assert isinstance(layer, PackedLayer)
    fields, words, limbs = layer.layout
    described = [[f.origin, f.low_bits, f.high_base, f.high_bits, f.place] for f in fields]
    return [layer.level, layer.filling, [described, words, limbs], layer.table.dump()]


def _layer_from(front: Front, level: int, filling: bool, layout: Any, records: Any) -> Layer:
    layer: Layer
    if layout is None:
        layer = ExactLayer(level, False, front.allowance)
        for state, weight in records:
            layer.book(layer.receive(tuple(map(tuple, state)), weight), weight)
    else:
        described, words, limbs = layout
        fields = [
            Field(origin=origin, low_bits=low, high_base=base, high_bits=high, place=place)
            for origin, low, base, high, place in described
        ]
        forms = [each.form for each in front.stage(level - 1).successors] if level else []
        states = len(records) // (8 * (words + limbs))
        expected = states, 4 * states + filling * sum(map(len, front.state[1]))
        layout = Layout(fields, words, limbs)
        layer = PackedLayer(level, False, 0, forms, layout, expected, front.allowance)
        layer.load(records)
    layer.filling = filling
    return layer


def sweep_codec(system: System, memory: int) -> Codec:
    def encode(front: Front) -> list[Any]:
        if front.spoiled:
            raise Unsaveable
        answer, layers = front.state
        return [front.order, front.states, answer, [*map(_layer_data, layers)]]

    def decode(data: list[Any]) -> Front:
        order, states, answer, layers = data
        front = Front(system, order, memory)
        front.states, front.state = states, (answer, ())
        for layer in layers:
            front.state = answer, (*front.state[1], _layer_from(front, *layer))
        return front

    rows = [[row.terms, row.interval] for row in system.rows]
    bounds = [[v, system.given[v], system.box[v]] for v in system.box]
    return Codec("Sweep", [rows, bounds], encode, decode)
