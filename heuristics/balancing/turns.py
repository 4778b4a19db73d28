"""Several searches share the threads of a run, each in proportion to its share."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from ...instances.run import Run


@dataclass(eq=False)
class Worker:
    work: Iterator[int]
    """Yields the steps of each turn, and ends when it can do no more."""
    share: float = 1.0
    steps: int = 0
    turns: int = 0

    def take_turn(self) -> bool:
        """Says whether there was one to take."""
        steps = next(self.work, None)
        if steps is not None:
            self.steps, self.turns = self.steps + steps, self.turns + 1
        return steps is not None


def take_turns(workers: list[Worker], threads: int, run: Run) -> None:
    """Until all have ended, a free thread gives a turn to the waiting worker that is furthest behind.

    Steps are counted, and not seconds, so that one thread does the same on every machine.
    """
    waiting, lock = list(workers), threading.Lock()

    def serve() -> None:
        last: list[Worker] = []
        try:
            while True:
                with lock:
                    waiting.extend(last)
                    if not waiting:
                        return
                    worker = min(waiting, key=lambda each: each.steps / each.share)
                    waiting.remove(worker)
                last = [worker] if worker.take_turn() else []
        except BaseException:
            run.clock.stopped = True  # the pool waits for its threads
            raise

    with ThreadPoolExecutor(threads) as pool:
        others = [pool.submit(serve) for _ in range(threads - 1)]
        serve()
        for other in others:
            other.result()
