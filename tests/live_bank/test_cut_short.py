"""Ctrl-C and the time limit in the midst of a simulation."""

import pytest
from live_bank.brute import small_bank

from taktbench.heuristics.live_bank import Policy
from taktbench.instances import check, generate_live_bank
from taktbench.runs import Interrupted, solve


def interrupted(bank, method, monkeypatch, inside, calls):
    """Ctrl-C comes after the policy has changed its books, and before it has answered."""
    usual = getattr(Policy, inside)

    def broken_off(policy, *arguments):
        nonlocal calls
        answer = usual(policy, *arguments)
        if (calls := calls - 1) < 0:
            raise KeyboardInterrupt
        return answer

    with monkeypatch.context() as patch, pytest.raises(Interrupted) as caught:
        patch.setattr(Policy, inside, broken_off)
        solve(bank, method, time_limit=600)
    return caught.value.result


@pytest.mark.parametrize("method", ["rules", "search", "auto", "hindsight"])
def test_ctrl_c_keeps_the_decisions_so_far(method, monkeypatch):
    bank = generate_live_bank(160, scenario="stop-hold")
    whole = solve(bank, method.replace("hindsight", "search"), time_limit=600).solution
    result = interrupted(bank, method, monkeypatch, "_take", 110)
    assert result.solution.sequence[:110] == whole.sequence[:110] and result.solution != whole
    assert result.reason == "interrupted after 110 of 160 cars; the others left first in, first out"
    assert (result.status, result.metrics["cut_short"]) == ("feasible", True)


@pytest.mark.parametrize("inside", ["enter", "release"])
def test_the_rest_passes_the_check_wherever_ctrl_c_comes(inside, monkeypatch):
    for seed in range(24):
        result = interrupted(small_bank(seed, cars=30), "rules:depth=2", monkeypatch, inside, seed)
        assert result.status in ("feasible", "optimal"), result.reason


@pytest.mark.parametrize(
    ("method", "marked"), [("rules", True), ("search:iterations=9", True), ("search", False)]
)
def test_without_any_time_the_answer_is_the_given_order(method, marked):
    for bank in (generate_live_bank(300, scenario="hold"), small_bank(3, cars=30)):
        result = solve(bank, method, time_limit=1e-9)
        assert result.objective == check(bank).objective and "time ran out after 0" in result.reason
        assert ("cut_short" in result.metrics) == marked


@pytest.mark.parametrize("method", ["rules:depth=13", "search:iterations=1000000000"])
def test_the_time_limit_ends_a_long_decision(method):
    result = solve(generate_live_bank(2000, (20,) * 4), method, time_limit=0.05, threads=2)
    assert (result.status, result.metrics["cut_short"]) == ("feasible", True)


def test_threads_change_no_decision():
    bank = generate_live_bank(60, scenario="stop").replace(holds=[{"option": "k6", "start": 9, "length": 9}])
    one, three = (solve(bank, "search:iterations=2000", time_limit=600, threads=n) for n in (1, 3))
    assert one.solution == three.solution
