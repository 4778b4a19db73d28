import pytest
from live_bank.brute import every_plan, small_bank

from taktbench.heuristics.live_bank import hindsight
from taktbench.instances import check, generate_live_bank, read
from taktbench.runs import solve


def optimum(bank):
    one_per_order = {plan.sequence: plan for plan in every_plan(bank)}
    scores = (check(bank, plan).objective for plan in one_per_order.values())
    return min((score for score in scores if score is not None), default=None)


@pytest.mark.parametrize("seed", range(36))
def test_hindsight_equals_brute_force(seed):
    bank = small_bank(seed, cars=6, hard=seed % 4 == 0, extras=seed % 5 == 0)
    result, best = solve(bank, "hindsight", time_limit=600), optimum(bank)
    if best is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(best))


def test_the_example(examples):
    bank = read(examples / "live-bank.json")
    best = optimum(bank)
    assert solve(bank, "hindsight", time_limit=600).objective == best < check(bank).objective
    live = solve(bank, "auto")
    assert live.bound <= best <= live.objective


def test_annealing_keeps_holds_and_waits(monkeypatch):
    """The checker turns a held car's release, or a needless wait, into an error."""
    monkeypatch.setattr(hindsight, "_PROVABLE", 0)
    gains = []
    for seed in range(45):
        bank = small_bank(seed, cars=40)
        live = solve(bank, "search", time_limit=600)
        offline = solve(bank, "hindsight:iterations=20000", time_limit=600)
        assert offline.status in ("feasible", "optimal"), offline.reason
        assert offline.objective <= live.objective
        gains.append(offline.objective < live.objective and offline.metrics["idle_cycles"] > 0)
    assert sum(gains) >= 5


def test_iterations_make_it_repeatable():
    bank = generate_live_bank(250, (4, 4), "stop-hold")
    one, other = (solve(bank, "hindsight:iterations=100000", time_limit=600) for _ in range(2))
    assert one.solution == other.solution and one.metrics["moves"] == 100_000


def test_threads_anneal_to_the_optimum_of_the_dynamic_program(monkeypatch):
    banks = (generate_live_bank(14, (3, 3), seed=seed) for seed in range(99))
    bank = next(
        each for each in banks if solve(each, "hindsight").objective == 0 < solve(each, "search").objective
    )
    monkeypatch.setattr(hindsight, "_PROVABLE", 0)
    result = solve(bank, "hindsight", threads=2, time_limit=60)
    assert result.objective == 0 and result.metrics["moves"] > 0
