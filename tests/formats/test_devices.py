"""Device files, and the tables of measurements that are no graphs."""

import csv
import io
import json
import warnings

import pytest
from support import ROOT

import tokenswap

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
DEVICES = ROOT / "tests" / "inputs" / "devices"
CASES = [json.loads(line) for line in (DEVICES / "cases.jsonl").read_text().splitlines()]


def resaved(text, delimiter, **options):
    rows = [[cell.replace("true", "TRUE") for cell in r] for r in csv.reader(io.StringIO(text))]
    if delimiter == ";":
        rows = [[c if ":" in c else c.replace(".", ",") for c in row] for row in rows]
    csv.writer(saved := io.StringIO(), delimiter=delimiter, **options).writerows(rows)
    return saved.getvalue()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["arguments"][1])
def test_each_file_gives_its_cost_however_it_was_saved(case, encoding, tmp_path):
    _, name, _, start = case["arguments"]
    texts = [text := (DEVICES / name).read_text("utf-8"), text.replace("\n", "\r\n")]
    if name.endswith(".csv"):
        texts += [resaved(text, mark) for mark in ",;\t"]
        texts += [resaved(text, ",", quoting=csv.QUOTE_ALL), "sep=;\r\n" + resaved(text, ";")]
    for text in texts:
        (file := tmp_path / name).write_bytes(text.encode(encoding))
        assert tokenswap.solve(tokenswap.read(file, start=start)).cost == case["cost"]


def test_qubits_may_be_named_as_in_the_old_table():
    named, numbered = (
        tokenswap.read(DEVICES / "calibration-old.csv", start=start)
        for start in ("(Q0 Q5)(Q1 Q2)", "(0 5)(1 2)")
    )
    assert named.to_dict() == numbered.to_dict() and len(named.edges) == 8


def gate(*qubits, error=0.01, **more):
    values = {"gate_error": error, **more}
    return {"qubits": qubits, "parameters": [{"name": k, "value": v} for k, v in values.items()]}


def read(content, tmp_path):
    (file := tmp_path / "device").write_text(
        content if type(content) is str else json.dumps(content)
    )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        graph = tokenswap.read_graph(file)
    notes = [str(note.message).partition("left out as dead: ")[2] for note in caught]
    return sorted(graph), " ".join(sorted(f"{min(e)}{max(e)}" for e in graph.edges)), notes


WITH_TWO_DEAD = {
    "calibration": "Qubit,CZ error,Gate length (ns),RZZ error,Operational\n"
    ",1:0.01;2:1,1:68;2:68,2:0.1,Yes\n1,0:1;2:0.1,,2:1,Yes\n2,3:0.1,,,Yes\n3,,,,No\n",
    "properties": {
        "qubits": [[], [], [], [{"name": "operational", "value": 0}]],
        "gates": [
            *(gate(0), gate(0, 1), gate(1, 0, error=1), gate(1, 2), gate(2, 3)),
            *(gate(0, 2, error=1), gate(2, 0, operational=0)),
        ],
    },
    "staq": {
        "qubits": [{"id": 0}, {"id": 1}, {"id": 2, "fidelity": 0.9}, {"id": 3, "fidelity": 0}],
        "couplings": [
            {"control": u, "target": v, **({"fidelity": 0.0} if u + v == 2 else {})}
            for u, v in [(0, 1), (2, 1), (0, 2), (2, 3)]
        ],
    },
    "quilc": {
        "1Q": {"0": None, "1": {}, "2": {"type": "Xhalves"}},
        "2Q": {"0-1": None, "1-2": {}, "0-2": {"dead": True}, "2-3": {}},
    },
    "pyquil": {
        "qubits": {str(q): {"id": q, "dead": q == 3} for q in range(4)},
        "edges": {"0-1": {"dead": False}, "1-2": {}, "0-2": {"gates": []}, "2-3": {}},
    },
}


@pytest.mark.parametrize("name", WITH_TWO_DEAD)
def test_what_is_dead_is_left_out_and_named(name, tmp_path):
    assert read(WITH_TWO_DEAD[name], tmp_path) == ([0, 1, 2], "01 12", ["qubit 3", "coupler 0-2"])
    for start in ("2,1,0", "2,1,0,3", "(0 2)(1)"):
        assert tokenswap.solve(tokenswap.read(tmp_path / "device", start=start)).cost == 3
    for start in ("3,1,2,0", "(1 3)(2)"):
        with pytest.raises(tokenswap.InputError):
            tokenswap.read(tmp_path / "device", start=start)


def test_braket_in_its_other_forms(tmp_path):
    whole = {"qubitCount": 3, "connectivity": {"fullyConnected": True, "connectivityGraph": {}}}
    answer = {"deviceCapabilities": json.dumps({"paradigm": whole})}
    assert read(answer, tmp_path) == ([0, 1, 2], "01 02 12", [])
    part = {"fullyConnected": False, "connectivityGraph": {"1": ["7"], "2": ["7"]}}
    assert read(part, tmp_path) == ([1, 2, 7], "17 27", [])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Qubit,CZ error\n0,0_1:0.1 or so\n1,\n", "line 2: expected couplers"),
        ("Qubit,CZ error\n0,0_1:0.1\n", "0-1 has no qubit 1"),
        ("Qubit,CZ error,Operational\n0,1:0.1,perhaps\n1,\n", "line 2: 'Operational'"),
        ({"couplings": [{"control": 0}]}, "staq device: 'target' is missing"),
        ({"2Q": {"0-x": {}}}, "a qubit's number, found 'x'"),
    ],
)
def test_a_bad_device_file_names_the_cause(content, words, tmp_path):
    with pytest.raises(tokenswap.InputError, match=words):
        read(content, tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "Qubit,T1,T2,Readout\nQ0,60.3,90.6,0.02\nQ1,42.4,75.1,0.02\nQ2,48.6,53.3,0.02\n",
        "Q0,60.3,90.6,0.02\nQ1,42.4,75.1,0.02\n",
        "0,0.02\n1,0.02\n2,0.02\n",
        "0;0,02\n1;0,03\n2;0,02\n",
        "qubit,T1\n0,1\n1,2\n2,3\n",
        "run,foo,bar\n0,100,80\n1,120,95\n2,100,70\n",
        "0 100 80 7\n1 120 95 9\n2 140 70 4\n",
        "Q0,100\nQ1,120\nQ2,140\n",
        ",height,width\n0,3,4\n1,4,5\n",
        "name,state,score\nann,ok,low\nbob,ok,high\n",
        "2026-01-01,5\n2026-01-02,5\n",
        "0 1 2 3\n1 0 1 2\n2 1 0 1\n3 2 1 0\n",
        "[[0, 0.02], [1, 0.03], [2, 0.02]]",
        '{"T1": [60.3, 42.4], "T2": [90.6, 75.1]}',
    ],
)
def test_no_table_of_measurements_passes_for_a_graph(text, tmp_path):
    with pytest.raises(tokenswap.InputError, match="table of measurements") as refusal:
        read(text, tmp_path)
    flag = str(refusal.value).partition("--graph-format ")[2]
    assert tokenswap.read_graph(tmp_path / "device", graph_format=flag).number_of_edges()


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("1.1 1.2\n1.2 2.1\n", 2),
        ("t1 t2\nt2 t3\n", 2),
        ("0 1\n2 3\n4 5\n6 7\n", 4),
        ("1 100\n2 100\n3 100\n", 3),
        ("10 200 0.5\n200 3000 0.25\n", 2),
        ("qubit1,qubit2,CX error\n0,1,0.02\n1,2,0.01\n", 2),
        ("Error rates of the device\n0 1\n1 2\n", 2),
        ("0 2 0 0\n2 0 3 0\n0 3 0 5\n0 0 5 0\n", 3),
    ],
)
def test_graphs_that_resemble_such_tables_are_read(text, edges, tmp_path):
    (file := tmp_path / "graph").write_text(text)
    assert tokenswap.read_graph(file).number_of_edges() == edges
