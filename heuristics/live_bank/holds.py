"""When holds let a car go. Only planning in hindsight may look ahead like this."""

from ...instances import Car, Hold, LiveBank


def holds_on(bank: LiveBank, car: Car) -> tuple[Hold, ...]:
    return tuple(hold for hold in bank.holds if hold.option in car.options)


def first_free(holds: tuple[Hold, ...], cycle: int) -> int:
    while wait := max((hold.left(cycle) for hold in holds), default=0):
        cycle += wait
    return cycle
