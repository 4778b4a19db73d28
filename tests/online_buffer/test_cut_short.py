"""Ctrl-C and the time limit in the midst of a simulation."""

import json

import pytest
from online_buffer.reference import random_line, score

from taktbench.heuristics.online_buffer import Policy
from taktbench.instances.online_buffer.arrivals import ArrivalStream, arrivals
from taktbench.runs import Interrupted, replicate, solve
from taktbench.runs.studies import Group, Study, run_study


def end_after(monkeypatch, calls, ending):
    """Lets a simulation go on for so many stretches of 17 cycles."""

    def pace(policy, run, cycles_left):
        nonlocal calls
        if (calls := calls - 1) < 0:
            ending(run)
        return cycles_left

    monkeypatch.setattr(ArrivalStream, "stretch", 17)
    monkeypatch.setattr(Policy, "pace", pace)


def ctrl_c(run):
    raise KeyboardInterrupt


def interrupted(line, method):
    with pytest.raises(Interrupted) as caught:
        solve(line, method)
    return caught.value.result


@pytest.mark.parametrize("drawn", [False, True])
@pytest.mark.parametrize("method", ["min-uw", "lookahead:variant=c"])
def test_ctrl_c_keeps_the_decisions_and_releases_the_rest_in_order(method, drawn, monkeypatch):
    line = random_line(1, cars=60, due=9)
    line = line.replace(cycles=60).for_seed(1) if drawn else line
    decided = list(solve(line, method).solution.sequence[:34])
    end_after(monkeypatch, 2, ctrl_c)
    result = interrupted(line, method)
    expected = decided + sorted(set(range(line.car_count)) - set(decided))[:26]
    assert (result.status, result.solution.sequence) == ("feasible", expected)
    assert result.objective == pytest.approx(score(line, arrivals(line).tolist(), expected)[0])
    assert result.reason == "interrupted after 34 of 60 cycles; the other cars left first in, first out"
    assert result.metrics["cut_short"]


def test_ctrl_c_in_a_later_replication_keeps_the_first(monkeypatch):
    line = random_line(1).replace(cycles=30)
    whole = solve(line, "min-uw")
    end_after(monkeypatch, 3, ctrl_c)
    result = interrupted(line, "min-uw:replications=5")
    assert result.solution == whole.solution and "cut_short" not in result.metrics


@pytest.mark.parametrize("method", ["lookahead:depth=25", "search:iterations=1000000000"])
def test_the_time_limit_ends_a_long_decision(method):
    line = random_line(1, tasks=40, stations=10, buffer=25, due=50).replace(cycles=5000)
    result = solve(line, method, time_limit=0.05)
    assert (result.status, result.metrics["cut_short"]) == ("feasible", True)
    assert f"after {result.metrics['cycles_simulated']:,} of 5,000 cycles; the other" in result.reason


@pytest.mark.parametrize("variant", "bc")
def test_a_rest_that_would_take_long_to_check_is_left_out(variant):
    line = random_line(1, tasks=40, stations=7, buffer=1000, due=1000)
    line = line.replace(cycles=50_000_000, initial_due=list(range(999, -1, -1)))
    result = solve(line, "lookahead", variant=variant, time_limit=0.1)
    assert (result.status, result.solution) == ("unknown", None)
    assert "the rest is too long to check" in result.reason


def test_no_study_and_no_mean_counts_a_run_that_was_cut_short(tmp_path):
    line = random_line(1).replace(cycles=50)
    with pytest.raises(RuntimeError, match="first in, first out"):
        replicate(line, "min-uw", time_limit=1e-9)
    run_study(Study("short", [Group("short", [line], ["min-uw"], time_limit=1e-9)]), tmp_path, jobs=1)
    stored = json.loads((tmp_path / "results.jsonl").read_text())
    assert (stored["status"], stored["objective"]) == ("unknown", None)
    assert "after 0 of 50 cycles" in stored["reason"]
