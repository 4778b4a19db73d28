"""Sums that many rows share: written out in each row of a small model, and variables in a large one."""

from collections.abc import Callable
from typing import Any

from ..pyomo_api import pyo

MOST_WRITTEN_OUT = 100_000
"""The nonzeros that writing one kind of sum out may take."""


def add_sums(m: Any, name: str, ranges: dict[Any, range], rule: Callable[..., Any], nonzeros: int) -> None:
    """The component `name`, indexed like `ranges`, which hold the whole numbers that each sum can be.

    A variable for a sum keeps the rows short, but a solver's local search must then move it in step with
    its terms, and finds far worse solutions.
    """
    if nonzeros <= MOST_WRITTEN_OUT:
        m.add_component(name, pyo.Expression(list(ranges), rule=lambda _, *key: rule(*key)))
        return
    sums = pyo.Var(list(ranges), domain=pyo.Integers)
    m.add_component(name, sums)
    for key, values in ranges.items():
        sums[key].bounds = values[0], values[-1]
    m.add_component(f"{name}_sum", pyo.Constraint(list(ranges), rule=lambda _, *key: sums[key] == rule(*key)))
