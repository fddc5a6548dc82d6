"""What a program means: a module of any stage, on unencoded qubits. No pass is used here."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import stim
from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue

from circls.dialects import floor_ops, ppm, surface
from circls.dialects.errors import op_error
from circls.dialects.pauli import Pauli, bits

FLIP = 1
"""A parity is a mask: this bit is its constant, and bit r + 1 stands for record r."""

# I, T, S, ST, Z, (ST)†, S† and T† as powers of S, once each T is read as S.
_PROXY_QUARTERS = (0, 1, 1, 2, 2, 2, 3, 3)


class Prepare(NamedTuple):
    qubit: int
    preparation: ppm.Preparation
    op: Operation


class Gate(NamedTuple):
    name: str
    qubits: list[int]


class Rotate(NamedTuple):
    pauli: Pauli
    eighths: int
    op: Operation


class Measure(NamedTuple):
    pauli: Pauli
    result: int


class Correct(NamedTuple):
    pauli: Pauli
    condition: int


class Fixup(NamedTuple):
    pauli: Pauli
    condition: int
    op: Operation


class Output(NamedTuple):
    name: str
    parity: int


Instruction = Prepare | Gate | Rotate | Measure | Correct | Fixup | Output
Outputs = dict[str, tuple[list[int], bool]]


def logical_circuit(module: ModuleOp) -> tuple[stim.Circuit, Outputs]:
    """The unencoded circuit, and for each output name the records and the flip whose XOR it is.

    Each T is read as S and each T† as S†, as in the compiled circuit.
    """
    return circuit_of(instructions_of(module))


def instructions_of(module: ModuleOp) -> Iterator[Instruction]:
    """The logical content of a module, with qubits and records numbered as they appear."""
    qubit: dict[SSAValue, int] = {}
    parity: dict[SSAValue, int] = {}
    qubits = records = 0
    for op in module.walk():
        targets = [qubit[value] for value in op.operands if value in qubit]
        if isinstance(op, ppm.PrepareOp | floor_ops.Birth):
            qubit[op.results[0]] = qubits
            yield Prepare(qubits, op.preparation.data, op)
            qubits += 1
        elif isinstance(op, ppm.GateOp):
            yield Gate(op.gate.data, targets)
        elif isinstance(op, ppm.RotateOp):
            yield Rotate(_product(op.pauli.data, targets), op.eighths.data % 8, op)
        elif isinstance(op, ppm.MeasureOp | floor_ops.Merge | ppm.ReadoutOp | floor_ops.Readout):
            text = op.basis if isinstance(op, ppm.ReadoutOp | floor_ops.Readout) else op.pauli
            records += 1
            parity[op.bit] = 1 << records
            yield Measure(_product(text.data, targets), parity[op.bit])
        elif isinstance(op, ppm.CorrectOp | floor_ops.Correct):
            yield Correct(_product(op.pauli.data, targets), parity[op.condition])
        elif isinstance(op, ppm.FixupOp):
            yield Fixup(_product(op.pauli.data, targets), parity[op.condition], op)
        elif isinstance(op, ppm.ParityOp):
            parity[op.bit] = 0 if op.flip is None else FLIP
            for term in op.terms:
                parity[op.bit] ^= parity[term]
        elif isinstance(op, ppm.OutputOp):
            yield Output(op.label.data, parity[op.bit])
        elif isinstance(op, floor_ops.Rotate | surface.SeamOp):
            qubit[op.results[0]] = targets[0]
        elif op.operands and not isinstance(op, ppm.IdleOp | floor_ops.Idle):
            raise op_error(op, "has no meaning on unencoded qubits")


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


def _product(text: str, qubits: list[int]) -> Pauli:
    return Pauli.of(text.removeprefix("-"), qubits, text.startswith("-"))


def _targets(pauli: Pauli) -> str:
    factors = (f"{letter}{qubit}" for qubit, letter in pauli.factors().items())
    return "!" * pauli.negative + "*".join(factors)
