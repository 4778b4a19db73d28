"""Our balancing MIP."""

from itertools import pairwise
from typing import Any

from ...instances.balancing.coding import Coded, Times
from ..pyomo_api import pyo
from ..routes.linear import new_model
from ..size import require_buildable
from .frame import Frame, frame_of
from .peaks import least_peaks


def mip(coded: Coded, start: list[int] | None = None) -> Any:
    """done[t, s]: task t is done by the end of station s, from its earliest station to its latest.

    A branch on `done` halves a task's stations, where one on x[t, s], here an expression, rules out one.
    `start` is an assignment to begin with; balances that are worse are cut off.
    """
    frame = frame_of(coded, start)
    m = new_model("balancing")
    m.coded = coded
    if frame.hopeless:
        m.x = pyo.Var([(0, 0)], domain=pyo.Binary)
        m.no_station_left = pyo.Constraint(expr=m.x[0, 0] >= 2)
        m.objective = pyo.Objective(expr=m.x[0, 0])
        return m
    tasks, places = range(len(coded.ids)), frame.places
    overlaps = [(i, j, range(places[j][0], places[i][-1])) for j in tasks for i in coded.before[j]]
    rows = sum(len(both) for *_, both in overlaps) + sum(map(len, places))
    require_buildable(rows, 5 * rows)
    cells = [(t, s) for t in tasks for s in places[t]]
    m.done = pyo.Var(cells, domain=pyo.Binary, bounds=lambda _, t, s: (int(s == places[t][-1]), 1))
    m.x = pyo.Expression(
        cells, rule=lambda m, t, s: m.done[t, s] - (m.done[t, s - 1] if s > places[t][0] else 0)
    )
    m.occurrence = pyo.Constraint(
        [(t, s) for t in tasks for s in places[t][1:-1]],
        rule=lambda m, t, s: m.done[t, s - 1] <= m.done[t, s],
    )
    m.precedence = pyo.Constraint(
        [(i, j, s) for i, j, both in overlaps for s in both],
        rule=lambda m, i, j, s: m.done[j, s] <= m.done[i, s],
    )
    (_count_stations if coded.objective == "stations" else _bound_loads)(m, coded, frame)
    if start:
        for (t, s), done in m.done.items():
            done.set_value(int(start[t] <= s))
        if coded.objective == "stations":
            m.open.set_values(dict.fromkeys(frame.stations, 1))
    return m


def _load(m: Any, times: Times, frame: Frame, station: int) -> Any:
    return sum(float(times.true[t]) * m.x[t, station] for t in frame.candidates[station])


def _cycle_time(coded: Coded) -> float:
    return float((coded.capacity or 0) * coded.expected.step)


def _count_stations(m: Any, coded: Coded, frame: Frame) -> None:
    """Stations open from the front, and a task opens as many behind its own as its followers need."""
    stations, cycle_time = frame.stations, _cycle_time(coded)
    m.open = pyo.Var(stations, domain=pyo.Binary, bounds=lambda _, s: (int(s < frame.low), 1))
    m.capacity = pyo.Constraint(
        stations, rule=lambda m, s: _load(m, coded.expected, frame, s) - (cycle_time or 1) * m.open[s] <= 0
    )
    m.from_the_front = pyo.Constraint(stations[1:], rule=lambda m, s: m.open[s] <= m.open[s - 1])
    m.room_behind = pyo.Constraint(
        [(t, s) for t, s in m.x if s + frame.tails[t] > frame.low],
        rule=lambda m, t, s: m.x[t, s] <= m.open[s + frame.tails[t] - 1],
    )
    m.objective = pyo.Objective(expr=sum(m.open.values()))


def _bound_loads(m: Any, coded: Coded, frame: Frame) -> None:
    """work[s] is the work done by the end of station s, so that each `done` stands in one long row."""
    times, step, stations = coded.times, coded.times.step, frame.stations
    low, peaks = least_peaks(coded, frame.places)
    m.peak = pyo.Var(bounds=(float(low * step), float((max(low, frame.high) + len(coded.ids)) * step)))
    m.work = pyo.Var(stations, bounds=(0, float(times.total + step)))
    for variable in (m.peak, *m.work.values()):
        m.step[variable] = float(step) * times.exact

    def work_done(m: Any, s: int) -> Any:
        past = sum(time for time, places in zip(times.true, frame.places, strict=True) if places[-1] < s)
        return m.work[s] - sum(float(times.true[t]) * m.done[t, s] for t in frame.candidates[s]) == float(
            past
        )

    def room_around(m: Any, t: int) -> Any:
        """The sum of peaks[t][s] x[t, s], with its differences taken exactly, for CP-SAT's sake."""
        drops = [float((here - later) * step) for here, later in pairwise([*peaks[t], 0])]
        return sum(drop * m.done[t, s] for s, drop in zip(frame.places[t], drops, strict=True)) <= m.peak

    m.work_done = pyo.Constraint(stations, rule=work_done)
    m.largest_load = pyo.Constraint(
        stations, rule=lambda m, s: m.work[s] - (m.work[s - 1] if s else 0) <= m.peak
    )
    m.room_around = pyo.Constraint([t for t, own in enumerate(peaks) if max(own) > low], rule=room_around)
    if coded.capacity is not None:
        m.cycle_time = pyo.Constraint(
            [s for s in stations if any(coded.expected.true[t] for t in frame.candidates[s])],
            rule=lambda m, s: _load(m, coded.expected, frame, s) <= _cycle_time(coded),
        )
    vertical = coded.objective == "vertical"
    m.objective = pyo.Objective(
        expr=(coded.stations or 0) * m.peak - float(times.total) if vertical else m.peak
    )
