"""Proofs and bounds for the best sequence that a search holds."""

import math

from .bound import pair_bound, triple_bound
from .search import Search
from .table import shortest_path, table_size

_SETS_A_SECOND = 10**7
"""A cautious guess at how fast the full table fills."""


def report_bound(search: Search, share: float) -> None:
    """Spends up to a share of the time left. The bound ignores any restriction, so it holds under it too."""
    run = search.run
    run.report(bound=min(search.cost, pair_bound(search.coded.excess) * (1 - 1e-9)))
    if not search.finished and search.whole:
        run.report(bound=min(search.cost, triple_bound(search.whole, run.part(share))))


def prove_by_table(search: Search) -> None:
    """Fills the table of all sets, if memory and time allow it."""
    run = search.run
    if search.finished or not search.restriction.free or search.whole is None:
        return
    size = table_size(search.whole)
    fits = 8 * size <= 1e6 * run.memory_mb and size <= _SETS_A_SECOND * run.remaining
    if fits and (kinds := shortest_path(search.whole, run)) is not None:
        search.offer(search.whole.sequence(kinds))
        search.sets += int(size)
        search.complete = True
        run.report(bound=search.cost)


def prove_by_layers(search: Search) -> str | None:
    """Keeps every set that could lead to an improvement. Says why, if that does not end in a proof."""
    run, whole = search.run, search.whole
    if search.finished:
        return None
    if whole is None:
        return "there are too many orders to search over their sets"
    bound = search.prove(whole, math.inf, run)
    if search.restriction.free:
        run.report(bound=min(search.cost, bound * (1 - 1e-9)))
    return None if search.finished else f"the memory budget of {run.memory_mb:g} MB ran out"
