"""The quickest way to end a simulation that has no time left."""

from collections import deque

from ...instances import LiveBank
from .holds import first_free, holds_by_car
from .simulation import Decisions


def finish_in_order(bank: LiveBank, decisions: Decisions) -> None:
    """Each further car takes the lane with most room, and the oldest front car that is not held leaves."""
    ids, fill, holds = bank.ids, bank.initial_fill, holds_by_car(bank)
    lanes, exits = decisions.lanes, decisions.exits
    arrival, gone = {name: car for car, name in enumerate(ids)}, {name for name, _ in exits}
    queues = [deque(arrival[name] for name in names if name not in gone) for names in lanes]
    room = [capacity - len(queue) for capacity, queue in zip(bank.lanes, queues, strict=True)]
    fronts = {queue[0]: lane for lane, queue in enumerate(queues) if queue}
    arrived, now = sum(map(len, lanes)), exits[-1][1] + 1 if exits else 0
    for position in range(len(exits), len(ids)):
        for car in range(arrived, min(position + fill, len(ids))):
            lane = room.index(max(room))
            lanes[lane].append(ids[car])
            queues[lane].append(car)
            fronts[queues[lane][0]] = lane
            room[lane] -= 1
            arrived += 1
        car = min(fronts)
        if first_free(holds[ids[car]], now) > now:
            now, car = min((first_free(holds[ids[front]], now), front) for front in fronts)
        lane = fronts.pop(car)
        queues[lane].popleft()
        if queues[lane]:
            fronts[queues[lane][0]] = lane
        room[lane] += 1
        exits.append((ids[car], now))
        now += 1
