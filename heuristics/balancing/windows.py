"""Our search: stretches of the line are balanced anew by short, randomised runs of the exact search."""

from collections.abc import Iterator

import numpy as np

from .answers import REFUTED, SOLVED
from .bracket import Bracket
from .graph import Network
from .trial import SETUP_STEPS, Trial


class _Line:
    """The assignment that the search works on. It may drift among those that are as good as the best."""

    def __init__(self, bracket: Bracket, random: np.random.Generator, memory_mb: float) -> None:
        self.bracket, self.random, self.memory_mb = bracket, random, memory_mb
        self.time = np.array(bracket.coded.times.units, np.int64)
        self.station, self.measure = np.zeros(0, np.int64), -1

    def improve(self, steps: int) -> int:
        """Tries one window, and returns the steps taken."""
        bracket, random = self.bracket, self.random
        if self.measure != bracket.high:
            self.measure, self.station = bracket.high, np.array(bracket.best)
        count, capacity = bracket.line_at(self.measure)
        loads = np.zeros(max(count, int(self.station.max()) + 1), np.int64)
        np.add.at(loads, self.station, self.time)
        width = min(count, int(2 * (max(2, min(count, 60)) / 2) ** random.uniform(0, 1.1) + 0.5))
        # The window covers a station that sets the cycle time, or one that is nearest to being saved.
        focus = random.choice(np.flatnonzero(loads == loads.max()))
        if bracket.counts_stations:
            focus = min(random.integers(count, size=4), key=lambda station: loads[station])
        first = int(np.clip(focus - random.integers(width), 0, count - width))
        tasks = np.flatnonzero((self.station >= first) & (self.station < first + width))
        if not len(tasks):
            return SETUP_STEPS
        network, spent = self._network(tasks.tolist()), 0
        better = (
            (width - 1, capacity) if bracket.counts_stations else (width, self._lower(loads[first:][:width]))
        )
        for stations, limit in (better, (width, capacity)):
            trial = Trial(
                network, stations, limit, bracket.second_capacity, memory_mb=self.memory_mb, random=random
            )
            trial.pursue(steps, bracket.run)
            spent += trial.steps + SETUP_STEPS
            if trial.state == SOLVED:
                self._place(tasks, np.array(trial.assignment), first, width)
                break
            if not bracket.counts_stations and (trial.state != REFUTED or random.random() < 0.5):
                break
        return spent

    def _lower(self, loads: np.ndarray) -> int:
        """A capacity between the window's mean load and its largest, most often near the largest."""
        peak = int(loads.max())
        room = peak - max(self.bracket.low, -(-int(loads.sum()) // len(loads)))
        return peak - 1 - int(max(0, room - 1) * self.random.random() ** 3)

    def _network(self, tasks: list[int]) -> Network:
        """Every path between two tasks of a window lies inside it, so its own arcs suffice."""
        number = {task: index for index, task in enumerate(tasks)}
        before, second = self.bracket.coded.before, self.bracket.second
        arcs = [[number[each] for each in before[task] if each in number] for task in tasks]
        return Network(arcs, self.time[tasks].tolist(), second and [second[task] for task in tasks])

    def _place(self, tasks: np.ndarray, stations: np.ndarray, first: int, width: int) -> None:
        if self.bracket.counts_stations:
            self.station[self.station >= first + width] -= width - 1 - stations.max()
        self.station[tasks] = first + stations
        self.bracket.offer(self.station.tolist())


def _luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ...: lengths for restarts when nothing is known of what will be needed."""
    while index != (full := 2 ** index.bit_length() - 1):
        index -= full // 2
    return (index + 1) // 2


def moves(bracket: Bracket, seed: int, stream: int, memory_mb: float) -> Iterator[int]:
    """Improves the line until the bracket closes, and yields the steps of each attempt.

    Half of the steps go to windows, and half to restarts on the whole line.
    """
    random = np.random.default_rng([abs(seed), int(seed < 0), stream])
    line, restarts, lead = _Line(bracket, random, memory_mb), 0, 0
    while not bracket.closed:
        if lead > 0 and bracket.best:
            spent = line.improve(40_000 * _luby(int(random.integers(1, 32))))
            lead -= spent
        else:
            restarts += 1
            gap = 0 if bracket.counts_stations or not bracket.best else bracket.high - 1 - bracket.low
            measure = bracket.high - 1 - int(gap * random.random() ** 2)
            trial = bracket.trial(measure, memory_mb, random)
            bracket.pursue(trial, measure, _luby(restarts) * max(200_000, 6_000 * trial.stations))
            spent = trial.steps + SETUP_STEPS
            lead += spent
        yield spent
