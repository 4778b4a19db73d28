"""A shortest path over sets of orders, layer by layer: a beam search, and a proof if no set is dropped."""

import math
from typing import NamedTuple

import numpy as np

from ...instances.run import Run
from .layers import DROPPED, SIZE, Ceilings, Children, Kinds, Layer, branch, grow
from .segment import Segment

_WORK_BETWEEN_POLLS = 2_000_000
_STRIDE, _LEAST_SAMPLED = 32, 1000


class Found(NamedTuple):
    kinds: list[int] | None
    """The best path that was found below the ceiling."""
    complete: bool
    """No path is cheaper than that one, or than the ceiling if there is none."""
    bound: float
    sets: int


class Beam:
    """Searches one segment, of fewer than 2**15 orders, any number of times."""

    def __init__(self, segment: Segment) -> None:
        self.segment = segment
        self.length = int(segment.demand.sum())
        self.squares = np.square(segment.excess).sum(axis=1)
        # einsum stays on this thread, where a matrix product would start as many as there are cores.
        self.coupling = np.einsum("is,js->ij", 2 * segment.excess, segment.excess)
        self.keys = np.random.default_rng(0).integers(2**63, size=len(self.squares))

    def widest(self, memory_mb: float) -> int:
        """The width whose two layers, candidates and path records fit the memory."""
        per_set = 2 * (10 * len(self.squares) + 56) + 100 + 8 * self.length
        return max(1, int((memory_mb * 1e6 - self.coupling.nbytes) / per_set))

    def search(
        self,
        width: int,
        price: np.ndarray,
        run: Run,
        ceiling: float = math.inf,
        *,
        depth: int | None = None,
        proof_only: bool = False,
        paced: bool = False,
    ) -> Found:
        """Keeps the `width` best sets of each size, by cost less the prices paid, up to `depth`.

        `proof_only` stops at the first set that is dropped. `paced` narrows the beam to end within the time.
        """
        segment, absent = self.segment, self.segment.demand.copy()
        kinds = Kinds(self.coupling, self.squares / 4, price, self.keys, segment.color, absent, segment.batch)
        layer, grown, children = self._root(width), self._layer(width), _children(width)
        chunk = max(1, _WORK_BETWEEN_POLLS // len(absent))
        path: list[tuple[np.ndarray, np.ndarray]] = []
        cheapest = [0.0]  # by size, for as long as no set has been dropped
        size, sets, bound, keep, margin, started = 1, 0, 0.0, width, 2.0, run.elapsed
        for position in range(depth or self.length):
            for kind in segment.releases.get(position, ()):
                absent[kind] -= 1
            if paced and children.tally[DROPPED]:
                affordable = 0.95 * sets * run.remaining / max(1e-6, run.elapsed - started)
                keep = int(min(width, 1 + affordable / (self.length - position)))
            under = self._ceilings(position + 1, ceiling, cheapest)
            lossy = children.tally[DROPPED] and size >= _LEAST_SAMPLED
            _empty(children, _likely_cutoff(kinds, layer, size, under, margin * keep) if lossy else math.inf)
            for begin in range(0, size, chunk):
                end = min(size, begin + chunk)
                branch(kinds, layer, (begin, end, 1), end == size, under, children, keep)
                if run.expired or (proof_only and children.tally[DROPPED]):
                    return Found(None, False, bound, sets)
            size = int(children.tally[SIZE])
            if lossy:  # a sample meets fewer equal sets than the whole layer, by a factor that is learnt
                margin = min(_STRIDE, max(1.2, margin * (1.3 if size < keep else 0.95)))
            if size == 0:
                complete = not children.tally[DROPPED]
                return Found(None, complete, ceiling if complete else bound, sets)
            for begin in range(0, size, chunk):
                grow(kinds, layer, children, begin, min(size, begin + chunk), grown)
                if run.expired:
                    return Found(None, False, bound, sets)
            layer, grown, sets = grown, layer, sets + size
            path.append((children.parent[:size].copy(), children.kind[:size].copy()))
            if not children.tally[DROPPED]:
                cheapest.append(float(layer.cost[:size].min()))
                to_come = (layer.share_left[:size] - layer.square[:size] / 2).clip(0)
                bound = max(bound, float((layer.cost[:size] + to_come).min()))
        ranks = children.rank[:size]
        return Found(_traced(path, int(ranks.argmin())), not children.tally[DROPPED], bound, sets)

    def _ceilings(self, size: int, ceiling: float, cheapest: list[float]) -> Ceilings:
        """A reversible path or its mirror image spends at most half of its cost on the way to the middle.

        Beyond the middle, the rest of a path is the mirror image of a beginning, and costs no less than the
        cheapest one; a beginning that was cut off had cost half of the ceiling.
        """
        if not self.segment.reversible or len(cheapest) < size or ceiling == math.inf:
            return Ceilings(ceiling, math.inf, ceiling)
        if 2 * size <= self.length:
            return Ceilings(ceiling, ceiling / 2, ceiling)
        rest = min(ceiling / 2, cheapest[max(0, self.length - size - 1)])
        return Ceilings(ceiling - rest, math.inf, ceiling)

    def _layer(self, width: int) -> Layer:
        shape = (width, len(self.squares))
        return Layer(
            cost=np.zeros(width),
            square=np.zeros(width),
            growth=np.empty(shape),
            left=np.empty(shape, np.int16),
            share_left=np.zeros(width),
            price_paid=np.zeros(width),
            key=np.zeros(width, np.int64),
            color=np.zeros(width, np.int64),
            batch_left=np.zeros(width, np.int64),
        )

    def _root(self, width: int) -> Layer:
        layer, segment = self._layer(width), self.segment
        layer.square[0] = segment.deviation @ segment.deviation
        layer.growth[0] = self.squares + 2 * (segment.excess * segment.deviation).sum(axis=1)
        layer.left[0] = segment.demand
        layer.share_left[0] = segment.demand @ self.squares / 4
        return layer


def _children(width: int) -> Children:
    room = 2 * width
    return Children(
        parent=np.empty(room, np.int32),
        kind=np.empty(room, np.int32),
        key=np.empty(room, np.int64),
        rank=np.empty(room),
        slots=np.empty(1 << (2 * room - 1).bit_length(), np.int32),
        scratch=np.empty(room),
        cutoff=np.empty(1),
        tally=np.zeros(2, np.int64),
    )


def _empty(children: Children, cutoff: float) -> None:
    children.slots.fill(-1)
    children.tally[SIZE], children.cutoff[0] = 0, cutoff


def _likely_cutoff(kinds: Kinds, layer: Layer, size: int, under: Ceilings, wanted: float) -> float:
    """The rank that about `wanted` children stay below, by a sample. It spares storing the many others."""
    width = math.ceil(wanted / _STRIDE)
    sample = _children(width)
    _empty(sample, math.inf)
    branch(kinds, layer, (0, size, _STRIDE), True, under, sample, width)
    return sample.cutoff[0] + 1e-9 * (1 + abs(sample.cutoff[0]))


def _traced(path: list[tuple[np.ndarray, np.ndarray]], row: int) -> list[int]:
    kinds = []
    for parent, kind in reversed(path):
        kinds.append(int(kind[row]))
        row = int(parent[row])
    return kinds[::-1]
