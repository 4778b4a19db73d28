"""What a report is made of."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from ..statistics import Frame, Interval, mean_interval

Origin = Literal["paper", "rebuilt", "ours", "public"]
Finding = Literal["holds", "fails", "too little data"]

ORIGINS: dict[Origin, str] = {
    "paper": "The instances are the paper's own.",
    "rebuilt": "The instances are rebuilt on the paper's base.",
    "ours": "The instances are our own.",
    "public": "The instances are a public set's.",
}
FEWEST = 5
"""The samples that a verdict needs. Fewer may agree by chance, and then their interval has no width."""


@dataclass(frozen=True)
class Table:
    name: str
    """For its files, as `table-4`."""
    title: str
    frame: Frame
    """Its index heads the rows, unless it is an unnamed count. Its columns may have several levels."""
    note: str = ""
    instances: Origin | None = None
    source: str = ""
    """Of the published figures in it."""
    formats: Mapping[Any, str] = field(default_factory=dict)
    """Such as `.1f` or `.1%`, by column or by any level of its name."""


@dataclass(frozen=True)
class Figure:
    name: str
    title: str
    figure: Any
    """A matplotlib figure."""
    note: str = ""
    instances: Origin | None = None
    data: Frame = None
    """What is drawn, to be saved as CSV."""


@dataclass(frozen=True)
class Claim:
    text: str
    verdict: Finding
    measure: str
    """What the interval is of."""
    interval: Interval
    criterion: str
    where: str = ""
    """The place in the paper; empty for a claim of our own."""


Part = Table | Figure | Claim


def claim(
    text: str,
    measure: str,
    values: Any,
    *,
    above: float | None = None,
    below: float | None = None,
    where: str = "",
) -> Claim:
    """The claim that the mean of independent `values` lies above one threshold, below one, or between two.

    It holds if the whole 95% interval does, and fails if none of it does. Otherwise there is too little data:
    that two methods do not differ is thus a claim with a margin, and is never shown by a want of evidence.
    """
    if above is None and below is None:
        raise ValueError("a claim needs `above`, `below` or both")
    interval = mean_interval(values)
    floor, ceiling = -float("inf") if above is None else above, float("inf") if below is None else below
    verdict: Finding = "too little data"
    if interval.n >= FEWEST and floor < interval.low and interval.high < ceiling:
        verdict = "holds"
    elif interval.n >= FEWEST and (interval.high <= floor or interval.low >= ceiling):
        verdict = "fails"
    sides = [f"{word} {limit:g}" for word, limit in (("above", above), ("below", below)) if limit is not None]
    return Claim(text, verdict, measure, interval, " and ".join(sides), where)


def never(text: str, measure: str, counts: Any, *, where: str = "") -> Claim:
    """The claim that every count is 0. One exception refutes it, whatever the interval."""
    found = claim(text, measure, counts, below=0.5, where=where)
    return replace(found, verdict="fails" if found.interval.mean > 0 else found.verdict, criterion="always 0")
