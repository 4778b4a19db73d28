"""The quickest way to end a simulation that has no time left."""

from collections import deque
from heapq import heappop, heappush

import numpy as np

from ...instances import LiveBank
from .holds import first_free, holds_by_car
from .simulation import Decisions


def finish_in_order(bank: LiveBank, decisions: Decisions) -> None:
    """Each further car takes the lane with most room, and the oldest front car that is not held leaves."""
    ids, fill, holds = bank.ids, bank.initial_fill, holds_by_car(bank)
    lanes, exits = decisions.lanes, decisions.exits
    arrival, gone = {name: car for car, name in enumerate(ids)}, {name for name, _ in exits}
    queues = [deque(arrival[name] for name in names if name not in gone) for names in lanes]
    room = np.array(bank.lanes) - [len(queue) for queue in queues]
    fronts = sorted((queue[0], lane) for lane, queue in enumerate(queues) if queue)
    held: list[tuple[int, int, int]] = []  # front cars, by the cycle from which they are free
    arrived, now = sum(map(len, lanes)), exits[-1][1] + 1 if exits else 0
    while len(exits) < len(ids):
        while arrived < min(len(exits) + fill, len(ids)):
            lane = int(room.argmax())
            if not queues[lane]:
                heappush(fronts, (arrived, lane))
            lanes[lane].append(ids[arrived])
            queues[lane].append(arrived)
            room[lane] -= 1
            arrived += 1
        if not fronts:
            now = max(now, held[0][0])
        while held and held[0][0] <= now:
            heappush(fronts, heappop(held)[1:])
        car, lane = heappop(fronts)
        if (free := first_free(holds[ids[car]], now)) > now:
            heappush(held, (free, car, lane))
            continue
        queues[lane].popleft()
        if queues[lane]:
            heappush(fronts, (queues[lane][0], lane))
        room[lane] += 1
        exits.append((ids[car], now))
        now += 1
