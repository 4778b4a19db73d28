"""How hot loops are compiled, cached and stopped.

A `kernel` is called from Python. A `helper` is called from kernels only; it is inlined and may not
allocate, which spares it numba's reference counting on every array of a named tuple.

Two things to leave out of both: `:=` in a condition, which numba cannot type; and comprehensions, after
which it drops writes to arrays that it takes for unused.
"""

import hashlib
import logging
import os
import re
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import numpy.ma  # numba would import it at the first call of a kernel, on the clock
from numba.core import config, event
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros
from numba.extending import intrinsic

from ..instances.run import Run, running_clocks
from .loading import load_directly

Function = TypeVar("Function", bound=Callable[..., Any])
Returned = TypeVar("Returned")

_njit: Any = numba.njit  # its annotations list only some of its options
_HERE = Path(__file__).resolve().parent
_RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


class _StopClocks(event.Listener):
    """numba holds its compiler lock both to compile and to load cached code. Neither counts as work."""

    def __init__(self) -> None:
        self.held = threading.local()

    def on_start(self, event: Any) -> None:
        clocks = list(running_clocks)
        self.held.__dict__.setdefault("stack", []).append(clocks)
        for clock in clocks:
            clock.pause()

    def on_end(self, event: Any) -> None:
        for clock in self.held.stack.pop() if self.held.__dict__.get("stack") else ():
            clock.resume()


class _AnnounceCompiling(event.Listener):
    announced = False

    def on_start(self, event: Any) -> None:
        if not self.announced:
            self.announced = True
            logging.getLogger("taktbench").info(
                "compiling; this happens once, and is not counted in any time"
            )

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compiler_lock", _StopClocks())
event.register("numba:compile", _AnnounceCompiling())


def kernel(function: Function) -> Function:
    """Compiles on first use, keeps the code on disk where that is possible, and releases the GIL."""
    compiled: Any = _njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    if not config.__dict__.get("DISABLE_JIT"):
        usual = config.__dict__["CACHE_DIR"]
        config.__dict__["CACHE_DIR"] = str(_cache_folder(Path(function.__code__.co_filename), usual))
        try:
            compiled.enable_caching()
            load_directly(compiled)
        except RuntimeError:  # no folder can be written: compile in every process instead
            pass
        finally:
            config.__dict__["CACHE_DIR"] = usual
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    options: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return cast(Function, _njit(_nrt=False, forceinline=True, **options)(function))


@cache
def _cache_folder(module: Path, chosen: str) -> Path:
    """A folder named by all the source that a kernel is built from.

    numba alone watches only the kernel's own file, and would go on running a helper's old code.
    """
    sources, pending = {}, [module.resolve()]
    while pending:
        if (path := pending.pop()) not in sources:
            sources[path], imported = _source(path)
            pending += imported
    digest = hashlib.sha256("".join(sources[path] for path in sorted(sources)).encode()).hexdigest()[:16]
    if not chosen and os.access(_HERE, os.W_OK):
        return _HERE / "__pycache__" / digest
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(chosen or home, "taktbench", digest)


@cache
def _source(path: Path) -> tuple[str, list[Path]]:
    """The text of a module of this package, and the files that its relative imports may name."""
    if not (path.is_file() and _HERE in path.parents):
        return "", []
    text, imported = path.read_text(encoding="utf-8"), []
    for dots, package, names in _RELATIVE_IMPORT.findall(text):
        target = path.parents[len(dots) - 1].joinpath(*package.split("."))
        imported.append(target.with_suffix(".py"))
        if target.is_dir():
            imported += [target / f"{name}.py" for name in re.findall(r"\w+", names)]
    return text, imported


def stoppable(run: Run, function: Callable[..., Returned], *arguments: Any) -> Returned:
    """Calls `function(*arguments, stop)`, a kernel that polls `stopped(stop)`, until the run expires.

    The kernel works on a thread of its own, so that this one is free for the clock and for Ctrl-C.
    """
    stop = np.array([run.expired], dtype=np.uint8)
    with ThreadPoolExecutor(1) as thread:
        try:
            future = thread.submit(function, *arguments, stop)
            while not run.expired and not future.done():
                wait([future], timeout=max(0.001, min(0.02, run.remaining)))
        finally:
            stop[0] = 1
        return future.result()


@intrinsic
def _load_afresh(_: Any, flag: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.load_atomic(array.data, "monotonic", 1)

    return numba.uint8(flag), generate


@intrinsic
def _count_bits(_: Any, word: Any) -> Any:
    return word(word), lambda _context, builder, _signature, arguments: builder.ctpop(arguments[0])


# An intrinsic is called without its first parameter, which a type checker cannot know.
_afresh, _bits, _trailing, _leading = cast(
    tuple[Callable[[Any], int], ...], (_load_afresh, _count_bits, trailing_zeros, leading_zeros)
)


@helper
def stopped(stop: np.ndarray) -> bool:
    """Reads the flag atomically: the compiler would lift a plain read out of the loop."""
    return _afresh(stop) != 0


@helper
def popcount(word: int) -> int:
    return _bits(word)


@helper
def lowest_bit(word: int) -> int:
    """The index of the lowest set bit of a non-zero int64."""
    return _trailing(word)


@helper
def highest_bit(word: int) -> int:
    """The index of the highest set bit of a non-zero int64."""
    return 63 - _leading(word)
