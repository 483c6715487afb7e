"""Every graph format, as its usual writer has it, and the files that have two readings."""

import json
import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, examples

import tokenswap
from tokenswap.cli import main
from tokenswap.formats.graphs.choice import MARKED, ROWS
from tokenswap.problem.options import GRAPH_FORMATS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
INPUTS = ROOT / "tests" / "inputs"
CASES = [json.loads(line) for line in (INPUTS / "cases.jsonl").read_text().splitlines()]


def lines(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def matrix(graph):
    return nx.to_numpy_array(graph, weight=None, dtype=int).tolist()


def both_ways(graph):
    return [list(edge) for edge in graph.to_directed().edges]


def dot(graph):
    nodes = [f'"{v}" [label=<<b>{v}</b>>];' for v in graph]
    edges = [f'"{u}":n -- "{v}" [color="a;]"] // x -- y' for u, v in graph.edges]
    return "\n".join(["/* 1 -- 9 */ graph {", "rankdir=LR; node [shape=box]", *nodes, *edges, "}"])


ANY_NAMES = {
    "edgelist": lambda g: "\n".join(nx.generate_edgelist(g)),
    "bare edgelist": lambda g: "\n".join(nx.generate_edgelist(g, data=False)),
    "comma edgelist": lambda g: "\n".join(nx.generate_edgelist(g, ",", data=False)),
    "arrows": lambda g: lines(g.edges, " -- "),
    "adjlist": lambda g: "# made today\n" + "\n".join(nx.generate_adjlist(g)),
    "comma adjlist": lambda g: "\n".join(nx.generate_adjlist(g, ",")),
    "full adjlist": lambda g: lines([v, *g[v]] for v in g),
    "multiline": lambda g: "\n".join(nx.generate_multiline_adjlist(g)),
    "neighbours": lambda g: "".join(f"{v}: {lines([g[v]])}" for v in g),
    "neighbours, commas": lambda g: "".join(f"{v} : {lines([g[v]], ', ')}" for v in g),
    "neighbours, lists": lambda g: "".join(f"{v}: {list(g[v])}\n" for v in g),
    "gml": lambda g: "\n".join(nx.generate_gml(g, str)),
    "graphml": lambda g: "\n".join(nx.generate_graphml(g)),
    "dot": dot,
    "python pairs": lambda g: str(list(g.edges)),
    "python view": lambda g: repr(g.edges),
    "python data": lambda g: f"edges = {list(g.edges(data=True))}\n",
    "a pair a line": lambda g: lines([edge] for edge in g.edges),
    "python dictionary": lambda g: str(nx.to_dict_of_lists(g)),
    "python dictionaries": lambda g: str(nx.to_dict_of_dicts(g)),
    "json pairs": lambda g: json.dumps(both_ways(g), indent=1),
    "node-link": lambda g: json.dumps(nx.node_link_data(g, edges="links")),
    "node-link, edges": lambda g: json.dumps(nx.node_link_data(g, edges="edges")),
    "adjacency data": lambda g: json.dumps(nx.adjacency_data(g)),
    "pandas": lambda g: nx.to_pandas_edgelist(g).to_csv(),
    "pandas, own titles": lambda g: nx.to_pandas_edgelist(g, "p", "q").to_csv(),
    "pandas, numbers": lambda g: nx.to_pandas_edgelist(g, 0, 1).to_csv(sep=";"),
    "labelled matrix": lambda g: lines(
        [["", *g], *([v, *r] for v, r in zip(g, matrix(g), strict=True))], ";"
    ),
    "printed matrix": lambda g: lines([g, *([v, *r] for v, r in zip(g, matrix(g), strict=True))]),
    "labels above": lambda g: lines([g, *matrix(g)], "\t"),
    "labels left": lambda g: lines([v, *r] for v, r in zip(g, matrix(g), strict=True)),
    "counted": lambda g: lines([[len(g), g.size()], *g.edges]),
    "vertex count": lambda g: lines([[len(g)], *both_ways(g)]),
    "edge count": lambda g: lines([[g.size()], *g.edges]),
    "two counts": lambda g: lines([[len(g)], [g.size()], *g.edges]),
}
NUMBERED = {
    "matrix": lambda g: lines(matrix(g), ","),
    "savetxt": lambda g: lines([f"{x:.18e}" for x in row] for row in matrix(g)),
    "numpy": lambda g: str(np.array(matrix(g), float)),
    "numpy repr": lambda g: repr(np.array(matrix(g))),
    "json matrix": lambda g: json.dumps(matrix(g)),
    "json neighbours": lambda g: json.dumps([list(g[v]) for v in g]),
    "counted matrix": lambda g: lines([[len(g)], *matrix(g)]),
    "counted adjlist": lambda g: lines([[len(g), g.size()], *([v, *g[v]] for v in g)]),
    "indexed": lambda g: lines(([at, *edge] for at, edge in enumerate(g.edges)), ","),
    "printed frame": lambda g: nx.to_pandas_edgelist(g).to_string(),
    "ibm": lambda g: json.dumps({"n_qubits": len(g), "coupling_map": both_ways(g), "gates": []}),
    "ibm, wrapped": lambda g: json.dumps({"configuration": {"coupling_map": both_ways(g)}}),
    "coupling map": lambda g: f"CouplingMap({both_ways(g)})",
    "pytket": lambda g: json.dumps(
        {"links": [{"link": [["q", [u]], ["q", [v]]], "weight": 1} for u, v in g.edges]}
    ),
}
NAMINGS = {"numbers": int, "words": "q{}".format, "tuples": lambda v: divmod(v, 2)}


@st.composite
def graphs(draw):
    random, size = draw(st.randoms(use_true_random=True)), draw(st.integers(3, 8))
    graph = nx.empty_graph(size)
    graph.add_edges_from(nx.random_labeled_tree(size, seed=random).edges)
    graph.add_edges_from(random.sample(range(size), 2) for _ in range(random.randrange(3)))
    return graph


def edges_of(graph):
    return {frozenset(str(v).replace(" ", "") for v in edge) for edge in graph.edges}


@pytest.mark.parametrize(
    ("form", "naming"),
    [
        *((form, naming) for form in ANY_NAMES for naming in NAMINGS),
        *((f, "numbers") for f in NUMBERED),
    ],
)
@examples(12)
@given(graphs())
def test_a_file_gives_its_graph_or_names_the_flag_that_does(tmp_path, form, naming, graph):
    graph = nx.relabel_nodes(graph, NAMINGS[naming])
    (file := tmp_path / "graph").write_text((ANY_NAMES | NUMBERED)[form](graph))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = tokenswap.read_graph(file)
    flags = [str(w.message).split()[-1] for w in caught if "--graph-format" in str(w.message)]
    others = [tokenswap.read_graph(file, graph_format=flag) for flag in flags]
    assert edges_of(graph) in map(edges_of, [found, *others])


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["arguments"][1])
def test_files_as_people_have_them(case, monkeypatch, capsys):
    monkeypatch.chdir(INPUTS)
    assert main(["solve", *case["arguments"], "--json"]) == 0
    printed = capsys.readouterr()
    assert case.get("or_says", "7 vertices, 6 edges, a tree") in printed.err
    if case.get("or_says", "").startswith("--"):
        flag = printed.err.partition(", give ")[2].splitlines()[0].split()
        assert main(["solve", *case["arguments"], *flag, "--json"]) == 0
        printed = capsys.readouterr()
        assert "give --" not in printed.err
    assert json.loads(printed.out)["cost"] == case["cost"]


def test_every_format_has_a_name_and_a_row_in_the_manual():
    assert sorted([*MARKED, *ROWS]) == sorted(GRAPH_FORMATS)
    manual = (ROOT / "docs" / "formats.md").read_text()
    assert not [name for name in GRAPH_FORMATS if f"`{name}`" not in manual]


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ((INPUTS / "empty-default.graphml").read_text(), ["01", "02"]),
        ("digraph { a -> {b c} -> d; subgraph s { d -> e } }", ["ab", "ac", "bd", "cd", "de"]),
        ("4 3\n2\n1 3 4\n2\n2\n", ["12", "23", "24"]),
        ("%%MatrixMarket matrix coordinate\n3 3 2\n2 1\n3 2\n", ["12", "23"]),
        (",a,b,c\nc,,1,\na,,1,\nb,1,,1\n", ["ab", "bc"]),
        ("0 1 2 3\n1 0 2 3\n2 0 1 3\n3 0 1 2\n", ["01", "02", "03", "12", "13", "23"]),
        ("010\n101\n010\n", ["01", "12"]),
        ("```json\n// two edges\n[[0, 1], [1, 2]]\n```\n", ["01", "12"]),
        ("a-b\nb-c\n", ["ab", "bc"]),
        ("a: {b, c}\nb: {a}\n", ["ab", "ac"]),
        ('"","p","q"\n"7","a","b"\n"3","b","c"\n', ["ab", "bc"]),
        (
            '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}',
            ["ab"],
        ),
        ("graph [ node [ id 1 ] node [ id 2 ] " + "edge [ source 1 target 2 ] " * 2 + "]", ["12"]),
    ],
    ids=lambda _: "",
)
def test_rarer_layouts(text, edges, tmp_path):
    (file := tmp_path / "graph").write_text(text)
    assert edges_of(tokenswap.read_graph(file)) == set(map(frozenset, edges))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("graph {\n a -- b\n b -- ;\n}", "line 3: not readable as DOT: expected a vertex"),
        ("graph { a -- b } graph { c -- d }", "one graph"),
        ("graph [ edge [ source 1 target 2 ] ]", "GML"),
        ("<graphml><graph/><graph/></graphml>", "2 graphs"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedge"),
        ("[[0, 1], [1, 2]", "malformed JSON"),
        ("[[0, 1], [1, NaN]]", "missing value"),
        (",p,q\n0,0,1\n1,2\n", "line 3: expected two vertices"),
        ("[[0, 1], [1, null]]", "entry 2: expected a name"),
        ("{0: [1], 0: [2]}", "malformed JSON"),
        ('{"n_qubits": 2, "coupling_map": [[0, 2]]}', "not one of the 2 qubits"),
        ('{"coupling_map": null}', "complete:N"),
        ('{"nodes": [0, 1], "edges": [[0, 2]]}', "not a node"),
        ('{"edges": [[0, 1]], "start": [1, 0]}', "an instance"),
        ('{"couplings": [[0, 1], [1, 2]]}', "no graph is recognised"),
        ("0 1 red\n1 2 blue\n", "line 1: expected two vertices"),
    ],
    ids=lambda _: "",
)
def test_a_bad_file_names_the_cause(text, words, tmp_path):
    (file := tmp_path / "graph").write_text(text)
    with pytest.raises(tokenswap.InputError, match=words):
        tokenswap.read_graph(file)


@examples(400)
@given(st.sampled_from(sorted(ANY_NAMES | NUMBERED)), st.randoms(use_true_random=True))
def test_a_damaged_file_is_read_or_refused_without_a_crash(tmp_path, form, random):
    text = list((ANY_NAMES | NUMBERED)[form](nx.bull_graph()))
    for _ in range(random.randint(1, 3)):
        at = random.randrange(len(text) + 1)
        text[at : at + random.choice([0, 1, 1, 6])] = random.choice(["", "null", *'0[]{}(),:" \n'])
    (file := tmp_path / "graph").write_text("".join(text))
    try:
        graph = tokenswap.read_graph(
            file, graph_format=random.choice([None] * 19 + [*GRAPH_FORMATS])
        )
    except tokenswap.InputError as error:
        assert str(error).startswith(str(file))
    else:
        assert all(isinstance(vertex, int | str) for vertex in graph)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0 1 5\n0 2 7\n", "column 3 is ignored"),
        ("id,source,target,kind\n7,0,1,x\n8,0,2,y\n", "columns 1, 4 are ignored"),
        (",p,q,error\n0,0,1,0.1\n1,0,2,0.2\n", "column 4 is ignored"),
        ("p edge 3 2\ne 1 2 5\ne 1 3 7\n", "weights are ignored"),
        ("[[0, 1, 5], [0, 2, 7]]", "weights are ignored"),
    ],
)
def test_no_column_is_dropped_unannounced(text, words, tmp_path):
    (file := tmp_path / "graph").write_text(text)
    with pytest.warns(UserWarning, match=words):
        assert nx.is_isomorphic(tokenswap.read_graph(file), nx.path_graph(3))


@pytest.mark.parametrize(
    "start",
    [
        "(0,0)=(1,1),(1,1)=(0,0),(0,1)=(0,1),(1,0)=(1,0)",
        "((0, 0) (1, 1))",
        "[[1,1],[1,0],[0,1],[0,0]]",
    ],
)
def test_tokens_on_vertices_that_are_tuples(start, tmp_path):
    nx.write_edgelist(nx.grid_2d_graph(2, 2), file := tmp_path / "grid.txt")
    assert tokenswap.solve(tokenswap.read(file, start=start)).cost == 3


@pytest.mark.parametrize(
    ("start", "cycles"),
    [("(0 1 3)", False), ("(0,1,3)(2)", False), ("(2), (3, 0, 1)", False), ("[[0, 1, 3]]", True)],
)
def test_a_cycle_sends_each_token_to_the_next_vertex(start, cycles, tmp_path):
    (file := tmp_path / "start.txt").write_text(start + "\n")
    for given_as in (start, file):
        instance = tokenswap.read("path:4", start=given_as, cycles=cycles)
        assert instance.start == {0: 1, 1: 3, 2: 2, 3: 0}


@pytest.mark.parametrize(
    ("start", "words"), [("(0 1)(1 2)", "disjoint"), ("(0 1)(2 9)", "9, which is no vertex")]
)
def test_bad_cycles(start, words):
    with pytest.raises(tokenswap.InputError, match=words):
        tokenswap.read("path:4", start=start)


@pytest.mark.parametrize("weights", ["", ",1"])
def test_a_misspelt_vertex_is_named(weights, tmp_path, capsys):
    (edges := tmp_path / "edges.csv").write_text("x,y\ny,z\nz,xx\n")
    (table := tmp_path / "tokens.csv").write_text(f"x,z,x{weights}\ny,y,y{weights}\nz,x,z{weights}")
    assert main(["solve", "--graph", str(edges), "--start", str(table)]) == 2 * bool(weights)
    assert "vertex 'xx'" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["indexed.csv", "pairs.json", "node-link.json"])
def test_a_graph_given_as_an_instance_points_to_the_flag(name, capsys):
    assert main(["solve", str(INPUTS / name)]) == 2
    assert "--graph FILE" in capsys.readouterr().err


def test_the_reduction_reads_the_same_files(capsys):
    arguments = [str(INPUTS / "ring-neighbours.txt"), "--graph-format", "adjlist", "--json"]
    assert main(["reduction", "verify", *arguments]) == 0
    assert json.loads(capsys.readouterr().out)["minimum_cover"] == 4


@examples(1500)
@given(st.lists(st.lists(st.sampled_from([*"0123a", ""]), max_size=4), max_size=6), st.booleans())
def test_ragged_rows_are_read_or_refused(tmp_path, rows, commas):
    (file := tmp_path / "graph").write_text("\n".join(map(" ,"[commas].join, rows)))
    with warnings.catch_warnings(action="ignore"):
        try:
            assert all(u != v for u, v in tokenswap.read_graph(file).edges)
        except tokenswap.InputError as error:
            assert str(error).startswith(str(file))
