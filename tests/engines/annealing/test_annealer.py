"""Annealing by trades: every state is a schedule, at the cost that the kernel says."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cost_of, examples, optimum, poor_run, puzzle_of, puzzles, swapped, tune

import tokenswap
from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.engines.annealing.annealer import Annealer
from tokenswap.engines.annealing.markov_chain import Cooling, KernelPuzzle, MarkovChain
from tokenswap.engines.annealing.router import as_swaps
from tokenswap.engines.annealing.tuning import ANNEALING
from tokenswap.problem.puzzle import Puzzle


def chain_of(prices, puzzle, swaps, seed=0):
    return MarkovChain(prices, np.array(puzzle.start, np.uint32), np.array(swaps, np.int32), seed)


def steady(prices, moves=1e9):
    return Cooling(prices, moves).rates(0)


def price(puzzle, swaps, costs):
    state, total = puzzle.start, 0
    for u, v in swaps:
        weight = puzzle.weights[state[u]] + puzzle.weights[state[v]]
        total += weight * costs[puzzle.edges.index((min(u, v), max(u, v)))]
        state = swapped(state, u, v)
    assert state == puzzle.target
    return total / min(puzzle.weights)


@examples(120)
@given(puzzles(9), st.booleans(), st.sampled_from([100, 1e9]), st.integers(0, 999))
def test_a_hot_chain_stays_a_schedule_of_its_stated_cost(puzzle, is_uneven, moves, seed):
    costs = np.random.default_rng(seed).integers(1, 2 + 8 * is_uneven, len(puzzle.edges))
    costs[0] = 1  # the unit of the chain's costs
    prices = KernelPuzzle(
        replace(puzzle, edge_costs=tuple(costs.tolist())) if is_uneven else puzzle
    )
    chain = chain_of(prices, puzzle, happy_swaps(puzzle), seed)
    for _ in range(4):
        chain.advance(steady(prices, moves), 3000)
        for cost, swaps in (chain.schedule(), chain.best()):
            assert price(puzzle, as_swaps(swaps), costs) == pytest.approx(cost)


@given(puzzles(6))
def test_a_chain_reaches_the_optimum(puzzle):
    chain = chain_of(prices := KernelPuzzle(puzzle), puzzle, poor_run(puzzle).swaps)
    chain.advance(steady(prices), 300_000)
    assert puzzle.play(as_swaps(chain.best()[1])).cost == optimum(puzzle)


def test_a_dear_edge_is_avoided():
    puzzle = Puzzle(((0, 1), (1, 2), (0, 2)), (2, 1, 0), (0, 1, 2), (1, 1, 1), (1, 1, 9))
    chain = chain_of(prices := KernelPuzzle(puzzle), puzzle, [(0, 2)])
    chain.advance(steady(prices), 100_000)
    assert chain.best()[0] == 6


@pytest.mark.parametrize("has_turns", [False, True])
def test_only_a_turn_goes_the_other_way_round_a_ring(monkeypatch, has_turns):
    tune(monkeypatch, ANNEALING, reroute_share=0.25 * has_turns)
    way, start = [(v, v + 1) for v in range(15)], (15, *range(1, 15), 0)
    puzzle = Puzzle(
        (*way, (0, 19), *((v, v + 1) for v in range(15, 19))),
        (*start, *range(16, 20)),
        tuple(range(20)),
        (1,) * 20,
    )
    chain = chain_of(prices := KernelPuzzle(puzzle), puzzle, way + way[-2::-1])
    for _ in range(30):
        chain.advance(steady(prices), 10_000)
    assert cost_of(puzzle, as_swaps(chain.best()[1])) == 2 * (9 if has_turns else 29)


def test_one_seed_gives_one_chain():
    prices = KernelPuzzle(puzzle := puzzle_of(tokenswap.generate("tree", 30)))
    chains = [chain_of(prices, puzzle, happy_swaps(puzzle), seed) for seed in (1, 1, 2)]
    for chain in chains:
        chain.advance(steady(prices), 50_000)
    first, second, third = (chain.schedule()[1].tolist() for chain in chains)
    assert first == second != third


@pytest.mark.parametrize("shared_below", [0, 10**9])
@pytest.mark.parametrize(
    "graph", [nx.random_labeled_tree(60, seed=1), tokenswap.read_graph("heavy-hex:4")]
)
def test_workers_may_come_and_go(monkeypatch, graph, shared_below):
    tune(monkeypatch, ANNEALING, shared_below=shared_below)
    start = np.random.default_rng(0).permutation(len(graph)).tolist()
    run = poor_run(puzzle_of(tokenswap.Instance.from_networkx(graph, start)))
    before, calls = run.cost, iter(range(10**6))
    Annealer(run).cool(0.3, lambda: 1 + next(calls) % 4)
    assert cost_of(run.puzzle, run.swaps) == run.cost < before
    assert run.certificate is None and run.bound == run.round_up(0)
