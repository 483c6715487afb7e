"""One pair LP for each phase of a skeleton, tied so that the potential never falls between two."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from tokenswap.checker.bounds.live_phases import Border, LivePhases, Part, rises
from tokenswap.checker.bounds.potential import Potential, make_potential
from tokenswap.engines.common.sizes import lp_size
from tokenswap.engines.potentials.lp import pair_lp_kernel
from tokenswap.engines.potentials.lp.direct_call import checked_once
from tokenswap.engines.potentials.lp.pair_lp import PairLP
from tokenswap.engines.potentials.lp.pair_lp_kernel import Link
from tokenswap.engines.potentials.lp.tuning import LP
from tokenswap.problem.arrays import Array, Ints

_PHASE_BIAS = 1.7  # a factor on the balance's bias, for potentials that are linked
_UNBIASED_ITERATIONS = 1000  # before that factor applies, so that the first potential can be used
_WARM_BALANCE = 0.5  # for potentials taken from another skeleton, which need little moving

Point = dict[Hashable, Any]  # for each part its LP's state, and for each link its flows


class Aim(NamedTuple):
    """Arrangements of all places, whose mean potential counts `weight` times."""

    weight: float
    rows: Ints
    phases: Ints


class PhaseLP:
    """The LP that maximises the first phase's potential at the start, less the last's at the
    target.
    """

    def __init__(self, phases: LivePhases) -> None:
        self.phases, self.parts, self.borders = phases, phases.parts(), phases.borders()
        self.lps = [
            PairLP(part.puzzle, _link_sizes(part, self.borders[max(0, at - 1) : at + 1]))
            for at, part in enumerate(self.parts)
        ]
        sides = itertools.pairwise(zip(self.parts, self.lps, strict=True))
        self._links = [_link(border, own) for border, own in zip(self.borders, sides, strict=True)]
        self.aim(Aim(1, np.array([phases.start]), np.array([0])))

    def aim(self, aim: Aim) -> None:
        """Set the objective. The start and the target bring the weights of each sign up to 1."""
        high, low = max(0, aim.weight), max(0, -aim.weight)
        ends = (1 - high, self.phases.start, 0), (low - 1, self.phases.target, len(self.parts) - 1)
        aims = [aim, *(Aim(weight, np.array([row]), np.array([at])) for weight, row, at in ends)]
        terms = [
            [(weight / len(rows), rows[phases == at]) for weight, rows, phases in aims]
            for at in range(len(self.parts))
        ]
        weights = itertools.accumulate([sum(w * len(rows) for w, rows in own) for own in terms])
        for at, (border, weight) in enumerate(zip(self.borders, weights, strict=False)):
            known = np.array([[border.known.get(p, -1) for p in range(self.phases.union.size)]])
            terms[at].append((-weight, known))
            terms[at + 1].append((weight, known))
        for part, lp, own in zip(self.parts, self.lps, terms, strict=True):
            number = _numbers(part.colours, self.phases.union.colours + 1)
            lp.aim_at_sum([(weight, number[rows[:, part.places]]) for weight, rows in own])
        self._objectives = [lp.objective.copy() for lp in self.lps]  # the links add to theirs

    def point(self) -> Point:
        """A copy of the present point."""
        keys = self.keys()
        states = {key: lp.state() for key, lp in zip(keys, self.lps, strict=True)}
        flows = (link.flows.copy() for link in self._links)
        return states | dict(zip(itertools.pairwise(keys), flows, strict=True))

    def keys(self) -> list[Hashable]:
        return [(part.vertices, *part.colours, part.puzzle) for part in self.parts]

    def borrow(self, points: Sequence[Point]) -> None:
        """Warm-start from the point that has most of these parts. A mix would not fit."""
        keys = self.keys()
        sizes = {key: lp_size(part.puzzle) for key, part in zip(keys, self.parts, strict=True)}
        point = max(points, key=lambda own: sum(sizes[k] for k in keys if k in own), default={})
        if 2 * sum(sizes[key] for key in keys if key in point) <= sum(sizes.values()):
            return
        for key, lp in zip(keys, self.lps, strict=True):
            lp.restore((point.get(key) or lp.state()) | {"iterations": 0, "balance": _WARM_BALANCE})
        for key, link in zip(itertools.pairwise(keys), self._links, strict=True):
            if key in point and len(point[key]) == len(link.flows):
                link.flows[:] = link.anchor[:] = point[key]

    def run(self, iterations: int, should_stop: Callable[[], bool]) -> None:
        first, step_link = self.lps[0], checked_once(pair_lp_kernel.step_link)
        goal = first.iterations + iterations
        while first.iterations < goal and not should_stop():
            steps = [lp.stepper() for lp in self.lps]
            rates = [
                LP.link
                / (2 + 2 * link.share * len(link.singles) / link.sums.shape[1])
                / first.balance
                for link in self._links
            ]
            for blend in first.blends(should_stop):
                for link, rate in zip(self._links, rates, strict=True):
                    step_link(link, rate, *blend)
                for step, lp, objective in zip(steps, self.lps, self._objectives, strict=True):
                    step(blend)
                    lp.objective[:] = objective
            flows, potential = np.sum([lp.travel() for lp in self.lps], axis=0).tolist()
            for link in self._links:
                flows += float(np.square(link.flows - link.anchor).sum())
                link.anchor[:] = link.flows
            bias = _PHASE_BIAS if first.iterations > _UNBIASED_ITERATIONS else 1
            for lp in self.lps:
                lp.restart(flows, potential * bias**2)

    @property
    def iterations(self) -> int:
        return self.lps[0].iterations

    @property
    def work(self) -> int:
        return sum(lp.work for lp in self.lps)

    def potentials(self) -> list[Potential]:
        """One potential for each part. All hold at the largest of their scales."""
        potentials: list[Potential] = []
        for at, (part, lp) in enumerate(zip(self.parts, self.lps, strict=True)):
            phi, alpha = lp.rounded()
            if at and (places := self.borders[at - 1].places):
                earlier = self.phases.spread(self.parts[at - 1], potentials[-1].phi)
                later = self.phases.spread(part, phi)
                gains, _ = rises(self.borders[at - 1], earlier, later)
                colours = range(len(later))
                later[np.ix_(colours, places, colours, places)] -= np.minimum(gains, 0) // (
                    len(places) - 1
                )
                phi = later[np.ix_(part.colours, part.places, part.colours, part.places)]
            potentials.append(make_potential(part.puzzle, phi, alpha))
        return potentials


def _numbers(chosen: Sequence[int], count: int) -> Ints:
    """Each one's place among the chosen, or -1."""
    numbers = np.full(count, -1)
    numbers[list(chosen)] = range(len(chosen))
    return numbers


def _link_sizes(part: Part, borders: Sequence[Border]) -> Array:
    sizes = np.zeros((len(part.places),) * 2)
    for border in borders:
        is_free = np.isin(part.places, border.places)
        sizes += (is_free[:, None] & is_free) + (is_free[:, None] ^ is_free) * len(border.counts)
    return np.array(LP.link * np.maximum(sizes, 1))


def _link(border: Border, sides: tuple[tuple[Part, PairLP], ...]) -> Link:
    places = [place for place in sides[0][0].places if place in border.places]
    facts = np.array([(c, p) for c in sorted(border.counts) for p in places], np.int64)
    (colour, place), count = facts.reshape(-1, 2).T, np.array([border.counts[c] for c, _ in facts])
    is_apart = place[:, None] != place
    alike = np.argwhere(is_apart & (colour[:, None] == colour) & (count > 1))
    a, b = np.concatenate([alike, np.argwhere(is_apart & (colour[:, None] > colour))]).T
    pairs, singles = [a, b], []
    for side, (part, lp) in enumerate(sides):
        own = np.searchsorted(part.colours, colour)
        at = _numbers(part.places, max(part.places) + 1)[place]
        pairs.append(lp.entries(own[a], at[a], own[b], at[b]))
        for x, other in enumerate(part.places):
            if other in border.known:
                k, there = np.full(
                    (2, len(facts)), [[part.colours.index(border.known[other])], [x]]
                )
                entries = lp.entries(own, at, k, there), lp.entries(k, there, own, at)
                singles.append(
                    np.stack([np.arange(len(facts)), np.full(len(facts), side), *entries], 1)
                )
    (_, earlier), (_, later) = sides
    return Link(
        earlier.phi.ravel(), later.phi.ravel(), earlier.objective.ravel(), later.objective.ravel(),
        np.zeros(len(a), np.float32), np.zeros(len(a), np.float32),
        np.stack(pairs, 1).astype(np.uint32),
        np.concatenate([np.zeros((0, 4)), *singles]).astype(np.uint32),
        np.zeros((2, len(facts) + 1), np.float32), 1 / max(1, len(border.places) - 1), len(alike),
    )  # fmt: skip
