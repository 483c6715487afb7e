"""The code is laid out as docs/architecture.md and docs/proofs.md say."""

import ast
import re

from support import ROOT

PACKAGE = ROOT / "src" / "tokenswap"


def imports(file):
    """The files of ours that it imports, at once or late."""
    names = []
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.ImportFrom):
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    files = (PACKAGE.parent / f"{name.replace('.', '/')}.py" for name in names)
    return {file for file in files if file.exists()}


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


def test_formulations_and_back_ends_do_not_know_each_other():
    for own, other in (("formulations", "backends"), ("backends", "formulations")):
        for file in (PACKAGE / "models" / own).glob("*.py"):
            assert other not in {imported.parent.name for imported in imports(file)}, file


def test_the_path_says_whether_code_may_claim_a_bound():
    claimants = {part_of(file) for file in PACKAGE.rglob("*.py") if ".prove(" in file.read_text()}
    assert claimants == {
        "search",
        "models",
        "methods.py",
        "studies",
        "checkpoints",
        "auto.py",
        "least_depth.py",
    }


def test_the_trusted_base_is_all_that_verify_can_import():
    found, waiting = set(), [PACKAGE / "cli" / "verify.py"]
    while waiting:
        found.add(file := waiting.pop())
        waiting += imports(file) - found
    listed = {True: set(), False: set()}
    for names, _, frozen in table_below("proofs.md", "## The trusted base"):
        for pattern in re.findall(r"`(\S+)`", names):
            files = set(PACKAGE.glob(pattern))
            assert files, pattern
            listed[bool(frozen.strip())] |= {file for file in files if file.stem != "__init__"}
    assert found == listed[True] | listed[False]
    assert {f for f in PACKAGE.rglob("*.py") if "Frozen by proof" in f.read_text()} == listed[True]
