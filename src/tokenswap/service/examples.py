"""The instances that the web page offers."""

from __future__ import annotations

from functools import cache

from tokenswap.problem.documents import example_files, read_instance


@cache
def examples() -> dict[str, str]:
    """Titles and JSON text, the paper's example first."""
    files = sorted(example_files().values(), key=lambda file: file.stem != "happy-leaf")
    return {str(read_instance(file).name): file.read_text() for file in files}
