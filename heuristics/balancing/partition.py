"""One question, "so many stations at this capacity?", answered by choosing among listed loads."""

from graphlib import TopologicalSorter

import numpy as np

from .answers import FULL, GOING_ON
from .bits import as_flags
from .cover import Cover, advance, new_cover, restart, size_in_bytes
from .duals import Weights, whole_prices
from .graph import Network
from .listing import FIRST, Listing

MOST_TASKS = 256
_STEPS_A_LOAD = 100
"""A listing that finds its loads more slowly than this is given up."""


class Partition:
    """`state` is `SOLVED` with an `assignment`, `REFUTED`, `GOING_ON`, or `FULL` of too many loads."""

    def __init__(
        self,
        network: Network,
        stations: int,
        capacities: tuple[int, int],
        places: tuple[np.ndarray, np.ndarray],
        memory_mb: float,
        most_loads: int,
    ) -> None:
        self.network, self.stations, self.capacities = network, stations, capacities
        self.state, self.steps = GOING_ON if network.count <= MOST_TASKS else FULL, 0
        self._graph, self._memory_bytes, self._most_loads = network.graphs[0], memory_mb * 1e6, most_loads
        self._cover: Cover | None = None
        self._depth = 0
        if self.state == GOING_ON:
            self._listing = Listing(self._graph, stations, capacities, places)

    def pursue(self, steps: int) -> int:
        """Goes on for at most about so many steps, and returns those taken."""
        if self._cover is None:
            taken = self._list(steps)
        else:
            self.state, self._depth, unused = advance(
                self._graph, self._cover, self._depth, self.stations, self.capacities, steps
            )
            taken = steps - unused
        self.steps += taken
        return taken

    def _list(self, steps: int) -> int:
        taken, count = self._listing.pursue(steps), self._listing.count
        too_many = count > self._most_loads or self.steps > _STEPS_A_LOAD * self._most_loads
        if too_many or size_in_bytes(count, self.network.count, self.stations) > self._memory_bytes:
            self.state = FULL
        elif self._listing.complete:
            self._cover = new_cover(self._graph, self._listing.loads, self.stations, self.capacities[FIRST])
            self._restart(self._cover, np.arange(count))
        return taken

    def narrow(self, stations: int, capacity: int) -> None:
        """Asks for fewer stations or a lower capacity. The loads that have failed at the root fail still."""
        self.stations, self.capacities = stations, (capacity, self.capacities[1])
        if self._cover is not None:
            self._restart(self._cover, self._cover.pool.load[: self._cover.pool.start[1]])

    def _restart(self, cover: Cover, allowed: np.ndarray) -> None:
        time, capacity = cover.loads.facts[allowed, FIRST], self.capacities[FIRST]
        least = int(self.network.time.sum()) - (self.stations - 1) * capacity
        restart(cover, allowed[(least <= time) & (time <= capacity)])
        self.state, self._depth = GOING_ON, 0

    @property
    def priced(self) -> bool:
        """Whether the search has left its root, whose linear program is then solved."""
        return self._depth > 0

    @property
    def weights(self) -> Weights | None:
        """The root's prices, none negative. The limit holds for the loads of any line that answers yes."""
        if self._cover is None or not self.priced:
            return None
        cover = self._cover
        weights = whole_prices(cover.basis.price[0])
        loads = as_flags(cover.loads.sets[cover.pool.load[: cover.pool.start[1]]], self.network.count)
        return weights, max(1, int(np.einsum("lt,t", loads, weights).max()))  # `@` would widen every flag

    @property
    def assignment(self) -> list[int]:
        """The loads that were taken, put in order."""
        cover, graph = self._cover, self._graph
        assert cover is not None
        taken = cover.loads.sets[cover.pool.load[cover.taken[: self._depth]]]
        load = as_flags(taken, self.network.count).argmax(axis=0)
        order = TopologicalSorter(dict.fromkeys(range(len(taken)), ()))
        arcs = np.repeat(load, np.diff(graph.starts)).tolist(), load[graph.successors].tolist()
        for earlier, later in zip(*arcs, strict=True):
            if earlier != later:
                order.add(later, earlier)
        return self.network.assignment(np.argsort(list(order.static_order()))[load])
