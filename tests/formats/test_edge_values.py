"""Edge costs and error rates from files, and from graphs in Python."""

import json
import warnings
from decimal import Decimal

import networkx as nx
import pytest

import tokenswap
from tokenswap.cli import main

GRAPH = nx.Graph([(0, 1, {"weight": 2, "error": 0.02}), (1, 2, {"weight": 0.5, "error": 0.01})])
COSTS, RATES = (2, Decimal("0.5")), (Decimal("0.02"), Decimal("0.01"))
WITH_BOTH = {
    "csv": "source,target,error,cost\n0,1,0.02,2\n1,2,0.01,0.5\n",
    "german": "u;v;Weight;Error rate\n0;1;2;2,0 %\n1;2;0,5;1%\n",
    "own titles": "q0,q1,fidelity,length\n0,1,0.98,2\n1,2,0.99,0.5\n",
    "pandas": ",source,target,weight,error\n0,0,1,2.0,0.02\n1,1,2,0.5,0.01\n",
    "networkx": "\n".join(nx.generate_edgelist(GRAPH)),
    "graphml": "\n".join(nx.generate_graphml(nx.Graph(GRAPH))),
    "gml": "\n".join(nx.generate_gml(GRAPH)),
    "dot": 'graph { edge [weight=2]; 0 -- 1 [error="0.02"]; { edge [weight=9] } edge [error=0.01]; '
    "1 -- 2 [weight=0.5, color=red] }",
    "node-link": json.dumps(nx.node_link_data(GRAPH, edges="edges")),
    "dictionary": json.dumps(nx.to_dict_of_dicts(GRAPH)),
}
WITH_ONE = {
    "plain": "0 1 2\n1 2 0.5\n",
    "counted": "3 2\n0 1 2\n1 2 0.5\n",
    "triples": "[[0, 1, 2], [1, 2, 0.5]]",
    "matrix": "0 2 0\n2 0 0.5\n0 0.5 0\n",
    "dimacs": "p edge 3 2\ne 0 1 2\ne 1 2 0.5\n",
    "default": '<graphml><key id="k" for="edge" attr.name="w"><default>2</default></key><graph>'
    '<edge source="0" target="1"/><edge source="1" target="2"><data key="k">0.5</data></edge>'
    "</graph></graphml>",
}


def gate(ends, error):
    return {"qubits": ends, "parameters": [{"name": "gate_error", "value": error}]}


def fidelities(*values):
    return {"twoQubitGateFidelity": [{"fidelity": value} for value in values]}


DEVICES = {
    "calibration": "Qubit,T1 (us),ECR error\n0,9,0_1:0.02;0_2:1\n1,9,1_2:0.01;1_0:0.03\n2,9,\n",
    "properties": {
        "qubits": [[]] * 3,
        "gates": [gate([0], 0.5), gate([0, 1], 0.02), gate([2, 1], 0.01), gate([1, 2], 1)],
    },
    "staq": {
        "couplings": [
            {"control": 0, "target": 1, "fidelity": 0.98},
            {"control": 1, "target": 2, "fidelity": 0.99},
        ]
    },
    "quil": {
        "isa": {"2Q": {"0-1": {"gates": [{"fidelity": 0.9}, {"fidelity": 0.98}]}, "1-2": {}}},
        "specs": {"2Q": {"1-2": {"fCZ": 0.99}}},
    },
    "braket": {
        "paradigm": {"connectivity": {"connectivityGraph": {"0": ["1"], "1": ["2"]}}},
        "standardized": {"twoQubitProperties": {"0-1": fidelities(0.98), "2-1": fidelities(0.99)}},
    },
}


@pytest.fixture
def read(tmp_path):
    def own(text, **options):
        (path := tmp_path / "graph").write_text(text if isinstance(text, str) else json.dumps(text))
        with warnings.catch_warnings(action="ignore"):
            return tokenswap.read(path, start="2,1,0", **options)

    return own


@pytest.mark.parametrize("text", (WITH_BOTH | WITH_ONE).values(), ids=WITH_BOTH | WITH_ONE)
def test_costs(read, text):
    instance = read(text, edge_costs=True)
    assert (instance.edges, instance.edge_costs) == (((0, 1), (1, 2)), COSTS)
    assert text.startswith("q0") or read(text).edge_costs is None


@pytest.mark.parametrize("text", (WITH_BOTH | DEVICES).values(), ids=WITH_BOTH | DEVICES)
def test_error_rates(read, text):
    instance = read(text, error_rates=True)
    assert (instance.edges, instance.error_rates) == (((0, 1), (1, 2)), RATES)


def test_a_name_or_a_number_chooses_the_column(read):
    assert read(WITH_BOTH["csv"], edge_costs="Error").edge_costs == RATES
    assert read("0 1 7 2\n1 2 7 0.5\n", edge_costs="4").edge_costs == COSTS


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("0 1\n1 2\n", {"edge_costs": True}, "have no values"),
        (WITH_BOTH["csv"], {"edge_costs": "price"}, "no 'price', only 'error', 'cost'"),
        ("1 2 7 2\n0 1 7 5\n", {"edge_costs": True}, "name the one.*column 3, column 4"),
        ("0 1 2\n1 2\n", {"edge_costs": True}, "the edge 1 2 has no column 3"),
        ("0 1 2\n1 2 -1\n", {"edge_costs": True}, "the edge 1 2.*positive"),
        ("u,v,cost\n0,1,2\n1,2,dear\n", {"edge_costs": True}, "expected a number, found 'dear'"),
        ("0 1 0.1\n1 2 3\n", {"error_rates": True}, "the edge 1 2.*below 1"),
        ("0 1 0.1\n1 2 1\n", {"error_rates": True}, "cannot reach its target"),
        ("0 1 2\n1 2 1\n", {"edge_costs": True, "error_rates": True}, "only one"),
        ("0 1 2\n1 2 1\n", {"edge_costs": 3}, "expected a name"),
    ],
)
def test_faults_are_named(read, text, options, words):
    with pytest.raises(tokenswap.InputError, match=words):
        read(text, **options)


def test_a_graph_in_python():
    twice = nx.MultiDiGraph(GRAPH)
    twice.add_edges_from([(1, 0, {"error": 0.5}), (0, 2, {"error": 1})])
    with pytest.warns(UserWarning) as notes:
        instance = tokenswap.Instance.from_networkx(twice, [2, 1, 0], error_rates="error")
    assert instance.error_rates == RATES and len(notes) == 2
    assert tokenswap.Instance.from_networkx(GRAPH, [2, 1, 0], edge_costs=True).edge_costs == COSTS


def test_the_command(tmp_path, capsys):
    (path := tmp_path / "device.csv").write_text(WITH_BOTH["csv"])
    line = ["solve", "--graph", str(path), "--start", "2,1,0"]
    assert main([*line, "--edge-costs", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == 3
    assert main([*line, "--error-rates"]) == 0
    assert f"probability {0.98**3 * 0.99**6:.4g}" in capsys.readouterr().out
    assert main(["solve", "--graph", "path:3", "--start", "2,1,0", "--edge-costs"]) == 2
    assert main(["solve", "happy-leaf", "--edge-costs"]) == 2
    assert tokenswap.read_graph(path, edge_costs="cost").edges[0, 1] == {"edge_costs": 2}
