"""Our heuristic: ever wider beams over the whole sequence, each followed by a sweep over its parts."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cached_property
from itertools import count, pairwise
from typing import Any

import numpy as np

from ...instances.leveling.coding import Coded
from ...instances.run import Run, tolerance
from . import rules
from .beam import Beam
from .prices import awkwardness
from .segment import Restriction, Segment, segment_of

_WHOLE_KINDS, _WHOLE_ORDERS = 3000, 20_000
"""Beyond these, a beam's table of kinds or its number of layers allows only parts of the sequence."""
_MOST_PRODUCTS = 2 * 10**9
"""The table takes kinds squared times stations, in one step that the time limit cannot end."""
_LONGEST_PART = 600
_MEMORY_MB = 500
_FIRST_WIDTH, _WIDENING = 8, 4
_PRICE = 0.78
"""An order's price, as a share of what the best sequence spends for each unit of awkwardness."""


class Search:
    """The best sequence so far under a restriction. `complete` says that none under it is better."""

    def __init__(self, coded: Coded, restriction: Restriction, run: Run) -> None:
        self.coded, self.restriction, self.run = coded, restriction, run
        self.random = np.random.default_rng([abs(run.seed), int(run.seed < 0)])
        self.awkwardness = awkwardness(coded.excess)
        self.sequence = np.lexsort((restriction.earliest, restriction.color))
        self.cost, self.complete, self.sets = math.inf, False, 0
        self.width = _FIRST_WIDTH
        self.most_kinds = min(_WHOLE_KINDS, math.isqrt(_MOST_PRODUCTS // coded.excess.shape[1]))
        self.offer(self.sequence)

    @cached_property
    def whole(self) -> Segment:
        return segment_of(self.coded, self.restriction, np.arange(len(self.sequence)))

    @cached_property
    def beam(self) -> Beam | None:
        small = len(self.sequence) <= _WHOLE_ORDERS and len(self.whole.demand) <= self.most_kinds
        return Beam(self.whole) if small else None

    @property
    def finished(self) -> bool:
        return self.complete or self.run.finished

    def offer(self, sequence: np.ndarray | None) -> None:
        if sequence is not None and (cost := self.coded.cost(sequence)) < self.cost:
            self.sequence, self.cost = sequence, cost
            self.run.report(self.coded.solution(sequence), cost)

    def construct(self) -> None:
        """The paper's rule, and the same with prices, which keep it from leaving awkward orders to the end.

        A long sequence is first built from a few candidates at a time, in case time runs out. They
        must be enough to offset the drift of the arrivals, which grows with the root of their number.
        """
        excess, limits, orders = self.coded.excess, self.restriction, len(self.sequence)
        arrivals, places = np.argsort(limits.earliest, kind="stable"), int((limits.earliest == 0).sum())
        few = 4 * math.isqrt(orders) if orders > _WHOLE_KINDS else orders
        many = orders if orders <= _WHOLE_ORDERS else 3 * few
        for pool in sorted({min(places, few), min(places, many)}):
            if self.run.expired:
                return
            if limits.batch > 1:
                self.offer(rules.batch_sequence(excess, limits.color, limits.batch, self.run, pool))
            else:
                self.offer(rules.aos(excess, self.run, pool, arrivals, self.awkwardness / 2))
        if limits.batch == 1 and places <= many and not self.run.expired:
            self.offer(rules.aos(excess, self.run, places, arrivals))

    def improve(self, iterations: int | None = None) -> None:
        """An iteration is a beam and a sweep. Without a count, widths are fitted to the time left."""
        for _ in count() if iterations is None else range(iterations):
            if self.finished:
                return
            width, started = self.width, self.run.elapsed
            self._search_whole(width, paced=iterations is None)
            if not self.finished:
                self._sweep(width if self.beam is None else max(_FIRST_WIDTH, width // 16))
            wider = _WIDENING * width
            if iterations is None:
                affordable = 0.9 * width * self.run.remaining / max(1e-4, self.run.elapsed - started)
                wider = affordable if affordable < _WIDENING * wider else wider
            self.width = int(min(max(_FIRST_WIDTH, wider), 10**7))

    def prices(self, segment: Segment, factor: float = 1.0) -> np.ndarray:
        rate = _PRICE * self.cost / (float(self.awkwardness.sum()) or 1.0)
        return factor * rate * self.awkwardness[[orders[0] for orders in segment.orders]]

    def _fitted(self, beam: Beam, width: int) -> int:
        return min(width, beam.widest(min(_MEMORY_MB, self.run.memory_mb) / self.run.threads))

    def _search_whole(self, width: int, paced: bool) -> None:
        if (beam := self.beam) is None:
            return
        width, ceiling = self._fitted(beam, width), self.cost
        # Prices vary a little, so that the beams do not all lose the same sets.
        prices = [self.prices(self.whole, each) for each in self.random.uniform(0.9, 1.1, self.run.threads)]
        for found in self._each(
            lambda price: beam.search(width, price, self.run, ceiling, paced=paced), prices
        ):
            self.sets += found.sets
            self.offer(None if found.kinds is None else self.whole.sequence(found.kinds))
            self.complete |= found.complete
        if self.complete and self.restriction.free:
            self.run.report(bound=self.cost)

    def _sweep(self, width: int) -> None:
        """Cuts the sequence into parts and orders each afresh. The sets at the cuts stay, so gains add up."""
        orders, excess = len(self.sequence), self.coded.excess
        span = max(2, int(min(_LONGEST_PART, self.most_kinds, orders / 2) * self.random.uniform(0.5, 1)))
        allowed = self.restriction.cuts(self.sequence)
        wanted = np.arange(self.random.integers(span), orders, span)
        cuts = np.unique([0, *allowed[np.searchsorted(allowed, wanted)], orders]).tolist()
        sequence, deviation = self.sequence.copy(), excess[self.sequence].cumsum(axis=0)

        def reorder(part: tuple[int, int]) -> int:
            begin, end = part
            if self.run.expired or end - begin > _WHOLE_KINDS:
                return 0
            before = deviation[begin - 1] if begin else None
            segment = segment_of(self.coded, self.restriction, sequence[begin:end], begin, before)
            beam, cost = Beam(segment), segment.cost(excess[sequence[begin:end]])
            found = beam.search(
                self._fitted(beam, width), self.prices(segment), self.run, cost - tolerance(cost)
            )
            if found.kinds is not None:
                sequence[begin:end] = segment.sequence(found.kinds)
            return found.sets

        self.sets += sum(self._each(reorder, pairwise(cuts)))
        self.offer(sequence)

    def _each(self, function: Callable[[Any], Any], tasks: Iterable[Any]) -> list[Any]:
        if self.run.threads == 1:
            return [function(task) for task in tasks]
        with ThreadPoolExecutor(self.run.threads) as threads:
            try:
                return list(threads.map(function, tasks))
            except BaseException:
                self.run.clock.stopped = True  # or Ctrl-C would wait for the threads
                raise
