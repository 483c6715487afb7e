"""The kinds of job: what a request must hold, and what a worker does with it."""

from __future__ import annotations

import logging
import math
import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx

from tokenswap.batch.processes import Batch
from tokenswap.bounds.size import has_few_arrangements
from tokenswap.checkpoints.file import BadCheckpoint
from tokenswap.formats.documents import dump_json, parse_json
from tokenswap.formats.graphs.named import named_graph
from tokenswap.problem.build import require_known_keys
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.instance import Instance, parts_of, with_fixed
from tokenswap.problem.options import (
    APPROXIMATIONS,
    MOST_HUNTED,
    MOST_PERMUTED,
    SINGLE_OBJECTIVES,
    checked_budget,
    checked_bytes,
    checked_choice,
    checked_count,
    checked_max_depth,
    checked_method,
    checked_model,
    checked_objective,
    checked_seconds,
    require_single_figure,
)
from tokenswap.problem.result import NoSchedule, Progress
from tokenswap.processes import child
from tokenswap.proofs.verifying import verify
from tokenswap.reduction.spider import CoverGraph, Spider, chosen_constants
from tokenswap.service.history import History
from tokenswap.service.settings import DEFAULT_SECONDS, MOST_EDGES, MOST_VERTICES, Settings
from tokenswap.solving import pareto, solve
from tokenswap.solving.depth import require_depth_method
from tokenswap.solving.methods import gives_proofs, require_applicable
from tokenswap.studies.certification import Plan
from tokenswap.studies.optima import optima
from tokenswap.warm_up.compiling import load_kernels

Request = dict[str, Any]
Report = Callable[[dict[str, Any]], None]
# A result and perhaps a proof, once the work has been done with this report and memory limit.
Work = Callable[[Report, int], tuple[Any, Any]]
_MOST_LISTED = 10_000
_QUICK = 10**10  # arrangements, about 13 distinct tokens; a checkpoint would take as long
_log = logging.getLogger("tokenswap.service")
_PLAN = ("max_vertices", "backend", "model", "samples", "seed")
_CONSTANTS = ("path_length", "gray_weight", "valve", "valve_weight", "least")


def instance_in(request: Request) -> Instance:
    data = request.get("instance")
    if data is None:
        raise InputError("instance: it is missing")
    for key, most in (
        ("edges", 2 * MOST_EDGES),
        ("vertices", MOST_VERTICES),
        ("start", MOST_VERTICES),
    ):
        if (
            isinstance(data, dict)
            and isinstance(data.get(key), list | dict)
            and len(data[key]) > most
        ):
            raise _too_large()
    try:
        instance = Instance.from_dict(data)
    except InputError as error:
        raise InputError(f"instance: {error}") from None
    if len(instance.vertices) > MOST_VERTICES or len(instance.edges) > MOST_EDGES:
        raise _too_large()
    return instance


def _too_large() -> InputError:
    return InputError(
        f"instance: past this server's cap of {MOST_VERTICES:,} vertices and {MOST_EDGES:,} edges"
    )


def flag_in(request: Request, key: str, default: bool) -> bool:
    if not isinstance(value := request.get(key, default), bool):
        raise InputError(f"{key}: expected true or false, found {quoted(value)}")
    return value


def _solving(request: Request) -> Work:
    instance, method = instance_in(request), checked_method(request.get("method", "auto"))
    model = checked_model(request.get("model"), method)
    objective = checked_objective(request.get("objective", "cost"))
    if (most := checked_max_depth(request.get("max_depth"))) is not None or objective != "cost":
        require_depth_method(method, model)
    restricted = instance if (fix := request.get("fix")) is None else with_fixed(instance, fix)[0]
    for _, puzzle in parts_of(restricted).puzzle.components() if objective != "depth" else ():
        require_applicable(method, puzzle, model)
    presolve, budget = flag_in(request, "presolve", True), checked_budget(request.get("budget"))
    proof = flag_in(request, "proof", gives_proofs(method) and method != "sat")
    prove_bound = flag_in(request, "prove_bound", False)
    if proof and not prove_bound and not gives_proofs(method):
        raise InputError(f"proof: method '{method}' writes no proofs; use auto, search or sat")

    require_single_figure(budget, objective)

    def work(report: Report, memory: int) -> tuple[Any, Any]:
        history = History()
        run = partial(
            solve, instance, method, request["time_limit"], presolve, memory_limit=memory,
            workers=1, model=model, budget=budget, proof=proof, cancel=child.cancelled,
            on_progress=partial(_progress, history, report, objective), objective=objective,
            prove_bound=prove_bound, max_depth=most, fix=fix,
        )  # fmt: skip
        try:
            result = _resumed(run, instance, request)
        except NoSchedule as refusal:
            return refusal.to_dict() | {"message": str(refusal)}, refusal.shallowest.proof
        return result.to_dict() | {"history": history.points}, result.proof

    return work


def _progress(history: History, report: Report, objective: str, now: Progress) -> None:
    history.add(now)
    if now.message and now.message.startswith("checkpoint: "):
        _log.warning("%s", now.message)
    figures = {"cost": now.cost, "lower_bound": now.lower_bound, "history": history.points}
    seconds = now.next_bound_seconds
    more = {
        "objective": None if objective == "cost" else objective,
        "depth": now.depth,
        "depth_lower_bound": now.depth_lower_bound,
        "next_bound_seconds": None if seconds is None else round(seconds),
    }
    report(figures | {key: value for key, value in more.items() if value is not None})


def _resumed(run: Callable[..., Any], instance: Instance, request: Request) -> Any:
    is_quick = has_few_arrangements(parts_of(instance).puzzle, _QUICK)
    try:
        return run(checkpoint=None if is_quick else request.get("checkpoint"))
    except BadCheckpoint as refusal:  # the job is worth more than its saved work
        _log.warning("%s", refusal)
        return run()


def _trading_off(request: Request) -> Work:
    instance, method = instance_in(request), checked_method(request.get("method", "auto"))
    require_depth_method(method, None)

    def work(report: Report, memory: int) -> tuple[Any, Any]:
        run = partial(
            pareto, instance, method, request["time_limit"], memory_limit=memory, workers=1,
            cancel=child.cancelled, on_progress=partial(_progress, History(), report, "cost"),
        )  # fmt: skip
        return _resumed(run, instance, request).to_dict(), None

    return work


def _verifying(request: Request) -> Work:
    instance, result = instance_in(request), request.get("result")
    if not isinstance(result, dict):
        raise InputError("result: expected an object with a list of 'swaps'")

    def work(report: Report, _memory: int) -> tuple[Any, Any]:
        def progress(text: str) -> None:
            report({"message": text})

        verdict = verify(instance, result, request.get("proof"), workers=1, on_progress=progress)
        return verdict.to_dict(), None

    return work


def _certifying(request: Request) -> Work:
    if not isinstance(request.get("seed", 0), int):
        raise InputError(f"seed: expected an integer, found {quoted(request['seed'])}")
    plan = Plan(request.get("shape", ""), **{key: request[key] for key in _PLAN if key in request})

    def work(report: Report, _memory: int) -> tuple[Any, Any]:
        batch = Batch(on_count=lambda done, total: report({"done": done, "total": total}))
        return plan.run(batch).to_dict(), None

    return work


def _counting(request: Request) -> Work:
    instance, up_to_order = instance_in(request), flag_in(request, "up_to_order", False)
    most = checked_count("list", request.get("list", 0), 0, _MOST_LISTED)

    def work(_report: Report, memory: int) -> tuple[Any, Any]:
        return optima(instance, most, up_to_order=up_to_order, memory_limit=memory).to_dict(), None

    return work


def _measuring(request: Request) -> Work:
    graph, most = _graph_in(request.get("graph")), request.get("list", 100)
    checked_count("list", most, 0, _MOST_LISTED)
    checked_count("graph: its vertices", len(graph), 1, MOST_PERMUTED)

    def work(report: Report, _memory: int) -> tuple[Any, Any]:
        from tokenswap.studies.distances import diameter

        found = diameter(graph, most, workers=1, on_progress=lambda text: report({"message": text}))
        return found.to_dict(), None

    return work


def _hunting(request: Request) -> Work:
    """Our own algorithms only: no function of the server's."""
    name = checked_choice("algorithm", request.get("algorithm"), APPROXIMATIONS)
    size = checked_count("vertices", request.get("vertices"), 2, MOST_HUNTED)
    seed = checked_count("seed", request.get("seed", 0), 0, 2**63)

    def work(report: Report, _memory: int) -> tuple[Any, Any]:
        from tokenswap.studies.hunting import Hunter

        batch = Batch(on_count=lambda done, total: report({"done": done, "total": total}))
        return Hunter(name, size, float(request["time_limit"]) / 2, seed).run(batch).to_dict(), None

    return work


def _reducing(request: Request) -> Work:
    """The graph is a name or a list of edges, and never a file on the server."""
    graph, choices = spider_in(request).graph, _choices(request)
    by_solver, proofs = (flag_in(request, key, False) for key in ("by_solver", "proofs"))
    if proofs and not by_solver:
        raise InputError("proofs: they are for by_solver")

    def work(*_: object) -> tuple[Any, Any]:
        from tokenswap.reduction.by_solver import verify_by_solver
        from tokenswap.reduction.verification import verify_reduction

        if by_solver:  # two budgets, and time to spare for the rest
            seconds = 0.45 * float(request["time_limit"])
            report = verify_by_solver(graph, seconds, 1, proofs=proofs, **choices)
            return report, report.pop("files", None)
        return verify_reduction(graph, **choices), None

    return work


def _choices(request: Request) -> dict[str, Any]:
    choices = {key: request[key] for key in _CONSTANTS if key in request}
    choices |= {key: flag_in(request, key, False) for key in ("valve", "least")}
    return choices | {"valve": True} if request.get("by_solver") is True else choices


def spider_in(request: Request, constants: dict[str, Any] | None = None) -> Spider:
    """`constants` are those of the result, which may not be the ones that were asked for."""
    graph = cover_graph(request.get("graph"))
    asked = chosen_constants(graph, **_choices(request))
    return Spider(graph, replace(asked, **constants or {}))


def _benchmarking(request: Request) -> Work:
    """Built-in suites and solvers only: no file, function or command of the server's."""
    from tokenswap.bench import report as reports
    from tokenswap.bench import runner, solvers, suites

    suite = checked_choice("suite", request.get("suite"), list(suites.BUILT_IN))
    methods, only = request.get("methods", ["auto"]), request.get("only", "*")
    if not isinstance(methods, list) or not methods or not all(isinstance(m, str) for m in methods):
        raise InputError(f"methods: expected a list of names, found {quoted(methods)}")
    chosen = [solvers.named_solver(name) for name in dict.fromkeys(methods)]
    if not 0 < (seconds := checked_seconds(request.get("seconds_each", 10)) or 0) < math.inf:
        raise InputError("seconds_each: a benchmark needs a positive, finite limit")
    objective = checked_objective(request.get("objective", "cost"), SINGLE_OBJECTIVES)
    if not isinstance(only, str) or len(only) > 100:
        raise InputError(f"only: expected a short pattern such as plain-7-*, found {quoted(only)}")
    if not (cases := [case for case in suites.BUILT_IN[suite]() if fnmatchcase(case.name, only)]):
        raise InputError(f"only: no instance is named like {quoted(only)}")
    cases = [case.for_depth() if objective == "depth" else case for case in cases]

    def work(report: Report, memory: int) -> tuple[Any, Any]:
        batch = Batch(on_count=lambda done, total: report({"done": done, "total": total}))
        settings = runner.Settings(seconds, memory, 1, objective)
        with tempfile.TemporaryDirectory() as folder:
            runs = runner.run_benchmark(cases, chosen, settings, Path(folder, "runs.jsonl"), batch)
        faults = reports.contradictions(cases, runs)
        return {
            "summary": reports.summary(cases, runs),
            "contradictions": faults,
            "runs": runs,
        }, None

    return work


def cover_graph(given: Any) -> CoverGraph:
    return CoverGraph.of(_graph_in(given))


def _graph_in(given: Any) -> nx.Graph:
    if isinstance(given, str):
        return named_graph(given, most_edges=MOST_EDGES)
    if not isinstance(given, list) or len(given) > MOST_EDGES:
        raise InputError("graph: expected a name such as petersen, or a short list of edges")
    try:
        return nx.Graph(Instance.from_dict({"edges": given, "start": {}}).edges)
    except InputError as error:
        raise InputError(f"graph: {error}") from None


@dataclass(frozen=True)
class Kind:
    prepare: Callable[[Request], Work]
    keys: tuple[str, ...]


ANYTIME = ("solve", "pareto")  # these have an answer whenever they are stopped
KINDS = {
    "solve": Kind(
        _solving,
        (
            "instance", "method", "objective", "max_depth", "model", "budget", "presolve", "proof",
            "prove_bound", "fix",
        ),
    ),
    "pareto": Kind(_trading_off, ("instance", "method")),
    "optima": Kind(_counting, ("instance", "list", "up_to_order")),
    "diameter": Kind(_measuring, ("graph", "list")),
    "hunt": Kind(_hunting, ("algorithm", "vertices", "seed")),
    "verify": Kind(_verifying, ("instance", "result", "proof")),
    "certify": Kind(_certifying, ("shape", *_PLAN)),
    "reduction-verify": Kind(_reducing, ("graph", "by_solver", "proofs", *_CONSTANTS)),
    "bench": Kind(_benchmarking, ("suite", "only", "methods", "seconds_each", "objective")),
}  # fmt: skip


def checked_request(body: Any, settings: Settings) -> Request:
    """The request as it is stored: valid, and with its kind and limits filled in."""
    if not isinstance(body, dict):
        raise InputError(f"body: expected an object, found {quoted(body)}")
    request = {key: value for key, value in body.items() if value is not None}
    kind = request.setdefault("kind", "solve")
    if not isinstance(kind, str) or kind not in KINDS:
        raise InputError(f"kind: expected {', '.join(KINDS)}, found {quoted(kind)}")
    require_known_keys(body, ("kind", "time_limit", "memory_limit", *KINDS[kind].keys), "body: it")
    usual = DEFAULT_SECONDS if kind in ANYTIME else 10 * DEFAULT_SECONDS
    for key, check, default, cap in (
        (
            "time_limit",
            checked_seconds,
            min(usual, settings.max_time_limit),
            settings.max_time_limit,
        ),
        (
            "memory_limit",
            checked_bytes,
            settings.memory_limit,
            settings.memory_limit,
        ),
    ):
        request[key] = check(request.get(key, default))
        if request[key] > cap:
            raise InputError(f"{key}: {request[key]:,g} is past this server's cap of {cap:,g}")
    KINDS[kind].prepare(request)
    return request


def warm_up(_argument: None, _send: child.Send[None]) -> None:
    """In a new worker. Its lower priority keeps the server answering while all cores solve."""
    if hasattr(os, "nice"):
        os.nice(10)
    load_kernels()


@dataclass(frozen=True)
class Accepted:
    """The limits in the request, which only the worker parses."""

    time_limit: float
    memory_limit: int


@dataclass(frozen=True)
class Advanced:
    progress: dict[str, Any]


@dataclass(frozen=True)
class Finished:
    """Both as JSON."""

    result: str
    proof: str | None


def perform(job: tuple[str, str], send: child.Send[Accepted | Advanced | Finished]) -> None:
    """In a worker. A job is its stored request, and the place for its checkpoint."""
    request = parse_json(job[0], "the stored request") | {"checkpoint": job[1]}
    send(Accepted(float(request["time_limit"]), request["memory_limit"]))
    work = KINDS[request["kind"]].prepare(request)
    result, proof = work(lambda progress: send(Advanced(progress)), request["memory_limit"])
    send(Finished(dump_json(result), proof and dump_json(proof)))
