"""The tasks that several workers share."""

import threading
from collections import deque
from collections.abc import Iterable, Sequence

from .tasks import WorkerTask


class Backlog:
    """Hands out tasks in their order. Each comes back either `finished` or, not begun, to `give_back`."""

    def __init__(self, tasks: Iterable[WorkerTask]) -> None:
        self._fresh = iter(tasks)
        self._returned: deque[WorkerTask] = deque()
        self._out = 0
        self._change = threading.Condition()

    def take(self, wait: bool = False) -> WorkerTask | None:
        """The next task, if any. With `wait`, None means that all are finished."""
        with self._change:
            while (task := self._returned.popleft() if self._returned else next(self._fresh, None)) is None:
                if not (wait and self._out):
                    return None
                self._change.wait()
            self._out += 1
            return task

    def finished(self) -> None:
        with self._change:
            self._out -= 1
            if not self._out:
                self._change.notify_all()

    def give_back(self, tasks: Sequence[WorkerTask]) -> None:
        with self._change:
            self._returned.extendleft(reversed(tasks))
            self._out -= len(tasks)
            self._change.notify_all()
