"""Refute budgets by barriers: at once if tokens are too few, or else by the epoch model."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from tokenswap.checker.bounds.overtaking import TreeFlows
from tokenswap.checker.bounds.supply import Supply, barred_vertices, is_short_of_tokens, shrunk
from tokenswap.checker.encodings.model import TooLarge
from tokenswap.checker.encodings.supply_epochs import SupplyEpochs
from tokenswap.engines.common.sizes import light_limit
from tokenswap.engines.heavy_tokens.listing import SkeletonOracle, profile_levels
from tokenswap.engines.long_chains.barriers import Candidate, candidates
from tokenswap.engines.sat.formulations.table import LEAST_HEAVY_RATIO
from tokenswap.runtime.certificates import SupplyCertificate
from tokenswap.runtime.child import Child, Send
from tokenswap.runtime.run import Run

_MOST_TOKENS = 150  # that matter; the model counts them in unary


class Answer(NamedTuple):
    """Either each heavy colour's steps in a solution, or a refutation."""

    steps: Counter[int] | None
    log: str | None = None


def raise_bound(run: Run, budget: int | None) -> Counter[int] | None:
    """Refute this budget, or without one, ever larger ones.

    If the model has a solution instead, returns each heavy colour's steps in it. Of several
    barriers, that with the most steps counts.
    """
    flows, solutions = TreeFlows(run.puzzle), list[Counter[int]]()
    threshold = light_limit(run.puzzle, LEAST_HEAVY_RATIO)
    with Child() as child:
        for candidate in candidates(flows):
            for slack in _slacks(flows, candidate, threshold, budget):
                if run.finished() or not candidate.within(slack).sources:
                    break
                slack = min(slack, run.budget - flows.base)
                if flows.base + slack >= run.bound:
                    answer = _decide(run, flows, candidate, threshold, slack, child)
                    if answer is None or answer.steps is not None:
                        solutions += filter(None, [answer and answer.steps])
                        break
    return max(solutions, key=Counter.total, default=None)


def _slacks(
    flows: TreeFlows, candidate: Candidate, threshold: int | None, budget: int | None
) -> Iterator[int]:
    """Rising, and each just too little for one more wasted heavy step, or for some overtaking."""
    if budget is not None:
        yield budget - flows.base
        return
    prices = set(candidate.prices.values())
    if threshold is not None:
        step = 2 * min(weight for weight in flows.puzzle.weights if weight > threshold)
        yield from itertools.takewhile(min(prices).__gt__, itertools.count(step - 1, step))
    yield from (price - 1 for price in sorted(prices))


def _decide(
    run: Run,
    flows: TreeFlows,
    candidate: Candidate,
    threshold: int | None,
    slack: int,
    child: Child,
) -> Answer | None:
    """A refutation also raises the run's bound. None if there is no answer."""
    barrier, budget = candidate.within(slack), flows.base + slack
    barred = barred_vertices(flows, barrier, slack)
    proof = SupplyCertificate(entrance=list(barrier.entrance), sources=list(barrier.sources))
    if is_short_of_tokens(flows, barrier.entrance, barred):
        run.prove(budget + 1, proof, "overtaking")
        return Answer(None)
    if threshold is None:
        return None
    wanted = set(flows.target[flows.beyond(*barrier.entrance)].tolist())
    scarce = sorted(wanted & set(flows.start[barred].tolist()), key=run.puzzle.counts.__getitem__)
    tokens = itertools.accumulate(run.puzzle.counts[colour] for colour in scarce)
    colours = [c for c, so_far in zip(scarce, tokens, strict=True) if so_far <= _MOST_TOKENS]
    try:
        supply = shrunk(flows, barrier.entrance, barred, colours, threshold, slack)
        answers = list(child.call(_solve, (supply, run.wants_proof), run.limits, run.needs_nothing))
    except TooLarge:
        return None
    if answers and answers[0].steps is None:
        proof = replace(proof, heavy=[threshold, budget], colours=colours, log=answers[0].log)
        run.prove(budget + 1, proof if run.wants_proof else None, "epoch model")
    return next(iter(answers), None)


def _solve(task: tuple[Supply, bool], send: Send[Answer]) -> None:
    """Profile by profile, the cheapest first. So a solution has the least heavy waste."""
    supply, is_logged = task
    oracle = SkeletonOracle(model := SupplyEpochs(supply), "sat", is_logged)
    for _, profiles in profile_levels(supply.puzzle, model.zone):
        for profile in profiles:
            if (skeleton := oracle.skeleton_within(profile)) is not None:
                send(Answer(_heavy_steps(supply, skeleton)))
                return
    send(Answer(None, oracle.refutation() if is_logged else None))


def _heavy_steps(supply: Supply, skeleton: tuple[tuple[int, int], ...]) -> Counter[int]:
    tokens, weights, steps = list(supply.puzzle.start), supply.puzzle.weights, Counter[int]()
    for u, v in skeleton:
        tokens[u], tokens[v] = tokens[v], tokens[u]
        steps.update(supply.classes[c] for c in (tokens[u], tokens[v]) if weights[c] > 1)
    return steps
