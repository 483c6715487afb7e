"""What a compiler in production needs: repeatable answers, real devices, and other toolkits."""

import pickle
import random

import pytest
import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import CZGate, PermutationGate, RZZGate, UGate
from qiskit.transpiler import (
    CouplingMap,
    InstructionProperties,
    Layout,
    PassManager,
    Target,
    generate_preset_pass_manager,
)

import tokenswap
from tokenswap import graph_token_swapper
from tokenswap.interop.qiskit_plugin import TokenSwapPermutation
from tokenswap.interop.targets import noisy_couplers

GRID = rx.generators.grid_graph(7, 7)
SHUFFLE = dict(enumerate(random.Random(1).sample(range(49), 49)))


def restored(circuit, places, device, **options):
    """As if routing had left qubit i on `places[i]`."""
    restore = tokenswap.RestoreLayout(device, **options)
    final = Layout(dict(zip(circuit.qubits, places, strict=True)))
    return restore(circuit, properties := {"final_layout": final}), properties


def test_with_a_seed_the_drop_in_repeats():
    swaps = [graph_token_swapper(GRID, SHUFFLE, seed=s, time_limit=0.05) for s in (1, 1, 2)]
    assert swaps[0] == swaps[1] != swaps[2]


def test_with_a_seed_a_small_call_does_not_depend_on_earlier_ones():
    ring, mapping = rx.generators.cycle_graph(7), {0: 3, 3: 5, 5: 0, 1: 6}
    assert len({tuple(graph_token_swapper(ring, mapping, seed=4)) for _ in range(3)}) == 1


def test_with_a_seed_the_pass_and_the_plugin_repeat():
    coupling, options = CouplingMap.from_grid(7, 7), {"seed": 5, "time_limit": 0.05, "workers": 1}
    circuits = [restored(QuantumCircuit(49), SHUFFLE.values(), coupling, **options) for _ in "ab"]
    assert circuits[0][0] == circuits[1][0]
    gate, plugin = PermutationGate(list(SHUFFLE.values())), TokenSwapPermutation()
    first, second = (plugin.run(gate, coupling, qubits=range(49), **options) for _ in "ab")
    assert first == second


@pytest.mark.parametrize(("places", "cost"), [([2, 1, 0], 3), ([0, 1, 2], 0)])
def test_the_pass_leaves_its_figures(places, cost):
    _, properties = restored(QuantumCircuit(3), places, CouplingMap.from_line(3))
    figures = [properties[f"restore_layout_{name}"] for name in ("cost", "lower_bound", "status")]
    assert figures == [cost, cost, "optimal"]


def square(dead):
    """A ring of four. On the dead couplers only RZZ works."""
    target, ring = Target(num_qubits=4), [(0, 1), (1, 2), (2, 3), (3, 0)]
    arcs = [arc for u, v in ring for arc in ((u, v), (v, u))]
    target.add_instruction(UGate(*map(Parameter, "abc")), {(q,): None for q in range(4)})
    errors = {arc: 1.0 if tuple(sorted(arc)) in dead else 0.01 for arc in arcs}
    target.add_instruction(CZGate(), {a: InstructionProperties(error=errors[a]) for a in arcs})
    fine = {arc: InstructionProperties(error=0.001) for arc in arcs}
    target.add_instruction(RZZGate(Parameter("t")), fine)
    return target


def errors_after(circuit, target, level):
    manager = generate_preset_pass_manager(level, target=target, seed_transpiler=0)
    manager.init = manager.layout = manager.routing = PassManager()
    built = manager.run(circuit)
    gates = [each for each in built.data if len(each.qubits) == 2]
    ends = (tuple(built.find_bit(qubit).index for qubit in each.qubits) for each in gates)
    return [target[each.name][own].error for each, own in zip(gates, ends, strict=True)]


@pytest.mark.parametrize("error_rates", [False, True])
@pytest.mark.parametrize("level", [0, 1])
def test_a_live_rzz_does_not_keep_a_dead_cz(level, error_rates):
    target = square({(0, 1)})
    circuit, _ = restored(QuantumCircuit(4), [1, 0, 2, 3], target, error_rates=error_rates)
    assert circuit.count_ops() == {"swap": 5}
    assert errors_after(circuit, target, level) == [0.01] * 15


@pytest.mark.parametrize("name", ["FakeHanoiV2", "FakeSherbrooke", "FakeTorino"])
def test_a_swap_is_priced_by_the_gates_that_it_becomes(name):
    from qiskit_ibm_runtime import fake_provider

    target = getattr(fake_provider, name)().target
    couplers, circuit = noisy_couplers(target), QuantumCircuit(target.num_qubits)
    priced = 1.0
    for *_, data in couplers.edges(data=True):
        circuit.swap(*data["ends"])
        priced *= (1 - data["error"]) ** 3
    real = 1.0
    for error in errors_after(circuit, target, 0):
        real *= 1 - error
    assert 0 < real == pytest.approx(priced, rel=1e-6, abs=0)
    assert name != "FakeHanoiV2" or not couplers.has_edge(5, 8)


def test_the_plugin_declines_where_a_dead_coupler_splits_the_gate():
    target = square({(0, 1)})
    arguments = PermutationGate([1, 0, 2]), target.build_coupling_map(), target, [0, 1, 2]
    assert TokenSwapPermutation().run(*arguments, error_rates=True) is None


def test_the_error_comes_back_from_a_process_pool_and_keywords_are_taken():
    with pytest.raises(rx.InvalidMapping) as caught:
        graph_token_swapper(graph=GRID, mapping={0: 99})
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (type(copy), str(copy)) == (caught.type, str(caught.value))


def boxed(circuit, *, has_gate):
    with circuit.box():
        circuit.h(0)
        if has_gate:
            circuit.cx(0, 1)
        circuit.measure(0, 0)


def flat(circuit, qubits=(0, 1, 2)):
    for each in circuit.data:
        own = [qubits[circuit.find_bit(qubit).index] for qubit in each.qubits]
        yield from flat(each.operation.body, own) if each.name == "box" else [(each.name, own)]


@pytest.mark.parametrize(
    "end",
    [
        lambda circuit: (circuit.measure(0, 0), circuit.reset(0)),
        lambda circuit: (circuit.measure(0, 0), circuit.delay(16, 0)),
        lambda circuit: boxed(circuit, has_gate=False),
        lambda circuit: boxed(circuit, has_gate=True),
    ],
)
def test_no_swap_follows_a_final_measurement(end):
    end(circuit := QuantumCircuit(3, 1))
    gates = list(flat(restored(circuit, [2, 1, 0], CouplingMap.from_line(3))[0]))
    names = [name for name, _ in gates]
    assert ("measure", [2]) in gates and "swap" not in names[names.index("measure") :]
    assert ("cx", [0, 1]) in gates[: names.index("swap")] or "cx" not in names
