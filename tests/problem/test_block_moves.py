"""Block moves cost what their swaps do, and the checker refuses all that it cannot replay."""

import pytest
from hypothesis import given
from support import examples, instance_of, puzzles

import tokenswap
from tokenswap.algorithms import block_peeling
from tokenswap.problem import block_moves
from tokenswap.problem.documents import swaps_in
from tokenswap.problem.replay import replay
from tokenswap.problem.tree import RootedTree

DATA = {
    "edges": [["a", "b"], ["b", "c"], ["c", "d"]],
    "start": dict(zip("abcd", "cdab", strict=True)),
}
PATH, MOVES = tokenswap.Instance.from_dict(DATA), [["a", "d", 2]]


@examples(150)
@given(puzzles(14, "tree"))
def test_peeled_blocks_cost_what_their_swaps_do(puzzle):
    moves, swaps, instance = block_peeling.block_moves(puzzle), [], instance_of(puzzle)
    for u, v, count in moves:
        path = RootedTree(puzzle).path(u, v)
        for first in reversed(range(count)):
            swaps += [path[at : at + 2] for at in range(first, first + len(path) - count)]
    assert tokenswap.verify(instance, {"block_moves": moves}).cost == replay(instance, swaps)


def test_a_run_moves_as_one_block(monkeypatch):
    start = [0] * 40 + [1] * 30 + [2] * 5
    edges = tuple((v, v + 1) for v in range(74))
    puzzle = block_peeling.Puzzle(edges, tuple(start), tuple(start[::-1]), (1, 1, 1))
    assert len(block_peeling.block_moves(puzzle)) == 2
    monkeypatch.setattr(block_peeling, "_MOST_VISITS", 50)
    assert block_peeling.block_moves(puzzle) is None


def test_the_verdict():
    verdict = tokenswap.verify(PATH, {"block_moves": MOVES, "swaps": None, "cost": 4})
    assert verdict.sentence == "valid: cost 4, optimality not checked"


def test_a_result_with_weights_is_written_and_checked():
    instance = tokenswap.Instance.from_dict(DATA | {"weights": {"a": 1, "b": 2, "c": 3, "d": 0.5}})
    moves = (("a", "d", 2),)
    result = tokenswap.Result(cost=13, lower_bound=0, swaps=None, block_moves=moves, method="mine")
    assert result.to_dict()["block_moves"] == MOVES and tokenswap.verify(instance, result)
    with pytest.raises(tokenswap.InputError, match="it has block moves"):
        swaps_in(result.to_dict(), "result.json")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cost": 3}, "cost 4, not 3"),
        ({"budget": 3, "within_budget": True}, "are not within"),
        ({"block_moves": [["a", "d", 1]]}, "after the last swap"),
        ({"block_moves": []}, "after the last swap"),
        ({"block_moves": "a d 2"}, "expected a list"),
        *(
            ({"block_moves": [move]}, r"block_moves[0]: expected two vertices and a number")
            for move in (["a", "d"], "ad2", 7, ["a", "d", 2.0], ["a", "d", True])
        ),
        ({"block_moves": [["a", "x", 2]]}, "unknown vertex 'x'"),
        ({"block_moves": [["y", "a", 2]]}, "unknown vertex 'y'"),
        *(({"block_moves": [["a", "d", k], *MOVES]}, "does not split") for k in (-2, 0, 4, 6)),
        ({"fixed": ["a"]}, None),
        *(
            (extra, "beside block moves")
            for extra in (
                {"swaps": []}, {"layers": []}, {"objective": "depth"}, {"max_depth": 9},
                {"depth": 3}, {"depth_lower_bound": 0}, {"success_probability": 1},
            )
        ),
    ],
)  # fmt: skip
def test_what_is_refused(changes, words):
    if words is None:
        with pytest.raises(tokenswap.InputError):
            tokenswap.verify(PATH, {"block_moves": MOVES} | changes)
    else:
        assert words in tokenswap.verify(PATH, {"block_moves": MOVES} | changes).reason


def test_they_need_a_tree_without_edge_costs():
    for more in ({"edges": [*DATA["edges"], ["a", "d"]]}, {"edge_costs": [2, 2, 2]}):
        instance = tokenswap.Instance.from_dict(DATA | more)
        assert "need a tree" in tokenswap.verify(instance, {"block_moves": MOVES}).reason


def test_too_much_moving_is_refused(monkeypatch):
    monkeypatch.setattr(block_moves, "MOST_MOVED", 11)
    assert "over 11 tokens" in tokenswap.verify(PATH, {"block_moves": MOVES * 3}).reason
    monkeypatch.setattr(block_moves, "MOST_MOVED", 12)
    assert tokenswap.verify(PATH, {"block_moves": MOVES * 3})


def test_they_are_not_passed_over_beside_a_shallowest_schedule():
    shallowest = tokenswap.solve(PATH, objective="depth").to_dict()
    assert not tokenswap.verify(PATH, {"block_moves": [], "shallowest": shallowest})
