"""The best schedule and bound so far on one connected puzzle."""

from __future__ import annotations

import contextlib
import math
import threading
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from tokenswap.problem.puzzle import Played, Puzzle, Swaps
from tokenswap.runtime import clock
from tokenswap.runtime.certificates import BoundCertificate
from tokenswap.runtime.cluster import Cluster, ClusterLost
from tokenswap.runtime.limits import Limits

State = dict[str, Any]  # of JSON's kinds of value, and arrays
# A long certificate may be given as a function, since a higher bound may soon replace it.
LazyCertificate = BoundCertificate | Callable[[], BoundCertificate] | None
_HOUR = 3600


class ProvenBound(NamedTuple):
    """No schedule costs less than `bound`."""

    bound: int = 0
    lazy: LazyCertificate = None
    by: str = ""  # the method that proved it, in words

    @property
    def is_certified(self) -> bool:
        return self.lazy is not None

    @property
    def certificate(self) -> BoundCertificate | None:
        return self.lazy() if callable(self.lazy) else self.lazy


def cost_step(puzzle: Puzzle) -> int:
    """A number that divides the difference between any two schedules' costs."""
    common = math.gcd(*puzzle.positive_weights) * math.gcd(*puzzle.edge_costs or (1,))
    if puzzle.is_plain:
        return 4 * common  # the number of swaps has the permutation's parity
    if puzzle.has_equal_weights or puzzle.is_tree:
        return 2 * common
    if not puzzle.is_even:
        return common
    depth = puzzle.distances_from([0])
    # On a bipartite graph the parity of each colour's steps is fixed.
    return 2 * common if all((depth[u] + depth[v]) % 2 for u, v in puzzle.edges) else common


class Run:
    """The incumbent schedule and the lower bound of one puzzle, while methods work on it.

    Methods `offer` schedules and `prove` bounds, from any thread, until it is `finished`. If it
    `proves_bound`, a bound counts only once it has a certificate.
    """

    def __init__(
        self,
        puzzle: Puzzle,
        limits: Limits | None = None,
        *,
        wants_proof: bool = False,
        proves_bound: bool = False,
        changed: Callable[[], None] = lambda: None,
        announce: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.puzzle = puzzle
        self.limits = limits or Limits()
        self.wants_proof, self.proves_bound = wants_proof or proves_bound, proves_bound
        self.announce = announce
        self.step = cost_step(puzzle)
        self.method = ""
        self.cluster: Cluster | None = None
        self.is_checkpointed = False
        self.kept: dict[str, State | Callable[[], State]] = {}
        self.while_compiling: Callable[[Run, Callable[[], bool]], None] | None = None
        self.next_bound_seconds: float | None = None
        self._watchers = [changed]
        self._best: tuple[tuple[int, int], Swaps] | None = None
        self._highest = self._checkable = ProvenBound()
        self._lock = threading.Lock()

    @property
    def has_schedule(self) -> bool:
        return self._best is not None

    @property
    def has_cost(self) -> bool:
        """Whether there is a cost to beat."""
        return self.has_schedule

    @property
    def cost(self) -> int:
        assert self._best is not None
        return self._best[0][0]

    @property
    def swaps(self) -> Swaps:
        assert self._best is not None
        return self._best[1]

    @property
    def proven(self) -> ProvenBound:
        """The highest bound that counts."""
        return self._checkable if self.proves_bound else self._highest

    @property
    def bound(self) -> int:
        return self.round_up(self.proven.bound)

    @property
    def unchecked_bound(self) -> int:
        """The highest bound, with a certificate or without."""
        return self.round_up(self._highest.bound)

    @property
    def certificate(self) -> BoundCertificate | None:
        return self.proven.certificate

    @property
    def proved_by(self) -> str:
        return self.proven.by

    @property
    def budget(self) -> int:
        """The most that a better schedule can cost."""
        return self.cost - self.step

    @property
    def is_optimal(self) -> bool:
        return self.proven.bound > self.budget

    @property
    def is_settled(self) -> bool:
        """Optimal, and with a certificate of that if a proof is wanted."""
        return self.is_optimal and (self.proven.is_certified or not self.wants_proof)

    def needs_nothing(self) -> bool:
        return self.is_settled

    @contextlib.contextmanager
    def watched(self, changed: Callable[[], None]) -> Iterator[None]:
        self._watchers.append(changed)
        try:
            yield
        finally:
            self._watchers.remove(changed)

    @contextlib.contextmanager
    def outliving_cluster(self) -> Iterator[None]:
        """If the cluster is lost inside, say so and go on without it."""
        try:
            yield
        except ClusterLost as error:
            self.announce(f"going on without the cluster: {error}")
            self.cluster = None

    def _changed(self) -> None:
        for watcher in list(self._watchers):
            watcher()

    def keep(self, name: str, state: State | Callable[[], State]) -> None:
        """Register an engine's state for the checkpoint, whose thread may read it at any time."""
        self.kept[name] = state

    def recall(self, name: str) -> State | None:
        return state() if callable(state := self.kept.get(name)) else state

    def forecast(self, seconds: float) -> None:
        """Record about how long it will be until the bound rises, or is met."""
        self.next_bound_seconds = seconds if math.isfinite(seconds) else None
        self._changed()

    def expect_proof_in(self, seconds: float) -> None:
        """Tell whoever has set no limit that they are in for a long wait."""
        if seconds > _HOUR and math.isinf(self.limits.seconds_left()):
            wait = "hours" if seconds < 48 * _HOUR else "days or more"
            advice = "" if self.is_checkpointed else ", and --checkpoint FILE keeps the work"
            self.announce(f"a proof looks {wait} away; Ctrl-C gives the best so far{advice}")

    def round_up(self, bound: int) -> int:
        """The least cost that a schedule could have, at or above `bound`."""
        return bound + (self.cost - bound) % self.step

    def snapshot(self) -> tuple[Swaps, ProvenBound, ProvenBound]:
        """The schedule, the highest bound, and the highest certified one, read together."""
        with self._lock:
            return self.swaps, self._highest, self._checkable

    def finished(self) -> bool:
        return self.is_optimal or self.limits.expired()

    def offer(self, swaps: Swaps, *, wins_ties: bool = False) -> int:
        """Keep the schedule if it is the best yet, less any swaps of equal colours."""
        played = self.puzzle.play(swaps)
        clock.spend(1e-5 + 3e-7 * len(swaps) + 2e-8 * self.puzzle.size)
        if played.end != self.puzzle.target:
            raise AssertionError("a method offered a schedule that does not reach the target")
        cost, _ = rank = self.rank(played)
        with self._lock:
            if cost < (bound := self._highest.bound):
                raise AssertionError(f"a schedule of cost {cost} beats the bound {bound}")
            if self._best is not None and (rank, not wins_ties) > (self._best[0], False):
                return cost
            self._best = rank, played.useful
        self._changed()
        return cost

    def rank(self, played: Played) -> tuple[int, int]:
        """The cost, and what decides between schedules of one cost."""
        return played.cost, 0

    def prove(self, bound: int, certificate: LazyCertificate, by: str) -> None:
        """Record that no schedule costs less than `bound`."""
        with self._lock:
            if self._best is not None and bound > self.cost:
                raise AssertionError(f"the bound {bound} passes a schedule of cost {self.cost}")
            if self.has_schedule and self.is_settled:
                return  # the first proof stays
            proven, highest = ProvenBound(bound, certificate, by), self._highest
            if bound > highest.bound or (bound == highest.bound and not highest.is_certified):
                self._highest = proven
            is_higher = bound > self._checkable.bound or not self._checkable.is_certified
            if is_higher and proven.is_certified:
                self._checkable = proven
            if proven is not self.proven:
                return
            self.next_bound_seconds = None
        if self.has_cost:
            self._changed()
