"""Skeletons and their phases, against exhaustive search with one to three heavy tokens."""

import heapq

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import cost_of, heavy_trees, instance_of, optimum, poor_run, swapped

import tokenswap
from tokenswap.bounds.phase_lp import PhaseLP
from tokenswap.bounds.phases import Phases
from tokenswap.heuristics.filling import fill
from tokenswap.heuristics.phase_beam import improve_by_phase_beam
from tokenswap.models.formulations.epoch_zone import Zone
from tokenswap.models.skeletons import Listed, Question, find_cheapest, list_all
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.epochs import check_skeleton
from tokenswap.proofs.verifying import check_component
from tokenswap.runtime.evidence import packed_tables
from tokenswap.search.skeletons.route import solve_by_skeletons
from tokenswap.search.sweep.widening import Sweep
from tokenswap.states.chain_moves import ChainMoves
from tokenswap.states.course import Course

LIGHT = 3


def least_cost_with(puzzle, skeleton):
    done, heap = set(), [(0, 0, puzzle.start)]
    while heap:
        cost, time, state = heapq.heappop(heap)
        if (time, state) == (len(skeleton), puzzle.target):
            return cost
        if (time, state) not in done:
            done.add((time, state))
            for u, v in puzzle.edges:
                weights = puzzle.weights[state[u]], puzzle.weights[state[v]]
                is_heavy = max(weights) > LIGHT
                if not is_heavy or [{u, v}] == [set(step) for step in skeleton[time : time + 1]]:
                    heapq.heappush(
                        heap, (cost + sum(weights), time + is_heavy, swapped(state, u, v))
                    )
    raise AssertionError("no schedule has this skeleton")


def answers(ask, puzzle, budget, backend="sat"):
    ask(Question(puzzle, LIGHT, budget, backend), (sent := []).append)
    return [message.skeleton for message in sent if isinstance(message, Listed)], sent


def is_modest(puzzle):
    return Zone(puzzle, LIGHT, optimum(puzzle)).epochs <= 10


@given(heavy_trees().filter(is_modest))
def test_the_list_holds_an_optimal_skeleton_and_only_real_ones(puzzle):
    skeletons, _ = answers(list_all, puzzle, optimum(puzzle))
    assert min(least_cost_with(puzzle, skeleton) for skeleton in skeletons) == optimum(puzzle)


@pytest.mark.parametrize("backend", ["sat", "cpsat", "milp"])
@settings(max_examples=10)
@given(heavy_trees(5).filter(is_modest))
def test_the_cheapest_skeleton_is_filled_after_true_bounds(backend, puzzle):
    skeletons, sent = answers(find_cheapest, puzzle, optimum(puzzle), backend)
    assert all(message.bound <= optimum(puzzle) for message in sent[: -len(skeletons)])
    swaps = fill(Phases(puzzle, LIGHT, skeletons[0]))
    assert cost_of(puzzle, swaps) >= least_cost_with(puzzle, skeletons[0])


@pytest.mark.parametrize("backwards", [False, True])
@settings(max_examples=120)
@given(heavy_trees(7).filter(is_modest), st.sampled_from([1, 1000]), st.integers(0, 99))
def test_sweep_and_checker_are_exact_under_weak_and_strong_phase_tables(
    backwards, puzzle, iterations, pick
):
    skeletons, _ = answers(list_all, puzzle, optimum(puzzle))
    phases = Phases(puzzle, LIGHT, skeletons[pick % len(skeletons)])
    assume(phases.union.edges)
    best, run, lp = least_cost_with(puzzle, phases.skeleton), poor_run(puzzle), PhaseLP(phases)
    lp.run(iterations, lambda: False)
    lp = lp.reversed() if backwards else lp
    expected, course = min(best, run.cost), Course.by_phases(lp.phases, lp.tables())
    (sweep := Sweep(run, course)).widen(np.inf)
    assert run.cost == expected and run.budget < sweep.bound <= best
    phi, alpha = packed_tables([(table.phi, table.alpha) for table in course.tables])
    for tables in ({"scale": course.scale, "phi": phi, "alpha": alpha}, {}):
        check_skeleton(phases, listed := tables | {"backwards": backwards}, best - 1)
        with pytest.raises(CheckFailed, match="cheaper schedule"):
            check_skeleton(phases, listed, best)


@settings(max_examples=60)
@given(heavy_trees(6).filter(is_modest), st.integers(0, 99))
def test_a_wide_phase_beam_loses_no_schedule(puzzle, pick):
    skeletons, _ = answers(list_all, puzzle, optimum(puzzle))
    phases, run = Phases(puzzle, LIGHT, skeletons[pick % len(skeletons)]), poor_run(puzzle)
    assume(phases.union.edges)
    expected = min(least_cost_with(puzzle, phases.skeleton), run.cost)
    (lp := PhaseLP(phases)).run(200, lambda: False)
    improve_by_phase_beam(run, ChainMoves(Course.by_phases(phases, lp.tables())), 1000)
    assert cost_of(puzzle, run.swaps) == expected


@settings(max_examples=12)
@given(heavy_trees(7).filter(is_modest))
def test_the_route_is_exact_and_its_proof_needs_every_skeleton(puzzle):
    run = poor_run(puzzle, wants_proof=True)
    assert solve_by_skeletons(run, LIGHT) is None
    assert run.bound == cost_of(puzzle, run.swaps) == optimum(puzzle)
    check_component(puzzle, entry := run.evidence.entry(), run.budget)
    with pytest.raises(CheckFailed):
        check_component(puzzle, entry | {"heavy": [LIGHT, run.cost]}, run.cost)
    if entry["skeletons"]:
        with pytest.raises(CheckFailed, match="does not refute"):
            check_component(puzzle, entry | {"skeletons": entry["skeletons"][1:]}, run.budget)


def test_tables_that_fall_or_overstate_are_refused():
    puzzle = tokenswap.generate("spider", 7, seed=2, weights=[1, 2, 40])._parts.puzzle
    phases = Phases(puzzle, LIGHT, answers(find_cheapest, puzzle, optimum(puzzle))[0][0])
    (lp := PhaseLP(phases)).run(1000, lambda: False)
    course = Course.by_phases(phases, lp.tables())
    tables = [(table.phi, table.alpha) for table in course.tables]
    raised = [(tables[0][0] + course.scale, tables[0][1]), *tables[1:]]
    for scale, given_tables, words in (
        (course.scale, raised, "falls"),
        (9, tables, "than it costs"),
    ):
        phi, alpha = packed_tables(given_tables)
        with pytest.raises(CheckFailed, match=words):
            check_skeleton(phases, {"scale": scale, "phi": phi, "alpha": alpha}, phases.fixed)


@pytest.mark.parametrize("method", ["sat", "cpsat", "milp"])
@settings(max_examples=3)
@given(heavy_trees(5, light=(1,)).filter(is_modest))
def test_the_epoch_model_can_be_asked_for(method, puzzle):
    result = tokenswap.solve(instance_of(puzzle), method, presolve=False, model="epochs")
    assert result.lower_bound == result.cost == optimum(puzzle)


def test_the_epoch_model_needs_heavy_tokens():
    with pytest.raises(tokenswap.InputError, match="times all the others"):
        tokenswap.solve(tokenswap.generate("happy-leaf"), "sat", model="epochs")
