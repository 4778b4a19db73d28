"""Small random instances, and their optima by enumeration in exact arithmetic."""

import random
from fractions import Fraction
from itertools import permutations

import numpy as np

from taktbench.heuristics.leveling.segment import Restriction, segment_of
from taktbench.instances import Leveling
from taktbench.instances.leveling.coding import encode
from taktbench.instances.leveling.restrictions import batch_fault


def of_work(rows, colors=None, **fields):
    orders = [{"id": str(i + 1), "work": row, "color": colors and colors[i]} for i, row in enumerate(rows)]
    return Leveling(orders=orders, **fields)


def small(seed, most=7):
    """Fractional times; on odd seeds, repeated orders."""
    draw = random.Random(seed)
    count, stations, unit = draw.randint(2, most), draw.randint(1, 4), draw.choice([1, 3, 4, 10, 100])
    rows = [[draw.randint(0, 6 * unit) / unit for _ in range(stations)] for _ in range(count)]
    if seed % 2:
        rows = draw.choices(rows[:4], k=count)
    return of_work(rows, draw.choices("rgb", k=count))


def exact_work(instance):
    return [[Fraction(time).limit_denominator(1000) for time in order.work] for order in instance.orders]


def optimum(instance, allowed=lambda sequence: True):
    count = len(instance.orders)
    columns = [[int(time * 300) for time in column] for column in zip(*exact_work(instance), strict=True)]
    steps = [[count * time - sum(column) for time in column] for column in columns]

    def cost(sequence):
        total = 0
        for station in steps:
            gap = 0
            for order in sequence:
                gap += station[order]
                total += gap * gap
        return total

    return min(map(cost, filter(allowed, permutations(range(count))))) / (300 * count) ** 2


def whole(instance):
    coded, count = encode(instance), len(instance.orders)
    return coded, segment_of(coded, Restriction.none(count), np.arange(count))


def restrictions(instance, size):
    return {
        "batch": lambda sequence: not batch_fault([instance.orders[i] for i in sequence], size),
        "buffer": lambda sequence: all(order < position + size for position, order in enumerate(sequence)),
    }


def indexes(result):
    return [int(name) - 1 for name in result.solution.sequence]
