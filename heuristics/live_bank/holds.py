"""When holds let a car go. No policy may look ahead like this."""

from ...instances import Hold, LiveBank


def holds_by_car(bank: LiveBank) -> dict[str, tuple[Hold, ...]]:
    held = {hold.option for hold in bank.holds}
    kinds = {car.id: frozenset(held.intersection(car.options)) for car in bank.cars}
    holds = {kind: tuple(h for h in bank.holds if h.option in kind) for kind in set(kinds.values())}
    return {name: holds[kind] for name, kind in kinds.items()}


def first_free(holds: tuple[Hold, ...], cycle: int) -> int:
    while holds and (wait := max(hold.left(cycle) for hold in holds)):
        cycle += wait
    return cycle
