"""A part of the sequence to be ordered afresh, with equal orders merged into kinds."""

from typing import NamedTuple

import numpy as np

from ...instances.leveling.coding import Coded, members, numbered


class Restriction(NamedTuple):
    """Colour batches, or a sorting buffer. The arrays go by order."""

    color: np.ndarray
    batch: int
    earliest: np.ndarray
    """The first position that an order can take."""

    @classmethod
    def none(cls, orders: int) -> "Restriction":
        return cls(np.zeros(orders, np.int64), 1, np.zeros(orders, np.int64))

    @classmethod
    def batches(cls, color: np.ndarray, batch: int) -> "Restriction":
        if batch == 1:
            return cls.none(len(color))
        return cls(color, min(batch, len(color)), np.zeros_like(color))

    @classmethod
    def buffer(cls, arrivals: np.ndarray, places: int) -> "Restriction":
        earliest = (np.argsort(arrivals) - min(places, len(arrivals)) + 1).clip(0)
        return cls(np.zeros_like(earliest), 1, earliest)

    @property
    def free(self) -> bool:
        return self.batch == 1 and not self.earliest.any()

    def cuts(self, sequence: np.ndarray) -> np.ndarray:
        """The positions, up to the end, at which no batch is open."""
        closes = np.zeros(len(sequence) + 1, bool)
        closes[0] = True
        for positions in members(self.color[sequence]):
            closes[positions[self.batch - 1 :: self.batch] + 1] = closes[positions[-1] + 1] = True
        return np.flatnonzero(closes)


class Segment(NamedTuple):
    """The arrays go by kind. Orders of a kind are interchangeable, and are used in order of arrival."""

    orders: list[np.ndarray]
    excess: np.ndarray
    demand: np.ndarray
    color: np.ndarray
    batch: int
    releases: dict[int, list[int]]
    """By position in the segment, the kind of each order that becomes eligible."""
    deviation: np.ndarray
    """Accumulated before the segment."""
    reversible: bool
    """Whether every sequence may also run backwards, at the same cost."""

    def sequence(self, kinds: list[int]) -> np.ndarray:
        waiting = [iter(orders) for orders in self.orders]
        return np.array([next(waiting[kind]) for kind in kinds], np.int64)

    def cost(self, excess: np.ndarray) -> float:
        return float(np.square(self.deviation + excess.cumsum(axis=0)).sum())


def segment_of(
    coded: Coded,
    rules: Restriction,
    orders: np.ndarray,
    position: int = 0,
    deviation: np.ndarray | None = None,
) -> Segment:
    """`orders`, to be placed from `position` on. No batch may be open at either end."""
    orders = orders[np.lexsort((orders, rules.earliest[orders]))]
    kind = numbered(zip(coded.model[orders].tolist(), rules.color[orders].tolist(), strict=True))
    grouped = [orders[indexes] for indexes in members(kind)]
    first = [each[0] for each in grouped]
    releases: dict[int, list[int]] = {}
    for earliest, its_kind in zip(rules.earliest[orders].tolist(), kind.tolist(), strict=True):
        releases.setdefault(max(0, earliest - position), []).append(its_kind)
    return Segment(
        orders=grouped,
        excess=coded.excess[first],
        demand=np.bincount(kind).astype(np.int32),
        color=numbered(rules.color[first].tolist()),
        batch=rules.batch,
        releases=releases,
        deviation=np.zeros(coded.excess.shape[1]) if deviation is None else deviation,
        reversible=rules.free and len(orders) == len(coded.ids),
    )
