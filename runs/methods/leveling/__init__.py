"""The methods for workload leveling."""

from . import exact, paint_shop, rules, search

__all__ = ["exact", "paint_shop", "rules", "search"]
