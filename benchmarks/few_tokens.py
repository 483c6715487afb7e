"""Measure the route for a few tokens, for docs/benchmarks.md.

    python benchmarks/few_tokens.py [SECTION ...]

The sections are families, reach, calls and qiskit.
"""

from __future__ import annotations

import os
import random
import statistics
import sys
import time
import warnings
from collections.abc import Callable

import rustworkx
from routing import case, for_rustworkx, graph_of

import tokenswap
from tokenswap.interop import qiskit_pass
from tokenswap.runtime.compiling import load_kernels
from tokenswap.solving.kernels import SOLVER_KERNELS

SEEDS = range(
    first := int(os.environ.get("SEED", "300")), first + int(os.environ.get("SEEDS", "5"))
)
GRAPHS = (
    "heavy-hex:7",
    "grid:10x10",
    "grid:30x30",
    "grid:100x100",
    "tree:200",
    "tree:2000",
    "tree:10000",
)


def few(name: str, count: int, seed: int, *, is_fixed: bool) -> tokenswap.Instance:
    """A random derangement, where the rest end as they began; or any homes, where they are free."""
    draw = random.Random(seed * 100 + count).sample
    places = draw(range(len(graph := graph_of(name, seed))), count)
    homes = draw(range(len(graph)), count)
    while is_fixed and (set(homes) != set(places) or any(map(int.__eq__, homes, places))):
        homes = draw(places, count)
    rest = {v: v for v in graph} if is_fixed else {}
    return tokenswap.Instance.from_networkx(graph, rest | dict(zip(places, homes, strict=True)))


def sweep(graphs: tuple[str, ...], counts: tuple[int, ...], seconds: float, seeds: range) -> None:
    for is_fixed in (False, True):
        for count in counts:
            results = {
                (name, seed): tokenswap.solve(
                    few(name, count, seed, is_fixed=is_fixed), time_limit=seconds
                )
                for name in graphs
                for seed in seeds
            }
            open_ones = [
                (*key, r.lower_bound, r.cost) for key, r in results.items() if r.status != "optimal"
            ]
            print(
                f"{count} tokens, the rest {'fixed' if is_fixed else 'free'}:",
                f"{len(results) - len(open_ones)}/{len(results)} proved,",
                f"median {statistics.median(r.seconds for r in results.values()):.2f} s,",
                f"widest gap {max(r.cost / r.lower_bound - 1 for r in results.values()):.1%}",
                *open_ones, flush=True,
            )  # fmt: skip


def families() -> None:
    sweep(GRAPHS, tuple(map(int, os.environ.get("TOKENS", "2 3 4 6").split())), 2, SEEDS)


def reach() -> None:
    counts = tuple(map(int, os.environ.get("TOKENS", "8 10 12").split()))
    sweep(
        ("heavy-hex:7", "grid:30x30", "tree:2000"),
        counts,
        float(os.environ.get("SECONDS_EACH", "60")),
        SEEDS[:1],
    )


def calls() -> None:
    for name, count in (("tree:7", 7), ("heavy-hex:3", 3), ("device", 3)):
        if name == "device":
            graph = rustworkx.generators.heavy_hex_graph(7)
        else:
            graph = for_rustworkx(case(name, SEEDS[0])[0])
        times, extra = ([], []), 0
        for seed in range(300):
            draw = random.Random(seed).sample
            mapping = dict(
                zip(draw(range(len(graph)), count), draw(range(len(graph)), count), strict=True)
            )
            lengths = []
            for swapper, own in zip((tokenswap, rustworkx), times, strict=True):
                began = time.perf_counter()
                lengths.append(len(swapper.graph_token_swapper(graph, mapping)))
                own.append(time.perf_counter() - began)
            extra += lengths[0] > lengths[1]
        ours, theirs = map(statistics.median, times)
        print(
            f"{count} on {len(graph)}: {ours * 1e6:.0f} us, {ours / theirs:.1f} times rustworkx;",
            f"mean {statistics.mean(times[0]) * 1e6:.0f} us; more swaps in {extra} of 300",
        )  # fmt: skip


def qiskit() -> None:
    """What `RestoreLayout` is asked after Qiskit's routing, beside rustworkx's answer."""
    from qiskit import QuantumCircuit
    from qiskit.circuit import library
    from qiskit.transpiler import CouplingMap, generate_preset_pass_manager

    device, asked = graph_of("heavy-hex:7", 0), []
    coupling = CouplingMap(list(device.to_directed().edges))
    qiskit_pass.route = lambda graph, mapping, *_, **__: (
        asked.append(mapping) or ([], 0, 0, "optimal")
    )
    for size in (4, 6, 8, 12, 16):
        transform = QuantumCircuit(size).compose(library.QFTGate(size))
        volume, ansatz = (
            library.quantum_volume(size, seed=1),
            library.efficient_su2(size, entanglement="full", reps=1),
        )
        adder = QuantumCircuit(size).compose(library.ModularAdderGate(size // 2))
        asked.clear()
        for circuit in (transform, volume, ansatz, adder):
            manager = generate_preset_pass_manager(
                1, coupling_map=coupling, basis_gates=["cx", "u"], seed_transpiler=1
            )
            manager.routing += tokenswap.RestoreLayout(coupling)
            manager.run(circuit)
        results = [
            tokenswap.solve(tokenswap.Instance.from_networkx(device, m), time_limit=2)
            for m in asked
        ]
        theirs = sum(
            len(rustworkx.graph_token_swapper(for_rustworkx(device), m, seed=1)) for m in asked
        )
        print(
            f"{size} qubits: {sum(r.status == 'optimal' for r in results)}/{len(results)} proved;",
            f"{sum(r.cost for r in results)} swaps, against {theirs};",
            *(f"[{r.lower_bound}, {r.cost}] {r.seconds:.2f} s" for r in results), flush=True,
        )  # fmt: skip


def run_sections(*every: Callable[[], None], warm_up_tokens: int = 0) -> None:
    """Those that the command line names, or all. A first solve keeps imports out of the times."""
    warnings.simplefilter("ignore")
    sections = {section.__name__: section for section in every}
    load_kernels(SOLVER_KERNELS)
    if warm_up_tokens:
        tokenswap.solve(few("grid:9x9", warm_up_tokens, 0, is_fixed=True), time_limit=1)
    for name in sys.argv[1:] or sections:
        print(f"== {name}", flush=True)
        sections[name]()


if __name__ == "__main__":
    run_sections(families, reach, calls, qiskit, warm_up_tokens=6)
