"""The fewest swaps for one group of movers, by the walk model."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

from tokenswap.bounds.few_tokens import Ways
from tokenswap.models.backends.logged import sat_solver
from tokenswap.models.formulations.walks import Step, Walks
from tokenswap.models.model import IsTrue, TooLarge
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime.evidence import packed_log
from tokenswap.runtime.run import Run
from tokenswap.search.tuning import FEW

_BYTES_PER_CLAUSE = 300


@dataclass
class Group:
    """It needs `bound` swaps, by `grounds`. `swaps` is a way to get it home, if one is known."""

    ways: Ways
    movers: Sequence[int]
    swaps: Swaps | None = None
    bound: int = 0
    grounds: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.bound = self.ways.counted_bound(self.movers)

    def entry(self) -> dict[str, Any]:
        return {"movers": list(self.movers), "swaps": self.bound, **self.grounds}

    def settle(
        self, goal: int, run: Run, known: int = 0, on_rise: Callable[[], None] = lambda: None
    ) -> None:
        """Raise the bound to the goal, or else to the group's optimum.

        From below, since the model grows steeply with its slack; but past what is `known` anyway.
        """
        while self.bound < goal and not run.finished():
            affordable = min(
                run.limits.seconds_left() * FEW.clauses_a_second,
                run.limits.memory_left() / _BYTES_PER_CLAUSE,
            )
            floor = max(self.bound, min(known, goal - 1))
            rises = range(
                goal if goal <= floor + FEW.last_stride else floor + FEW.stride, floor, -1
            )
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
        """About how many the model has."""
        (slack, pairs), ways = self.ways.slack(self.movers, most), self.ways
        visits = {i: ways.behind[i] + ways.ahead[i] <= ways.lengths[i] + slack for i in self.movers}
        shared = sum(int((visits[i] & visits[j]).sum()) for i, j in pairs)
        return (1 + slack // 3) * (
            12 * sum(int(own.sum()) for own in visits.values()) + (16 + slack // 2) * shared
        )

    def _decide(self, model: Walks, goal: int, run: Run) -> int | None:
        """Returns the most that could still be proved, if the model has a solution."""
        should_stop, is_logged = run.finished, run.wants_proof
        circles: list[list[Step]] = []
        with sat_solver("glucose4", is_logged=is_logged) as solver:
            while not should_stop():
                solver.append_formula(model.cnf.take())
                solver.conf_budget(FEW.slice)
                # Expecting an interrupt keeps PySAT from taking over Ctrl-C.
                if (is_solved := solver.solve_limited(expect_interrupt=True)) is None:
                    continue
                if not is_solved:
                    self.bound = goal
                    self.grounds = {"circles": [{"steps": [*map(list, c)]} for c in circles]}
                    self.grounds |= {"log": packed_log(solver.get_proof())} if is_logged else {}
                    break
                is_true = set(solver.get_model()).__contains__
                walks = {i: model.walk_of(i, is_true) for i in self.movers}
                order = _order(model, walks, is_true)
                if not (found := _circles(order)):
                    self.swaps = _swaps(order, walks)
                    return len(self.swaps)
                if len(circles) > FEW.most_circles:
                    return goal - 1
                for circle in found:
                    model.exclude(circle)
                circles += found
        return None


def _order(model: Walks, walks: dict[int, list[int]], is_true: IsTrue) -> nx.DiGraph:
    """An arc leads from a step to one that is no earlier, and weighs its number of literals."""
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
    """Some short ones, of more than the two steps of a swap."""
    found = []
    for steps in nx.strongly_connected_components(order):
        knot, own = order.subgraph(steps).copy() if len(steps) > 2 else nx.DiGraph(), []
        for first, second in [(a, b) for a, b in knot.edges if a[0] != b[0]][: FEW.circle_starts]:
            rest = nx.restricted_view(knot, [], [(second, first)])
            if nx.has_path(rest, second, first):
                own.append(nx.dijkstra_path(rest, second, first))
        found += sorted(own, key=len)[: FEW.circles_a_knot]
    return found


def _swaps(order: nx.DiGraph, walks: dict[int, list[int]]) -> Swaps:
    moments = nx.condensation(order)
    steps = (min(moments.nodes[moment]["members"]) for moment in nx.topological_sort(moments))
    moves = ((walks[i][step - 1], walks[i][step]) for i, step in steps)
    return [(u, v) for u, v in moves if u != v]
