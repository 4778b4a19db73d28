"""Variant b's search from the first cycle, with its counts by task, its dominance rule and its prices."""

import random

import numpy as np
import pytest
from online_buffer.reference import Floor, random_line

from taktbench.heuristics.online_buffer import LookaheadPolicy, completion
from taktbench.instances import check
from taktbench.runs import solve


def full_buffer(seed, cars, tasks, virtual=True):
    """The parts fall due in a few heaps, and the cars stand in a shuffled order."""
    draw = random.Random(seed)
    ends = [*draw.sample(range(cars - 1), draw.randint(1, 3)), cars - 1]
    dates = [min(end for end in ends if end >= car) + (draw.random() < 0.25) for car in range(cars)]
    line = random_line(seed, cars=cars, buffer=cars, tasks=tasks, initial_due=dates)
    policy = LookaheadPolicy(line, variant="b" if virtual else "c")
    for car in line.arrivals:
        policy.enter(car)
    return line, policy, draw.sample(range(cars), cars)


def completed(policy, order):
    """An order without a late part that starts with the same car, or None."""
    state = policy._completion._replace(order=np.array(order), backward_turn=1)
    found = completion._by_turns(policy._stock, state, 1, len(order), 0, np.zeros(1, np.uint8))
    assert state.order[0] == order[0] and sorted(state.order) == sorted(order)
    return state.order.tolist() if found else None


@pytest.mark.parametrize("virtual", [True, False])
def test_against_all_permutations(virtual):
    answers = []
    for seed in range(120):
        line, policy, order = full_buffer(seed, 6, 3 + seed % 5, virtual)
        floor = Floor(line, line.arrivals, virtual)
        floor.fill()
        floor.build(order[0])
        found = completed(policy, order)
        assert (found is not None) == floor.can_finish()
        assert found is None or not any(floor.build(car)[1] for car in found[1:])
        answers.append(found is None)
    assert 15 < sum(answers) < 105


def test_against_the_search_from_the_last_cycle_on_larger_buffers():
    answers = []
    for seed in range(120):
        _, policy, order = full_buffer(seed, 13, [8, 14, 40][seed % 3])
        state = policy.matching()
        first = [product for product in state.products if product.id == str(order[0])]
        forced = state.replace(
            products=[
                {"id": each.id, "needs": [*each.needs, *["first"] * (each in first)]}
                for each in state.products
            ],
            parts=[*state.parts, {"type": "first", "due": 0}],
        )
        found = completed(policy, order)
        assert (found is None) == (solve(forced, "enumerate").status == "infeasible")
        assert found is None or check(forced, {"sequence": list(map(str, found))}).feasible
        answers.append(found is None)
    assert 15 < sum(answers) < 105


@pytest.mark.parametrize("due", [110, 140])
def test_variant_b_gets_past_the_date_of_the_first_seventy_cars(due):
    line = random_line(1, tasks=40, stations=7, buffer=70, due=due).replace(cycles=200)
    result = solve(line, "lookahead:variant=b", time_limit=60)
    assert "cut_short" not in result.metrics and result.metrics["late_parts"] == 0
