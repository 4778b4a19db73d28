"""The policies, against full enumeration and against what they promise."""

import random
from _thread import interrupt_main
from threading import Timer

import pytest
from online_buffer.reference import Floor, every_order, fig_4, random_line, score

from taktbench.instances import InputError, check
from taktbench.instances.online_buffer.arrivals import ArrivalStream, arrivals
from taktbench.runs import online_policy, solve

RULES = ["fifo", "min-pt", "specific-pt", "alternating", "min-uw"]
NEVER_LATE = [
    "lookahead:variant=b",
    "lookahead:variant=c",
    "lookahead:depth=1,variant=b",
    "search:iterations=40",
]
POLICIES = [*RULES, "lookahead", *NEVER_LATE, "auto"]


def rule_score(rule, floor, car):
    loads = floor.loads(car)
    return {
        "fifo": car,
        "min-pt": sum(loads),
        "specific-pt": sum(load for load, at in zip(loads, floor.positions, strict=True) if at > 0),
        "alternating": sum(loads) if floor.now % 2 else -sum(loads),
        "min-uw": floor.copy().build(car)[0],
    }[rule]


def follow(line, result, ranked, virtual=True):
    """Holds each release to the least of `ranked(floor)`: scores with first cars. Returns the tie shares."""
    floor, ties, oldest = Floor(line, line.arrivals, virtual), 0, 0
    for car in result.solution.sequence:
        floor.fill()
        choices = sorted(ranked(floor))
        assert car == choices[0][1]
        tied = len(choices) > 1 and choices[0][0] == choices[1][0]
        ties, oldest = ties + tied, oldest + (tied and car == floor.stored[0])
        floor.build(car)
    return ties / line.horizon, oldest / line.horizon


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rule", RULES)
def test_a_rule_follows_table_2(rule, seed):
    line = random_line(seed, cars=50)
    result = solve(line, rule)
    shares = follow(
        line,
        result,
        lambda f: [((f.copy().build(car)[2], rule_score(rule, f, car)), car) for car in f.stored],
    )
    assert shares == (result.metrics["tie_share"], result.metrics["oldest_tie_share"])


@pytest.mark.parametrize("variant", "abc")
@pytest.mark.parametrize(
    ("seed", "depth", "buffer"), [(0, 1, 5), (1, 2, 5), (2, 3, 5), (3, 3, 4), (4, 9, 4), (5, 2, 4)]
)
def test_the_pruned_lookahead_chooses_as_full_enumeration(variant, seed, depth, buffer):
    wide = {"tasks": 40, "stations": 18} if seed == 5 else {}  # two words of parts, two vectors of stations
    line = random_line(seed, cars=24, buffer=buffer, **wide)

    def ranked(floor):
        return [
            ((penalties, work), cars[0])
            for cars, penalties, work, on_time, after in floor.sequences(depth)
            if variant == "a" or (on_time and after.can_finish())
        ]

    pruned = solve(line, "lookahead", depth=depth, variant=variant)
    counted = solve(line, "lookahead", depth=depth, variant=variant, ties=True)
    shares = follow(line, pruned, ranked, virtual=variant != "c")
    assert counted.solution == pruned.solution
    assert shares == (counted.metrics["tie_share"], counted.metrics["oldest_tie_share"])


@pytest.mark.parametrize(
    ("buffer", "depth", "fields"),
    [
        (18, 2, {"due": 19}),  # two vectors of slots
        (4, 3, {"due": 2}),  # parts that are late already
        (
            5,
            4,
            {"due": 4, "tasks": 45, "initial_due": [1, 0, 2, 2, 3]},
        ),  # more demands than there is room for
        (5, 5, {"stations": 1, "station_length": 1, "cycle_time": 1}),  # floors that overflow a key
    ],
)
def test_keys_and_demands_lose_no_sequence(buffer, depth, fields):
    line = random_line(buffer, cars=buffer + 6, buffer=buffer, **fields)

    def ranked(floor):
        return [((penalties, work), cars[0]) for cars, penalties, work, *_ in floor.sequences(depth)]

    pruned, counted = (solve(line, "lookahead", depth=depth, ties=ties) for ties in (False, True))
    assert follow(line, pruned, ranked) == (counted.metrics["tie_share"], counted.metrics["oldest_tie_share"])


def test_a_single_tick_decides_although_keys_are_coarser():
    """Times near 2**24 leave no spare low bits."""
    for seed in range(6):
        line, draw = random_line(seed, cars=10, buffer=5), random.Random(seed)
        tasks = [
            {
                "id": task.id,
                "options": [{"time": 2**24 + draw.randint(0, 9), "share": o.share} for o in task.options],
            }
            for task in line.tasks
        ]
        line = line.replace(tasks=tasks, cycle_time=2**25 + 8, station_length=2**25 + 11)
        follow(line, solve(line, "lookahead"), lambda f: [(s[1:3], s[0][0]) for s in f.sequences(3)])


def test_ties_are_exact_where_the_cycle_time_is_a_fraction():
    """With a cycle time of 8 / 0.95, rounding must not break a tie that whole numbers would keep."""
    line = random_line(3, cars=300, cycle_time=8 / 0.95, station_length=1.2 * 8 / 0.95)
    tasks = [
        {"id": task.id, "options": [{"time": 95 * o.time, "share": o.share} for o in task.options]}
        for task in line.tasks
    ]
    whole = line.replace(tasks=tasks, cycle_time=800, station_length=960)
    assert solve(line, "lookahead").solution == solve(whole, "lookahead").solution


@pytest.mark.parametrize(
    ("method", "work"),
    [
        ("lookahead:depth=4,variant=c", 1),
        ("lookahead:depth=4,variant=b", 0),
        ("lookahead:depth=4", 0),
        ("search", 0),
    ],
)
def test_fig_4(method, work):
    metrics = solve(fig_4(), method).metrics
    assert (metrics["utility_work"], metrics["late_parts"]) == (work, 0)


@pytest.mark.parametrize("method", POLICIES)
def test_no_decision_depends_on_cars_yet_to_arrive(method):
    line, others = random_line(7, cars=40), list(random_line(7, cars=80).arrivals[40:])
    whole = solve(line, method).solution.sequence
    for known in (4, 11, 25):
        changed = solve(line.replace(arrivals=[*line.arrivals[:known], *others[: 30 - known // 2]]), method)
        decided = known - line.buffer + 1
        assert changed.solution.sequence[:decided] == whole[:decided]
        assert changed.solution.sequence != whole


@pytest.mark.parametrize("method", NEVER_LATE)
def test_b_c_and_search_are_never_late(method):
    late_in_a = 0
    for seed, buffer in enumerate([1, 2, 5, 8, 10, 14, *[70] * method.startswith("search")]):
        line = random_line(seed, tasks=40, stations=7, buffer=buffer).replace(
            cycles=400 if buffer < 50 else 90
        )
        assert solve(line, method, seed=seed).metrics["late_parts"] == 0
        late_in_a += solve(line, "lookahead:depth=1", seed=seed).metrics["late_parts"]
    assert late_in_a > 0


@pytest.mark.parametrize("method", NEVER_LATE)
def test_a_tight_start_is_met_wherever_it_can_be(method):
    kinds = set()
    for seed in range(40):
        dates = [random.Random(seed + 100 * car).randint(0, 4) for car in range(5)]
        line = random_line(seed, cars=5, tasks=3, buffer=5, initial_due=dates)
        virtual = "variant=c" not in method
        possible = any(score(line, line.arrivals, order, virtual)[1] == 0 for order in every_order(5, 5, 5))
        assert (solve(line, method).metrics["late_parts"] == 0) == possible
        kinds.add(possible)
    assert kinds == {True, False}


@pytest.mark.parametrize("method", POLICIES)
def test_a_run_goes_on_where_lateness_cannot_be_avoided(method):
    result = solve(random_line(2, due=2), method)
    assert result.status == "feasible"
    assert result.metrics["late_parts"] > 0


@pytest.mark.parametrize("drawn", [False, True])
@pytest.mark.parametrize("method", POLICIES)
def test_feeding_one_car_at_a_time_gives_the_simulators_decisions(method, drawn, monkeypatch):
    monkeypatch.setattr(ArrivalStream, "stretch", 17)
    line = random_line(5, cars=60, positions=[1, 0, 2], initial_due=[2, 1, 3, 3])
    line = line.replace(cycles=60) if drawn else line
    result, policy = solve(line, method, seed=4), online_policy(line, method, seed=4)
    waiting, releases = arrivals(line.for_seed(4)).tolist(), []
    for _ in range(60):
        while waiting and len(policy.stored) < line.buffer:
            policy.enter(waiting.pop(0))
        releases.append(policy.release())
    assert [release.car for release in releases] == result.solution.sequence
    assert sum(release.utility_work for release in releases) / 60 == pytest.approx(result.objective)
    assert sum(release.late for release in releases) / 60 == result.metrics["late_cycle_share"]


@pytest.mark.parametrize("method", ["min-uw", *NEVER_LATE])
def test_a_plant_may_feed_at_any_pace(method):
    line, draw = random_line(1, cars=200, buffer=6), random.Random(1)
    policy, waiting, released = online_policy(line, method), list(line.arrivals), []
    while waiting or policy.stored:
        if waiting and len(policy.stored) < 6 and (not policy.stored or draw.random() < 0.6):
            policy.enter(dict(zip("012345", waiting.pop(0), strict=True)))
        else:
            released.append(policy.release())
    assert sorted(release.car for release in released) == list(range(200))
    assert method == "min-uw" or not any(release.late for release in released)


@pytest.mark.parametrize("method", ["lookahead:depth=70,variant=b", "search:iterations=1000000000000"])
def test_ctrl_c_ends_a_decision_and_the_cars_stay_stored(method):
    line = random_line(1, cars=70, tasks=40, stations=7, buffer=70)
    policy = online_policy(line, method)
    for car in line.arrivals:
        policy.enter(car)
    with pytest.raises(KeyboardInterrupt):
        Timer(0.1, interrupt_main).start()
        policy.release()
    assert (policy.cycle, policy.stored) == (0, tuple(range(70)))


@pytest.mark.parametrize(("variant", "first"), [("a", 0), ("b", 1), ("c", 1)])
def test_b_and_c_clear_a_part_that_is_late_already(variant, first):
    policy = online_policy(fig_4(), "lookahead", depth=1, variant=variant)
    policy.enter([0, 0], due=9)
    policy.enter([1, 1], due=-1)
    assert policy.release().car == first


def test_a_plant_may_correct_the_workers_positions():
    def first(position):
        policy = online_policy(fig_4(), "min-uw")
        policy.positions = [position]
        for car in fig_4().arrivals:
            policy.enter(car, due=9)
        return policy.release().car

    assert [first(position) for position in (0, 1, 2, 5)] == [0, 1, 2, 3]


def test_a_policy_refuses_what_cannot_be_and_carries_on():
    policy = online_policy(fig_4().replace(buffer=1, initial_due=[]), "search")
    for ask in (policy.release, policy.matching):
        with pytest.raises(InputError, match="buffer is empty"):
            ask()
    for car, message in [
        ([0], "1 options"),
        ([0, 2], "0 to 1"),
        ({"1": 0}, "tasks: 2"),
        ({"3": 0}, "no task"),
    ]:
        with pytest.raises(InputError, match=message):
            policy.enter(car)
    assert policy.enter([1, 1]) == 0
    with pytest.raises(InputError, match="places are taken"):
        policy.enter([0, 0])
    assert policy.release() == (0, 1, False)
    with pytest.raises(InputError, match="one car at a time"):
        online_policy(fig_4(), "hindsight")


def test_search_beats_the_lookahead_which_beats_the_given_order():
    line = random_line(1, tasks=30, stations=10, buffer=10, due=20).replace(cycles=1500)
    ours, theirs = (solve(line, method).objective for method in ("search:iterations=200", "lookahead"))
    assert ours < theirs < check(line).objective
