"""Circuit-level depolarizing noise of one strength."""

from collections.abc import Iterator
from functools import cache

import stim

from circls.dialects.errors import CirclsError

STRONGEST_NOISE = 0.75
"""One-qubit depolarization of this strength leaves the fully mixed state."""

_ANNOTATIONS = ("DETECTOR", "OBSERVABLE_INCLUDE", "QUBIT_COORDS")
_MEASUREMENTS = ("M", "MX", "MY")
_FLIP_AFTER_RESET = {"R": "X_ERROR", "RX": "Z_ERROR", "RY": "X_ERROR"}


def with_uniform_noise(circuit: stim.Circuit, p: float) -> stim.Circuit:
    """A copy of a noiseless circuit, with loops unrolled, in which everything fails at rate `p`.

    A gate is followed by depolarization of its qubits, a reset gives the orthogonal state, and a
    measurement reports the wrong result. In each tick where something happens, every other qubit
    that the circuit ever uses is depolarized.
    """
    if not 0 <= p <= STRONGEST_NOISE:
        raise CirclsError(f"the physical error rate must be from 0 to {STRONGEST_NOISE}, not {p}")
    rate = repr(float(p))
    ticks = [_noisy_tick(tick, rate) for tick in _ticks(circuit)]
    used = frozenset[int]().union(*(busy for _, busy in ticks))

    @cache  # Rounds repeat, so few ticks differ in which qubits wait.
    def idle_noise(busy: frozenset[int]) -> str:
        return f"DEPOLARIZE1({rate}) {_spelled(sorted(used - busy))}" if busy != used else ""

    lines: list[str] = []
    for tick_lines, busy in ticks:
        lines += tick_lines
        if busy:
            lines += [idle_noise(busy), "TICK"]
    # Parsing text once is far faster than appending instructions one by one.
    return stim.Circuit("\n".join(lines))


def _ticks(circuit: stim.Circuit) -> Iterator[list[stim.CircuitInstruction]]:
    tick: list[stim.CircuitInstruction] = []
    for instruction in circuit.flattened():
        assert isinstance(instruction, stim.CircuitInstruction)
        if instruction.name != "TICK":
            tick.append(instruction)
            continue
        yield tick
        tick = []
    yield tick


def _noisy_tick(tick: list[stim.CircuitInstruction], rate: str) -> tuple[list[str], frozenset[int]]:
    """The lines of a tick with the noise of its operations, and the qubits that they act on."""
    lines: list[str] = []
    busy: set[int] = set()
    for instruction in tick:
        name = instruction.name
        if name in _ANNOTATIONS:
            lines.append(str(instruction))
            continue
        targets = instruction.targets_copy()
        known = name in _MEASUREMENTS or _channel_after(name)
        if not known or instruction.gate_args_copy() or not all(t.is_qubit_target for t in targets):
            raise CirclsError(
                f"cannot add noise to this '{name}': the model takes noiseless one- and two-qubit "
                "Clifford gates, resets and one-qubit measurements, without classical control"
            )
        qubits = [target.value for target in targets]
        busy.update(qubits)
        if name in _MEASUREMENTS:
            signed = (f"{'!' * t.is_inverted_result_target}{t.value}" for t in targets)
            lines.append(f"{name}({rate}) {' '.join(signed)}")
        else:
            lines += [str(instruction), f"{_channel_after(name)}({rate}) {_spelled(qubits)}"]
    return lines, frozenset(busy)


@cache
def _channel_after(name: str) -> str | None:
    gate = stim.gate_data(name)
    if gate.is_unitary and gate.is_single_qubit_gate:
        return "DEPOLARIZE1"
    if gate.is_unitary and gate.is_two_qubit_gate:
        return "DEPOLARIZE2"
    return _FLIP_AFTER_RESET.get(name)


def _spelled(qubits: list[int]) -> str:
    return " ".join(map(str, qubits))
