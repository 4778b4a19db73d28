import math

import numpy as np
import pytest
from leveling.cases import of_work, optimum, small

from taktbench.heuristics.leveling import exact
from taktbench.heuristics.leveling import search as searching
from taktbench.heuristics.leveling.beam import Beam
from taktbench.heuristics.leveling.bound import pair_bound, triple_bound
from taktbench.heuristics.leveling.segment import Restriction, segment_of
from taktbench.heuristics.leveling.table import shortest_path
from taktbench.instances import Refusal, generate_leveling, read
from taktbench.instances.leveling.coding import encode
from taktbench.instances.leveling.restrictions import batch_fault
from taktbench.instances.run import Run
from taktbench.runs import solve

SOLVERS = ["cpsat", *(f"{m}:solver={s}" for m in ("paper-mip", "mip") for s in ("highs", "cpsat", "pulp"))]


def whole(instance):
    coded, count = encode(instance), len(instance.orders)
    return coded, segment_of(coded, Restriction.none(count), np.arange(count))


@pytest.mark.parametrize("method", [*SOLVERS, "dp", "auto"])
def test_every_exact_method_proves_the_papers_optimum(examples, method):
    result = solve(read(examples / "leveling.json"), method, time_limit=60)
    assert (result.status, result.objective, result.bound) == ("optimal", 18.78, 18.78)


@pytest.mark.parametrize("method", [*SOLVERS, "dp", "auto"])
def test_exact_methods_equal_enumeration(method):
    for instance in [of_work([[2.5]]), of_work([[0, 1]] * 3), *(small(seed, 6) for seed in range(12))]:
        result = solve(instance, method, time_limit=60)
        assert result.status == "optimal", result.reason
        assert result.objective == pytest.approx(optimum(instance), abs=1e-9)


def test_times_that_cannot_be_scaled_are_refused_by_cpsat_alone():
    instance = of_work([[math.pi, 1], [math.e, 2], [1, math.sqrt(2)], [0, 3]])
    assert solve(instance, "mip").objective == pytest.approx(solve(instance, "dp").objective)
    with pytest.raises(Refusal, match="whole numbers"):
        solve(instance, "cpsat")


@pytest.mark.parametrize("seed", range(60))
def test_table_layers_and_bounds_against_enumeration(seed):
    instance = small(seed)
    best, (coded, segment) = optimum(instance), whole(instance)
    assert coded.cost(segment.sequence(shortest_path(segment, Run()))) == pytest.approx(best, abs=1e-9)
    assert max(pair_bound(coded.excess), triple_bound(segment, Run(), rounds=60)) <= best + 1e-9
    beam = Beam(segment)
    beam.keys[:] = 0  # a proof may not rest on hash keys
    for ceiling in (math.inf, best * 1.3 + 1e-6, best + 1e-6):
        found = beam.search(64, beam.squares / 2, Run(), ceiling)
        assert found.complete
        assert found.bound <= best + 1e-9
        assert coded.cost(segment.sequence(found.kinds)) == pytest.approx(best, abs=1e-9)


@pytest.mark.parametrize("seed", range(40))
def test_restricted_searches_equal_enumeration(seed):
    instance, size = small(seed, 6), 2 + seed % 3
    allowed = {
        "batch": lambda sequence: not batch_fault([instance.orders[i] for i in sequence], size),
        "buffer": lambda sequence: all(order < position + size for position, order in enumerate(sequence)),
    }
    for kind, keeps in allowed.items():
        best, free = optimum(instance, keeps), optimum(instance)
        for method in ("dp", "search", "auto"):
            result = solve(instance, f"{method}:{kind}={size}")
            assert result.objective == pytest.approx(best, abs=1e-9)
            assert result.metrics["optimal_under_restriction"]
            assert (result.bound or 0) <= free + 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_dp_proves_by_layers_where_the_table_does_not_fit(monkeypatch, seed):
    monkeypatch.setattr(exact, "_SETS_A_SECOND", 0)
    instance = generate_leveling(17 + seed, 10, seed=seed)
    coded, segment = whole(instance)
    result = solve(instance, "dp", time_limit=60)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(coded.cost(segment.sequence(shortest_path(segment, Run()))))


def test_dp_keeps_its_incumbent_and_bound_when_memory_runs_out():
    instance = generate_leveling(100)
    result = solve(instance, "dp", memory_mb=5, time_limit=60)
    assert (result.status, result.reason) == ("feasible", "the memory budget of 5 MB ran out")
    assert 1.3 * pair_bound(encode(instance).excess) < result.bound < result.objective


@pytest.mark.parametrize(
    ("given", "rule"), [("", "aos"), (",batch=5", "abs"), (",buffer=20", "aos:buffer=20")]
)
@pytest.mark.parametrize("in_parts", [False, True])
def test_search_is_repeatable_and_beats_the_papers_rule(monkeypatch, given, rule, in_parts):
    if in_parts:
        monkeypatch.setattr(searching, "_WHOLE_ORDERS", 10)
    instance = generate_leveling(100)
    first, again = (solve(instance, f"search:iterations=3{given}", threads=2, time_limit=60) for _ in "12")
    assert first.solution == again.solution
    assert first.objective < 0.85 * solve(instance, rule).objective


def test_a_table_of_kinds_that_would_outlast_the_limit_is_not_built(monkeypatch):
    monkeypatch.setattr(searching, "_MOST_PRODUCTS", 40**2 * 30)
    built = []
    monkeypatch.setattr(searching, "Beam", lambda segment: built.append(len(segment.demand)) or Beam(segment))
    instance = generate_leveling(100)
    assert solve(instance, "search:iterations=2").objective < solve(instance, "aos").objective
    assert 0 < max(built) <= 40


@pytest.mark.parametrize("spec", ["search", "auto", "dp", "search:batch=5", "auto:buffer=9"])
def test_there_is_a_sequence_even_without_time(spec):
    assert solve(generate_leveling(200), spec, time_limit=1e-6).status == "feasible"


@pytest.mark.parametrize("models", [None, 10])
def test_a_wide_beam_stays_full_although_it_samples_its_cutoff(models):
    coded, segment = whole(generate_leveling(60, models=models))
    beam = Beam(segment)
    narrow, wide = (beam.search(width, beam.squares / 2, Run(60)) for width in (20, 2000))
    assert wide.sets > 0.7 * 2000 * 60
    assert coded.cost(segment.sequence(wide.kinds)) <= coded.cost(segment.sequence(narrow.kinds))
