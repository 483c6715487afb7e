"""The solvers that a benchmark can run, each called in a process of its own."""

from __future__ import annotations

import hashlib
import importlib
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, Literal

from tokenswap.bench.outside_solver import by_exported_model, format_in
from tokenswap.engines.sat.decoding import DECODED
from tokenswap.engines.sat.export import DEPTH
from tokenswap.problem.documents import dump_json, parse_json
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.instance import Instance
from tokenswap.problem.options import MODEL_NAMES, checked_choice, checked_method, checked_model
from tokenswap.problem.result import Result
from tokenswap.runtime.child import Send
from tokenswap.runtime.compiling import load_kernels
from tokenswap.runtime.user_functions import imported, module_name
from tokenswap.solving import solve
from tokenswap.solving.kernels import SOLVER_KERNELS

_BASELINES = {
    "textbook-sat": "tokenswap.bench.baselines:textbook_sat",
    "rustworkx": "tokenswap.bench.baselines:rustworkx_swapper",
}
_MEMORY_SHARE = 0.9  # so that a method stops by itself before the runner kills it
_ALONE = "-no-presolve"


@dataclass(frozen=True)
class Solver:
    name: str
    kind: Literal["method", "callable", "command", "exported"]
    target: str
    source: str | None = None  # a digest of a user's own files, so that a change reruns it


@dataclass(frozen=True)
class Task:
    solver: Solver
    instance: Instance
    time_limit: float
    memory_limit: int
    workers: int
    objective: str = "cost"
    seed: int | None = None
    work_limit: float | None = None


class Started:
    """The solver is warm, and its clock runs from now."""


@dataclass(frozen=True)
class Answered:
    seconds: float
    answer: dict[str, Any]


def named_solver(name: str) -> Solver:
    if name == "rustworkx" and importlib.util.find_spec("rustworkx") is None:
        raise InputError("method: the rustworkx baseline needs the 'bench' extra")
    if name in _BASELINES:
        return Solver(name, "callable", _BASELINES[name])
    _options_in(name)
    return Solver(name, "method", name)


def _options_in(name: str) -> dict[str, Any]:
    """Such as sat-layered-no-presolve: a method, perhaps a model, and perhaps no presolve."""
    method = name.removesuffix(_ALONE)
    model = next((model for model in MODEL_NAMES if method.endswith(f"-{model}")), None)
    method = checked_method(method.removesuffix(f"-{model}") if model else method)
    return {
        "method": method,
        "model": checked_model(model, method),
        "presolve": not name.endswith(_ALONE),
    }


def own_solver(kind: Literal["callable", "command"], text: str) -> Solver:
    """From NAME=module:function, NAME=file.py:function or NAME=command line."""
    name, _, target = text.partition("=")
    if not name or not target.strip():
        raise InputError(f"{kind}: expected NAME=..., found {quoted(text)}")
    try:
        if kind == "callable":
            imported(target)
            files = _own_modules(sys.modules[module_name(target)])
        elif program := shutil.which((words := shlex.split(target))[0]):
            files = [Path(word) for word in (program, *words[1:]) if os.path.isfile(word)]
        else:
            raise FileNotFoundError(f"no program {quoted(words[0])}")
        source = hashlib.sha256(b"\0".join(file.read_bytes() for file in files)).hexdigest()
    except Exception as error:
        raise InputError(f"{kind} {quoted(name)}: {error}") from None
    return Solver(name, kind, target, source)


def solver_on_model(text: str, model: str) -> Solver:
    """From NAME=command line. Its target begins with the model's name."""
    solver = own_solver("command", text)
    format_in(solver.target)
    target = f"{checked_choice('model', model, DECODED)} {solver.target}"
    return replace(solver, kind="exported", target=target)


def _own_modules(module: ModuleType) -> list[Path]:
    """Its file, and those of the loaded modules that are imported from the same folder."""

    def root(name: str, file: Path) -> Path:
        return file.parents[min(name.count(".") + (file.stem == "__init__"), len(file.parents) - 1)]

    loaded = ((name, getattr(m, "__file__", None)) for name, m in list(sys.modules.items()))
    files = {name: Path(file) for name, file in loaded if file and os.path.isfile(file)}
    if (own := module.__name__) not in files:
        return []
    if (folder := root(own, files[own])).name in ("site-packages", "dist-packages"):
        return sorted(files[n] for n in files if n.partition(".")[0] == own.partition(".")[0])
    return sorted({file for name, file in files.items() if root(name, file) == folder})


def _by_command(line: str, instance: Instance) -> Any:
    """The instance is on standard input, and in the file that {instance} stands for."""
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "instance.json")).write_text(text := dump_json(instance.to_dict()))
        words = [word.replace("{instance}", str(file)) for word in shlex.split(line)]
        done = subprocess.run(words, input=text, capture_output=True, text=True, check=False)
    if done.returncode:
        raise RuntimeError(f"exit status {done.returncode}: {done.stderr.strip()[-300:]}")
    return parse_json(done.stdout, "the command's output")


def _by_method(task: Task, instance: Instance) -> Result:
    return solve(
        instance,
        **_options_in(task.solver.target),
        time_limit=task.time_limit,
        memory_limit=int(task.memory_limit * _MEMORY_SHARE),
        workers=task.workers,
        objective=task.objective,
        seed=task.seed,
        work_limit=task.work_limit,
    )


def run_task(task: Task, send: Send[Started | Answered]) -> None:
    solver, function = (
        task.solver,
        imported(task.solver.target) if task.solver.kind == "callable" else None,
    )
    if solver.kind == "command":
        function = partial(_by_command, solver.target)
    elif solver.kind == "exported":
        load_kernels(SOLVER_KERNELS)
        model, _, line = solver.target.partition(" ")
        model = DEPTH if task.objective == "depth" else model
        function = partial(by_exported_model, line, model, task.time_limit)
    elif function is None:
        load_kernels(SOLVER_KERNELS)
        function = partial(_by_method, task)
    elif solver.name == "rustworkx":
        importlib.import_module("rustworkx")
    send(Started())
    began = time.perf_counter()
    answer = function(task.instance)
    seconds = time.perf_counter() - began
    if isinstance(answer, Result):
        answer = answer.to_dict()
    send(
        Answered(seconds, dict(answer) if isinstance(answer, Mapping) else {"swaps": list(answer)})
    )
