import json
from decimal import Decimal

import networkx as nx
import pytest

import tokenswap
from tokenswap import Instance
from tokenswap.problem.puzzle import Puzzle

PATH = {"edges": [["a", "b"], ["b", "c"]], "start": {"a": "c", "b": "b", "c": "a"}}
COLOURED = {
    "edges": [["a", "b"], ["b", "c"]],
    "start": {"a": "red", "b": "blue", "c": "blue"},
    "target": {"a": "blue", "b": "blue", "c": "red"},
}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ([], "an object"),
        ({"start": []}, "no 'edges'"),
        (PATH | {"weight": {}}, "did you mean 'weights'"),
        (PATH | {"edges": [["a", "b"], ["b", "b"]]}, r"edges\[1\]: a self-loop at vertex 'b'"),
        (PATH | {"edges": [["a", "b", "c"]]}, r"edges\[0\]: expected a pair"),
        (PATH | {"edges": [["a", True]]}, "string or an integer"),
        (PATH | {"edges": [["a", 1.5]]}, "string or an integer"),
        (PATH | {"start": {"a": "a", "z": "b"}}, "start: unknown vertex 'z'"),
        (PATH | {"start": ["a", "b", "c"]}, "needs an order"),
        (PATH | {"start": {"a": "a", "b": "a", "c": "c"}}, "occurs twice"),
        (PATH | {"start": {"a": "x", "b": "b", "c": "c"}}, "name of no vertex"),
        (PATH | {"vertices": ["a", "a"]}, "listed twice"),
        (PATH | {"vertices": ["a", "b"], "start": ["b", "a"]}, "unknown vertex 'c'"),
        ({"edges": [[0, 1]], "start": [0]}, "1 entries for 2 vertices"),
        ({"edges": [[0, 1]], "start": {0: 1, "0": 0}}, "duplicate key"),
        ({"edges": [[0, 1], [2, 3]], "start": [2, 1, 0, 3]}, "token 2 on vertex 0 cannot reach"),
        (COLOURED | {"target": dict.fromkeys("abc", "blue")}, "'red' has 1 in start and 0 in"),
        (COLOURED | {"weights": {"red": 1}}, "no weight for colour 'blue'"),
        *(
            (COLOURED | {"weights": {"red": 1, "blue": weight}}, r"weights\['blue'\]")
            for weight in (-1, float("nan"), float("inf"), "2", True, None, Decimal("1e999999"))
        ),
    ],
)
def test_bad_input_names_cause_and_place(data, words):
    with pytest.raises(ValueError, match=words):
        Instance.from_dict(data)


@pytest.mark.parametrize(
    ("data", "cost"),
    [
        ({"edges": [], "start": []}, 0),
        ({"edges": [], "vertices": ["v"], "start": ["v"]}, 0),
        ({"edges": [[0, 1], [1, 0], ["0", "1"]], "start": ["1", 0]}, 1),
        ({"edges": [[0, 1], [1, 2]], "start": [0, 1, 2]}, 0),
        ({"edges": [[10, 9], [3, 2]], "start": [3, 2, 10, 9]}, 2),
        (PATH | {"vertices": ["z"], "start": PATH["start"] | {"z": "z"}}, 3),
    ],
)
@pytest.mark.parametrize("method", ["auto", "search", "exhaustive", "sat", "path", "cycle"])
def test_ordinary_input(data, cost, method):
    result = tokenswap.solve(Instance.from_dict(data), method)
    assert result.cost == cost
    assert result.status == "optimal" or method == "cycle"


def test_decimal_weights_are_exact():
    result = tokenswap.solve(Instance.from_dict(COLOURED | {"weights": {"red": 0.1, "blue": 0.2}}))
    assert result.cost == Decimal("0.6")
    assert json.loads(json.dumps(result.to_dict()))["cost"] == 0.6
    fine = {"red": Decimal("1e29"), "blue": Decimal("1e-30")}
    result = tokenswap.solve(Instance.from_dict(COLOURED | {"weights": fine}))
    assert result.to_dict()["cost"] == Decimal("2" + "0" * 29 + "." + "0" * 29 + "2")


def test_swaps_keep_the_users_names():
    result = tokenswap.solve(Instance.from_dict({"edges": [["1", 2]], "start": {1: 2, "2": "1"}}))
    assert result.to_dict()["swaps"] == [["1", 2]]


def test_instance_is_immutable_and_round_trips():
    data = json.loads(json.dumps(COLOURED | {"weights": {"red": 2.5, "blue": 1}, "name": "n"}))
    instance = Instance.from_dict(data)
    data["start"]["a"] = instance.start["a"] = "green"
    assert instance.start["a"] == "red"
    assert Instance.from_dict(instance.to_dict()) == instance
    with pytest.raises(AttributeError):
        instance.name = "other"


def test_networkx_nodes_of_any_kind():
    graph = nx.grid_2d_graph(2, 2)
    start = {(0, 0): (1, 1), (1, 1): (0, 0), (0, 1): (0, 1), (1, 0): (1, 0)}
    instance = Instance.from_networkx(graph, start)
    result = tokenswap.solve(instance)
    assert result.cost == 3
    assert all(graph.has_edge(*swap) for swap in result.swaps)
    assert tokenswap.verify(instance, result).valid


@pytest.mark.parametrize(
    "tokens",
    [
        {"start": {"a": "c"}},
        {"start": {"a": "c", "b": None, "c": None}},
        {"start": {"a": "q"}, "target": {"c": "q"}},
        {"start": {"a": "q", "b": "r", "c": "s"}, "target": {"c": "q"}},
    ],
)
def test_tokens_without_a_destination_are_one_colour(tokens):
    instance = Instance.from_dict({"edges": PATH["edges"]} | tokens)
    assert tokenswap.solve(instance).cost == 2
    assert instance.target["a"] is instance.target["b"] is None


def test_the_blank_colour_has_a_weight():
    data = {"edges": PATH["edges"], "start": {"a": "c"}, "weights": {"c": 5}}
    with pytest.raises(ValueError, match=r"vertex 'b' holds.*the key 'null'"):
        Instance.from_dict(data)
    instance = Instance.from_dict(data | {"weights": {"c": 5, "null": 1}})
    assert tokenswap.solve(Instance.from_dict(instance.to_dict())).cost == 12


@pytest.mark.parametrize(
    ("result", "reason"),
    [
        ({"swaps": [["a", "c"]]}, "not an edge"),
        ({"swaps": [["a", "z"]]}, "unknown vertex 'z'"),
        ({"swaps": [["a", ["b"]]]}, "unknown vertex"),
        ({"swaps": ["ab"]}, "a pair"),
        ({"swaps": [["a", "b"]]}, "vertex 'b' holds 'red'"),
        ({"swaps": [["a", "b"], ["c", "b"]], "cost": 1}, "cost 2, not 1"),
        ({"swaps": [["a", "b"], ["c", "b"]], "lower_bound": 3}, "above the cost"),
        ({"swaps": [["a", "b"], ["c", "b"]], "lower_bound": 1, "status": "optimal"}, "below"),
    ],
)
def test_replay_rejects(result, reason):
    verdict = tokenswap.verify(Instance.from_dict(COLOURED), result)
    assert not verdict.valid
    assert reason in verdict.reason


def test_another_start_leaves_the_first_puzzle_as_it_was():
    puzzle = Puzzle(((0, 1), (1, 2)), (2, 1, 0), (0, 1, 2), (1, 1, 1))
    other = puzzle.starting_from((1, 0, 2))
    assert other.play([(0, 1)]).end == puzzle.target
    assert puzzle.start == (2, 1, 0) and other.neighbours == puzzle.neighbours
