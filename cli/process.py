"""What is spared when the process is the command's own, and not a caller's."""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_SECONDS_OF_IMPORTS = 1.0


@contextmanager
def sparing_collections() -> Iterator[None]:
    """No garbage is looked for among the imports, nor at the exit: that took a third of a short command."""
    gc.disable()
    imported = threading.Timer(_SECONDS_OF_IMPORTS, _collect_from_now)
    imported.daemon = True
    imported.start()
    try:
        yield
    finally:
        gc.freeze()


def _collect_from_now() -> None:
    gc.freeze()
    gc.enable()
