"""The fewest swaps for one group of movers, by the walk model."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from tokenswap.checker.bounds.few_tokens import Ways
from tokenswap.checker.encodings.model import IsTrue, TooLarge
from tokenswap.checker.encodings.walks import Step, Walks
from tokenswap.engines.sat.backends.logged import sat_solver
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime.certificates import packed_log
from tokenswap.runtime.run import Run

_STRIDE = 2  # swaps that one model may add to the bound; a larger step needs a larger model
_LAST_STRIDE = 5  # the same, where the step reaches the best schedule
# The speed of building; a model that would not be ready in time is not begun.
_CLAUSES_A_SECOND = 300_000
_SLICE = 2000  # conflicts between looks at the limits
_MOST_CIRCLES = 2000  # circles that are excluded for one budget, before a lower budget is tried
_CIRCLE_STARTS = 30  # arcs of a strong component through which a circle is sought
_CIRCLES_A_KNOT = 3  # the shortest circles that are kept; more save calls, and lengthen the proof

_BYTES_PER_CLAUSE = 300


@dataclass
class MoverGroup:
    """Movers that need `bound` swaps, as `refutation` shows. `swaps` gets them home, if known."""

    ways: Ways
    movers: Sequence[int]
    swaps: Swaps | None = None
    bound: int = 0
    refutation: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.bound = self.ways.counted_bound(self.movers)

    def entry(self) -> dict[str, Any]:
        return {"movers": list(self.movers), "swaps": self.bound, **self.refutation}

    def settle(
        self, goal: int, run: Run, known: int = 0, on_rise: Callable[[], None] = lambda: None
    ) -> None:
        """Raise the bound to the goal, or else to the group's optimum.

        It works upwards, since the model grows steeply with its slack, but skips what is `known`
        anyway.
        """
        while self.bound < goal and not run.finished():
            affordable = min(
                run.limits.seconds_left() * _CLAUSES_A_SECOND,
                run.limits.memory_left() / _BYTES_PER_CLAUSE,
            )
            floor = max(self.bound, min(known, goal - 1))
            rises = range(goal if goal <= floor + _LAST_STRIDE else floor + _STRIDE, floor, -1)
            if (aim := next((b for b in rises if self._clauses(b - 1) < affordable), None)) is None:
                return
            try:
                model = Walks(self.ways, self.movers, aim - 1, run.finished)
            except TooLarge:
                return
            if (reached := self._decide(model, aim, run)) is not None:
                goal = reached
            on_rise()

    def _clauses(self, most: int) -> int:
        """An estimate of the model's clauses."""
        (slack, pairs), ways = self.ways.slack(self.movers, most), self.ways
        visits = {i: ways.behind[i] + ways.ahead[i] <= ways.lengths[i] + slack for i in self.movers}
        shared = sum(int((visits[i] & visits[j]).sum()) for i, j in pairs)
        return (1 + slack // 3) * (
            12 * sum(int(own.sum()) for own in visits.values()) + (16 + slack // 2) * shared
        )

    def _decide(self, model: Walks, goal: int, run: Run) -> int | None:
        """Solve the model, excluding circles lazily.

        With a solution, returns the most still provable.
        """
        should_stop, is_logged = run.finished, run.wants_proof
        circles: list[list[Step]] = []
        with sat_solver("glucose4", is_logged=is_logged) as solver:
            while not should_stop():
                solver.append_formula(model.cnf.take())
                solver.conf_budget(_SLICE)
                # Expecting an interrupt keeps PySAT from taking over Ctrl-C.
                if (is_solved := solver.solve_limited(expect_interrupt=True)) is None:
                    continue
                if not is_solved:
                    self.bound = goal
                    self.refutation = {"circles": [{"steps": [*map(list, c)]} for c in circles]}
                    self.refutation |= {"log": packed_log(solver.get_proof())} if is_logged else {}
                    break
                is_true = set(solver.get_model()).__contains__
                walks = {i: model.walk_of(i, is_true) for i in self.movers}
                order = _order(model, walks, is_true)
                if not (found := _circles(order)):
                    self.swaps = _swaps(order, walks)
                    return len(self.swaps)
                if len(circles) > _MOST_CIRCLES:
                    return goal - 1
                for circle in found:
                    model.exclude(circle)
                circles += found
        return None


def _order(model: Walks, walks: dict[int, list[int]], is_true: IsTrue) -> nx.DiGraph:
    """The order of the steps, as a graph. An arc weighs the number of literals that it rests on."""
    order, stays = nx.DiGraph(), dict[int, list[Step]]()
    for i, walk in walks.items():
        nx.add_path(order, [(i, step) for step in range(1, len(walk))], weight=0)
        for steps, vertex in enumerate(walk):
            stays.setdefault(vertex, []).append((i, steps))
    for own in stays.values():
        for (i, t), (j, s) in itertools.permutations(own, 2):
            if i != j and is_true(model.no_later((i, t + 1), (j, s))):
                order.add_edge((i, t + 1), (j, s), weight=1)
    return order


def _circles(order: nx.DiGraph) -> list[list[Step]]:
    """Some short circles in the order, each of more than the two steps of a swap."""
    found = []
    for steps in nx.strongly_connected_components(order):
        knot, own = order.subgraph(steps).copy() if len(steps) > 2 else nx.DiGraph(), []
        for first, second in [(a, b) for a, b in knot.edges if a[0] != b[0]][:_CIRCLE_STARTS]:
            rest = nx.restricted_view(knot, [], [(second, first)])
            if nx.has_path(rest, second, first):
                own.append(nx.dijkstra_path(rest, second, first))
        found += sorted(own, key=len)[:_CIRCLES_A_KNOT]
    return found


def _swaps(order: nx.DiGraph, walks: dict[int, list[int]]) -> Swaps:
    moments = nx.condensation(order)
    steps = (min(moments.nodes[moment]["members"]) for moment in nx.topological_sort(moments))
    moves = ((walks[i][step - 1], walks[i][step]) for i, step in steps)
    return [(u, v) for u, v in moves if u != v]
