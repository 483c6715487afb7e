"""The cost of a model with penalties, as core-guided search rewrites it.

The cost is always `paid` plus a sum of *accounts*. An account is a ladder of literals, each
implying the one before, with a price on every rung. Each step keeps that sum the same, in
integers, and refuses what would not. The solver takes the steps, and the checker repeats them.

No step needs a SAT solver's word. `pay` only notes that its literal is taken to be true, and
whatever is concluded from that is a clause under the condition that it is. So the clauses have
a solution whenever a schedule is within the budget, and refuting them proves that none is.

Frozen by proof version 2: a `cores` proof is a list of these steps.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

from tokenswap.models.clauses import FALSE, TRUE, Clauses
from tokenswap.models.formulations.local_clock import Penalty
from tokenswap.models.model import IsTrue
from tokenswap.problem.puzzle import Swaps

Step = list[str | int]  # a method's name and its arguments


class Penalised(Protocol):
    """What core-guided search needs of a model. `LocalClock` explains each."""

    cnf: Clauses
    base: int
    penalties: list[Penalty]
    slots: list[int]
    forced: list[int]
    heavy: list[int] | None

    def pays(self, penalty: Penalty, times: int) -> int | None: ...
    def grow(self, slots: Mapping[int, int]) -> None: ...
    def overflows(self, edge: int) -> int: ...
    def schedule(self, is_true: IsTrue) -> Swaps | None: ...


class BadStep(ValueError):
    """The step would not keep the sum, or does not follow from the budget."""


@dataclass
class Account:
    rung: Callable[[int], int | None]  # the literal at this height, from 1, if there is one yet
    price: int
    height: int = 1  # of the lowest rung that still has a price
    spent: int = 0  # of that rung's price

    @property
    def literal(self) -> int | None:
        return self.rung(self.height)

    @property
    def left(self) -> int:
        return self.price - self.spent

    def spend(self, amount: int) -> None:
        self.spent += amount
        if self.spent == self.price:
            self.height, self.spent = self.height + 1, 0
            self.rung(self.height)  # built within a step, so that merely looking adds no variable


class Ledger:
    def __init__(self, model: Penalised) -> None:
        self.model, self.cnf, self.paid = model, model.cnf, model.base
        self.penalties = model.penalties  # the first accounts
        self.accounts = [Account(partial(model.pays, each), each.price) for each in self.penalties]
        self.steps: list[Step] = []
        self.all_due = TRUE  # true if every literal that was paid for is

    def grow(self, *numbers: int) -> None:
        """Edges and their new numbers of slots, in turn."""
        model, slots = self.model, dict(zip(numbers[::2], numbers[1::2], strict=False))
        for edge, count in slots.items():
            if not 0 <= edge < len(model.slots) or count <= max(
                model.slots[edge], model.forced[edge]
            ):
                raise BadStep(f"edge {edge} cannot grow to {count} slots")
        self._require_edges(set(slots))
        model.grow(slots)
        self.steps.append(["grow", *numbers])

    def _require_edges(self, edges: set[int]) -> None:
        if not self.steps and len(edges) < len(self.model.slots):
            raise BadStep("the first step must give every edge its slots")

    def merge(self, *accounts: int) -> None:
        """Move what these accounts' lowest rungs all have left to a new one that counts them."""
        if not accounts or len(set(accounts)) < len(accounts):
            raise BadStep("a merge needs different accounts")
        literals = [self._literal(account) for account in accounts]
        price = min(self.accounts[account].left for account in accounts)
        for account in accounts:
            self.accounts[account].spend(price)
        self.accounts.append(Account(Totalizer(self.cnf, literals).at_least, price))
        self.accounts[-1].rung(1)
        self.steps.append(["merge", *accounts])

    def pay(self, account: int) -> None:
        """Take the account's lowest rung to be true."""
        literal, earlier, self.all_due = self._literal(account), self.all_due, self.cnf.new()
        self.cnf.add(-earlier, -literal, self.all_due)
        self.paid += (amount := self.accounts[account].left)
        self.accounts[account].spend(amount)
        self.steps.append(["pay", account])

    def cap(self, budget: int, account: int, height: int) -> None:
        """Forbid a rung that would take the cost past the budget."""
        literal = self._literal(account, height)
        if height < self.lowest_too_dear(budget, account):
            raise BadStep(f"the budget can pay for rung {height} of account {account}")
        self.cnf.add(-self.all_due, -literal)
        self.steps.append(["cap", account, height])

    def close(self, budget: int) -> None:
        """What is paid is past the budget."""
        if self.paid <= budget:
            raise BadStep("the cores leave room for a cheaper schedule")
        self.cnf.add(-self.all_due)
        self.steps.append(["close"])

    def lowest_too_dear(self, budget: int, account: int) -> int:
        held = self.accounts[account]
        return held.height + max(0, budget - self.paid + held.spent) // held.price

    def _literal(self, account: int, height: int | None = None) -> int:
        if self.steps and 0 <= account < len(self.accounts):
            held = self.accounts[account]
            height = held.height if height is None else height
            if height >= held.height and (literal := held.rung(height)) is not None:
                return literal
        raise BadStep(f"account {account} has no such rung")


class Totalizer:
    """Counts literals in a binary tree, and builds only the outputs that are asked for."""

    def __init__(self, cnf: Clauses, literals: Sequence[int]) -> None:
        self.cnf, self.literals = cnf, literals
        self._outputs: dict[tuple[int, int, int], int] = {}

    def at_least(self, count: int) -> int | None:
        size = len(self.literals)
        return self._output(0, size, count) if count <= size else None

    def _output(self, first: int, end: int, count: int) -> int:
        if not 0 < count <= end - first:
            return FALSE if count > 0 else TRUE
        if end - first == 1:
            return self.literals[first]
        if (key := (first, end, count)) not in self._outputs:
            fewer, middle = self._output(first, end, count - 1), (first + end) // 2
            output = self._outputs[key] = self.cnf.new()
            self.cnf.add(-output, fewer)
            for left in range(max(0, count - end + middle), min(count, middle - first) + 1):
                halves = self._output(first, middle, left), self._output(middle, end, count - left)
                self.cnf.add(-halves[0], -halves[1], output)
        return self._outputs[key]
