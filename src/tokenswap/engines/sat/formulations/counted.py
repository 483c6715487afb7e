"""The local-clock model with rows for a MILP solver. models/counted.md is its description."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator

from tokenswap.checker.encodings.local_clock import LocalClock
from tokenswap.checker.encodings.model import Model, Row
from tokenswap.checker.encodings.objective import Penalty
from tokenswap.engines.sat.formulations import local_clock_slots
from tokenswap.engines.sat.formulations.deadlocks import deadlocks
from tokenswap.engines.sat.formulations.local_clock_slots import GrowingModel
from tokenswap.problem.puzzle import Puzzle

_MOST_COUNTS = 500_000


def refusal(puzzle: Puzzle) -> str | None:
    if puzzle.weightless:
        return "the counted model needs positive weights, which limit an edge's swaps"
    if (counts := len(puzzle.edges) * puzzle.colours**2) > _MOST_COUNTS:
        return f"too large for the counted model: {counts:,} counts, of at most {_MOST_COUNTS:,}"
    return local_clock_slots.refusal(puzzle)


class CountedModel(GrowingModel):
    def __init__(self, puzzle: Puzzle) -> None:
        super().__init__(puzzle)
        self._deadlocks = list(deadlocks(puzzle)) if puzzle.is_tree else []

    def _first_clock(self, budget: int) -> LocalClock:
        return self._clock

    def _model(self, budget: int) -> Model:
        model = super()._model(budget)
        counts = _Counts(self._clock, model)
        for edge in range(len(self._clock.cuts)):
            model.rows += counts.of_edge(edge)
        model.rows += counts.of_peers()
        for group, moves in self._deadlocks:
            made = (
                counts.swaps[c, u, v, d]
                for c, u, v, other in moves
                for d in self._clock.colours
                if d == other or (other is None and d not in group)
            )
            model.rows.append(_row(set(made), ">=", bound=1))
        return model


class _Counts:
    """Gives the model `swaps[c, u, v, d]`: how often a c-token steps from u to v past a d-token."""

    def __init__(self, clock: LocalClock, model: Model) -> None:
        self.clock, self.model, self.swaps = clock, model, dict[tuple[int, int, int, int], int]()
        for cut, (c, d) in itertools.product(clock.cuts, itertools.permutations(clock.colours, 2)):
            u, v = cut.ends
            self.swaps[c, u, v, d] = self.swaps[d, v, u, c] = model.new_real()

    def _steps(self, colour: int, u: int, v: int) -> list[int]:
        return [self.swaps[colour, u, v, d] for d in self.clock.colours if d != colour]

    def _hidden(self, penalty: Penalty) -> list[tuple[int, int]]:
        """Bits that count how often a penalty is incurred beyond the slots. Each has a price."""
        model, bits = self.model, []
        for place in range((max(0, model.slack) // penalty.price).bit_length()):
            bits.append((bit := model.new(), 1 << place))
            model.detours.append((bit, penalty.price << place))
            model.clauses.append([-bit, self.clock.overflows(penalty.edge)])
        return bits

    def of_edge(self, edge: int) -> Iterator[Row]:
        clock, cut = self.clock, self.clock.cuts[edge]
        slots, forced = range(clock.slots[edge]), clock.forced[edge]
        hidden = {own: self._hidden(own) for own in clock.penalties if own.edge == edge}
        unseen = [(clock.overflows(edge), 1), *next(iter(hidden.values()))]
        for colour in clock.colours:
            out, back = self._steps(colour, *cut.ends), self._steps(colour, *cut.ends[::-1])
            yield _row(out, "=", back, bound=cut.flow(colour))
            for steps, end in ((out, cut.outer), (back, cut.inner)):
                shown = [clock.brings((edge, k), end, colour) for k in slots]
                yield _row(steps, ">=", shown)
                yield _row(steps, "<=", shown, unseen)
        for k, end in itertools.product(slots, cut.ends):
            brought = [clock.brings((edge, k), end, colour) for colour in clock.colours]
            yield _row(brought, "=", [clock.used(edge, k)])
        for penalty, bits in hidden.items():
            rungs = filter(None, (clock.pays(penalty, k) for k in range(1, len(slots) + 2)))
            if (wasting := penalty.colour) is None:
                steps = [own for c in clock.colours for own in self._steps(c, *cut.ends)]
            else:
                against = cut.ends[::-1] if cut.flow(wasting) > 0 else cut.ends
                steps = self._steps(wasting, *against)
            yield _row(steps, "=", rungs, bits, bound=forced if wasting is None else 0)

    def of_peers(self) -> Iterator[Row]:
        arcs = self.clock.puzzle.arcs
        for c, d in self.clock.peers:
            yield _row((self.swaps[c, u, v, d] for u, v in arcs), "<=", bound=1)


def _row(
    left: Iterable[int], sense: str, right: Iterable[int] = (),
    scaled: Iterable[tuple[int, int]] = (), bound: int = 0,
) -> Row:  # fmt: skip
    """The sum of `left`, against those of `right`, `scaled` and `bound`."""
    terms = [*((own, 1) for own in left), *((own, -1) for own in right)]
    return Row([*terms, *((own, -factor) for own, factor in scaled)], sense, bound)
