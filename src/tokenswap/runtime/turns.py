"""Two threads of a repeatable solve, which run one at a time and change over by the work done."""

from __future__ import annotations

import threading

from tokenswap.runtime import clock
from tokenswap.runtime.limits import WAKING_SECONDS


class TurnsByWork:
    """The sides are 0, which begins, and 1."""

    def __init__(self, first_turn: float, turn: float) -> None:
        self._turn, self._due = turn, clock.now() + first_turn
        self._side, self._has_two, self._changed = 0, True, threading.Condition()

    def wait(self, side: int) -> None:
        with self._changed:
            while self._side != side:
                self._changed.wait(WAKING_SECONDS)

    def give_way(self, side: int) -> None:
        """If this side's turn is over, wait for its next."""
        if self._has_two and clock.now() >= self._due:
            self._due = clock.now() + self._turn
            self._hand_to(1 - side)
            self.wait(side)

    def leave(self, side: int) -> None:
        self._has_two = False
        self._hand_to(1 - side)

    def _hand_to(self, side: int) -> None:
        with self._changed:
            self._side = side
            self._changed.notify_all()
