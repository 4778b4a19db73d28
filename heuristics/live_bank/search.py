"""Our live policy: a plan for all cars in the bank, made afresh for each lane that an arrival could take."""

from concurrent.futures import Executor

import numpy as np

from ...instances import InputError, LiveBank, LiveSetup
from .beam import plan, space_for
from .policy import Policy, Waiting
from .view import HORIZON, View

ITERATIONS = 1000
"""The partial plans that one beam keeps, over all its positions."""
_DISCOUNT = 0.93
"""On a penalty, for each position ahead: cars that have yet to arrive may avert it."""
_URGENCY = 0.05
"""The reward for releasing a burden at once. It fades like a penalty, so that hard cars do not pile up."""
_TIGHTNESS = 2.0
"""The power of a rule's load in the price of its option."""
_VARIETY = 0.03
"""The reward for standing behind an unlike car, as in the paper's rule A6."""
_MOST_TRIED = 10
"""The lanes tried for an arrival."""
_MOST_ENTRIES = 4_000_000
"""Of a layer's arrays. It caps the width."""
_WORTH_SHARING = 100_000
"""The steps of a beam from which handing it to another thread saves more than it costs."""


class SearchPolicy(Policy):
    """An arrival takes the lane that gives the best plan, and the first car of the best plan leaves.

    `iterations` may be changed between calls. With 0 there is no plan: first in, first out.
    """

    def __init__(self, bank: LiveSetup | LiveBank, iterations: int = ITERATIONS) -> None:
        super().__init__(bank)
        if iterations < 0:
            raise InputError(f"iterations: should be 0 or more, not {iterations}")
        self.iterations = iterations
        view = self._view
        self._seen = view.flags.sum(axis=(0, 1), dtype=np.float64)
        """Per rule, the arrivals with its option."""
        self._spaces = [space_for(view, 1)]
        """One for each thread."""
        self._pool: Executor | None = None
        self._certainty = _DISCOUNT ** np.arange(HORIZON, dtype=np.float64)
        self._urgency = _URGENCY * self._certainty
        self._price = np.zeros(len(view.weight))
        self._learn(self._entered)

    def share_work(self, pool: Executor, threads: int) -> None:
        """From now on, so many threads try an arrival's lanes. The decisions stay the same."""
        self._pool = pool
        self._spaces = [space_for(self._view, 1) for _ in range(min(threads, _MOST_TRIED))]

    def _learn(self, arrivals: int) -> None:
        """Prices each option by its weight, and by how near the arrivals so far have come to its limit."""
        view = self._view
        load = self._seen / max(1, arrivals) * view.window / np.maximum(view.most, 0.5)
        self._price = view.weight * np.minimum(load, 1) ** _TIGHTNESS * (view.most < view.window)

    def _entry_lane(self, arrival: Waiting, lanes: list[int]) -> int:
        self._seen += arrival.flags
        if self.iterations:
            self._learn(self._entered + 1)
        if not self.iterations or len(lanes) == 1:
            return min(lanes, key=lambda lane: len(self._queues[lane]))
        if empty := [lane for lane in lanes if not self._queues[lane]]:
            return max(empty, key=lambda lane: self.setup.lanes[lane])
        charge = {lane: -_VARIETY * self._distance(arrival, lane, weighted=True) for lane in lanes}
        tried = sorted(lanes, key=lambda lane: (charge[lane], len(self._queues[lane])))[:_MOST_TRIED]
        self._look()
        cost = self._costs_with(arrival, tried)
        return min(tried, key=lambda lane: charge[lane] + cost[lane])

    def _costs_with(self, arrival: Waiting, lanes: list[int]) -> dict[int, float]:
        """For each lane, the cost of the best plan were the arrival in it."""
        free = self.held.isdisjoint(arrival.car.options)

        def work(thread: int, threads: int) -> dict[int, float]:
            views = ((lane, self._view_with(arrival, lane, free)) for lane in lanes[thread::threads])
            return {lane: self._plan(view, thread)[0] for lane, view in views}

        if self._pool is None or self._steps < _WORTH_SHARING:
            return work(0, 1)
        threads = min(len(self._spaces), len(lanes))
        others = [self._pool.submit(work, thread, threads) for thread in range(1, threads)]
        costs = work(0, threads)
        for other in others:
            costs |= other.result()
        return costs

    def _view_with(self, arrival: Waiting, lane: int, free: bool) -> View:
        """The flags stay shared: no other view reaches the place behind this lane's last car."""
        view, size = self._view, self._view.size[lane]
        if size == HORIZON:
            return view
        view = view._replace(size=view.size.copy(), free=view.free.copy())
        view.flags[lane, size] = arrival.flags
        view.size[lane] += 1
        view.free[lane] += free and view.free[lane] == size
        return view

    def _exit_lane(self, lanes: list[int]) -> int:
        if not self.iterations:
            return min(lanes, key=lambda lane: self._queues[lane][0].entered)
        return self._plan(self._look(), 0)[1]

    @property
    def _steps(self) -> int:
        """About how often one beam looks at a rule."""
        return self.iterations * len(self.setup.lanes) * (1 + len(self.setup.rules))

    def _plan(self, view: View, thread: int) -> tuple[float, int]:
        lanes, space = self.setup.lanes, self._spaces[thread]
        widest = _MOST_ENTRIES // (len(lanes) * (len(lanes) + len(view.most)))
        width = max(1, min(self.iterations // min(sum(lanes), HORIZON), widest))
        if width != len(space.even.cost):
            self._spaces[thread] = space = space_for(view, width)
        return self._work_out(self._steps, plan, view, space, self._price, self._certainty, self._urgency)
