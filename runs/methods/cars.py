"""Our own methods for the three car problems, which differ only in their buffer."""

import math
from contextlib import suppress
from typing import TYPE_CHECKING

from ...instances import CarSequencing, MixBank, PullOff, Refusal
from ...instances.cars.types import CarInstance
from ...instances.run import Outcome, Run
from ..isolation import isolated
from ..parameters import Positive
from ..registry import method

if TYPE_CHECKING:
    from ...heuristics.cars.task import CarTask

PROBLEMS = (CarSequencing.problem, MixBank.problem, PullOff.problem)

IBS_WIDTHS = (1, 5, 10, 2000)
"""Those of Boysen and Zenker (2013)."""
_SMALL = 120
"""Beyond this many cars, `auto` leaves CP-SAT out: it would not get past building and presolve."""
_BOUNDABLE = 400
"""Beyond this many cars, relaxations are no easier than the problem, and all time goes to the search."""


def prepared(instance: CarInstance, run: Run, ours: bool = False) -> "CarTask":
    with run.untimed():
        from ...heuristics.cars.task import task_of

    return task_of(instance, run, ours)


@method(PROBLEMS, "cpsat", kind="exact", isolated=True)
def cpsat(instance: CarInstance, run: Run) -> Outcome:
    """A native CP-SAT model."""
    with run.untimed():
        from ...models.cars.cp_bank import bank_model
        from ...models.cars.cp_classes import class_model
        from ...models.cp import solve_native

    with run.building():
        if isinstance(instance, MixBank):
            native = bank_model(instance, hint=run.solution)
        else:
            native = class_model(
                instance, instance.tables if isinstance(instance, PullOff) else None, run.solution
            )
    return solve_native(native, run)


@method(PROBLEMS, "dp", kind="exact")
def dp(instance: CarInstance, run: Run) -> Outcome:
    """Our graph search: ever wider beams, with a table bound and dominance, until one is a proof."""
    task = prepared(instance, run, ours=True)
    if task.graph is None:
        raise Refusal("the graph of a mix bank needs all cars in the bank at once, and at most 400 of them")
    with run.untimed():
        from ...heuristics.cars.exact import prove

    return prove(task, run)


@method(PROBLEMS, "search")
def search(instance: CarInstance, run: Run, *, iterations: Positive | None = None) -> Outcome:
    """Our heuristic: beams and annealing by turns. `iterations` counts moves, and makes it repeatable."""
    with run.untimed():
        from ...heuristics.cars.search import Search

    return run.outcome(moves=Search(prepared(instance, run, ours=True), run, iterations).work(run))


@method(PROBLEMS, "auto", kind="combined")
def auto(instance: CarInstance, run: Run) -> Outcome:
    """The best answer and the best bound in the time: search, prices, relaxations and exact methods."""
    with run.untimed():
        from ...heuristics.car_sequencing.relaxation import bound_by_subsets
        from ...heuristics.cars.search import Search

    task = prepared(instance, run, ours=True)
    search = Search(task, run, proving=task.cars <= _BOUNDABLE)
    if task.cars <= _BOUNDABLE:
        # Without a graph of the whole problem only CP-SAT may find a proof, and should not wait long.
        search.work(run.part(0.3, at_most=0.0005 * task.cars**2 if task.graph is None else math.inf))
        if not run.finished:
            bound_by_subsets(task, run.part(0.1))
        if task.cars <= _SMALL and not run.finished and (task.graph is None or not task.capacities):
            _try_cpsat(instance, run.part(0.3))
    search.work(run)
    return run.outcome()


def _try_cpsat(instance: CarInstance, run: Run) -> None:
    """Starting the solver takes a second that no clock counts, so it is left out of very short runs."""
    if run.remaining > 0.5:
        with suppress(Refusal, RuntimeError):  # too large, or its process died: the answer so far stands
            isolated(cpsat, instance, run)
