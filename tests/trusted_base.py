"""The files that `verify` can import. Run as a script, it lists them for `coverage --include`."""

import ast
from pathlib import Path

PACKAGE = Path(__file__).parent.parent / "src" / "tokenswap"


def imports(file):
    """The files of ours that it imports, at once or late."""
    names = []
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.ImportFrom):
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
    files = (PACKAGE.parent / f"{name.replace('.', '/')}.py" for name in names)
    found = {file for file in files if file.exists()}
    return found | (
        {PACKAGE / "solving/__init__.py"} if "tokenswap.solving.solve" in names else set()
    )


def trusted_base():
    found, waiting = set(), [PACKAGE / "cli" / "verify.py"]
    while waiting:
        found.add(file := waiting.pop())
        waiting += imports(file) - found
    return found


if __name__ == "__main__":
    print(*sorted(trusted_base()), sep=",")
