"""Runs a policy on an instance's arrivals."""

from typing import Any, NamedTuple

import numpy as np

from ...instances import Releases
from ...instances.online_buffer.arrivals import ArrivalStream
from ...instances.online_buffer.coding import due_cycles
from ...instances.online_buffer.releases import Indexes
from ...instances.run import Run
from ..compiled import stoppable
from .plant import Feed
from .policy import Policy


class Simulation(NamedTuple):
    releases: Releases | None
    """None if the run's time ended first."""
    cycles: int
    """Those that were simulated."""
    utility_work: float
    """The mean over those cycles."""
    bound: float | None
    """The mean load above the stations' lengths, which no order avoids."""
    metrics: dict[str, Any]


def simulate(policy: Policy, run: Run) -> Simulation:
    """Feeds a new policy its line's cars."""
    line, stream = policy.line, ArrivalStream(policy.line)
    start, released = run.elapsed, np.empty(line.horizon, np.int32)
    # The cars that are still stored when a run ends might be those with the highest floors.
    stay, highest, floors = line.car_count - line.horizon, np.zeros(0), 0.0
    while (first := policy.cycle) < line.horizon:
        if run.expired:
            return Simulation(None, first, policy.utility_work / max(1, first), None, {})
        cycles = min(stream.stretch, policy.pace(run, line.horizon - first))
        options = stream.take(first + cycles + line.buffer - 1 - stream.taken)
        due = due_cycles(line, np.arange(stream.taken - len(options), stream.taken))
        feed = Feed(options, due, np.zeros(len(options)))
        stoppable(run, policy.advance, feed, released[first : first + cycles])
        ranked = np.sort(np.concatenate([highest, feed.floor]))[::-1]
        highest, floors = ranked[:stay], floors + float(ranked[stay:].sum())
    releases = Releases(sequence=Indexes(released), virtual=policy.virtual)
    metrics = policy.metrics() | {"seconds_per_decision": (run.elapsed - start) / line.horizon}
    return Simulation(
        releases, line.horizon, policy.utility_work / line.horizon, floors / line.horizon, metrics
    )
