"""Cached kernels are loaded without the compiler's libraries, unless their code needs one."""

import os
import subprocess
import sys

import numba
import pytest

from taktbench.heuristics.loading import TRIED

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or not numba.__version__.startswith(TRIED),
    reason="elsewhere, numba loads kernels itself",
)

PROGRAM = """
import sys
import numpy as np
from taktbench.heuristics import loading
from taktbench.heuristics.compiled import kernel

@kernel
def filled(count):
    return np.full(count, 7)

@kernel
def total(count):
    return filled(count)[0] * count

def state(function):
    return len(function.stats.cache_hits), "numba.np.linalg" in sys.modules
"""


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Runs a line after the program, in a new process, for which `filled` is in the cache."""
    folder = tmp_path_factory.mktemp("kernels")
    (folder / "own.py").write_text(PROGRAM)

    def run(line):
        command = [sys.executable, "-c", f"from own import *\n{line}"]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(folder)}
        return subprocess.check_output(command, cwd=folder, env=environment, text=True).strip()

    assert run("print(filled(2), state(filled))") == "[7 7] (0, True)"
    return run


def test_a_kernel_is_loaded_alone_and_a_new_one_can_still_call_it(run):
    assert run("print(filled(3), state(filled), total(3))") == "[7 7 7] (1, False) 21"


@pytest.mark.parametrize(
    "doubt", ["loading._symbols = lambda _: [('nowhere', False)]", "loading._Unpickler = None"]
)
def test_a_missing_symbol_or_any_fault_leads_the_usual_way(run, doubt):
    assert run(f"{doubt}\nprint(filled(3), state(filled))") == "[7 7 7] (1, True)"
