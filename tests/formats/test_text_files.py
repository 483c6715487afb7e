import json
from decimal import Decimal

import networkx as nx
import pytest

import tokenswap
from tokenswap import read, read_graph
from tokenswap.cli import main
from tokenswap.formats.graphs.named import named_graph

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
TABLE = "vertex,start,target,weight\n0,rosé,bleu,2.5\n1,bleu,bleu,1\n2,bleu,rosé,1\n"
GRAPHML = "\n".join(nx.generate_graphml(nx.DiGraph([(1, 2), (3, 2)])))


def saved(tmp_path, content, name="file.txt"):
    (file := tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return str(file)


@pytest.mark.parametrize(
    "content",
    [
        *(TABLE.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        TABLE.replace("\n", "\r\n"),
        TABLE.replace("\n", "\r"),
        TABLE.replace("rosé,1", "rose\u0301,1"),
        TABLE.replace(",", ";").replace("2.5", "2,5"),
        TABLE.replace("2.5", '"2,5"'),
        "sep=;\n" + TABLE.replace(",", ";"),
        TABLE.replace(",", "\t"),
        TABLE.replace(",", "   "),
        TABLE.replace(",", " , "),
        TABLE.replace("vertex,start", " Vertex ,START"),
        "Tokens for May, final,,\n,,,\n" + TABLE,
        "# exported\n" + TABLE.replace("\n", "\n\n") + ",,,\n",
        TABLE.partition("\n")[2],
        "Tokens\n" + TABLE.partition("\n")[2],
        "".join(f",{line},\n" for line in TABLE.splitlines()),
        "weight,target,start,vertex\n2.5,bleu,rosé,0.0\n1,bleu,bleu,1.0\n,rosé,bleu,2.0\n",
        TABLE.replace("\n2,", "\n3,").replace("\n1,", "\n2,").replace("\n0,", "\n1,"),
    ],
    ids=lambda _: "",
)
def test_a_table_as_people_save_it(content, tmp_path):
    instance = read("path:3", start=saved(tmp_path, content))
    assert list(instance.start.values()) == ["rosé", "bleu", "bleu"]
    assert tokenswap.solve(instance).cost == 7


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (TABLE.replace(",", ";").replace("2.5", "2,500"), "line 2: '2,500' could have"),
        (TABLE.replace("2.5", "2,5"), "line 2: more cells"),
        (TABLE.replace("2.5", "heavy"), "line 2: expected a weight"),
        (TABLE.replace("rosé,1", "rosé,3"), "line 4: colour 'bleu' already weighs 1"),
        (TABLE + "2,bleu,bleu,1\n", "line 5: vertex 2 is listed twice"),
        (TABLE.replace("\n2,", "\n7,"), "unknown vertex 7"),
        (b"PK\x03\x04", "save it as CSV"),
    ],
    ids=lambda _: "",
)
def test_an_unclear_table_names_the_cause(content, words, tmp_path):
    with pytest.raises(ValueError, match=words):
        read("path:3", start=saved(tmp_path, content))


def test_a_code_page_is_announced_or_given(tmp_path):
    file = saved(tmp_path, TABLE.replace("rosé", "алый").encode("cp1251"))
    with pytest.warns(UserWarning, match="--encoding"):
        read("path:3", start=file)
    assert read("path:3", start=file, encoding="cp1251").start[0] == "алый"


@pytest.mark.parametrize(
    "content",
    [
        "1 2\n2 3\n",
        "# a path\n1\t2\n\n2\t3\n3\t2\n",
        "1.000e+00 2.000e+00\n2.000e+00 3.000e+00\n",
        "1 2 # first\n2 3\n",
        "1 2 {}\n2 3 {'weight': 1, 'x': 2}\n",
        "Source;Target\r\n1;2\r\n2;3\r\n",
        "My little path\nleft right\n1 2\n2 3\n",
        "id,from,to\n7,1,2\n8,2,3\n",
        "c a path\np edge 3 2\ne 1 2\ne 2 3\n",
        "p tw 3 2\n1 2\n2 3\n".encode("utf-16"),
        GRAPHML,
        ('<?xml version="1.0" encoding="utf-16"?>' + GRAPHML).encode("utf-16"),
    ],
    ids=lambda _: "",
)
def test_a_graph_as_people_save_it(content, tmp_path):
    assert sorted(map(sorted, read_graph(saved(tmp_path, content)).edges)) == [[1, 2], [2, 3]]


def test_an_edge_that_looks_like_a_header_is_an_edge(tmp_path):
    assert read_graph(saved(tmp_path, "a b\nb c\n")).number_of_edges() == 2


@pytest.mark.parametrize("write", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
@pytest.mark.parametrize("header", [True, False])
def test_graph6(write, header, tmp_path):
    graph = read_graph(saved(tmp_path, write(nx.petersen_graph(), header=header)))
    assert nx.utils.edges_equal(graph.edges, nx.petersen_graph().edges)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("1,2\n#REF!,3\n", "line 2: '#REF!' is not a value"),
        ("1,2\n2,NaN\n", "line 2: 'NaN' is a missing value"),
        ("source,target\n", "no rows below"),
        ("1 2\n3\n", "line 2: expected two vertices"),
        ("p edge 3 2\ne 1 2\ne 2 9\n", "line 3"),
        ("p edge 3 3\ne 1 2\ne 2 3\n", "promises 3 edges"),
        ("<graphml><graph>", "GraphML"),
        ("Iabc", "graph6"),
        ("", "no rows"),
    ],
)
def test_a_bad_graph_names_the_cause(content, words, tmp_path):
    with pytest.raises(ValueError, match=words):
        read_graph(saved(tmp_path, content))


@pytest.mark.parametrize(
    ("name", "size"),
    [("path:9", (9, 8)), ("star:5", (5, 4)), ("grid:3x4", (12, 17)), ("heavy-hex:7", (127, 144))],
)
def test_named_graphs(name, size):
    graph = named_graph(name)
    assert (list(graph), graph.number_of_edges()) == (list(range(size[0])), size[1])


@pytest.mark.parametrize(
    ("tokens", "cost"),
    [
        (["--start", "2,1,0"], 3),
        (["--start", "[3 2 1]"], 3),
        (["--start", "0=2"], 2),
        (["--start", '[2, null, "_"]'], 2),
        (["--start", '{"0": 2, "2": 0}'], 3),
        (["--start", "['r', 'b', 'b']", "--target", "b,b,r", "--weights", '{"r": 3, "b": 0.5}'], 7),
        (["--start", "2,_,_"], 2),
        (["--start", "r,b,b", "--target", "b, b, r", "--weights", "r=3,b=0.5"], 7),
        (["--start", "0:r 1:b 2:b", "--target", "b b r", "--weights", "r=1,5;b=1"], 5),
        (["--start", "1,0,2", "--weights", "1,2,4"], 3),
    ],
)
def test_inline_tokens(tokens, cost, capsys):
    assert main(["solve", "--graph", "path:3", *tokens, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["cost"] == cost


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_json_in_any_encoding(encoding, tmp_path):
    text = (
        '{"edges": [["é", "b"]],\r\n"start": {"é": "b", "b": "é"}, "weights": {"é": 0.1, "b": 0.2}}'
    )
    instance = tokenswap.read(saved(tmp_path, text.encode(encoding)))
    assert tokenswap.solve(instance).cost == Decimal("0.3")


def test_an_input_is_never_overwritten(tmp_path, capsys):
    file = saved(tmp_path, text := '{"edges": [[0, 1]], "start": [1, 0]}')
    assert main(["solve", file, "--proof", file]) == 2
    assert "would be overwritten" in capsys.readouterr().err
    assert (tmp_path / "file.txt").read_text() == text
