"""The heavy bound, which version 1 proofs may name."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import distances, optimum, puzzles

from tokenswap.bounds.table import distance_table, evidence_of
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.components import check_component
from tokenswap.proofs.heavy import HeavyBound, lightened


@settings(max_examples=100)
@given(puzzles(6, shape="tree", weights=(1, 1, 2, 9, 30)), st.sampled_from([0, 1, 5, 10**6]))
def test_it_adds_to_the_light_bound_and_keeps_the_checker_exact(puzzle, outlines):
    heavy, light = HeavyBound(puzzle, 2), lightened(puzzle, 2)
    heavy.settle(outlines)
    rest = distances(light)
    assert all(heavy.value(x) + rest[x] <= cost for x, cost in distances(puzzle).items())
    entry = evidence_of(distance_table(light)).entry() | {"heavy": [2, outlines]}
    check_component(puzzle, entry, optimum(puzzle) - 1)
    with pytest.raises(CheckFailed, match="cheaper schedule"):
        check_component(puzzle, entry, optimum(puzzle))
