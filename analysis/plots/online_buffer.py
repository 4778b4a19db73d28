"""A run of the online buffer: where the workers are, and when and where utility work is needed."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ...instances import OnlineBuffer, Releases
from ...instances.online_buffer.releases import first_in_first_out
from ...instances.online_buffer.replay import Passage, replay
from . import BLUE, GREY, RED

_SHOWN_CYCLES = 60
_SHOWN_STATIONS = 3
_POINTS = 200


def _totals(line: OnlineBuffer, releases: Releases, span: int) -> tuple[np.ndarray, np.ndarray]:
    """Utility work by span of cycles, and by station."""
    over_time, by_station = np.zeros(-(-line.horizon // span)), np.zeros(len(line.assignment))
    for passage in replay(line, releases):
        over_time += np.bincount(passage.cycles // span, passage.utility_work.sum(axis=1), len(over_time))
        by_station += passage.utility_work.sum(axis=0)
    return over_time, by_station


def draw(line: OnlineBuffer, releases: Releases) -> Figure:
    span = -(-line.horizon // _POINTS)
    edges = np.append(np.arange(0, line.horizon, span), line.horizon)
    runs = {"given order": (GREY, *_totals(line, first_in_first_out(line), span))}
    runs["this order"] = (BLUE, *_totals(line, releases, span))
    worst = np.argsort(-runs["this order"][2], kind="stable")[:_SHOWN_STATIONS]

    figure = Figure(figsize=(10, 3.4 + 1.5 * len(worst)), layout="constrained")
    grid = figure.add_gridspec(len(worst) + 1, 2, height_ratios=[*[1] * len(worst), 1.8], width_ratios=[3, 2])
    mean = runs["this order"][2].sum() / line.horizon
    figure.suptitle(f"{line.name}: {mean:.4g} utility work a cycle", x=0.01, ha="left")
    beginning = next(replay(line, releases))
    for row, station in enumerate(worst.tolist()):
        axes = figure.add_subplot(grid[row, :])
        _draw_worker(axes, line, beginning, station)
        if row == 0:
            axes.legend(ncols=4, loc="lower right", bbox_to_anchor=(1, 0.97), borderpad=0)
        if row == len(worst) - 1:
            axes.set_xlabel(
                "cycle"
                if line.horizon <= _SHOWN_CYCLES
                else f"cycle (the first {_SHOWN_CYCLES} of {line.horizon:,})"
            )

    time, stations = figure.add_subplot(grid[-1, 0]), figure.add_subplot(grid[-1, 1])
    numbers = np.arange(1, len(line.assignment) + 1)
    for shift, (label, (colour, over_time, by_station)) in zip((-0.2, 0.2), runs.items(), strict=True):
        time.stairs(over_time / np.diff(edges), edges - 0.5, baseline=None, color=colour, label=label)
        stations.bar(numbers + shift, by_station / line.horizon, 0.4, color=colour, label=label)
    title = "Utility work over time" + (f", means of {span:,} cycles" if span > 1 else "")
    time.set(title=title, xlabel="cycle", ylabel="utility work a cycle")
    stations.set(title="By station", xlabel="station", xlim=(0.3, len(numbers) + 0.7))
    stations.legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 0.98), borderpad=0, columnspacing=1)
    for axes in (time, stations):
        axes.set_ylim(bottom=0)
        axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
    return figure


def _draw_worker(axes: Axes, line: OnlineBuffer, passage: Passage, station: int) -> None:
    """A bar a car, from where the worker starts to where the worker stops; utility work lies beyond."""
    cycles = passage.cycles[:_SHOWN_CYCLES]
    starts, ends, helped = (
        table[:_SHOWN_CYCLES, station] for table in (passage.starts, passage.ends, passage.utility_work)
    )
    axes.bar(cycles, ends - starts, 0.7, bottom=starts, color=BLUE, label="worker")
    axes.bar(cycles, helped, 0.7, bottom=ends, color=RED, label="utility work")
    axes.axhline(line.lengths[station], color="black", linewidth=0.8, label="station's end")
    axes.axhline(line.cycle_time, color=GREY, linewidth=0.8, linestyle="--", label="cycle time")
    top = 1.08 * max(line.lengths[station], line.cycle_time, float(np.max(ends + helped)))
    axes.set(title=f"Station {station + 1}", ylabel="position", ylim=(0, top), xlim=(-0.6, len(cycles) - 0.4))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
