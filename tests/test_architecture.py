"""The code is laid out as docs/architecture.md and docs/proofs.md say."""

import ast
import re

import networkx as nx
from support import ROOT
from trusted_base import PACKAGE, imports, trusted_base


def part_of(file):
    return file.relative_to(PACKAGE).parts[0]


def table_below(page, heading):
    """Each row's cells."""
    section = (ROOT / "docs" / page).read_text().partition(heading)[2].partition("\n## ")[0]
    return [line.split("|")[1:-1] for line in section.splitlines() if line.startswith("| `")]


def test_each_part_imports_only_from_above():
    rows = table_below("architecture.md", "## The parts")
    level = {name: at for at, row in enumerate(rows) for name in re.findall(r"`([\w.]+)", row[0])}
    for file in PACKAGE.rglob("*.py"):
        if not part_of(file).startswith("__"):
            for imported in imports(file):
                assert level[part_of(imported)] <= level[part_of(file)], (file, imported)


def test_no_files_and_no_parts_import_each_other_in_a_circle():
    files = nx.DiGraph((file, other) for file in PACKAGE.rglob("*.py") for other in imports(file))
    parts = nx.DiGraph((part_of(a), part_of(b)) for a, b in files.edges if part_of(a) != part_of(b))
    assert next(nx.simple_cycles(files), None) is None
    assert next(nx.simple_cycles(parts), None) is None


def test_no_kernel_takes_a_long_list_of_arguments():
    for file in PACKAGE.rglob("*_kernel.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            assert not isinstance(node, ast.FunctionDef) or len(node.args.args) <= 8, node.name


def test_formulations_and_back_ends_do_not_know_each_other():
    for own, other in (("formulations", "backends"), ("backends", "formulations")):
        for file in (PACKAGE / "models" / own).glob("*.py"):
            assert other not in {imported.parent.name for imported in imports(file)}, file


def test_the_path_says_whether_code_may_claim_a_bound():
    claimants = {part_of(file) for file in PACKAGE.rglob("*.py") if ".prove(" in file.read_text()}
    assert claimants == {"search", "models", "solving", "studies", "checkpoints"}


def test_the_trusted_base_is_all_that_verify_can_import():
    listed = {True: set(), False: set()}
    for names, _, frozen in table_below("proofs.md", "## The trusted base"):
        for pattern in re.findall(r"`(\S+)`", names):
            files = set(PACKAGE.glob(pattern))
            assert files, pattern
            listed[bool(frozen.strip())] |= {file for file in files if file.stem != "__init__"}
    assert trusted_base() == listed[True] | listed[False]
    assert {f for f in PACKAGE.rglob("*.py") if "Frozen by proof" in f.read_text()} == listed[True]


def test_the_checker_has_no_float_and_no_guessed_dtype():
    """NumPy turns a list into float64 once it holds an integer of 64 bits."""
    dtype_at = {"array": 1, "zeros": 1, "ones": 1, "empty": 1, "fromiter": 1, "full": 2}
    dtype_at |= {"asarray": 1, "arange": 3, "eye": 3}
    faults, telling_the_time = [], {PACKAGE / "cli/common.py", PACKAGE / "problem/result.py"}
    for file in trusted_base() - telling_the_time:
        for node in ast.walk(ast.parse(file.read_text())):
            match node:
                case ast.Call(func=ast.Attribute(value=ast.Name(id="np"), attr=name)):
                    is_named = any(keyword.arg == "dtype" for keyword in node.keywords)
                    is_fault = len(node.args) <= dtype_at.get(name, -1) and not is_named
                case ast.Compare(ops=[ast.Lt() | ast.LtE() | ast.Gt() | ast.GtE()]):
                    sides = node.left, *node.comparators
                    is_fault = any(isinstance(side, ast.List | ast.ListComp) for side in sides)
                case ast.BinOp(op=ast.Div()) | ast.AugAssign(op=ast.Div()):
                    is_fault = file.stem != "cache"  # which joins paths
                case _:
                    is_fault = isinstance(node, ast.Constant) and isinstance(node.value, float)
            if is_fault:
                faults.append(f"{file.name}:{node.lineno}: {ast.unparse(node)}")
    assert faults == []


def test_python_calls_no_helper_of_a_kernel():
    """It has no entry for that, and the process would crash."""
    kernels = set(PACKAGE.rglob("*_kernel.py"))
    callers = "".join(file.read_text() for file in set(PACKAGE.rglob("*.py")) - kernels)
    for file in kernels:
        imported = re.findall(rf"{file.stem}(?:\.(\w+)| import (\([^)]*\)|.*))", callers)
        helpers = re.findall(r"@helper\ndef (\w+)", file.read_text())
        assert not set(helpers) & set(re.findall(r"\w+", " ".join(map("".join, imported)))), file
