"""A `Model` as clauses. models/sat.md describes the encoding.

No library encodes them, since a `drat` proof must get the same clauses in every release.
"""

from __future__ import annotations

import itertools
from array import array
from typing import Any

from tokenswap.checker.allowance import charge
from tokenswap.checker.encodings.clauses import Formula, flattened
from tokenswap.checker.encodings.meanings import Vocabulary
from tokenswap.checker.encodings.model import LISTED_SIZE, Model, TooLarge
from tokenswap.checker.encodings.unary import SUM

_PAIRWISE = 8
_MOST_BUDGET_CLAUSES = 5_000_000
_NODE = "but for those of the {} dearest prices, the steps cost at most {} units of the slack"


class Cnf:
    """The model's constraints; `limit` adds the budget, and may be called again with less."""

    def __init__(self, model: Model) -> None:
        self.model, self.count = model, model.count
        self.meanings, self.vocabulary = model.meanings and list(model.meanings), Vocabulary()
        self.clauses = [*model.clauses, *model.exactly_one]
        for group in model.exactly_one + model.at_most_one:
            self._at_most_one(group)
        self._counters: list[tuple[int, list[int]]] | None = None
        self._nodes: dict[tuple[int, int], int] = {}
        self._most_clauses = len(self.clauses) + _MOST_BUDGET_CLAUSES
        self._charged = 0
        self._require_room()

    def new(self, *meaning: Any) -> int:
        self.count += 1
        if self.meanings is not None:
            self.meanings.append(meaning)
        return self.count

    def flat(self) -> array[int]:
        return flattened(self.clauses)

    def _at_most_one(self, group: list[int]) -> None:
        while len(group) > _PAIRWISE:
            one_of_first = self.new("one of the literals {} is true", group[:4])
            self._at_most_one([*group[:4], -one_of_first])
            group = [*group[4:], one_of_first]
        self.clauses += [[-a, -b] for a, b in itertools.combinations(group, 2)]

    def limit(self, slack: int) -> None:
        """The detours' prices add up to at most `slack`, itself at most the model's."""
        if self._counters is None:
            by_price: dict[int, list[int]] = {}
            for variable, price in self.model.detours:
                by_price.setdefault(price, []).append(variable)
            self._counters = [
                (price, self._totalizer(variables, self.model.slack // price + 1))
                for price, variables in sorted(by_price.items(), reverse=True)
            ]
        self.clauses.append([] if slack < 0 else [self._within(slack)])

    def _totalizer(self, literals: list[int], cap: int) -> list[int]:
        """Output i is true once more than i of the literals are."""
        if len(literals) == 1:
            return literals
        left = self._totalizer(literals[: len(literals) // 2], cap)
        right = self._totalizer(literals[len(literals) // 2 :], cap)
        outputs = [self.new(SUM, left, right, k + 1) for k in range(min(cap, len(literals)))]
        for i in range(len(left) + 1):
            for j in range(i == 0, min(len(right), len(outputs) - i) + 1):
                reasons = [-side[n - 1] for side, n in ((left, i), (right, j)) if n]
                self.clauses.append([*reasons, outputs[i + j - 1]])
            self._require_room()
        return outputs

    def _within(self, slack: int) -> int:
        """A decision diagram over the counters, dearest first.

        Node (i, s) says that counters i and on cost at most s.
        """
        counters, pending = self._counters or [], []

        def node(index: int, left: int) -> int:
            if (index, left) not in self._nodes:
                self._nodes[index, left] = self.new(_NODE, index, left)
                pending.append((index, left))
            return self._nodes[index, left]

        root = node(0, slack)
        while pending and counters:
            index, left = pending.pop()
            this, (price, outputs) = self._nodes[index, left], counters[index]
            if left // price < len(outputs):
                self.clauses.append([-this, -outputs[left // price]])
            if index + 1 < len(counters):
                for used in range(min(left // price, len(outputs)) + 1):
                    reason = [-outputs[used - 1]] if used else []
                    self.clauses.append([-this, *reason, node(index + 1, left - used * price)])
            self._require_room()
        return root

    def _require_room(self) -> None:
        charge(LISTED_SIZE * (len(self.clauses) - self._charged))
        self._charged = len(self.clauses)
        if len(self.clauses) > self._most_clauses:
            raise TooLarge(
                f"too large for the SAT model: with these weights the budget alone takes "
                f"over {_MOST_BUDGET_CLAUSES:,} clauses"
            )


def dimacs(formula: Formula) -> str:
    numbers = formula.flat()
    words = "".join([f"{number} " if number else "0\n" for number in numbers])
    return f"p cnf {formula.count} {numbers.count(0)}\n{words}"


def budget_cnf(model: Model) -> Cnf:
    """Satisfiable exactly when a schedule is within the model's budget."""
    cnf = Cnf(model)
    cnf.limit(model.slack)
    return cnf
