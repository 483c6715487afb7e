"""`read`: an instance from its JSON file, or from a graph file and tokens."""

from __future__ import annotations

from tokenswap.problem.documents import read_instance
from tokenswap.problem.edge_data import wanted_values
from tokenswap.problem.errors import InputError
from tokenswap.problem.files import PathLike
from tokenswap.problem.instance import Instance


def read(
    path: PathLike,
    *,
    encoding: str | None = None,
    start: PathLike | None = None,
    target: PathLike | None = None,
    weights: PathLike | None = None,
    graph_format: str | None = None,
    cycles: bool = False,
    edge_costs: str | bool | None = None,
    error_rates: str | bool | None = None,
    rates_as: str | None = None,
    decimal: str | None = None,
) -> Instance:
    """Read an instance from a JSON file; "-" is standard input.

    With no such file, `path` may name an example, such as "happy-leaf".

    With `start`, `path` is a graph's file or name instead. The keywords then take the same
    text as the command's flags, and what the command would note is a `UserWarning`. True for
    `edge_costs` or `error_rates` is the flag without a name. `rates_as` ("error", "fidelity",
    "error-percent" or "fidelity-percent") and `decimal` ("point" or "comma") say how to read those.

    >>> read("path:3", start="2,1,0")
    <Instance: 3 vertices, 2 edges, 3 colours>
    """
    wanted = wanted_values(edge_costs, error_rates, rates_as, decimal)
    if start is not None:
        from tokenswap.formats.assembly import assemble  # NetworkX is slow to import

        return assemble(
            path,
            start,
            target,
            weights,
            graph_format=graph_format,
            cycles=cycles,
            encoding=encoding,
            wanted=wanted,
            shows_summary=False,
        )[0]
    if target is not None or weights is not None or graph_format is not None or cycles or wanted:
        raise InputError("start: a graph needs tokens; an instance in JSON brings its own")
    return read_instance(path, encoding)
