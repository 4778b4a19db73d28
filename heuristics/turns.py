"""Several ways of working on one run, in turns, on as many threads as the run may use."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, PriorityQueue

from ..instances.run import Run

Effort = Callable[[Run], bool]
"""Takes one step, and says whether it wants another."""


def take_turns(run: Run, efforts: Sequence[Effort], threads: int = 1) -> None:
    """A free thread steps the idle effort that has had the fewest turns: one thread goes round in order."""
    shared, idle = run.part(), PriorityQueue[tuple[int, int]]()
    for index in range(len(efforts)):
        idle.put((0, index))

    def work() -> None:
        try:
            with suppress(Empty):
                while not shared.finished:
                    turns, index = idle.get_nowait()
                    if efforts[index](shared):
                        idle.put((turns + 1, index))
        except BaseException:
            shared.time_limit = 0
            raise
        if shared.finished:  # a proof on this thread ends the others' steps
            shared.time_limit = 0

    if threads == 1:
        return work()
    with ThreadPoolExecutor(threads - 1) as pool:
        others = [pool.submit(work) for _ in range(threads - 1)]
        try:
            work()
            for other in others:
                other.result()
        finally:
            shared.time_limit = 0
