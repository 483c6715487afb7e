"""The checker runs from a copy of its two folders, with no library but NumPy."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy
import pytest
from support import ROOT, stored_proof

from tokenswap.checker import __main__ as standalone
from tokenswap.checker import command, jit

NAMES = sorted(file.stem[6:] for file in (ROOT / "tests" / "stored").glob("proof-*.json"))
PARTS = "instance", "result", "proof"
EVERY_PROOF = """
import importlib.util, sys
from tokenswap.checker.__main__ import main
assert not any(map(importlib.util.find_spec, ["numba", "networkx", "psutil", "pysat"]))
for name in sys.argv[1:]:
    assert main([f"{name}.instance", f"{name}.result", "--proof", f"{name}.proof"]) == 0
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, source = tmp_path_factory.mktemp("alone"), ROOT / "src" / "tokenswap"
    for part in ("problem", "checker"):
        shutil.copytree(source / part, folder / "tokenswap" / part)
    shutil.copy(source / "__init__.py", folder / "tokenswap")
    for library in Path(numpy.__file__).parent.parent.glob("numpy*"):
        (folder / library.name).symlink_to(library)
    for name in NAMES:
        for part in PARTS:
            (folder / f"{name}.{part}").write_text(json.dumps(stored_proof(name)[part]))
    return folder


def python(folder, *arguments):
    """Without site-packages."""
    line = [sys.executable, "-E", "-S", *arguments]
    return subprocess.run(line, cwd=folder, capture_output=True, text=True)


def test_every_stored_proof_checks(folder):
    ran = python(folder, "-c", EVERY_PROOF, *NAMES)
    assert ran.stdout.count("valid: ") == len(NAMES) and not ran.stderr, ran.stderr


@pytest.mark.parametrize(("proof", "status"), [("v2-cores", 0), ("v1-path", 1), ("none", 2)])
def test_the_exit_status_is_that_of_verify(folder, proof, status):
    files = "v2-cores.instance", "v2-cores.result", "--proof", f"{proof}.proof", "--json"
    ran = python(folder, "-m", "tokenswap.checker", *files)
    assert ran.returncode == status and "Traceback" not in ran.stderr
    assert status == 2 or json.loads(ran.stdout)["valid"] == (status == 0)


@pytest.mark.parametrize(
    ("error", "status", "words"),
    [
        (None, 0, "valid: "),
        (MemoryError, 2, "out of memory"),
        (KeyboardInterrupt, 130, "interrupted"),
    ],
)
def test_each_end_has_its_words(folder, error, status, words, monkeypatch, capsys):
    def fail(*_):
        raise error

    monkeypatch.setattr(command, "run", fail if error else command.run)
    assert standalone.main([str(folder / f"v1-path.{part}") for part in PARTS[:2]]) == status
    assert words in "".join(capsys.readouterr())


def test_without_numba_a_kernel_is_the_plain_function(monkeypatch):
    monkeypatch.setattr(jit, "numba", None)
    assert jit.kernel(python) is jit.helper(python) is python
