"""Makes `contests` importable. On the path, benchmarks/cars.py and others would hide the tests' folders."""

import importlib
from pathlib import Path

import pytest

with pytest.MonkeyPatch.context() as patch:
    patch.syspath_prepend(Path(__file__).parents[2] / "benchmarks")
    importlib.import_module("harness")
    importlib.import_module("contests")
