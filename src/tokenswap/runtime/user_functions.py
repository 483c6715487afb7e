"""A user's function, named as module:function or file.py:function, in any process."""

from __future__ import annotations

import importlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from tokenswap.problem.instance import Instance


def module_name(target: str) -> str:
    module = target.rpartition(":")[0]
    return Path(module).stem if module.endswith(".py") else module


def imported(target: str) -> Callable[[Instance], Any]:
    module, _, function = target.rpartition(":")
    if not module:
        raise ValueError("expected module:function or file.py:function")
    folder = str(Path(module).parent.resolve()) if module.endswith(".py") else os.getcwd()
    if folder not in sys.path:
        sys.path.append(folder)
    # Bytecode is dated to the second, and would hide an edit made within it.
    usual, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        loaded = importlib.import_module(module_name(target))
    finally:
        sys.dont_write_bytecode = usual
    found: Callable[[Instance], Any] = getattr(loaded, function)
    return found
