"""Hindsight, bounds, replications, time limits and the commands."""

import json
import tracemalloc

import pytest
from online_buffer.reference import every_order, fig_4, random_line, score
from scipy import stats

from taktbench.instances import InputError, Refusal, plan, write
from taktbench.instances.online_buffer.arrivals import arrivals
from taktbench.instances.online_buffer.coding import station_loads
from taktbench.runs import export, read_result, replicate, solve


def scores(line, virtual=True):
    cars = arrivals(line).tolist()
    return [score(line, cars, order, virtual) for order in every_order(len(cars), line.buffer, line.horizon)]


@pytest.mark.parametrize("solver", ["highs", "cpsat", "pulp"])
@pytest.mark.parametrize("seed", range(4))
def test_hindsight_equals_brute_force(seed, solver):
    line = random_line(seed, cars=6, buffer=3, positions=[1, 0, 1], cycle_time=7 / 0.95, station_length=9.5)
    line = line.replace(cycles=5).for_seed(seed) if seed % 2 else line
    result = solve(line, "hindsight", solver=solver)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(min(scores(line))[0])
    assert (result.metrics["late_parts"] == 0) == any(
        late == 0 and work == pytest.approx(result.objective) for work, late in scores(line)
    )


@pytest.mark.parametrize("due_dates", ["virtual", "physical"])
@pytest.mark.parametrize("seed", range(5))
def test_hindsight_on_time_claims_nothing_about_late_orders(seed, due_dates):
    line = random_line(seed, cars=6, buffer=3, due=3 + seed % 2)
    every = scores(line, due_dates == "virtual")
    result = solve(line, "hindsight", due_dates=due_dates)
    assert result.objective == pytest.approx(min(work for work, late in every if not late))
    assert (result.metrics["late_parts"], result.metrics["on_time_proved"]) == (0, True)
    assert result.bound <= min(every)[0] + 1e-9


def test_fig_4_in_hindsight():
    work = {
        d: solve(fig_4(), "hindsight", due_dates=d).metrics["utility_work"] for d in ("physical", "virtual")
    }
    assert work == {"physical": 1, "virtual": 0}


def test_hindsight_says_when_no_order_is_on_time():
    result = solve(fig_4().replace(initial_due=[0, 0, 0, 0]), "hindsight:due_dates=virtual")
    assert (result.status, result.reason) == ("unknown", "a part is late in every order")


def test_hindsight_refuses_a_long_run_and_exports_a_short_one(tmp_path):
    with pytest.raises(Refusal, match="too large"):
        solve(random_line(1).replace(cycles=10_000), "hindsight")
    assert export(fig_4(), "hindsight", tmp_path / "fig4.lp")["variables"] > 16


def test_auto_has_the_true_gap_on_a_short_run():
    line = random_line(2, cars=7, buffer=3)
    result = solve(line)
    assert result.solution == solve(line, "search").solution
    assert result.bound == pytest.approx(min(scores(line))[0], abs=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_the_bound_is_the_load_above_the_length_of_the_lightest_cars(seed):
    line = random_line(seed, buffer=3, station_length=9).replace(cycles=5).for_seed(seed)
    above = sorted((station_loads(line, arrivals(line)) - 9).clip(0).sum(axis=1))
    bound = solve(line, "fifo").bound
    assert bound == pytest.approx(sum(above[:5]) / 5)
    assert bound <= min(scores(line))[0] + 1e-9


def test_replications_stop_at_the_first_narrow_interval():
    line = random_line(1).replace(cycles=200)
    found = replicate(line, "min-uw", min_runs=3, width=0.1)

    def interval(values):
        return stats.ttest_1samp(values, 0).confidence_interval(0.95)

    def narrow(values):
        return interval(values).high - interval(values).low < 0.1 * sum(values) / len(values)

    assert found.interval == pytest.approx(tuple(interval(found.objectives)))
    assert [narrow(found.objectives[:runs]) for runs in range(3, found.runs + 1)][-2:] == [False, True]
    assert not any(narrow(found.objectives[:runs]) for runs in range(3, found.runs))
    assert replicate(line, "min-uw", min_runs=6, width=9).runs == 6


def test_replications_as_a_parameter_are_the_same_runs():
    line = random_line(1).replace(cycles=100)
    result = solve(line, "lookahead:replications=3/5", seed=2)
    found, summary = (
        replicate(line, "lookahead", min_runs=3, max_runs=5, seed=2),
        result.metrics["replications"],
    )
    assert (summary["runs"], summary["converged"], summary["mean"]) == (5, False, pytest.approx(found.mean))
    assert result.objective == found.objectives[0] == solve(line, "lookahead", seed=2).objective
    with pytest.raises(Refusal, match="give cycles"):
        solve(fig_4(), "fifo", replications=5)
    with pytest.raises(InputError, match="at least 2 runs"):
        solve(line, "fifo:replications=5/3")


def test_threads_change_no_figure_of_the_replications():
    line = random_line(1).replace(cycles=100)
    one, two = (
        solve(line, "search:iterations=20,replications=2/7", threads=threads).metrics["replications"]
        for threads in (1, 2)
    )
    assert one["runs"] == 7
    assert [one[key] for key in ("runs", "mean", "low")] == [two[key] for key in ("runs", "mean", "low")]


def test_memory_does_not_grow_with_tasks_times_cycles():
    def peak(cycles):
        line = random_line(1, tasks=30, stations=10).replace(cycles=cycles)
        tracemalloc.start()
        assert len(plan(line, solve(line, "fifo", time_limit=100).solution)[:120]) == 120
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    solve(random_line(1), "fifo")  # compiling is slow while memory is traced
    assert peak(310_000) - peak(110_000) < 16 * 200_000


@pytest.mark.parametrize("method", ["fifo", "lookahead:variant=c"])
def test_a_long_result_is_written_in_pieces_to_the_same_json(method):
    result = solve(random_line(1).replace(cycles=70_000), method, time_limit=100)
    assert json.loads(result.to_json()) == result.to_dict()


def test_solve_save_check_and_plot(cli, tmp_path):
    line, saved, picture = tmp_path / "line.json", tmp_path / "result.json", tmp_path / "run.png"
    write(random_line(1), line)
    options = ("--cycles", 300, "--buffer", 6)
    solved = cli(
        "solve",
        line,
        "--method",
        "lookahead:variant=c",
        "--seed",
        5,
        *options,
        "--out",
        saved,
        "--plot",
        picture,
    )
    assert solved.status == 0
    assert "and 180 more rows" in solved.out
    assert picture.stat().st_size > 10_000
    assert cli("check", line, saved, *options, "--json").json["objective"] == read_result(saved).objective
    assert read_result(saved).solution.virtual is False
    assert cli("solve", line, "--method", "fifo", *options, "--out", tmp_path / "plan.csv").status == 0
    assert len((tmp_path / "plan.csv").read_text().splitlines()) == 301
