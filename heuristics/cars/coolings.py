"""Annealing as an effort: coolings from the best solution so far, each twice as long as the last."""

from collections.abc import Callable

import numpy as np

from ...instances.run import Run, tolerance
from ..mix_bank.lanes import lanes_for
from .annealing import cool, temperatures, walk_from
from .line import softened
from .task import Task

_LONG = 400
"""Beyond this many cars, a cooling may not get back to a good start in time, so the best is also polished."""
_HOT, _COLD = 0.35, 0.1
"""Temperatures, in units of a violation's weight."""


class Coolings:
    """It ends after `iterations` moves, or else fits its last cooling to its `portion` of the time left."""

    def __init__(
        self, task: Task, random: np.ndarray, moves: int, iterations: int | None, portion: Callable[[], float]
    ) -> None:
        self.task, self.random, self.iterations, self.portion = task, random, iterations, portion
        self.moves, self.tried, self.seconds = moves, 0, 0.0
        line = task.line
        self.scales = {float(w) for w in line.weight[(line.most < line.window) & ~line.hard] if w > 0}
        self.scales |= {2.0} if len(line.planned) else set()  # one option too many here is one too few there
        self.scales |= {line.level_weight} if line.level_weight else set()
        self.penalty = 2 * max(self.scales, default=1.0)
        self.latest: tuple[np.ndarray, np.ndarray] | None = None  # the start while no order is feasible

    def __call__(self, run: Run) -> bool:
        if self.iterations is not None:
            left = self.iterations - self.tried
            self.tried += self._cool(run, left if left < 3 * self.moves else self.moves, fixed=True)
            self.moves *= 2
        elif run.remaining * self.portion() > 5 * self.seconds:
            began = run.elapsed
            self.tried += self._cool(run.part(0.9), self.moves)
            self.moves, self.seconds = 2 * self.moves, run.elapsed - began
        else:  # no two more rounds fit, and one slow cooling is the best use of the time
            last = run.part(self.portion())
            self.tried += self._cool(last.part(0.9) if self.task.cars > _LONG else last, None)
            self.tried += self._cool(last, None, gently=True)
        return self.tried != self.iterations

    def _cool(self, run: Run, moves: int | None, fixed: bool = False, gently: bool = False) -> int:
        """One cooling from the best solution so far, in `moves` moves or else in the run's time."""
        task = self.task
        if run.finished:
            return 0
        order, lane_of = (self.latest or task.given()) if run.solution is None else task.arrays(run.solution)
        line = task.line._replace(weight=softened(task.line, self.penalty).weight)
        lanes = lanes_for(task.capacities, task.ahead + 1, len(task.stored), lane_of)
        reach = min(task.ahead + 1, 6 * len(task.capacities)) if task.capacities else 2 * task.ahead + 4
        walk = walk_from(line, order, lanes, task.ahead, reach, self.random)
        scales = self.scales | {self.penalty} if line.hard.any() else self.scales or {1.0}
        schedule = (
            temperatures([min(scales)], 1.5 * _COLD, _COLD)
            if gently
            else temperatures(list(scales), _HOT, _COLD)
        )
        tried, offered = 0, (walk.broken[1], walk.cost[1])
        for step in cool(walk, run, schedule, moves, run.bound + tolerance(run.bound)):
            tried += step
            if offered != (offered := (walk.broken[1], walk.cost[1])):
                task.offer(run, walk.best_order, walk.best_lanes)
        self.latest = walk.best_order, walk.best_lanes
        if walk.broken[0] and self.penalty < 1e6 * max(self.scales, default=1.0):
            self.penalty *= 2
        return moves if fixed and moves is not None and not run.finished else tried
