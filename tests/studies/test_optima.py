"""Counts and lists of the cheapest schedules, against listing them all."""

import json
from collections import Counter
from functools import reduce

import pytest
from hypothesis import assume, given
from support import (
    distances,
    examples,
    instance_of,
    price_of,
    puzzles,
    reference,
    swapped,
    uneven_puzzles,
)

import tokenswap
from tokenswap.cli import main
from tokenswap.engines.potentials.tuning import BOUNDED
from tokenswap.problem.layers import layers_of
from tokenswap.problem.puzzle import Puzzle
from tokenswap.studies import optima as module


def all_cheapest(puzzle, state=None):
    far, state = distances(puzzle), state or puzzle.start
    if state == puzzle.target:
        yield ()
    for edge in puzzle.edges:
        if far[child := swapped(state, *edge)] + price_of(puzzle, state, *edge) == far[state]:
            yield from ((edge, *rest) for rest in all_cheapest(puzzle, child))


def class_of(swaps):
    return tuple(map(frozenset, layers_of(swaps)))


def assert_right(puzzle):
    instance, every = instance_of(puzzle), list(all_cheapest(puzzle))
    assume(len(every) < 500)
    found, classes = tokenswap.optima(instance, 500), set(map(class_of, every))
    assert sorted(found.schedules) == sorted(every) and found.count == len(every)
    one_each = tokenswap.optima(instance, 500, up_to_order=True).schedules
    assert set(map(class_of, one_each)) == classes
    assert len(one_each) == found.count_up_to_order == len(classes)
    assert Counter(found.shared_swaps) == reduce(Counter.__and__, map(Counter, every))
    ends = zip(puzzle.degrees, puzzle.start, puzzle.target, strict=True)
    happy = {v for v, (degree, held, wanted) in enumerate(ends) if degree == 1 and held == wanted}
    moving = [any(happy & set(swap) for swap in swaps) for swaps in every]
    assert found.moves_happy_leaf == ("all" if all(moving) else "some" if any(moving) else "none")


@given(puzzles(6) | uneven_puzzles(5))
@examples(40)
def test_in_plain_python(puzzle):
    assert_right(puzzle)


@given(puzzles(6) | puzzles(6, "tree", colours=False) | uneven_puzzles(5))
@examples(20)
def test_under_the_pair_bound_as_it_is_retrained(puzzle):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(module, "TINY", 0)
        patch.setitem(vars(BOUNDED), "first_work", 1e-9)
        patch.setitem(vars(BOUNDED), "retrainings", 1)
        assert_right(puzzle)


@given(puzzles(4), puzzles(3))
@examples(15)
def test_components_interleave(first, second):
    edges = (*first.edges, *((u + first.size, v + first.size) for u, v in second.edges))
    start, target = (
        (*a, *(c + first.colours for c in b))
        for a, b in ((first.start, second.start), (first.target, second.target))
    )
    assert_right(Puzzle(edges, start, target, first.weights + second.weights))


@pytest.mark.parametrize("case", reference("optima"), ids=lambda case: case["name"])
def test_reference_counts(case):
    found = tokenswap.optima(tokenswap.Instance.from_dict(case["instance"]))
    assert (found.cost, found.count) == (case["optimum"], case["count"])


def test_a_reversed_path_has_stanleys_number():
    assert tokenswap.optima(tokenswap.read("path:7", start="6,5,4,3,2,1,0")).count == 1_100_742_656


def test_every_optimum_of_the_papers_tree_moves_its_happy_leaf(capsys):
    assert main(["optima", "happy-leaf", "--list", "2", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert (found["cost"], found["moves_happy_leaf"], len(found["schedules"])) == (34, "all", 2)
    assert [2, 9] in found["shared_swaps"] and found["count"] > found["count_up_to_order"]


def test_a_count_is_exact_or_not_given():
    assert tokenswap.optima(tokenswap.read("path:2", start="0,1"), 5).schedules == ((),)
    with pytest.raises(tokenswap.InputError, match="only known to be"):
        tokenswap.optima(tokenswap.generate("tree", 30), time_limit=0)
    with pytest.raises(tokenswap.InputError, match="too many arrangements"):
        tokenswap.optima(tokenswap.generate("path", 30), time_limit=0.3)
    with pytest.raises(tokenswap.InputError, match="without end"):
        tokenswap.optima(tokenswap.generate("tree", 5, weights=[0]))
