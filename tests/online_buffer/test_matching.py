"""The matching problem: the search, the MIPs, CP-SAT and brute force."""

import random
from functools import cache
from itertools import permutations

import pytest
from online_buffer.reference import random_line

from taktbench.instances import InputError, Matching, Refusal, check, read
from taktbench.runs import online_policy, solve
from taktbench.runs.methods import matching as matching_methods

SOLVERS = [
    "cpsat",
    *(f"{model}:solver={solver}" for model in ("paper-mip", "mip") for solver in ("highs", "cpsat", "pulp")),
]


def brute_force(instance):
    return any(check(instance, {"sequence": order}).feasible for order in permutations(instance.ids))


def states(seed, buffer, method="min-pt", cars=40, tasks=6):
    """The buffer in each cycle of a simulation with tight due dates."""
    line = random_line(seed, cars=cars, buffer=buffer, tasks=tasks)
    policy = online_policy(line, method)
    for car in line.arrivals:
        policy.enter(car)
        if len(policy.stored) == buffer:
            yield policy.matching()
            policy.release()


@cache
def simulated():
    """States by verdict, without those that a part's being late already decides."""
    found = {"as it is": [], "reordered": [], "infeasible": []}
    for state in (state for seed in range(8) for state in states(seed, 5)):
        if min(part.due for part in state.parts) >= 0:
            kind = (
                "as it is" if check(state).feasible else "reordered" if brute_force(state) else "infeasible"
            )
            found[kind].append(state)
    return found


@pytest.mark.parametrize("method", ["auto", "search", "enumerate", *SOLVERS])
def test_the_example(examples, method):
    instance = read(examples / "matching.json")
    result = solve(instance, method)
    assert (result.status, result.objective) == ("optimal", 0)
    assert solve(instance.replace(order="given"), method).status == "infeasible"


@pytest.mark.parametrize("method", ["enumerate", *SOLVERS])
@pytest.mark.parametrize("kind", ["as it is", "reordered", "infeasible"])
def test_every_method_agrees_with_brute_force_on_simulated_states(method, kind):
    assert len(simulated()[kind]) >= 4
    for state in simulated()[kind][: None if method == "enumerate" else 4]:
        assert solve(state, method).status == ("infeasible" if kind == "infeasible" else "optimal")
        given = solve(state.replace(order="given"), method)
        assert given.status == ("optimal" if kind == "as it is" else "infeasible")


def test_the_search_agrees_with_the_mip_on_larger_buffers():
    verdicts = []
    for state in [state for seed in (1, 2) for state in states(seed, 12, cars=21, tasks=40)]:
        verdicts.append(solve(state, "enumerate").status)
        assert solve(state, "mip").status == verdicts[-1]
    assert set(verdicts) == {"optimal", "infeasible"}


def test_variant_b_leaves_only_states_that_the_mip_can_match():
    found = list(states(3, 6, "lookahead:depth=2,variant=b"))
    assert not all(check(state).feasible for state in found)
    assert {solve(state, "mip").status for state in found} == {"optimal"}


def test_the_search_agrees_with_brute_force_where_parts_share_a_date():
    verdicts = []
    for seed in range(150):
        draw = random.Random(seed)
        needs = [draw.sample("ABCDE", draw.randint(0, 3)) for _ in range(5)]
        instance = Matching(
            products=[{"id": str(index), "needs": each} for index, each in enumerate(needs)],
            parts=[{"type": kind, "due": draw.randint(0, 5)} for each in needs for kind in each],
        )
        verdicts.append(solve(instance, "enumerate").status)
        assert verdicts[-1] == ("optimal" if brute_force(instance) else "infeasible")
    assert min(map(verdicts.count, ("optimal", "infeasible"))) > 20


@pytest.mark.parametrize("method", ["enumerate", "cpsat", "mip", "mip:lean=false", "paper-mip"])
def test_a_part_that_is_late_already_and_products_without_parts(method):
    products = [{"id": "a", "needs": ["A"]}, {"id": "b"}]
    assert solve(Matching(products=products, parts=[{"type": "A", "due": -3}]), method).status == "infeasible"
    assert solve(Matching(products=products[1:], parts=[]), method).status == "optimal"


def test_the_search_heeds_its_limit_on_a_descent_that_never_turns_back():
    products = [{"id": name, "needs": [name]} for name in "abcdef"]
    instance = Matching(products=products, parts=[{"type": n, "due": due} for due, n in enumerate("fedcba")])
    assert solve(instance, "enumerate").solution.sequence == tuple("fedcba")
    assert solve(instance, "enumerate", time_limit=1e-9).status == "unknown"


def test_parts_must_be_those_needed(examples):
    instance = read(examples / "matching.json")
    assert "need 2 of part 'B', but there are 1" in solve(instance.replace(parts=instance.parts[1:])).reason
    with pytest.raises(InputError, match="listed 2 times"):
        instance.replace(products=[{"id": "x", "needs": ["A", "A"]}])


def test_auto_goes_on_alone_where_cpsat_refuses(examples, monkeypatch):
    def refuse(*_):
        raise Refusal("too large")

    turns = [lambda instance, run: run.outcome(), matching_methods.enumerate_orders]
    monkeypatch.setattr(matching_methods, "isolated", refuse)
    monkeypatch.setattr(matching_methods, "enumerate_orders", lambda *given: turns.pop(0)(*given))
    assert solve(read(examples / "matching.json"), "auto").status == "optimal"
