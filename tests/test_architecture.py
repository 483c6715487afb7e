"""The code is laid out as docs/architecture.md says."""

import ast
import re
import sys
from collections import Counter

import networkx as nx
from mutants import mutants_of
from support import ROOT

PACKAGE = ROOT / "src" / "tokenswap"
TRUSTED_BASE = {*PACKAGE.glob("problem/*.py"), *PACKAGE.glob("checker/**/*.py")}


def imported_names(file):
    """At once or late."""
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def imports(file):
    """The files of ours that it imports."""
    names = list(imported_names(file))
    files = {PACKAGE.parent / f"{name.replace('.', '/')}.py" for name in names}
    files |= {PACKAGE / "solving/__init__.py"} if "tokenswap.solving.solve" in names else set()
    return {file for file in files if file.exists()}


def part_of(file):
    """Each engine is a part of its own."""
    first, *rest = file.relative_to(PACKAGE).parts
    return f"{first}/{rest[0]}" if first == "engines" and rest[1:] else first


def table_below(page, heading):
    """Each row's cells."""
    section = (ROOT / "docs" / page).read_text().partition(heading)[2].partition("\n## ")[0]
    return [line.split("|")[1:-1] for line in section.splitlines() if line.startswith("| `")]


def test_each_part_imports_only_from_above():
    rows = table_below("architecture.md", "## The parts")
    level = {name: at for at, row in enumerate(rows) for name in re.findall(r"`([\w/]+)/`", row[0])}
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
        for file in (PACKAGE / "engines" / "sat" / own).glob("*.py"):
            assert other not in {imported.parent.name for imported in imports(file)}, file


def test_no_two_classes_have_one_name():
    text = "".join(file.read_text() for file in PACKAGE.rglob("*.py"))
    names = Counter(re.findall(r"^class (\w+)", text, re.MULTILINE))
    assert [name for name, count in names.items() if count > 1] == []


def test_each_engine_says_which_file_to_read_first():
    for file in PACKAGE.glob("engines/*/__init__.py"):
        first = re.search(r"Read\s`(\w+\.py)`|`(\w+\.py)`, which is the file to", file.read_text())
        assert file.parent.name == "common" or (file.parent / (first[1] or first[2])).exists()


def test_the_trusted_base_imports_only_itself_and_numpy():
    for file in TRUSTED_BASE:
        optional = {"numba", "llvmlite"} if file.stem.startswith("jit") else set()
        for name in imported_names(file):
            is_ours = name.startswith(("tokenswap.checker", "tokenswap.problem"))
            top = name.partition(".")[0]
            assert is_ours or top in {*sys.stdlib_module_names, "numpy", *optional}, (file, name)


def test_the_checker_has_no_float_and_no_guessed_dtype():
    """NumPy turns a list into float64 once it holds an integer of 64 bits."""
    dtype_at = {"array": 1, "zeros": 1, "ones": 1, "empty": 1, "fromiter": 1, "full": 2}
    dtype_at |= {"asarray": 1, "arange": 3, "eye": 3}
    faults, telling_the_time = [], PACKAGE / "problem/result.py"
    for file in TRUSTED_BASE - {telling_the_time}:
        for node in ast.walk(ast.parse(file.read_text())):
            match node:
                case ast.Call(func=ast.Attribute(value=ast.Name(id="np"), attr=name)):
                    is_named = any(keyword.arg == "dtype" for keyword in node.keywords)
                    is_fault = len(node.args) <= dtype_at.get(name, -1) and not is_named
                case ast.Compare(ops=[ast.Lt() | ast.LtE() | ast.Gt() | ast.GtE()]):
                    sides = node.left, *node.comparators
                    is_fault = any(isinstance(side, ast.List | ast.ListComp) for side in sides)
                case ast.BinOp(op=ast.Div()) | ast.AugAssign(op=ast.Div()):
                    is_fault = file.stem not in ("jit_cache", "extraction")  # which join paths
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


def test_each_mutant_that_is_called_harmless_still_exists():
    lines = (ROOT / "tests" / "mutants.txt").read_text().splitlines()
    listed = {line for line in lines if line and not line.startswith("#")}
    files = {PACKAGE / line.partition(" ")[0] for line in listed}
    assert listed - {mutant.name for file in files for mutant in mutants_of(file)} == set()
