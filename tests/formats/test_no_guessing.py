"""Ordinary files that were once misread or refused, and others of their kinds."""

import json
import warnings
from decimal import Decimal

import pytest
from support import ROOT

import tokenswap
from tokenswap.cli import main

FILES = ROOT / "tests" / "inputs" / "files"
CASES = [json.loads(line) for line in (FILES / "cases.jsonl").read_text().splitlines()]
SAVED_AS = {
    "plain": lambda text: text.encode(),
    "notepad": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "powershell": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
}


def as_sheet(text, mark=",", point="."):
    rows = [line.split("," if "," in text else None) for line in text.splitlines()]
    return "".join(mark.join(row).replace(".", point) + mark + "\r\n" for row in rows)


SHEETS = {
    "sheet": lambda text: as_sheet(text).encode("utf-8-sig"),
    "german sheet": lambda text: as_sheet(text, ";", ",").encode("cp1252"),
    "tabbed sheet": lambda text: as_sheet(text, "\t").encode("utf-16"),
}


def files_of(case):
    return [name for name in case["args"] if (FILES / name).is_file()]


def is_table(name):
    return name.endswith(".csv") or name.startswith(("board", "loop", "gap"))


@pytest.mark.parametrize(
    ("case", "save"),
    [
        pytest.param(case, save, id=f"{files_of(case)[0]}, {how}")
        for case in CASES
        for how, save in (SAVED_AS | SHEETS if is_table(files_of(case)[0]) else SAVED_AS).items()
    ],
)
def test_each_case_gives_its_value(case, save, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in files_of(case):
        (tmp_path / name).write_bytes(save((FILES / name).read_text()))
    status, (out, err) = main(["solve", *case["args"], "--json"]), capsys.readouterr()
    if case.get("refused") or (case.get("may_ask") and status):
        assert status == 2 and case["args"][1] in err
        assert case.get("refused") or "--rates-as" in err or "--decimal" in err
        return
    assert status == 0, err
    result = json.loads(out)
    assert result["status"] == "optimal"
    if "avoids" in case:
        assert case["avoids"] not in map(sorted, result["swaps"])
    elif "cost" in case:
        assert result["cost"] == case["cost"]
    else:
        assert round(result["success_probability"], 4) == case["success_probability"]


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "file").write_text(text)
        return tmp_path / "file"

    return save


def values(path, **options):
    key = "edge_costs" if "edge_costs" in options else "error_rates"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        graph = tokenswap.read_graph(path, **{key: True} | options)
    return [Decimal(str(value)) for *_, value in graph.edges(data=key)]


RATES = [Decimal("0.02"), Decimal("0.01")]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("u,v,CZ fidelity", "0.98", "0.99"),
        ("u,v,Fidelities", "0.98", "0.99"),
        ("u,v,success rate", "0.98", "0.99"),
        ("u,v,fCZ", "0.98", "0.99"),
        ("u,v,1 - error", "0.98", "0.99"),
        ("u,v,1-fidelity", "0.02", "0.01"),
        ("u,v,2Q infidelity", "0.02", "0.01"),
        ("u,v,fidelity (%)", "98", "99"),
        ("u,v,fidelity", "98%", "99%"),
        ("u,v,error [%]", "2", "1"),
        ("u,v,error (%)", "2%", "1%"),
        ("u,v,error_pct", "2", "1"),
        ("u,v,error (1e-3)", "20", "10"),
        ("u,v,error ppm", "20000", "10000"),
        ("u,v,rate", "0.02", "0.01"),
        ("# u,v,fidelity", "0.98", "0.99"),
        ("# u v error (%)", "2", "1"),
        ("# The fidelities of our device, in percent", "98", "99"),
    ],
)
def test_a_title_says_what_a_column_holds(header, first, second, saved):
    assert values(saved(f"{header}\n0,1,{first}\n1,2,{second}\n")) == RATES


@pytest.mark.parametrize(
    ("header", "first", "second", "rates_as"),
    [
        ("u,v,quality\n", "0.98", "0.99", "fidelity"),
        ("", "0.98", "0.99", "fidelity"),
        ("u,v,error\n", "0.98", "0.99", "fidelity"),
        ("u,v,error\n", "2", "1", "error-percent"),
        ("u,v,fidelity\n", "98", "99", "fidelity-percent"),
        ("u,v,fidelity\n", "0.02", "0.01", "error"),
    ],
)
def test_unlikely_rates_are_refused_until_a_flag_settles_them(
    header, first, second, rates_as, saved
):
    path = saved(f"{header}0,1,{first}\n1,2,{second}\n")
    with pytest.raises(tokenswap.InputError, match=r"file: .*unlikely.*--rates-as"):
        values(path)
    assert values(path, rates_as=rates_as) == RATES


def test_a_point_that_may_mark_thousands_is_refused_until_a_flag_settles_it(saved):
    path = saved("u;v;cost\n0;1;1.500\n1;2;200\n")
    with pytest.raises(tokenswap.InputError, match=r"1\.500.*--decimal"):
        values(path, edge_costs=True)
    assert values(path, edge_costs=True, decimal="point") == [Decimal("1.5"), 200]
    assert values(path, edge_costs=True, decimal="comma") == [1500, 200]
    assert values(saved("0 1 1.500\n1 2 0.25\n"), edge_costs=True) == [1.5, 0.25]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rates_as": "fidelity"}, "rates_as: .* ask for those too"),
        ({"decimal": "point"}, "decimal: .* ask for those too"),
        ({"error_rates": True, "rates_as": "luck"}, "rates_as: .*luck"),
        ({"edge_costs": True, "decimal": "dash"}, "decimal: .*dash"),
    ],
)
def test_a_flag_that_settles_nothing_is_refused(options, words, saved):
    with pytest.raises(tokenswap.InputError, match=words):
        tokenswap.read_graph(saved("0 1 0.1\n"), **options)


def test_the_command_says_which_column_it_took_and_how(saved, capsys):
    path = saved("u,v,length,CZ fidelity (%)\n0,1,3,98\n1,2,4,99\n")
    assert main(["solve", "--graph", str(path), "--start", "1,0,2", "--error-rates"]) == 0
    said = "is read as fidelities in percent: error rates from 0.01 to 0.02"
    assert f"'CZ fidelity (%)' {said}" in capsys.readouterr().err
    with pytest.warns(UserWarning, match=said):
        tokenswap.read(path, start="1,0,2", error_rates=True)


@pytest.mark.parametrize(
    ("graph", "board", "cost"),
    [
        ("grid:2x3", "1 0 2\n3 4 5\n", 1),
        ("grid:3x2", "1 0\n2 3\n4 5\n", 1),
        ("grid:3x3", "0,1,2\n3,4,5\n6,8,7\n", 1),
        ("grid:2x4", "4\t1\t2\t3\n0\t5\t6\t7\n", 1),
        ("grid:2x2", "[[1, 0], [2, 3]]", 1),
        ("grid:2x3", "2 1 3\n4 5 6\n", 1),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_board_is_read_row_by_row(graph, board, cost, saved):
    assert tokenswap.solve(tokenswap.read(graph, start=saved(board))).cost == cost


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_board_needs_the_grid_of_its_shape(saved):
    with pytest.raises(tokenswap.InputError, match="needs the graph grid:2x4"):
        tokenswap.read("grid:4x2", start=saved("1 0 2 3\n4 5 6 7\n"))


def test_a_self_loop_and_a_vertex_without_an_edge_are_noted(saved):
    with pytest.warns(UserWarning, match="self-loop"):
        assert [*tokenswap.read_graph(saved("0 1\n1 1\n1 2\n")).edges] == [(0, 1), (1, 2)]
    with pytest.warns(UserWarning, match="vertex 2, which no edge has"):
        assert len(tokenswap.read(saved("0 1\n1 3\n"), start="1,0,2,3").vertices) == 4


@pytest.mark.parametrize(
    "text",
    [
        '{"name": "device",\n"version": "1"}',
        '{"results": [{"shots": 10}],\n"backend": "x"}',
        '{"qubits": [0, 1, 2]}',
        '[{"a": 1},\n{"b": 2}]',
        '{"a": ["b"],\n"b": ["c"]',
    ],
)
def test_json_of_another_kind_is_never_read_as_text(text, saved):
    with pytest.raises(tokenswap.InputError, match="file"):
        tokenswap.read_graph(saved(text))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_prose_is_read_only_on_request(saved):
    path = saved("Dear reader\nthis is the graph\nthat we spoke of\nwith best wishes\n")
    with pytest.raises(tokenswap.InputError, match=r"prose.*--graph-format"):
        tokenswap.read_graph(path)
    assert len(tokenswap.read_graph(path, graph_format="adjlist")) == 13
