"""A module of any stage as a stim circuit on unencoded qubits."""

from __future__ import annotations

from collections.abc import Iterable

import stim
from xdsl.dialects.builtin import ModuleOp

from circls.dialects import ppm
from circls.dialects.errors import op_error
from circls.dialects.pauli import Pauli, bits
from circls.semantics.instructions import (
    FLIP,
    Fixup,
    Gate,
    Instruction,
    Measure,
    Output,
    Prepare,
    Rotate,
    instructions_of,
)

# I, T, S, ST, Z, (ST)†, S† and T† as powers of S, once each T is read as S.
_PROXY_QUARTERS = (0, 1, 1, 2, 2, 2, 3, 3)

Outputs = dict[str, tuple[list[int], bool]]


def logical_circuit(module: ModuleOp) -> tuple[stim.Circuit, Outputs]:
    """The unencoded circuit, and for each output name the records and the flip whose XOR it is.

    Each T is read as S and each T† as S†, as in the compiled circuit.
    """
    return circuit_of(instructions_of(module))


def circuit_of(instructions: Iterable[Instruction]) -> tuple[stim.Circuit, Outputs]:
    """`logical_circuit`, for instructions."""
    lines: list[str] = []
    outputs: Outputs = {}
    t_states: set[int] = set()
    records = 0
    for step in instructions:
        if isinstance(step, Prepare):
            state = step.preparation.state
            if state == "t":
                t_states.add(step.qubit)
            letter, negative = ppm.EIGENSTATES["y" if state == "t" else state]
            lines.append(f"R{letter} {step.qubit}")
            lines += [f"{'X' if letter == 'Z' else 'Z'} {step.qubit}"] * negative
        elif isinstance(step, Gate):
            lines.append(" ".join([step.name, *map(str, step.qubits)]))
        elif isinstance(step, Rotate):
            lines += [f"SPP {_targets(step.pauli)}"] * _PROXY_QUARTERS[step.eighths]
        elif isinstance(step, Measure):
            lines.append(f"MPP {_targets(step.pauli)}")
            records += 1
        elif isinstance(step, Output):
            outputs[step.name] = (list(bits(step.parity >> 1)), bool(step.parity & FLIP))
        else:
            if isinstance(step, Fixup):
                _require_gadget(step, t_states)
            for qubit, letter in step.pauli.factors().items():
                earlier = bits(step.condition >> 1)
                lines += [f"C{letter} rec[{record - records}] {qubit}" for record in earlier]
                lines += [f"{letter} {qubit}"] * (step.condition & FLIP)
    return stim.Circuit("\n".join(lines)), outputs


def _require_gadget(fixup: Fixup, t_states: set[int]) -> None:
    """Only in a T gadget does a fix-up have a proxy, which turns twice as far and is a Pauli."""
    if fixup.pauli.x or fixup.pauli.weight > 1 or t_states.isdisjoint(bits(fixup.pauli.z)):
        raise op_error(
            fixup.op, "is not about Z on one qubit prepared as 't', so stim cannot simulate it"
        )


def _targets(pauli: Pauli) -> str:
    factors = (f"{letter}{qubit}" for qubit, letter in pauli.factors().items())
    return "!" * pauli.negative + "*".join(factors)
