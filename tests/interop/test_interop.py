import random
import subprocess
import sys

import networkx as nx
import pytest
import rustworkx as rx
from hypothesis import given
from hypothesis import strategies as st
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import PermutationGate, SwapGate
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator
from qiskit.transpiler import (
    CouplingMap,
    InstructionProperties,
    Layout,
    PropertySet,
    Target,
    generate_preset_pass_manager,
)
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig
from support import examples, optimum, puzzle_of, puzzles

import tokenswap
from tokenswap import graph_token_swapper
from tokenswap.interop.shortcuts import shortcut


def assert_routes(edges, mapping, swaps):
    place = {source: source for source in mapping}
    for u, v in swaps:
        assert (u, v) in edges or (v, u) in edges
        place = {token: {u: v, v: u}.get(at, at) for token, at in place.items()}
    assert place == mapping


@pytest.mark.parametrize("share", [1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_same_convention_as_rustworkx_and_no_more_swaps(seed, share):
    graph = rx.generators.grid_graph(3, 4)
    mapping = dict(list(enumerate(random.Random(seed).sample(range(12), 12)))[::share])
    theirs = rx.graph_token_swapper(graph, mapping, 100, seed)
    ours = graph_token_swapper(graph, mapping, 100, seed, time_limit=None)
    for swaps in (theirs, ours):
        assert_routes(set(graph.edge_list()), mapping, swaps)
    assert len(ours) <= len(theirs)


def test_directed_doubled_isolated_and_holes():
    graph = rx.generators.directed_path_graph(6, bidirectional=True)
    graph.remove_node(0)
    graph.remove_node(4)
    graph.add_edge(1, 1, None)
    swaps = graph_token_swapper(graph, mapping := {3: 1, 5: 5})
    assert swaps in ([(2, 3), (1, 2)], [(3, 2), (2, 1)])
    assert_routes(set(graph.edge_list()), mapping, swaps)
    with pytest.raises(rx.InvalidMapping, match="token on node 1 is cut off") as caught:
        graph_token_swapper(graph, {1: 5})
    assert isinstance(caught.value, ValueError)
    with pytest.raises(ValueError, match="no node 4"):
        graph_token_swapper(graph, {1: 4})
    with pytest.raises(ValueError, match="same target"):
        graph_token_swapper(graph, {1: 2, 3: 2})
    assert graph_token_swapper(graph, {}) == []


def test_networkx_nodes():
    graph, mapping = nx.grid_2d_graph(3, 3).to_directed(), {(0, 0): (2, 2), (1, 1): (1, 1)}
    assert_routes(graph.edges, mapping, swaps := graph_token_swapper(graph, mapping))
    assert len(swaps) == 4


@pytest.mark.parametrize("share", [1, 3])
def test_a_large_coupling_map_gets_a_schedule_and_a_bound(share):
    graph = nx.grid_2d_graph(9, 9)
    mapping = dict(list(zip(graph, random.Random(0).sample(list(graph), 81), strict=True))[::share])
    result = tokenswap.solve(tokenswap.Instance.from_networkx(graph, mapping), time_limit=1)
    assert_routes(graph.edges, mapping, result.swaps)
    assert 0 < result.lower_bound <= result.cost


def permuting(seed):
    circuit = QuantumCircuit(6)
    circuit.append(PermutationGate(random.Random(seed).sample(range(6), 6)), range(6))
    return circuit


def transpiled(circuit, coupling, plugin):
    return transpile(
        circuit,
        coupling_map=coupling,
        basis_gates=["swap", "cx", "u"],
        hls_config=HLSConfig(permutation=[plugin]),
        initial_layout=list(range(6)),
        optimization_level=1,
        seed_transpiler=0,
    )


def synthesised(circuit, coupling, plugin):
    config = HLSConfig(permutation=[plugin])
    return HighLevelSynthesis(config, coupling_map=coupling, use_qubit_indices=True)(circuit)


COUPLINGS = [CouplingMap.from_grid(2, 3), CouplingMap.from_line(6), CouplingMap.from_ring(6)]


@pytest.mark.parametrize("coupling", COUPLINGS)
@pytest.mark.parametrize("seed", range(3))
def test_on_physical_qubits_the_plugin_is_optimal(coupling, seed):
    circuit = permuting(seed)
    mapping = {q: at for at, q in enumerate(circuit.data[0].operation.pattern)}
    best = len(graph_token_swapper(coupling.graph, mapping))
    for ours in (
        transpiled(circuit, coupling, ("tokenswap", {"trivial_layout": True})),
        synthesised(circuit, coupling, "tokenswap"),
    ):
        assert Operator(ours) == Operator(circuit)
        for gate in ours.data:
            assert tuple(ours.find_bit(q).index for q in gate.qubits) in coupling.get_edges()
        assert len(ours) == best <= len(synthesised(circuit, coupling, "token_swapper"))


@pytest.mark.parametrize("coupling", COUPLINGS)
@pytest.mark.parametrize("seed", range(3))
def test_before_layout_the_plugin_is_no_worse(coupling, seed):
    ours = transpiled(circuit := permuting(seed), coupling, "tokenswap")
    assert Operator.from_circuit(ours) == Operator(circuit)
    assert len(ours) <= len(transpiled(circuit, coupling, "token_swapper"))


def test_the_plugin_without_a_coupling_map():
    circuit = QuantumCircuit(5)
    circuit.append(PermutationGate([2, 4, 3, 0, 1]), range(5))
    config = HLSConfig(permutation=["tokenswap"])
    ours = transpile(
        circuit, basis_gates=["swap", "u", "cx"], hls_config=config, optimization_level=0
    )
    assert Operator(ours) == Operator(circuit)
    assert ours.count_ops() == {"swap": 3}


def test_a_coupling_map_is_a_graph_and_a_list_is_no_mapping():
    coupling = CouplingMap.from_heavy_hex(3)
    assert_routes(set(coupling.get_edges()), {0: 5}, graph_token_swapper(coupling, {0: 5}))
    for mapping in ([1, 0], None, "01", {0: [1]}):
        with pytest.raises(tokenswap.InputError, match=r"^mapping: "):
            graph_token_swapper(coupling, mapping)


@pytest.mark.parametrize("coupling", [None, *COUPLINGS])
@pytest.mark.parametrize("seed", range(2))
def test_the_plugin_can_ask_for_depth(coupling, seed):
    ours = synthesised(circuit := permuting(seed), coupling, ("tokenswap", {"objective": "depth"}))
    assert Operator(ours) == Operator(circuit)
    assert ours.depth() <= (synthesised(circuit, coupling, "tokenswap").depth() if coupling else 2)


@pytest.mark.parametrize("objective", ["cost", "depth"])
@pytest.mark.parametrize("level", [0, 1, 3])
@pytest.mark.parametrize("layout", [[0, 1, 2, 3, 4, 5], [4, 2, 0, 5, 1], None])
def test_the_pass_puts_qubits_back(objective, level, layout):
    circuit, coupling = QuantumCircuit(len(layout or range(6))), CouplingMap.from_line(6)
    for seed in range(12):
        control, target = random.Random(seed).sample(range(circuit.num_qubits), 2)
        circuit.ry(0.3 + seed, control)
        circuit.cx(control, target)
    circuit.swap([0, 1], [3, 3])  # which the higher levels elide
    options = {"basis_gates": ["cx", "u"], "initial_layout": layout, "seed_transpiler": 1}
    manager = generate_preset_pass_manager(level, coupling_map=coupling, **options)
    manager.routing += tokenswap.RestoreLayout(coupling, objective)
    routed = manager.run(circuit)
    places = routed.layout.initial_index_layout(filter_ancillas=True)
    assert routed.layout.final_index_layout() == places
    assert Operator(routed).equiv(QuantumCircuit(6).compose(circuit, places))
    for gate in (gate for gate in routed.data if len(gate.qubits) == 2):
        assert tuple(routed.find_bit(q).index for q in gate.qubits) in coupling.get_edges()


def restored(circuit, device, final, **options):
    """The pass alone, after a routing that took each qubit to its place in `final`."""
    restoring, properties = tokenswap.RestoreLayout(device, **options), PropertySet()
    properties["final_layout"] = Layout(dict(zip(circuit.qubits, final, strict=True)))
    return restoring(circuit, properties)


def steps(circuit):
    return [(g.name, *(circuit.find_bit(b).index for b in g.qubits + g.clbits)) for g in circuit]


def test_the_swaps_come_before_the_final_measurements():
    circuit = QuantumCircuit(2, 2)
    circuit.measure(0, 0)
    with circuit.if_test((0, 1)):
        circuit.x(1)
    circuit.measure([0, 1], [0, 1])
    first, _, swap, *last = steps(restored(circuit, CouplingMap.from_line(2), [1, 0]))
    assert (first, swap[0]) == (("measure", 0, 0), "swap")
    assert sorted(last) == [("measure", 0, 1), ("measure", 1, 0)]


def test_a_dead_coupler_is_avoided():
    backend = GenericBackendV2(4, ["cz", "sx", "rz"], coupling_map=CouplingMap.from_ring(4))
    for ends in ((0, 1), (1, 0)):
        backend.target.update_instruction_properties("cz", ends, InstructionProperties(error=1))
    for device in (backend, backend.target):
        swaps = steps(restored(QuantumCircuit(4), device, [1, 0, 2, 3]))
        assert len(swaps) == 5 and all({u, v} != {0, 1} for _, u, v in swaps)


def test_all_pairs_may_be_coupled():
    target = Target.from_configuration(["cx", "u"], num_qubits=4)
    assert len(restored(QuantumCircuit(4), target, [3, 2, 1, 0])) == 2


def test_on_a_disconnected_device_the_layout_stays_true():
    coupling, circuit = CouplingMap([(0, 1), (1, 2), (3, 4), (4, 5)]), QuantumCircuit(6)
    circuit.ry(0.4, range(6))
    circuit.cx([0, 1, 0, 3, 4, 3], [1, 2, 2, 4, 5, 5])
    circuit.swap(0, 3)
    manager = generate_preset_pass_manager(
        2, coupling_map=coupling, basis_gates=["cx", "u"], seed_transpiler=1
    )
    manager.routing += tokenswap.RestoreLayout(coupling)
    with pytest.warns(UserWarning, match="no working couplers lead back"):
        routed = manager.run(circuit)
    assert Operator.from_circuit(routed).equiv(circuit)
    places = zip(
        routed.layout.initial_index_layout(), routed.layout.final_index_layout(), strict=True
    )
    assert [at for at, (first, last) in enumerate(places) if first != last] == [0, 3]


def test_the_pass_refuses_at_once_what_is_no_device_and_names_its_extra():
    with pytest.raises(tokenswap.InputError, match="a Target or a backend, not str"):
        tokenswap.RestoreLayout("ibm_fez")
    script = "import sys, tokenswap; sys.modules['qiskit'] = None; tokenswap.RestoreLayout"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert "needs the 'qiskit' extra" in done.stderr


@pytest.mark.parametrize("qubits", [[3, 1, 2], [0, 2, 4], [0, 1, 5]])
def test_a_trivial_layout_on_some_of_the_qubits(qubits):
    (circuit := QuantumCircuit(6)).append(PermutationGate([1, 2, 0]), qubits)
    ours = transpiled(circuit, COUPLINGS[1], ("tokenswap", {"trivial_layout": True}))
    assert Operator.from_circuit(ours) == Operator(circuit)


@pytest.mark.filterwarnings("error:tokenswap plugin")
def test_a_misspelt_option_is_named():
    synthesised(permuting(0), COUPLINGS[1], ("tokenswap", {"seed": 1, "time_limit": 1}))
    with pytest.raises(tokenswap.InputError, match="did you mean 'time_limit'"):
        synthesised(permuting(0), COUPLINGS[1], ("tokenswap", {"timelimit": 1}))
    with pytest.warns(UserWarning, match="unknown option 'zzz'"):
        synthesised(permuting(0), COUPLINGS[1], ("tokenswap", {"zzz": 1}))


@examples(150)
@given(st.one_of(puzzles(7, colours=False), puzzles(12, colours=False, least=8)), st.integers(1, 7))
def test_a_shortcut_gives_the_fewest_swaps(puzzle, count):
    homes = {start: puzzle.target.index(colour) for start, colour in enumerate(puzzle.start)}
    mapping = dict(list(homes.items())[: count if puzzle.size <= 7 else 1 + count % 3])
    given = tuple(range(puzzle.size)), puzzle.edges, mapping, None
    if swaps := shortcut(*given) or shortcut(*given):
        assert_routes(puzzle.edges, mapping, swaps)
        instance = tokenswap.Instance.from_networkx(nx.Graph(puzzle.edges), mapping)
        assert 2 * len(swaps) == optimum(puzzle_of(instance))
    else:
        assert swaps == [] or puzzle.size > 7


@pytest.mark.parametrize("size", [6, 30])
def test_a_graph_may_change_between_calls(size):
    graph = rx.generators.path_graph(size)
    for _ in range(3):
        assert len(graph_token_swapper(graph, {0: size - 1})) == size - 1
    graph.add_edge(0, size - 1, None)
    for _ in range(3):
        assert len(graph_token_swapper(graph, {0: size - 1})) == 1


def noisy_square():
    """The way round three good couplers beats the one between qubits 0 and 1."""
    backend = GenericBackendV2(4, ["cz", "sx", "rz"], coupling_map=CouplingMap.from_ring(4))
    for ends in backend.target["cz"]:
        error = 0.2 if set(ends) == {0, 1} else 0.001
        backend.target.update_instruction_properties("cz", ends, InstructionProperties(error=error))
    return backend


@pytest.mark.parametrize(("error_rates", "count"), [(False, 1), (True, 5)])
def test_a_targets_errors_count_on_request(error_rates, count):
    backend, circuit = noisy_square(), QuantumCircuit(4)
    mapping = {0: 1, 1: 0, 2: 2, 3: 3}
    assert len(graph_token_swapper(backend, mapping, error_rates=error_rates)) == count
    assert len(restored(circuit, backend.target, [1, 0, 2, 3], error_rates=error_rates)) == count
    circuit.append(PermutationGate([1, 0, 2, 3]), range(4))
    config = HLSConfig(permutation=[("tokenswap", {"error_rates": error_rates})])
    backend.target.add_instruction(SwapGate(), dict.fromkeys(backend.target["cz"]))
    made = HighLevelSynthesis(config, target=backend.target, use_qubit_indices=True)(circuit)
    assert len(made) == count and Operator(made) == Operator(circuit)


def test_payloads_are_costs_on_request_and_a_coupling_map_has_none():
    graph = rx.PyGraph()
    graph.extend_from_weighted_edge_list([(0, 1, 9), (1, 2, 1), (2, 0, {"weight": 1})])
    assert len(graph_token_swapper(graph, {0: 1})) == 1
    assert len(graph_token_swapper(graph, {0: 1}, edge_costs=True)) == 2
    assert (
        len(graph_token_swapper(graph, {0: 1}, edge_costs=True, objective="depth-then-cost")) == 1
    )
    with pytest.raises(tokenswap.InputError, match="a Target or a backend"):
        tokenswap.RestoreLayout(CouplingMap.from_line(3), error_rates=True)
