"""Closing a bracket with branch, bound and remember.

A proof needs two answers: a line at the optimum, and none just below it. Near the optimum all questions cost
about the same, so bisection would pay that price many times. Each end of the bracket is therefore pushed in
by strides that grow while the answers come cheaply, and shrink to one unit when they do not.
"""

from collections.abc import Iterator

from .answers import FULL, GOING_ON, REFUTED, SOLVED
from .bracket import Bracket
from .trial import SETUP_STEPS, Trial

_FIRST_STEPS = 100_000


def from_above(bracket: Bracket, memory_mb: float) -> Iterator[int]:
    """Works until the bracket closes or memory runs out, and often yields the steps taken."""
    yield from _first_line(bracket, memory_mb)
    yield from _push(bracket, memory_mb, above=True)


def from_below(bracket: Bracket, memory_mb: float) -> Iterator[int]:
    """Likewise, but it leaves the last question to `from_above`."""
    return _push(bracket, memory_mb, above=False)


def _push(bracket: Bracket, memory_mb: float, *, above: bool) -> Iterator[int]:
    """A question beyond the nearest one is dropped once it has cost twice as much as the last gain."""
    stride, allowance = 0 if bracket.counts_stations else bracket.high, _FIRST_STEPS

    def is_ours(measure: int) -> bool:
        return bracket.doubts(measure) and (above or measure + 1 < bracket.high)

    while is_ours(bracket.low):
        low, high = bracket.low, bracket.high
        stride = max(0, min(stride, (high - low - 1) // 2))
        measure = high - 1 - stride if above else low + stride
        trial = bracket.trial(measure, memory_mb)
        yield SETUP_STEPS + bracket.pursue(trial, measure, 0)
        while trial.state == GOING_ON and is_ours(measure) and (stride == 0 or trial.steps < allowance):
            yield bracket.pursue(trial, measure, trial.steps + 1)
        if (bracket.high <= measure) if above else (bracket.low > measure):
            if 2 * trial.steps <= allowance and not bracket.counts_stations:
                stride = 2 * stride + 1
            allowance = max(_FIRST_STEPS, 2 * trial.steps)
        elif bracket.doubts(measure):
            if stride == 0 and trial.state == FULL:
                return
            stride //= 4


def _first_line(bracket: Bracket, memory_mb: float) -> Iterator[int]:
    """Under two capacities, whether there is a line at all depends on the cycle time alone."""
    if bracket.second and not bracket.best and not bracket.closed:
        stations = bracket.coded.usable_stations
        trial = Trial(bracket.expected_network, stations, bracket.second_capacity, memory_mb=memory_mb)
        while trial.state == GOING_ON and not bracket.best and not bracket.closed:
            trial.pursue(trial.steps + _FIRST_STEPS, bracket.run)
            yield _FIRST_STEPS
        if trial.state == SOLVED:
            bracket.offer(trial.assignment)
        elif trial.state == REFUTED:
            bracket.raise_low(bracket.high)
