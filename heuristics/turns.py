"""Several ways of working on one run, in turns, on as many threads as the run may use."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from queue import Empty, PriorityQueue

from ..instances.run import Run

Effort = Callable[[Run], bool]
"""Takes one turn, and says whether it wants another."""


@dataclass(eq=False)
class Counted:
    """An effort whose turns differ in length. It gets its `share` of the steps, on every machine alike."""

    work: Iterator[int]
    """Yields the steps of each turn, and ends when it can do no more."""
    share: float = 1.0
    steps: int = 0
    turns: int = 0

    def __call__(self, _: Run) -> bool:
        if (steps := next(self.work, None)) is not None:
            self.steps, self.turns = self.steps + steps, self.turns + 1
        return steps is not None


def take_turns(run: Run, efforts: Sequence[Effort], threads: int = 1) -> None:
    """A free thread gives a turn to the idle effort that is furthest behind, in turns or in counted steps."""
    shared, idle = run.part(), PriorityQueue[tuple[float, int]]()

    def enqueue(index: int, turns: float) -> None:
        effort = efforts[index]
        idle.put((effort.steps / effort.share if isinstance(effort, Counted) else turns, index))

    def work() -> None:
        try:
            with suppress(Empty):
                while not shared.finished:
                    turns, index = idle.get_nowait()
                    if efforts[index](shared):
                        enqueue(index, turns + 1)
        except BaseException:
            run.clock.stopped = True  # the pool waits for its threads
            raise
        if shared.finished:  # a proof on this thread ends the others' turns
            shared.time_limit = 0

    for index in range(len(efforts)):
        enqueue(index, 0)
    if threads == 1:
        return work()
    with ThreadPoolExecutor(threads - 1) as pool:
        others = [pool.submit(work) for _ in range(threads - 1)]
        work()
        try:
            for other in others:
                other.result()
        except KeyboardInterrupt:
            run.clock.stopped = True
            raise
