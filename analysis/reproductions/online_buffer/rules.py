"""Section 6.1: the priority rules and the lookahead."""

from collections.abc import Iterator
from itertools import pairwise

import pandas as pd

from ...published import Published, beside, published
from ...report.parts import Claim, Table, claim, never
from ...statistics import Frame
from .. import Results
from .groups import RULES, TIED
from .measures import by_base, extent, origin, saving, simulations

TABLES = {"vertical": 5, "horizontal": 6}
_TIES = {"tie_share": "cycles with a tie", "oldest_tie_share": "with the oldest car in it"}


def printed(balance: str, measure: str) -> Published:
    """One measure of Table 5 or 6: a row a class, and a column a policy."""
    paper = published(f"luebben-2022-table-{TABLES[balance]}", header=2)
    return Published(paper.source, paper.frame.xs(measure, axis=1, level=1))


def compared(results: Results) -> Frame:
    """A line's optimum is known only where it is 0, and a mean gap over those few lines would mislead."""
    runs = results.group("lines", "matching")
    return runs.assign(gap_to_optimum=runs["gap_to_optimum"].where(runs["group"] == "matching"))


def table_5(results: Results) -> Iterator[Table]:
    return _by_class(results, "vertical")


def table_6(results: Results) -> Iterator[Table]:
    return _by_class(results, "horizontal")


def _by_class(results: Results, balance: str) -> Iterator[Table]:
    every, number = simulations(results, "lines"), TABLES[balance]
    runs = every[every["balance"] == balance]
    for part, measure, value, form, remark in (
        ("a", "UW", "UW", ".2f", ""),
        ("b", "error value", "late_cycle_share", ".2%", " Ours is the share of cycles with a late part."),
    ):
        means = runs.groupby(["class", "policy"], sort=False)[value].mean().unstack()
        means.loc["Mean"] = means.mean()
        paper = printed(balance, measure)
        yield Table(
            f"table-{number}{part}",
            f"Table {number}{part}: {measure[0].upper()}{measure[1:]} on {balance} balances",
            beside(means, paper),
            f"{extent(runs)} The paper has 525. A class is a graph structure, an order strength and a "
            f"distribution of times.{remark}",
            origin(results),
            paper.source,
            {"ours": form},
        )


def error_values(results: Results) -> Table:
    runs = simulations(results, "lines")
    columns = {}
    for balance in TABLES:
        means = runs[runs["balance"] == balance].groupby("policy", sort=False)
        columns[balance, "published"] = printed(balance, "error value").frame.loc["Mean"]
        columns[balance, "ours, of cycles"] = means["late_cycle_share"].mean()
        columns[balance, "ours, of parts"] = means["late_part_share"].mean()
    return Table(
        "error-values",
        "The error value, read in two ways",
        pd.DataFrame(columns).reindex(pd.Index([*RULES, "search"], name="policy")),
        "The paper does not say whether it is a share of the cycles or of the parts.",
        origin(results),
        "Lübben, Pries and Sikora (2022), Tables 5 and 6",
        {"ours, of cycles": ".2%", "ours, of parts": ".3%"},
    )


def _tied(results: Results) -> Frame:
    runs = simulations(results, "ties")
    return runs.assign(policy=runs["policy"].replace(TIED, "Depth 2"))


def ties(results: Results) -> Table:
    runs, paper = _tied(results), published("luebben-2022-ties")
    means = runs.groupby("policy")[list(_TIES)].mean().rename(columns=_TIES)
    note = f"{extent(runs)} Horizontal balances; both are shares of all cycles."
    return Table("ties", "Ties", beside(means, paper), note, origin(results), paper.source, {"ours": ".0%"})


def claims(results: Results) -> Iterator[Claim]:
    runs, tied = simulations(results, "lines"), _tied(results)
    work = by_base(runs)
    for worse, better in pairwise([*RULES, "search"]):
        yield claim(
            f"{better} needs less utility work than {worse}.",
            "share of utility work saved",
            saving(work, better, worse),
            above=0,
            where="Tables 5, 6" if better in RULES else "",
        )
    pairs = work.reindex(columns=["FiFo", "Depth 3"])
    yield claim(
        "Depth 3 saves about 60% of FiFo's utility work on the mean line.",
        "share saved on each base",
        1 - pairs["Depth 3"] / pairs["FiFo"],
        above=0.5,
        below=0.7,
        where="section 7",
    )
    late = by_base(runs, "late_cycle_share")
    horizontal = by_base(runs[runs["balance"] == "horizontal"], "late_cycle_share")
    for text, shares, first, second in (
        ("Alternating is late less often than Min PT.", late, "Alternating", "Min PT"),
        ("Depth 3 is late less often than Depth 2.", late, "Depth 3", "Depth 2"),
        ("On horizontal balances, Min UW is late less often than Depth 2.", horizontal, "Min UW", "Depth 2"),
    ):
        measure = "share of the late cycles saved"
        yield claim(text, measure, saving(shares, first, second), above=0, where="section 6.1")
    for text, value, first, second in (
        ("Depth 2 has more ties than Min UW.", "tie_share", "Depth 2", "Min UW"),
        (
            "The oldest car is in more ties of Min UW than of Depth 2.",
            "oldest_tie_share",
            "Min UW",
            "Depth 2",
        ),
    ):
        shares = by_base(tied, value).reindex(columns=[first, second])
        measure = "difference in the share of cycles"
        yield claim(text, measure, shares[first] - shares[second], above=0, where="section 6.1")
    searched = runs[runs["policy"] == "search"]
    yield never("search is never late.", "late parts, as a share", searched["late_part_share"])
