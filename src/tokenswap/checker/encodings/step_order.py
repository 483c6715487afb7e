"""The order in time of the movers' steps, where each mover counts its own."""

from __future__ import annotations

from collections.abc import Sequence

from tokenswap.checker.encodings.clauses import FALSE, Clauses

Step = tuple[int, int]  # a mover, and the number of its step or slot, from 1
_NO_LATER = "{:step} is no later than {:step}"


class StepOrder:
    cnf: Clauses
    horizon: dict[int, int]  # each mover's last step

    def no_later(self, first: Step, second: Step) -> int:
        """Step 0 is before all time, and the one past the horizon never comes."""
        if first[1] > self.horizon[first[0]] or second[1] == 0:
            return FALSE
        return self.cnf.variable(_NO_LATER, first, second)

    def exclude(self, circle: Sequence[Step]) -> None:
        """Three or more steps are never at once, so they cannot each be no later than the next."""
        hops = list(zip(circle, [*circle[1:], *circle[:1]], strict=True))
        if (
            len(set(circle)) < max(3, len(circle))
            or not all(0 < step <= self.horizon.get(i, 0) for i, step in circle)
            or any(a[0] == b[0] and a > b for a, b in hops)
        ):
            raise ValueError("a circle is three or more steps, each no later than the next")
        self.cnf.add(*(-self.no_later(a, b) for a, b in hops if a[0] != b[0]))
