"""The shipped testbed, as the studies of the mix bank and of pull-off tables both use it."""

from collections.abc import Iterable, Sequence

import numpy as np

from ...instances import read_all
from ...runs.studies import Case
from ..published import published
from ..statistics import Frame

SIZES = (10, 15, 20, 30, 40, 50)
TABLE_4 = "boysen-zenker-2013-table-4"


def tagged_testbed() -> list[Case]:
    """Each mix bank with its `set` of cars, the numbers of `cars` and `rules`, and its `draw` of arrivals."""
    cases = []
    for bank in read_all("testbed:"):
        rules, cars, draw = map(int, bank.name.split("-")[1:])
        cases.append(Case(bank, {"set": f"CAR_{rules}_{cars}", "cars": cars, "rules": rules, "draw": draw}))
    return cases


def first_draws(cases: Iterable[Case], draws: int, cars: Sequence[int] = SIZES) -> list[Case]:
    """The first arrival orders of each set with so many cars."""
    return [case for case in cases if case.tags["draw"] in range(draws + 1) and case.tags["cars"] in cars]


def free_order(runs: Frame) -> Frame:
    """Each set's best known value without a buffer's restrictions: the LB of Boysen and Zenker (2013).

    The testbed has the published values, or less in two sets. A short search may miss them, and a reference
    that is too high would flatter every buffer.
    """
    printed = published(TABLE_4, header=2).frame["MIP", "LB"].drop("Total").astype(float)
    return np.fmin(printed, runs.groupby("set")["objective"].min().reindex(printed.index))
