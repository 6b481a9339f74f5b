"""How checkpoints hold a sweep; formats/checkpoint.md specifies it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from lattepy.counting.sparse.system import Row, System
from lattepy.counting.sweep.exact import ExactLayer
from lattepy.counting.sweep.front import Front
from lattepy.counting.sweep.layers import Layer
from lattepy.counting.sweep.measure import COUNT, MOMENTS
from lattepy.counting.sweep.packed import Layout, PackedLayer
from lattepy.counting.sweep.packing import Field
from lattepy.counting.sweep.race import Race
from lattepy.counting.sweep.tree import Tree, tree_of
from lattepy.errors import Unsaveable
from lattepy.execution.units import Codec
from lattepy.light import Any

SETTLING_WORK = 300_000_000  # may go into finishing the states that are midway


def _system_data(system: System) -> list[Any]:
    rows = [[row.terms, row.interval] for row in system.rows]
    return [rows, [[v, system.given[v], system.box[v]] for v in system.box]]


def _system_from(rows: Any, bounds: Any) -> System:
    return System(
        [Row(tuple(map(tuple, terms)), tuple(interval)) for terms, interval in rows],
        {v: tuple(given) for v, given, _ in bounds},
        {v: tuple(values) for v, _, values in bounds},
    )


def _layer_data(layer: Layer, filling: bool = False) -> list[Any]:
    if isinstance(layer, ExactLayer):
        return [layer.level, filling, None, list(layer.weights.items())]
    assert isinstance(layer, PackedLayer)
    fields, words, limbs = layer.layout
    described = [[f.origin, f.low_bits, f.high_base, f.high_bits, f.place] for f in fields]
    return [layer.level, filling, [described, words, limbs], layer.table.dump(), layer.offset]


def _open_layers(layers: Sequence[Layer]) -> Iterator[list[Any]]:
    """An interrupt may find a layer empty, and the next one not yet closed."""
    for below, layer in pairwise([*layers[:1], *layers]):
        if (filling := layer.filling and bool(len(below))) or len(layer):
            yield _layer_data(layer, filling)


def _layer_from(
    front: Front, level: int, filling: bool, layout: Any, records: Any, offset: int = 0
) -> Layer:
    layer: Layer
    below = front.state[1][-1] if front.state[1] else None
    is_first = not level or (below is not None and below.level == level)
    forms = [] if is_first else [each.form for each in front.stage(level - 1).successors]
    if layout is None:
        front.packed = False
        states = [(tuple(map(tuple, state)), weight) for state, weight in records]
        layer = ExactLayer(level, front.setting, states, forms)
    else:
        described, words, limbs = layout
        fields = [
            Field(origin=origin, low_bits=low, high_base=base, high_bits=high, place=place)
            for origin, low, base, high, place in described
        ]
        count = len(records) // (8 * (words + limbs))
        expected = count, 4 * count + (len(below) if filling and below is not None else 0)
        by_lines = not is_first and front.stage(level - 1).has_long_range(level)
        layer = PackedLayer(
            level, front.setting, forms, Layout(fields, words, limbs), expected, by_lines
        )
        layer.load(records)
    layer.filling, layer.offset = filling, offset
    return layer


def _settle(front: Front) -> None:
    goal = front.work + SETTLING_WORK
    while front.is_midway and not front.spoiled and front.work < goal:
        front.expand(SETTLING_WORK / 16, 1)
    if front.is_midway or front.spoiled:
        raise Unsaveable


def sweep_codec(race: Race, memory: int) -> Codec:
    system, measure = race.system, race.measure

    def encode(race: Race) -> list[Any]:
        if (front := race.furthest()) is None or measure.kind == MOMENTS:
            raise Unsaveable
        _settle(front)
        (answer, layers), tree = front.state, front.tree
        data = [tree.variables, front.states, answer, [*_open_layers(layers)]]
        if tree.joins:
            data += [_system_data(tree.system), [*tree.joins.items()], [*map(round, tree.efforts)]]
            data.append([*map(_layer_data, front.partners.values())])
        return data

    def decode(data: list[Any]) -> Race:
        variables, states, answer, layers, *branches = data
        if branches:
            rewritten, joins, efforts, partners = branches
            tree = Tree(_system_from(*rewritten), variables, dict(joins), efforts)
        else:
            tree, partners = tree_of(system, variables), []
        race.allow(memory)
        front = race.front_on(tree)
        front.states, front.state = states, (answer, ())
        front.partners = {layer[0]: _layer_from(front, *layer) for layer in partners}
        for layer in layers:
            front.state = answer, (*front.state[1], _layer_from(front, *layer))
        race.resume(front)
        return race

    identity = _system_data(system)
    if measure != COUNT:
        identity += [measure.kind, sorted(measure.polynomials.items())]
    return Codec("Sweep", identity, encode, decode)
