"""The heavy bound, which version 1 proofs may name."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import distances, examples, optimum, puzzles

from tokenswap.checker.kinds import check_entry
from tokenswap.checker.legacy.heavy_bound import HeavyBound, lightened
from tokenswap.engines.potentials.simple_potentials import certificate_of, distance_potential
from tokenswap.problem.replay import CheckFailed


@examples(100)
@given(puzzles(6, shape="tree", weights=(1, 1, 2, 9, 30)), st.sampled_from([0, 1, 5, 10**6]))
def test_it_adds_to_the_light_bound_and_keeps_the_checker_exact(puzzle, outlines):
    heavy, light = HeavyBound(puzzle, 2), lightened(puzzle, 2)
    heavy.settle(outlines)
    rest = distances(light)
    assert all(heavy.value(x) + rest[x] <= cost for x, cost in distances(puzzle).items())
    entry = certificate_of(distance_potential(light)).entry() | {"heavy": [2, outlines]}
    check_entry(puzzle, entry, optimum(puzzle) - 1)
    with pytest.raises(CheckFailed, match="cheaper schedule"):
        check_entry(puzzle, entry, optimum(puzzle))
