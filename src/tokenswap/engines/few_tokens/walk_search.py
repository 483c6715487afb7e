"""Solve the walk model, adding cuts against circles and against sums that rounding let pass."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from tokenswap.checker.encodings.priced_walks import PricedWalks
from tokenswap.checker.encodings.step_order import Step
from tokenswap.checker.encodings.walks import Stay
from tokenswap.checker.prices.walk_graph import ReducedCosts
from tokenswap.engines.sat.backends.calls import solve_within
from tokenswap.engines.sat.backends.logged import sat_solver
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime import clock
from tokenswap.runtime.certificates import packed_log

_SLICE = 1000  # conflicts between looks at the limits
_CONFLICTS_A_CALL = 30  # what the work in Python between two calls counts as
_MOST_CIRCLES = 8  # for one solution; more save calls, and lengthen the proof
_CLAUSES_A_PAIR, _CLAUSES_A_MOVE = 14, 14
Walk = list[tuple[Stay, int]]  # with their vertices, in order
Order = dict[Step, list[Step]]  # for each step, those that it is no later than


class Decision(NamedTuple):
    """It has neither if a limit came first."""

    conflicts: int
    swaps: Swaps | None = None  # that bring the movers home within the budget
    refutation: dict[str, Any] | None = None


def expected_clauses(costs: ReducedCosts, enough: float) -> int:
    """Most are for two movers' stays on one vertex. It stops counting once they are enough."""
    total, earlier = 0, Counter[int]()
    for moves in map(costs.moves_of, range(costs.movers.count)):
        clock.spend(1e-3 + 1e-5 * len(moves))
        kinds = {(m.before.vertex, m.before.slot, m.after and m.after.slot) for m in moves}
        stays = Counter(vertex for vertex, *_ in kinds)
        total += _CLAUSES_A_MOVE * len(moves)
        total += _CLAUSES_A_PAIR * sum(count * earlier[v] for v, count in stays.items())
        earlier.update(stays)
        if total > enough:
            break
    return total


def decide(
    model: PricedWalks, conflicts: float, should_stop: Callable[[], bool], *, is_logged: bool
) -> Decision:
    cuts: list[dict[str, Any]] = []
    seen = set[tuple[Step, ...]]()
    with sat_solver("glucose4", is_logged=is_logged) as solver:
        for calls in itertools.count():
            spent = solver.accum_stats()["conflicts"] + _CONFLICTS_A_CALL * calls
            if spent > conflicts or should_stop():
                break
            solver.append_formula(model.cnf.take())
            # Expecting an interrupt keeps PySAT from taking over Ctrl-C.
            if (is_solved := solve_within(solver, _SLICE, expect_interrupt=True)) is None:
                continue
            if not is_solved:
                log = {"log": packed_log(solver.get_proof())} if is_logged else {}
                return Decision(spent, refutation={"cuts": cuts, **log})
            clock.spend(1e-3)
            true, known = set(solver.get_model()), len(cuts)
            if (cover := _cover(model, true)) is not None:
                model.total.exclude(cover)
                cuts.append({"terms": cover})
            walks = _walks(model, true)
            moments, circles = _sorted(_order(model, walks, true))
            triples = {own for c in circles if len(own := frozenset(i for i, _ in c)) == 3}
            for circle in [*circles, *_on_one_vertex(walks, sorted(map(sorted, triples)))]:
                if (key := tuple(circle)) in seen:
                    continue
                seen.add(key)
                model.exclude(circle)
                cuts.append({"steps": [*map(list, circle)]})
            if len(cuts) == known:
                arcs = {
                    (i, stay.leaves): (u, v)
                    for i, walk in enumerate(walks)
                    for (stay, u), (_, v) in itertools.pairwise(walk)
                }
                return Decision(spent, swaps=[arcs[step] for step in moments])
    return Decision(spent)


def _cover(model: PricedWalks, true: set[int]) -> list[int] | None:
    """The fewest terms that this solution forces, and that pass the slack together."""
    forced = [
        (-weight, at)
        for at, (term, weight) in enumerate(model.total.terms)
        if term in true and any(map(true.issuperset, model.causes[term]))
    ]
    cover, left = [], model.total.most
    for negated, at in sorted(forced):
        cover.append(at)
        if (left := left + negated) < 0:
            return cover
    return None


def _walks(model: PricedWalks, true: set[int]) -> list[Walk]:
    return [
        sorted((stay, v) for v, stays in own.items() for stay in stays if stay.literal in true)
        for own in model.stays
    ]


def _order(model: PricedWalks, walks: list[Walk], true: set[int]) -> Order:
    order, stays = Order(), dict[int, list[tuple[int, Stay]]]()
    for i, walk in enumerate(walks):
        order |= {(i, s.enters): [(i, s.leaves)] * (s is not walk[-1][0]) for s, _ in walk[1:]}
        for stay, vertex in walk:
            stays.setdefault(vertex, []).append((i, stay))
    for own in stays.values():
        for (i, a), (j, b) in itertools.permutations(own, 2):
            leaving, coming = (i, a.leaves), (j, b.enters)
            if i != j and model.no_later(leaving, coming) in true and coming not in order[leaving]:
                order[leaving].append(coming)
    return order


def _on_one_vertex(walks: list[Walk], triples: list[list[int]]) -> Iterator[list[Step]]:
    """The circles of three stays on a vertex. The solver would try them one after another."""
    for triple in triples:
        passes = [{v: stay for stay, v in walks[i][1:-1]} for i in triple]
        for vertex in sorted(set(passes[0]).intersection(*passes)):
            stays = [(i, own[vertex]) for i, own in zip(triple, passes, strict=True)]
            for ordered in (stays, stays[::-1]):
                yield [(i, slot) for i, stay in ordered for slot in stay[:2]]


def _sorted(order: Order) -> tuple[list[Step], list[list[Step]]]:
    """One step of each swap, in an order of time; and some circles, if there is no such order."""
    partner = {a: b for a, later in order.items() for b in later if a in order[b]}
    moments, left = _peeled(order, partner)
    if not left:
        return moments, []
    earlier: Order = {step: [] for step in left}
    for step in left:
        for other in left[step]:
            earlier[other].append(step)
    knot = _peeled(earlier, partner)[1]
    knot = {step: [other for other in order[step] if other in knot] for step in knot}
    found = {frozenset(circle): circle for circle in _circles(knot)}
    return moments, sorted(found.values(), key=len)[:_MOST_CIRCLES]


def _peeled(order: Order, partner: dict[Step, Step]) -> tuple[list[Step], Order]:
    """Kahn's algorithm, with the two steps of a swap as one. Returns also what it leaves."""
    moment = {step: min(step, partner.get(step, step)) for step in order}
    waiting, left = dict.fromkeys(moment.values(), 0), dict(order)
    for step, later in order.items():
        for other in later:
            waiting[moment[other]] += moment[other] != moment[step]
    ready = [step for step, count in waiting.items() if not count]
    for first in ready:
        for other in (*left.pop(first), *left.pop(partner.get(first, first), ())):
            if moment[other] != first:
                waiting[moment[other]] -= 1
                ready += [moment[other]] * (not waiting[moment[other]])
    return ready, left


def _circles(knot: Order) -> Iterator[list[Step]]:
    """A shortest one through each arc between two movers, unless an earlier one has that arc."""
    used = set[tuple[Step, Step]]()
    for first, second in ((a, b) for a in knot for b in knot[a] if a[0] != b[0]):
        before, queue = {second: first}, [second] * ((first, second) not in used)
        for step in queue:
            for other in knot[step]:
                if other not in before and (step, other) != (second, first):
                    before[other] = step
                    queue.append(other)
            if first in before:
                circle = [first]
                while before[circle[-1]] != first:
                    circle.append(before[circle[-1]])
                used.update(zip([*circle[1:], first], circle, strict=True))
                yield circle[::-1]
                break
