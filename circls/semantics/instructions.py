"""A module of any stage as instructions on unencoded qubits. No pass is used here."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from xdsl.dialects.builtin import ModuleOp
from xdsl.ir import Operation, SSAValue

from circls.dialects import floor_ops, ppm, surface
from circls.dialects.errors import op_error
from circls.dialects.pauli import Pauli

FLIP = 1
"""A parity is a mask: this bit is its constant, and bit r + 1 stands for record r."""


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


def _product(text: str, qubits: list[int]) -> Pauli:
    return Pauli.of(text.removeprefix("-"), qubits, text.startswith("-"))
