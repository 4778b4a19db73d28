"""The methods for workload leveling."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

import numpy as np
from pydantic import Field

from ...instances import InputError, Leveling, Refusal, limits
from ...instances.leveling import paint_shop
from ...instances.leveling.coding import Coded, colors, encode, numbered
from ...instances.leveling.restrictions import batch_fault, buffer_fault
from ...instances.run import Outcome, Run
from ...instances.seeds import stream
from ..formulations import Built, formulation
from ..parameters import Positive, Share
from ..registry import method

if TYPE_CHECKING:
    from ...heuristics.leveling.search import Search

PROBLEM = Leveling.problem

Delay = Annotated[int, Field(ge=1, le=limits.CARS)]
Policy = Literal["batch", "disturbed", "resorted", "buffer", "aos", "lookahead", "search"]

_MOST_PRIORITIES = 1000
_LARGEST_LOOKAHEAD_BUFFER = 1000


@formulation(PROBLEM, "paper-mip")
def paper_mip(instance: Leveling, run: Run) -> Built:
    """Equations (2.4) to (2.6) of Engel et al., with the squares linearised exactly."""
    with run.untimed():
        from ...models import leveling

    model = leveling.paper_mip(instance)
    return Built(model, lambda: leveling.solution(model))


@formulation(PROBLEM, "mip")
def mip(instance: Leveling, run: Run) -> Built:
    """Our MIP: tight products, a floor under neighbouring stages, no symmetry."""
    with run.untimed():
        from ...models import leveling

    model = leveling.mip(instance)
    return Built(model, lambda: leveling.solution(model))


@method(PROBLEM, "cpsat", kind="exact", isolated=True)
def cpsat(instance: Leveling, run: Run) -> Outcome:
    """A native CP-SAT model, on exactly scaled times."""
    with run.untimed():
        from ...models.cp import solve_native
        from ...models.cp_leveling import leveling_model

    with run.building():
        native = leveling_model(instance)
    return solve_native(native, run)


@method(PROBLEM, "dp", kind="exact")
def dp(
    instance: Leveling, run: Run, *, batch: Positive | None = None, buffer: Positive | None = None
) -> Outcome:
    """A shortest path over the sets of orders sequenced so far."""
    with run.untimed():
        from ...heuristics.leveling import exact

    state = _started(instance, run, batch, buffer)
    state.improve(iterations=3)
    exact.report_bound(state, share=0.1)
    exact.prove_by_table(state)
    return _searched(instance, state, batch, buffer, exact.prove_by_layers(state))


@method(PROBLEM, "aos")
def aos(instance: Leveling, run: Run, *, buffer: Positive | None = None, priorities: bool = False) -> Outcome:
    """Engel et al.'s greedy rule: the order that leaves the least squared deviation."""
    with run.untimed():
        from ...heuristics.leveling import rules

    coded, metrics = encode(instance), {}
    if priorities:
        if len(coded.ids) > _MOST_PRIORITIES:
            raise Refusal(f"priorities are listed for at most {_MOST_PRIORITIES:,} orders")
        metrics["priorities"] = [
            {coded.ids[order]: round(value, 9) for order, value in stage.items()}
            for stage in rules.aos_priorities(coded.excess, run, buffer)
        ]
    _report(coded, rules.aos(coded.excess, run, buffer), run)
    return _kept(instance, run.outcome(**metrics), buffer=buffer)


@method(PROBLEM, "abs", compared=False)
def abs_(instance: Leveling, run: Run, *, batch: Positive = 5) -> Outcome:
    """Engel et al.'s rule for colour batches: the colour that lags most, then AOS within it."""
    with run.untimed():
        from ...heuristics.leveling import rules

    coded = encode(instance)
    _report(coded, rules.batch_sequence(coded.excess, colors(instance), batch, run), run)
    return _kept(instance, run.outcome(), batch=batch)


@method(PROBLEM, "time-spread")
def time_spread(instance: Leveling, run: Run) -> None:
    """Sumichrast et al. (1992): aim at each station's share of all work."""
    with run.untimed():
        from ...heuristics.leveling import rules

    coded = encode(instance)
    _report(coded, rules.time_spread(coded.work, run), run)


@method(PROBLEM, "kubiak")
def kubiak(instance: Leveling, run: Run) -> None:
    """Kubiak (1993): the model whose accumulated work lags most."""
    with run.untimed():
        from ...heuristics.leveling import rules

    coded = encode(instance)
    model = numbered((order.work, frozenset(order.options)) for order in instance.orders)
    _report(coded, rules.kubiak(coded.work, model, run), run)


@method(PROBLEM, "random")
def random(instance: Leveling, run: Run) -> None:
    """A random sequence."""
    _report(encode(instance), stream(run.seed, 3).permutation(len(instance.orders)), run)


@method(PROBLEM, "paint-shop", compared=False)
def through_paint_shop(
    instance: Leveling,
    run: Run,
    *,
    policy: Policy = "buffer",
    batch: Positive = 5,
    buffer: Positive = 40,
    rework: Share = 0.1,
    min_delay: Delay = 10,
    max_delay: Delay = 60,
    depth: Positive = 6,
    iterations: Positive | None = None,
) -> Outcome:
    """ABS, a paint shop with rework, then a sorting buffer: Engel et al.'s five policies, and two of ours."""
    with run.untimed():
        from ...heuristics.leveling import rules, sorting_buffer
        from ...heuristics.leveling.search import Restriction, Search

    if min_delay > max_delay:
        raise InputError(f"min_delay is {min_delay}, above the max_delay of {max_delay}")
    if policy == "aos":
        return aos(instance, run)
    if policy == "batch":
        return abs_(instance, run, batch=batch)
    coded = encode(instance)
    if (planned := rules.batch_sequence(coded.excess, colors(instance), batch, run)) is None:
        return run.outcome()
    delays = paint_shop.rework_delays(len(planned), rework, min_delay, max_delay, run.seed)
    arrivals = paint_shop.disturbed(planned, delays)
    if policy == "disturbed":
        _report(coded, arrivals, run)
    elif policy == "resorted":
        _report(coded, sorting_buffer.resorted(planned, arrivals, buffer), run)
    elif policy == "buffer":
        _report(coded, rules.aos(coded.excess, run, buffer, arrivals), run)
    elif policy == "lookahead":
        if min(buffer, len(planned)) > _LARGEST_LOOKAHEAD_BUFFER:
            raise Refusal(f"lookahead takes a buffer of at most {_LARGEST_LOOKAHEAD_BUFFER:,} places")
        _report(coded, sorting_buffer.lookahead(coded, arrivals, buffer, depth, run), run)
    else:
        state = Search(coded, Restriction.buffer(arrivals, buffer), run)
        state.construct()
        state.improve(iterations)
    outcome = run.outcome(reworked=int(np.count_nonzero(delays)))
    return _kept(instance, outcome, buffer=buffer, arrivals=coded.solution(arrivals).sequence)


@method(PROBLEM, "search")
def search(
    instance: Leveling,
    run: Run,
    *,
    batch: Positive | None = None,
    buffer: Positive | None = None,
    iterations: Positive | None = None,
) -> Outcome:
    """Our beam search over sets of orders, also within colour batches or from a buffer."""
    state = _started(instance, run, batch, buffer)
    state.improve(iterations)
    return _searched(instance, state, batch, buffer)


@method(PROBLEM, "auto", kind="combined")
def auto(
    instance: Leveling, run: Run, *, batch: Positive | None = None, buffer: Positive | None = None
) -> Outcome:
    """`search` with a lower bound, and the table of all sets where that is quick."""
    with run.untimed():
        from ...heuristics.leveling import exact

    state = _started(instance, run, batch, buffer)
    state.improve(iterations=3)
    exact.report_bound(state, share=0.15)
    exact.prove_by_table(state)
    state.improve()
    return _searched(instance, state, batch, buffer)


def _report(coded: Coded, sequence: np.ndarray | None, run: Run) -> None:
    if sequence is not None:
        run.report(coded.solution(sequence), coded.cost(sequence))


def _started(instance: Leveling, run: Run, batch: int | None, buffer: int | None) -> "Search":
    with run.untimed():
        from ...heuristics.leveling.search import Restriction, Search

    count = len(instance.orders)
    if batch and buffer:
        raise InputError("give batch or buffer, not both: a buffer may hold no order of the batch's colour")
    if batch:
        restriction = Restriction.batches(colors(instance), batch)
    else:
        restriction = Restriction.buffer(np.arange(count), buffer or count)
    state = Search(encode(instance), restriction, run)
    state.construct()
    return state


def _searched(
    instance: Leveling, state: "Search", batch: int | None, buffer: int | None, reason: str | None = None
) -> Outcome:
    """A proof under a restriction says nothing of the whole problem, so it is a metric and no bound."""
    metrics: dict[str, Any] = {"sets": state.sets}
    if batch or buffer:
        metrics["optimal_under_restriction"] = bool(state.complete or state.run.proved)
    return _kept(instance, state.run.outcome(reason, **metrics), batch, buffer)


def _kept(
    instance: Leveling,
    outcome: Outcome,
    batch: int | None = None,
    buffer: int | None = None,
    arrivals: tuple[str, ...] | None = None,
) -> Outcome:
    """The runner checks the problem's own rules; those that a method's parameters add are checked here."""
    sequence = getattr(outcome.solution, "sequence", None)
    if sequence and batch and (fault := batch_fault(instance.arranged(sequence), batch)):
        raise RuntimeError(fault)
    if sequence and buffer and (fault := buffer_fault(sequence, arrivals or instance.ids, buffer)):
        raise RuntimeError(fault)
    return outcome
