"""A small file cannot ask for much memory or time."""

import json

import pytest
from support import capped_command

from tokenswap import InputError
from tokenswap.service.reading import read_request


def group(first, count):
    return "{" + " ".join(map(str, range(first, first + count))) + "}"


def everything_coupled(count):
    connectivity = {"fullyConnected": True, "connectivityGraph": {}}
    return json.dumps({"paradigm": {"qubitCount": count, "connectivity": connectivity}})


NAMES = [f"v{at}" for at in range(20_000)]
TOO_LARGE = {
    "dot": lambda: f"graph {{ {group(0, 4000)} -- {group(4000, 4000)} }}",
    "dot, a chain": lambda: f"graph {{ {' -- '.join(group(n * 1000, 1000) for n in range(9))} }}",
    "graph6": lambda: "~@]_" + "~" * (6048 * 6047 // 12),
    "dimacs": lambda: "p edge 900000000 1\ne 1 2\n",
    "ibm": lambda: '{"n_qubits": 900000000, "coupling_map": [[0, 1]]}',
    "staq": lambda: '{"n": 900000000, "couplings": [{"control": 0, "target": 1}]}',
    "braket": lambda: everything_coupled(100_000),
}
SLOW = {
    "blank matrix": lambda: ",".join(["", *NAMES]) + "\n" + ",\n".join(NAMES),
    "titles": lambda: "\n".join([*NAMES, "0 1"]),
    "comments": lambda: "graph { " + "/* " * 100_000,
    "quotes": lambda: 'graph { "' + '\\"' * 100_000,
    "digits": lambda: "graph { " + "1" * 100_000 + "x }",
}


def solving(text, folder, *arguments):
    (file := folder / "input").write_text(text)
    arguments = arguments or ("--graph", file, "--start=1,0")
    done = capped_command("solve", *arguments, megabytes=500, seconds=15, cwd=folder)
    assert done.returncode == 2 and "out of memory" not in done.stderr, done.stderr[-300:]
    return done.stderr


@pytest.mark.parametrize("name", TOO_LARGE)
def test_a_graph_past_the_limit_is_never_built(name, tmp_path):
    assert "past the limit of 2,000,000 vertices" in solving(TOO_LARGE[name](), tmp_path)


@pytest.mark.parametrize("name", SLOW)
def test_no_file_takes_the_square_of_its_length(name, tmp_path):
    assert "error" in solving(SLOW[name](), tmp_path)


@pytest.mark.parametrize(
    ("flag", "text"), [("--start", "[" * 900_000), ("--weights", "1" * 100_000 + "x")], ids="ab"
)
def test_nor_do_tokens(flag, text, tmp_path):
    assert "error" in solving(text, tmp_path, "--graph=edge", "--start=1,0", flag, "input")


@pytest.mark.parametrize(
    "text",
    [
        f"graph {{ {group(0, 400)} -- {group(400, 400)} }}",
        ":~}~~",
        "p edge 1900000 1\ne 1 2\n",
        everything_coupled(900),
        "".join(f"{at} {at + 1}\n" for at in range(200_000)),
        "".join(f"{u} {v}\n" for u in range(150) for v in range(u)),
        "\n".join("1" * at + "0" + "1" * (899 - at) for at in range(900)),
        json.dumps([[at, at + 1] for at in range(100_000)]),
    ],
    ids=range(8),
)
@pytest.mark.parametrize("start", [None, "0=1,1=0"])
def test_the_service_reads_no_more_than_its_cap(text, start):
    with pytest.raises(InputError, match=r"^g(, line 1)?: past this server's cap"):
        read_request({"graph": {"name": "g", "text": text}, "start": start})


def test_the_service_caps_the_tokens_too():
    with pytest.raises(InputError, match="start: past this server's cap"):
        read_request({"graph": "edge", "start": "0," * 1_000_000})
