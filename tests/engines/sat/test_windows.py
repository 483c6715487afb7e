"""The local-clock model in windows, against exhaustive search."""

import json
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import (
    command,
    cost_of,
    examples,
    optimum,
    poor_run,
    puzzle_of,
    puzzles,
    surveyed,
    tune,
)

import tokenswap
from tokenswap.checker.encodings.window_objective import Reformulation
from tokenswap.checker.kinds import check_entry
from tokenswap.engines.sat.tuning import CORES
from tokenswap.engines.sat.windows import scheduler as scheduler
from tokenswap.engines.sat.windows.neighbourhood_search import Clocks
from tokenswap.engines.sat.windows.tiling import around, tiles
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

trees = puzzles(7, "tree", weights=(1, 2, 3, 9))


@examples(15)
@given(trees)
def test_each_bound_on_the_way_has_a_proof_of_no_more_than_is_true(puzzle):
    (run, proofs), best = surveyed(puzzle), optimum(puzzle)
    assert run.bound == cost_of(puzzle, run.swaps) == best
    for bound, entry in proofs.items():
        check_entry(puzzle, entry, bound - run.step)
    with pytest.raises(CheckFailed):
        check_entry(puzzle, proofs[best], best)


def test_a_tile_that_is_the_whole_tree_counts_its_cores_once():
    edges, costs = ((0, 1), (0, 3), (0, 4), (1, 2)), (1, 3, 1, 2)
    puzzle = Puzzle(edges, (1, 4, 0, 3, 2), (2, 4, 3, 0, 1), (1,) * 5, costs)
    run, proofs = surveyed(puzzle)
    assert any(len(window["vertices"]) == 5 for window in proofs[run.bound]["windows"])
    assert run.bound == optimum(puzzle)


@examples(20)
@given(trees)
def test_a_tree_too_large_as_a_whole_gets_a_true_bound_and_an_end(puzzle):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(scheduler, "MOST_CLAUSES", 0)
        run, _ = surveyed(puzzle, (1, 2))
    assert run.bound <= optimum(puzzle) <= cost_of(puzzle, run.swaps)
    check_entry(puzzle, run.certificate.entry(), run.bound - run.step)


@given(trees, st.integers(1, 8), st.integers(0, 99))
def test_tiles_cover_the_tree_once(puzzle, size, seed):
    found = tiles(puzzle, size, Random(seed))
    assert sorted(vertex for tile in found for vertex in tile) == list(range(puzzle.size))
    assert len(around(puzzle, 0, size, Random(seed))) >= min(size, puzzle.size)


@given(trees)
def test_a_schedule_costs_what_it_is_due_and_its_clocks_merge_again(puzzle):
    run, reformulation = poor_run(puzzle), Reformulation.first(puzzle)
    clocks = Clocks(puzzle, run.swaps)
    assert reformulation.lower_bound + sum(clocks.excesses(reformulation.terms)) == run.cost
    assert cost_of(puzzle, clocks.merged({})) == run.cost


@pytest.mark.no_cover
def test_repairs_alone_improve_a_poor_schedule(monkeypatch):
    puzzle = puzzle_of(tokenswap.generate("tree", 30, seed=2, colours=4, weights=9))
    monkeypatch.setattr(scheduler, "MOST_CLAUSES", 0)
    first = poor_run(puzzle)
    assert surveyed(puzzle, (5,))[0].cost < puzzle.play(first.swaps[:-2]).cost


def test_a_search_under_one_assumption_leaves_a_log_that_checks(monkeypatch):
    tune(monkeypatch, CORES, before_selector=1)
    puzzle = puzzle_of(tokenswap.generate("tree", 14, seed=2))
    run, proofs = surveyed(puzzle, (4,))
    assert any(["variable"] in window["steps"] for window in proofs[run.cost]["windows"])
    check_entry(puzzle, proofs[run.cost], run.budget)


def test_the_command_proves_a_large_tree_and_extracts_each_window(tmp_path):
    tree, result, proof = (tmp_path / name for name in ("tree", "result", "proof"))
    instance = tokenswap.generate("tree", 70, seed=1, colours=3, weights=9)
    tree.write_text(json.dumps(instance.to_dict()))
    result.write_text(command("solve", tree, "--proof", proof, "--json").stdout)
    checked = command("verify", tree, result, "--proof", proof, "--extract", tmp_path / "out")
    (entry,) = json.loads(proof.read_text())["components"]
    assert "proved optimal" in checked.stdout
    assert len(list((tmp_path / "out").glob("*.cnf"))) == len(entry["windows"]) > 2
