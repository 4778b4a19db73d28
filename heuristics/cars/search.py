"""Our heuristic for the car problems: prices, beams and annealing in turns, each round twice the last."""

from functools import partial

from ...instances.run import Run
from ..compiled import stoppable
from ..pull_off.dispatcher import dispatch
from ..randomness import random_state
from ..turns import Effort, take_turns
from .coolings import LONG, Coolings
from .exact import Beams, WithoutLanes
from .pricing import Pricing
from .sections import SHORTEST
from .task import CarTask

_FIRST_ROUND = 200
"""Annealing moves for each car. The other efforts size their steps by the same measure."""


class Search:
    """It can be given time more than once, and goes on where it was.

    With `iterations`, it stops after that many moves, and no decision depends on the clock. When `proving`,
    it gives the beams more time, and also works on bounds that cannot improve the solution.
    """

    def __init__(self, task: CarTask, run: Run, iterations: int | None = None, proving: bool = False) -> None:
        self.task, self.threads = task, run.threads if iterations is None else 1
        moves, self.efforts = _FIRST_ROUND * task.cars, list[Effort]()
        self.annealers: list[Coolings] = []
        if run.proved:
            return
        self._start(run)
        if run.proved or task.cars < 2:
            return
        pricing = Pricing(task, moves, for_bound=proving)
        beams = Beams(task, pricing, moves * (3 if proving else 1), timed=iterations is None)
        randoms = [random_state(run.seed, stream) for stream in range(self.threads)]
        # Threads gain more from a section each than from racing on the whole.
        each = min(self.threads, task.cars // max(SHORTEST, 4 * task.ahead * bool(task.capacities)))
        each = max(1, each) if task.cars > LONG else 1
        self.threads //= each
        self.annealers = [
            Coolings(
                task, randoms[at * each : (at + 1) * each], moves, iterations, lambda: self._portion(beams)
            )
            for at in range(self.threads)
        ]
        self.efforts = [pricing, beams, *self.annealers]
        if proving and task.capacities:
            self.efforts.insert(2, WithoutLanes(task, pricing, moves))
        if iterations is not None:
            self.efforts = [partial(_round, self.efforts)]

    def _start(self, run: Run) -> None:
        task = self.task
        task.offer(run, *task.given())
        if task.ahead == 0 or len(task.capacities) == 1:  # no car can pass another
            run.report(bound=run.objective)
        elif task.few_tables:  # a good start where one beam takes too long
            greedy = stoppable(run.part(0.5), dispatch, task.line, task.ahead)
            if len(greedy) == task.cars:
                task.offer(run, greedy)

    def _portion(self, beams: Beams) -> float:
        """The part of the time left that is an annealer's."""
        return 1 / (1 + beams.share) if beams.going and self.threads == 1 else 1.0

    def work(self, run: Run) -> int:
        """Improves on the run's best solution until it is proved or time is up. Returns all moves tried."""
        shared = run.part()
        if self.threads > 1 and any(isinstance(effort, WithoutLanes) for effort in self.efforts):
            shared.memory_mb /= 2  # two beams may run at once
        take_turns(shared, self.efforts, self.threads)
        return sum(annealer.tried for annealer in self.annealers)


def _round(efforts: list[Effort], run: Run) -> bool:
    """All efforts as one, which ends with the last of them."""
    wanted = [not run.finished and effort(run) for effort in efforts]
    return wanted[-1]
