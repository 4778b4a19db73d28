"""Closing a bracket by partitions, with a measure that rises from the bound."""

import math
from collections.abc import Iterator

from .answers import FULL, GOING_ON, REFUTED, SOLVED
from .bracket import Bracket
from .partition import MOST_TASKS, Partition
from .trial import SETUP_STEPS

_MOST_LOADS = 20_000
"""With more, a station holds many tasks, and branch, bound and remember is the faster search."""
_SLICE = 100_000
_CHEAP = 400_000


def partitions(bracket: Bracket, memory_mb: float) -> Iterator[int]:
    """Works until the bracket closes or the loads are too many, and often yields the steps taken.

    Loads and nodes multiply with the idle time, so a measure above the optimum is dear. Each stride aims at a
    question that costs three times as much as the last.
    """
    stride, last = bracket.low // 100_000, _CHEAP
    while not bracket.closed and bracket.network.count <= MOST_TASKS:
        measure = min(bracket.high - 1, bracket.low + stride)
        trial, steps = bracket.trial(measure, 0), _CHEAP
        if trial.state == REFUTED:
            bracket.raise_low(measure + 1)
        else:
            partition = trial.partition(memory_mb, _MOST_LOADS)
            yield from _settle(bracket, partition, measure)
            if partition.state == FULL:
                if measure <= bracket.low:
                    return
                stride = (measure - bracket.low) // 4
                continue
            steps = max(steps, partition.steps)
        yield SETUP_STEPS
        growth = math.log(max(steps / last, 1.01), 3)
        stride, last = int((stride + 1) * min(4 if steps == _CHEAP else 2, 1 / growth)), steps


def _settle(bracket: Bracket, partition: Partition, measure: int) -> Iterator[int]:
    """Whenever a line of the measure is found, by whichever search, it goes on below that line's."""
    while partition.state == GOING_ON and bracket.doubts(measure):
        yield partition.pursue(_SLICE)
        if partition.state == SOLVED:
            bracket.offer(partition.assignment)
        elif partition.state == REFUTED:
            bracket.raise_low(measure + 1)
        if measure >= bracket.high > bracket.low and partition.state != FULL:
            measure = bracket.high - 1
            partition.narrow(*bracket.line_at(measure))
