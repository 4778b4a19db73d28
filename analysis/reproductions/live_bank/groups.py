"""The runs: the paper's whole grid on the plant's four lanes, and its best row and column on the others."""

from collections.abc import Iterator

from ....instances import generate_live_bank
from ....instances.live_bank.generator import PLACES, SCENARIOS
from ....instances.live_bank.types import ENTRIES
from ....runs.studies import Case, Group, grid
from ...statistics import Frame
from .. import Results, Setting

DEPTHS = (1, 2, 3, 4, 5)
LANES = (2, 4, 6, 8)
PLANT_LANES = 4


def groups(setting: Setting) -> Iterator[Group]:
    cars, draws = setting.pick((200, 5), (1000, 6), (2000, 30))

    def cases(*lanes: int) -> list[Case]:
        return [
            Case(
                generate_live_bank(cars, (PLACES // count,) * count, scenario, seed=draw),
                {"lanes": count, "scenario": scenario, "draw": draw},
            )
            for draw in range(1, draws + 1)
            for count in lanes
            for scenario in SCENARIOS
        ]

    ours = setting.pick("search:iterations=200", "search", "search")
    yield Group(
        "plant", cases(PLANT_LANES), [*grid("rules", entry=ENTRIES, depth=DEPTHS), ours], time_limit=30
    )
    cross = grid("rules", entry=ENTRIES[:-1], depth=[5]) + grid("rules", entry=["a6"], depth=DEPTHS)
    others = (count for count in LANES if count != PLANT_LANES)
    yield Group("lanes", cases(*others), [*cross, ours], time_limit=30)
    if setting.scale != "quick":
        yield Group("hindsight", cases(PLANT_LANES), ["hindsight"], time_limit=setting.pick(0, 2, 30))


def runs_of(results: Results) -> Frame:
    """The runs with their `penalty` a car, and the `entry` and `depth` of the paper's policies."""
    runs = results.frame.reindex(columns=["method", "lanes", "scenario", "draw", "seconds"])
    metrics = results.frame.reindex(columns=["metrics.penalty_per_car", "metrics.idle_cycles"]).astype(float)
    method = runs["method"].astype(str)
    return runs.assign(
        penalty=metrics["metrics.penalty_per_car"],
        idle=metrics["metrics.idle_cycles"],
        policy=method.str.replace(r":.*", "", regex=True),
        entry=method.str.extract(r"entry=(a\d)", expand=False).str.upper(),
        depth=method.str.extract(r"depth=(\d)", expand=False).astype(float),
    ).astype({"lanes": int})
