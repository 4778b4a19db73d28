"""The problems and file formats of the suite, a line each."""

from functools import cache
from importlib import import_module
from typing import Any

from . import json_format
from .balancing import alb, in2
from .cars import csplib, roadef
from .errors import InputError, suggestion
from .problem import Format, Problem
from .tables import formats as tables

NAMES = (
    "car-sequencing",
    "mix-bank",
    "pull-off",
    "live-bank",
    "balancing",
    "online-buffer",
    "matching",
    "leveling",
)
"""Each is the `PROBLEM` of the module with its name, which is imported when it is first needed."""

# The first format that recognises a file reads it.
FORMATS: tuple[Format, ...] = (
    roadef.FORMAT,
    tables.WORKBOOK,
    json_format.FORMAT,
    alb.FORMAT,
    in2.FORMAT,
    tables.DELIMITED,
    csplib.FORMAT,
)


def problem_named(name: object) -> Problem[Any, Any]:
    if not isinstance(name, str) or name not in NAMES:
        raise InputError(f"unknown problem '{name}'{suggestion(str(name), NAMES)}")
    return _imported(name)


@cache
def _imported(name: str) -> Problem[Any, Any]:
    return import_module(f".{name.replace('-', '_')}", __package__).PROBLEM
