"""Plays a release order on the line, in plain NumPy that shares nothing with any policy."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .arrivals import ArrivalStream
from .line import OnlineBuffer
from .releases import Releases


class Passage(NamedTuple):
    """Consecutive cycles of a run (rows), by station (columns)."""

    cycles: np.ndarray
    cars: np.ndarray
    starts: np.ndarray
    """Where the worker began on the car."""
    ends: np.ndarray
    """Where the worker stopped: never past the station's end."""
    utility_work: np.ndarray
    late_parts: np.ndarray
    """The parts that were mounted late, by cycle."""
    overdue: int
    """The parts that are still in stock after these cycles, and can no longer be on time."""


def replay(line: OnlineBuffer, releases: Releases) -> Iterator[Passage]:
    """A feasible order, passage by passage."""
    stream, lengths = ArrivalStream(line), np.array(line.lengths)
    position = np.array(line.start_positions)
    stock = _Stock(line)
    waiting, options = np.zeros(0, np.int64), stream.take(0)
    for first in range(0, line.horizon, stream.stretch):
        cars = releases.sequence.array[first : first + stream.stretch]
        cycles = np.arange(first, first + len(cars))
        entered = stream.take(first + len(cars) + line.buffer - 1 - stream.taken)
        indexes = np.arange(stream.taken - len(entered), stream.taken)
        waiting, options = np.concatenate([waiting, indexes]), np.concatenate([options, entered])
        rows = np.searchsorted(waiting, cars)
        built = np.asfortranarray(options[rows])
        waiting, options = np.delete(waiting, rows), np.delete(options, rows, axis=0)

        if releases.virtual:
            stock.deliver(entered, _last_cycles(line, indexes))
            late, overdue = stock.mount(built, cycles), stock.due_by(cycles[-1])
        else:
            late = len(line.tasks) * (cycles > _last_cycles(line, cars))
            overdue = len(line.tasks) * int(np.sum(_last_cycles(line, waiting) <= cycles[-1]))

        loads = _loads(line, built)
        starts = _starts(position, loads, lengths, line.cycle_time)
        unaided = starts + loads
        ends = np.minimum(unaided, lengths)
        position = np.maximum(0, ends[-1] - line.cycle_time)
        yield Passage(cycles, cars, starts, ends, unaided - ends, late, overdue)


def entry_cycles(line: OnlineBuffer, cars: np.ndarray) -> np.ndarray:
    """The cycle from which each of these arrivals, and its parts, are there."""
    return np.where(cars < line.buffer, 0, cars.astype(np.int64) + 1 - line.buffer)


def _last_cycles(line: OnlineBuffer, cars: np.ndarray) -> np.ndarray:
    """The last cycle in which the parts that came with each of these arrivals are on time."""
    first_late = entry_cycles(line, cars) + line.due
    for row in np.flatnonzero(cars < len(line.initial_due)):
        first_late[row] = line.initial_due[cars[row]] + 1
    return first_late - 1


def _loads(line: OnlineBuffer, cars: np.ndarray) -> np.ndarray:
    """Cars by stations: the times of the options that a car has at a station's tasks."""
    chosen = {task.id: (task.choices, cars[:, column]) for column, task in enumerate(line.tasks)}
    loads = np.zeros((len(line.assignment), len(cars)))
    for load, tasks in zip(loads, line.assignment, strict=True):
        for options, indexes in map(chosen.__getitem__, tasks):
            load += np.take([option.time for option in options], indexes)
    return loads.T.copy()


def _starts(position: np.ndarray, loads: np.ndarray, lengths: np.ndarray, cycle_time: float) -> np.ndarray:
    """Where the workers start on each car.

    A car shifts a worker and clips the result to an interval, and so does any block of cars. With each
    block's shift and interval known, all blocks can be walked side by side.
    """

    def after(start: np.ndarray, load: np.ndarray) -> np.ndarray:
        return np.maximum(0, np.minimum(start + load, lengths) - cycle_time)

    cars, stations = loads.shape
    size = math.isqrt(cars)
    blocks = np.pad(loads, ((0, -cars % size), (0, 0))).reshape(-1, size, stations)
    lowest, highest = np.zeros(stations), lengths
    for step in range(size):
        lowest, highest = after(lowest, blocks[:, step]), after(highest, blocks[:, step])
    starts = np.empty_like(blocks)
    for block, shift in enumerate(blocks.sum(axis=1) - size * cycle_time):
        starts[block, 0] = position
        position = np.minimum(np.maximum(position + shift, lowest[block]), highest[block])
    for step in range(1, size):
        starts[:, step] = after(starts[:, step - 1], blocks[:, step - 1])
    return starts.reshape(-1, stations)[:cars]


class _Stock:
    """The due cycles of the parts beside the line, earliest first, for each option of each task."""

    def __init__(self, line: OnlineBuffer) -> None:
        self.queues = {
            (column, option): np.zeros(0, np.int64)
            for column, task in enumerate(line.tasks)
            for option in range(len(task.choices))
        }

    def deliver(self, cars: np.ndarray, due: np.ndarray) -> None:
        order = np.argsort(due, kind="stable")
        cars, due = np.asfortranarray(cars[order]), due[order]
        for (task, option), queue in self.queues.items():
            self.queues[task, option] = np.concatenate([queue, due.compress(cars[:, task] == option)])

    def mount(self, cars: np.ndarray, cycles: np.ndarray) -> np.ndarray:
        """The k-th car with an option takes its k-th part. Returns the late parts of each cycle."""
        late = np.zeros(len(cycles), np.int64)
        for (task, option), queue in self.queues.items():
            rows = np.flatnonzero(cars[:, task] == option)
            late[rows[cycles[0] + rows > queue[: len(rows)]]] += 1
            self.queues[task, option] = queue[len(rows) :].copy()
        return late

    def due_by(self, cycle: int) -> int:
        return sum(int(np.sum(queue <= cycle)) for queue in self.queues.values())
