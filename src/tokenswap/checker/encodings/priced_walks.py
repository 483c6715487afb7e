"""The walk model: the movers' walks, and a limit on what they cost.

models/few-tokens.md describes it. Its clauses are true of a minimal schedule within the budget
whose paths lie in the network; see the lemma `priced-walks`.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from tokenswap.checker.encodings.clauses import known
from tokenswap.checker.encodings.rounded_sum import RoundedSum
from tokenswap.checker.encodings.unary import at_least, new_count, total
from tokenswap.checker.encodings.walks import MoverWalks
from tokenswap.checker.prices.walk_graph import DETOUR, ReducedCosts

_LONGER = "{:mover} takes at least {} plus {} steps"
_REDUCED = "{:mover} takes the network's step {}"
_UNSHARED = "the network's step {} is in no swap of two paths"
_SHARED = "the network's steps {} and {} are one swap"
_APART = "the paths of {:mover} and {:mover} have no swap"
_DETOUR = "{:step} is on a detour, and adds {} to the cost"
_UNAIDED = "{:step} is on a detour, meets no path, and adds {} to the cost"
_ALONE = "{:step} meets no mover, and adds {} to the cost"


class PricedWalks(MoverWalks):
    def __init__(self, costs: ReducedCosts, should_stop: Callable[[], bool] = bool) -> None:
        super().__init__(costs, should_stop)
        self.causes: dict[int, list[list[int]]] = {}  # a term is true if all of one of these are
        self._terms: list[tuple[int, int]] = []
        if costs.counts_moves:
            self._count_swaps()
        else:
            self._charge_swaps()
            self._charge_hops()
        self.total = RoundedSum(self.cnf, self._terms, costs.slack)

    def _count_swaps(self) -> None:
        """They are the movers' steps, less the pairs that swap. Solvers find that far easier."""
        cnf, counts, most = self.cnf, [], self.costs.budget // (2 * self.movers.lightest)
        for i, stays in enumerate(self.stays):
            ends = [s for own in stays.values() for s in own if s.leaves > self.horizon[i]]
            least = min(stay.enters for stay in ends)
            counts.append(count := new_count(cnf, self.horizon[i] - least, _LONGER, i, least))
            for stay in ends:
                cnf.add(-stay.literal, at_least(count, stay.enters - least))
                cnf.add(-stay.literal, -at_least(count, stay.enters - least + 1))
            most -= least
        missed = [[-literal] for literal in self.ever.values()]
        cnf.add(known(most + len(missed) >= 0))
        total(cnf, [*counts, *missed], max(0, most + len(missed)))

    def _charge(self, weight: int, cause: list[int], *meaning: Any) -> None:
        """Add to the reduced costs if all these literals are true; once for each meaning."""
        if weight:
            if (term := self.cnf.variable(*meaning)) not in self.causes:
                self._terms.append((term, weight))
            self.causes.setdefault(term, []).append(cause)
            self.cnf.add(term, *(-literal for literal in cause))

    def _charge_swaps(self) -> None:
        """A swap of two paths adds its margin, and a pair without one adds its fee."""
        for (i, j), swaps in self.swaps.items():
            of_paths = {swap: (a.step, b.step) for swap, a, b in swaps if min(a.step, b.step) >= 0}
            for swap, steps in of_paths.items():
                self._charge(self.costs.margins[steps], [swap], _SHARED, *steps)
            self._charge(self.costs.fee(i, j), [-swap for swap in of_paths], _APART, i, j)

    def _charge_hops(self) -> None:
        """What a step adds depends on whether it meets a path, a detour or a bystander."""
        costs, missed, paths_missed = (
            self.costs,
            defaultdict(list),
            defaultdict[int, list[int]](list),
        )
        for swap, a, b in itertools.chain(*self.swaps.values()):
            for hop, partner in ((a, b), (b, a)):
                missed[hop.literal].append(-swap)
                paths_missed[hop.literal] += [-swap] * (partner.step != DETOUR)
        for i, weight in enumerate(self.movers.weights.tolist()):
            for slot, step, arc, literal in itertools.chain(*self.hops[i].values()):
                unaided, alone = [literal, *paths_missed[literal]], 0
                if step == DETOUR:
                    own, half = costs.surcharge(weight, arc), costs.savings[arc] // 2
                    self._charge(own, [literal], _DETOUR, (i, slot), own)
                    self._charge(half, unaided, _UNAIDED, (i, slot), half)
                    alone = costs.savings[arc] - half
                else:
                    self._charge(costs.reduced[step], [literal], _REDUCED, i, step)
                    self._charge(costs.rebates[step], unaided, _UNSHARED, step)
                alone += costs.surcharge(self.movers.lightest_bystander, arc)
                self._charge(alone, [literal, *missed[literal]], _ALONE, (i, slot), alone)
            self._require_room()
