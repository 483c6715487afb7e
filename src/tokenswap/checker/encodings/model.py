"""What a formulation builds and a back end solves."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tokenswap.checker.allowance import charge
from tokenswap.checker.encodings.meanings import Meaning, new_record
from tokenswap.problem.errors import NotApplicable
from tokenswap.problem.puzzle import Swaps

LISTED_SIZE = 200  # bytes, for a variable or a clause that is kept in Python's lists


class TooLarge(NotApplicable):
    """The model, or its numbers, are past what a back end is trusted with."""


IsTrue = Callable[[int], bool]  # a solution, which tells that of a literal
Spelling = Callable[[Sequence[int]], str]  # vertices under the user's names


class Row(NamedTuple):
    terms: list[tuple[int, int]]  # variable, coefficient
    sense: str  # "<=", "=" or ">="
    bound: int


@dataclass
class Model:
    """Boolean variables 1..count; a negative literal is a negation.

    A solution costs `base` plus the prices of its true `detours`, and those add up to at most
    `slack`. `schedule` gives its swaps, which cost no more, or None if it only stands for a
    bound. `legend` says in words how to read them.

    Only a MILP solver reads `rows`. The variables in `reals` are any numbers from 0 up.
    """

    base: int
    slack: int
    schedule: Callable[[IsTrue], Swaps | None]
    legend: Callable[[Spelling], Iterable[str]]
    count: int = 0
    clauses: list[list[int]] = field(default_factory=list)
    at_most_one: list[list[int]] = field(default_factory=list)
    exactly_one: list[list[int]] = field(default_factory=list)
    detours: list[tuple[int, int]] = field(default_factory=list)  # variable, price
    rows: list[Row] = field(default_factory=list)
    reals: set[int] = field(default_factory=set)
    suits_propagation: bool = False  # rather than presolving, in a MILP solver
    meanings: list[Meaning] | None = field(default_factory=new_record)

    def new_real(self) -> int:
        self.reals.add(variable := self.new())
        return variable

    def new(self, *meaning: Any) -> int:
        self.count += 1
        if self.meanings is not None:
            self.meanings.append(meaning)
        charge(LISTED_SIZE)
        return self.count

    def cost(self, is_true: IsTrue) -> int:
        return self.base + sum(price for variable, price in self.detours if is_true(variable))


@dataclass(frozen=True)
class Reports:
    """What a back end tells while it minimises."""

    solution: Callable[[IsTrue], int]  # each better one; returns the cost to beat
    bound: Callable[[int], None] = lambda bound: None  # no solution costs less
