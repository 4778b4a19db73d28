"""Runs a policy over a bank's arrivals, which it is shown one at a time."""

from collections.abc import Callable

from ...instances import InputError, LiveBank, LivePlan
from .policy import Policy


class Decisions:
    """What has been decided so far. It is whole at any moment, which a policy's books are not on Ctrl-C."""

    def __init__(self, bank: LiveBank) -> None:
        self.lanes = [list(cars) for cars in bank.stored_by_lane]
        self.exits: list[tuple[str, int]] = []
        """Each car that has left, with its cycle."""

    def plan(self) -> LivePlan:
        sequence, cycles = zip(*self.exits, strict=True)
        return LivePlan(sequence=sequence, lanes=tuple(map(tuple, self.lanes)), cycles=cycles)


def simulate(bank: LiveBank, policy: Policy, watch: Callable[[int], None] | None = None) -> LivePlan:
    """What a fresh policy does with the bank's arrivals. `watch` is told the decisions made so far."""
    decisions = Decisions(bank)
    play(bank, policy, decisions, watch)
    return decisions.plan()


def play(bank: LiveBank, policy: Policy, decisions: Decisions, watch: Callable[[int], None] | None) -> None:
    lanes, fill = decisions.lanes, bank.initial_fill
    if policy.cycle or policy.setup != bank.setup or [[c.id for c in cars] for cars in policy.lanes] != lanes:
        raise InputError("simulate needs a fresh policy that was made for this bank")
    arrived = sum(map(len, lanes))
    for position in range(len(bank.cars)):
        for car in bank.cars[arrived : position + fill]:
            if watch:
                watch(arrived + position)
            lanes[policy.enter(car)].append(car.id)
            arrived += 1
        if watch:
            watch(arrived + position)
        while (leaving := policy.release()) is None:
            waits = [wait for hold in bank.holds if (wait := hold.left(policy.cycle - 1))]
            if not waits:
                raise InputError("the policy has an option on hold that the bank never lets go")
            policy.cycle += min(waits) - 1  # nothing changes until a hold ends
        decisions.exits.append((leaving.id, policy.cycle - 1))
