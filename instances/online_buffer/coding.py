"""Cars as methods take them: loads and due cycles in arrays. The checker has its own account of both."""

import numpy as np

from .line import OnlineBuffer


def due_cycles(line: OnlineBuffer, cars: np.ndarray) -> np.ndarray:
    """The last cycle allowed for the parts that each of these arrivals brings."""
    last = np.maximum(0, cars.astype(np.int64) - line.buffer + 1) + line.due - 1
    dated = cars < len(line.initial_due)
    last[dated] = np.array(line.initial_due, np.int64)[cars[dated]]
    return last


def station_loads(line: OnlineBuffer, options: np.ndarray) -> np.ndarray:
    """The work of each car (rows) at each station (columns)."""
    loads = np.zeros((len(line.assignment), len(options)))
    for task, station, chosen in zip(line.tasks, line.station_of, options.T, strict=True):
        times = np.array([option.time for option in task.choices])
        loads[station] += times.take(chosen) if len(times) > 1 else times[0]
    return np.ascontiguousarray(loads.T)
