"""Expanding nodes of any buffer's graph, and keeping those that no other makes needless."""

from typing import NamedTuple

import numpy as np

from ..car_sequencing.graph import free_moves, take_free
from ..compiled import helper, kernel
from ..mix_bank.graph import front_moves, lanes_as_open, open_moves, take_front, take_into_lane
from ..pull_off.graph import less_demanding, listed_moves, paper_moves, take_listed
from .graph import BANK, FREE, PAPER_TABLES, RELEASE, TABLES, Arcs, Graph, price_arcs, record_release
from .regret import SKETCH_BITS

EPSILON = 1e-9


@helper
def expand(graph: Graph, row: np.ndarray, way: int, to_come: float, arcs: Arcs) -> int:
    """Lists and prices the arcs that leave a node, whose own bound is `to_come`, in one way."""
    buffer = graph.buffer
    if buffer.kind == FREE:
        found = free_moves(buffer, row, arcs)
    elif buffer.kind == TABLES:
        found = listed_moves(buffer, row, arcs)
    elif buffer.kind == PAPER_TABLES:
        found = paper_moves(buffer, row, way, arcs)
    elif buffer.kind == RELEASE:
        found = front_moves(buffer, row, arcs)
    else:
        found = open_moves(buffer, row, arcs)
    if found == 1 and arcs.item[0] < 0:
        arcs.cost[0], arcs.to_come[0], arcs.hardness[0] = 0.0, to_come, 0.0
    elif found:
        price_arcs(graph, row, arcs.prices)
        level = graph.level_to_come[row[0] // graph.span + 1]
        for arc in range(found):
            cost, later, hardness = 0.0, level, -graph.freedom * arcs.choice[arc]
            for rule in range(len(graph.demand)):
                flag = buffer.items[arcs.item[arc], rule]
                cost += arcs.prices[rule, flag, 0]
                later += arcs.prices[rule, flag, 1]
                hardness += arcs.prices[rule, flag, 2]
            arcs.cost[arc], arcs.to_come[arc], arcs.hardness[arc] = cost, later, hardness
        if len(graph.priced.stride):
            _apply_prices(graph, row, found, arcs)
    return found


@helper
def _apply_prices(graph: Graph, row: np.ndarray, found: int, arcs: Arcs) -> None:
    """Raises the bounds where the rules together cost more than apart. Only the outlook reorders a beam."""
    priced, codes, left = graph.priced, arcs.scratch, row[graph.word_at[-1] + len(graph.demand) :]
    for rule in range(len(graph.demand)):
        for flag in range(2 if priced.stride[rule] else 0):
            pattern = (2 * row[graph.word_at[rule]] + flag) & ((1 << (graph.line.window[rule] - 1)) - 1)
            codes[flag, rule] = priced.stride[rule] * graph.patterns[graph.table_at[rule, 2] + pattern, 0]
    for arc in range(found):
        item, code, apart = arcs.item[arc], 0, 0.0
        for rule in range(len(graph.demand)):
            if priced.stride[rule]:
                code += codes[graph.buffer.items[item, rule], rule]
                apart += arcs.prices[rule, graph.buffer.items[item, rule], 1]
        to_come = priced.to_come[row[0] + 1, priced.state_of[code]]
        together = to_come[0] + priced.unit * (left[0] - priced.of_item[item, 0])
        if priced.step:
            together = priced.step * np.ceil(together / priced.step)
        if together > apart:
            arcs.to_come[arc] += together - apart
            arcs.hardness[arc] -= together - apart
        if priced.guides:
            outlook = to_come[1] + priced.unit * (left[1] - priced.of_item[item, 1])
            arcs.hardness[arc] = outlook - arcs.to_come[arc] - graph.freedom * arcs.choice[arc]


@helper
def follow(graph: Graph, parent: np.ndarray, way: int, move: int, row: np.ndarray) -> None:
    """Writes the node at the end of an arc into `row`."""
    buffer = graph.buffer
    for index in range(len(row)):
        row[index] = parent[index]
    if buffer.kind == FREE:
        item = take_free(row, move)
    elif buffer.kind == RELEASE:
        item = take_front(buffer, row, move)
    elif buffer.kind == BANK:
        item = take_into_lane(buffer, row, move)
    else:
        item = take_listed(buffer, row, way, move)
    if item >= 0:
        record_release(graph, row, item)
    row[0] += buffer.steps[way]


class Nodes(NamedTuple):
    """Nodes in a hash table. One that a later node has dominated stays in its place, at infinite cost."""

    rows: np.ndarray
    cost: np.ndarray
    to_come: np.ndarray
    sketch: np.ndarray
    """All of a node's flags folded into one word, which rules out most dominators at a glance."""
    chain: np.ndarray
    heads: np.ndarray


@kernel
def new_nodes(capacity: int, width: int) -> Nodes:
    slots = 2
    while slots < capacity:
        slots *= 2
    return Nodes(
        np.empty((capacity, width), np.int32),
        np.empty(capacity),
        np.empty(capacity),
        np.empty(capacity, np.int64),
        np.empty(capacity, np.int32),
        np.full(slots, -1, np.int32),
    )


@helper
def node_bytes(graph: Graph) -> int:
    return 4 * len(graph.root) + 36


@helper
def _regret(graph: Graph, sketch: int, other: int) -> float:
    """The most that one node's windows can cost beyond another's. Without a table, `_covers` checks it."""
    if len(graph.regret) == 0:
        return np.inf if sketch & ~other else 0.0
    total = 0.0
    for rule in range(len(graph.regret)):
        bits = graph.line.window[rule] - 1
        total += graph.regret[
            rule, np.uint64(sketch & ((1 << bits) - 1)), np.uint64(other & ((1 << bits) - 1))
        ]
        sketch, other = sketch >> bits, other >> bits
    return total


@helper
def _covers(graph: Graph, row: np.ndarray, other: np.ndarray, equal: int, scratch: np.ndarray) -> bool:
    """Whether `row` can go on in every way that `other` can, at no greater cost."""
    for index in range(equal):
        if row[index] != other[index]:
            return False
    if equal == graph.word_at[-1]:
        return True
    for word in range(graph.word_at[0], 0 if len(graph.regret) else graph.word_at[-1]):
        if row[word] & ~other[word]:
            return False
    if graph.buffer.kind == BANK:
        return lanes_as_open(graph.buffer, row, other)
    if equal == graph.word_at[0]:
        return True
    for count in range(graph.word_at[-1], graph.word_at[-1] + len(graph.demand)):
        if row[count] > other[count]:
            return False
    return less_demanding(graph.buffer, row, other, scratch)


@helper
def admit(graph: Graph, nodes: Nodes, new: int, dominance: bool, scratch: np.ndarray) -> int:
    """Enters the node written at `new`. Returns how many others it displaces, or -1 if it is needless."""
    row, cost = nodes.rows[new], nodes.cost[new]
    equal = 1 + graph.buffer.core if dominance else graph.word_at[-1]
    code = sketch = shift = displaced = 0
    for index in range(equal):
        code = (code ^ row[index]) * 0x2545F4914F6CDD1D
        code ^= code >> 29
    for rule in range(len(graph.demand)):
        sketch |= int(row[graph.word_at[rule]]) << shift
        shift += graph.line.window[rule] - 1
        shift = shift if shift < SKETCH_BITS else shift % SKETCH_BITS
    slot = code & (len(nodes.heads) - 1)
    old, previous = int(nodes.heads[slot]), -1
    while old >= 0:
        saving = cost - nodes.cost[old]
        beaten = saving >= -EPSILON and _regret(graph, nodes.sketch[old], sketch) <= saving + EPSILON
        if beaten and _covers(graph, nodes.rows[old], row, equal, scratch):
            return -1
        beats = saving <= 0 and _regret(graph, sketch, nodes.sketch[old]) <= -saving
        if not (beats and _covers(graph, row, nodes.rows[old], equal, scratch)):
            previous = old
        else:
            nodes.cost[old], displaced = np.inf, displaced + 1
            if previous < 0:
                nodes.heads[slot] = nodes.chain[old]
            else:
                nodes.chain[previous] = nodes.chain[old]
        old = int(nodes.chain[old])
    nodes.sketch[new], nodes.chain[new], nodes.heads[slot] = sketch, nodes.heads[slot], new
    return displaced


@kernel
def grown(array: np.ndarray, size: int) -> np.ndarray:
    """The array itself if it has `size` rows, and otherwise a copy with twice as many."""
    if size <= len(array):
        return array
    larger = np.empty((2 * size, array.shape[1]), array.dtype)
    for row in range(len(array)):
        for column in range(array.shape[1]):
            larger[row, column] = array[row, column]
    return larger


@kernel
def moves_to(trail: np.ndarray, node: int) -> np.ndarray:
    """The moves that release something on the way from the root. `trail` has each node's parent and move."""
    count, at = 0, node
    while at:
        count, at = count + (trail[at, 1] >= 0), trail[at, 0]
    moves = np.empty(count, np.int64)
    while node:
        if trail[node, 1] >= 0:
            count -= 1
            moves[count] = trail[node, 1]
        node = trail[node, 0]
    return moves
