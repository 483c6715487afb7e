"""`POST /read`: an instance from what the command would take, and the page's edits to it.

Nothing that a client sends is ever taken for the name of a file on the server.
"""

from __future__ import annotations

import base64
import binascii
import random
import threading
import warnings
from dataclasses import asdict
from typing import Any

import networkx as nx

from tokenswap.drawing.scene import make_scene
from tokenswap.formats.assembly import assemble, likeliest_graph
from tokenswap.formats.graphs.named import named_graph
from tokenswap.formats.graphs.source import Caps
from tokenswap.problem.build import require_known_keys
from tokenswap.problem.documents import NotAnInstance, dump_json, read_instance
from tokenswap.problem.edge_data import Wanted, wanted_values
from tokenswap.problem.errors import InputError, NotApplicable, quoted
from tokenswap.problem.files import Typed, Upload
from tokenswap.problem.instance import Instance
from tokenswap.problem.options import checked_count
from tokenswap.service.fields import flag_in, instance_in
from tokenswap.service.settings import MOST_EDGES, MOST_VERTICES

KEYS = (
    "graph", "start", "target", "weights", "graph_format", "cycles", "shuffle", "exchange",
    "edge_costs", "error_rates", "rates_as", "decimal",
)  # fmt: skip
_CAPS = Caps(MOST_VERTICES, MOST_EDGES, "this server's cap")
_MOST_TOKEN_BYTES = 250 * MOST_VERTICES
_catching_notes = threading.Lock()  # warnings are the whole process's


def read_request(body: Any) -> dict[str, Any]:
    if not isinstance(body, dict):
        raise InputError(f"body: expected an object, found {quoted(body)}")
    require_known_keys(body, KEYS, "body: it")
    request = {key: value for key, value in body.items() if value not in (None, "")}
    with _catching_notes, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        instance, notes = _instance(request)
    _CAPS.require("instance", len(instance.vertices), len(instance.edges))
    data = _edited(instance.to_dict(), request)
    instance, scene = instance_in({"instance": data}), None
    notes += [str(note.message) for note in caught if note.category is UserWarning]
    try:
        scene = asdict(make_scene(instance))
    except NotApplicable as refusal:
        notes.append(str(refusal))
    rows = (f"  {dump_json(key)}: {dump_json(value)}" for key, value in data.items())
    return {"instance": "{\n" + ",\n".join(rows) + "\n}", "notes": notes, "scene": scene}


def _source(request: dict[str, Any], key: str) -> Typed | Upload | None:
    """Text as typed after a flag, or a file: its `name`, and `text` or `base64`."""
    if (given := request.get(key)) is None or isinstance(given, str):
        return None if given is None else Typed(given)
    try:
        if "text" in given:
            return Upload(str(given.get("name", key)), given["text"].encode(errors="replace"))
        return Upload(str(given.get("name", key)), base64.b64decode(given["base64"], validate=True))
    except (binascii.Error, AttributeError, KeyError, TypeError, ValueError):
        raise InputError(f"{key}: expected text, or a file with 'text' or 'base64'") from None


def _instance(request: dict[str, Any]) -> tuple[Instance, list[str]]:
    graph, start, target, weights = (_source(request, key) for key in KEYS[:4])
    if graph is None:
        raise InputError("graph: it is missing")
    if isinstance(graph, Typed):
        named_graph(graph, MOST_EDGES)
    for key, given in zip(KEYS[1:], (start, target, weights), strict=False):
        if len(given.data if isinstance(given, Upload) else given or "") > _MOST_TOKEN_BYTES:
            raise InputError(f"{key}: past this server's cap of {_MOST_TOKEN_BYTES:,} bytes")
    layout = request.get("graph_format")
    wanted = wanted_values(*map(request.get, ("edge_costs", "error_rates", "rates_as", "decimal")))
    if start is not None:
        cycles = flag_in(request, "cycles", False)
        instance, summary = assemble(
            graph,
            start,
            target,
            weights,
            graph_format=layout,
            cycles=cycles,
            caps=_CAPS,
            wanted=wanted,
        )
        return instance, [summary]
    if target is not None or weights is not None:
        raise InputError("start: a target or weights need tokens to start from")
    try:
        if isinstance(graph, Upload) and layout is None:
            return read_instance(graph), []
    except NotAnInstance:
        pass
    return _all_at_home(likeliest_graph(graph, layout, None, _CAPS, wanted), wanted)


def _all_at_home(graph: nx.Graph, wanted: Wanted | None) -> tuple[Instance, list[str]]:
    _CAPS.require("graph", len(graph))
    summary = f"read a graph of {len(graph):,} vertices and {len(graph.edges):,} edges"
    values: dict[str, Any] = {wanted.key: True} if wanted else {}
    instance = Instance.from_networkx(graph, {v: v for v in graph}, **values)
    return instance, [f"{summary}, without tokens"]


def _edited(data: dict[str, Any], request: dict[str, Any]) -> dict[str, Any]:
    """A token stays in its component, or it could never get home."""
    start = data["start"]
    if "shuffle" in request:
        shuffle = random.Random(checked_count("shuffle", request["shuffle"], 0, 2**63)).sample
        graph = nx.compose(nx.empty_graph(data["vertices"]), nx.Graph(data["edges"]))
        place = {vertex: at for at, vertex in enumerate(data["vertices"])}
        for places in (sorted(map(place.__getitem__, c)) for c in nx.connected_components(graph)):
            tokens = shuffle([start[at] for at in places], len(places))
            for at, token in zip(places, tokens, strict=True):
                start[at] = token
    if (pair := request.get("exchange")) is not None:
        if not isinstance(pair, list) or len(pair) != 2:
            raise InputError("exchange: expected the places of two vertices")
        u, v = (checked_count("exchange", at, 0, len(start) - 1) for at in pair)
        start[u], start[v] = start[v], start[u]
    if "shuffle" in request or pair is not None:
        data.pop("name", None)  # it described another instance
    return data
