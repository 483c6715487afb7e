"""A CNF that only ever grows.

Frozen by proof version 2: a `cores` proof rebuilds these variables in this order.
"""

from __future__ import annotations

from collections.abc import Hashable

TRUE = 1  # the variable that is always true
FALSE = -TRUE
_PAIRWISE = 5


def known(fact: object) -> int:
    return TRUE if fact else FALSE


class Clauses:
    def __init__(self) -> None:
        self.count = TRUE
        self.fresh: list[list[int]] = [[TRUE]]  # those not yet taken
        self._named: dict[Hashable, int] = {}
        self._groups: dict[Hashable, list[int]] = {}

    def new(self) -> int:
        self.count += 1
        return self.count

    def variable(self, *name: Hashable) -> int:
        """The same one for the same name."""
        if (found := self._named.get(name)) is None:
            found = self._named[name] = self.new()
        return found

    def add(self, *literals: int) -> None:
        if TRUE not in literals:
            self.fresh.append([literal for literal in literals if literal != FALSE] or [FALSE])

    def join_at_most_one(self, name: Hashable, literal: int) -> None:
        """At most one of the literals ever given under this name is true."""
        group = self._groups.setdefault(name, [])
        if len(group) == _PAIRWISE:
            one_of_those = self.new()
            self.fresh += [[-member, one_of_those] for member in group]
            group[:] = [one_of_those]
        self.fresh += [[-member, -literal] for member in group]
        group.append(literal)

    def take(self) -> list[list[int]]:
        """The clauses since the last call."""
        taken, self.fresh = self.fresh, []
        return taken
