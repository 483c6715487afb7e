"""A CNF formula that only ever grows. It charges the checker's allowance as it does."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Hashable, Iterable
from typing import Any, Protocol

from tokenswap.checker.allowance import charge, is_metered
from tokenswap.checker.encodings.meanings import Meaning, Vocabulary, new_record

TRUE = 1  # the variable that is always true
FALSE = -TRUE
BATCH = 4096  # variables or clauses that are charged at once
# In bytes, with what unit propagation will need. A clause is its literals and one more number.
NUMBER_SIZE, VARIABLE_SIZE = 20, 200
_PAIRWISE = 5


def known(fact: object) -> int:
    return TRUE if fact else FALSE


def flattened(clauses: Iterable[list[int]]) -> array[int]:
    """The literals, with 0 after each clause."""
    numbers: list[int] = []
    for clause in clauses:
        numbers += clause
        numbers.append(0)
    charge(NUMBER_SIZE * len(numbers))
    return array("i", numbers)


class Formula(Protocol):
    """A CNF as the checker reads it."""

    count: int  # of variables
    meanings: list[Meaning] | None
    vocabulary: Vocabulary

    def flat(self) -> array[int]: ...


class Clauses:
    """A solver takes its clauses as lists. The checker keeps them `flat`, which is smaller."""

    def __init__(self) -> None:
        self.count, self.meanings, self.vocabulary = 0, new_record(), Vocabulary()
        self.fresh: list[list[int]] = [[self.new("always true")]]  # not yet taken or flattened
        self._flat, self._most_fresh = array("i"), BATCH if is_metered() else sys.maxsize
        self._flattened = 0
        self._named: dict[Hashable, int] = {}
        self._groups: dict[Hashable, list[int]] = {}

    def __len__(self) -> int:
        """The clauses that have not been taken."""
        return self._flattened + len(self.fresh)

    def new(self, *meaning: Any) -> int:
        self.count += 1
        if self.meanings is not None:
            self.meanings.append(meaning)
        if not self.count % BATCH:
            charge(BATCH * VARIABLE_SIZE)
        return self.count

    def variable(self, *meaning: Hashable) -> int:
        """The same one for the same meaning."""
        if (found := self._named.get(meaning)) is None:
            found = self._named[meaning] = self.new(*meaning)
        return found

    def add(self, *literals: int) -> None:
        if TRUE not in literals:
            self.fresh.append([literal for literal in literals if literal != FALSE] or [FALSE])
            if len(self.fresh) > self._most_fresh:
                self.flat()

    def extend(self, clauses: Iterable[list[int]]) -> None:
        """Quicker than `add`, since it does not look for TRUE and FALSE."""
        self.fresh += clauses
        if len(self.fresh) > self._most_fresh:
            self.flat()

    def join_at_most_one(self, name: Hashable, literal: int) -> None:
        """At most one of the literals ever given under this name is true."""
        group = self._groups.setdefault(name, [])
        if len(group) == _PAIRWISE:
            one_of_those = self.new("one of the literals {} is true", list(group))
            self.extend([[-member, one_of_those] for member in group])
            group[:] = [one_of_those]
        self.extend([[-member, -literal] for member in group])
        group.append(literal)

    def take(self) -> list[list[int]]:
        """For a solver: the clauses since the last call."""
        taken, self.fresh = self.fresh, []
        return taken

    def flat(self) -> array[int]:
        """For the checker: all clauses."""
        self._flattened += len(self.fresh)
        self._flat += flattened(self.take())
        return self._flat
